//! IEEE 802.15.4 at 2.4 GHz: O-QPSK at 250 kbit/s.

use crate::time::Span;
use std::sync::LazyLock;

const SYMBOL: Span = Span(16);
const BIT: Span = Span(4);
const BYTE: Span = Span(32);

/// Preamble, delimiter and length.
const PHY_BYTES: u64 = 6;
/// Frame control, sequence number, one PAN, two short addresses and the checksum.
const MAC_BYTES: u64 = 11;
const ACK_BYTES: u64 = 5;

/// `aMaxPHYPacketSize`, less what the MAC adds.
pub const MOST_PAYLOAD: u64 = 127 - MAC_BYTES;
/// `aTurnaroundTime`
pub const TURNAROUND: Span = symbols(12);
/// `aUnitBackoffPeriod`
pub const BACKOFF_SLOT: Span = symbols(20);
/// A clear channel assessment.
pub const SENSING: Span = symbols(8);
/// `macAckWaitDuration`
pub const ACK_WAIT: Span = symbols(54);
pub const ACK_AIRTIME: Span = Span(BYTE.0 * (PHY_BYTES + ACK_BYTES));

/// In dBm: where 1% of the frames of the standard's test are lost to thermal noise alone.
pub const SENSITIVITY: f64 = -106.58;
/// How far the noise lies below the sensitivity, in dB.
pub const NOISE_MARGIN: f64 = 0.407;

/// Above this ratio of signal to noise, fewer than one bit in 10^16 is wrong.
const CLEAN: f64 = 4.0;
const STEPS: usize = 1024;

/// Minus the logarithm of the chance that a microsecond passes with no error, by the ratio.
static HAZARDS: LazyLock<[f64; STEPS + 1]> = LazyLock::new(|| {
    let ratio = |step| CLEAN * step as f64 / STEPS as f64;
    std::array::from_fn(|step| -libm::log1p(-bit_error_rate(ratio(step))) / BIT.0 as f64)
});

const fn symbols(count: u64) -> Span {
    Span(SYMBOL.0 * count)
}

#[inline]
pub fn airtime(payload: u64) -> Span {
    BYTE.times(PHY_BYTES + MAC_BYTES + payload)
}

/// The interframe spacing: short after a frame of at most `aMaxSIFSFrameSize`.
#[inline]
pub fn pause(payload: u64) -> Span {
    if payload + MAC_BYTES <= 18 { symbols(12) } else { symbols(40) }
}

/// The standard's curve, for a ratio of signal to interference and noise.
fn bit_error_rate(ratio: f64) -> f64 {
    let (mut sum, mut signed_binomial) = (0.0, -16.0);
    for k in (2..=16).map(f64::from) {
        signed_binomial *= -(17.0 - k) / k;
        sum += signed_binomial * libm::exp(20.0 * ratio * (1.0 / k - 1.0));
    }
    sum / 30.0
}

/// Minus the logarithm of the chance that a stretch of a frame survives.
#[inline]
pub fn hazard(ratio: f64, stretch: Span) -> f64 {
    if ratio >= CLEAN {
        return 0.0;
    }
    let place = ratio * (STEPS as f64 / CLEAN);
    let step = place as u32 as usize % STEPS;
    let hazards = &*HAZARDS;
    let (below, above) = (hazards[step], hazards[step + 1]);
    (below + (above - below) * (place - step as f64)) * stretch.0 as i64 as f64
}

/// The ratio of signal to noise, in dB, at which half of all frames of 20 bytes arrive.
pub fn half_delivery_ratio() -> f64 {
    let bits = (airtime(20).0 / BIT.0) as f64;
    let is_mostly_lost = |ratio| libm::pow(1.0 - bit_error_rate(ratio), bits) < 0.5;
    10.0 * libm::log10(super::bisect(0.0, CLEAN, is_mostly_lost))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_curve() {
        assert!((bit_error_rate(0.0) - 0.5).abs() < 1e-9);
        for ratio in (1..400).map(|step| f64::from(step) * 0.00999) {
            let exact = -libm::log1p(-bit_error_rate(ratio)) * 296.0;
            assert!((hazard(ratio, airtime(20)) / exact - 1.0).abs() < 5e-4, "at {ratio}");
        }
    }

    #[test]
    fn one_in_a_hundred_test_frames_is_lost_at_the_sensitivity() {
        // The standard's test frame has 20 bytes after the 6 of the physical layer.
        let lost = 1.0 - (-hazard(10_f64.powf(NOISE_MARGIN / 10.0), BYTE.times(26))).exp();
        assert!((0.0095..0.0135).contains(&lost), "{lost}");
    }
}
