//! `links = csv[...]`: a row a measured link, one way.

use super::cell::lookup::{SensorIndex, SensorLookup};
use super::error::{Result, TableError};
use super::reader::column::Kind;
use super::reader::role::Role::{Chance, From, Loss, To};
use super::reader::{Quantity, Row, Table};
use super::{Context, Input};

const LINKS: Kind = Kind {
    roles: &[From, To, Chance, Loss],
    needs: &[&[From, To]],
    unnamed: &["from to", "from to chance"],
    example: "from to _ chance",
};

/// What a radio needs to know of each link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkMeasure {
    Chance,
    /// The radio can work out a chance from a gain.
    ChanceOrGain,
}

/// The measured links of a network.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkTable {
    /// By sender and then receiver: each pair at most once, and none from a sensor to itself.
    links: Vec<Link>,
}

impl LinkTable {
    /// By sender and then receiver.
    pub fn all(&self) -> &[Link] {
        &self.links
    }

    /// The links from one sensor, by receiver.
    pub fn sent_by(&self, sender: u32) -> &[Link] {
        let links = &self.links[self.links.partition_point(|link| link.from < sender)..];
        &links[..links.partition_point(|link| link.from == sender)]
    }

    /// Whether the chance of any link changes with time. This looks at every link.
    pub fn changes(&self) -> bool {
        self.links.iter().any(|link| !link.changes.is_empty())
    }
}

/// One direction between two sensors.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub from: u32,
    pub to: u32,
    /// The chance of delivery when the run starts; 1 if the file gives none.
    pub chance: f64,
    /// In dB.
    pub gain: Option<f64>,
    /// Each later chance, after the millisecond from which it holds. In order of time.
    changes: Box<[(f64, f64)]>,
}

impl Link {
    /// The chance that a message which is sent at this time is delivered.
    #[inline]
    pub fn chance_at(&self, milliseconds: u64) -> f64 {
        let past = self.changes.partition_point(|&(time, _)| time <= milliseconds as f64);
        self.changes[..past].last().map_or(self.chance, |&(_, chance)| chance)
    }
}

/// Reads measured links.
pub fn read_links(
    input: Input,
    _context: &mut Context,
    sensors: &dyn SensorLookup,
    _needed: LinkMeasure,
) -> Result<LinkTable> {
    input.read(|source| {
        let table = Table::open(source, &LINKS)?;
        let (from, to, chance) = (table.needed(From)?, table.needed(To)?, chance_column(&table)?);
        let index = SensorIndex::new(sensors, 0..sensors.count(), source.options.skip_unknown);
        let mut links = Vec::new();
        table.each_row(|row| {
            if let (Some(from), Some(to)) = (index.find(row, from)?, index.find(row, to)?)
                && from != to
            {
                let chance = chance.map_or(Ok(1.0), |chance| read_chance(row, chance))?;
                links.push((
                    Link {
                        from: from as u32,
                        to: to as u32,
                        chance,
                        gain: None,
                        changes: Box::default(),
                    },
                    row.line,
                ));
            }
            Ok(())
        })?;
        links.sort_unstable_by_key(|(link, line)| (link.from, link.to, *line));
        refuse_conflicts(&links, sensors)?;
        links.dedup_by_key(|(link, _)| (link.from, link.to));
        Ok(LinkTable { links: links.into_iter().map(|(link, _)| link).collect() })
    })
}

/// `None` for a bare list of pairs. With more columns, one of them may be the chance under a
/// name that is not known here, so taking every link as perfect would be a guess.
fn chance_column<'t>(table: &'t Table) -> Result<Option<Quantity<'t>>> {
    let role = if table.column(Chance).is_some() { Chance } else { Loss };
    let column = table.quantity(role)?;
    let is_bare = table.shape.width == 2 || !table.source.options.in_order.is_empty();
    if column.is_some() || is_bare { Ok(column) } else { Err(table.lacks("chance of delivery")) }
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

fn refuse_conflicts(sorted: &[(Link, usize)], sensors: &dyn SensorLookup) -> Result<()> {
    for [(first, first_line), (link, line)] in sorted.array_windows() {
        if (first.from, first.to) == (link.from, link.to) && first.chance != link.chance {
            let [from, to] = [link.from, link.to].map(|id| sensors.name(id as usize));
            let cause =
                format!("the link from `{from}` to `{to}` has another chance on line {first_line}");
            return Err(TableError::at(*line, cause).help("keep one row for each link"));
        }
    }
    Ok(())
}
