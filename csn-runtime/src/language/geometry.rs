//! Positions, distances and walls.

use crate::language::value::Value;
use serde::{Deserialize, Serialize};

/// x, y and z. A position on the plane has a z of 0.
pub type Point = [f64; 3];

/// A point that remembers whether it was written with a z.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub point: Point,
    pub has_z: bool,
}

/// The two ends of a wall, in x and y.
pub type Wall = [[f64; 2]; 2];

impl Position {
    pub const ORIGIN: Self = Self { point: [0.0; 3], has_z: false };

    #[inline(always)]
    pub fn from_value(value: &Value) -> Option<Self> {
        let (x, y, z) = match value.as_tuple()? {
            [x, y] => (x, y, None),
            [x, y, z] => (x, y, Some(z.as_float()?)),
            _ => return None,
        };
        Some(Self { point: [x.as_float()?, y.as_float()?, z.unwrap_or(0.0)], has_z: z.is_some() })
    }

    pub fn to_value(self) -> Value {
        let [x, y, z] = self.point;
        if self.has_z { (x, y, z).into() } else { (x, y).into() }
    }

    pub fn is_finite(self) -> bool {
        self.point.iter().all(|coordinate| coordinate.is_finite())
    }
}

#[inline]
pub fn distance(from: Point, to: Point) -> f64 {
    squared_distance(from, to).sqrt()
}

#[inline]
pub fn squared_distance(from: Point, to: Point) -> f64 {
    let [x, y, z] = [from[0] - to[0], from[1] - to[1], from[2] - to[2]];
    x * x + y * y + z * z
}

/// It keeps rounding from deciding a tie.
const MARGIN: f64 = 1.0 - 1e-9;

#[inline]
pub fn is_in_range(distance: f64, range: f64) -> bool {
    distance < range * MARGIN
}

/// Exactly the distances whose squares are below this are [in range](is_in_range).
pub fn least_square_out_of(range: f64) -> f64 {
    let mut square = (range * MARGIN) * (range * MARGIN);
    while square > 0.0 && !is_in_range(square.next_down().sqrt(), range) {
        square = square.next_down();
    }
    while is_in_range(square.sqrt(), range) {
        square = square.next_up();
    }
    square
}

/// Whether the line from one point to another has a point in common with the wall.
pub fn touches(wall: &Wall, from: Point, to: Point) -> bool {
    let line = [[from[0], from[1]], [to[0], to[1]]];
    boxes_meet(wall, &line) && straddles(wall, &line) && straddles(&line, wall)
}

/// Whether the boxes that have these opposite corners overlap.
pub fn boxes_meet([a, b]: &Wall, [c, d]: &Wall) -> bool {
    (0..2).all(|i| a[i].min(b[i]) <= c[i].max(d[i]) && c[i].min(d[i]) <= a[i].max(b[i]))
}

/// Whether the ends of `segment` are not both strictly on one side of `line`.
fn straddles(segment: &Wall, line: &Wall) -> bool {
    let coord = |[x, y]: [f64; 2]| robust::Coord { x, y };
    let [first, second] =
        segment.map(|end| robust::orient2d(coord(line[0]), coord(line[1]), coord(end)));
    first.min(second) <= 0.0 && first.max(second) >= 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_touches_a_wall_at_its_end_and_along_it() {
        let wall = [[0.0, 0.0], [0.0, 2.0]];
        let touching =
            |[x, y]: [f64; 2], [u, v]: [f64; 2]| touches(&wall, [x, y, 0.0], [u, v, 9.0]);
        assert!(touching([-1.0, 1.0], [1.0, 1.0]));
        assert!(touching([-1.0, 2.0], [1.0, 2.0]));
        assert!(touching([0.0, 1.0], [0.0, 5.0]));
        assert!(touching([0.0, 1.0], [0.0, 1.0]));
        assert!(!touching([0.0, 3.0], [0.0, 5.0]));
        assert!(!touching([-1.0, 1.5], [1.0, 3.0]));
    }

    #[test]
    fn squares_decide_what_is_in_range_exactly_as_distances_do() {
        let mut random = fastrand::Rng::with_seed(4);
        let any = std::iter::repeat_with(|| f64::from_bits(random.u64(..f64::MAX.to_bits())));
        for range in any.take(10_000).chain([0.0, 5e-324, 1.0, 1.5, f64::MAX, f64::INFINITY]) {
            let square = least_square_out_of(range);
            assert!(!is_in_range(square.sqrt(), range), "{range}");
            assert!(square == 0.0 || is_in_range(square.next_down().sqrt(), range), "{range}");
        }
    }
}
