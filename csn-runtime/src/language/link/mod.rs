//! Joins the code of a network and of its patches into one set of labels, slots and sites.

mod host;
mod unit;

pub use host::{Host, guard, vet};
pub use unit::{NamedKey, Unit};

use crate::error::{Error, ErrorKind, Location};
use crate::language::code::{Code, DefinitionId, GlobalId, MAX_LABELS, ModuleId};
use crate::language::evaluate::{Nowhere, Scope};
use crate::language::limits::Limits;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Module, Tuple, Value, digest};
use foldhash::HashMap;
use std::sync::{Arc, OnceLock};

/// The most heap keys that get a slot at every sensor. The others live in a map.
pub const MAX_SLOTS: usize = 32;

/// A method's name, as a number that every unit of a [`Library`] agrees on.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Label(pub u16);

impl Label {
    /// Stands for the membrane, which `+` and `install` replace like a method.
    pub const MEMBRANE: Self = Self(u16::MAX);
}

/// All the code of a run. The network's own comes first, and keeps its own numbers.
#[derive(Clone)]
pub struct Library {
    pub units: Vec<Arc<Linked>>,
    labels: Arc<Labels>,
    slots: HashMap<String, u32>,
    pub(crate) limits: Limits,
    pub(crate) host: Option<Host>,
}

#[derive(Clone, Default)]
struct Labels {
    names: Vec<Arc<str>>,
    /// The names again, as a membrane is given them.
    values: Vec<Value>,
    numbers: HashMap<Arc<str>, Label>,
}

/// A unit with its constants. They stand apart because a module among them holds the unit.
pub struct Linked {
    pub unit: Arc<Unit>,
    globals: Vec<OnceLock<Value>>,
    definitions: Vec<OnceLock<Value>>,
    modules: Vec<OnceLock<Module>>,
}

impl Library {
    /// The globals have no values until [`Library::define_globals`].
    pub fn new(code: Arc<Code>, limits: Limits) -> Self {
        let slots = code.keys.iter().take(MAX_SLOTS).cloned().zip(0..).collect();
        let (units, labels) = Default::default();
        let mut library = Self { units, labels, slots, limits, host: None };
        library.link(code);
        library
    }

    /// Adds a patch's code, and evaluates its constants.
    pub fn add(&mut self, code: Arc<Code>) -> Result<Arc<Linked>, Error> {
        if self.labels.names.len() + code.labels.len() > MAX_LABELS {
            return Err(Error::input(format!("a run can have at most {MAX_LABELS} labels")));
        }
        let linked = self.link(code);
        self.define_globals(&linked, |_, value| value()).map_err(|problem| self.error(&problem))?;
        Ok(linked)
    }

    fn link(&mut self, code: Arc<Code>) -> Arc<Linked> {
        let labels = code.labels.iter().map(|name| self.intern(name)).collect();
        fn empty<T>(count: usize) -> Vec<OnceLock<T>> {
            std::iter::repeat_with(OnceLock::new).take(count).collect()
        }
        let linked = Arc::new(Linked {
            globals: empty(code.globals.len()),
            definitions: empty(code.definitions.len()),
            modules: empty(code.modules.len()),
            unit: Arc::new(Unit::new(self, code, labels)),
        });
        self.units.push(linked.clone());
        linked
    }

    /// Gives each global the value that `choose` returns, which may ask for the written one.
    /// One that fails stays without; the first problem is returned.
    pub fn define_globals(
        &self,
        linked: &Linked,
        mut choose: impl FnMut(GlobalId, &dyn Fn() -> Outcome<Value>) -> Outcome<Value>,
    ) -> Outcome<()> {
        let mut outcome = Ok(());
        for (id, global) in (0..).map(GlobalId).zip(&linked.unit.code.globals) {
            let written = || Scope::new(linked, &[], &[]).function(global.value, &Nowhere(self));
            match choose(id, &written) {
                Ok(value) => {
                    linked.unit.global_digests[id.index()].get_or_init(|| digest(&value));
                    linked.globals[id.index()].get_or_init(|| value);
                }
                Err(problem) => outcome = outcome.and(Err(problem)),
            }
        }
        outcome
    }

    /// The number of a label, which is given one if it has none. There must be room.
    pub(crate) fn intern(&mut self, name: &str) -> Label {
        self.label(name).unwrap_or_else(|| {
            let label = Label(self.labels.names.len() as u16);
            let labels = Arc::make_mut(&mut self.labels);
            labels.names.push(name.into());
            labels.values.push(name.into());
            labels.numbers.insert(name.into(), label);
            label
        })
    }

    #[inline]
    pub fn main(&self) -> &Linked {
        &self.units[0]
    }

    pub fn label(&self, name: &str) -> Option<Label> {
        self.labels.numbers.get(name).copied()
    }

    pub fn labels(&self) -> &[Arc<str>] {
        &self.labels.names
    }

    pub fn label_name(&self, label: Label) -> &Arc<str> {
        &self.labels.names[usize::from(label.0)]
    }

    pub fn label_value(&self, label: Label) -> &Value {
        &self.labels.values[usize::from(label.0)]
    }

    /// The slot of a heap key, however it was computed.
    #[inline]
    pub fn slot(&self, key: &Value) -> Option<u32> {
        self.slots.get(key.as_str()?).copied()
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn locate(&self, site: Site) -> Option<Location> {
        self.units.iter().find_map(|linked| linked.unit.locate(site))
    }

    /// The method in which a site lies.
    pub fn method_at(&self, site: Site) -> Option<Label> {
        let unit = |linked: &Arc<Linked>| Some(linked.unit.label(linked.unit.place(site)?.method?));
        self.units.iter().find_map(unit)
    }

    pub fn error(&self, problem: &Problem) -> Error {
        let is_host = problem.severity == Severity::Host;
        let kind = if is_host { ErrorKind::Host } else { ErrorKind::Input };
        Error::new(kind, &problem.message).at(self.locate(problem.site))
    }
}

impl Linked {
    #[inline]
    pub fn global(&self, id: GlobalId) -> Option<&Value> {
        self.globals[id.index()].get()
    }

    pub(crate) fn globals(&self) -> impl Iterator<Item = &Value> {
        self.globals.iter().filter_map(OnceLock::get)
    }

    /// The module written at `id`, keeping these values.
    pub fn module(&self, id: ModuleId, kept: &Tuple) -> Module {
        let written = || Module::written(&self.unit, id, kept);
        if kept.is_empty() {
            self.modules[id.index()].get_or_init(written).clone()
        } else {
            written()
        }
    }

    /// Where the value of a named module that is constant is kept.
    pub(crate) fn constant(&self, id: DefinitionId) -> &OnceLock<Value> {
        &self.definitions[id.index()]
    }
}
