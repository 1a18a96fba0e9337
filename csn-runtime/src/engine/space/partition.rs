//! Shares out the sensors among the workers, by place.
//!
//! Space is cut into stripes of equally many sensors, which are dealt round. With several stripes
//! each, all workers have a part of a wave that crosses the network.

use super::index::CellIndex;
use crate::language::geometry::{self, Point};
use crate::language::link::Library;
use crate::plan::Plan;
use std::ops::Range;

const MOST_STRIPES_EACH: usize = 32;
const SAMPLES_A_STRIPE: usize = 256;

pub struct Partition {
    pub workers: usize,
    /// Those that are in this process.
    pub own: Range<usize>,
    /// The median of the ranges that are finite and not zero.
    pub typical_range: f64,
    axis: usize,
    /// The coordinate and id of the first sensor of each stripe but the first.
    cuts: Vec<(f64, u32)>,
}

/// How the sensors are spread, estimated from a sample of them.
#[derive(Clone, Copy)]
pub struct Survey {
    typical_range: f64,
    /// Along each axis.
    extents: [f64; 3],
    sensors: u32,
}

impl Survey {
    pub fn new(plan: &Plan, library: &Library) -> Self {
        let sensors = plan.sensor_count();
        // A prime count keeps the sample from falling on one column of a grid.
        let (mut ranges, points): (Vec<f64>, Vec<Point>) = sample(251, sensors)
            .map(|id| (plan.range(id, library).unwrap_or(0.0), plan.position(id).point))
            .unzip();
        ranges.retain(|range| range.is_normal());
        ranges.sort_by(f64::total_cmp);
        let extent = |axis: usize| {
            let coordinates = points.iter().map(|point| point[axis]);
            coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
        };
        let typical_range = ranges.get(ranges.len() / 2).copied().unwrap_or(1.0);
        Self { typical_range, extents: [0, 1, 2].map(extent), sensors }
    }

    /// About how many links there would be if the sensors were spread evenly.
    pub fn links(&self) -> usize {
        let share: f64 = self
            .extents
            .iter()
            .map(|extent| (2.0 * self.typical_range / extent).min(1.0))
            .product();
        let sensors = f64::from(self.sensors);
        (sensors * (sensors * share - 1.0)) as usize
    }

    /// Rows of a grid are neighbours in memory, so y is taken unless another axis is much longer.
    fn longest_axis(&self) -> usize {
        let merit = |axis: usize| self.extents[axis] * if axis == 1 { 2.0 } else { 1.0 };
        (0..3).max_by(|a, b| merit(*a).total_cmp(&merit(*b))).unwrap_or(1)
    }
}

/// Evenly spaced ids.
fn sample(count: usize, sensors: u32) -> impl Iterator<Item = u32> {
    let count = count.min(sensors as usize) as u64;
    (0..count).map(move |index| (index * u64::from(sensors) / count) as u32)
}

impl Partition {
    pub fn new(plan: &Plan, survey: &Survey, workers: usize, own: Range<usize>) -> Self {
        let (Survey { typical_range, extents, sensors }, axis) = (*survey, survey.longest_axis());
        // Borders cost in step with the stripes, and uneven loads in inverse: so a square root.
        let ranges_each = extents[axis] / (typical_range * workers as f64);
        let each = (ranges_each.sqrt() * 0.3) as usize;
        let stripes = if workers > 1 { workers * each.clamp(1, MOST_STRIPES_EACH) } else { 1 };
        let stripes = stripes.min(sensors as usize);
        let key = |id| (plan.position(id).point[axis] + 0.0, id);
        let mut keys: Vec<(f64, u32)> =
            sample(stripes * SAMPLES_A_STRIPE + 1, sensors).map(key).collect();
        keys.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let cuts = (1..stripes).map(|stripe| keys[stripe * keys.len() / stripes]).collect();
        Self { workers, own, typical_range, axis, cuts }
    }

    #[inline]
    pub fn owner(&self, id: u32, plan: &Plan) -> usize {
        if self.workers == 1 {
            return 0;
        }
        self.stripe(plan.position(id).point, id) % self.workers
    }

    #[inline]
    pub fn stripe(&self, point: Point, id: u32) -> usize {
        self.cuts.partition_point(|cut| *cut <= (point[self.axis], id))
    }

    /// Whether all that is within `reach` of a point is in one stripe, and on none of its edges.
    #[inline]
    pub fn is_deep_in(&self, stripe: usize, point: Point, reach: f64) -> bool {
        let (low, high) = (point[self.axis] - reach, point[self.axis] + reach);
        self.cuts.get(stripe.wrapping_sub(1)).is_none_or(|cut| cut.0 < low.next_down())
            && self.cuts.get(stripe).is_none_or(|cut| cut.0 > high.next_up())
    }

    /// The ids of each worker in this process, in order.
    pub fn shares(&self, plan: &Plan) -> Vec<Vec<u32>> {
        let sensors = plan.sensor_count();
        if self.workers == 1 {
            return vec![(0..sensors).collect()];
        }
        // Shares are only about equal, and one that outgrew its room would double it.
        let room = sensors as usize / self.workers * 33 / 32;
        let mut shares: Vec<Vec<u32>> =
            self.own.clone().map(|_| Vec::with_capacity(room)).collect();
        let (mut stripe, mut owner) = (0, 0);
        for id in 0..sensors {
            let point = plan.position(id).point;
            if !self.is_deep_in(stripe, point, 0.0) {
                stripe = self.stripe(point, id);
                owner = stripe % self.workers;
            }
            if let Some(share) = shares.get_mut(owner.wrapping_sub(self.own.start)) {
                share.push(id);
            }
        }
        shares
    }

    /// If neighbours mostly have ids that are far apart: a share's ranks in an order by place.
    pub fn arrange(&self, ids: &[u32], plan: &Plan) -> Option<Vec<u32>> {
        const PAIRS: usize = 31;
        let point = |id: &u32| plan.position(*id).point;
        let pairs = ids.windows(2).step_by(ids.len().div_ceil(PAIRS).max(1));
        let gaps = pairs.map(|pair| geometry::distance(point(&pair[0]), point(&pair[1])));
        // On a line or a grid, however sparse, the next sensor is nearer than most.
        let across = geometry::distance(point(ids.first()?), point(&ids[ids.len() / 2]));
        let far = (2.0 * self.typical_range).max(across / 16.0);
        (gaps.filter(|gap| *gap > far).count() > PAIRS / 2).then(|| {
            let points: Vec<Point> = ids.iter().map(point).collect();
            CellIndex::new(&points, self.typical_range).into_members()
        })
    }

    /// The workers that may have a sensor that started within `reach` of a point.
    #[inline]
    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> {
        let (low, high) = (point[self.axis] - reach, point[self.axis] + reach);
        let first = self.cuts.partition_point(|cut| cut.0 < low.next_down());
        let more = self.cuts[first..]
            .iter()
            .take(self.workers - 1)
            .take_while(|cut| cut.0 <= high.next_up());
        (first..=first + more.count()).map(|stripe| stripe % self.workers)
    }

    /// How far apart two points are, across the stripes.
    pub fn displacement(&self, from: Point, to: Point) -> f64 {
        (from[self.axis] - to[self.axis]).abs() * (1.0 + 1e-9)
    }
}
