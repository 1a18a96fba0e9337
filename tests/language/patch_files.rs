//! The `.csnb` format.

use crate::case::Case;
use crate::run::{interpreted, packed};
use csn_runtime::{ErrorKind, Patch};

const VERSION_1: &[u8] = include_bytes!("../fuzz/seeds/patch/version-1.csnb");
const VERSION_2: &[u8] = include_bytes!("../fuzz/seeds/patch/version-2.csnb");

#[test]
fn a_version_1_file_still_runs() {
    let case = Case("network { range = 1; battery = 100; field = 5; [idle, {}] one at (0, 0) }");
    let mut simulation = interpreted(case.compile(case.source())).start().unwrap();
    simulation.inject(3, 0, &Patch::from_bytes(VERSION_1).unwrap()).unwrap();
    simulation.run().unwrap();
    let records = simulation.take_records();
    assert_eq!(
        Vec::from_iter(records.iter().map(|it| format!("{} {:?}", it.output, it.values))),
        [
            r#"result ["count", 10]"#,
            r#"result ["count", 11]"#,
            r#"result ["heap", (-7, "é", true, true)]"#,
            r#"result ["sensor", (0.0, 1.0, 84.0, 0, 5, 5.0, true)]"#,
            r#"result ["signs", (-6, -8, -14, -3.5, 1)]"#,
            r#"result ["order", (false, true, true, true, false, "no")]"#,
            r#"result ["ints", (7, 1, 2, 1, 2, 3)]"#,
            r#"result ["floats", (2.0, 1.0, 0.0, 0.0, 1.0, 8.0, 5.0)]"#,
            r#"result ["tuples", (2, 2, (1,))]"#,
            r#"log [6881944378996173339, "a3fe80a5dc7d993a2246c3d6c904dec3c104ed28567116cff8d9065b2c304e08"]"#,
        ]
    );
}

#[test]
fn a_version_2_file_still_runs() {
    let case = Case("network { range = 10; battery = 1000; [idle, {}] mote at line[2, 3] }");
    let mut simulation = interpreted(case.compile(case.source())).start().unwrap();
    simulation.inject(3, 0, &Patch::from_bytes(VERSION_2).unwrap()).unwrap();
    let counts = simulation.run().unwrap().counts;
    assert_eq!((counts.restarts, counts.unheard), (1, 1));
    let mut records = simulation.take_records();
    records.retain(|it| it.values[0] != "rssi".into());
    assert_eq!(
        Vec::from_iter(records.iter().map(|it| format!("{} {:?}", it.time, it.values))),
        [
            r#"5 ["options", (0, 987.0)]"#,
            r#"5 ["asked", (0, 985.0)]"#,
            r#"6 ["acknowledged", true]"#,
            r#"6 ["lists", (13, 4.333333333333333, 0, 9, (0, 4, 9), (0, 4, 9, 1, 2))]"#,
            r#"6 ["parts", (true, (4,), true)]"#,
            r#"6 ["floats", (2.0, 0.0, true)]"#,
            r#"6 ["chance", (0, true)]"#,
            r#"6 [1635964983336927662, 6886055393728162663]"#,
            r#"7 ["plain", (7.0, 7.0, false)]"#,
        ]
    );
}

#[test]
fn a_patch_is_packed_in_the_oldest_version_that_holds_it() {
    let version = |source| packed(Case("").compile(source)).to_bytes()[8];
    assert_eq!(["patch { net.f[pi] }", "patch { net.f[sender] }"].map(version), [1, 2]);
    assert_eq!(Patch::from_bytes(VERSION_2).unwrap().to_bytes(), VERSION_2);
    let mislabelled = [&VERSION_2[..8], &[1], &VERSION_2[9..]].concat();
    assert!(refusal(&mislabelled).contains("cannot be decoded"));
}

#[test]
fn the_header_is_as_documented() {
    let (header, body) = VERSION_1.split_at(52);
    let (length, checksum) = ((body.len() as u64).to_le_bytes(), blake3::hash(body));
    assert_eq!(header, [&b"\x89CSNB\r\n\x1a\x01\0\0\0"[..], &length, checksum.as_bytes()].concat());
    assert_eq!(Patch::from_bytes(VERSION_1).unwrap().to_bytes(), VERSION_1);
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for length in 1..VERSION_1.len() {
        assert!(refusal(&VERSION_1[..length]).contains("cut short"), "at {length}");
    }
}

#[test]
fn a_file_with_any_byte_changed_is_refused() {
    for index in 0..VERSION_1.len() {
        let mut bytes = VERSION_1.to_vec();
        bytes[index] ^= 1 << (index % 8);
        assert!(refusal(&bytes).contains("damaged") || index < 20, "at {index}");
    }
    assert!(refusal(&[VERSION_1, b"\n"].concat()).contains("damaged"));
}

#[test]
fn other_files_are_refused_with_the_reason() {
    let newer = [&VERSION_1[..8], &[3], &VERSION_1[9..]].concat();
    assert!(refusal(&newer).contains("version 3, which is newer"));
    let unix_line_ends = [&VERSION_1[..5], &VERSION_1[6..]].concat();
    assert!(refusal(&unix_line_ends).contains("copied as text"));
    assert!(refusal(b"patch { idle }").contains("not a packed patch"));
    assert!(refusal(b"").contains("not a packed patch"));
}

fn refusal(bytes: &[u8]) -> String {
    let error = Patch::from_bytes(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}
