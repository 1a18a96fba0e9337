//! What tells one physical radio from another.
//!
//! Spans are microseconds. Powers here are multiples of a [reference](Phy::reference).

use super::ieee802154;
use super::lora::{self, Lora};
use crate::time::Span;

/// A weaker signal is ignored: 20 dB below the reference.
pub const FAINTEST: f64 = 0.01;

/// IEEE 802.15.4 locks on a frame above -5 dB.
const LOCK_RATIO: f64 = 0.316_227_766_016_837_94;

#[derive(Clone, Copy, Debug)]
pub struct Phy {
    modulation: Modulation,
    /// In dBm: the noise for IEEE 802.15.4, and the sensitivity for LoRa.
    pub reference: f64,
    /// In dBm: the signal at which half of all frames of 20 bytes arrive.
    pub half_delivery: f64,
    /// The weakest signal that a receiver can take up on a quiet channel.
    pub audible: f64,
    /// The sensitivity.
    pub clear: f64,
    /// The power on the air at which the channel is busy.
    pub busy: f64,
    pub most_payload: u64,
    /// From receiving to sending, and back.
    pub turnaround: Span,
    pub backoff_slot: Span,
    /// How long a look at the channel takes.
    pub sensing: Span,
    pub ack_airtime: Span,
    /// From the end of a frame until its acknowledgement counts as missed.
    pub ack_wait: Span,
}

#[derive(Clone, Copy, Debug)]
enum Modulation {
    Oqpsk,
    Lora(Lora),
}

impl Phy {
    pub fn ieee802154(sensitivity: Option<f64>) -> Self {
        let noise = sensitivity.unwrap_or(ieee802154::SENSITIVITY) - ieee802154::NOISE_MARGIN;
        let clear = ratio_of(ieee802154::NOISE_MARGIN);
        Self {
            modulation: Modulation::Oqpsk,
            reference: noise,
            half_delivery: noise + ieee802154::half_delivery_ratio(),
            audible: LOCK_RATIO,
            clear,
            busy: 10.0 * clear,
            most_payload: ieee802154::MOST_PAYLOAD,
            turnaround: ieee802154::TURNAROUND,
            backoff_slot: ieee802154::BACKOFF_SLOT,
            sensing: ieee802154::SENSING,
            ack_airtime: ieee802154::ACK_AIRTIME,
            ack_wait: ieee802154::ACK_WAIT,
        }
    }

    pub fn lora(lora: Lora, sensitivity: Option<f64>) -> Self {
        let sensitivity = sensitivity.unwrap_or_else(|| lora.sensitivity());
        Self {
            modulation: Modulation::Lora(lora),
            reference: sensitivity,
            half_delivery: sensitivity,
            audible: 1.0,
            clear: 1.0,
            busy: 1.0,
            most_payload: lora::MOST_PAYLOAD,
            turnaround: lora::TURNAROUND,
            backoff_slot: lora.symbols(16.0),
            sensing: lora.symbols(2.0),
            ack_airtime: lora.airtime(0),
            ack_wait: Span(lora.airtime(0).0 + 2 * lora::TURNAROUND.0),
        }
    }

    #[inline]
    pub fn airtime(&self, payload: u64) -> Span {
        match self.modulation {
            Modulation::Oqpsk => ieee802154::airtime(payload),
            Modulation::Lora(lora) => lora.airtime(payload),
        }
    }

    /// How long a sender rests after a frame, or after its acknowledgement.
    #[inline]
    pub fn pause(&self, payload: u64) -> Span {
        match self.modulation {
            Modulation::Oqpsk => ieee802154::pause(payload),
            Modulation::Lora(_) => self.turnaround,
        }
    }

    /// Whether a receiver leaves one frame for a later and stronger one.
    #[inline]
    pub fn switches_frames(&self) -> bool {
        matches!(self.modulation, Modulation::Lora(_))
    }

    /// Whether a frame that fails beside `others` has met a collision, and not just noise.
    #[inline]
    pub fn is_collision(&self, others: f64) -> bool {
        match self.modulation {
            Modulation::Oqpsk => others >= self.audible,
            Modulation::Lora(_) => true,
        }
    }

    /// Whether a receiver can take up a frame that starts while `others` is on the air.
    #[inline]
    pub fn can_lock(&self, signal: f64, others: f64) -> bool {
        match self.modulation {
            Modulation::Oqpsk => signal > LOCK_RATIO * (1.0 + others),
            Modulation::Lora(_) => signal >= lora::CAPTURE * others,
        }
    }

    /// Minus the logarithm of the chance that a stretch of a frame survives.
    #[inline]
    pub fn hazard(&self, signal: f64, others: f64, stretch: Span) -> f64 {
        match self.modulation {
            Modulation::Oqpsk => ieee802154::hazard(signal / (1.0 + others), stretch),
            Modulation::Lora(_) if self.can_lock(signal, others) => 0.0,
            Modulation::Lora(_) => f64::INFINITY,
        }
    }
}

#[inline]
pub fn ratio_of(decibels: f64) -> f64 {
    libm::exp(decibels * (std::f64::consts::LN_10 / 10.0))
}
