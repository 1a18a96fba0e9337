//! The code of one file, ready to run. A module holds the unit that it was written in.

use super::{Digest, Value, digest};
use crate::error::Location;
use crate::language::code::{Code, GlobalId, KeyId, LabelId, Order, Place, PlaceId};
use crate::language::site::Site;
use std::sync::{Arc, OnceLock};

/// A method's name, as a number that every unit of a library agrees on.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Label(pub u16);

impl Label {
    /// Stands for the membrane, which `+` and `install` replace like a method.
    pub const MEMBRANE: Self = Self(u16::MAX);
}

/// A network's code or a patch's, with its names turned into those of its library.
pub struct Unit {
    /// Its place among the library's units.
    pub index: usize,
    pub code: Arc<Code>,
    pub order: Order,
    pub(crate) draws_random: bool,
    pub(crate) outputs: Vec<Arc<str>>,
    global_digests: Vec<OnceLock<Digest>>,
    labels: Vec<Label>,
    keys: Vec<NamedKey>,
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
    pub(crate) fn new(
        code: Arc<Code>,
        index: usize,
        first_site: u32,
        labels: Vec<Label>,
        slot_of: impl Fn(&Value) -> Option<u32>,
    ) -> Self {
        let named_key = |name: &String| {
            let value = Value::from(name.as_str());
            NamedKey { slot: slot_of(&value), value }
        };
        Self {
            index,
            order: Order::new(&code),
            draws_random: code.draws_random(),
            outputs: code.outputs.iter().map(|output| output.name.as_str().into()).collect(),
            global_digests: vec![OnceLock::new(); code.globals.len()],
            labels,
            keys: code.keys.iter().map(named_key).collect(),
            first_site,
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

    #[inline]
    pub fn site(&self, place: PlaceId) -> Site {
        Site(self.first_site + place.0)
    }

    pub(crate) fn define_global(&self, id: GlobalId, value: &Value) {
        self.global_digests[id.index()].get_or_init(|| digest(value));
    }

    /// A global gets its value before any module that names it is made.
    pub(super) fn global_digest(&self, id: GlobalId) -> Digest {
        self.global_digests[id.index()].get().copied().unwrap_or_default()
    }

    pub(crate) fn place(&self, site: Site) -> Option<&Place> {
        self.code.places.get(site.0.checked_sub(self.first_site)? as usize)
    }

    pub(crate) fn locate(&self, site: Site) -> Option<Location> {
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
