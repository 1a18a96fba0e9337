//! Where each sensor of a group is over time.

use crate::input::table::error::count;

/// The paths of a group's sensors.
#[derive(Debug)]
pub struct Traces {
    /// By sensor, then by time.
    pub(super) waypoints: Vec<Waypoint>,
    pub(super) has_z: bool,
    pub(super) jumps: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Waypoint {
    /// Counted within the group.
    pub sensor: usize,
    /// In milliseconds.
    pub time: f64,
    pub position: [f64; 3],
}

impl Traces {
    /// Where the sensor is, or `None` if the file does not mention it. It rests at the start of its
    /// trace until that begins, and at the end once that is over. In a file with no z it keeps
    /// the height at which it started.
    pub fn position(&self, index_in_group: usize, time: f64) -> Option<[f64; 3]> {
        match self.around(index_in_group, time) {
            (Some(from), Some(to)) if !self.jumps => Some(from.towards(to, time)),
            (last, next) => last.or(next).map(|waypoint| waypoint.position),
        }
    }

    /// The sensor stays where it is at `time` until this time at least, which may be infinite.
    pub fn rests_until(&self, index_in_group: usize, time: f64) -> f64 {
        match self.around(index_in_group, time) {
            (Some(from), Some(to)) if !self.jumps && from.position != to.position => time,
            (_, next) => next.map_or(f64::INFINITY, |waypoint| waypoint.time),
        }
    }

    /// The sensor's last waypoint up to a time in milliseconds, and its first one after.
    fn around(&self, index_in_group: usize, time: f64) -> (Option<&Waypoint>, Option<&Waypoint>) {
        let next = self.waypoints.partition_point(|w| (w.sensor, w.time) <= (index_in_group, time));
        let own = |index: usize| self.waypoints.get(index).filter(|w| w.sensor == index_in_group);
        (next.checked_sub(1).and_then(own), own(next))
    }

    /// Whether the file gives heights.
    pub fn has_z(&self) -> bool {
        self.has_z
    }

    /// For a format that is not a table.
    pub(super) fn summary(&self, format: &str) -> String {
        let nodes = self.waypoints.chunk_by(|a, b| a.sensor == b.sensor).count();
        let end =
            self.waypoints.iter().map(|waypoint| waypoint.time).fold(0.0, f64::max).round() / 1e3;
        let axes = if self.has_z { "x(m), y(m), z(m)" } else { "x(m), y(m)" };
        format!(
            "movement from {format}; {axes}; {}; times from 0 s to {end} s of the run",
            count(nodes, "node")
        )
    }
}

impl Waypoint {
    /// The position at `time` on the straight way to a later waypoint.
    pub fn towards(&self, to: &Self, time: f64) -> [f64; 3] {
        let part = (time - self.time) / (to.time - self.time);
        std::array::from_fn(|axis| {
            self.position[axis] + (to.position[axis] - self.position[axis]) * part
        })
    }
}
