//! The code of one file, ready to run.

use super::{Label, Library};
use crate::error::Location;
use crate::language::code::{Code, ExprId, GlobalId, KeyId, LabelId, Order, Place, PlaceId};
use crate::language::evaluate::Formula;
use crate::language::problem::Site;
use crate::language::value::{Digest, Value};
use std::sync::{Arc, OnceLock};

/// A network's code or a patch's, with its names turned into those of its [`Library`].
pub struct Unit {
    /// Its place in [`Library::units`].
    pub index: usize,
    pub code: Arc<Code>,
    pub order: Order,
    pub(crate) draws_random: bool,
    pub(crate) outputs: Vec<Arc<str>>,
    pub(super) global_digests: Vec<OnceLock<Digest>>,
    labels: Vec<Label>,
    keys: Vec<NamedKey>,
    formulas: Vec<Option<Formula>>,
    first_site: u32,
    /// The lines of each file, split when the first fault needs one.
    lines: Vec<OnceLock<Vec<Arc<str>>>>,
}

/// A heap key that is written as a string.
#[derive(Clone)]
pub struct NamedKey {
    pub value: Value,
    pub slot: Option<u32>,
}

impl Unit {
    pub(super) fn new(library: &Library, code: Arc<Code>, labels: Vec<Label>) -> Self {
        let named_key = |name: &String| {
            let value = Value::from(name.as_str());
            NamedKey { slot: library.slot(&value), value }
        };
        let keys: Vec<NamedKey> = code.keys.iter().map(named_key).collect();
        Self {
            index: library.units.len(),
            order: Order::new(&code),
            draws_random: code.draws_random(),
            outputs: code.outputs.iter().map(|output| output.name.as_str().into()).collect(),
            global_digests: vec![OnceLock::new(); code.globals.len()],
            labels,
            formulas: Formula::of_all(&code, &keys),
            keys,
            first_site: library.units.iter().map(|other| other.unit.code.places.len() as u32).sum(),
            lines: vec![OnceLock::new(); code.files.len()],
            code,
        }
    }

    #[inline]
    pub fn label(&self, id: LabelId) -> Label {
        self.labels[id.index()]
    }

    #[inline]
    pub fn key(&self, id: KeyId) -> &NamedKey {
        &self.keys[id.index()]
    }

    #[inline(always)]
    pub(crate) fn formula(&self, id: ExprId) -> Option<&Formula> {
        self.formulas[id.index()].as_ref()
    }

    #[inline]
    pub fn site(&self, place: PlaceId) -> Site {
        Site(self.first_site + place.0)
    }

    /// A global gets its value before any module that names it is made.
    pub(crate) fn global_digest(&self, id: GlobalId) -> Digest {
        self.global_digests[id.index()].get().copied().unwrap_or_default()
    }

    pub(super) fn place(&self, site: Site) -> Option<&Place> {
        self.code.places.get(site.0.checked_sub(self.first_site)? as usize)
    }

    pub(super) fn locate(&self, site: Site) -> Option<Location> {
        let place = self.place(site)?;
        let file = &self.code[place.file];
        let split = || file.text.lines().map(Arc::from).collect();
        let lines = self.lines[place.file.index()].get_or_init(split);
        Some(Location {
            file: file.name.clone(),
            line: place.line,
            column: place.column,
            text: lines.get((place.line as usize).wrapping_sub(1)).cloned().unwrap_or_default(),
            method: place.method.map(|label| self.code[label].clone()),
        })
    }
}
