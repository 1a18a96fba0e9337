//! The expansion stands the strictest lints, and a user's own versions of the prelude's names.
#![deny(
    warnings,
    missing_docs,
    missing_debug_implementations,
    unreachable_pub,
    unused_qualifications
)]
#![deny(
    unused_results,
    unused_lifetimes,
    elided_lifetimes_in_paths,
    trivial_casts,
    clippy::pedantic
)]
#![forbid(unsafe_code)]

#[allow(dead_code, non_camel_case_types)]
mod shadows {
    pub(crate) struct Option;
    pub(crate) struct Vec;
    pub(crate) struct Result;
    pub(crate) struct String;
    pub(crate) struct Some;
    pub(crate) struct Ok;
    pub(crate) struct Send;
    pub(crate) struct f64;
    pub(crate) mod core {}
    pub(crate) mod std {}
    pub(crate) mod csn_runtime {}

    csn_macros::csn! {
        import "../../../examples/rust/survey.csn";
        extern noise(at: position) -> float;
        Option = { Some = (Vec) let Ok = noise[p] in log[Vec, Ok]; sleep 1ms; (idle | this.None[]) None = () idle }
        Result(Box) = Option + Mote + Sink + { kept = () log[Box] }
        network { range = 2; flooding = scoped; [this.Some[1]; this.kept[], Result(1)] Vec at line[2, 1] }
    }
}

csn_macros::include_csn!(pub "../../../examples/rust/survey.csn");
csn_macros::include_csn!(
    /// Under another name.
    pub mod vote = "../../../examples/rust/election.csn"
);
csn_macros::include_csn!("../../embedding/sources/stop-early.csn");
csn_macros::include_csn!(
    #[allow(deprecated)]
    "../fail/indented.csn"
);

csn_macros::include_csn!("../../../examples/collection_tree.csn");
csn_macros::include_csn!("../../../examples/leach.csn");
csn_macros::include_csn!("../../../examples/time_sync.csn");

struct Silence;

impl shadows::Host for Silence {
    fn noise(&self, _at: [f64; 3]) -> f64 {
        0.0
    }
}

fn main() {
    let summary = shadows::network(Silence).start().unwrap().run().unwrap();
    assert_eq!((summary.counts.calls, summary.counts.faults), (6, 0));
}
