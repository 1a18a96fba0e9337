//! What a node has to tell of its datagrams.

/// Bytes for the host to transmit as one packet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Datagram {
    /// All of the packet.
    pub bytes: Vec<u8>,
    /// Whether it is only for the sender of the datagram that was just received. To give it to
    /// every neighbour does no harm.
    pub is_reply: bool,
}

/// How many datagrams a node has sent and received, and why it dropped some.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Given to the host, however many neighbours each went to.
    pub sent: u64,
    /// Given by the host, less the node's own.
    pub received: u64,
    /// Not sealed with the key: noise, another key, damage, or another version of the format.
    pub foreign: u64,
    /// Received before, or not proved to have been sent since this node started.
    pub replayed: u64,
    /// From a sender that the layout puts out of range.
    pub out_of_range: u64,
    /// Sealed with the key, but not valid.
    pub malformed: u64,
    /// Part of a message whose other parts never came.
    pub incomplete: u64,
    /// Dropped because the node holds as much as it may.
    pub overflowed: u64,
}

/// Why an authentic message is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rejection {
    Malformed,
    Overflowed,
}

impl Traffic {
    pub(super) fn count(&mut self, rejection: Rejection) {
        match rejection {
            Rejection::Malformed => self.malformed += 1,
            Rejection::Overflowed => self.overflowed += 1,
        }
    }
}

/// Reads a value that must take up all the bytes.
pub(super) fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> Result<T, Rejection> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(Rejection::Malformed),
    }
}
