//! Finds the sensors near a point.

use crate::language::geometry::Point;

/// Sensors by the cubic cell that they stand in. Cells are numbered row by row, and the numbers wrap
/// round a table about as long as the sensors are many, so empty space costs no memory.
pub struct CellIndex {
    corner: Point,
    cells_per_unit: f64,
    /// The highest cell on each axis.
    last: [u64; 3],
    strides: [u64; 3],
    /// Whether two cells may share a bucket.
    wraps: bool,
    /// Where each bucket starts in `members`. Their count is a power of two.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl CellIndex {
    pub fn new(points: &[Point], typical_range: f64) -> Self {
        let (mut least, mut most) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in points {
            for axis in 0..3 {
                least[axis] = least[axis].min(point[axis]);
                most[axis] = most[axis].max(point[axis]);
            }
        }
        let mut index = Self {
            corner: least,
            cells_per_unit: 1.0 / typical_range,
            last: [u64::MAX >> 1; 3],
            strides: [0; 3],
            wraps: false,
            starts: Vec::new(),
            members: vec![0; points.len()],
        };
        index.last = index.cell(most);
        // An odd stride visits every bucket before it repeats one.
        let [columns, rows, layers] = index.last.map(|last| (last + 1) | 1);
        index.strides = [1, columns, columns.wrapping_mul(rows)];
        let cells = columns.saturating_mul(rows).saturating_mul(layers);
        let buckets = cells.min(points.len() as u64 + 1).next_power_of_two();
        index.wraps = cells > buckets;
        index.fill(points, buckets as usize);
        index
    }

    fn fill(&mut self, points: &[Point], buckets: usize) {
        self.starts = vec![0; buckets + 1];
        for point in points {
            let bucket = self.bucket(self.cell(*point));
            self.starts[bucket] += 1;
        }
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        for (sensor, point) in points.iter().enumerate().rev() {
            let bucket = self.bucket(self.cell(*point));
            self.starts[bucket] -= 1;
            self.members[self.starts[bucket] as usize] = sensor as u32;
        }
    }

    /// A point outside the index is in the nearest cell.
    #[inline(always)]
    fn cell(&self, [x, y, z]: Point) -> [u64; 3] {
        [self.along(0, x), self.along(1, y), if self.last[2] == 0 { 0 } else { self.along(2, z) }]
    }

    #[inline(always)]
    fn along(&self, axis: usize, at: f64) -> u64 {
        let cell = ((at - self.corner[axis]) * self.cells_per_unit) as i64;
        (cell.max(0) as u64).min(self.last[axis])
    }

    #[inline]
    fn bucket(&self, [x, y, z]: [u64; 3]) -> usize {
        let number = x.wrapping_add(y.wrapping_mul(self.strides[1]));
        number.wrapping_add(z.wrapping_mul(self.strides[2])) as usize & (self.starts.len() - 2)
    }

    /// The sensors, cell by cell.
    pub fn into_members(self) -> Vec<u32> {
        self.members
    }

    /// Whether [`CellIndex::near`] may give a sensor twice.
    pub fn may_repeat(&self) -> bool {
        self.wraps
    }

    /// Visits every sensor within `range` of a point, and some that are further.
    #[inline]
    pub fn near(&self, point: Point, range: f64, mut visit: impl FnMut(&[u32])) {
        let [x, y, z] = point;
        let low = self.cell([x - range, y - range, z - range]);
        let high = self.cell([x + range, y + range, z + range]);
        let cells = |axis: usize| high[axis].saturating_sub(low[axis]) + 1;
        let (width, height, depth) = (cells(0), cells(1), cells(2));
        let buckets = self.starts.len() - 1;
        if range.is_infinite()
            || width.saturating_mul(height).saturating_mul(depth) >= buckets as u64
        {
            return visit(&self.members);
        }
        for z in low[2]..=high[2] {
            for y in low[1]..=high[1] {
                let first = self.bucket([low[0], y, z]);
                let end = first + width as usize;
                let (start, stop) = (self.starts[first], self.starts[end.min(buckets)]);
                visit(&self.members[start as usize..stop as usize]);
                if end > buckets {
                    visit(&self.members[..self.starts[end - buckets] as usize]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::geometry::distance;
    use std::collections::BTreeSet;

    #[test]
    fn no_sensor_in_range_is_missed_however_they_are_spread() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut scale = || [0.0_f64, 1.0, 30.0, 1e6, 1e300][random.usize(..5)];
            let (spread, typical) = ([scale(), scale(), scale()], scale().max(0.5));
            let mut points: Vec<Point> =
                (0..60).map(|_| spread.map(|width| (random.f64() - 0.5) * width)).collect();
            points.extend((0..60).map(|_| [(); 3].map(|()| random.f64() * 4.0)));
            let index = CellIndex::new(&points, typical);
            let (from, range) =
                (points[random.usize(..120)], [0.7, 3.0, 1e6, f64::INFINITY][random.usize(..4)]);
            let mut found = Vec::new();
            index.near(from, range, |sensors| found.extend_from_slice(sensors));
            let distinct = BTreeSet::from_iter(&found);
            assert!(index.may_repeat() || distinct.len() == found.len());
            for (sensor, point) in (0..).zip(&points) {
                assert!(distance(from, *point) >= range || distinct.contains(&sensor));
            }
        }
    }
}
