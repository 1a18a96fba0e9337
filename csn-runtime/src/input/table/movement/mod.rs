//! `moving csv[...]`: where each sensor of a group is over time.

mod ns2;

use std::ops::Range;

use super::cell::lookup::{SensorIndex, SensorLookup};
use super::cell::position::PositionColumns;
use super::cell::time::TimeColumns;
use super::error::Result;
use super::reader::Table;
use super::reader::column::Kind;
use super::reader::role::Role::{Date, Id, Latitude, Longitude, Time, X, Y, Z};
use super::{Context, Input, Source};

const MOVEMENT: Kind = Kind {
    roles: &[Id, Time, Date, X, Y, Z, Latitude, Longitude],
    needs: &[
        &[Time, X, Y],
        &[Time, Latitude, Longitude],
        &[Date, X, Y],
        &[Date, Latitude, Longitude],
    ],
    unnamed: &["id time x y", "id time x y z"],
    example: "time id x y",
};

/// The paths of a group's sensors.
#[derive(Debug)]
pub struct Traces {
    /// By sensor, then by time.
    waypoints: Vec<Waypoint>,
    has_z: bool,
    jumps: bool,
}

#[derive(Clone, Copy, Debug)]
struct Waypoint {
    /// Counted within the group.
    sensor: usize,
    /// In milliseconds.
    time: f64,
    position: [f64; 3],
}

/// Reads an ns-2 trace, or a table of sensors, times and positions, for the sensors in `group`.
pub fn read_movement(
    input: Input,
    context: &mut Context,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<Traces> {
    input.read(|source| match ns2::is_trace(source.text) {
        true => ns2::read(source, sensors, group),
        false => read_table(source, context, sensors, group),
    })
}

impl Traces {
    /// Where the sensor is, or `None` if the file does not mention it. It rests at the start of its
    /// trace until that begins, and at the end once that is over. In a file with no z it keeps
    /// the height at which it started.
    pub fn position(&self, index_in_group: usize, time_ms: u64) -> Option<[f64; 3]> {
        let time = time_ms as f64;
        let next = self.waypoints.partition_point(|w| (w.sensor, w.time) <= (index_in_group, time));
        let own = |index: usize| self.waypoints.get(index).filter(|w| w.sensor == index_in_group);
        match (next.checked_sub(1).and_then(own), own(next)) {
            (Some(from), Some(to)) if !self.jumps => Some(from.towards(to, time)),
            (last, next) => last.or(next).map(|waypoint| waypoint.position),
        }
    }

    /// Whether the file gives heights.
    pub fn has_z(&self) -> bool {
        self.has_z
    }
}

impl Waypoint {
    /// The position at `time` on the straight way to a later waypoint.
    fn towards(&self, to: &Self, time: f64) -> [f64; 3] {
        let part = (time - self.time) / (to.time - self.time);
        std::array::from_fn(|axis| {
            self.position[axis] + (to.position[axis] - self.position[axis]) * part
        })
    }
}

fn read_table(
    source: &Source,
    context: &mut Context,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<Traces> {
    let table = Table::open(source, &MOVEMENT)?;
    let position = PositionColumns::needed(&table)?;
    let time = TimeColumns::find(&table)?.ok_or_else(|| table.lacks("time"))?;
    // The track of a lone sensor need not say whose it is.
    let id = if group.len() == 1 { table.column(Id) } else { Some(table.needed(Id)?) };
    let index = SensorIndex::new(sensors, group.clone(), source.options.skip_unknown);
    let (mut visits, mut positions) = (Vec::new(), Vec::new());
    table.each_row(|row| {
        if let Some(id) = id.map_or(Ok(Some(group.start)), |id| index.find(row, id))? {
            visits.push((id, time.read(row)?));
            positions.push(position.read(row)?);
        }
        Ok(())
    })?;
    position.to_metres(&mut positions, &mut context.projection);
    let waypoint = |((id, time), [x, y, z]): ((usize, f64), [f64; 3])| {
        let z = if position.has_z() { z } else { sensors.position(id)[2] };
        Waypoint { sensor: id - group.start, time, position: [x, y, z] }
    };
    let mut waypoints: Vec<_> = visits.into_iter().zip(positions).map(waypoint).collect();
    waypoints.sort_by(|a, b| a.sensor.cmp(&b.sensor).then(a.time.total_cmp(&b.time)));
    Ok(Traces { waypoints, has_z: position.has_z(), jumps: source.options.jumps })
}
