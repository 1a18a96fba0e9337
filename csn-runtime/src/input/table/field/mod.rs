//! `field = csv[...]`: measurements at points or at sensors, maybe over time.

mod nearest;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::cell::lookup::{SensorIndex, SensorLookup};
use super::cell::number::{is_missing, looks_numeric};
use super::cell::position::PositionColumns;
use super::cell::time::TimeColumns;
use super::error::{Result, TableError, quote};
use super::reader::column::{Column, Kind};
use super::reader::role::Role::{Date, Id, Latitude, Longitude, Time, Value, X, Y, Z};
use super::reader::{Row, Table};
use super::{Context, Input};
use nearest::Nearest;

const FIELD: Kind = Kind {
    roles: &[Id, X, Y, Z, Latitude, Longitude, Time, Date, Value],
    needs: &[&[X, Y], &[Latitude, Longitude], &[Id]],
    unnamed: &[],
    example: "time x y _ value",
};

/// A measured field. A site is a point or a sensor that the file has rows for.
#[derive(Debug)]
pub struct FieldTable {
    measures: Vec<Measure>,
    /// Empty for a file of positions.
    site_of_sensor: HashMap<usize, u32>,
}

/// One column of measurements, without its empty cells.
#[derive(Debug)]
struct Measure {
    /// By site, then by time.
    samples: Vec<Sample>,
    /// The sites that have any, in order, and where the samples of each begin.
    sites: Vec<(u32, usize)>,
    nearest: Nearest,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    site: u32,
    line: u32,
    time: f64,
    value: f64,
}

/// Reads a field.
pub fn read_field(
    input: Input,
    context: &mut Context,
    sensors: &dyn SensorLookup,
) -> Result<FieldTable> {
    input.read(|source| {
        let table = Table::open(source, &FIELD)?;
        let mut sites = Sites::new(&table, sensors)?;
        let time = TimeColumns::find(&table)?;
        let mut columns: Vec<_> = measure_columns(&table)?.into_iter().zip(0..).collect();
        columns.sort_by_key(|(column, _)| column.index);
        let mut samples = vec![Vec::new(); columns.len()];
        table.each_row(|row| {
            let Some(site) = sites.of(row)? else { return Ok(()) };
            let time = time.as_ref().map_or(Ok(0.0), |time| time.read(row))?;
            for &(column, place) in columns.iter().take_while(|(c, _)| c.index < row.width()) {
                if !is_missing(row.text(column)) {
                    let value = row.number(column)?;
                    samples[place].push(Sample { site, line: row.line as u32, time, value });
                }
            }
            Ok(())
        })?;
        if let SiteColumns::Position(position) = &sites.columns {
            position.to_metres(&mut sites.positions, &mut context.projection);
        }
        columns.sort_by_key(|&(_, place)| place);
        let measures = columns.iter().zip(samples).map(|((column, _), samples)| {
            Measure::new(column, samples, &sites.positions, time.is_some())
        });
        Ok(FieldTable {
            measures: measures.collect::<Result<_>>()?,
            site_of_sensor: sites.by_sensor,
        })
    })
}

impl FieldTable {
    /// Whether any site has different values at different times.
    pub fn changes(&self) -> bool {
        let mut pairs = self.measures.iter().flat_map(|measure| measure.samples.windows(2));
        pairs.any(|pair| pair[0].site == pair[1].site && pair[0].value != pair[1].value)
    }

    /// For each measure, the latest value of the sensor's own rows, or else of the nearest site
    /// (of several, the first in the file). A site's first value also holds before its time.
    pub fn measure(
        &self,
        sensor: Option<usize>,
        position: [f64; 3],
        time_ms: u64,
    ) -> SmallVec<[f64; 4]> {
        let site = sensor.and_then(|id| self.site_of_sensor.get(&id).copied());
        self.measures.iter().map(|measure| measure.at(site, position, time_ms as f64)).collect()
    }
}

impl Measure {
    fn new(
        column: &Column,
        mut samples: Vec<Sample>,
        positions: &[[f64; 3]],
        is_timed: bool,
    ) -> Result<Self> {
        if samples.is_empty() {
            return Err(TableError::new(format!("column {} has no values", quote(&column.title))));
        }
        samples.sort_by(|a, b| a.site.cmp(&b.site).then(a.time.total_cmp(&b.time)));
        let disagree = |[a, b]: &&[Sample; 2]| a.site == b.site && a.value != b.value;
        if !is_timed && let Some([first, second]) = samples.array_windows().find(disagree) {
            let (title, line) = (quote(&column.title), first.line);
            let cause = format!(
                "line {line} has another {title} for this place, and no column is the time"
            );
            return Err(FIELD.ask_for_names(TableError::at(second.line as usize, cause)));
        }
        let mut sites: Vec<_> = samples.iter().map(|sample| sample.site).zip(0..).collect();
        sites.dedup_by_key(|(site, _)| *site);
        sites.shrink_to_fit();
        let nearest = Nearest::new(sites.iter().map(|&(site, _)| positions[site as usize]));
        Ok(Self { samples, sites, nearest })
    }

    fn at(&self, own_site: Option<u32>, position: [f64; 3], time: f64) -> f64 {
        let own =
            own_site.and_then(|own| self.sites.binary_search_by_key(&own, |site| site.0).ok());
        let index = own.unwrap_or_else(|| self.nearest.find(position));
        let end = self.sites.get(index + 1).map_or(self.samples.len(), |&(_, start)| start);
        let series = &self.samples[self.sites[index].1..end];
        series[series.partition_point(|sample| sample.time <= time).saturating_sub(1)].value
    }
}

/// The columns that the user named as measures, or else every spare one with a number in it.
fn measure_columns<'t>(table: &'t Table) -> Result<Vec<&'t Column>> {
    let mut columns: Vec<_> = table.columns.iter().filter(|column| column.role == Value).collect();
    if columns.iter().any(|column| column.is_tentative) {
        let mut has_number = vec![false; columns.len()];
        table.each_row(|row| {
            let present = columns.iter().take_while(|column| column.index < row.width());
            for (column, has_number) in present.zip(&mut has_number) {
                *has_number = *has_number || looks_numeric(row.text(column));
            }
            Ok(())
        })?;
        columns =
            columns.into_iter().zip(has_number).filter_map(|(c, has)| has.then_some(c)).collect();
    }
    if columns.is_empty() { Err(table.lacks("measured values")) } else { Ok(columns) }
}

/// Numbers the sites in the order in which the file first has them.
struct Sites<'t> {
    columns: SiteColumns<'t>,
    positions: Vec<[f64; 3]>,
    by_position: HashMap<[u64; 3], u32>,
    by_sensor: HashMap<usize, u32>,
}

enum SiteColumns<'t> {
    Position(PositionColumns<'t>),
    Sensor(&'t Column, Box<SensorIndex<'t>>),
}

impl<'t> Sites<'t> {
    /// Beside a position, an id is a station's and need be no sensor's.
    fn new(table: &'t Table, sensors: &'t dyn SensorLookup) -> Result<Self> {
        let columns = match PositionColumns::find(table)? {
            Some(position) => SiteColumns::Position(position),
            None => {
                let skip_unknown = table.source.options.skip_unknown;
                let index = SensorIndex::new(sensors, 0..sensors.count(), skip_unknown);
                SiteColumns::Sensor(table.needed(Id)?, Box::new(index))
            }
        };
        let (by_position, by_sensor) = Default::default();
        Ok(Self { columns, positions: Vec::new(), by_position, by_sensor })
    }

    fn of(&mut self, row: &Row) -> Result<Option<u32>> {
        let next = self.positions.len() as u32;
        let (site, position) = match &self.columns {
            SiteColumns::Position(columns) => {
                let position = columns.read(row)?;
                (*self.by_position.entry(position.map(f64::to_bits)).or_insert(next), position)
            }
            SiteColumns::Sensor(column, index) => {
                let Some(id) = index.find(row, column)? else { return Ok(None) };
                (*self.by_sensor.entry(id).or_insert(next), index.sensors.position(id))
            }
        };
        if site == next {
            self.positions.push(position);
        }
        Ok(Some(site))
    }
}
