//! Random numbers that are a function of where they are drawn, and so of no order of threads.
//!
//! A seed gives the same run in every release, so nothing here ever changes.

/// What a stream is for. Each has numbers of its own.
#[derive(Clone, Copy)]
pub enum Purpose {
    Sensor = 0,
    Scatter = 1,
    Loss = 2,
    Range = 3,
    Battery = 4,
    Movement = 5,
    Drift = 6,
    Power = 7,
    Shadowing = 8,
    Fading = 9,
    Backoff = 10,
    Reception = 11,
}

#[derive(Clone, Copy)]
pub struct Stream(u64);

impl Stream {
    #[inline]
    pub fn new(seed: u64, purpose: Purpose, sensor: u32, time: u64) -> Self {
        let key = u128::from(time) << 64 | u128::from(sensor) << 32 | purpose as u128;
        if purpose as u8 <= Purpose::Movement as u8 {
            return Self(xxhash_rust::xxh3::xxh3_64_with_seed(&key.to_le_bytes(), seed));
        }
        // XXH3 only XORs its seed into a short key, so above, a stream of one seed can equal one of
        // another purpose under another seed. Later purposes hash the seed as data.
        let words = [seed, key as u64, time].map(u64::to_le_bytes);
        Self(xxhash_rust::xxh3::xxh3_64(words.as_flattened()))
    }

    /// The stream's number at `index`, in [0, 1): the output of SplitMix64.
    #[inline]
    pub fn draw(self, index: u64) -> f64 {
        let mut bits =
            self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_are_those_of_the_reference_generator() {
        let first_from_zero = 0xe220_a839_7b1d_cdaf_u64;
        assert_eq!(Stream(0).draw(0), (first_from_zero >> 11) as f64 / 2_f64.powi(53));
    }
}
