//! Measured links, as a radio uses them.

/// The measured links of a network.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkTable {
    /// By sender and then receiver: each pair at most once, and none from a sensor to itself.
    pub(super) links: Vec<Link>,
}

impl LinkTable {
    /// By sender and then receiver.
    pub fn all(&self) -> &[Link] {
        &self.links
    }

    /// The links from one sensor, by receiver.
    pub fn sent_by(&self, sender: u32) -> &[Link] {
        let links = &self.links[self.links.partition_point(|link| link.from < sender)..];
        &links[..links.partition_point(|link| link.from == sender)]
    }

    /// Whether the chance of any link changes with time. This looks at every link.
    pub fn changes(&self) -> bool {
        self.links.iter().any(|link| !link.changes.is_empty())
    }
}

/// One direction between two sensors.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub from: u32,
    pub to: u32,
    /// The chance of delivery when the run starts; 1 if the file gives none.
    pub chance: f64,
    /// In dB.
    pub gain: Option<f64>,
    /// Each later chance, after the millisecond from which it holds. In order of time.
    pub(super) changes: Box<[(f64, f64)]>,
}

impl Link {
    /// The chance that a message which is sent at this time is delivered.
    #[inline]
    pub fn chance_at(&self, milliseconds: u64) -> f64 {
        let past = self.changes.partition_point(|&(time, _)| time <= milliseconds as f64);
        self.changes[..past].last().map_or(self.chance, |&(_, chance)| chance)
    }
}
