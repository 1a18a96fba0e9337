//! What a physical radio puts on the air.

use crate::language::link::Label;
use crate::plan::radio::Emission;
use crate::time::Instant;
use serde::{Deserialize, Serialize};

/// All of a frame but its message's arguments and flood.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Header {
    /// Its time is the frame's start.
    pub emission: Emission,
    pub end: Instant,
    /// The sender's own power, which a message may have lowered.
    pub full_power: f64,
    /// The addressee's id.
    pub to: Option<u32>,
    /// Counts the sender's frames, retries aside. An acknowledgement has that of its frame.
    pub sequence: u32,
    /// `None` for an acknowledgement.
    pub data: Option<Data>,
}

/// A message, or a part of one that is too large for a frame.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Data {
    pub label: Label,
    /// The size of the whole message, and of this part.
    pub bytes: u64,
    pub payload: u8,
    pub is_first: bool,
    pub is_last: bool,
    pub asks: bool,
}
