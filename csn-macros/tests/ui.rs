//! The cases of `tests/ui`. They run from here since trybuild builds all of a package's
//! dependencies again, and this one has few.

use csn_compiler::internal::Problem;

/// `TRYBUILD=overwrite` writes the `.stderr` files anew.
#[test]
fn rustc_shows_what_the_macros_report() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("../tests/ui/fail/*.rs");
    cases.pass("../tests/ui/pass/*.rs");
}

#[test]
fn each_code_has_a_case() {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/ui/fail")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let expected = paths.filter(|path| path.extension().is_some_and(|it| it == "stderr"));
    let expected: String = expected.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    // The macros do not look inside tables.
    let never = [Problem::BadTable, Problem::DoubtfulTable];
    for problem in Problem::ALL.iter().filter(|problem| !never.contains(problem)) {
        assert!(expected.contains(&format!("[{}]", problem.code())), "{problem:?}");
    }
}
