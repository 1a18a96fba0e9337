//! Sets of the kinds of values, in which built-ins and settings say what they take and give.

use std::ops::BitOr;

/// A set of kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

pub const NONE: Kinds = Kinds(0);
pub const INT: Kinds = Kinds(1);
pub const FLOAT: Kinds = Kinds(2);
pub const NUMBER: Kinds = INT.or(FLOAT);
pub const BOOL: Kinds = Kinds(4);
pub const STRING: Kinds = Kinds(8);
pub const TUPLE: Kinds = Kinds(16);
pub const MODULE: Kinds = Kinds(32);
pub const ANY: Kinds = Kinds(63);

/// The kinds that the operands may have, and the kinds of the result then. Operands past those
/// listed may be of any kind.
pub type Signature = (&'static [Kinds], Kinds);

impl Kinds {
    /// Each kind with its article, in the order of [`Kinds::indices`].
    pub const NAMES: [&str; 6] = ["an int", "a float", "a bool", "a string", "a tuple", "a module"];

    /// The set of the one kind that has this index.
    pub fn single(index: usize) -> Self {
        Self(1 << index)
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The index of each kind in the set.
    pub fn indices(self) -> impl Iterator<Item = usize> {
        (0..Self::NAMES.len()).filter(move |&index| self.meets(Self::single(index)))
    }

    /// "a number or a string"
    pub fn describe(self) -> String {
        let has_numbers = NUMBER.without(self) == NONE;
        let rest = if has_numbers { self.without(NUMBER) } else { self };
        let mut names = Vec::from_iter(has_numbers.then_some("a number"));
        names.extend(rest.indices().map(|index| Self::NAMES[index]));
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}
