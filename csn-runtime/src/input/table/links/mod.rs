//! `links = csv[...]`: a row a measured link, one way, maybe at a time and on a channel.

mod link;
mod merge;

pub use link::{Link, LinkTable};

use foldhash::HashMap;

use super::cell::number::looks_numeric;
use super::context::Context;
use super::error::{Result, TableError, count};
use super::format::Sheet;
use super::reader::{Column, Kind, Quantity, Row, Table};
use super::role::Role::{
    Chance, Channel, Date, Day, DayOfYear, From, Gain, Hour, Loss, Minute, Month, Second, Time, To,
    Year,
};
use super::source::Input;
use super::subject::sensor::{SensorIndex, SensorLookup};
use super::subject::time::Times;
use merge::Measurement;

const LINKS: Kind = Kind {
    name: "links",
    roles: &[
        From, To, Chance, Loss, Gain, Channel, Time, Date, Year, Month, Day, DayOfYear, Hour,
        Minute, Second,
    ],
    needs: &[&[From, To]],
    unnamed: &["from to", "from to chance"],
    example: "from to _ chance",
};

/// What a radio needs to know of each link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkMeasure {
    Chance,
    /// A chance, and for `rssi` the gain if the table has one.
    ChanceAndAnyGain,
    /// A physical radio works out its own chances.
    Gain,
}

/// Reads measured links.
pub fn read_links(
    input: Input,
    context: &mut Context,
    sensors: &dyn SensorLookup,
    needed: LinkMeasure,
) -> Result<LinkTable> {
    input.read(&["links", "edges"], &mut context.summaries, |source| {
        let mut table = Table::open(source, &LINKS)?;
        find_unnamed_gain(&mut table)?;
        let (from, to) = (table.needed(From)?, table.needed(To)?);
        let (chance, channel) = (chance_column(&table, needed)?, table.column(Channel));
        let gain = if needed == LinkMeasure::Chance { None } else { table.quantity(Gain)? };
        if source.options.channel.is_some() {
            table.needed(Channel)?;
        }
        // The times matter only if some link has rows that disagree.
        let times = Times::find(&table, &[from, to]);
        let timed = times.as_ref().ok().and_then(Option::as_ref);
        let index = SensorIndex::new(sensors, 0..sensors.count(), source.options.skip_unknown);
        let (mut measurements, mut channels) = (Vec::new(), Channels::default());
        let rows = table.each_row(|row| {
            // In k7, a row with no sender or receiver sums up several links.
            let is_sum = source.sheet.format == Sheet::K7
                && [from, to].iter().any(|it| row.text(it).is_empty());
            if !is_sum
                && let (Some(from), Some(to)) = (index.find(row, from)?, index.find(row, to)?)
                && from != to
                && let Some(channel) = channels.of(row, channel, source.options.channel)
            {
                measurements.push(Measurement {
                    ends: [from as u32, to as u32],
                    channel,
                    line: row.line,
                    time: timed.map_or(0.0, |times| times.of(row)),
                    chance: chance.map_or(Ok(1.0), |chance| read_chance(row, chance))?,
                    gain: gain.map(|gain| row.number(gain.column)).transpose()?,
                });
            }
            Ok(())
        })?;
        if let (Some(channel), true) = (source.options.channel, measurements.is_empty()) {
            return Err(TableError::new(format!("no link is on channel {channel}")));
        }
        let links = merge::into_links(measurements, &table, sensors)
            .map_err(|error| times.as_ref().err().cloned().unwrap_or(error))?;
        let used = [from, to]
            .into_iter()
            .chain(channel)
            .chain([chance, gain].into_iter().flatten().map(|it| it.column));
        let mean =
            (channels.0.len() > 1).then(|| format!("the mean of {} channels", channels.0.len()));
        let remarks = [Some(count(links.len(), "link")), mean, timed.map(Times::summary)];
        Ok((LinkTable { links }, table.summary(used, rows, remarks.into_iter().flatten())))
    })
}

/// Numbers the channels.
#[derive(Default)]
struct Channels(HashMap<String, u32>);

impl Channels {
    /// `None` if the user wants another. A row with no channel is about any.
    fn of(&mut self, row: &Row, column: Option<&Column>, wanted: Option<f64>) -> Option<u32> {
        let Some(name) = column.map(|column| row.text(column)) else { return Some(0) };
        if let Some(wanted) = wanted {
            return (name.is_empty() || name.parse() == Ok(wanted)).then_some(0);
        }
        let next = self.0.len() as u32;
        Some(
            self.0
                .get(name)
                .copied()
                .unwrap_or_else(|| *self.0.entry(name.to_owned()).or_insert(next)),
        )
    }
}

/// With no header, a third column that starts far below 0 is no chance.
fn find_unnamed_gain(table: &mut Table) -> Result<()> {
    let is_gain = |row: &Row| {
        let third = table.columns.get(2).filter(|column| looks_numeric(row.text(column)));
        third.is_some_and(|column| row.number(column).is_ok_and(|number| number < -1.0))
    };
    if table.is_unnamed() && table.first_row(is_gain)? {
        table.columns[2] =
            Column { role: Gain, title: Gain.name().to_owned(), ..table.columns[2].clone() };
    }
    Ok(())
}

/// `None` for a bare list of pairs. With more columns, one of them may be the chance under a
/// name that is not known here, so taking every link as perfect would be a guess.
fn chance_column<'t>(table: &'t Table, needed: LinkMeasure) -> Result<Option<Quantity<'t>>> {
    let role = if table.column(Chance).is_some() { Chance } else { Loss };
    let is_bare = table.shape.width == 2 || !table.source.options.in_order.is_empty();
    match (table.quantity(role)?, table.column(Gain), needed) {
        (_, Some(_), LinkMeasure::Gain) => Ok(None),
        (_, None, LinkMeasure::Gain) => {
            let cause = "a physical radio needs each link's gain in dB, and works out the chance \
                of delivery itself; add a column `gain`, or set `radio = ideal`";
            Err(TableError::at(table.shape.line(), cause))
        }
        (None, Some(gain), _) => {
            let cause = "the links have a gain in dB, but this radio needs a chance of delivery";
            let example = table.naming(&[(gain, "_")]);
            let example = if table.shape.header.is_some() { "from to" } else { &example };
            Err(TableError::at(table.shape.line(), cause)
                .suggest("add a column `chance`, or let every link deliver", example))
        }
        (None, None, _) if !is_bare => Err(table.lacks("chance of delivery")),
        (column, ..) => Ok(column),
    }
}

fn read_chance(row: &Row, quantity: Quantity) -> Result<f64> {
    let column = quantity.column;
    let fraction = match row.text(column).strip_suffix('%') {
        Some(percent) => row.parse(column, percent.trim_end())? / 100.0,
        None => quantity.convert(row.number(column)?),
    };
    if !(0.0..=1.0).contains(&fraction) {
        let error = row.error(column, "is not a chance from 0 to 1");
        let example = format!("from to {}(%)", column.role.name());
        let may_be_percent = (1.0..=100.0).contains(&fraction) && column.unit.is_none();
        return Err(if may_be_percent {
            error.suggest("if it is a percentage, say so", &example)
        } else {
            error
        });
    }
    Ok(if column.role == Loss { 1.0 - fraction } else { fraction })
}
