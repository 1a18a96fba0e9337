//! Formatting keeps a source's portable code and comments, and settles in one pass.

use crate::{formatted, generator};
use csn_compiler::internal::{FileLoader, Options, Unit, compile};
use fastrand::Rng;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[test]
fn random_sources_keep_their_meaning_and_comments() {
    let count = env::var("CSN_TEST_SOURCES").map_or(300, |count| count.parse().unwrap());
    let (mut random, mut compiled) = (Rng::with_seed(1), 0);
    for _ in 0..count {
        let (text, comments) = generator::source(&mut random);
        let Some((tidy, has_code)) = check(Path::new("main.csn"), &text) else { continue };
        compiled += usize::from(has_code);
        comments.iter().fold(&tidy[..], |rest, comment| {
            rest.split_once(comment).unwrap_or_else(|| panic!("{comment} is lost:\n{tidy}")).1
        });
    }
    assert!(compiled > count / 2, "only {compiled} compile");
}

/// `CSN_TEST_FOLDER` names a folder of sources to try in place of the repository's.
#[test]
fn all_cases_and_examples_keep_their_meaning() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let own = ["examples", "benches", "tests", "csn-compiler/tests"].map(|it| root.join(it));
    let folders = env::var_os("CSN_TEST_FOLDER").map_or(own.to_vec(), |it| vec![it.into()]);
    let mut compiled = 0;
    for path in folders.iter().flat_map(|folder| files_in(folder)) {
        let Ok(text) = fs::read_to_string(&path) else { continue };
        let sources: Vec<_> = match path.extension().and_then(|it| it.to_str()) {
            Some("csn") => vec![&text[..]],
            Some("txt") => text.split("//// ").skip(1).filter_map(program_of_case).collect(),
            _ => continue,
        };
        compiled += sources.iter().filter(|it| matches!(check(&path, it), Some((_, true)))).count();
    }
    assert!(compiled > 20, "only {compiled} compile");
}

fn program_of_case(case: &str) -> Option<&str> {
    case.split_once('\n')?.1.split("\n//-- ").next()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| !path.ends_with("target"));
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// Gives the formatted text, and whether it has portable code to compare.
fn check(path: &Path, text: &str) -> Option<(String, bool)> {
    let tidy = formatted(text)?;
    let shown = format!("{}:\n{text}\nis formatted as\n{tidy}", path.display());
    let again = formatted(&tidy).unwrap_or_else(|| panic!("{shown}\nwhich does not parse"));
    assert!(again == tidy, "{shown}\nand then as\n{again}");
    let ((before, _), (after, codes)) = (portable_code(path, text), portable_code(path, &tidy));
    assert!(before == after, "{shown}\nwhich means something else");
    assert!(!codes.contains(&"misleading-indentation"), "{shown}\nwhich misleads");
    Some((tidy, after.is_some()))
}

/// The code with no positions, and the codes of the diagnostics.
fn portable_code(path: &Path, text: &str) -> (Option<Unit>, Vec<&'static str>) {
    let mut compilation = compile(path, text, &mut FileLoader::default(), &Options::default());
    let code = compilation.unit.as_mut().map(|unit| match unit {
        Unit::Program(program) => &mut program.code,
        Unit::Patch(patch) => &mut patch.code,
    });
    if let Some(code) = code {
        code.files.clear();
        code.places.iter_mut().for_each(|place| (place.line, place.column) = (0, 0));
    }
    (compilation.unit, compilation.diagnostics.iter().map(|it| it.problem.code()).collect())
}
