//! The settings of the radio, as they are stated.

use super::device::Device;
use crate::language::code::Setting;
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::plan::bounds::{Bound, QUANTUM};
use std::ops::RangeInclusive;

/// The setting `radio`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    #[default]
    Ideal,
    Ieee802154,
    Lora,
}

/// How a sender gets the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Csma,
    Aloha,
}

/// `None` stands for a default that depends on the model.
#[derive(Clone, Debug)]
pub struct RadioSettings {
    pub model: Model,
    pub power: Option<f64>,
    /// A `path_loss` that is the same everywhere.
    pub path_loss: Option<f64>,
    pub shadowing: f64,
    pub fading: f64,
    pub sensitivity: Option<f64>,
    pub queue: u64,
    pub access: Option<Access>,
    pub device: Option<(&'static Device, Site)>,
    pub spreading: u32,
    pub bandwidth: f64,
    pub coding: u32,
}

pub const MODEL: Bound<Model> = Bound {
    expected: "`ideal`, `ieee802154` or `lora`",
    read: |value| {
        let models = [Model::Ideal, Model::Ieee802154, Model::Lora];
        models.into_iter().find(|model| value.as_str() == Some(model.name()))
    },
};

pub const DEVICE: Bound<&Device> =
    Bound { expected: "`telosb` or `nrf52840`", read: |value| Device::named(value.as_str()?) };

/// For a power that a formula gives.
pub const POWER: Bound<f64> = Bound {
    expected: "in dBm, from -100 to 40 (1 mW is 0, and 100 mW is 20)",
    read: |value| within(value, -100.0..=40.0),
};

/// Nobody means a few hundredths of a dBm.
pub const STATED_POWER: Bound<f64> = Bound {
    expected: "in dBm, not in watts or milliwatts: from -100 to 40, where 1 mW is 0 and 100 mW is 20",
    read: |value| (POWER.read)(value).filter(|power| *power <= 0.0 || *power > 0.2),
};

const PATH_LOSS: Bound<f64> = Bound {
    expected: "a loss in dB, which is not negative",
    read: |value| within(value, 0.0..=f64::INFINITY),
};

const DEVIATION: Bound<f64> = Bound {
    expected: "a standard deviation in dB, from 0 to 30",
    read: |value| within(value, 0.0..=30.0),
};

const SENSITIVITY: Bound<f64> = Bound {
    expected: "in dBm, from -200 to -10, such as -95",
    read: |value| within(value, -200.0..=-10.0),
};

const QUEUE: Bound<u64> = Bound {
    expected: "a whole number, at least 1, or `inf`",
    read: |value| match value.as_float() {
        Some(f64::INFINITY) => Some(u64::MAX),
        _ => (QUANTUM.read)(value),
    },
};

const ACCESS: Bound<Access> = Bound {
    expected: "`csma` or `aloha`",
    read: |value| match value.as_str()? {
        "csma" => Some(Access::Csma),
        "aloha" => Some(Access::Aloha),
        _ => None,
    },
};

const SPREADING: Bound<u32> = Bound {
    expected: "one of LoRa's spreading factors: a whole number from 7 to 12",
    read: |value| whole_within(value, 7..=12),
};

const BANDWIDTH: Bound<f64> = Bound {
    expected: "in Hz, from 7800 to 2e6, such as 125e3",
    read: |value| within(value, 7800.0..=2e6),
};

const CODING: Bound<u32> = Bound {
    expected: "a whole number from 5 to 8, for the coding rates 4/5 to 4/8",
    read: |value| whole_within(value, 5..=8),
};

fn within(value: &Value, range: RangeInclusive<f64>) -> Option<f64> {
    value.as_float().filter(|number| range.contains(number))
}

fn whole_within(value: &Value, range: RangeInclusive<u32>) -> Option<u32> {
    (QUANTUM.read)(value)?.try_into().ok().filter(|number| range.contains(number))
}

impl Model {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ideal => "ideal",
            Self::Ieee802154 => "ieee802154",
            Self::Lora => "lora",
        }
    }

    #[inline]
    pub fn is_physical(self) -> bool {
        self != Self::Ideal
    }
}

impl Default for RadioSettings {
    fn default() -> Self {
        Self {
            model: Model::Ideal,
            power: None,
            path_loss: None,
            shadowing: 0.0,
            fading: 0.0,
            sensitivity: None,
            queue: 64,
            access: None,
            device: None,
            spreading: 7,
            bandwidth: 125e3,
            coding: 5,
        }
    }
}

impl RadioSettings {
    /// Passes over a setting that is not the radio's.
    pub fn set(&mut self, setting: Setting, value: &Value, site: Site) -> Outcome<()> {
        let what = &format!("`{}`", setting.name());
        match setting {
            Setting::Radio => self.model = MODEL.check(what, value, site)?,
            Setting::Power => self.power = Some(STATED_POWER.check(what, value, site)?),
            Setting::PathLoss => self.path_loss = Some(PATH_LOSS.check(what, value, site)?),
            Setting::Shadowing => self.shadowing = DEVIATION.check(what, value, site)?,
            Setting::Fading => self.fading = DEVIATION.check(what, value, site)?,
            Setting::Sensitivity => self.sensitivity = Some(SENSITIVITY.check(what, value, site)?),
            Setting::Queue => self.queue = QUEUE.check(what, value, site)?,
            Setting::Access => self.access = Some(ACCESS.check(what, value, site)?),
            Setting::Device => self.device = Some((DEVICE.check(what, value, site)?, site)),
            Setting::Spreading => self.spreading = SPREADING.check(what, value, site)?,
            Setting::Bandwidth => self.bandwidth = BANDWIDTH.check(what, value, site)?,
            Setting::Coding => self.coding = CODING.check(what, value, site)?,
            _ => {}
        }
        Ok(())
    }
}
