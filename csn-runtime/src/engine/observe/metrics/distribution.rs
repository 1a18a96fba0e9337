//! Percentiles in bounded memory, whatever the order of the values.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// Percentiles of at most this many values are exact.
const MOST_KEPT: u64 = 1 << 20;

/// Floats share a bucket if they agree in sign, exponent and this many bits of the fraction. They
/// are then within 1/128 of each other.
const BUCKET_BITS: u32 = 7;

/// A histogram that also keeps its values for as long as they are few.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Distribution {
    count: u64,
    buckets: HashMap<u32, Bucket>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Bucket {
    count: u64,
    least: f64,
    greatest: f64,
    values: Vec<f64>,
}

impl Distribution {
    #[inline]
    pub fn add(&mut self, value: f64) {
        let key = value.to_bits() >> (f64::MANTISSA_DIGITS - 1 - BUCKET_BITS);
        let bucket = self.buckets.entry(key as u32).or_insert(Bucket::EMPTY);
        bucket.widen(1, value, value);
        if self.count < MOST_KEPT {
            bucket.values.push(value);
        }
        self.count += 1;
        if self.count == MOST_KEPT + 1 {
            self.forget_values();
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (key, mut more) in other.buckets {
            let bucket = self.buckets.entry(key).or_insert(Bucket::EMPTY);
            bucket.widen(more.count, more.least, more.greatest);
            bucket.values.append(&mut more.values);
        }
        self.count += other.count;
        if self.count > MOST_KEPT {
            self.forget_values();
        }
    }

    /// The value at the nearest rank. Past [`MOST_KEPT`] values, the greatest in that one's bucket.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let mut below = (percent * self.count).div_ceil(100).checked_sub(1)?;
        let mut buckets: Vec<&Bucket> = self.buckets.values().collect();
        buckets.sort_unstable_by(|a, b| a.least.total_cmp(&b.least));
        for bucket in buckets {
            if below >= bucket.count {
                below -= bucket.count;
            } else if bucket.values.is_empty() || bucket.least == bucket.greatest {
                return Some(bucket.greatest);
            } else {
                let mut values = bucket.values.clone();
                return Some(*values.select_nth_unstable_by(below as usize, f64::total_cmp).1);
            }
        }
        None
    }

    fn forget_values(&mut self) {
        self.buckets.values_mut().for_each(|bucket| bucket.values = Vec::new());
    }
}

impl Bucket {
    const EMPTY: Self =
        Self { count: 0, least: f64::INFINITY, greatest: f64::NEG_INFINITY, values: Vec::new() };

    #[inline]
    fn widen(&mut self, count: u64, least: f64, greatest: f64) {
        self.count += count;
        self.least = self.least.min(least);
        self.greatest = self.greatest.max(greatest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compares a whole and two merged halves with a sort.
    fn check(count: u64, tolerance: f64) {
        let mut random = fastrand::Rng::with_seed(count);
        let mut values: Vec<f64> = (0..count).map(|_| (random.f64() - 0.2).powi(5)).collect();
        let [mut whole, mut odd, mut even] = <[Distribution; 3]>::default();
        for (index, &value) in values.iter().enumerate() {
            whole.add(value);
            if index % 2 == 0 { &mut even } else { &mut odd }.add(value);
        }
        odd.merge(even);
        values.sort_unstable_by(f64::total_cmp);
        for percent in [1, 50, 95, 99] {
            let exact = values[(percent * count).div_ceil(100) as usize - 1];
            let found = whole.percentile(percent).unwrap();
            assert!((found - exact).abs() <= tolerance * exact.abs(), "{found} for {exact}");
            assert_eq!(odd.percentile(percent), Some(found));
        }
        let kept: usize = whole.buckets.values().map(|bucket| bucket.values.len()).sum();
        assert_eq!(kept as u64, if count > MOST_KEPT { 0 } else { count });
    }

    #[test]
    fn percentiles_are_exact_and_then_within_one_percent() {
        assert_eq!(Distribution::default().percentile(50), None);
        [1, 2, 20, MOST_KEPT].into_iter().for_each(|count| check(count, 0.0));
        check(MOST_KEPT + 1, 0.01);
    }
}
