//! The commands that only compile.

use crate::folder::{Folder, lone_sensor};

#[test]
fn a_sound_program_draws_no_word() {
    let outcome = Folder::new().csn("check survey.csn --deny-warnings").exits(0).prints("");
    assert_eq!(outcome.stderr, "");
}

#[test]
fn every_command_refuses_a_missing_file_and_a_syntax_error() {
    let folder = Folder::new();
    folder.write("bad.csn", "M = {\n  f = () net.f(1)\n}");
    for command in ["check", "emit", "run", "sweep", "build -o out", "pack -o out"] {
        folder.csn(&format!("{command} none.csn")).refuses(1, "cannot read `none.csn`");
        folder.csn(&format!("{command} bad.csn")).refuses(1, "bad.csn:2:");
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn warnings_fail_only_when_denied() {
    let folder = Folder::new();
    folder.write("idle.csn", lone_sensor("", "let unused = 1 in idle"));
    folder.csn("check idle.csn").exits(0).says("warning");
    folder.csn("check idle.csn --deny-warnings").exits(1).says("warning");
}

#[test]
fn json_diagnostics_go_to_standard_output() {
    let folder = Folder::new();
    folder.write("bad.csn", lone_sensor("", "log[nothing]"));
    let outcome = folder.csn("check bad.csn --message-format json").exits(1);
    let diagnostic: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(diagnostic["severity"], "error");
    assert_eq!(diagnostic["labels"][0]["line"], 2);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_limits_of_a_source_can_be_moved() {
    let folder = Folder::new();
    let nested = format!("log[{}1{}]", "(".repeat(2000), ")".repeat(2000));
    folder.write("deep.csn", lone_sensor("", &nested));
    folder.csn("check deep.csn").refuses(1, "--max-nesting");
    folder.csn("check deep.csn --max-nesting 9000").exits(0);
    folder.csn("check survey.csn --max-source-bytes 10").refuses(1, "--max-source-bytes");
}

#[test]
fn emit_prints_rust() {
    let rust = Folder::new().csn("emit survey.csn").exits(0).stdout;
    syn::parse_file(&rust).unwrap();
    assert!(rust.contains("struct Mote") && rust.contains("fn main"), "{rust}");
}

#[test]
fn a_file_must_be_of_the_kind_that_its_command_takes() {
    let folder = Folder::new();
    folder.write("modules.csn", "M = { f = () idle }");
    folder.write("hosted.csn", lone_sensor("extern beep(times: int);", "beep[1]"));
    folder.csn("run patch.csn").refuses(1, "--inject TIME:SENSOR:patch.csn");
    folder.csn("pack survey.csn -o out").refuses(1, "has no `patch");
    folder.csn("run modules.csn").refuses(1, "has no `network");
    for command in ["run", "run --interpret", "build -o out"] {
        folder.csn(&format!("{command} hosted.csn")).refuses(1, "needs a Rust host");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::new().csn(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("deny-warnings") && script.contains("max-sensors"), "{shell}");
    }
}

#[test]
fn a_malformed_table_is_refused_before_any_run_or_build() {
    let folder = Folder::new();
    folder.write("floor.csv", "x,y\n0,0\n1,oops\n");
    folder.write("main.csn", r#"network { range = 1; [idle, {}] room at csv["floor.csv"] }"#);
    for command in ["check", "build -o out", "run --interpret", "verify"] {
        folder
            .csn(&format!("{command} main.csn"))
            .refuses(1, "floor.csv:3: `oops`")
            .says("main.csn:1:");
    }
}

#[test]
fn a_packed_patch_is_not_read_as_a_source() {
    let folder = Folder::new();
    folder.csn("pack patch.csn -o fix.csnb").exits(0);
    for command in ["check", "run", "verify", "pack -o out"] {
        folder.csn(&format!("{command} fix.csnb")).refuses(1, "is a packed patch").says("--inject");
    }
}
