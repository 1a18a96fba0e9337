//! Real hardware. The manual gives the source of each figure.

use crate::plan::{Charge, Costs};

const VOLTS: i64 = 3;

/// A board with an IEEE 802.15.4 radio.
#[derive(Debug)]
pub struct Device {
    pub name: &'static str,
    /// In dBm.
    pub sensitivity: f64,
    /// Currents in nanoamperes, with sending at 0 dBm.
    listening: i64,
    sending: i64,
    asleep: i64,
}

const DEVICES: &[Device] = &[
    Device {
        name: "telosb",
        sensitivity: -94.0,
        listening: 21_800_000,
        sending: 19_500_000,
        asleep: 5100,
    },
    Device {
        name: "nrf52840",
        sensitivity: -100.0,
        listening: 4_600_000,
        sending: 4_800_000,
        asleep: 3160,
    },
];

impl Device {
    pub fn named(name: &str) -> Option<&'static Self> {
        DEVICES.iter().find(|device| device.name == name)
    }

    /// In joules. Time in each state is all that costs anything.
    pub fn costs(&self) -> Costs {
        let watts = |nanoamperes| Charge::Finite(VOLTS * nanoamperes);
        Costs {
            call: Charge::ZERO,
            broadcast: Charge::ZERO,
            listening: watts(self.listening),
            asleep: watts(self.asleep),
            sending: Some(watts(self.sending)),
            ..Costs::default()
        }
    }
}
