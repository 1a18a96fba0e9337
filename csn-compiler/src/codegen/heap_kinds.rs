//! The kinds of what a program puts in the heap.

use super::kind::Kind;
use csn_runtime::internal::code::{Code, ExprId, ExprKind, Key, KeyId, ProcedureId};
use std::collections::{BTreeMap, BTreeSet};

/// The keys that a `put` or a `get` may mean.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Key(KeyId),
    /// The keys of two parts whose first is this string.
    Table(String),
    AnyTable,
    Anywhere,
}

#[derive(Default)]
pub struct HeapKinds {
    /// What is put at each place that is named in just that way.
    put: BTreeMap<Place, Kind>,
    readers: BTreeMap<Place, BTreeSet<ProcedureId>>,
}

impl Place {
    /// `None` for a key that is neither a string nor a pair. `value_of` looks through a `let`.
    pub fn of(key: Key, code: &Code, value_of: impl Fn(ExprId) -> (ExprId, Kind)) -> Option<Self> {
        let (key, kind) = match key {
            Key::Named(key) => return Some(Self::Key(key)),
            Key::Computed(key) => value_of(key),
        };
        match &code[key].kind {
            ExprKind::Tuple(parts) if parts.len() == 2 => match &code[parts[0]].kind {
                ExprKind::String(name) => Some(Self::Table(name.to_string())),
                _ => (value_of(parts[0]).1 == Kind::Any).then_some(Self::AnyTable),
            },
            ExprKind::Tuple(_) => None,
            _ => (kind == Kind::Any).then_some(Self::Anywhere),
        }
    }

    /// Itself, and the wider places that hold it.
    fn and_wider(&self) -> impl Iterator<Item = Self> {
        let tables = matches!(self, Self::Table(_)).then_some(Self::AnyTable);
        [self.clone(), Self::Anywhere].into_iter().chain(tables)
    }
}

impl HeapKinds {
    pub fn kind_at(&self, place: &Place) -> Kind {
        if matches!(place, Place::AnyTable | Place::Anywhere) {
            return Kind::Any;
        }
        let kinds = place.and_wider().filter_map(|place| self.put.get(&place).copied());
        kinds.fold(Kind::Unreached, Kind::or)
    }

    pub fn add_reader(&mut self, place: &Place, reader: ProcedureId) {
        place
            .and_wider()
            .for_each(|place| _ = self.readers.entry(place).or_default().insert(reader));
    }

    /// Changes the kind that is put at a place, and returns the procedures that must learn of it.
    pub fn widen(&mut self, place: Place, widen: impl FnOnce(Kind) -> Kind) -> Vec<ProcedureId> {
        let kind = self.put.entry(place.clone()).or_insert(Kind::Unreached);
        let wider = widen(*kind);
        let has_changed = std::mem::replace(kind, wider) != wider;
        self.readers.get(&place).filter(|_| has_changed).into_iter().flatten().copied().collect()
    }

    /// What only a patch puts may be anything.
    pub fn open_unreached(&mut self) {
        let named = self.readers.keys().filter(|it| matches!(it, Place::Key(_) | Place::Table(_)));
        for place in named {
            let kind = self.put.entry(place.clone()).or_insert(Kind::Unreached);
            if *kind == Kind::Unreached {
                *kind = Kind::Any;
            }
        }
    }

    /// The places that are read, and hold only numbers of one kind or bools.
    pub fn plain_places(&self) -> impl Iterator<Item = (&Place, Kind)> {
        let kinds = self.readers.keys().map(|place| (place, self.kind_at(place)));
        kinds.filter(|(_, kind)| kind.is_plain())
    }
}
