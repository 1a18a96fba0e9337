//! CSN inside Rust, through the macros.

mod api;
mod externs;
mod inline;
mod outputs;
// Here clippy sees it too.
#[path = "../ui/pass/strict.rs"]
#[expect(dead_code, reason = "trybuild runs it")]
mod strict;

csn_macros::include_csn!("sources/counter.csn");
csn_macros::include_csn!(pub(crate) "sources/stop-early.csn");

/// All that the rest of a run emits.
fn all<T: csn_runtime::FromRecord>(simulation: &mut csn_runtime::Simulation) -> Vec<T> {
    simulation.outputs().map(|emitted| emitted.unwrap().output).collect()
}
