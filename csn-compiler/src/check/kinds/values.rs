//! What the inference knows of the values that reach one place.

pub use csn_runtime::internal::code::kinds::*;
use csn_runtime::internal::code::{ExprId, PlaceId};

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
    /// Any number of the values of this expression, which is the item of a comprehension.
    Each(ExprId),
    /// What `upto` gives.
    Ints,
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
        let origins =
            std::array::from_fn(|index| kinds.meets(Kinds::single(index)).then_some(origin));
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
        for index in fresh.indices() {
            self.origins[index] = other.origins[index];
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
        kinds.indices().find_map(|index| Some((Kinds::single(index), self.origins[index]?)))
    }
}
