//! Gives the constants and params of a library their values.

use super::{Nowhere, Scope};
use crate::error::Error;
use crate::language::code::{Code, GlobalId, MAX_LABELS};
use crate::language::link::{Library, Linked};
use crate::language::ops::Outcome;
use crate::language::value::Value;
use std::sync::Arc;

impl Library {
    /// Adds a patch's code, and evaluates its constants.
    pub fn add(&mut self, code: Arc<Code>) -> Result<Arc<Linked>, Error> {
        self.add_with_constants(code, &[])
    }

    /// Adds code whose first constants have been evaluated elsewhere.
    pub(crate) fn add_with_constants(
        &mut self,
        code: Arc<Code>,
        constants: &[Value],
    ) -> Result<Arc<Linked>, Error> {
        if self.labels().len() + code.labels.len() > MAX_LABELS {
            return Err(Error::input(format!("a run can have at most {MAX_LABELS} labels")));
        }
        let linked = self.link(code);
        self.define_globals(&linked, |id, written| {
            constants.get(id.index()).cloned().map_or_else(written, Ok)
        })
        .map_err(|problem| self.error(&problem))?;
        Ok(linked)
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
                Ok(value) => linked.define(id, value),
                Err(problem) => outcome = outcome.and(Err(problem)),
            }
        }
        outcome
    }
}
