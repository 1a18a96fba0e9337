//! BonnMotion's own `.movements`: a line for each node, of waypoints `t x y` or `t x y z`.

use std::ops::Range;

use super::traces::{Traces, Waypoint};
use crate::input::table::error::{Result, TableError};
use crate::input::table::format::Framing;
use crate::input::table::reader::Cursor;
use crate::input::table::source::Source;
use crate::input::table::subject::position::LARGEST_COORDINATE;
use crate::input::table::subject::sensor::{SensorLookup, is_in_group};
use crate::input::table::subject::time::to_microseconds;

/// 2 or 3, if the file is of this format. Its first lines tell, so that a fault further down is
/// reported as a fault. No table with no header has three columns, or more than five.
pub(super) fn dimensions(source: &Source) -> Option<usize> {
    let Source { sheet, options } = source;
    if sheet.framing != Framing::Unknown
        || !options.in_order.is_empty()
        || !options.by_title.is_empty()
    {
        return None;
    }
    if sheet.text.trim_start().starts_with("#3D") {
        return Some(3);
    }
    let lines = || Cursor::new(&sheet.text).content_lines().take(20);
    let numbers = lines().map(numbers).collect::<Option<Vec<_>>>()?;
    let longest = numbers.iter().map(Vec::len).max()?;
    let is_ragged = longest > 5 && numbers.iter().any(|line| line.len() < longest);
    // Every node starts at time 0, which BonnMotion writes with a point.
    let starts_at_zero = lines().all(|line| line.text().trim_start().starts_with("0.0"))
        && numbers.iter().all(|line| line.first() == Some(&0.0));
    let may_be_table = !starts_at_zero || longest == 4 || longest == 5;
    if may_be_table && !is_ragged {
        return None;
    }
    let fits = |&dimensions: &usize| numbers.iter().all(|line| are_waypoints(line, dimensions));
    [2, 3].into_iter().find(fits).or((is_ragged && starts_at_zero).then_some(2))
}

/// The first line is the first sensor of the group, whatever its layout calls it.
pub(super) fn read(
    source: &Source,
    dimensions: usize,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<Traces> {
    let mut waypoints = Vec::new();
    for (sensor, line) in Cursor::new(&source.sheet.text).content_lines().enumerate() {
        if !is_in_group(sensor, &group, &source.options, line.line)? {
            break;
        }
        let numbers =
            numbers(line).filter(|it| are_waypoints(it, dimensions)).ok_or_else(|| {
                let form = if dimensions == 3 { "t x y z" } else { "t x y" };
                let cause = format!(
                    "this is not a line of BonnMotion's waypoints, `{form}` in order of time"
                );
                TableError::at(line.line, cause)
            })?;
        let height = sensors.position(group.start + sensor)[2];
        waypoints.extend(numbers.chunks(dimensions + 1).map(|point| Waypoint {
            sensor,
            time: to_microseconds(point[0] * 1e3),
            position: [point[1], point[2], point.get(3).copied().unwrap_or(height)],
        }));
    }
    Ok(Traces { waypoints, has_z: dimensions == 3, jumps: source.options.jumps })
}

fn numbers(line: Cursor) -> Option<Vec<f64>> {
    let number = |word: &str| word.parse().ok().filter(|it: &f64| it.abs() <= LARGEST_COORDINATE);
    line.text().split_whitespace().map(number).collect()
}

fn are_waypoints(numbers: &[f64], dimensions: usize) -> bool {
    numbers.len().is_multiple_of(dimensions + 1)
        && numbers.iter().step_by(dimensions + 1).is_sorted()
}
