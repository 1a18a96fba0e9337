//! Each example shows what its comment says.

use crate::folder::Folder;

fn metric(source: &str, options: &str, name: &str) -> f64 {
    let folder = Folder::new();
    let outcome =
        folder.write("main.csn", source).interpret(&format!("main.csn -q --summary out {options}"));
    assert_eq!(outcome.exits(0).stderr, "");
    folder.json("out")["metrics"][name].as_f64().unwrap()
}

#[test]
fn counting_copies_spares_far_less_on_the_air() {
    let spared =
        |radio| metric(include_str!("../../../../examples/radio/storm.csn"), radio, "spared");
    assert!(spared("") > 0.7 && spared("--set radio=ieee802154") < 0.4);
}

#[test]
fn hidden_terminals_lose_what_neighbours_do_not() {
    let source = include_str!("../../../../examples/radio/hidden_terminals.csn");
    assert!(metric(source, "--set degrees=20", "delivery") > 0.93);
    assert!(metric(source, "--set degrees=180", "delivery") < 0.72);
}

#[test]
fn a_relay_lasts_as_its_duty_cycle_says() {
    let source = include_str!("../../../../examples/radio/low_power_listening.csn");
    let watts = 3.0 * (21.8e-3 * 6.0 + 5.1e-6 * 494.0) / 500.0;
    super::assert_near(metric(source, "", "lifetime_days"), 27_000.0 / watts / 86_400.0, 3.0);
}

#[test]
fn a_higher_spreading_factor_needs_fewer_hops() {
    let source = include_str!("../../../../examples/radio/lora_mesh.csn");
    let hops = |spreading| metric(source, &format!("--set spreading={spreading}"), "mean_hops");
    assert!(hops(7) > 2.0 * hops(12));
}
