#![deny(deprecated)]

csn_macros::csn! {
    Spare = {}
    M = {
        ping = () net.ping[]
        beat = () net.secret[]; this.beat[]
        private secret = () idle
        forgotten = () idle
        double = (n, unused) log[n * 2]
    }
    network {
        range = 1;
        event handle(v) when v > 0 every 1s;
        [net.ping[]; this.double[1, 0]; this.double["one", 0]; this.beat[], M] node at (0, 0)
    }
}

csn_macros::include_csn!("indented.csn");

fn main() {}
