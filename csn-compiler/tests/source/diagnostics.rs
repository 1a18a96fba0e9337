//! Each program in `cases` draws just its codes, in the words of the snapshots.

use crate::{TOPICS, all_cases, cases, codes, compile};
use csn_compiler::internal::Problem;
use serde_json::json;

#[test]
fn each_case_draws_just_its_codes() {
    let wrong = all_cases().filter_map(|case| {
        let compilation = compile(case.text);
        let has_errors = compilation.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
        assert_eq!(compilation.unit.is_none(), has_errors, "{}", case.title);
        (codes(&compilation) != case.codes)
            .then(|| format!("{} => {:?}\n{}", case.title, case.codes, compilation.render(false)))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn wording() {
    for (topic, file) in TOPICS.into_iter().filter(|(topic, _)| *topic != "accepted") {
        let rendered = cases(file)
            .filter(|case| !case.codes.is_empty())
            .map(|case| format!("//// {}\n{}", case.title, compile(case.text).render(false)));
        insta::assert_snapshot!(topic, rendered.collect::<String>());
    }
}

#[test]
fn each_code_has_a_case() {
    let in_limits = [Problem::SourceTooLarge, Problem::NestingTooDeep, Problem::TooMany];
    for problem in Problem::ALL.iter().filter(|problem| !in_limits.contains(problem)) {
        assert!(all_cases().any(|case| case.codes.contains(&problem.code())), "{problem:?}");
    }
}

#[test]
fn the_manual_lists_each_code_once() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md");
    let page = std::fs::read_to_string(page).unwrap();
    let (_, tables) = page.split_once("## Errors").unwrap();
    let (tables, _) = tables.split_once("## How kinds").unwrap();
    let listed = tables.lines().filter_map(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0));
    assert_eq!(Vec::from_iter(listed), Vec::from_iter(Problem::ALL.iter().map(|it| it.code())));
}

#[test]
fn json_counts_characters_and_puts_the_main_label_first() {
    let compilation = compile("M = { é = () idle\n /* 雨 */ é = () idle }");
    let label = |line, column: usize, message| {
        json!({ "file": "main.csn", "line": line, "column": column,
                "end_line": line, "end_column": column + 1, "message": message })
    };
    let expected = json!({
        "severity": "error",
        "code": "defined-twice",
        "message": "the method `é` is defined twice",
        "help": null,
        "labels": [label(2, 10, "defined again here"), label(1, 7, "first defined here")],
    });
    let printed: serde_json::Value = serde_json::from_str(&compilation.to_json_lines()).unwrap();
    assert_eq!(printed, expected);
}

#[test]
fn a_source_cannot_steer_the_terminal() {
    let rendered = compile("import \"\u{1b}[2J\u{9b}\"; // \u{7}\u{9b}\nM = \u{1b}").render(false);
    assert!(rendered.contains("cannot read"), "{rendered}");
    assert!(!rendered.contains(|c: char| c.is_control() && c != '\n'), "{rendered:?}");
}
