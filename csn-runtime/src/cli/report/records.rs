//! The records of each output: all of them, or a fair sample.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::selection::lot;
use super::text;
use crate::cli::declarations::declaration_of;
use crate::language::code;
use crate::{Record, Simulation, Value, View};

const MOST_OUTPUTS: usize = 40;
const MOST_COLUMNS: usize = 24;
/// For one output.
const MOST_ROWS: usize = 2500;
/// For all outputs, as the page holds them, roughly.
const MOST_BYTES: usize = 2_000_000;
/// A tuple of numbers up to this long, such as a position, gets a column for each.
const WIDEST_SPREAD: usize = 4;

pub struct Records {
    declared: Vec<code::Output>,
    outputs: Vec<Output>,
    bytes: usize,
    has_more_outputs: bool,
}

#[derive(Serialize)]
pub struct Output {
    name: String,
    count: usize,
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// The output's name and declaration, since a patch may declare a name again.
    #[serde(skip)]
    key: (Arc<str>, Option<usize>),
    #[serde(skip)]
    fields: Vec<String>,
    /// The column of each value, or of each part of one.
    #[serde(skip)]
    places: BTreeMap<(usize, Option<usize>), usize>,
    /// Rows whose lot is above this are not kept.
    #[serde(skip)]
    highest_lot: u64,
    #[serde(skip)]
    has_more_columns: bool,
}

#[derive(Serialize)]
struct Column {
    name: String,
    /// Of the finite numbers.
    numbers: Option<Numbers>,
    /// How many values are `-inf`, and how many `inf`.
    infinite: [usize; 2],
    /// How many values are no numbers that a plot could show.
    others: usize,
}

#[derive(Serialize)]
struct Numbers {
    low: f64,
    high: f64,
    mean: f64,
    #[serde(skip)]
    count: f64,
}

#[derive(Serialize)]
struct Row {
    time: f64,
    id: usize,
    sensor: String,
    cells: Vec<Option<Cell>>,
    #[serde(skip)]
    lot: u64,
}

#[derive(Clone, Serialize)]
#[serde(untagged)]
enum Cell {
    Number(f64),
    /// JSON has no number for it.
    Infinite {
        sign: f64,
    },
    Text(String),
}

impl Records {
    pub fn new(declared: Vec<code::Output>) -> Self {
        Self { declared, outputs: Vec::new(), bytes: 0, has_more_outputs: false }
    }

    pub fn add(&mut self, record: &Record, simulation: &Simulation) {
        let Some(output) = self.output(record) else { return };
        let added = output.add(record, simulation);
        let freed = if output.rows.len() > MOST_ROWS { output.thin() } else { 0 };
        self.bytes = self.bytes + added - freed;
        while self.bytes > MOST_BYTES
            && let Some(largest) = self.outputs.iter_mut().max_by_key(|output| output.bytes())
        {
            self.bytes -= largest.thin();
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let sampled = self.outputs.iter().filter(|output| output.rows.len() < output.count);
        let sampled = sampled.map(|Output { name, rows, count, .. }| {
            let [kept, count] = [rows.len(), *count].map(text::count);
            format!(
                "Of {count} “{name}” records, a random {kept} are shown. The least, mean and most \
                 are of all."
            )
        });
        let cut = self.outputs.iter().filter(|output| output.has_more_columns);
        let cut = cut
            .map(|output| format!("Only {MOST_COLUMNS} columns of “{}” are shown.", output.name));
        let more = || format!("Only the first {MOST_OUTPUTS} outputs to be used are shown.");
        sampled.chain(cut).chain(self.has_more_outputs.then(more))
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    fn output(&mut self, record: &Record) -> Option<&mut Output> {
        let declaration = declaration_of(record, &self.declared);
        let key = (record.output.clone(), declaration);
        if self.outputs.iter().all(|output| output.key != key) {
            if self.outputs.len() == MOST_OUTPUTS {
                self.has_more_outputs = true;
                return None;
            }
            let fields = declaration.and_then(|at| self.declared[at].fields.clone());
            self.outputs.push(Output::new(key.clone(), fields.unwrap_or_default()));
        }
        self.outputs.iter_mut().find(|output| output.key == key)
    }
}

impl Output {
    fn new(key: (Arc<str>, Option<usize>), fields: Vec<String>) -> Self {
        Self {
            name: text::shorten(&key.0),
            count: 0,
            columns: Vec::new(),
            rows: Vec::new(),
            key,
            fields,
            places: BTreeMap::new(),
            highest_lot: u64::MAX,
            has_more_columns: false,
        }
    }

    /// Gives the bytes that it added.
    fn add(&mut self, record: &Record, simulation: &Simulation) -> usize {
        let lot = lot(self.count);
        self.count += 1;
        let is_kept = lot <= self.highest_lot;
        let mut cells = Vec::new();
        for (place, value) in record.values.iter().enumerate().flat_map(spread) {
            let Some(index) = self.column(place) else { continue };
            self.columns[index].count(number(value));
            if is_kept {
                cells.resize(cells.len().max(index + 1), None);
                cells[index] = Some(Cell::of(value));
            }
        }
        if !is_kept {
            return 0;
        }
        let sensor = text::shorten(simulation.sensor_name(record.sensor));
        let row =
            Row { time: record.exact_time().as_float(), id: record.sensor, sensor, cells, lot };
        let bytes = row.bytes();
        self.rows.push(row);
        bytes
    }

    fn column(&mut self, place: (usize, Option<usize>)) -> Option<usize> {
        if let Some(&index) = self.places.get(&place) {
            return Some(index);
        } else if self.columns.len() == MOST_COLUMNS {
            self.has_more_columns = true;
            return None;
        }
        let (value, part) = place;
        let field =
            self.fields.get(value).map_or_else(|| format!("value {}", value + 1), text::shorten);
        let name = part.map_or_else(|| field.clone(), |part| format!("{field}.{part}"));
        self.places.insert(place, self.columns.len());
        self.columns.push(Column { name, numbers: None, infinite: [0; 2], others: 0 });
        Some(self.columns.len() - 1)
    }

    /// Drops about a quarter of the rows, and gives the bytes that it freed.
    fn thin(&mut self) -> usize {
        let before = self.bytes();
        self.highest_lot = self.highest_lot / 4 * 3;
        self.rows.retain(|row| row.lot <= self.highest_lot);
        before - self.bytes()
    }

    fn bytes(&self) -> usize {
        self.rows.iter().map(Row::bytes).sum()
    }
}

impl Column {
    fn count(&mut self, number: Option<f64>) {
        match number {
            None => self.others += 1,
            Some(number) if number.is_infinite() => self.infinite[usize::from(number > 0.0)] += 1,
            Some(number) => self.count_finite(number),
        }
    }

    fn count_finite(&mut self, number: f64) {
        let first = Numbers { low: number, high: number, mean: 0.0, count: 0.0 };
        let numbers = self.numbers.get_or_insert(first);
        numbers.low = numbers.low.min(number);
        numbers.high = numbers.high.max(number);
        numbers.count += 1.0;
        // A running mean cannot overflow, as a sum might.
        numbers.mean += number / numbers.count - numbers.mean / numbers.count;
    }
}

impl Cell {
    fn of(value: &Value) -> Self {
        match number(value) {
            Some(number) if number.is_infinite() => Self::Infinite { sign: number.signum() },
            Some(number) => Self::Number(number),
            None => Self::Text(words(value)),
        }
    }
}

impl Row {
    fn bytes(&self) -> usize {
        let of_cell = |cell: &Option<Cell>| match cell {
            Some(Cell::Text(text)) => 4 + text.len(),
            _ => 20,
        };
        50 + self.sensor.len() + self.cells.iter().map(of_cell).sum::<usize>()
    }
}

/// The value with this index in a record, or its parts if it is a short tuple of numbers.
fn spread(
    (index, value): (usize, &Value),
) -> impl Iterator<Item = ((usize, Option<usize>), &Value)> {
    let is_short = |parts: &[Value]| (2..=WIDEST_SPREAD).contains(&parts.len());
    let (parts, is_spread) = match value.view() {
        View::Tuple(parts)
            if is_short(parts) && parts.iter().all(|part| number(part).is_some()) =>
        {
            (parts, true)
        }
        _ => (std::slice::from_ref(value), false),
    };
    parts.iter().enumerate().map(move |(part, value)| ((index, is_spread.then_some(part)), value))
}

/// An int that a float would round, such as a hash, stays text.
fn number(value: &Value) -> Option<f64> {
    match value.view() {
        View::Int(int) if int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => Some(int as f64),
        View::Float(float) => Some(float),
        _ => None,
    }
}

fn words(value: &Value) -> String {
    match value.view() {
        View::String(string) => text::shorten(string),
        _ => text::shorten(value),
    }
}
