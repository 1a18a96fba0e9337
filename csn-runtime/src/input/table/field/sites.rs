//! Whose each value of a field is.

use foldhash::HashMap;

use crate::input::table::cell::number::{looks_numeric, whole_number};
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::reader::{Column, Row, Table};
use crate::input::table::role::Role::{self, Id, Latitude, Longitude, X, Y};
use crate::input::table::role::letters_and_digits;
use crate::input::table::subject::position::PositionColumns;
use crate::input::table::subject::sensor::SensorIndex;

/// What tells the sites of a table apart.
pub enum Arrangement<'t> {
    /// Beside a position, an id is a station's and need be no sensor's.
    ByPosition(PositionColumns<'t>),
    BySensor(&'t Column),
    /// Each column has the one measure of the sensor in its title.
    Wide(Vec<(&'t Column, usize)>),
    /// One logger's series, which holds everywhere.
    Single,
}

impl<'t> Arrangement<'t> {
    /// `numeric` are the columns that may be measures.
    pub fn of(table: &'t Table, numeric: &[&'t Column], index: &SensorIndex) -> Result<Self> {
        let others = || table.columns.iter().filter(|column| !Role::OF_TIME.contains(&column.role));
        let is_named = others().any(|column| column.is_named);
        if let Some(position) = PositionColumns::find(table)? {
            // Sensors may be called `east` and `north`.
            let is_wide = !is_named
                && position.columns().any(|it| it.title.eq_ignore_ascii_case("east"))
                && others().all(|column| index.knows(sensor_in_title(column)));
            return if is_wide {
                Self::wide(table, others(), index)
            } else {
                Ok(Self::ByPosition(position))
            };
        }
        if let Some(id) = table.column(Id)
            && !numbers_rows(table, id, index)?
        {
            refuse_foreign_logger(table, id, index)?;
            return Ok(Self::BySensor(id));
        }
        let halves = || others().filter(|it| [X, Y, Latitude, Longitude].contains(&it.role));
        let mut titled: Vec<_> = numeric.iter().copied().chain(halves()).collect();
        titled.sort_by_key(|column| column.index);
        let is_sensor =
            |it: &&Column| index.knows(sensor_in_title(it)) || whole_number(&it.title).is_some();
        let differs_in_case = |column: &&&Column| {
            let title = sensor_in_title(column);
            index.most_like(title).is_some_and(|name| name.to_lowercase() == title.to_lowercase())
        };
        let has_slips = || titled.iter().take(4).filter(differs_in_case).count() > 1;
        if !is_named && (titled.iter().any(is_sensor) || has_slips()) {
            return Self::wide(table, titled.into_iter(), index);
        }
        table.refuse_incomplete()?;
        if halves().next().is_some() {
            return Err(table.lacks("other half of the position"));
        }
        if !is_named {
            refuse_unknown_id(table, index)?;
        }
        Ok(Self::Single)
    }

    fn wide(
        table: &Table,
        columns: impl Iterator<Item = &'t Column>,
        index: &SensorIndex,
    ) -> Result<Self> {
        let (mut found, mut seen) = (Vec::new(), HashMap::default());
        for column in columns {
            let error = |complaint: &str| {
                let cause = format!(
                    "the table has a column for each sensor, but {} {complaint}",
                    quote(&column.title)
                );
                TableError::at(table.shape.line(), cause)
            };
            let Some(id) = index.find_name(sensor_in_title(column), &error)? else { continue };
            if let Some(first) = seen.insert(id, column) {
                let error = error(&format!("names the same one as {}", quote(&first.title)));
                return Err(error.suggest("ignore one", &format!("_ = {}", column.title)));
            }
            found.push((column, id));
        }
        Ok(Self::Wide(found))
    }

    /// The columns that tell whose a row is.
    pub fn columns(&self) -> Vec<&'t Column> {
        match self {
            Self::ByPosition(position) => position.columns().collect(),
            Self::BySensor(id) => vec![id],
            Self::Wide(_) | Self::Single => Vec::new(),
        }
    }
}

/// Numbers the sites in the order in which the file first has them.
#[derive(Default)]
pub struct Sites {
    pub positions: Vec<[f64; 3]>,
    by_position: HashMap<[u64; 3], u32>,
    pub by_sensor: HashMap<usize, u32>,
}

impl Sites {
    pub fn at(&mut self, position: [f64; 3]) -> u32 {
        *self.by_position.entry(position.map(f64::to_bits)).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }

    pub fn of_sensor(&mut self, id: usize, index: &SensorIndex) -> u32 {
        *self.by_sensor.entry(id).or_insert_with(|| {
            self.positions.push(index.sensors.position(id));
            self.positions.len() as u32 - 1
        })
    }
}

/// `loft` of `loft (°C)`.
fn sensor_in_title(column: &Column) -> &str {
    let unit = column.title.find('(').or(column.title.find(" ["));
    column.title[..unit.unwrap_or(column.title.len())].trim_end()
}

/// `entry_id`, `MoteNo`, `record`: a title of something that is counted, not measured.
pub fn is_counter(column: &Column) -> bool {
    let title = letters_and_digits(&column.title);
    let mut words = column.title.rsplit([' ', '_', '-', '.']).filter(|word| !word.is_empty());
    let is_last_word = |word: &str| {
        ["id", "no", "nr", "number", "record", "stn"].contains(&word.to_lowercase().as_str())
    };
    words.next().is_some_and(is_last_word)
        || title == "seq"
        || ["ID", "Id", "No"].iter().any(|end| column.title.ends_with(end))
}

/// Whether a column that could be the id only numbers the rows of a series, past the last sensor.
fn numbers_rows(table: &Table, column: &Column, index: &SensorIndex) -> Result<bool> {
    let is_timed = Role::OF_TIME.iter().any(|&role| table.column(role).is_some());
    let may_be_id = column.role == Id
        && ["id", "name", "node", "mote", "sensor", "device", "station"]
            .iter()
            .any(|it| letters_and_digits(&column.title).contains(it));
    if !is_timed || column.is_named || may_be_id || table.source.options.skip_unknown {
        return Ok(false);
    }
    let (mut counts, mut last, mut passes_sensors) = (true, None, false);
    let rows = table.each_row(|row: &Row| {
        let number = whole_number(row.text(column));
        counts &= number.is_some() && last.is_none_or(|last: u64| last.checked_add(1) == number);
        passes_sensors = passes_sensors || (counts && !index.knows(row.text(column)));
        last = number;
        Ok(())
    })?;
    Ok(counts && rows > 1 && (passes_sensors || column.role != Id))
}

/// One logger's series may give the logger's name, for which `unknown = skip` would be no help.
fn refuse_foreign_logger(table: &Table, id: &Column, index: &SensorIndex) -> Result<()> {
    let is_foreign =
        |row: &Row| !index.knows(row.text(id)) && index.most_like(row.text(id)).is_none();
    let is_timed = Role::OF_TIME.iter().any(|&role| table.column(role).is_some());
    if !is_timed || id.is_named || !table.first_row(is_foreign)? {
        return Ok(());
    }
    let (mut first, mut is_alone) = (None, true);
    table.each_row(|row| {
        is_alone &= first.get_or_insert_with(|| row.text(id).to_owned()) == row.text(id);
        Ok(())
    })?;
    if !is_alone {
        return Ok(());
    }
    let error = table.error_in_row(0, id, "names no sensor");
    Err(error
        .suggest("to have its series everywhere, ignore that column", &format!("_ = {}", id.title)))
}

/// The rows of several sensors, under a title that is not known, must not pass for one series.
fn refuse_unknown_id(table: &Table, index: &SensorIndex) -> Result<()> {
    for column in table.columns.iter().filter(|column| column.role == Role::Value) {
        let names_sensor = |row: &Row| {
            let cell = row.text(column);
            (is_counter(column) || !looks_numeric(cell)) && !cell.is_empty() && index.knows(cell)
        };
        if table.first_row(names_sensor)? && !numbers_rows(table, column, index)? {
            let title = &column.title;
            let cause = format!("no column is the id, but {} seems to name sensors", quote(title));
            let error = TableError::at(table.shape.line(), cause);
            return Err(error.suggest("say so, or ignore it with _", &format!("id = {title}")));
        }
    }
    Ok(())
}
