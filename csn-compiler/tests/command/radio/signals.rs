//! Power, range, path loss and `rssi`.

use super::{ALOHA, Run, assert_near};
use crate::folder::Folder;

fn link(settings: &str, sending: &str, option: &str, distance: f64) -> String {
    format!(
        "M = {{ hi = () sleep 1ms; log[rssi] }}
         network {{ {settings} [{sending}, M] a at (0, 0) {option} | [idle, M] b at ({distance}, 0) }}"
    )
}

const MANY: &str = "for _i in upto[600] do net.hi[] bytes 20; sleep 5ms";

#[test]
fn rssi_is_the_power_less_the_loss_on_either_radio() {
    for radio in [ALOHA, "range = 20;"] {
        for (settings, sending, option, expected) in [
            ("", "net.hi[]", "", -76.6777),
            ("power = 5;", "net.hi[] power 9", "", -71.6777),
            ("", "net.hi[] power -3", "power 4", -79.6777),
            ("path_loss = 40 + d + to.0 / 2 + from.0;", "net.hi[]", "power id + 1", -54.0),
        ] {
            let run = Run::of(&link(&format!("{radio} {settings}"), sending, option, 10.0), "");
            assert_near(run.numbers()[0], expected, 1e-9);
        }
    }
}

#[test]
fn half_of_all_frames_carry_as_far_as_the_range() {
    let by_range = Run::of(&link(ALOHA, MANY, "range 30", 30.0), "");
    let usual = by_range.cell(1, "range");
    assert_eq!(by_range.cell(0, "range"), 30.0);
    assert_near(usual, 114.0, 1.0);
    let by_message = link(ALOHA, &MANY.replace("bytes", "range 30 bytes"), "", 30.0);
    let by_formula = link(&format!("{ALOHA} path_loss = 60 + d;"), MANY, "range 44", 44.0);
    let others = [by_message, by_formula, link(ALOHA, MANY, "", usual)].map(|it| Run::of(&it, ""));
    for run in others.iter().chain([&by_range]) {
        assert_near(run.records.len() as f64, 300.0, 40.0);
    }
}

#[test]
fn shadowing_is_drawn_for_each_pair_and_fading_for_each_frame() {
    let both_ways = "M = { hi = () log[rssi] } network { radio = ieee802154; shadowing = 6;
        [sleep id * 10ms; net.hi[]; sleep 30ms; net.hi[], M] s at line[2, 10] }";
    let shadowed = Run::of(both_ways, "").numbers();
    assert_eq!(shadowed, [shadowed[0]; 4]);
    assert!((shadowed[0] + 76.6777).abs() > 1e-3);
    let faded = Run::of(&link(&format!("{ALOHA} fading = 4;"), MANY, "", 10.0), "").numbers();
    let deviations = || faded.iter().map(|rssi| rssi + 76.6777);
    assert_near(deviations().sum::<f64>() / 600.0, 0.0, 0.5);
    assert_near((deviations().map(|it| it * it).sum::<f64>() / 600.0).sqrt(), 4.0, 0.4);
    assert!(deviations().all(|it| it.abs() < 12.001));
}

#[test]
fn walls_block_and_loss_applies_on_top() {
    let walled = link(&format!("{ALOHA} wall (5, -1) to (5, 1);"), "net.hi[]", "", 10.0);
    assert_eq!(Run::of(&walled, "").counts(["frames", "delivered", "corrupted"]), [1, 0, 0]);
    let lossy = Run::of(&link(&format!("{ALOHA} loss = 0.25;"), MANY, "", 10.0), "");
    let [delivered, lost] = lossy.counts(["delivered", "lost"]);
    assert_eq!(delivered + lost, 600);
    assert_near(lost as f64, 150.0, 35.0);
}

#[test]
fn links_give_gains_in_place_of_path_loss() {
    let folder = Folder::new();
    let source = link(&format!("{ALOHA} links = csv[\"links\"];"), "net.hi[]", "", 1e6);
    let run = Run::in_folder(folder.write("links", "gain 0 1 -71.3\n"), &source, "");
    assert_eq!(run.numbers(), [-71.3]);
    folder.write("links", "from,to,chance\n0,1,0.5\n");
    folder.interpret("main.csn").refuses(1, "a physical radio needs each link's gain in dB");
}
