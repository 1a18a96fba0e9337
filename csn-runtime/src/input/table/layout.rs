//! `at csv[...]`: a row a sensor.

use foldhash::{HashMap, HashMapExt, HashSet};

use super::cell::calendar;
use super::cell::number::{looks_numeric, whole_number};
use super::context::Context;
use super::error::{Result, TableError, quote};
use super::reader::{Column, Kind, Quantity, Row, Table};
use super::role::Role::{Battery, Id, Latitude, Longitude, Range, X, Y, Z};
use super::source::Input;
use super::subject::position::PositionColumns;

const LAYOUT: Kind = Kind {
    name: "layout",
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
    input.read(&["waypoints", "nodes"], &mut context.summaries, |source| {
        let table = Table::open(source, &LAYOUT)?;
        refuse_doubtful_order(&table)?;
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
        name_the_nameless(&mut names);
        refuse_repeats(&table, &names, &lines)?;
        position.to_metres(&mut positions, &mut context.map)?;
        if position.is_in_degrees() {
            refuse_wide_map(&positions, &lines)?;
        }
        let amounts = [range, battery].into_iter().flatten().map(|quantity| quantity.column);
        let summary = table.summary(position.columns().chain(id).chain(amounts), lines.len(), None);
        let layout = LayoutTable {
            positions,
            has_z: position.has_z(),
            names: id.map(|_| names),
            ranges: range.map(|_| ranges),
            batteries: battery.map(|_| batteries),
        };
        Ok((layout, summary))
    })
}

fn name(table: &Table, row: &Row, column: &Column) -> Result<String> {
    let name = row.text(column);
    let has_fraction = name.contains(['.', ',']) || name.starts_with('-');
    if table.is_unnamed() && has_fraction && looks_numeric(name) {
        let cause = format!(
            "with no header the first column is the id, but {} looks like a coordinate",
            quote(name)
        );
        return Err(TableError::at(row.line, cause).suggest("name the columns", "x y z"));
    }
    let is_garbled = name.contains(char::REPLACEMENT_CHARACTER);
    if is_garbled || (table.source.sheet.encoding_is_guessed && !is_western(name)) {
        let error = row.error(column, "is not UTF-8, and its code page is unknown");
        return Err(error
            .suggest("save the file as UTF-8, or name its encoding", "encoding = windows-1251"));
    }
    // A data frame turns a column of whole numbers into floats when it pleases.
    let number = whole_number(name).filter(|_| has_fraction);
    Ok(number.map_or_else(|| name.to_owned(), |number| number.to_string()))
}

/// A sensor with an empty id is called after its place in the table: `row3`.
fn name_the_nameless(names: &mut [String]) {
    let taken: HashSet<String> = names.iter().filter(|it| it.starts_with("row")).cloned().collect();
    for (name, number) in names.iter_mut().zip(1..).filter(|(name, _)| name.is_empty()) {
        *name = format!("row{number}");
        while taken.contains(name) {
            name.push('_');
        }
    }
}

/// With no header the id is taken to come first, but some files have it last, and some start with
/// a time.
fn refuse_doubtful_order(table: &Table) -> Result<()> {
    let ([id, .., last], true) = (&table.columns[..], table.is_unnamed()) else { return Ok(()) };
    if id.role != Id {
        return Ok(());
    }
    let line = table.shape.line();
    let is_time = |cell: &str| {
        cell.contains(':') && calendar::parse(cell).is_some_and(|it| it.date.is_some())
    };
    if table.first_row(|row| is_time(row.text(id)))? {
        let error = TableError::at(
            line,
            "with no header the first column is the id, but it looks like the time",
        );
        return Err(error.suggest("name the columns", &table.naming(&[(id, "_")])));
    }
    let (mut has_names, mut ids, mut lasts) = (false, Vec::new(), Vec::new());
    let rows = table.each_row(|row| {
        has_names |= !looks_numeric(row.text(id));
        ids.extend(whole_number(row.text(id)));
        lasts.extend(whole_number(row.text(last)));
        Ok(())
    })?;
    let last_counts =
        lasts.len() == rows && lasts[0] <= 1 && lasts.iter().copied().eq((lasts[0]..).take(rows));
    // Ids may have gaps, where sensors have failed.
    let first_counts = ids.len() == rows
        && ids.is_sorted_by(|a, b| a < b)
        && ids[rows - 1] - ids[0] < 2 * rows as u64;
    if rows < 3 || has_names || !last_counts || first_counts {
        return Ok(());
    }
    let cause =
        "with no header the first column is the id, but it is the last column that counts the rows";
    let example = if last.role == Z { "x y z id" } else { "x y id" };
    Err(TableError::at(line, cause).suggest("name the columns", example))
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
            let error = TableError::at(
                line,
                format!("the id {} is on {} too", quote(name), table.place(first)),
            );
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
