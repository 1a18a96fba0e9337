//! The expressions that open a scope of their own: `let`, comprehensions and named definitions.

use super::{Scope, Surroundings};
use crate::language::code::{Binder, DefinitionId, ExprId, ExprKind};
use crate::language::limits::{Limit, Limits};
use crate::language::ops::Outcome;
use crate::language::ops::lists::{Collector, Items};
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::stack::deep;
use std::cell::Cell;

/// Named definitions may name themselves, so those that an outermost one leads to are counted.
#[derive(Default)]
pub(super) struct Unfolding {
    count: Cell<u64>,
    depth: Cell<u64>,
}

impl Scope<'_> {
    /// What a loop or a comprehension runs over.
    pub fn items(&self, id: ExprId, at: &impl Surroundings) -> Outcome<Items> {
        match self.code.upto_count(id) {
            Some(count) => Items::upto(self.value(count, at)?, self.site(id)),
            None => Items::of(self.value(id, at)?, self.site(id)),
        }
    }

    /// A `let`, and those that directly follow it.
    pub(super) fn let_chain(&self, mut id: ExprId, at: &impl Surroundings) -> Outcome<Value> {
        let mut inner = Scope { locals: self.locals.clone(), ..*self };
        while let ExprKind::Let { binder, value, body } = &self.code[id].kind {
            inner.bind(binder, inner.value(*value, at)?, self.site(id))?;
            id = *body;
        }
        inner.value(id, at)
    }

    pub(super) fn comprehension(
        &self,
        binder: &Binder,
        items: &Items,
        filter: Option<ExprId>,
        item: ExprId,
        site: Site,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        let (limits, outermost) = (&at.library().limits, Cell::new(0));
        let rounds = self.rounds.unwrap_or(&outermost);
        if at.add_rounds(items.count(), site).transpose()?.is_none() {
            count(rounds, items.count(), Limit::Rounds, limits, site)?;
        }
        let mut inner = Scope { locals: self.locals.clone(), rounds: Some(rounds), ..*self };
        let mut results = Collector::for_items(items);
        for value in items.iter() {
            inner.bind(binder, value.into_owned(), site)?;
            if filter.map_or(Ok(true), |filter| inner.truth(filter, at))? {
                results.push(inner.value(item, at)?, limits, site)?;
            }
        }
        results.finish(limits, site)
    }

    pub fn named_module(
        &self,
        id: DefinitionId,
        arguments: &[Value],
        site: Site,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        let constant = self.linked.constant(id);
        if let Some(value) = constant.get() {
            return Ok(value.clone());
        }
        let (limits, outermost) = (&at.library().limits, (Unfolding::default(), Cell::new(0)));
        let unfolding = self.unfolding.unwrap_or(&outermost.0);
        count(&unfolding.count, 1, Limit::ValueSize, limits, site)?;
        count(&unfolding.depth, 1, Limit::ValueDepth, limits, site)?;
        let scope = Scope {
            unfolding: Some(unfolding),
            rounds: self.rounds.or(Some(&outermost.1)),
            ..Scope::new(self.linked, arguments, &[])
        };
        let value = deep(|| scope.function(self.code[id].function, at))?;
        unfolding.depth.set(unfolding.depth.get() - 1);
        if self.code[id].is_constant {
            constant.get_or_init(|| value.clone());
        }
        Ok(value)
    }
}

fn count(counter: &Cell<u64>, more: u64, limit: Limit, limits: &Limits, site: Site) -> Outcome<()> {
    counter.set(counter.get().saturating_add(more));
    if counter.get() > limits.of(limit) { Err(limits.passed(limit, site)) } else { Ok(()) }
}
