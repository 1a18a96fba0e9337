//! The three forms of records.

use crate::folder::{Folder, SURVEY_RECORDS, lone_sensor};

const EVERY_KIND: &str =
    r#"log[-1, 0.5, -inf, true, "=a\"\n", (1, _), { b = () idle  a = () idle }]"#;

fn check(items: &str, program: &str, format: &str, records: &str) {
    let folder = Folder::new();
    folder.write("main.csn", lone_sensor(items, program));
    folder.interpret(&format!("main.csn --format {format}")).exits(0).prints(records);
}

#[test]
fn text_names_the_values() {
    Folder::new().interpret("survey.csn").exits(0).prints(SURVEY_RECORDS);
    check("", EVERY_KIND, "text", "0ms node log -1 0.5 -inf true \"=a\\\"\\n\" (1, ()) {a, b}\n");
}

#[test]
fn jsonl_has_a_form_for_every_kind() {
    let values = r#"[-1,0.5,"-inf",true,"=a\"\n",[1,[]],{"module":["a","b"]}]"#;
    let record = format!(r#"{{"t":0,"id":0,"sensor":"node","output":"log","values":{values}}}"#);
    check("", EVERY_KIND, "jsonl", &(record + "\n"));
}

#[test]
fn csv_has_a_form_for_every_kind() {
    let header = "t,id,sensor,output,log_1,log_2,log_3,log_4,log_5,log_6,log_7\n";
    let row = "0,0,node,log,-1,0.5,-inf,true,\"'=a\"\"\n\",\"(1, ())\",\"{a, b}\"\n";
    check("", EVERY_KIND, "csv", &format!("{header}{row}"));
}

#[test]
fn csv_holds_several_outputs_in_one_table() {
    check(
        "output seen(place, level); output lost(id, place);",
        "seen[p, 3]; lost[7, p]",
        "csv",
        "t,id,sensor,output,place_x,place_y,level,lost_id\n\
         0,0,node,seen,1.0,2.0,3,\n\
         0,0,node,lost,1.0,2.0,,7\n",
    );
}

#[test]
fn csv_with_no_records_still_has_its_header() {
    check("output alarm(level);", "if id > 0 then alarm[1]", "csv", "t,id,sensor,output,level\n");
}

#[test]
fn csv_keeps_every_record_of_a_long_run_in_order() {
    let table = Folder::new().interpret("clock.csn --format csv --until 12s").exits(0).stdout;
    let rows = (0..=12_000).map(|time| format!("{time},0,clock,log,{time}\n"));
    assert!(table == format!("t,id,sensor,output,log_1\n{}", rows.collect::<String>()));
}

#[test]
fn a_name_from_a_file_cannot_steer_a_terminal() {
    let folder = Folder::new();
    folder.write("floor.csv", "id,x,y\na\u{1b}[2J,0,0\n");
    folder.write(
        "main.csn",
        r#"network { range = 1; [log[1]; log[1 / id], {}] room at csv["floor.csv"] }"#,
    );
    for format in ["text", "jsonl", "csv"] {
        let outcome = folder.interpret(&format!("main.csn --format {format}")).exits(3).says("[2J");
        assert!(outcome.stdout.contains("[2J"));
        assert!(!(outcome.stdout + &outcome.stderr).contains('\u{1b}'));
    }
}
