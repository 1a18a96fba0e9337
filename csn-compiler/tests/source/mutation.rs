//! Damages the cases at random. Whatever comes of it must be compiled or refused, with no panic.

use crate::{all_cases, compile};
use csn_compiler::internal::Unit;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

const PIECES: &str = "( ) [ ] { } , ; | = . if then else let in sense this net private membrane \
    network patch const output import at _ p é \" /* # 1 - csv[ { f = () M";

fn damaged() -> impl Strategy<Value = String> {
    let texts: Vec<_> = all_cases().map(|case| case.text).collect();
    let edit =
        (any::<Index>(), 0..4usize, prop::option::of(select(Vec::from_iter(PIECES.split(' ')))));
    (select(texts), prop::collection::vec(edit, 1..4)).prop_map(|(text, edits)| {
        let mut words: Vec<_> = text.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for (at, removed, inserted) in edits {
            let at = at.index(words.len() + 1);
            words.splice(at..words.len().min(at + removed), inserted);
        }
        words.concat()
    })
}

proptest! {
    #![proptest_config(Config {
        cases: Config::default().cases * 8,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_damaged_source_is_compiled_or_explained(text in damaged()) {
        let compilation = compile(&text);
        prop_assert_eq!(compilation.unit.is_none(), compilation.render(false).starts_with("error"));
        if let Some(Unit::Patch(patch)) = &compilation.unit {
            prop_assert_eq!(patch.validate(), Ok(()));
        }
        prop_assert_eq!(compilation.to_json_lines().lines().count(), compilation.diagnostics.len());
    }
}
