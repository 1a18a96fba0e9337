//! The fallback: runs portable code with the same steps that compiled code calls.

use super::tables::Closure;
use super::threads::{Resume, Saved};
use super::{Flow, Turn};
use crate::code::{ExprId, Key, ProcedureId, StepId, StepKind};
use crate::evaluate::Scope;
use crate::ops;
use crate::problem::Site;
use crate::stack::deep;
use crate::value::Value;
use std::sync::Arc;

impl Turn {
    #[inline]
    pub(super) fn interpret(
        &mut self,
        closure: &Arc<Closure>,
        id: ProcedureId,
        arguments: &[Value],
    ) -> Flow {
        let mut scope = Scope::new(&closure.linked, arguments, &closure.kept);
        let body = scope.code[id].body;
        self.run_steps(closure, &mut scope, body)
    }

    pub(super) fn resume_steps(
        &mut self,
        closure: &Arc<Closure>,
        step: StepId,
        saved: &[Value],
    ) -> Flow {
        self.run_steps(closure, &mut restore(closure, step, saved), step)
    }

    pub(super) fn resume_branches(
        &mut self,
        closure: &Arc<Closure>,
        first: StepId,
        saved: &[Value],
    ) -> Flow {
        self.run_branches(closure, &mut restore(closure, first, saved), first)
    }

    /// Runs to the end of the method, or of the branch of `|`.
    fn run_steps(&mut self, closure: &Arc<Closure>, scope: &mut Scope<'_>, first: StepId) -> Flow {
        let unit = &*scope.linked.unit;
        let mut current = Some(first);
        while let Some(id) = current {
            let (step, after) = (&scope.code[id], unit.order.after(id));
            let site = unit.site(step.place);
            current = after;
            match &step.kind {
                StepKind::If { condition, then, otherwise } => {
                    current = if scope.truth(*condition, self)? {
                        Some(*then)
                    } else {
                        otherwise.or(after)
                    };
                }
                StepKind::Put(Key::Named(key), value) => {
                    let value = scope.value(*value, self)?;
                    self.write_named(unit.key(*key), value, site);
                }
                StepKind::Broadcast(label, arguments) => {
                    let arguments = scope.values(arguments, self)?;
                    self.send(unit.label(*label), arguments.iter(), site)?;
                }
                StepKind::Call(label, arguments) => {
                    let arguments = scope.values(arguments, self)?;
                    let flow = self.call(unit.label(*label), &arguments, site);
                    self.save_if_stopped(flow, closure, scope, after)?;
                }
                StepKind::Fork(branches) => {
                    let flow = deep(|| self.run_branches(closure, scope, branches[0]));
                    self.save_if_stopped(flow, closure, scope, after)?;
                }
                StepKind::Sleep(delay) => {
                    return self.run_sleep(closure, scope, *delay, after, site);
                }
                other => self.run_step(other, scope, site)?,
            }
        }
        Ok(())
    }

    /// The steps that never stop a thread.
    #[inline(never)]
    fn run_step(&mut self, step: &StepKind, scope: &mut Scope<'_>, site: Site) -> Flow {
        match step {
            StepKind::Install(module) => self.install(&scope.value(*module, self)?, site)?,
            StepKind::Sense(binder) => scope.bind(binder, self.sense(site)?, site)?,
            StepKind::Let(binder, value) => scope.bind(binder, scope.value(*value, self)?, site)?,
            StepKind::Assert(condition) => ops::assert(scope.truth(*condition, self)?, site)?,
            StepKind::Put(key, value) => {
                let (key, value) = (self.key(*key, scope)?, scope.value(*value, self)?);
                self.write(&key, value, site);
            }
            StepKind::Remove(key) => self.remove(&self.key(*key, scope)?),
            StepKind::Output(output, values) => {
                let values = scope.values(values, self)?.into_vec();
                self.record(scope.linked.unit.outputs[output.index()].clone(), values, site);
            }
            StepKind::Extern(function, arguments) => {
                self.library.call_host(*function, &scope.values(arguments, self)?, site)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn key(&self, key: Key, scope: &Scope<'_>) -> ops::Outcome<Value> {
        match key {
            Key::Named(key) => Ok(scope.linked.unit.key(key).value.clone()),
            Key::Computed(key) => scope.value(key, self),
        }
    }

    #[inline(never)]
    fn run_sleep(
        &mut self,
        closure: &Arc<Closure>,
        scope: &Scope<'_>,
        delay: ExprId,
        after: Option<StepId>,
        site: Site,
    ) -> Flow {
        let delay = ops::delay(scope.value(delay, self)?, site)?;
        match after {
            Some(after) => {
                self.park(delay, site, Resume::Steps(closure.clone(), after), variables(scope))
            }
            None => self.park(delay, site, Resume::Compiled(crate::native::END), []),
        }
    }

    fn run_branches(
        &mut self,
        closure: &Arc<Closure>,
        scope: &mut Scope<'_>,
        first: StepId,
    ) -> Flow {
        let mut branch = first;
        while let Some(next) = scope.linked.unit.order.beside(branch) {
            self.run_steps(closure, scope, branch).inspect_err(|_| {
                let rest = Resume::Branches(closure.clone(), next);
                self.save_frame(rest, variables(scope).collect(), true);
            })?;
            branch = next;
        }
        self.run_steps(closure, scope, branch)
    }

    #[inline(always)]
    fn save_if_stopped(
        &mut self,
        flow: Flow,
        closure: &Arc<Closure>,
        scope: &Scope<'_>,
        after: Option<StepId>,
    ) -> Flow {
        if let (Err(_), Some(after)) = (&flow, after) {
            let values: Saved = variables(scope).collect();
            self.save_frame(Resume::Steps(closure.clone(), after), values, false);
        }
        flow
    }
}

/// What a frame saves. The kept values stay in the closure.
fn variables<'a>(scope: &'a Scope<'_>) -> impl Iterator<Item = Value> + 'a {
    scope.params.iter().chain(&scope.locals).cloned()
}

fn restore<'a>(closure: &'a Closure, step: StepId, saved: &'a [Value]) -> Scope<'a> {
    let unit = &closure.linked.unit;
    let (params, locals) =
        saved.split_at(unit.code[unit.order.procedure(step)].variables.params as usize);
    let mut scope = Scope::new(&closure.linked, params, &closure.kept);
    scope.locals.extend(locals.iter().cloned());
    scope
}
