//! What an expression can read besides its variables.

use crate::language::code::{SensorName, SummaryKey};
use crate::language::link::{Library, NamedKey};
use crate::language::ops::{self, Outcome};
use crate::language::problem::Site;
use crate::language::value::{Value, Word};

/// By default there is no sensor and no network. `None` is a fault at the expression that asked.
pub trait Surroundings {
    fn library(&self) -> &Library;

    fn sensor_name(&self, _name: SensorName) -> Option<Value> {
        None
    }

    /// The next uniform draw in [0, 1).
    fn random(&self) -> Option<f64> {
        None
    }

    /// An int from 0 to `bound - 1`. The bound is above 0.
    fn random_below(&self, bound: i64) -> Option<i64> {
        self.random().map(|draw| ops::random_below(bound, draw))
    }

    fn get(&self, _key: &Value) -> Option<Value> {
        None
    }

    fn get_named(&self, key: &NamedKey) -> Option<Value> {
        self.get(&key.value)
    }

    /// A slot of the heap, if the heap has those. A boxed one is read by its key.
    fn slot(&self, _slot: u32) -> Word {
        Word::BOXED
    }

    /// Each `x` for which the heap has the key `(table, x)`, in any order.
    fn keys(&self, _table: &Value) -> Vec<Value> {
        Vec::new()
    }

    fn has(&self, _label: &str) -> bool {
        false
    }

    /// Whether a timer of this name has yet to run.
    fn pending(&self, _name: &Value) -> bool {
        false
    }

    /// Adds to the rounds of a sensor's loops. `None` if each outermost expression counts its own.
    fn add_rounds(&self, _more: u64, _site: Site) -> Option<Outcome<u64>> {
        None
    }

    /// A figure about the whole network. `Ok(None)` is *no value*, which ends the evaluation with
    /// a problem that `is_undefined`.
    fn figure(&self, _figure: Figure) -> Outcome<Option<Value>> {
        Ok(None)
    }
}

/// What a metric, a stop condition or a property may ask about the whole network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    /// An index into the network's aggregates.
    Aggregate(u32),
    /// An index into the network's metrics.
    Metric(u32),
    Summary(SummaryKey),
}

/// The surroundings of a constant or a setting.
pub struct Nowhere<'a>(pub &'a Library);

impl Surroundings for Nowhere<'_> {
    fn library(&self) -> &Library {
        self.0
    }
}
