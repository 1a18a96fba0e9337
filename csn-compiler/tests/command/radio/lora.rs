//! LoRa.

use super::{Run, assert_near, on_a_line};

const SEND: &str = "net.hi[] bytes 20";

#[test]
fn a_frame_lasts_its_time_on_air() {
    let source = on_a_line("radio = lora;", &[(0.0, SEND), (10.0, "idle")]);
    assert_eq!(Run::of(&source, "").times("deliver"), [1000 + 56_576]);
    assert_eq!(Run::of(&source, "--set spreading=12").times("deliver"), [1000 + 1_318_912]);
}

#[test]
fn a_frame_arrives_down_to_the_sensitivity() {
    for (spreading, sensitivity) in [(7, -124.531), (12, -137.031)] {
        for (margin, delivered) in [(0.01, 1), (-0.01, 0)] {
            let loss = 14.0 - sensitivity - margin;
            let settings = format!("radio = lora; spreading = {spreading}; path_loss = {loss};");
            let run = Run::of(&on_a_line(&settings, &[(0.0, SEND), (10.0, "idle")]), "");
            assert_eq!(run.counts(["delivered"]), [delivered]);
        }
    }
}

#[test]
fn a_later_frame_wins_if_it_is_six_decibels_stronger() {
    for (power, heard) in [(6.1, vec![2.0]), (5.9, vec![]), (-5.9, vec![]), (-6.1, vec![1.0])] {
        let later = format!("sleep 9ms; net.hi[] power {power}");
        let sensors = [(0.0, "idle"), (50.0, "net.hi[] power 0"), (-50.0, &later)];
        assert_eq!(Run::of(&on_a_line("radio = lora;", &sensors), "").numbers(), heard);
    }
}

/// Forty senders that all hear each other, and a sink that hears them equally well.
const CELL: &str = "
param load = 0.5;
Source = { wait = () sleep -ln[1 - random[]] * 39 * 56.576 / load; net.data[] to 0 bytes 20; this.wait[] }
network {
  radio = lora;  until = 250s;
  [idle, { data = () idle }] sink at (0, 0) | [this.wait[], Source] source at ring[40, 50]
}";

#[test]
fn aloha_delivers_e_to_the_minus_twice_the_load() {
    let share = |options: &str| {
        let [delivered, frames] = Run::of(CELL, options).counts(["delivered", "frames"]);
        delivered as f64 / frames as f64
    };
    for load in [0.25_f64, 0.5, 1.0] {
        assert_near(share(&format!("--set load={load}")), (-2.0 * load).exp(), 0.035);
    }
    assert!(share("--set access=csma") > 0.9);
}
