//! Finds the sensor that a cell names.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::number::whole_number;
use crate::input::table::error::{Result, TableError};
use crate::input::table::reader::Row;
use crate::input::table::reader::column::Column;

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
        match self.search(row.filled(column)?) {
            Some(Match::One(id)) => Ok(Some(id)),
            Some(Match::Several(first, second)) => {
                let [first, second] = [first, second].map(|id| self.sensors.name(id));
                let error = row.error(column, &format!("could be `{first}` or `{second}`"));
                Err(error.help("write the sensor's whole name"))
            }
            None if self.skip_unknown => Ok(None),
            None => Err(self.explain_unknown(row.error(column, "names no sensor"))),
        }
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

    fn explain_unknown(&self, error: TableError) -> TableError {
        let known = match self.ids.clone().last() {
            Some(last) => {
                let [first, last] = [self.ids.start, last].map(|id| self.sensors.name(id));
                format!("the {} sensors go from `{first}` to `{last}`", self.ids.len())
            }
            None => "there are no sensors".to_owned(),
        };
        error.suggest(&format!("{known}, and rows about others can be left out"), "unknown = skip")
    }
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
