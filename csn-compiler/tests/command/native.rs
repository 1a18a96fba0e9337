//! Real builds. They share one cache and one program, since each call to rustc takes seconds.

use crate::folder::{Folder, Outcome, SURVEY, SURVEY_RECORDS};

#[test]
fn a_native_run_is_the_interpreted_one() {
    let folder = Folder::new();
    let options = "survey.csn --set motes=3 --set=unit=--K --seed -1 --until 5ms --format csv \
                   --inject 1ms:mote[1]:patch.csn --summary a --sensors b --trace c --threads each";
    let files = || ["a", "b", "c"].map(|name| folder.read(name));
    folder.csn("run survey.csn").exits(0).prints(SURVEY_RECORDS);
    let native = (folder.csn(&format!("run {options}")).exits(0), files());
    assert_eq!(native, (folder.interpret(options), files()));
    assert!(native.0.stdout.contains("patched") && native.0.stdout.contains("--K"));

    let sweep = "sweep survey.csn --set motes=1..3 --seeds 2 --inject 0:sink:patch.csn";
    assert_eq!(folder.csn(sweep).exits(0), folder.csn(&format!("{sweep} --interpret")));
    assert_eq!(folder.csn("run survey.csn -q").exits(0).stderr, "");
    folder.csn("run survey.csn --max-sensors 2").exits(3);
    folder.csn("run survey.csn --summary survey.csn").refuses(2, "would overwrite");
    assert_eq!(folder.read("survey.csn"), SURVEY);
}

#[test]
fn a_built_binary_stands_alone_and_takes_a_later_patch() {
    let folder = Folder::new();
    folder.csn("build survey.csn -o survey.exe").exits(0).prints("");
    std::fs::remove_file(folder.path("survey.csn")).unwrap();
    let binary = |arguments| Outcome::of(&mut folder.command(folder.path("survey.exe"), arguments));
    binary("").exits(0).prints(SURVEY_RECORDS);
    let help = binary("--help").exits(0).stdout;
    assert!(help.contains("motes = 2\n  unit = \"C\"") && help.contains("--inject"), "{help}");

    folder.csn("pack patch.csn -o patch.csnb").exits(0).prints("");
    let patched = format!("{SURVEY_RECORDS}1000ms mote[1] patched who=2\n");
    binary("--inject 1s:2:patch.csnb").exits(0).prints(&patched);
    binary("--inject 1s:2:patch.csn").refuses(1, "csn pack");
    binary("--summary survey.exe").refuses(2, "would overwrite");
    assert_eq!(binary("sweep --seeds 3").exits(0).stdout.lines().count(), 4);
}

/// It is not this test that builds the runtime every time, so CI also tries that from cold.
#[test]
fn the_users_own_rust_project_has_no_effect() {
    let folder = Folder::new();
    folder.write("Cargo.toml", "[workspace]\nmembers = ['missing']\n");
    folder.write(".cargo/config.toml", "build.target = 'none'\nbuild.rustflags = ['--none']\n");
    folder.write("rust-toolchain.toml", "toolchain.path = '/none'\n");
    folder.write("survey.csn", format!("{SURVEY}// built here\n"));
    let mut command = folder.csn_command("run survey.csn");
    command.env("RUSTFLAGS", "--none").env("CARGO_TARGET_DIR", "elsewhere");
    Outcome::of(&mut command).exits(0).prints(SURVEY_RECORDS);
    assert!(!folder.path("elsewhere").exists());
}
