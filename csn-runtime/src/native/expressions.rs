//! The expressions whose form is particular to compiled code.

use super::{Executor, Outcome, Site, Value};
use crate::language::code::{DefinitionId, ExternId, KeyId, ModuleId};
use crate::language::evaluate::{Scope, Surroundings};
use crate::language::geometry::{self, Position};
use crate::language::limits::Limits;
use crate::language::ops;
use crate::language::problem::Problem;
use crate::language::value::Tuple;

impl Executor {
    /// For the functions that build a value.
    #[inline]
    pub fn bounds(&self) -> &Limits {
        self.limits()
    }

    pub fn get_at(&self, key: &Value, site: Site) -> Outcome<Value> {
        self.find_at(key).ok_or_else(|| ops::missing_key(key, site))
    }

    #[inline]
    pub fn get_pair(&self, table: &Value, row: &Value, site: Site) -> Outcome<Value> {
        self.find_pair(table, row).ok_or_else(|| missing_pair(table, row, site))
    }

    pub fn has_label(&self, label: &Value, site: Site) -> Outcome<bool> {
        Ok(self.has(ops::label(label, site)?))
    }

    /// `keys[table]`
    pub fn sorted_keys(&self, table: &Value, site: Site) -> Outcome<Value> {
        ops::sorted_keys(self.keys(table), self.limits(), site)
    }

    /// `dist[p, there]`
    #[inline]
    pub fn distance_to(&self, there: &Value, site: Site) -> Outcome<f64> {
        let here = self.own_position().point;
        let distance = Position::from_value(there).map(|it| geometry::distance(here, it.point));
        let found = distance.filter(|distance| !distance.is_nan());
        found.map_or_else(|| ops::functions::dist(&self.position(), there, site), Ok)
    }

    /// `random[bound]`
    #[inline]
    pub fn draw_below(&self, bound: impl ops::Operand, site: Site) -> Outcome<i64> {
        Ok(ops::random_below(ops::random_bound(bound, site)?, self.draw()))
    }

    /// `normal[]`
    pub fn draw_normal(&self) -> f64 {
        ops::normal(self.draw(), self.draw())
    }

    /// A `{ ... }` of the source, with the values that it keeps.
    pub fn module(&self, module: u32, kept: &[Value], site: Site) -> Outcome<Value> {
        let module = self.library().main().module(ModuleId(module), &Tuple::new(kept.to_vec()));
        self.limits().admit(module.into(), site)
    }

    pub fn named_module(&self, definition: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        let scope = Scope::new(self.library().main(), &[], &[]);
        scope.named_module(DefinitionId(definition), arguments, site, self)
    }

    pub fn call_host(&self, function: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        self.library().call_host(ExternId(function), arguments, site)
    }
}

#[cold]
#[inline(never)]
pub(super) fn missing(node: &Executor, slot: usize, site: Site) -> Problem {
    ops::missing_key(&node.library().main().unit.key(KeyId(slot as u32)).value, site)
}

#[cold]
#[inline(never)]
fn missing_pair(table: &Value, row: &Value, site: Site) -> Problem {
    ops::missing_key(&(table.clone(), row.clone()).into(), site)
}
