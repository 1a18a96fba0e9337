//! Lists of receivers.

/// Rows of receivers, end to end. Each row is a route, a length, and so many offsets.
///
/// A receiver's index is its sender's plus an offset. So on a grid nearly all senders share a row,
/// which then stays in the processor's cache. The route numbers the other workers that may have
/// receivers too, and is 0 for none.
pub struct Adjacency(Vec<u32>);

/// Where a row starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowId(pub u32);

/// The words before a row's offsets.
const HEAD: usize = 2;

impl RowId {
    /// Stands for a row that has yet to be found. It is empty, and its route is not 0.
    pub const UNKNOWN: Self = Self(0);
    /// The row whose one offset is 0.
    pub const BASE: Self = Self(HEAD as u32);

    /// Where the row's offsets start among the words.
    #[inline(always)]
    pub fn first_link(self) -> usize {
        self.0 as usize + HEAD
    }

    #[inline(always)]
    pub(super) fn offsets(self, words: &[u32]) -> &[u32] {
        let (before, after) = words.split_at(self.first_link());
        &after[..before[before.len() - 1] as usize]
    }
}

impl Adjacency {
    /// [`RowId::UNKNOWN`] and [`RowId::BASE`].
    const COMMON: &[u32] = &[u32::MAX, 0, 0, 1, 0];

    #[inline(always)]
    pub fn words(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    pub fn offsets(&self, row: RowId) -> &[u32] {
        row.offsets(&self.0)
    }

    #[inline(always)]
    pub fn route(&self, row: RowId) -> u32 {
        self.0[row.0 as usize]
    }

    /// Whether a row of this length could be added.
    #[inline]
    pub fn has_room(&self, length: usize) -> bool {
        u32::try_from(self.0.len() + HEAD + length).is_ok()
    }

    #[inline]
    pub fn add(&mut self, route: u32, offsets: &[u32]) -> RowId {
        let row = RowId(self.0.len() as u32);
        self.0.extend([route, offsets.len() as u32]);
        self.0.extend_from_slice(offsets);
        row
    }

    /// Adds a row of the offsets that pass a test, which is given each with its place.
    #[inline(always)]
    pub fn add_some(
        &mut self,
        offsets: &[u32],
        mut keeps: impl FnMut(usize, u32) -> bool,
    ) -> RowId {
        let row = self.add(0, offsets);
        let (kept, mut count) = (&mut self.0[row.first_link()..], 0);
        for (link, &offset) in offsets.iter().enumerate() {
            // No branch, as no predictor can guess a random test.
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

impl Default for Adjacency {
    fn default() -> Self {
        Self(Self::COMMON.to_vec())
    }
}
