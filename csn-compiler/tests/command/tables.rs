//! Data files in the shapes that people have them. Each case in `tables/` says what it shows.

use std::fs;
use std::path::{Path, PathBuf};

use csn_compiler::internal::{MemoryLoader, Options, Unit, compile};
use serde_json::Value;

use crate::folder::{Folder, Outcome};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/tables");
const ROOMS: &str = "param floor = \"floor.xlsx\";
    network { range = 9; [log[p], {}] room at csv[floor] }";

#[test]
fn each_file_gives_the_records_that_it_means() {
    let folder = Folder::new();
    for case in cases("run") {
        let mut command = folder.csn_command("run --interpret --format jsonl --summary s.json");
        let outcome = Outcome::of(command.arg(&case)).exits(0);
        let records =
            outcome.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let found = serde_json::json!({"records": records.collect::<Value>(), "summary": folder.json("s.json")});
        let expected = fs::read(case.with_extension("expected.json")).unwrap();
        let expected: Value = serde_json::from_slice(&expected).unwrap();
        assert!(has_all(&found, &expected), "{}: {found}", case.display());
    }
}

#[test]
fn each_doubtful_file_is_refused_with_its_cause() {
    let folder = Folder::new();
    for case in cases("refuse") {
        let source = fs::read_to_string(&case).unwrap();
        let words = source.lines().find_map(|line| line.strip_prefix("// says: ")).unwrap();
        Outcome::of(folder.csn_command("run --interpret").arg(&case)).refuses(1, words);
    }
}

#[test]
fn check_says_how_it_understood_each_table_when_asked() {
    let folder = Folder::new();
    folder
        .write("log.csv", "Uhr;loft;hall\n23:50;1,5;2\n00:10;3;4\n")
        .write("places.txt", "loft 0 0\nhall 3 4\n");
    folder.write(
        "t.csn",
        "network { range = 9; field = csv[\"log.csv\"]; [idle, {}] room at csv[\"places.txt\"] }",
    );
    folder.csn("check t.csn").exits(0).prints("");
    folder.csn("check t.csn --verbose").exits(0).prints(
        "places.txt: layout from text with spaces, no header; columns id, x(m), y(m); 2 rows\n\
         log.csv: field from text with semicolons; columns time = `Uhr`; 2 rows; a column for each \
         of 2 sensors; times of day from 0 s to 1200 s of the run\n",
    );
}

#[test]
fn a_workbook_is_built_in_as_rows() {
    let folder = Folder::new();
    let workbook = fs::read(Path::new(CASES).join("run/parts/workbook-layout.xlsx")).unwrap();
    folder.write("floor.xlsx", &workbook).write("t.csn", ROOMS);
    let mut loader = MemoryLoader::default().with("floor.xlsx", workbook);
    let compilation = compile("t.csn", ROOMS, &mut loader, &Options::default());
    let Some(Unit::Program(program)) = compilation.unit else { panic!() };
    assert!(String::from_utf8_lossy(&program.data[0].bytes).contains("\"office\"\t6.5\t2"));
    folder.write("other.json", "[{\"id\": \"shed\", \"x\": 1, \"y\": 2}]");
    folder
        .interpret("t.csn --set floor=other.json")
        .exits(0)
        .prints("0ms room[shed] log (1.0, 2.0)\n");
}

fn cases(kind: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(Path::new(CASES).join(kind)).unwrap().map(|it| it.unwrap().path());
    let cases: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "csn")).collect();
    assert!(!cases.is_empty());
    cases
}

/// Objects may have more keys than are expected.
fn has_all(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (_, Value::Object(keys)) => keys.iter().all(|(key, value)| has_all(&found[key], value)),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| has_all(a, b))
        }
        _ => found == expected,
    }
}
