//! Tables such as `("cost", n)` in their commonest form: a few ints, each with a number or a bool.
//!
//! One of these is three lines of memory, found in one step, and searched with no branch.

use crate::engine::prefetch::prefetch;
use crate::language::value::{Value, Word};
use arrayvec::ArrayVec;

const ROWS: usize = 16;

/// The first so many names that are used get small tables.
const MOST_NAMES: usize = 8;

const VACANT: i32 = i32::MIN;

pub struct SmallTables {
    names: Vec<Name>,
    tables: Vec<SmallTable>,
    vacant: Vec<u32>,
    sensors: usize,
}

struct Name {
    value: Value,
    /// That of its text. A name is nearly always the very string that was first used.
    address: usize,
    /// For each sensor, a place among the tables plus one, or 0.
    places: Vec<u32>,
}

#[derive(Clone)]
#[repr(C, align(64))]
pub struct SmallTable {
    rows: [i32; ROWS],
    words: [Word; ROWS],
}

impl SmallTables {
    pub fn new(sensors: usize) -> Self {
        Self { names: Vec::new(), tables: Vec::new(), vacant: Vec::new(), sensors }
    }

    #[inline(always)]
    fn number(&self, name: &Value) -> Option<usize> {
        let address = name.as_str()?.as_ptr().addr();
        let identical = self.names.iter().position(|known| known.address == address);
        identical.or_else(|| self.number_of_equal(name))
    }

    #[inline(never)]
    fn number_of_equal(&self, name: &Value) -> Option<usize> {
        self.names.iter().position(|known| known.value == *name)
    }

    #[inline(always)]
    fn place(&self, sensor: usize, name: &Value) -> Option<usize> {
        Some((self.names[self.number(name)?].places[sensor] as usize).wrapping_sub(1))
    }

    #[inline(always)]
    pub fn get(&self, sensor: usize, name: &Value) -> Option<&SmallTable> {
        self.tables.get(self.place(sensor, name)?)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, sensor: usize, name: &Value) -> Option<&mut SmallTable> {
        let place = self.place(sensor, name)?;
        self.tables.get_mut(place)
    }

    /// Starts a table that the sensor does not have, if it can be a small one.
    pub fn start(&mut self, sensor: usize, name: &Value, row: &Value, value: &Value) -> bool {
        let mut table = SmallTable { rows: [VACANT; ROWS], words: [Word::ABSENT; ROWS] };
        let Some(text) = name.as_str().filter(|_| table.add(row, value)) else { return false };
        if self.number(name).is_none() && self.names.len() < MOST_NAMES {
            let (address, places) = (text.as_ptr().addr(), vec![0; self.sensors]);
            self.names.push(Name { value: name.clone(), address, places });
        }
        let Some(number) = self.number(name) else { return false };
        let place = self.vacant.pop().unwrap_or(self.tables.len() as u32);
        match self.tables.get_mut(place as usize) {
            Some(vacant) => *vacant = table,
            None => self.tables.push(table),
        }
        self.names[number].places[sensor] = place + 1;
        true
    }

    pub fn take(&mut self, sensor: usize, name: &Value) -> Option<SmallTable> {
        self.take_numbered(sensor, self.number(name)?)
    }

    fn take_numbered(&mut self, sensor: usize, number: usize) -> Option<SmallTable> {
        let place = std::mem::take(&mut self.names[number].places[sensor]).checked_sub(1)?;
        self.vacant.push(place);
        Some(self.tables[place as usize].clone())
    }

    /// Drops a sensor's tables, and returns how many rows they had.
    pub fn clear(&mut self, sensor: usize) -> usize {
        let tables = (0..self.names.len()).filter_map(|number| self.take_numbered(sensor, number));
        tables.map(|table| table.iter().count()).sum()
    }
}

impl SmallTable {
    #[inline(always)]
    fn place_of(&self, row: i32) -> Option<usize> {
        // A bit for each row, which the processor finds four at a time.
        let mut found = 0_u16;
        for (place, known) in self.rows.iter().enumerate() {
            found |= u16::from(*known == row) << place;
        }
        (found != 0).then_some(found.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn find(&self, row: &Value) -> Option<usize> {
        prefetch(&self.words, 0);
        match small(row) {
            Some(row) => self.place_of(row),
            None => self.find_equal(row),
        }
    }

    /// A float may equal an int.
    #[cold]
    fn find_equal(&self, row: &Value) -> Option<usize> {
        self.rows.iter().position(|known| *known != VACANT && Value::from(*known) == *row)
    }

    #[inline(always)]
    pub fn get(&self, row: &Value) -> Option<Value> {
        self.words.get(self.find(row)?)?.value()
    }

    /// Returns whether the row is there, and the value fits.
    #[inline(always)]
    pub fn replace(&mut self, row: &Value, value: &Value) -> bool {
        let (Some(place), Some(word)) = (self.find(row), Word::of(value)) else { return false };
        self.words[place] = word;
        true
    }

    /// The row must be new. Returns whether it and its value fit.
    pub fn add(&mut self, row: &Value, value: &Value) -> bool {
        let fit =
            self.rows.iter().position(|row| *row == VACANT).zip(small(row)).zip(Word::of(value));
        fit.map(|((place, row), word)| (self.rows[place], self.words[place]) = (row, word))
            .is_some()
    }

    /// Returns whether the row was there.
    pub fn remove(&mut self, row: &Value) -> bool {
        let place = self.find(row);
        place.map(|at| (self.rows[at], self.words[at]) = (VACANT, Word::ABSENT)).is_some()
    }

    /// Bare ints are much quicker to sort than values.
    pub fn sorted_rows(&self) -> Vec<Value> {
        let mut rows: ArrayVec<i32, ROWS> = self.rows.into();
        rows.retain(|row| *row != VACANT);
        rows.sort_unstable();
        rows.iter().map(|row| (*row).into()).collect()
    }

    /// The rows and their values, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        let rows = self.rows.iter().zip(&self.words);
        rows.filter_map(|(row, word)| Some(((*row).into(), word.value()?)))
    }
}

#[inline(always)]
fn small(row: &Value) -> Option<i32> {
    i32::try_from(row.as_int()?).ok().filter(|row| *row != VACANT)
}
