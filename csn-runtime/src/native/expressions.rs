//! The expressions that read the sensor or build a value.

use super::{Outcome, Site, Slot, Turn, Value};
use crate::language::code::{DefinitionId, ExternId, KeyId, ModuleId};
use crate::language::evaluate::{Scope, Surroundings};
use crate::language::link::Library;
use crate::language::ops;
use crate::language::problem::Problem;
use crate::language::value::Tuple;

impl Turn {
    #[inline(always)]
    pub fn lookup<const N: usize>(&self, key: Slot<N>) -> bool {
        self.has_slot(key.0, N)
    }

    #[inline(always)]
    pub fn find<const N: usize>(&self, key: Slot<N>) -> Option<Value> {
        self.read_slot(self.sensor, key.0, N)
    }

    #[inline]
    pub fn find_at(&self, key: &Value) -> Option<Value> {
        Surroundings::get(self, key)
    }

    #[inline(always)]
    pub fn get<const N: usize>(&self, key: Slot<N>, site: Site) -> Outcome<Value> {
        self.find(key).ok_or_else(|| missing(&self.library, key.0, site))
    }

    #[inline]
    pub fn get_at(&self, key: &Value, site: Site) -> Outcome<Value> {
        self.find_at(key).ok_or_else(|| ops::missing_key(key, site))
    }

    pub fn has_label(&self, label: &Value, site: Site) -> Outcome<bool> {
        Ok(self.has(ops::label(label, site)?))
    }

    #[inline]
    pub fn tuple<const N: usize>(&self, items: [Value; N], site: Site) -> Outcome<Value> {
        self.library.limits.admit(Tuple::new(items).into(), site)
    }

    #[inline]
    pub fn push(&self, tuple: &Value, item: &Value, site: Site) -> Outcome<Value> {
        ops::functions::push(tuple, item, &self.library.limits, site)
    }

    /// A `{ ... }` of the source, with the values that it keeps.
    pub fn module<const N: usize>(
        &self,
        module: u32,
        kept: [Value; N],
        site: Site,
    ) -> Outcome<Value> {
        let module = self.library.main().module(ModuleId(module), &Tuple::new(kept));
        self.library.limits.admit(module.into(), site)
    }

    pub fn named_module(&self, definition: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        let scope = Scope::new(self.library.main(), &[], &[]);
        scope.named_module(DefinitionId(definition), arguments, site, self)
    }

    pub fn call_host(&self, function: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        self.library.call_host(ExternId(function), arguments, site)
    }
}

#[cold]
#[inline(never)]
fn missing(library: &Library, slot: usize, site: Site) -> Problem {
    ops::missing_key(&library.main().unit.key(KeyId(slot as u32)).value, site)
}
