//! `--pcap`, as Wireshark reads it.

use super::{ALOHA, on_a_line};
use crate::folder::{Folder, Outcome};

#[test]
#[ignore = "needs tshark"]
fn wireshark_decodes_every_frame() {
    let folder = Folder::new();
    let first = "if net.hi[] to 1 bytes 20 then net.hi[] to 9 bytes 1; \
        for size in upto[118] do net.hi[] bytes size; sleep 10ms";
    folder.write("main.csn", on_a_line(ALOHA, &[(0.0, first), (10.0, "idle")]));
    folder.interpret("main.csn --pcap out --threads 2").exits(0);
    let tshark = |options: &str| {
        Outcome::of(&mut folder.command("tshark", &format!("-r out {options}"))).exits(0).stdout
    };
    let fields =
        "frame.time_epoch frame.len wpan.seq_no wpan.src16 wpan.dst16 wpan.ack_request wpan.fcs_ok";
    let options: String = fields.split(' ').map(|field| format!(" -e {field}")).collect();
    let table = tshark(&format!("-T fields -E separator=, {options}"));
    let table = table.replace("True", "1").replace("False", "0");
    let frames: Vec<&str> = table.lines().collect();
    let expected = [
        "0.000192000,31,0,0x0000,0x0001,1,1",
        "0.001568000,5,0,,,0,1",
        "0.002752000,13,1,0x0000,0xfffe,0,1",
        "0.003712000,11,2,0x0000,0xffff,0,1",
    ];
    assert_eq!((&frames[..4], frames.len()), (&expected[..], 3 + 118 + 1));
    assert_eq!(tshark("-Y _ws.malformed||_ws.expert||wpan.fcs_ok==0"), "");
}

#[test]
fn a_capture_needs_ieee_802_15_4() {
    let folder = Folder::new();
    folder.write("out", "kept").interpret("survey.csn --pcap out").refuses(2, "radio is `ideal`");
    assert_eq!(folder.read("out"), "kept");
}
