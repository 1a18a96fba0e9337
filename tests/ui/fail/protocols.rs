csn_macros::csn! {
    M = {
        beat = (peers)
            for peer in peers do net.beat[peers] to peer bytes "many";
            this.beat[peers] after 250us as sendr
    }
    network {
        range = 10;
        metric charge = b;
        [if net.beat[_] then off, M] mote at ring[3, 1]
    }
}

fn main() {}
