csn_macros::csn! {
    M = {
        beat = (peers)
            for peer in peers do net.beat[peers] to peer bytes "many";
            this.beat[peers] after 250us as sendr
        level = () log[(mean: b)]
    }
    network {
        range = 10;
        metric charge = b;
        [if net.beat[_] then off, M] mote at ring[3, 1]
    }
}

mod warned {
    #![deny(deprecated)]

    csn_macros::csn! {
        param r = 3;
        network {
            range = r; battery = 0.5; c_rx = 4e-10;
            finally all: lookup["done"] && has["stop"];
            [log[(1, 2).2]; off; log["gone"], {}] mote at (0, 0)
        }
    }
}

fn main() {}
