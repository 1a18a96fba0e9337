//! `--inject`.

use crate::folder::{Folder, SURVEY_RECORDS, lone_sensor};

#[test]
fn a_patch_is_taken_as_source_or_packed() {
    let folder = Folder::new();
    folder.csn("pack patch.csn -o packed").exits(0);
    let outcome = folder.interpret("survey.csn --inject 1s:mote[0]:packed --inject 5:2:patch.csn");
    let patched = "5ms mote[1] patched who=2\n1000ms mote[0] patched who=1\n";
    outcome.exits(0).prints(&format!("{SURVEY_RECORDS}{patched}"));

    folder.write("cut.csnb", &std::fs::read(folder.path("packed")).unwrap()[..70]);
    folder.interpret("survey.csn --inject 0:0:cut.csnb").refuses(1, "`cut.csnb`: the patch is cut");
    folder.interpret("survey.csn --inject 0:0:none").refuses(1, "cannot read `none`");
}

#[test]
fn a_name_with_colons_can_take_a_patch() {
    let folder = Folder::new();
    folder.write("floor.csv", "id,x,y\n00:1a,0,0\n").write("a:b.csn", "patch { log[1] }");
    folder.write("main.csn", r#"network { range = 1; [idle, {}] room at csv["floor.csv"] }"#);
    folder.interpret("main.csn --inject 0:room[00:1a]:a:b.csn").prints("0ms room[00:1a] log 1\n");
}

#[test]
fn a_patch_after_the_end_draws_one_warning() {
    let warnings = |command: &str| {
        let line = format!("{command} clock.csn --interpret --inject 2s:0:patch.csn");
        let warning = "warning: `patch.csn` is injected at 2s, but the run ends at ";
        Folder::new().csn(&line).exits(0).stderr.matches(warning).count()
    };
    let commands = ["run --until 1s", "run --until 2s", "sweep --until 1s --seeds 3"];
    assert_eq!(commands.map(warnings), [1, 0, 1]);
}

#[test]
fn an_id_that_is_also_another_sensors_name_draws_a_warning() {
    let folder = Folder::new();
    folder.write("floor.csv", "id,x,y\n0,0,0\n2,5,0\n3,9,0\n");
    folder.write("main.csn", r#"network { range = 1; [idle, {}] a at csv["floor.csv"] }"#);
    let inject = |sensor| folder.interpret(&format!("main.csn -q --inject 1:{sensor}:patch.csn"));
    inject("2").prints("1ms a[3] patched who=2\n").says("`a[3]`, whose id is 2, and not at `a[2]`");
    assert_eq!(["0", "1", "a[2]"].map(|sensor| inject(sensor).exits(0).stderr), ["", "", ""]);
}

#[test]
fn a_patch_for_a_sensor_that_is_off_draws_one_warning() {
    let folder = Folder::new();
    let program = "[sleep 3; net.handle[0], {}] a at (0, 0) battery 15";
    folder.write("main.csn", format!("network {{ range = 1; {program} }}"));
    let inject = |time| folder.interpret(&format!("main.csn -q --inject {time}:a:patch.csn"));
    assert_eq!(inject(2).prints("2ms a patched who=0\n").stderr, "");
    inject(3).prints("").says("`patch.csn` may not have run");
    inject(4).prints("").says("did not run: it is injected at 4ms, but `a` went off at 3ms");
    let sweep = folder.csn("sweep main.csn --interpret --seeds 3 --inject 4:a:patch.csn");
    assert_eq!(sweep.stderr.matches("did not run").count(), 1);
}

#[test]
fn a_patch_whose_names_would_be_lost_draws_a_warning() {
    let folder = Folder::new();
    folder.write("main.csn", lone_sensor("output o(ours);", "o[1]"));
    let inject = |patch| {
        folder.write("patch.csn", patch).interpret("main.csn -q --inject 1:node:patch.csn").exits(0)
    };
    inject("output o(theirs); patch { o[5] }")
        .says("declares `o(theirs)`, but its records are shown as `o(ours)`");
    assert_eq!(inject("output o(ours); patch { o[5]; log[] }").stderr, "");
    let wider = inject("output o(x, y); patch { o[5, 6] }");
    assert_eq!(wider.prints("0ms node o ours=1\n1ms node o x=5 y=6\n").stderr, "");
}
