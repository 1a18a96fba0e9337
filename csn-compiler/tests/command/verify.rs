//! `csn verify`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::folder::{Folder, lone_sensor};

const COUNTER: &str = "
Counter = { count = (n) this.count[n + 1] }
network { range = 1; eventually all: true; [this.count[0], Counter] one at (0, 0) }
";

/// A block of the page is a command, `$ csn ...`, and all that it prints. A row of its table of
/// examples is a command and its verdict.
#[test]
fn the_manual_shows_what_the_examples_give() {
    let page = fs::read_to_string(root().join("docs/verify.md")).unwrap();
    let (folder, mut names) = copy_of("examples/verify");
    for block in page.split("```console\n$ csn ").skip(1) {
        let (command, shown) = block.split_once("```").unwrap().0.split_once('\n').unwrap();
        let outcome = folder.csn(command).prints(shown).exits(shown.contains("fails:").into());
        assert_eq!(outcome.stderr, "");
        names.retain(|name| !command.ends_with(name));
    }
    for row in page.lines().filter_map(|line| line.strip_prefix("| `csn verify ")) {
        let (arguments, rest) = row.split_once("` | ").unwrap();
        if let Some(example) = names.iter().position(|name| arguments.ends_with(name)) {
            expect(&folder, arguments, rest.split(' ').next().unwrap());
            names.remove(example);
        }
    }
    assert!(names.is_empty(), "the page leaves out {names:?}");
}

#[test]
fn each_case_gets_the_verdict_of_its_comment() {
    let (folder, names) = copy_of("csn-compiler/tests/command/verify");
    assert!(!names.is_empty());
    for name in names {
        let source = folder.read(&name);
        let comment = |key| source.lines().find_map(|line| line.strip_prefix(key));
        let arguments = format!("{name} {}", comment("// args:").unwrap_or(""));
        expect(&folder, &arguments, comment("// verdict: ").unwrap());
    }
}

#[test]
fn json_has_each_verdict_and_what_is_needed_to_repeat_it() {
    let (folder, _) = copy_of("examples/verify");
    let verify = |arguments: &str| -> Value {
        let command = format!("verify --atomic --all --fairness weak --format json {arguments}");
        serde_json::from_str(&folder.csn(&command).exits(1).stdout).unwrap()
    };
    let report = verify("alternating_bit.csn --set items=2 --set seed=7");
    let [safety, liveness] = [0, 1].map(|index| &report["properties"][index]);
    let verdicts = [&report, safety, liveness, &report["faults"]].map(|it| &it["verdict"]);
    assert_eq!(verdicts, ["fails", "holds", "fails", "holds"]);
    assert_eq!(liveness["counterexample"]["cycle"], 1);
    assert_eq!(liveness["counterexample"]["steps"][1]["actions"][0]["text"], "not acknowledged");
    let lost = json!({ "call": "data[0, 0]", "sent": 1, "to": 1, "lost": true, "heard": null });
    assert_eq!(liveness["counterexample"]["messages"][1], lost);
    assert_eq!(report["set"], json!({ "items": "2", "seed": "7" }));
    assert_eq!(
        (&report["seed"], &report["version"]),
        (&json!(7), &json!(env!("CARGO_PKG_VERSION")))
    );

    let source = folder.read("alternating_bit.csn");
    folder.write("same.csn", &source).write("other.csn", source.replace("= 15", "= 16"));
    assert_eq!(report["digest"], verify("same.csn")["digest"]);
    assert_ne!(report["digest"], verify("other.csn")["digest"]);
}

#[test]
fn the_chart_draws_each_message_and_keeps_text_as_text() {
    let folder = Folder::new();
    let source = r#"network { range = 2; finally all: lookup["</h2><script>"] || id == 0;
        [net.f["</h2><script>"], {}] from at (0, 0)
      | [idle, { f = (key) put[key, _]; assert id != 1 }] to at line[2, 1] }"#;
    folder.write("odd.csn", source);
    folder.csn("verify odd.csn --report chart.html --set range=1.5").exits(1);
    let page = folder.read("chart.html");
    assert!(page.contains("&lt;/h2&gt;&lt;script&gt;") && !page.contains("<script"), "{page}");
    assert!(page.contains("flight lost") && page.contains("--set range=1.5"), "{page}");
    folder.csn("verify odd.csn --reliable --report chart.html").exits(1);
    let page = folder.read("chart.html");
    assert_eq!(["flight heard", "flight unheard"].map(|kind| page.matches(kind).count()), [1, 1]);
    folder.csn("verify odd.csn --report odd.csn").refuses(2, "would overwrite the input");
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

#[track_caller]
fn expect(folder: &Folder, arguments: &str, verdict: &str) {
    let status =
        [("holds", 0), ("fails", 1), ("vacuous", 3)].into_iter().find(|it| it.0 == verdict);
    let report = folder.csn(&format!("verify {arguments}")).exits(status.unwrap().1).stdout;
    assert!(report.contains(&format!("{verdict}: ")), "{arguments}: {report}");
}

/// With the names of the files.
fn copy_of(path: &str) -> (Folder, Vec<String>) {
    let (folder, mut names) = (Folder::new(), Vec::new());
    for entry in fs::read_dir(root().join(path)).unwrap().map(Result::unwrap) {
        names.push(entry.file_name().into_string().unwrap());
        folder.write(&names[names.len() - 1], fs::read(entry.path()).unwrap());
    }
    (folder, names)
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
