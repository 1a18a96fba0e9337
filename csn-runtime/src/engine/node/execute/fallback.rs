//! Falling back on the interpreter, when a `put` breaks an [assumption](crate::engine::node::assumptions)
//! of compiled code.
//!
//! No compiled step may run at that sensor afterwards. The `put` unwinds the machine's stack, so its
//! callers become frames; every compiled frame asks before it goes on; and no table leads to compiled
//! code any more.

use super::interpreter::place;
use crate::engine::node::compiled::Part;
use crate::engine::node::{Executor, Flow};
use crate::language::code::{ExprId, Key, StepId};
use crate::language::evaluate::Scope;
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::language::value::{Tuple, Value};

impl Executor {
    /// An interpreted `put`. Returns whether compiled code may go on after it.
    #[inline(never)]
    pub(super) fn put_checked(
        &mut self,
        key: Key,
        value: ExprId,
        scope: &Scope<'_>,
        site: Site,
    ) -> Outcome<bool> {
        let named = if let Key::Named(key) = key { Some(scope.linked.unit.key(key)) } else { None };
        let assumptions = self.program.assumptions.as_deref();
        let is_allowed;
        if let Some((key, slot)) = named.and_then(|key| Some((key, key.slot?))) {
            let value = scope.value(value, self)?;
            is_allowed = assumptions.is_none_or(|it| it.allow_in_slot(slot, &value));
            self.put_named(key, value, site);
        } else {
            let (key, value) = (self.key(key, scope)?, scope.value(value, self)?);
            is_allowed = assumptions.is_none_or(|it| it.allow(&key, &value));
            self.put_at(&key, value, site);
        }
        if !is_allowed {
            self.tables.forget_compiled();
        }
        Ok(is_allowed)
    }

    /// Whether compiled frames are to be [interpreted](Executor::interpret_frame).
    #[inline(always)]
    pub fn has_fallen_back(&self) -> bool {
        self.tables.compiled().is_none()
    }

    /// Goes on from a frame of compiled code, which has saved these variables for a step.
    #[cold]
    #[inline(never)]
    pub fn interpret_frame(
        &mut self,
        part: Part,
        step: u32,
        variables: &[u32],
        saved: &[Value],
    ) -> Flow {
        let (unit, step) = (&self.library().main().unit, StepId(step));
        let declared = &unit.code[unit.order.procedure(step)].variables;
        // No step reads what the frame has not saved.
        let mut all = vec![Value::EMPTY; declared.names.len()];
        let (values, place_in_loop) = saved.split_at(variables.len());
        variables.iter().zip(values).for_each(|(at, value)| all[*at as usize] = value.clone());
        let kept = declared.params as usize..(declared.params + declared.kept) as usize;
        let kept = Tuple::new(all.drain(kept).collect::<Vec<_>>());
        let frame = [place_in_loop, &all, &[kept.into(), place(0, step)]].concat();
        match part {
            Part::Steps => self.resume_steps(&frame),
            Part::Branches => self.resume_branches(&frame),
            Part::Loop => self.resume_loop(&frame),
            Part::Answer => self.resume_ask(&frame),
        }
    }
}
