//! The mobility traces of ns-2, which `setdest`, BonnMotion and SUMO write.

use std::ops::Range;

use smallvec::SmallVec;

use super::traces::{Traces, Waypoint};
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::reader::Cursor;
use crate::input::table::source::Source;
use crate::input::table::subject::position::LARGEST_COORDINATE;
use crate::input::table::subject::sensor::{SensorLookup, is_in_group};
use crate::input::table::subject::time::to_microseconds;

struct Command {
    node: usize,
    /// In milliseconds; `None` for a starting position.
    time: Option<f64>,
    action: Action,
}

enum Action {
    Set {
        axis: usize,
        value: f64,
    },
    /// The speed is in metres a second, along the line.
    HeadFor {
        x: f64,
        y: f64,
        z: Option<f64>,
        speed: f64,
    },
}

pub(super) fn is_trace(text: &str) -> bool {
    let mut lines = Cursor::new(text).content_lines().take(20).map(|line| line.text().trim_start());
    lines.any(|line| ["$node", "$ns", "$god"].iter().any(|start| line.starts_with(start)))
}

/// `$node_(0)` is the first sensor of the group, whatever its layout calls it.
pub(super) fn read(
    source: &Source,
    sensors: &dyn SensorLookup,
    group: Range<usize>,
) -> Result<Traces> {
    let mut commands = Vec::new();
    // The lines for `$god_` tell ns-2's routing oracle about hop counts.
    for line in
        Cursor::new(&source.sheet.text).content_lines().filter(|line| !line.text().contains("god_"))
    {
        let command = parse(line.text()).ok_or_else(|| not_a_command(line))?;
        if is_in_group(command.node, &group, &source.options, line.line)? {
            commands.push(command);
        }
    }
    let time = |command: &Command| command.time.unwrap_or(-1.0);
    commands.sort_by(|a, b| a.node.cmp(&b.node).then(time(a).total_cmp(&time(b))));
    let mut waypoints = Vec::new();
    for commands in commands.chunk_by(|a, b| a.node == b.node) {
        let sensor = commands[0].node;
        let start =
            Waypoint { sensor, time: 0.0, position: sensors.position(group.start + sensor) };
        follow(commands, start, &mut waypoints);
    }
    // `setdest` writes `Z_ 0` for every node of a flat world.
    let lifts = |command: &Command| match command.action {
        Action::Set { axis: 2, value } | Action::HeadFor { z: Some(value), .. } => value != 0.0,
        _ => false,
    };
    Ok(Traces { waypoints, has_z: commands.iter().any(lifts), jumps: false })
}

/// Adds the path of one node. Each command cuts short the leg that is under way.
fn follow(commands: &[Command], mut here: Waypoint, waypoints: &mut Vec<Waypoint>) {
    let mut arrival: Option<Waypoint> = None;
    for command in commands {
        if let Some(time) = command.time {
            waypoints.push(here);
            match arrival.take() {
                Some(arrival) if arrival.time <= time => {
                    waypoints.push(arrival);
                    here.position = arrival.position;
                }
                Some(arrival) => here.position = here.towards(&arrival, time),
                None => {}
            }
            here.time = time;
        }
        match command.action {
            Action::Set { axis, value } => {
                waypoints.extend(command.time.map(|_| here));
                here.position[axis] = value;
            }
            Action::HeadFor { x, y, z, speed } => {
                let [from_x, from_y, from_z] = here.position;
                let z = z.unwrap_or(from_z);
                let distance = libm::hypot(libm::hypot(x - from_x, y - from_y), z - from_z);
                let time = here.time + distance / speed * 1e3;
                arrival =
                    time.is_finite().then_some(Waypoint { time, position: [x, y, z], ..here });
            }
        }
    }
    waypoints.push(here);
    waypoints.extend(arrival);
}

fn parse(line: &str) -> Option<Command> {
    let code = line.split('#').next()?;
    let is_gap = |c: char| c.is_whitespace() || matches!(c, '"' | ';' | '{' | '}' | '\\');
    let words: SmallVec<[&str; 8]> = code.split(is_gap).filter(|word| !word.is_empty()).collect();
    let number = |word: &str| word.parse().ok().filter(|n: &f64| n.abs() <= LARGEST_COORDINATE);
    let amount = |word: &str| number(word).filter(|&number| number >= 0.0).map(f64::abs);
    let (time, words) = match &words[..] {
        ["$ns_" | "$ns", "at", time, words @ ..] => {
            (Some(to_microseconds(amount(time)? * 1e3)), words)
        }
        words => (None, words),
    };
    let (node, words) = words.split_first()?;
    let node = node.strip_prefix("$node")?.trim_matches(['_', '(', ')']).parse().ok()?;
    match *words {
        ["set", axis, value] => {
            let axis = ["X_", "Y_", "Z_"].iter().position(|name| *name == axis)?;
            Some(Command { node, time, action: Action::Set { axis, value: number(value)? } })
        }
        ["setdest", x, y, ref z @ .., speed] if z.len() <= 1 => {
            let z = z.first().map_or(Some(None), |z| number(z).map(Some))?;
            let action = Action::HeadFor { x: number(x)?, y: number(y)?, z, speed: amount(speed)? };
            Some(Command { node, time: time.or(Some(0.0)), action })
        }
        _ => None,
    }
}

fn not_a_command(line: Cursor) -> TableError {
    let help = "write `$node_(0) set X_ 1.5` or `$ns_ at 2.0 \"$node_(0) setdest X Y SPEED\"`, \
                with no negative time or speed";
    let cause = format!("{} is not an ns-2 movement command", quote(line.text().trim()));
    TableError::at(line.line, cause).help(help)
}
