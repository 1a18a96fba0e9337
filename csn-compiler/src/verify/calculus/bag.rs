//! A multiset with one normal form.

/// Sorted, with equal items counted. A sender that outruns its receiver piles up equal threads, and a
/// list of them would make each state cost as much as its depth.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bag<T>(Vec<(T, u32)>);

impl<T> Default for Bag<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Ord + Clone> Bag<T> {
    pub fn of(item: T) -> Self {
        Self(vec![(item, 1)])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each different item, and how many copies there are of it.
    pub fn piles(&self) -> &[(T, u32)] {
        &self.0
    }

    /// Each different item.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(item, _)| item)
    }

    pub fn add(&mut self, item: T, copies: u32) {
        match self.0.binary_search_by(|(known, _)| known.cmp(&item)) {
            Ok(at) => self.0[at].1 += copies,
            Err(at) => self.0.insert(at, (item, copies)),
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(item, copies)| self.add(item, copies));
    }

    /// Takes one copy from a pile.
    pub fn take(&mut self, pile: usize) -> T {
        self.0[pile].1 -= 1;
        if self.0[pile].1 == 0 { self.0.remove(pile).0 } else { self.0[pile].0.clone() }
    }

    /// Keeps at most so many copies of each item.
    pub fn limit(&mut self, most: impl Fn(&T) -> u32) {
        self.0.retain_mut(|(item, copies)| {
            *copies = most(item).min(*copies);
            *copies > 0
        });
    }

    pub fn retain(&mut self, is_kept: impl Fn(&T) -> bool) {
        self.0.retain(|(item, _)| is_kept(item));
    }
}
