//! `moving csv[...]`: a table of times and positions, or the trace of a mobility tool.

mod bonnmotion;
mod ns2;
mod traces;

pub use traces::Traces;

use std::ops::Range;

use super::cell::calendar;
use super::cell::number::whole_number;
use super::context::Context;
use super::error::{Result, TableError};
use super::reader::{Kind, Row, Table};
use super::role::Role::{
    self, Date, Day, DayOfYear, Hour, Id, Latitude, Longitude, Minute, Month, Second, Time, X, Y,
    Year, Z,
};
use super::source::{Input, Source};
use super::subject::position::{Map, PositionColumns};
use super::subject::sensor::{SensorIndex, SensorLookup};
use super::subject::time::Times;
use traces::Waypoint;

const MOVEMENT: Kind = Kind {
    name: "movement",
    roles: &[
        Id, Time, Date, X, Y, Z, Latitude, Longitude, Year, Month, Day, DayOfYear, Hour, Minute,
        Second,
    ],
    needs: &[&[Time, X, Y], &[Time, Latitude, Longitude]],
    unnamed: &["id time x y", "id time x y z"],
    example: "time id x y",
};

/// Reads the movement of the sensors in `group`.
pub fn read_movement(
    input: Input,
    context: &mut Context,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<Traces> {
    input.read(&["tracks"], &mut context.summaries, |source| {
        let (traces, format) = if ns2::is_trace(&source.sheet.text) {
            (ns2::read(source, sensors, group)?, "an ns-2 trace")
        } else if let Some(dimensions) = bonnmotion::dimensions(source) {
            (bonnmotion::read(source, dimensions, sensors, group)?, "BonnMotion")
        } else {
            return read_table(source, &mut context.map, sensors, group);
        };
        let summary = traces.summary(format);
        Ok((traces, summary))
    })
}

fn read_table(
    source: &Source,
    map: &mut Map,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<(Traces, String)> {
    let table = Table::open(source, &MOVEMENT)?;
    let index = SensorIndex::new(sensors, group.clone(), source.options.skip_unknown);
    refuse_time_first(&table, &index)?;
    let position = PositionColumns::needed(&table)?;
    let times =
        Times::find(&table, table.column(Id).as_slice())?.ok_or_else(|| table.lacks("time"))?;
    // The track of a lone sensor need not say whose it is.
    let id = if group.len() == 1 { table.column(Id) } else { Some(table.needed(Id)?) };
    let (mut visits, mut positions) = (Vec::new(), Vec::new());
    let rows = table.each_row(|row| {
        if !has_only_time(&table, row)
            && let Some(id) = id.map_or(Ok(Some(group.start)), |id| index.find(row, id))?
        {
            visits.push((id, times.of(row)));
            positions.push(position.read(row)?);
        }
        Ok(())
    })?;
    position.to_metres(&mut positions, map)?;
    let waypoint = |((id, time), [x, y, z]): ((usize, f64), [f64; 3])| {
        let z = if position.has_z() { z } else { sensors.position(id)[2] };
        Waypoint { sensor: id - group.start, time, position: [x, y, z] }
    };
    let mut waypoints: Vec<_> = visits.into_iter().zip(positions).map(waypoint).collect();
    waypoints.sort_by(|a, b| a.sensor.cmp(&b.sensor).then(a.time.total_cmp(&b.time)));
    let summary = table.summary(position.columns().chain(id), rows, Some(times.summary()));
    Ok((Traces { waypoints, has_z: position.has_z(), jumps: source.options.jumps }, summary))
}

/// SUMO writes such a row for a step with no vehicle, and a GPS logger for one with no fix.
fn has_only_time(table: &Table, row: &Row) -> bool {
    let of_time = table.columns.iter().filter(|column| Role::OF_TIME.contains(&column.role));
    row.count_filled() == of_time.filter(|column| !row.text(column).is_empty()).count()
}

/// With no header the id is taken to come before the time, but many tools write the time first.
fn refuse_time_first(table: &Table, index: &SensorIndex) -> Result<()> {
    let ([first, second, ..], true) = (&table.columns[..], table.is_unnamed()) else {
        return Ok(());
    };
    let skips_unknown = table.source.options.skip_unknown;
    let is_id = |cell: &str| index.knows(cell) || (skips_unknown && whole_number(cell).is_some());
    let has_point = |cell: &str| cell.contains(['.', ',']);
    let (mut firsts, mut seconds_are_ids) = (Vec::new(), true);
    let (mut firsts_are_ids, mut only_firsts_have_points) = (true, true);
    let rows = table.each_row(|row| {
        let (cell, next) = (row.text(first), row.text(second));
        seconds_are_ids = seconds_are_ids && is_id(next);
        if seconds_are_ids {
            firsts.extend(row.number(first).ok());
            firsts_are_ids &= is_id(cell);
            only_firsts_have_points &= has_point(cell) && !has_point(next);
        }
        Ok(())
    })?;
    let rises = rows > 1 && firsts.len() == rows && firsts.is_sorted();
    firsts.dedup();
    let step = |pair: &[f64]| pair[1] - pair[0];
    let has_long_steps = firsts.len() > 2
        && firsts.windows(2).all(|pair| step(pair) > 1.0 && step(pair) == step(&firsts));
    let is_no_id =
        only_firsts_have_points || has_long_steps || (!firsts_are_ids && firsts.len() > 1);
    let is_date = |row: &Row| !is_id(row.text(first)) && calendar::parse(row.text(first)).is_some();
    if !(rises && is_no_id || table.first_row(is_date)?) {
        return Ok(());
    }
    let cause = "with no header the first column is the id, but it looks like the time";
    let example = table.naming(&[(first, "time"), (second, "id")]);
    Err(TableError::at(table.shape.line(), cause).suggest("name the columns", &example))
}
