csn_macros::csn! {
    output reading(value);
    const A = A + 1;
    M = {
        unbound = (value) log[valeu]
        twice = () log[sqr[2]]
        twice = () raeding[1]
        label = () net.unbuond[1]
        count = () this.unbound[]
    }
}

mod patch {
    csn_macros::csn! {
        extern beep();
        patch { beep[] }
    }
}

// The items are there all the same, so their uses add no error.
fn main() {
    let _ = (network(), patch::patch());
    let _ = |output| matches!(output, Output::Reading { .. });
}
