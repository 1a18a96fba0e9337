//! Reads the table of a field.

use foldhash::HashMap;

use super::sites::{Arrangement, Sites, is_counter};
use super::{FieldTable, Measure, Sample};
use crate::input::table::cell::number::{is_missing, looks_numeric};
use crate::input::table::context::Context;
use crate::input::table::error::{Result, TableError, count, quote};
use crate::input::table::reader::{Column, Kind, Row, Table};
use crate::input::table::role::Role::{
    Date, Day, DayOfYear, Hour, Id, Latitude, Longitude, Minute, Month, Second, Time, Value, X, Y,
    Year, Z,
};
use crate::input::table::source::Input;
use crate::input::table::subject::sensor::{SensorIndex, SensorLookup};
use crate::input::table::subject::time::Times;

const FIELD: Kind = Kind {
    name: "field",
    roles: &[
        Id, X, Y, Z, Latitude, Longitude, Time, Date, Year, Month, Day, DayOfYear, Hour, Minute,
        Second, Value,
    ],
    needs: &[&[X, Y], &[Latitude, Longitude], &[Id], &[Time]],
    unnamed: &[],
    example: "time x y _ value",
};

/// Reads a field.
pub fn read_field(
    input: Input,
    context: &mut Context,
    sensors: &dyn SensorLookup,
) -> Result<FieldTable> {
    input.read(&[], &mut context.summaries, |source| {
        let mut table = Table::open_incomplete(source, &FIELD)?;
        take_height_as_measure(&mut table)?;
        let index = SensorIndex::new(sensors, 0..sensors.count(), source.options.skip_unknown);
        let mut columns = numeric_columns(&table)?;
        let arrangement = Arrangement::of(&table, &columns, &index)?;
        match &arrangement {
            Arrangement::Wide(titled) => {
                columns = titled.iter().map(|&(column, _)| column).collect()
            }
            Arrangement::Single => columns.retain(|column| column.is_named || !is_counter(column)),
            _ => {}
        }
        if columns.is_empty() {
            return Err(table.lacks("measured values"));
        }
        // Dates under some other title may be mere notes, if no place has two values.
        let (times, doubt) = match Times::find(&table, &arrangement.columns()) {
            Err(error) if !has_titled_time(&table) => (None, Some(error)),
            times => (times?, None),
        };
        let mut sites = Sites::default();
        let (mut measures, rows) =
            samples(&table, &columns, &arrangement, times.as_ref(), &index, &mut sites)?;
        if let Arrangement::ByPosition(position) = &arrangement {
            position.to_metres(&mut sites.positions, &mut context.map)?;
        }
        for (samples, column) in measures.iter_mut().zip(&columns) {
            samples.sort_by(|a, b| a.site.cmp(&b.site).then(a.time.total_cmp(&b.time)));
            refuse_rivals(&table, column, samples, &arrangement, times.is_some())
                .map_err(|error| doubt.clone().unwrap_or(error))?;
        }
        let (shown, places) = match arrangement {
            Arrangement::Wide(_) => {
                (&[][..], format!("a column for each of {}", count(columns.len(), "sensor")))
            }
            Arrangement::Single => (&columns[..], "the same everywhere".to_owned()),
            _ => (&columns[..], count(sites.positions.len(), "place")),
        };
        let shown = arrangement.columns().into_iter().chain(shown.iter().copied());
        let summary = table.summary(
            shown,
            rows,
            [places].into_iter().chain(times.as_ref().map(Times::summary)),
        );
        let measures =
            measures.into_iter().map(|samples| Measure::new(samples, &sites.positions)).collect();
        Ok((FieldTable { measures, site_of_sensor: sites.by_sensor }, summary))
    })
}

/// The samples of each measure, and the number of rows.
fn samples(
    table: &Table,
    columns: &[&Column],
    arrangement: &Arrangement,
    times: Option<&Times>,
    index: &SensorIndex,
    sites: &mut Sites,
) -> Result<(Vec<Vec<Sample>>, usize)> {
    let of_columns: Vec<u32> = match arrangement {
        Arrangement::Wide(titled) => {
            titled.iter().map(|&(_, id)| sites.of_sensor(id, index)).collect()
        }
        _ => Vec::new(),
    };
    let mut by_index: Vec<_> = columns.iter().copied().enumerate().collect();
    by_index.sort_by_key(|(_, column)| column.index);
    let mut measures = vec![Vec::new(); if of_columns.is_empty() { columns.len() } else { 1 }];
    let rows = table.each_row(|row| {
        let present = by_index.iter().take_while(|(_, column)| column.index < row.width());
        let mut filled = present.filter(|(_, column)| !is_missing(row.text(column))).peekable();
        let site = match arrangement {
            Arrangement::ByPosition(position) => sites.at(position.read(row)?),
            Arrangement::BySensor(id) if row.text(id).is_empty() && filled.peek().is_none() => {
                return Ok(());
            }
            Arrangement::BySensor(id) => match index.find(row, id)? {
                Some(id) => sites.of_sensor(id, index),
                None => return Ok(()),
            },
            Arrangement::Single => sites.at([0.0; 3]),
            Arrangement::Wide(_) => 0,
        };
        let (line, time) = (row.line as u32, times.map_or(0.0, |times| times.of(row)));
        for &(place, column) in filled {
            let (measure, site) = of_columns.get(place).map_or((place, site), |&site| (0, site));
            measures[measure].push(Sample { site, line, time, value: row.number(column)? });
        }
        Ok(())
    })?;
    Ok((measures, rows))
}

/// Two values for one place show that some column was not understood: the time, or in what seems
/// one logger's series, the place. A clock that is set back makes a few such pairs.
fn refuse_rivals(
    table: &Table,
    column: &Column,
    sorted: &[Sample],
    arrangement: &Arrangement,
    is_timed: bool,
) -> Result<()> {
    let title = quote(&column.title);
    if sorted.is_empty() {
        return Err(TableError::new(format!("column {title} has no values")));
    }
    let are_rivals =
        |[a, b]: &&[Sample; 2]| (a.site, a.time) == (b.site, b.time) && a.value != b.value;
    let rivals = || sorted.array_windows().filter(are_rivals);
    let Some([first, second]) = rivals().next() else { return Ok(()) };
    let error = |what: &str, lacking: &str| {
        let place = table.place(first.line as usize);
        let cause = format!("{place} has another {what}, and no column is the {lacking}");
        TableError::at(second.line as usize, cause)
    };
    match arrangement {
        Arrangement::Wide(_) if !is_timed => {
            Err(FIELD.ask_for_names(error("value for this sensor", "time")))
        }
        _ if !is_timed => {
            Err(FIELD.ask_for_names(error(&format!("{title} for this place"), "time")))
        }
        Arrangement::Single if !column.is_named && rivals().count() * 10 > sorted.len() => {
            let error = error(&format!("{title} for this time"), "id or the position");
            Err(error.suggest(
                "name that column, or else the measures of the one series",
                &format!("value = {}", column.title),
            ))
        }
        _ => Ok(()),
    }
}

fn has_titled_time(table: &Table) -> bool {
    let is_titled = |it: &&Column| {
        it.is_named || [Time, Date].iter().any(|role| role.recognise(&it.title).is_some())
    };
    [Time, Date].iter().filter_map(|&role| table.column(role)).any(|column| is_titled(&column))
}

/// The columns that the user named as measures, or else every spare one with a number in it.
fn numeric_columns<'t>(table: &'t Table) -> Result<Vec<&'t Column>> {
    let mut columns: Vec<_> = table.columns.iter().filter(|column| column.role == Value).collect();
    if columns.iter().all(|column| column.is_named) {
        return Ok(columns);
    }
    columns.sort_by_key(|column| column.index);
    let mut has_number = vec![false; columns.len()];
    table.each_row(|row| {
        let present = columns.iter().take_while(|column| column.index < row.width());
        for (column, has_number) in present.zip(&mut has_number) {
            *has_number = *has_number || looks_numeric(row.text(column));
        }
        Ok(())
    })?;
    Ok(columns
        .into_iter()
        .zip(has_number)
        .filter_map(|(column, has)| has.then_some(column))
        .collect())
}

/// With no position, a `height` is measured, as that of a river is. Under its other names it may
/// be that of a station, if it never changes and something else is measured.
fn take_height_as_measure(table: &mut Table) -> Result<()> {
    let has_both = |one, other| table.column(one).is_some() && table.column(other).is_some();
    let Some(place) = table.columns.iter().position(|column| column.role == Z) else {
        return Ok(());
    };
    let is_chosen = table.columns.iter().any(|it| it.is_named && [Z, Value].contains(&it.role));
    if has_both(X, Y) || has_both(Latitude, Longitude) || is_chosen {
        return Ok(());
    }
    let height = &table.columns[place];
    let mut is_measure =
        height.title.to_lowercase().contains("height") || numeric_columns(table)?.is_empty();
    let mut firsts: HashMap<String, String> = HashMap::default();
    table.each_row(|row: &Row| {
        let (id, cell) = (table.column(Id).map_or("", |id| row.text(id)), row.text(height));
        if !is_measure && !is_missing(cell) {
            is_measure = firsts.entry(id.to_owned()).or_insert_with(|| cell.to_owned()) != cell;
        }
        Ok(())
    })?;
    if is_measure {
        table.columns[place].role = Value;
    }
    Ok(())
}
