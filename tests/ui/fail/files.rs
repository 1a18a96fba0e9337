csn_macros::include_csn!("wrong.csn");
csn_macros::include_csn!("missing.csn");
csn_macros::include_csn!(ping.csn);

mod inline {
    csn_macros::csn! { import "wrong.csn"; }
}

fn main() {
    let _ = (wrong::network(), missing::network());
}
