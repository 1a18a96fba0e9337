//! `--sensors`: a CSV row for each sensor.

use std::fmt::Write;

use crate::cli::failure::Failure;
use crate::cli::files::OutputFile;
use crate::cli::format::csv::{self, Row};
use crate::{Counts, Simulation};

const COLUMNS: [&str; 9] = ["id", "name", "x", "y", "z", "range", "battery", "energy", "off_at"];
const TIMES: [&str; 3] = ["sending", "listening", "asleep"];

pub fn write(mut file: OutputFile, simulation: &Simulation) -> Result<(), Failure> {
    let (mut out, mut name) = (Vec::new(), String::new());
    let counter_names = Counts::default().named().map(|(name, _)| name);
    csv::header(&mut out, COLUMNS.into_iter().chain(counter_names).chain(TIMES));
    for sensor in (0..simulation.sensor_count()).filter_map(|id| simulation.sensor(id)) {
        name.clear();
        let _ = write!(name, "{}", sensor.name());
        let mut row = Row::new(&mut out);
        row.int(sensor.id());
        row.text(&name);
        let [x, y, z] = sensor.position();
        for number in [x, y, z, sensor.range(), sensor.battery(), sensor.energy()] {
            row.float(number);
        }
        row.time(sensor.exact_off_at());
        sensor.counts().unwrap_or_default().named().for_each(|(_, count)| row.int(count));
        sensor.radio_times().unwrap_or_default().into_iter().for_each(|time| row.time(Some(time)));
        row.end();
        file.write_if_full(&mut out)?;
    }
    file.finish_with(&out)
}
