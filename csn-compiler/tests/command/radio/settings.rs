//! Wrong settings, and devices.

use super::{Run, assert_near, on_a_line};
use crate::folder::Folder;

#[test]
fn a_wrong_setting_is_refused_with_its_cause() {
    let folder = Folder::new();
    for (settings, cause) in [
        ("power = 0.001;", "`power` must be in dBm, not in watts"),
        ("power = 100;", "`power` must be in dBm"),
        ("spreading = 13;", "a whole number from 7 to 12"),
        ("bandwidth = 125;", "`bandwidth` must be in Hz"),
        ("coding = 0.8;", "4/5 to 4/8"),
        ("sensitivity = 95;", "`sensitivity` must be in dBm"),
        ("fading = -1;", "a standard deviation in dB"),
        ("path_loss = -70;", "a loss in dB"),
        ("queue = 0;", "at least 1, or `inf`"),
        ("device = telosb;", "the device `telosb` has no LoRa radio"),
    ] {
        folder.write("main.csn", on_a_line(&format!("radio = lora; {settings}"), &[(0.0, "idle")]));
        folder.interpret("main.csn").refuses(1, cause).says("main.csn:2");
    }
}

#[test]
fn the_verifier_refuses_a_physical_radio_by_name() {
    let folder = Folder::new();
    folder.csn("verify survey.csn --set radio=lora").says("cannot explore the radio `lora`");
}

#[test]
fn a_program_for_the_ideal_radio_runs_on_the_air_unchanged() {
    let folder = Folder::new();
    let outcome = folder.interpret("survey.csn --set radio=ieee802154").exits(0).says(" frames");
    assert!(outcome.stdout.contains("sink reading position=(0.0, 0.0)"), "{}", outcome.stdout);
}

#[test]
fn a_device_gives_defaults_in_joules() {
    let settings = "radio = ieee802154; c_sleep = 0.5; device = telosb; until = 10s;";
    let run = Run::of(&on_a_line(settings, &[(0.0, "idle"), (1.0, "listen[false]")]), "");
    assert_near(run.cell(0, "energy"), 10.0 * 3.0 * 21.8e-3, 1e-9);
    assert_near(run.cell(1, "energy"), 5.0, 1e-9);
    assert_near(run.cell(0, "range"), 114.0 * 10_f64.powf(-12.58 / 30.0), 0.5);
}
