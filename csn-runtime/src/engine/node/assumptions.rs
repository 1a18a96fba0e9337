//! What compiled code takes for granted of the heap: that some keys hold only ints, floats or bools.
//!
//! The program's own steps keep to that. A patch, or a call from the host, may not; those run in the
//! interpreter, which checks each `put`. At the first that breaks an assumption, the node leaves all
//! code to the interpreter for good.

use super::compiled::{Assumption, Compiled, Kind};
use crate::language::link::Library;
use crate::language::value::{Value, View};
use foldhash::HashMap;

#[derive(Default)]
pub struct Assumptions {
    slots: Vec<Option<Kind>>,
    keys: HashMap<&'static str, Kind>,
    tables: HashMap<&'static str, Kind>,
}

impl Assumptions {
    /// `None` if nothing is assumed.
    pub fn of(compiled: &Compiled, library: &Library) -> Option<Box<Self>> {
        let mut all = Self { slots: vec![None; library.slot_count()], ..Self::default() };
        for assumption in compiled.assumptions {
            match *assumption {
                Assumption::Table(name, kind) => _ = all.tables.insert(name, kind),
                Assumption::Key(name, kind) => {
                    all.keys.insert(name, kind);
                    library
                        .slot(&name.into())
                        .inspect(|slot| all.slots[*slot as usize] = Some(kind));
                }
            }
        }
        (!compiled.assumptions.is_empty()).then(|| Box::new(all))
    }

    pub fn allow(&self, key: &Value, value: &Value) -> bool {
        let assumed = match key.view() {
            View::String(name) => self.keys.get(name),
            View::Tuple([table, _]) => table.as_str().and_then(|name| self.tables.get(name)),
            _ => None,
        };
        fits(value, assumed.copied())
    }

    #[inline]
    pub fn allow_in_slot(&self, slot: u32, value: &Value) -> bool {
        fits(value, self.slots[slot as usize])
    }
}

#[inline]
fn fits(value: &Value, assumed: Option<Kind>) -> bool {
    matches!(
        (assumed, value.view()),
        (None, _)
            | (Some(Kind::Int), View::Int(_))
            | (Some(Kind::Float), View::Float(_))
            | (Some(Kind::Bool), View::Bool(_))
    )
}
