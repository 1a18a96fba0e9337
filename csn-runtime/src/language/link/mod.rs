//! Joins the code of a network and of its patches into one set of labels, slots and sites.

pub(super) mod formula;
mod host;

pub use crate::language::value::{Label, NamedKey, Unit};
pub use host::{Host, guard, vet};

use crate::error::{Error, ErrorKind, Location};
use crate::language::code::{Code, DefinitionId, ExprId, GlobalId, ModuleId};
use crate::language::limits::Limits;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Module, Tuple, Value};
use foldhash::HashMap;
use formula::Formula;
use std::sync::{Arc, OnceLock};

/// The most heap keys that get a slot at every sensor. The others live in a map.
pub const MAX_SLOTS: usize = 32;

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
    formulas: Vec<Option<Formula>>,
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

    /// The unit's globals have no values yet. There must be room for its labels.
    pub(super) fn link(&mut self, code: Arc<Code>) -> Arc<Linked> {
        let labels = code.labels.iter().map(|name| self.intern(name)).collect();
        fn empty<T>(count: usize) -> Vec<OnceLock<T>> {
            std::iter::repeat_with(OnceLock::new).take(count).collect()
        }
        let first_site = self.units.iter().map(|other| other.unit.code.places.len() as u32).sum();
        let unit =
            Unit::new(code.clone(), self.units.len(), first_site, labels, |key| self.slot(key));
        let linked = Arc::new(Linked {
            formulas: Formula::of_all(&unit),
            globals: empty(code.globals.len()),
            definitions: empty(code.definitions.len()),
            modules: empty(code.modules.len()),
            unit: Arc::new(unit),
        });
        self.units.push(linked.clone());
        linked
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

    pub(super) fn define(&self, id: GlobalId, value: Value) {
        self.unit.define_global(id, &value);
        self.globals[id.index()].get_or_init(|| value);
    }

    #[inline(always)]
    pub(super) fn formula(&self, id: ExprId) -> Option<&Formula> {
        self.formulas[id.index()].as_ref()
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
