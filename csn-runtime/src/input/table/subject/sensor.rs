//! Finds the sensor that a cell names.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use crate::input::table::cell::number::whole_number;
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::options::Options;
use crate::input::table::reader::{Column, Row};

/// What the readers need to know of a network's sensors.
pub trait SensorLookup {
    fn count(&self) -> usize;
    /// `sink`, `node[3]` or `room[hall]`.
    fn name(&self, id: usize) -> String;
    /// The id cell of the sensor's row in its layout file.
    fn key(&self, id: usize) -> Option<&str>;
    /// Where the sensor starts.
    fn position(&self, id: usize) -> [f64; 3];
}

/// The sensors of the network, or of one group, under each name that a table may use.
pub struct SensorIndex<'s> {
    pub sensors: &'s dyn SensorLookup,
    ids: Range<usize>,
    skip_unknown: bool,
    by_key: HashMap<&'s str, Match>,
    by_number: HashMap<u64, Match>,
    /// Built only for a table that needs it.
    by_name: OnceCell<HashMap<String, Match>>,
}

#[derive(Clone, Copy)]
enum Match {
    One(usize),
    Several(usize, usize),
}

impl<'s> SensorIndex<'s> {
    pub fn new(sensors: &'s dyn SensorLookup, ids: Range<usize>, skip_unknown: bool) -> Self {
        let keys = || ids.clone().filter_map(|id| Some((sensors.key(id)?, id)));
        let by_key = index(keys());
        let by_number = index(keys().filter_map(|(key, id)| Some((whole_number(key)?, id))));
        Self { sensors, ids, skip_unknown, by_key, by_number, by_name: OnceCell::new() }
    }

    /// The id of the sensor in the cell; `None` if there is none and the user allows that.
    pub fn find(&self, row: &Row, column: &Column) -> Result<Option<usize>> {
        if self.skip_unknown && row.text(column).is_empty() {
            return Ok(None);
        }
        self.find_name(row.filled(column)?, &|complaint| row.error(column, complaint))
    }

    /// `error` puts a complaint about the name in its place.
    pub fn find_name(
        &self,
        name: &str,
        error: &dyn Fn(&str) -> TableError,
    ) -> Result<Option<usize>> {
        match self.search(name) {
            Some(Match::One(id)) => Ok(Some(id)),
            Some(Match::Several(first, second)) => {
                let [first, second] = [first, second].map(|id| self.sensors.name(id));
                let error = error(&format!("could be `{first}` or `{second}`"));
                Err(error.help("write the sensor's whole name"))
            }
            None if self.skip_unknown => Ok(None),
            None => Err(self.explain_unknown(name, error("names no sensor"))),
        }
    }

    pub fn knows(&self, name: &str) -> bool {
        self.search(name).is_some()
    }

    /// A number counts the sensors only if no layout numbers them in its own way: a file that
    /// counts from 0 must not half fit a layout that counts from 1.
    fn search(&self, cell: &str) -> Option<Match> {
        if let Some(&found) = self.by_key.get(cell) {
            return Some(found);
        }
        match whole_number(cell) {
            Some(number) if self.by_number.is_empty() => {
                self.ids.clone().nth(usize::try_from(number).ok()?).map(Match::One)
            }
            Some(number) => self.by_number.get(&number).copied(),
            None => {
                let names = || index(self.ids.clone().map(|id| (self.sensors.name(id), id)));
                self.by_name.get_or_init(names).get(cell).copied()
            }
        }
    }

    fn explain_unknown(&self, name: &str, error: TableError) -> TableError {
        let known = match (self.most_like(name), self.ids.clone().last()) {
            (Some(like), _) => format!("did you mean {}? If not,", quote(&like)),
            (None, Some(last)) => {
                let [first, last] = [self.ids.start, last].map(|id| self.sensors.name(id));
                format!("the {} sensors go from `{first}` to `{last}`, and", self.ids.len())
            }
            (None, None) => "there are no sensors, and".to_owned(),
        };
        error.suggest(&format!("{known} rows about others can be left out"), "unknown = skip")
    }

    /// The id or name that a slip of the hand would turn into `name`. Numbers are all alike.
    pub fn most_like(&self, name: &str) -> Option<String> {
        let name = name.to_lowercase();
        if whole_number(&name).is_some() || name.len() > 100 {
            return None;
        }
        let names = self.ids.clone().map(|id| self.sensors.name(id));
        let keys = self.ids.clone().filter_map(|id| Some(self.sensors.key(id)?.to_owned()));
        let slips = name.chars().count().div_ceil(4);
        let alike = keys.chain(names).filter(|known| known.len().abs_diff(name.len()) <= slips * 4);
        let scored = alike.map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known));
        let (distance, known) = scored.min_by_key(|(distance, _)| *distance)?;
        (distance <= slips && distance < name.len()).then_some(known)
    }
}

/// For a trace that counts the nodes of a group from 0. A node beyond it is an error, unless the user
/// allows that.
pub fn is_in_group(
    node: usize,
    group: &Range<usize>,
    options: &Options,
    line: usize,
) -> Result<bool> {
    let count = group.len();
    if node < count || options.skip_unknown {
        return Ok(node < count);
    }
    let cause = format!("there is no node {node} in a group of {count}, counted from 0");
    Err(TableError::at(line, cause)
        .suggest("add sensors, or leave such nodes out", "unknown = skip"))
}

fn index<K: Hash + Eq>(entries: impl Iterator<Item = (K, usize)>) -> HashMap<K, Match> {
    let mut index = HashMap::new();
    for (key, id) in entries {
        match index.entry(key) {
            Entry::Vacant(entry) => _ = entry.insert(Match::One(id)),
            Entry::Occupied(mut entry) => {
                let (Match::One(first) | Match::Several(first, _)) = *entry.get();
                entry.insert(Match::Several(first, id));
            }
        }
    }
    index
}
