//! `csn verify`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::folder::{Folder, lone_sensor};

const COUNTER: &str = "
Counter = { count = (n) this.count[n + 1] }
network { range = 1; always all: true; [this.count[0], Counter] one at (0, 0) }
";

/// A block of the page is a command, `$ csn ...`, and all that it prints.
#[test]
fn the_manual_shows_what_the_examples_give() {
    let (folder, page) =
        (Folder::new(), fs::read_to_string(root().join("docs/verify.md")).unwrap());
    let mut names = Vec::new();
    for entry in fs::read_dir(root().join("examples/verify")).unwrap().map(Result::unwrap) {
        names.push(entry.file_name().into_string().unwrap());
        folder.write(&names[names.len() - 1], fs::read(entry.path()).unwrap());
    }
    for block in page.split("```console\n$ csn ").skip(1) {
        let (command, shown) = block.split_once("```").unwrap().0.split_once('\n').unwrap();
        let outcome = folder.csn(command).prints(shown).exits(shown.starts_with("fails").into());
        assert_eq!(outcome.stderr, "");
        names.retain(|name| !command.ends_with(name));
    }
    assert!(names.is_empty(), "the page leaves out {names:?}");
}

/// The counts are also Spin's, for `benches/verify/ping.pml`.
#[test]
fn it_takes_params_and_a_reliable_radio() {
    let folder = Folder::new();
    folder.write("ping.csn", fs::read(root().join("benches/verify/ping.csn")).unwrap());
    let ping = |options: &str| folder.csn(&format!("verify ping.csn --set rows=2 {options}"));
    for (options, states) in [("--reliable", "857"), ("--set surely=false", "2,186")] {
        let report = ping(options).exits(0).stdout;
        assert!(report.contains(&format!("explored {states} states")), "{report}");
    }
    assert!(ping("").exits(1).stdout.contains("R-release"));
    ping("--reliable --set range=5").exits(1);
    ping("--set colums=2").refuses(2, "did you mean `columns`?");
    ping("--threads 0").exits(2);
}

#[test]
fn each_limit_cuts_the_search_short() {
    let folder = Folder::new();
    folder.write("count.csn", COUNTER).write("nest.csn", COUNTER.replace("n + 1", "(n,)"));
    for (arguments, flag) in [
        ("count.csn --max-states 100", "--max-states"),
        ("count.csn --max-memory 1", "--max-memory"),
        ("nest.csn --max-value-depth 10", "--max-value-depth"),
        ("survey.csn --max-sensors 2", "--max-sensors"),
    ] {
        let report = folder.csn(&format!("verify {arguments}")).exits(3).stdout;
        assert!(report.starts_with("cut short") && report.contains(flag), "{report}");
        assert!(!report.contains("holds"), "{report}");
    }
}

#[test]
fn it_refuses_what_it_cannot_explore() {
    let folder = Folder::new();
    folder.write("hosted.csn", lone_sensor("extern beep(times: int);", "beep[1]"));
    folder.write("modules.csn", "M = { f = () idle }");
    folder.csn("verify clock.csn").refuses(1, "cannot explore `now`").says("clock.csn:2:");
    folder.csn("verify hosted.csn").refuses(1, "the extern `beep`").says("hosted.csn:2:");
    folder.csn("verify modules.csn").refuses(1, "has no `network");
    folder.csn("verify patch.csn").refuses(1, "is a patch");
    folder.csn("verify none.csn").refuses(1, "cannot read `none.csn`");
}

#[test]
fn a_report_cannot_steer_a_terminal() {
    let folder = Folder::new();
    let source = "network { range = 1; finally all: lookup[\"\u{1b}c\"];
        [put[\"\u{1b}[2J\", 1], {}] one at (0, 0) }";
    folder.write("odd.csn", source);
    let report = folder.csn("verify odd.csn").exits(1).stdout;
    assert!(report.contains("[2J") && !report.contains('\u{1b}'), "{report}");
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
