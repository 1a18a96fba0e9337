//! `at csv[...]`: a row a sensor.

use foldhash::{HashMap, HashMapExt};

use super::cell::number::{looks_numeric, whole_number};
use super::cell::position::PositionColumns;
use super::error::{Result, TableError, quote};
use super::reader::column::{Column, Kind};
use super::reader::role::Role::{Battery, Id, Latitude, Longitude, Range, X, Y, Z};
use super::reader::{Quantity, Row, Table};
use super::{Context, Input};

const LAYOUT: Kind = Kind {
    roles: &[Id, X, Y, Z, Latitude, Longitude, Range, Battery],
    needs: &[&[X, Y], &[Latitude, Longitude]],
    unnamed: &["x y", "id x y", "id x y z"],
    example: "id _ x y",
};

/// At this distance from its centre, in metres, the projection stretches lengths by 4%.
const WIDEST_MAP: f64 = 3e6;

/// A layout file. Each list has an entry a sensor.
#[derive(Clone, Debug, PartialEq)]
pub struct LayoutTable {
    /// In metres.
    pub positions: Vec<[f64; 3]>,
    pub has_z: bool,
    /// All different.
    pub names: Option<Vec<String>>,
    /// An empty cell is `None`.
    pub ranges: Option<Vec<Option<f64>>>,
    pub batteries: Option<Vec<Option<f64>>>,
}

/// Reads a layout.
pub fn read_layout(input: Input, context: &mut Context) -> Result<LayoutTable> {
    input.read(|source| {
        let table = Table::open(source, &LAYOUT)?;
        let position = PositionColumns::needed(&table)?;
        let (id, range) = (table.column(Id), table.quantity(Range)?);
        let battery = table.column(Battery).map(|column| Quantity { column, scale: 1.0 });
        let (mut lines, mut positions, mut names) = (Vec::new(), Vec::new(), Vec::new());
        let (mut ranges, mut batteries) = (Vec::new(), Vec::new());
        table.each_row(|row| {
            lines.push(row.line);
            positions.push(position.read(row)?);
            names.extend(id.map(|id| name(&table, row, id)).transpose()?);
            ranges.extend(range.map(|range| amount(row, range)).transpose()?);
            batteries.extend(battery.map(|battery| amount(row, battery)).transpose()?);
            Ok(())
        })?;
        refuse_repeats(&table, &names, &lines)?;
        position.to_metres(&mut positions, &mut context.projection);
        if position.is_in_degrees() {
            refuse_wide_map(&positions, &lines)?;
        }
        Ok(LayoutTable {
            positions,
            has_z: position.has_z(),
            names: id.map(|_| names),
            ranges: range.map(|_| ranges),
            batteries: battery.map(|_| batteries),
        })
    })
}

fn name(table: &Table, row: &Row, column: &Column) -> Result<String> {
    let name = row.filled(column)?;
    let has_fraction = name.contains(['.', ',']) || name.starts_with('-');
    if table.is_unnamed() && has_fraction && looks_numeric(name) {
        let cause = format!(
            "with no header the first column is the id, but {} looks like a coordinate",
            quote(name)
        );
        return Err(TableError::at(row.line, cause).suggest("name the columns", "x y z"));
    }
    let is_garbled = name.contains(char::REPLACEMENT_CHARACTER);
    if is_garbled || (table.source.encoding_is_guessed && !is_western(name)) {
        let error = row.error(column, "is not UTF-8, and its code page is unknown");
        return Err(error
            .suggest("save the file as UTF-8, or name its encoding", "encoding = windows-1251"));
    }
    // A data frame turns a column of whole numbers into floats when it pleases.
    let number = whole_number(name).filter(|_| has_fraction);
    Ok(number.map_or_else(|| name.to_owned(), |number| number.to_string()))
}

/// Whether a name read as Windows-1252 makes sense so: other scripts come out as runs of accented
/// letters and symbols, where Western words have a few among plain ones.
fn is_western(name: &str) -> bool {
    let is_letter = |c: char| {
        matches!(c, 'À'..='ÿ' | 'Œ' | 'œ' | 'Š' | 'š' | 'Ž' | 'ž' | '°' | 'º' | '’' | '–')
    };
    let mut runs = name.split(|c: char| c.is_ascii());
    name.is_ascii()
        || (name.contains(|c: char| c.is_ascii_alphabetic())
            && runs.all(|run| run.chars().count() <= 2 && run.chars().all(is_letter)))
}

fn amount(row: &Row, quantity: Quantity) -> Result<Option<f64>> {
    match row.optional_number(quantity.column)? {
        Some(number) if number < 0.0 => Err(row.error(quantity.column, "is negative")),
        number => Ok(number.map(|number| quantity.convert(number))),
    }
}

fn refuse_repeats(table: &Table, names: &[String], lines: &[usize]) -> Result<()> {
    let mut seen = HashMap::with_capacity(names.len());
    for (name, &line) in names.iter().zip(lines) {
        if let Some(first) = seen.insert(name, line) {
            let error =
                TableError::at(line, format!("the id {} is on line {first} too", quote(name)));
            let example = match table.column(Id) {
                Some(id) if table.shape.header.is_some() => format!("_ = {}", id.title),
                _ => "x y z".to_owned(),
            };
            return Err(error.suggest("if that column is not the id, say so", &example));
        }
    }
    Ok(())
}

fn refuse_wide_map(positions: &[[f64; 3]], lines: &[usize]) -> Result<()> {
    let distances = positions.iter().map(|&[x, y, _]| libm::hypot(x, y));
    match distances.zip(lines).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((distance, &line)) if distance > WIDEST_MAP => {
            let cause = format!(
                "this sensor is {:.0} km from the centre of the network, too far for a flat map",
                distance / 1e3
            );
            Err(TableError::at(line, cause)
                .help("check its latitude and longitude, or give x and y in metres"))
        }
        _ => Ok(()),
    }
}
