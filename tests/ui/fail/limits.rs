// Each `x` makes the tokens twice as long.
macro_rules! doubled {
    ([$($tokens:tt)*]) => {
        csn_macros::csn! { const A = ($($tokens)* 1); }
    };
    ([$($tokens:tt)*] x $($more:tt)*) => {
        doubled! { [$($tokens)* $($tokens)*] $($more)* }
    };
}

mod deep {
    doubled! { [1 +] x x x x x x x x x x }
}

mod long {
    doubled! { [1,] x x x x x x x x x x x x x x x x }
}

mod large {
    doubled! {
        ["A string of more than 128 bytes, with its quotes and its line end, taken
         two to the power of seventeen times, is more than sixteen mebibytes."]
        x x x x x x x x x x x x x x x x x
    }
}

fn main() {}
