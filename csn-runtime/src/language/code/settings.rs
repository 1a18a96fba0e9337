//! Every setting of a network, each described once.

use super::kinds::{FLOAT, INT, Kinds, NUMBER, STRING, TUPLE};
use serde::{Deserialize, Serialize};

#[derive(Debug)]
pub struct SettingInfo {
    pub name: &'static str,
    /// The kinds that its value may have.
    pub kinds: Kinds,
    /// If it is a formula, the parameters of its function.
    pub params: &'static [(&'static str, Kinds)],
    /// If it is a choice, the words that stand for strings there.
    pub words: &'static [&'static str],
    /// As the manual writes it.
    pub default: &'static str,
    /// One line for people.
    pub manual: &'static str,
}

macro_rules! settings {
    ($($variant:ident => $info:expr,)*) => {
        /// The settings that [`Network::settings`](super::Network::settings) holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Setting { $($variant,)* }

        impl Setting {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn info(self) -> &'static SettingInfo {
                match self {
                    $(Self::$variant => const { &$info },)*
                }
            }
        }
    };
}

settings! {
    Range => number("range", "none", "Radio range. The ideal radio needs one, here or on each sensor."),
    Battery => number("battery", "inf", "Starting charge."),
    CallCost => number("c_in", "1", "The cost of a call, an `install` or a `sense`."),
    BroadcastCost => number("c_out", "10", "The cost of sending a message. It may use `bytes` and `d`.")
        .with_params(&[BYTES, DISTANCE]),
    ReceiveCost => number("c_rx", "0", "The cost of hearing a message. It may use `bytes`.")
        .with_params(&[BYTES]),
    Latency => number("latency", "1ms", "From sending to arrival, with the ideal radio."),
    Quantum => number("quantum", "1000", "Calls that a thread may make in one turn."),
    Until => number("until", "none", "The last moment that runs."),
    Seed => number("seed", "0", "Drives `random`, `scatter` and `loss`."),
    Tick => number("tick", "1ms, or 1us with `drift` or a physical radio",
        "The step of time: `1ms`, or a whole number of microseconds that divides it."),
    Drift => number("drift", "0", "Parts per million by which a sensor's clock runs fast."),
    ListenCost => number("c_listen", "0", "The cost of each second with the receiver on."),
    SleepCost => number("c_sleep", "0", "The cost of each second with the receiver off."),
    SendCost => number("c_send", "c_listen", "The cost of each second of sending, with a physical radio."),
    Sample => number("sample", "1s", "How often metrics are sampled and `stop when` is tested."),
    Radio => choice("radio", &["ideal", "ieee802154", "lora"], "ideal", "The model of the radio."),
    Power => number("power", "0, or 14 for LoRa", "The power of sending, in dBm."),
    PathLoss => number("path_loss", "46.6777 + 30 * log10[max[d, 1]]",
        "How much weaker a signal arrives, in dB. It may use `d`, `from` and `to`.")
        .with_params(&[DISTANCE, FROM, TO]),
    Shadowing => number("shadowing", "0", "The deviation, in dB, of a gain drawn once for each pair of sensors."),
    Fading => number("fading", "0", "The deviation, in dB, of a gain drawn for each frame and receiver."),
    Sensitivity => number("sensitivity", "-106.58, or by `spreading` for LoRa",
        "The receiver's sensitivity, in dBm."),
    Queue => number("queue", "64", "Messages that may wait to be sent. One more is dropped."),
    Access => choice("access", &["csma", "aloha"], "csma, or aloha for LoRa",
        "Whether a sender backs off and listens first."),
    Device => choice("device", &["telosb", "nrf52840"], "none",
        "Real hardware, which gives defaults for the costs and the sensitivity."),
    Spreading => number("spreading", "7", "LoRa's spreading factor, from 7 to 12."),
    Bandwidth => number("bandwidth", "125e3", "LoRa's bandwidth, in Hz."),
    Coding => number("coding", "5", "LoRa's coding rate: 5 to 8, for 4/5 to 4/8."),
}

const BYTES: (&str, Kinds) = ("bytes", INT);
const DISTANCE: (&str, Kinds) = ("d", FLOAT);
const FROM: (&str, Kinds) = ("from", TUPLE);
const TO: (&str, Kinds) = ("to", TUPLE);
/// An int at a whole millisecond, and otherwise a float.
const TIME: (&str, Kinds) = ("t", NUMBER);

/// The settings that have a field of their own in a [`Network`](super::Network).
impl SettingInfo {
    pub const FIELD: Self = Self {
        kinds: NUMBER.or(TUPLE),
        ..number("field", "0", "The measure at `x`, `y`, `z` and time `t`, or `csv[\"file\"]`.")
            .with_params(&[("x", FLOAT), ("y", FLOAT), ("z", FLOAT), TIME])
    };
    pub const LOSS: Self = number(
        "loss",
        "0",
        "The chance that one receiver misses one message. It may use `d`, `t`, `from` and `to`.",
    )
    .with_params(&[DISTANCE, TIME, FROM, TO]);
    pub const FLOODING: Self = choice(
        "flooding",
        &["raw", "scoped"],
        "raw",
        "Whether a sensor drops the messages of a flood that it has heard.",
    );
    pub const LINKS: Self =
        number("links", "none", "`csv[\"file\"]`: measured links, in place of range.");

    /// Every setting that a network may have.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        let own_fields = [&Self::FIELD, &Self::LOSS, &Self::FLOODING, &Self::LINKS];
        Setting::ALL.iter().map(|setting| setting.info()).chain(own_fields)
    }

    const fn with_params(self, params: &'static [(&'static str, Kinds)]) -> Self {
        Self { params, ..self }
    }
}

const fn number(name: &'static str, default: &'static str, manual: &'static str) -> SettingInfo {
    SettingInfo { name, kinds: NUMBER, params: &[], words: &[], default, manual }
}

const fn choice(
    name: &'static str,
    words: &'static [&'static str],
    default: &'static str,
    manual: &'static str,
) -> SettingInfo {
    SettingInfo { kinds: STRING, words, ..number(name, default, manual) }
}

impl Setting {
    pub fn name(self) -> &'static str {
        self.info().name
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|setting| setting.name() == name)
    }
}
