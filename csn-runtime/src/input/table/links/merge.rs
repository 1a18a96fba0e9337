//! Makes one link of the rows about it.

use super::link::Link;
use crate::input::table::error::{Result, TableError};
use crate::input::table::reader::Table;
use crate::input::table::subject::sensor::SensorLookup;

/// Bounds the work for each row. IEEE 802.15.4 has 16 channels at 2.4 GHz, and Bluetooth 79.
const MOST_CHANNELS: usize = 256;

/// A row of a table of links.
pub struct Measurement {
    pub ends: [u32; 2],
    pub channel: u32,
    pub line: usize,
    pub time: f64,
    pub chance: f64,
    pub gain: Option<f64>,
}

pub fn into_links(
    mut rows: Vec<Measurement>,
    table: &Table,
    sensors: &dyn SensorLookup,
) -> Result<Vec<Link>> {
    rows.sort_unstable_by(|a, b| {
        let by_time = a.ends.cmp(&b.ends).then(a.time.total_cmp(&b.time));
        by_time.then((a.channel, a.line).cmp(&(b.channel, b.line)))
    });
    for [first, row] in rows.array_windows().filter(|[a, b]| a.ends == b.ends) {
        let is_repeat = (first.time, first.channel) == (row.time, row.channel);
        let what = match () {
            () if first.gain != row.gain => "gain",
            () if is_repeat && first.chance != row.chance => "chance",
            () => continue,
        };
        let [from, to] = row.ends.map(|id| sensors.name(id as usize));
        let place = table.place(first.line);
        let cause = format!("the link from `{from}` to `{to}` has another {what} on {place}");
        return Err(TableError::at(row.line, cause).help("keep one row for each link"));
    }
    rows.chunk_by(|a, b| a.ends == b.ends).map(link).collect()
}

/// The chance is the mean over the channels, as a radio that hops finds it. On each, a row holds
/// until the next, and the first holds from the start.
fn link(rows: &[Measurement]) -> Result<Link> {
    let mut latest: Vec<&Measurement> = Vec::new();
    for row in rows {
        if latest.iter().all(|known| known.channel != row.channel) {
            latest.push(row);
        }
        if latest.len() > MOST_CHANNELS {
            return Err(TableError::at(
                row.line,
                format!("this link has more than {MOST_CHANNELS} channels"),
            ));
        }
    }
    let (chance, mut changes) = (mean(&latest), Vec::new());
    for at_one_time in rows.chunk_by(|a, b| a.time == b.time).skip(1) {
        for row in at_one_time {
            latest.iter_mut().filter(|known| known.channel == row.channel).for_each(|it| *it = row);
        }
        let now = mean(&latest);
        if now != changes.last().map_or(chance, |&(_, last)| last) {
            changes.push((at_one_time[0].time, now));
        }
    }
    let Measurement { ends: [from, to], gain, .. } = rows[0];
    let mut link = Link { from, to, chance, gain, changes: changes.into() };
    link.chance = link.chance_at(0);
    Ok(link)
}

/// Exact where all agree.
fn mean(rows: &[&Measurement]) -> f64 {
    let first = rows[0].chance;
    let excess: f64 = rows.iter().map(|row| row.chance - first).sum();
    (first + excess / rows.len() as f64).clamp(0.0, 1.0)
}
