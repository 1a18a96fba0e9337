//! Messages in the form in which they arrive.

use super::{FloodId, Message, Payload};
use crate::language::value::Value;

/// Messages, in order, with all that they refer to.
#[derive(Clone, Copy)]
pub struct Mail<'a> {
    pub(in crate::engine) messages: &'a [Message],
    pub(in crate::engine) values: &'a [Value],
    pub(in crate::engine) payloads: &'a [Payload],
    /// The words of [`Rows`].
    pub(in crate::engine) rows: &'a [u32],
}

/// Lists of receivers, end to end. Each is a note, a length, and so many offsets.
///
/// A receiver's index is its sender's plus an offset. So on a grid nearly all senders share a row,
/// which then stays in the processor's cache.
pub struct Rows(Vec<u32>);

/// Where a row starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowId(pub(super) u32);

/// The words before a row's offsets.
const HEAD: usize = 2;

impl<'a> Mail<'a> {
    #[inline(always)]
    pub(in crate::engine) fn arguments(&self, message: &Message) -> &'a [Value] {
        message.arguments(self.values, self.payloads)
    }

    #[inline(always)]
    pub(in crate::engine) fn offsets(&self, message: &Message) -> &'a [u32] {
        message.row.offsets(self.rows)
    }

    #[inline(always)]
    pub(in crate::engine) fn receivers(
        &self,
        message: &Message,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let message = *message;
        self.offsets(&message).iter().map(move |offset| message.receiver(*offset))
    }
}

impl Message {
    #[inline(always)]
    pub fn receiver(&self, offset: u32) -> usize {
        self.sender.wrapping_add(offset) as usize
    }

    #[inline(always)]
    pub fn arguments<'a>(&self, values: &'a [Value], payloads: &'a [Payload]) -> &'a [Value] {
        let (start, FloodId(flood)) = (self.start as usize, self.flood);
        let own = values.get(start..start + usize::from(self.count));
        own.unwrap_or_else(|| &payloads[flood as usize].arguments)
    }
}

impl RowId {
    /// The row is yet to be found. Until it is, it is empty, and has the highest note.
    pub const UNKNOWN: Self = Self(0);
    /// Its one offset is 0.
    pub const SENDER: Self = Self(HEAD as u32);

    /// Where its offsets start among the words.
    #[inline(always)]
    pub fn first_link(self) -> usize {
        self.0 as usize + HEAD
    }

    #[inline(always)]
    fn offsets(self, words: &[u32]) -> &[u32] {
        let (before, after) = words.split_at(self.first_link());
        &after[..before[before.len() - 1] as usize]
    }
}

impl Rows {
    /// The rows that every list begins with.
    pub const COMMON: &[u32] = &[u32::MAX, 0, 0, 1, 0];

    #[inline(always)]
    pub fn words(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    pub fn offsets(&self, row: RowId) -> &[u32] {
        row.offsets(&self.0)
    }

    #[inline(always)]
    pub fn note(&self, row: RowId) -> u32 {
        self.0[row.0 as usize]
    }

    /// The place of the first message whose row's note is not 0.
    #[inline]
    pub fn first_noted(&self, messages: &[Message]) -> Option<usize> {
        messages.iter().position(|message| self.note(message.row) != 0)
    }

    /// Whether a row of this length could be added.
    #[inline]
    pub fn has_room(&self, length: usize) -> bool {
        u32::try_from(self.0.len() + HEAD + length).is_ok()
    }

    #[inline]
    pub fn add(&mut self, note: u32, offsets: &[u32]) -> RowId {
        let row = RowId(self.0.len() as u32);
        self.0.extend([note, offsets.len() as u32]);
        self.0.extend_from_slice(offsets);
        row
    }

    /// Adds those of some offsets that pass a test, which is given each with its place.
    #[inline(always)]
    pub fn add_some(
        &mut self,
        offsets: &[u32],
        mut keeps: impl FnMut(usize, u32) -> bool,
    ) -> RowId {
        let row = self.add(0, offsets);
        let (kept, mut count) = (&mut self.0[row.first_link()..], 0);
        for (link, &offset) in offsets.iter().enumerate() {
            // With no branch on chance, which no predictor can guess.
            kept[count] = offset;
            count += usize::from(keeps(link, offset));
        }
        self.0.truncate(row.first_link() + count);
        self.0[row.first_link() - 1] = count as u32;
        row
    }

    pub fn clear(&mut self) {
        self.0.truncate(Self::COMMON.len());
    }
}

impl Default for Rows {
    fn default() -> Self {
        Self(Self::COMMON.to_vec())
    }
}
