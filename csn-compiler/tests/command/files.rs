//! Output files are never half written, and never cost an input.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::folder::{Folder, Outcome, SURVEY, SURVEY_RECORDS};

const FLAGS: [&str; 3] = ["--summary", "--sensors", "--trace"];

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_run() {
    let folder = Folder::new();
    for flag in FLAGS {
        for path in ["none/out", ".", "out/"] {
            let outcome = folder.interpret(&format!("survey.csn {flag} {path}"));
            outcome.refuses(1, &format!("cannot write `{path}`"));
        }
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new();
    let main = r#"import "part.csn"; param floor = "a.csv";
                  network { range = 1; [idle, Part] room at csv[floor] }"#;
    folder.write("main.csn", main).write("part.csn", "Part = {}");
    folder.write("a.csv", "x,y\n0,0\n").write("b.csv", "x,y\n1,1\n");
    symlink("main.csn", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("main.csn"), folder.path("hard")).unwrap();
    let before = folder.list(".");
    for input in ["./main.csn", "soft", "hard", "part.csn", "a.csv", "b.csv", "patch.csn"] {
        let contents = folder.read(input);
        for command in ["run --summary", "sweep -o"] {
            let rest = "main.csn --interpret --set floor=b.csv --inject 0:0:patch.csn";
            let outcome = folder.csn(&format!("{command} {input} {rest}"));
            outcome.refuses(2, "would overwrite the input");
            assert_eq!(folder.read(input), contents);
        }
    }
    folder.csn("build main.csn -o part.csn").refuses(2, "would overwrite the input");
    folder.csn("pack patch.csn -o patch.csn").refuses(2, "would overwrite the input");
    assert_eq!(folder.list("."), before);
}

#[test]
fn two_outputs_need_two_files() {
    let outcome = Folder::new().interpret("survey.csn --summary out --trace ./out");
    outcome.refuses(2, "two outputs");
}

#[test]
fn a_refused_run_leaves_the_old_file() {
    let folder = Folder::new();
    let before = folder.write("out", "old").list(".");
    folder.interpret("survey.csn --summary out --inject 0:nobody:patch.csn").exits(2);
    assert_eq!((folder.read("out"), folder.list(".")), ("old".to_owned(), before));
}

#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    let folder = Folder::new();
    folder.write("real", "old");
    fs::set_permissions(folder.path("real"), Permissions::from_mode(0o600)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.interpret("survey.csn --summary link").exits(0);
    assert!(folder.path("link").is_symlink());
    assert_eq!(folder.json("real")["stop"], "quiet");
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn standard_output_takes_a_file_after_the_records() {
    let folder = Folder::new();
    let mut command = folder.csn_command("run --interpret survey.csn --summary /dev/stdout");
    let piped = Outcome::of(&mut command).exits(0).stdout;
    assert!(piped.strip_prefix(SURVEY_RECORDS).unwrap().contains("\"quiet\""));
    Outcome::of(command.stdout(File::create(folder.path("out")).unwrap())).exits(0);
    assert_eq!(folder.read("out"), piped);
    assert_eq!(folder.read("survey.csn"), SURVEY);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_spares_the_other_files() {
    let folder = Folder::new();
    for (full, other) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (FLAGS[a], FLAGS[b])) {
        let outcome = folder.interpret(&format!("survey.csn {full} /dev/full {other} out"));
        outcome.exits(1).says("cannot write `/dev/full`: No space left on device");
        assert_ne!(folder.read("out"), "");
        fs::remove_file(folder.path("out")).unwrap();
    }
    let mut endless = folder.csn_command("run --interpret clock.csn");
    let outcome = Outcome::of(endless.stdout(File::create("/dev/full").unwrap()));
    outcome.refuses(1, "cannot write to standard output: No space left on device");
}

#[test]
fn a_file_that_fails_half_way_leaves_the_old_one() {
    let folder = Folder::new();
    let before = folder.write("out", "old").list(".");
    let mut shell = folder.command("sh", "-c");
    shell.arg(r#"ulimit -f 8; exec "$0" run --interpret clock.csn --trace out"#);
    Outcome::of(shell.arg(env!("CARGO_BIN_EXE_csn"))).exits(1).says("cannot write `out`");
    assert_eq!((folder.read("out"), folder.list(".")), ("old".to_owned(), before));
}

#[test]
fn a_dash_is_not_taken_for_the_name_of_a_file() {
    let folder = Folder::new();
    folder.interpret("survey.csn --summary -").refuses(2, "/dev/stdout");
    folder.csn("sweep --interpret survey.csn -o -").refuses(2, "/dev/stdout");
    folder.csn("pack patch.csn -o -").refuses(2, "/dev/stdout");
    assert!(!folder.path("-").exists());
}

#[test]
fn a_missing_table_is_named_like_any_other_file() {
    let main = r#"param floor = "a.csv"; network { range = 1; [idle, {}] room at csv[floor] }"#;
    let folder = Folder::new();
    folder.write("main.csn", main).write("a.csv", "x,y\n0,0\n");
    let outcome = folder.interpret("main.csn --set floor=b.csv");
    outcome.refuses(1, "cannot read `b.csv`: No such file or directory\n");
}
