csn_macros::csn! {
    extern read(pin: int) -> float;
    extern beep();
}

struct Board;

impl Host for Board {
    fn read(&self, _pin: u8) -> f64 {
        0.0
    }
}

fn main() {}
