//! The choices that are made for one node.

use crate::language::value::Value;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

type Probe = Arc<dyn Fn() -> Result<Value, String> + Send + Sync>;

/// How a [`Node`](super::Node) senses and talks. The rest comes from its
/// [`Network`](crate::Network).
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) in_range: bool,
    pub(super) timeout: Duration,
    pub(super) datagram_size: usize,
    pub(super) probe: Option<Probe>,
}

impl Default for Options {
    fn default() -> Self {
        let timeout = Duration::from_millis(200);
        Self { in_range: false, timeout, datagram_size: 1200, probe: None }
    }
}

impl Options {
    /// Whether to ignore the senders that the layout puts out of range. The default is to hear all.
    pub fn in_range(mut self, in_range: bool) -> Self {
        self.in_range = in_range;
        self
    }

    /// How long a neighbour may take to answer, from 1 ms to an hour. The default is 200 ms.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// The most bytes in a datagram, from 128 to 65,000. The default, 1,200, passes any IP network.
    pub fn datagram_size(mut self, bytes: usize) -> Self {
        self.datagram_size = bytes;
        self
    }

    /// Replaces the field with a real sensor, which gives a number or a tuple of numbers. An error
    /// is a fault of the thread that senses.
    pub fn sense<M: Into<Value>, E: fmt::Display>(
        mut self,
        read: impl Fn() -> Result<M, E> + Send + Sync + 'static,
    ) -> Self {
        self.probe = Some(Arc::new(move || read().map(M::into).map_err(|why| why.to_string())));
        self
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Options").field("in_range", &self.in_range))
            .field("timeout", &self.timeout)
            .field("datagram_size", &self.datagram_size)
            .finish_non_exhaustive()
    }
}
