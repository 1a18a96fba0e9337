//! The radio: how strongly each sensor sends, and how strongly the others hear it.
//!
//! A physical radio is built on this. The ideal one uses it for `rssi` alone.

mod device;
mod ieee802154;
mod lora;
mod path_loss;
mod phy;
mod settings;

pub use path_loss::PathLoss;
pub use phy::{FAINTEST, Phy, ratio_of};
pub use settings::{Access, Model, RadioSettings};
pub(super) use settings::{DEVICE, MODEL, POWER, STATED_POWER};

use super::Plan;
use crate::language::code::{Network, Setting};
use crate::language::geometry::Position;
use crate::language::link::Library;
use crate::language::ops::{self, Outcome};
use crate::language::problem::{Problem, Severity};
use crate::random::{Purpose, Stream};
use crate::time::Instant;
use lora::Lora;
use path_loss::FURTHEST;
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// Shadowing and fading are cut off at so many standard deviations.
const CUT_OFF: f64 = 3.0;

#[derive(Default)]
pub struct Radio {
    /// `None` for the ideal radio.
    pub phy: Option<Phy>,
    pub path_loss: PathLoss,
    /// The range at the network's power, where that is the same at every place.
    usual_range: OnceLock<f64>,
}

/// A sensor as it sends one frame or message.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Emission {
    pub id: u32,
    pub position: Position,
    /// In dBm.
    pub power: f64,
    pub time: Instant,
}

impl Radio {
    pub(super) fn new(
        settings: &RadioSettings,
        network: Option<&Network>,
        library: &Library,
    ) -> Outcome<Self> {
        let RadioSettings { spreading, bandwidth, coding, sensitivity, device, .. } = *settings;
        let phy = match (settings.model, device) {
            (Model::Ideal, _) => None,
            (Model::Ieee802154, _) => {
                Some(Phy::ieee802154(sensitivity.or(device.map(|(it, _)| it.sensitivity))))
            }
            (Model::Lora, None) => {
                Some(Phy::lora(Lora { spreading, bandwidth, coding }, sensitivity))
            }
            (Model::Lora, Some((device, site))) => {
                let message = format!(
                    "the device `{}` has no LoRa radio; in its place, set `c_listen`, `c_send` and `c_sleep`",
                    device.name
                );
                return Err(Problem::new(Severity::Refusal, message, site));
            }
        };
        let mut written = network.iter().flat_map(|network| &network.settings);
        let written = written.find(|(setting, _)| *setting == Setting::PathLoss);
        let path_loss = match (settings.path_loss, written) {
            (Some(loss), _) => PathLoss::Constant(loss),
            (None, Some((_, function))) => PathLoss::formula(*function, library),
            (None, None) => PathLoss::LogDistance,
        };
        Ok(Self { phy, path_loss, usual_range: OnceLock::new() })
    }
}

impl RadioSettings {
    pub fn access(&self) -> Access {
        self.access.unwrap_or(if self.model == Model::Lora { Access::Aloha } else { Access::Csma })
    }

    fn usual_power(&self) -> f64 {
        self.power.unwrap_or(if self.model == Model::Lora { lora::POWER } else { 0.0 })
    }

    /// The most that shadowing and fading can add to a signal, in dB.
    pub fn headroom(&self) -> (f64, f64) {
        (CUT_OFF * self.shadowing, CUT_OFF * self.fading)
    }
}

impl Plan {
    /// A sensor's power, in dBm.
    pub fn power(&self, id: u32, library: &Library) -> Outcome<f64> {
        let (group, settings) = (self.group_of(id), &self.settings);
        let stated = group.power(id, settings, library)?;
        let by_range = match (stated, group.range(id, settings, library)?) {
            (None, Some(range)) if self.links.is_none() => {
                self.power_for(range, self.position(id), library)?
            }
            _ => None,
        };
        Ok(stated.or(by_range).unwrap_or(settings.radio.usual_power()))
    }

    /// The power at which half of all frames of 20 bytes carry so far, if the radio is physical.
    pub fn power_for(&self, range: f64, from: Position, library: &Library) -> Outcome<Option<f64>> {
        let Some(phy) = &self.radio.phy else { return Ok(None) };
        if range == 0.0 {
            return Ok(Some(f64::NEG_INFINITY));
        }
        let loss = self.radio.path_loss.over(range.min(FURTHEST), from, library)?;
        Ok(Some(phy.half_delivery + loss))
    }

    /// How far half of a sensor's frames of 20 bytes carry.
    pub(super) fn physical_range(&self, id: u32, phy: &Phy, library: &Library) -> Outcome<f64> {
        let (group, settings) = (self.group_of(id), &self.settings);
        let usual = settings.radio.usual_power();
        let power = match (group.power(id, settings, library)?, group.range(id, settings, library)?)
        {
            (_, range) if self.links.is_some() => return Ok(range.unwrap_or(0.0)),
            (None, Some(range)) => return Ok(range),
            (stated, _) => stated.unwrap_or(usual),
        };
        let Radio { path_loss, usual_range, .. } = &self.radio;
        let range = || path_loss.distance_of(power - phy.half_delivery, self.position(id), library);
        let is_usual = power == usual && !path_loss.reads_places();
        Ok(if is_usual { *usual_range.get_or_init(range) } else { range() })
    }

    /// The power in dBm at which a signal arrives at a sensor.
    pub fn rssi(&self, from: &Emission, to: (u32, Position), library: &Library) -> Outcome<f64> {
        let links = self.links_from(from.id).unwrap_or_default();
        let link = links.binary_search_by_key(&to.0, |link| link.to).ok();
        let gain = match link.and_then(|link| links[link].gain) {
            Some(gain) => gain,
            None => -self.radio.path_loss.between(from.position, to.1, library)?,
        };
        Ok(from.power + gain + self.shadowing(from.id, to.0) + self.fading(from, to.0))
    }

    /// In dB, and the same both ways.
    #[inline]
    pub fn shadowing(&self, one: u32, other: u32) -> f64 {
        let (low, high) = (one.min(other), one.max(other));
        let stream = || Stream::new(self.settings.seed, Purpose::Shadowing, low, 0);
        deviate(self.settings.radio.shadowing, stream, high)
    }

    /// In dB.
    #[inline]
    pub fn fading(&self, from: &Emission, to: u32) -> f64 {
        let stream = || Stream::new(self.settings.seed, Purpose::Fading, from.id, from.time.0);
        deviate(self.settings.radio.fading, stream, to)
    }
}

#[inline]
fn deviate(deviation: f64, stream: impl Fn() -> Stream, id: u32) -> f64 {
    if deviation == 0.0 {
        return 0.0;
    }
    let (stream, index) = (stream(), 2 * u64::from(id));
    deviation * ops::normal(stream.draw(index), stream.draw(index + 1)).clamp(-CUT_OFF, CUT_OFF)
}

/// The last number from `low` to `high` that passes a test which no later one passes.
fn bisect(mut low: f64, mut high: f64, passes: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..80 {
        let middle = low.midpoint(high);
        if middle == low || middle == high {
            break;
        }
        *(if passes(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
