//! Where the sensors of a group stand. A position is computed when asked for, so that a worker
//! keeps only those of its own sensors.

use super::bounds::{COUNT, LENGTH, POSITION};
use crate::input::table::LayoutTable;
use crate::language::code::{self, FunctionId};
use crate::language::geometry::Position;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::random::{Purpose, Stream};

pub enum Layout {
    Point(Position),
    Grid { columns: u64, rows: u64, spacing: f64, origin: Position },
    Scatter { count: u64, width: f64, height: f64, origin: Position },
    Ring { count: u64, radius: f64, origin: Position },
    Table(Box<LayoutTable>),
}

impl Layout {
    pub fn evaluate(
        layout: &code::Layout,
        library: &Library,
        site: Site,
        read: impl FnOnce(&code::Csv) -> Outcome<LayoutTable>,
    ) -> Outcome<Self> {
        let count = |what, id| COUNT.constant(what, id, library);
        let length = |what, id| LENGTH.constant(what, id, library);
        let origin = |id: Option<FunctionId>| {
            id.map_or(Ok(Position::ORIGIN), |id| POSITION.constant("an origin", id, library))
        };
        let layout = match *layout {
            code::Layout::Point(id) => {
                Self::Point(POSITION.constant("a sensor's place", id, library)?)
            }
            code::Layout::Grid { columns, rows, spacing, origin: corner } => Self::Grid {
                columns: count("the count of columns", columns)?,
                rows: count("the count of rows", rows)?,
                spacing: length("the spacing", spacing)?,
                origin: origin(corner)?,
            },
            code::Layout::Line { count: columns, spacing, origin: end } => Self::Grid {
                columns: count("the count", columns)?,
                rows: 1,
                spacing: length("the spacing", spacing)?,
                origin: origin(end)?,
            },
            code::Layout::Scatter { count: sensors, width, height, origin: corner } => {
                Self::Scatter {
                    count: count("the count", sensors)?,
                    width: length("the width", width)?,
                    height: length("the height", height)?,
                    origin: origin(corner)?,
                }
            }
            code::Layout::Ring { count: sensors, radius, origin: centre } => Self::Ring {
                count: count("the count", sensors)?,
                radius: length("the radius", radius)?,
                origin: origin(centre)?,
            },
            code::Layout::Csv(csv) => Self::Table(Box::new(read(&csv)?)),
        };
        if !layout.is_finite() {
            return Err(Problem::new(Severity::Refusal, "the layout reaches to infinity", site));
        }
        Ok(layout)
    }

    fn is_finite(&self) -> bool {
        match *self {
            Self::Grid { columns, rows, spacing, origin } => {
                offset(origin, columns as f64 * spacing, rows as f64 * spacing).is_finite()
            }
            Self::Scatter { width, height, origin, .. } => {
                offset(origin, width, height).is_finite()
            }
            Self::Ring { radius, origin, .. } => {
                [radius, -radius].into_iter().all(|reach| offset(origin, reach, reach).is_finite())
            }
            Self::Point(_) | Self::Table(_) => true,
        }
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Point(_) => 1,
            Self::Grid { columns, rows, .. } => columns.saturating_mul(*rows),
            Self::Scatter { count, .. } | Self::Ring { count, .. } => *count,
            Self::Table(table) => table.positions.len() as u64,
        }
    }

    /// The place of the group's sensor `index`, whose id is `id`.
    #[inline]
    pub fn position(&self, index: u32, id: u32, seed: u64) -> Position {
        match *self {
            Self::Point(position) => position,
            Self::Grid { columns, spacing, origin, .. } => {
                let (column, row) = (index % columns as u32, index / columns as u32);
                offset(origin, f64::from(column) * spacing, f64::from(row) * spacing)
            }
            Self::Scatter { width, height, origin, .. } => {
                let stream = Stream::new(seed, Purpose::Scatter, id, 0);
                offset(origin, stream.draw(0) * width, stream.draw(1) * height)
            }
            Self::Ring { count, radius, origin } => {
                let angle = std::f64::consts::TAU * f64::from(index) / count as f64;
                offset(origin, radius * libm::cos(angle), radius * libm::sin(angle))
            }
            Self::Table(ref table) => {
                Position { point: table.positions[index as usize], has_z: table.has_z }
            }
        }
    }

    pub fn table(&self) -> Option<&LayoutTable> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }
}

#[inline]
fn offset(origin: Position, right: f64, up: f64) -> Position {
    let [x, y, z] = origin.point;
    Position { point: [x + right, y + up, z], ..origin }
}
