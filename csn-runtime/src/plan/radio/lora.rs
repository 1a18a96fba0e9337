//! LoRa on one channel, with an explicit header and a CRC.

use crate::time::Span;

pub const MOST_PAYLOAD: u64 = 255;
pub const TURNAROUND: Span = Span(1000);
/// In dBm.
pub const POWER: f64 = 14.0;
/// How many times a frame must be stronger than all others together: 6 dB.
pub const CAPTURE: f64 = 3.981_071_705_534_972;

/// Eight symbols, and those that mark their end.
const PREAMBLE: f64 = 8.0 + 4.25;
/// In dB.
const NOISE_FIGURE: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Lora {
    pub spreading: u32,
    /// In Hz.
    pub bandwidth: f64,
    /// The bits that are sent for each four.
    pub coding: u32,
}

impl Lora {
    pub fn symbols(self, count: f64) -> Span {
        Span((count * f64::from(1 << self.spreading) * 1e6 / self.bandwidth).round() as u64)
    }

    /// Semtech's formula.
    pub fn airtime(self, payload: u64) -> Span {
        let is_low_rate = self.symbols(1.0) >= Span(16_000);
        let spreading = u64::from(self.spreading);
        let bits = (8 * payload + 28 + 16).saturating_sub(4 * spreading);
        let blocks = bits.div_ceil(4 * (spreading - 2 * u64::from(is_low_rate)));
        self.symbols(PREAMBLE + (8 + blocks * u64::from(self.coding)) as f64)
    }

    /// In dBm.
    pub fn sensitivity(self) -> f64 {
        let noise = -174.0 + 10.0 * libm::log10(self.bandwidth) + NOISE_FIGURE;
        noise - 7.5 - 2.5 * f64::from(self.spreading - 7)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_on_air_follows_semtechs_formula() {
        for (spreading, bandwidth, coding, payload, micros) in [
            (7, 125e3, 5, 20, 56_576),
            (12, 125e3, 5, 20, 1_318_912),
            (9, 125e3, 5, 12, 144_384),
            (11, 125e3, 5, 20, 741_376),
            (12, 125e3, 8, 20, 1_712_128),
            (7, 500e3, 5, 20, 14_144),
            (7, 125e3, 5, 255, 399_616),
        ] {
            assert_eq!(Lora { spreading, bandwidth, coding }.airtime(payload), Span(micros));
        }
    }
}
