csn_macros::csn! {
    M = {
        update = (code) install code
        look = () sense (heat, wet) in log[heat, wet]
    }
    network {
        c_out = -5;
        loss = d / r;
        [net.update[42], M] node at (0, 0)
    }
}

mod other {
    csn_macros::csn! {
        network { batery = 1; [idle, {}] node at csv["missing.csv"] }
    }
}

fn main() {}
