//! What the inference knows of the values that reach one place.

use crate::diagnostic::wording::one_of;
use csn_runtime::internal::code::{ExprId, PlaceId};
use std::ops::BitOr;

/// A set of kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

pub const NONE: Kinds = Kinds(0);
pub const INT: Kinds = Kinds(1);
pub const FLOAT: Kinds = Kinds(2);
pub const NUMBER: Kinds = Kinds(INT.0 | FLOAT.0);
pub const BOOL: Kinds = Kinds(4);
pub const STRING: Kinds = Kinds(8);
pub const TUPLE: Kinds = Kinds(16);
pub const MODULE: Kinds = Kinds(32);
pub const ANY: Kinds = Kinds(63);

const NAMES: [&str; 6] = ["an int", "a float", "a bool", "a string", "a tuple", "a module"];

/// Past this many shapes a tuple counts as unknown, which keeps the inference linear.
const MOST_SHAPES: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Values {
    /// The kinds of all values that may arrive.
    pub possible: Kinds,
    /// Of those, the kinds that the program's own text sends.
    pub known: Kinds,
    /// Where a value of each possible kind is made.
    origins: [Option<PlaceId>; 6],
    pub shapes: Vec<Shape>,
}

/// What a tuple holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The values of the parts of this expression.
    Written(ExprId),
    Position,
    Measure,
    Unknown,
}

impl Values {
    pub fn known(kinds: Kinds, origin: PlaceId) -> Self {
        Self { known: kinds, ..Self::possible(kinds, origin) }
    }

    /// Values from outside the text, such as the heap.
    pub fn possible(kinds: Kinds, origin: PlaceId) -> Self {
        let origins = std::array::from_fn(|bit| kinds.meets(Kinds(1 << bit)).then_some(origin));
        let shapes = if kinds.meets(TUPLE) { vec![Shape::Unknown] } else { Vec::new() };
        Self { possible: kinds, known: NONE, origins, shapes }
    }

    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shapes: vec![shape], ..self }
    }

    /// Adds the other's values, and says whether any was new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let before = (self.possible, self.known, self.shapes.len());
        let fresh = other.possible.without(self.possible) | other.known.without(self.known);
        for bit in fresh.bits() {
            self.origins[bit] = other.origins[bit];
        }
        (self.possible, self.known) = (self.possible | other.possible, self.known | other.known);
        for &shape in &other.shapes {
            let is_full = self.shapes.len() >= MOST_SHAPES && !self.shapes.contains(&shape);
            let shape = if is_full { Shape::Unknown } else { shape };
            if !self.shapes.contains(&shape) {
                self.shapes.push(shape);
            }
        }
        before != (self.possible, self.known, self.shapes.len())
    }

    /// One of the kinds, and where a value of it is made.
    pub fn example(&self, kinds: Kinds) -> Option<(Kinds, PlaceId)> {
        kinds.bits().find_map(|bit| Some((Kinds(1 << bit), self.origins[bit]?)))
    }
}

impl Kinds {
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// "a number or a string"
    pub fn describe(self) -> String {
        let has_numbers = NUMBER.without(self) == NONE;
        let rest = if has_numbers { self.without(NUMBER) } else { self };
        one_of(
            has_numbers.then_some("a number").into_iter().chain(rest.bits().map(|bit| NAMES[bit])),
        )
    }

    fn bits(self) -> impl Iterator<Item = usize> {
        (0..NAMES.len()).filter(move |bit| self.0 & 1 << bit != 0)
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
