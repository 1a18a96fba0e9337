//! Dispatch tables. Sensors that have the same methods share one.

use super::compiled::{self, Compiled};
use crate::language::code::{FunctionId, ProcedureId};
use crate::language::link::Label;
use crate::language::value::{Body, Module, Tuple};
use foldhash::HashMap;
use slab::Slab;
use std::hash::{Hash, Hasher};

pub type TableId = u32;

/// The size of the cache behind [`Tables::answers_with`].
const ANSWERS: usize = 32;

#[derive(Default)]
pub struct Tables {
    /// The native code of the network's own unit, for as long as it may run.
    compiled: Option<&'static Compiled>,
    tables: Slab<Table>,
    by_contents: HashMap<Contents, TableId>,
    /// A flood of code asks for the same change at one sensor after another.
    last_change: Option<(TableId, Module, TableId)>,
    /// Tables that were found to have a procedure, by the low bits of its number.
    answers: [Option<(TableId, u32)>; ANSWERS],
}

pub struct Table {
    /// By label.
    entries: Box<[Option<Entry>]>,
    pub membrane: Option<Membrane>,
    module: Module,
    users: usize,
}

pub struct Entry {
    /// The compiled method, if it can be called with no look at the closure.
    pub direct: Option<compiled::Call>,
    pub compiled: compiled::Method,
    pub arity: Option<u32>,
    pub is_private: bool,
    pub procedure: ProcedureId,
    pub closure: Closure,
}

pub struct Membrane {
    pub compiled: Option<compiled::Membrane>,
    pub function: FunctionId,
    pub closure: Closure,
}

/// What a running method holds on to, in case `install` replaces it.
#[derive(Clone)]
pub struct Closure {
    /// Its place in the library.
    pub unit: usize,
    pub kept: Tuple,
}

impl Tables {
    pub fn new(compiled: Option<&'static Compiled>) -> Self {
        Self { compiled, ..Self::default() }
    }

    #[inline(always)]
    pub fn get(&self, id: TableId) -> &Table {
        &self.tables[id as usize]
    }

    #[inline(always)]
    pub fn compiled(&self) -> Option<&'static Compiled> {
        self.compiled
    }

    /// Leaves every method to the interpreter, from now on.
    #[cold]
    pub fn forget_compiled(&mut self) {
        if self.compiled.take().is_some() {
            for (_, table) in &mut self.tables {
                *table = Table { users: table.users, ..Table::new(table.module.clone(), None) };
            }
            self.answers = Default::default();
        }
    }

    /// Whether a label finds this compiled procedure, which has no other label.
    #[inline(always)]
    pub fn answers_with(&mut self, id: TableId, label: Label, procedure: u32) -> bool {
        self.answers[procedure as usize % ANSWERS] == Some((id, procedure))
            || self.look_for(id, label, procedure)
    }

    #[inline(never)]
    fn look_for(&mut self, id: TableId, label: Label, procedure: u32) -> bool {
        let is_it = |entry: &Entry| entry.direct.is_some() && entry.procedure.0 == procedure;
        let is_found = self.get(id).entry(label).is_some_and(is_it);
        self.answers[procedure as usize % ANSWERS] = is_found.then_some((id, procedure));
        is_found
    }

    /// The table of a sensor that had `old` and installs a module.
    pub fn change(&mut self, old: TableId, module: &Module) -> TableId {
        let new = match &self.last_change {
            Some((from, by, to)) if *from == old && by.address() == module.address() => *to,
            _ => {
                let new = self.intern(self.get(old).module.join(module));
                self.last_change = Some((old, module.clone(), new));
                new
            }
        };
        self.replace(old, new)
    }

    /// The table of a sensor that had `old` and is given `new`.
    pub fn replace(&mut self, old: TableId, new: TableId) -> TableId {
        self.share(new, 1);
        self.release(old);
        new
    }

    /// The table for a module. A new one has no users yet.
    pub fn intern(&mut self, module: Module) -> TableId {
        let entry = self.by_contents.entry(Contents(module.clone()));
        *entry.or_insert_with(|| self.tables.insert(Table::new(module, self.compiled)) as TableId)
    }

    #[inline]
    pub fn share(&mut self, id: TableId, users: usize) {
        self.tables[id as usize].users += users;
    }

    #[inline]
    pub fn release(&mut self, id: TableId) {
        self.tables[id as usize].users -= 1;
        if self.get(id).users == 0 {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: TableId) {
        let table = self.tables.remove(id as usize);
        self.by_contents.remove(&Contents(table.module));
        (self.last_change, self.answers) = Default::default();
    }
}

impl Table {
    fn new(module: Module, native: Option<&'static Compiled>) -> Self {
        let (mut entries, mut membrane) = (Vec::new(), None);
        // With copies of its own, no worker counts references where another does.
        let mut copy = (0, Tuple::EMPTY);
        for member in module.members() {
            if copy.0 != member.kept.address() {
                copy = (member.kept.address(), Tuple::new(member.kept.to_vec()));
            }
            let closure = Closure { unit: member.unit.index, kept: copy.1.clone() };
            let (origin, index) = member.origin;
            let dispatch =
                native.filter(|_| member.unit.index == 0).map(|all| all.modules[origin.index()]);
            match member.body {
                Body::Membrane(function) => {
                    let compiled = dispatch.and_then(|dispatch| dispatch.membrane);
                    membrane = Some(Membrane { compiled, function, closure });
                }
                Body::Method(procedure) => {
                    let compiled =
                        dispatch.map_or(compiled::INTERPRETED, |all| all.methods[index as usize]);
                    entries.resize_with(member.label.0.into(), || None);
                    entries.push(Some(Entry {
                        direct: compiled.call.filter(|_| member.kept.is_empty()),
                        compiled,
                        arity: member.arity(),
                        is_private: member.is_private,
                        procedure,
                        closure,
                    }));
                }
            }
        }
        Self { entries: entries.into(), membrane, module, users: 0 }
    }

    #[inline(always)]
    pub fn entry(&self, label: Label) -> Option<&Entry> {
        self.entries.get(usize::from(label.0))?.as_ref()
    }
}

impl Entry {
    #[inline(always)]
    pub fn takes(&self, count: usize) -> bool {
        self.arity.is_none_or(|arity| arity as usize == count)
    }
}

/// A module as a key that tells apart all that a run could: `==` would take 1 for 1.0, and
/// forget where a fault is to be shown.
struct Contents(Module);

impl Contents {
    fn parts(&self) -> impl Iterator<Item = (u8, u64)> {
        const MEMBER: u8 = u8::MAX;
        self.0.members().iter().flat_map(|member| {
            let body = match member.body {
                Body::Method(procedure) => (MEMBER, procedure.0),
                Body::Membrane(function) => (MEMBER - 1, function.0),
            };
            let code = (body.0, (member.unit.index as u64) << 32 | u64::from(body.1));
            std::iter::once(code).chain(member.kept.iter().map(|value| value.identity()))
        })
    }
}

impl PartialEq for Contents {
    fn eq(&self, other: &Self) -> bool {
        self.parts().eq(other.parts())
    }
}

impl Eq for Contents {}

impl Hash for Contents {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.parts().for_each(|(_, word)| state.write_u64(word));
    }
}
