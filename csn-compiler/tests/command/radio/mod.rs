//! The physical radios.

mod capture;
mod examples;
mod frames;
mod lora;
mod settings;
mod signals;
mod workers;

use std::collections::HashMap;

use serde_json::Value;

use crate::folder::Folder;

/// All that a run has written.
struct Run {
    records: Vec<Value>,
    steps: Vec<Value>,
    summary: Value,
    sensors: Vec<HashMap<String, String>>,
}

impl Run {
    fn of(source: &str, options: &str) -> Self {
        Self::in_folder(&Folder::new(), source, options)
    }

    fn in_folder(folder: &Folder, source: &str, options: &str) -> Self {
        let files = "--format jsonl --summary summary --sensors sensors --trace trace";
        let outcome =
            folder.write("main.csn", source).interpret(&format!("main.csn {files} {options}"));
        let lines = |text: &str| text.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
        let records = lines(&outcome.exits(0).stdout);
        let table = folder.read("sensors");
        let mut rows = table.lines().map(|line| line.split(',').map(str::to_owned));
        let header = rows.next().unwrap();
        let sensors = rows.map(|row| header.clone().zip(row).collect()).collect();
        Self {
            records,
            steps: lines(&folder.read("trace")),
            summary: folder.json("summary"),
            sensors,
        }
    }

    fn counts<const N: usize>(&self, keys: [&str; N]) -> [u64; N] {
        keys.map(|key| self.summary[key].as_u64().unwrap())
    }

    fn cell(&self, sensor: usize, column: &str) -> f64 {
        self.sensors[sensor][column].parse().unwrap()
    }

    /// The microseconds of the steps of one rule.
    fn times(&self, rule: &str) -> Vec<u64> {
        let steps = self.steps.iter().filter(|step| step["rule"] == rule);
        steps.map(|step| (step["t"].as_f64().unwrap() * 1e3).round() as u64).collect()
    }

    /// Why frames failed, and at which sensor.
    fn drops(&self) -> Vec<(u64, &str)> {
        let drops = self.steps.iter().filter(|step| step["rule"] == "drop");
        drops.map(|step| (step["id"].as_u64().unwrap(), step["reason"].as_str().unwrap())).collect()
    }

    /// The first value of each record.
    fn numbers(&self) -> Vec<f64> {
        self.records.iter().map(|record| record["values"][0].as_f64().unwrap()).collect()
    }
}

/// Sensors on the x axis, each with its program. With `aloha`, a frame starts 192 us after its step.
fn on_a_line(settings: &str, sensors: &[(f64, &str)]) -> String {
    let sensor =
        |(id, (x, program)): (usize, &(f64, &str))| format!("[{program}, M] s{id} at ({x}, 0)");
    let sensors: Vec<String> = sensors.iter().enumerate().map(sensor).collect();
    format!("M = {{ hi = () log[sender] }}\nnetwork {{ {settings} {} }}", sensors.join(" | "))
}

const ALOHA: &str = "radio = ieee802154; access = aloha;";

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}
