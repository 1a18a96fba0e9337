//! The same bytes however the sensors are shared out.

use crate::folder::Folder;

const CHURN: &str = include_str!("../../../../benches/radio/churn.csn");

#[test]
fn threads_change_nothing_as_sensors_move_sleep_and_die() {
    let folder = Folder::new();
    // With no sensor that can die, workers run apart for a whole turnaround.
    let lasting = CHURN.replace("restart[3ms]", "idle").replace("battery = 0.02;", "");
    folder.write("mortal.csn", CHURN).write("lasting.csn", lasting);
    let lora = "--set radio=lora --set access=csma --set bandwidth=2e6 --set power=-3";
    for (file, radio) in [("mortal", ""), ("lasting", ""), ("mortal", lora), ("lasting", lora)] {
        let output = |threads| {
            let files = "--summary summary --sensors sensors --trace trace";
            let outcome =
                folder.interpret(&format!("{file}.csn {files} {radio} --threads {threads}"));
            [
                outcome.exits(0).stdout,
                folder.read("summary"),
                folder.read("sensors"),
                folder.read("trace"),
            ]
        };
        let one = output(1);
        for threads in [2, 7] {
            assert!(output(threads) == one, "{file} {radio} on {threads} threads");
        }
        let wanted = ["collision", "unheard", "duplicate", "cut"];
        for reason in &wanted[..if file == "mortal" { 4 } else { 3 }] {
            assert!(
                one[3].contains(&format!("\"reason\":\"{reason}\"")),
                "{file} {radio}: {reason}"
            );
        }
    }
}
