//! The field under the map, measured on a grid.

use serde::Serialize;

use super::bounds::Bounds;
use crate::{Simulation, Value, View};

/// Along the longer side.
const CELLS: f64 = 64.0;
/// Over all times and measures.
const MOST_GRIDS: usize = 60;
const MOST_MEASURES: usize = 6;

#[derive(Serialize)]
pub struct Field {
    bounds: Bounds,
    columns: usize,
    rows: usize,
    times: Vec<u64>,
    measures: Vec<Measure>,
    #[serde(skip)]
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Measure {
    low: f64,
    high: f64,
    /// One for each time, or one for all. A cell where the field faults is `None`.
    grids: Vec<Vec<Option<u8>>>,
}

impl Field {
    /// The field around the sensors, at height 0. `None` if it is the same always and everywhere.
    pub fn survey(simulation: &Simulation, sensors: Bounds) -> Option<Self> {
        let (bounds, columns, rows) = grid_around(sensors);
        let points: Vec<_> = (0..columns * rows)
            .map(|cell| {
                let across = ((cell % columns) as f64 + 0.5) / columns as f64;
                let down = ((cell / columns) as f64 + 0.5) / rows as f64;
                let [left, bottom, right, top] = bounds;
                [left + (right - left) * across, top - (top - bottom) * down, 0.0]
            })
            .collect();
        let grid_at = |time: u64| -> Vec<_> {
            points.iter().map(|&point| simulation.measure_at(point, time)).collect()
        };
        let width = grid_at(0).iter().flatten().map(|measure| parts(measure).len()).max()?.max(1);
        let shown = width.min(MOST_MEASURES);
        let times = spread_over(simulation.now(), MOST_GRIDS / shown);
        let grids: Vec<_> = times.iter().map(|&time| grid_at(time)).collect();
        let measures: Vec<_> = (0..shown).map(|part| Measure::new(&grids, part)).collect();

        let mut notes = Vec::new();
        if measures.iter().any(|measure| measure.grids.len() > 1)
            && times.len() as u64 <= simulation.now()
        {
            notes.push(format!(
                "The field was sampled at {} times, spread evenly over the run.",
                times.len()
            ));
        }
        if shown < width {
            notes.push(format!("Only {shown} of the field's {width} measures can be drawn."));
        }
        let varies = measures.iter().any(|measure| measure.low < measure.high);
        varies.then_some(Self { bounds, columns, rows, times, measures, notes })
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.notes.iter().cloned()
    }
}

impl Measure {
    fn new(grids: &[Vec<Option<Value>>], part: usize) -> Self {
        let number = |cell: &Option<Value>| match parts(cell.as_ref()?).get(part)?.view() {
            View::Float(number) if number.is_finite() => Some(number),
            _ => None,
        };
        let numbers = || grids.iter().flatten().filter_map(number);
        let [low, high] =
            [f64::min, f64::max].map(|pick| numbers().reduce(pick).unwrap_or_default());
        let level = |cell| number(cell).map(|it| ((it - low) / (high - low) * 255.0).round() as u8);
        let mut grids: Vec<Vec<_>> =
            grids.iter().map(|grid| grid.iter().map(level).collect()).collect();
        if grids.iter().all(|grid| *grid == grids[0]) {
            grids.truncate(1);
        }
        Self { low, high, grids }
    }
}

fn parts(measure: &Value) -> &[Value] {
    match measure.view() {
        View::Tuple(parts) => parts,
        _ => std::slice::from_ref(measure),
    }
}

/// The bounds with a margin, and how many columns and rows of near-square cells fill them.
fn grid_around([left, bottom, right, top]: Bounds) -> (Bounds, usize, usize) {
    let size = (right - left).max(top - bottom);
    let margin = if size > 0.0 { size * 0.04 } else { 10.0 };
    let cells =
        |length: f64| ((length + 2.0 * margin) / (size + 2.0 * margin) * CELLS).ceil() as usize;
    let bounds = [left - margin, bottom - margin, right + margin, top + margin];
    (bounds, cells(right - left), cells(top - bottom))
}

/// At most `count` times, from 0 to `end`.
fn spread_over(end: u64, count: usize) -> Vec<u64> {
    let last = count as u128 - 1;
    let mut times: Vec<_> =
        (0..=last).map(|index| (u128::from(end) * index / last) as u64).collect();
    times.dedup();
    times
}
