//! What formatted text looks like.

use crate::formatted;

/// Each case in `style.txt` is a source as it must be formatted, perhaps after one to start from.
/// Without one it starts from itself, with all its code on as few lines as its comments allow.
#[test]
fn each_form_has_its_layout() {
    for case in include_str!("style.txt").split("//// ").skip(1) {
        let (title, case) = case.split_once('\n').unwrap();
        let (source, expected) = match case.split_once("//-- formatted\n") {
            Some((source, expected)) => (source.to_owned(), expected),
            None => (case.split_inclusive('\n').map(squeezed).collect(), case),
        };
        let actual = formatted(&source).unwrap_or_else(|| panic!("{title}: a syntax error"));
        assert!(actual == expected, "{title}:\n{actual}");
    }
}

fn squeezed(line: &str) -> String {
    match line.trim() {
        "" => "\n\n".to_owned(),
        comment if comment.starts_with("//") => format!("\n{comment}\n"),
        code if code.contains("//") => format!("{code}\n"),
        code => format!("{code} "),
    }
}

#[test]
fn the_manual_shows_what_it_does() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/editors.md");
    let page = std::fs::read_to_string(path).unwrap();
    let blocks: Vec<_> = page.split("```").filter_map(|it| it.strip_prefix("csn\n")).collect();
    assert_eq!(formatted(blocks[0]).unwrap(), blocks[1]);
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    let text = "\u{feff}const A=\"a\r\nb\"; // é \r\n\r\n\r\nconst B=2;";
    let expected = "\u{feff}const A = \"a\r\nb\";  // é\r\n\r\nconst B = 2;\r\n";
    assert_eq!(formatted(text).unwrap(), expected);
    assert_eq!(formatted(" \n\n").unwrap(), "");
    assert_eq!(formatted("\n// Alone.").unwrap(), "// Alone.\n");
}

#[test]
fn long_and_deep_sources_take_no_more_than_their_share() {
    let binders = format!("patch {{ {} idle }}", "let x = 1 in log[x]; ".repeat(5000));
    assert!(formatted(&binders).unwrap().lines().all(|line| line.len() < 60));
    let deep = format!("const A = {}1{};", "(".repeat(990), ")".repeat(990));
    assert_eq!(formatted(&deep).unwrap().replace("\n  ", " ").trim_end(), deep);
}
