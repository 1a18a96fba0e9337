//! All that a usual turn touches of its sensor, side by side in memory.

use super::tables::TableId;
use crate::engine::message::RowId;
use crate::engine::prefetch::prefetch;
use crate::language::value::Word;

/// For each sensor: a word for its charge, one for its table and its row, and its heap's slots.
pub struct States {
    words: Vec<i64>,
    stride: usize,
}

/// One sensor's words, less its slots.
pub struct State<'a> {
    /// In billionths.
    pub charge: &'a mut i64,
    pub table: TableId,
    /// The table if the sensor listens, and else no table's number: one comparison tests both.
    pub listening_table: TableId,
    /// The medium keeps the sensor's receivers here, and a broadcast takes them along.
    pub row: RowId,
}

/// The states, borrowed apart from the executor. In compiled code the stride is a constant.
pub struct Strided<'a> {
    words: &'a mut [i64],
    stride: usize,
}

const HEAD: usize = 2;

/// The bit beside a sensor's table that is set while its receiver is off.
const DEAF: TableId = 1 << 31;
/// Words in a line of the processor's cache.
const LINE: usize = 8;

impl States {
    pub fn with_room(sensors: usize, slots: usize) -> Self {
        Self { words: Vec::with_capacity(sensors * (HEAD + slots)), stride: HEAD + slots }
    }

    #[inline]
    pub fn push(&mut self, charge: i64) {
        self.words.extend([charge, pair(0, RowId::UNKNOWN)]);
        self.words.extend(std::iter::repeat_n(Word::ABSENT.0, self.stride - HEAD));
    }

    #[inline(always)]
    pub fn state(&mut self, sensor: usize) -> State<'_> {
        let start = sensor * self.stride;
        State::new(&mut self.words[start..start + HEAD])
    }

    #[inline(always)]
    pub fn charge(&self, sensor: usize) -> i64 {
        self.words[sensor * self.stride]
    }

    #[inline(always)]
    pub fn table(&self, sensor: usize) -> TableId {
        self.listening_table(sensor) & !DEAF
    }

    #[inline(always)]
    fn listening_table(&self, sensor: usize) -> TableId {
        self.words[sensor * self.stride + 1] as TableId
    }

    #[inline(always)]
    pub fn listens(&self, sensor: usize) -> bool {
        self.listening_table(sensor) & DEAF == 0
    }

    pub fn set_listens(&mut self, sensor: usize, listens: bool) {
        let table = self.table(sensor) | if listens { 0 } else { DEAF };
        self.words[sensor * self.stride + 1] = pair(table, self.row(sensor));
    }

    #[inline(always)]
    pub fn row(&self, sensor: usize) -> RowId {
        RowId((self.words[sensor * self.stride + 1] >> 32) as u32)
    }

    #[inline]
    pub fn set_table(&mut self, sensor: usize, table: TableId) {
        let table = table | self.listening_table(sensor) & DEAF;
        self.words[sensor * self.stride + 1] = pair(table, self.row(sensor));
    }

    #[inline]
    pub fn set_row(&mut self, sensor: usize, row: RowId) {
        self.words[sensor * self.stride + 1] = pair(self.listening_table(sensor), row);
    }

    /// `slots` is how many each sensor has. Compiled code gives a constant.
    #[inline(always)]
    pub fn slot(&self, sensor: usize, slot: usize, slots: usize) -> Word {
        Word(self.words[sensor * (HEAD + slots) + HEAD + slot])
    }

    /// Returns what was there.
    #[inline(always)]
    pub fn set_slot(&mut self, sensor: usize, slot: usize, slots: usize, word: Word) -> Word {
        Word(std::mem::replace(self.slot_mut(sensor, slot, slots), word.0))
    }

    #[inline(always)]
    pub fn slot_mut(&mut self, sensor: usize, slot: usize, slots: usize) -> &mut i64 {
        &mut self.words[sensor * (HEAD + slots) + HEAD + slot]
    }

    #[inline(always)]
    pub fn slots_each(&self) -> usize {
        self.stride - HEAD
    }

    #[inline(always)]
    pub fn strided(&mut self, slots: usize) -> Strided<'_> {
        Strided { words: &mut self.words, stride: HEAD + slots }
    }

    /// A hint that a sensor will soon take a turn. Its words may lie across two lines.
    #[inline(always)]
    pub fn prefetch(&self, sensor: usize) {
        prefetch(&self.words, sensor * self.stride);
        prefetch(&self.words, sensor * self.stride + self.stride.min(LINE) - 1);
    }

    /// The same for the line of its slots, and so many lines before that.
    #[inline(always)]
    pub fn prefetch_slots(&self, sensor: usize, lines_before: usize) {
        for line in 0..=lines_before {
            prefetch(&self.words, (sensor * self.stride + HEAD).wrapping_sub(line * LINE));
        }
    }
}

impl Strided<'_> {
    /// A sensor's state and its slots.
    #[inline(always)]
    pub fn get(&mut self, sensor: usize) -> (State<'_>, &mut [i64]) {
        let start = sensor * self.stride;
        let (head, slots) = self.words[start..start + self.stride].split_at_mut(HEAD);
        (State::new(head), slots)
    }
}

impl<'a> State<'a> {
    #[inline(always)]
    fn new(head: &'a mut [i64]) -> Self {
        let (table, row) = (head[1] as TableId, RowId((head[1] >> 32) as u32));
        Self { charge: &mut head[0], table: table & !DEAF, listening_table: table, row }
    }
}

#[inline(always)]
fn pair(table: TableId, row: RowId) -> i64 {
    i64::from(row.0) << 32 | i64::from(table)
}
