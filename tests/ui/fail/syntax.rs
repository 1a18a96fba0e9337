csn_macros::csn! {
    M = {
        round = () net.round(1)
        equals = (n) if n = 1 then log[n]
        no_then = (n) if n > 1 log[n]
        arrow = () let n <- 1 in log[n]
        power = () log[2 ^ 3]
        unit = () sleep 5sec
    }
}

fn main() {}
