//! Finds the days of a log that has only times of day.

use foldhash::HashSet;

use crate::input::table::cell::calendar::DAY;

/// Adds a day to the times, in milliseconds, each time that they step back over 12 hours.
///
/// `series` tells whose each row is. Where each sensor's rows come in one block, the step from one
/// block to the next is no midnight.
pub fn add_days(times: &mut [f64], series: &[u64]) {
    // Hours past 24 are a stopwatch's.
    if times.iter().any(|&time| time > DAY) {
        return;
    }
    let blocks = || series.chunk_by(|a, b| a == b);
    let mut seen = HashSet::default();
    let is_in_blocks = blocks().count() < series.len() && blocks().all(|it| seen.insert(it[0]));
    let (Some(&first), mut has_crossed) = (times.first(), false) else { return };
    let (mut day, mut last) = (0.0, first);
    for (row, time) in times.iter_mut().enumerate() {
        if is_in_blocks && row > 0 && series[row] != series[row - 1] {
            day = if has_crossed && first - *time > DAY / 2.0 { DAY } else { 0.0 };
        } else if last - *time > DAY / 2.0 {
            (day, has_crossed) = (day + DAY, true);
        } else if day > 0.0 && *time - last > DAY * 23.5 / 24.0 && series[row] != series[row - 1] {
            // A row from just before midnight that was logged just after.
            day -= DAY;
        }
        last = *time;
        *time += day;
    }
}
