//! Runs portable code with the same steps that compiled code calls.

use super::tables::Closure;
use super::{Flow, Mail, Turn, no_shortcut};
use crate::language::code::{ExprId, Key, ProcedureId, StepId, StepKind};
use crate::language::evaluate::{Scope, Values};
use crate::language::link::{Library, NamedKey};
use crate::language::ops;
use crate::language::problem::Site;
use crate::language::value::{Tuple, Value, Word};
use crate::native::{END, known};
use crate::stack::deep;

impl Turn {
    /// The library is this turn's, held apart so that steps can change the turn.
    #[inline(always)]
    pub(super) fn interpret(
        &mut self,
        library: &Library,
        closure: &Closure,
        id: ProcedureId,
        arguments: &[Value],
    ) -> Flow {
        let mut scope = Scope::new(&library.units[closure.unit], arguments, &closure.kept);
        let body = scope.code[id].body;
        self.run_steps(&closure.kept, &mut scope, body)
    }

    /// [Fans out](Turn::fan_out) to a method that takes the first message's arguments.
    pub(super) fn interpret_mail(
        &mut self,
        closure: &Closure,
        id: ProcedureId,
        mail: &Mail<'_>,
    ) -> usize {
        let linked = &*self.library.units[closure.unit].clone();
        let (body, kept) = (linked.unit.code[id].body, &closure.kept[..]);
        self.fan_out(mail, |arguments| {
            Some((
                no_shortcut::<0>,
                #[inline(always)]
                move |turn: &mut Self| {
                    turn.take_steps(&closure.kept, &mut Scope::new(linked, arguments, kept), body)
                },
            ))
        })
    }

    fn resume_steps(&mut self, saved: &[Value]) -> Flow {
        let library = self.library.clone();
        let (kept, mut scope, step) = restore(&library, saved);
        self.run_steps(kept, &mut scope, step)
    }

    fn resume_branches(&mut self, saved: &[Value]) -> Flow {
        let library = self.library.clone();
        let (kept, mut scope, first) = restore(&library, saved);
        self.run_branches(kept, &mut scope, first)
    }

    /// Runs to the end of the method, or of the branch of `|`.
    #[inline(never)]
    fn run_steps(&mut self, kept: &Tuple, scope: &mut Scope<'_>, first: StepId) -> Flow {
        self.take_steps(kept, scope, first)
    }

    /// The same. The two commonest steps take no call.
    #[inline(always)]
    fn take_steps(&mut self, kept: &Tuple, scope: &mut Scope<'_>, first: StepId) -> Flow {
        let (unit, code) = (&*scope.linked.unit, scope.code);
        let mut current = Some(first);
        while let Some(id) = current {
            let (step, after) = (&code[id], unit.order.after(id));
            let site = || unit.site(step.place);
            current = after;
            match &step.kind {
                StepKind::If { condition, then, otherwise } => {
                    let holds = scope.truth(*condition, self)?;
                    current = if holds { Some(*then) } else { otherwise.or(after) };
                }
                StepKind::Put(Key::Named(key), value) => {
                    match (unit.key(*key), scope.word(*value, self)) {
                        (NamedKey { slot: Some(slot), .. }, word) if word != Word::BOXED => {
                            self.write_word(*slot as usize, self.slots_each(), word);
                        }
                        (key, _) => self.write_named(key, scope.value(*value, self)?, site()),
                    }
                }
                StepKind::Call(..) | StepKind::Fork(_) => {
                    self.run_nested(kept, scope, &step.kind, after, site())?;
                }
                StepKind::Sleep(delay) => {
                    return self.run_sleep(kept, scope, *delay, after, site());
                }
                other => self.run_step(other, scope, site())?,
            }
        }
        Ok(())
    }

    /// The steps that never stop a thread.
    #[inline(never)]
    fn run_step(&mut self, step: &StepKind, scope: &mut Scope<'_>, site: Site) -> Flow {
        match step {
            StepKind::Broadcast(label, arguments) => {
                let (label, mut values) = (scope.linked.unit.label(*label), Values::new());
                scope.push_values(arguments, self, &mut values)?;
                self.send(label, &values[..], site)?;
            }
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
            StepKind::Idle => {}
            _ => {
                return Err(crate::language::problem::Problem::fault(
                    "this step is not supported",
                    site,
                )
                .into());
            }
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
        kept: &Tuple,
        scope: &Scope<'_>,
        delay: ExprId,
        after: Option<StepId>,
        site: Site,
    ) -> Flow {
        let delay = ops::delay(scope.value(delay, self)?, site)?;
        let Some(after) = after else { return self.park(delay, site, END, |_| {}) };
        self.park(delay, site, Self::resume_steps, |pile| {
            save(kept, scope, after).for_each(|value| _ = pile.add([value]));
        })
    }

    fn run_branches(&mut self, kept: &Tuple, scope: &mut Scope<'_>, first: StepId) -> Flow {
        let mut branch = first;
        while let Some(next) = scope.linked.unit.order.beside(branch) {
            self.run_steps(kept, scope, branch).inspect_err(|_| {
                self.save_frame(Self::resume_branches, save(kept, scope, next).collect(), true);
            })?;
            branch = next;
        }
        self.run_steps(kept, scope, branch)
    }

    /// A call or a `|`. If it does not end, what follows it is saved.
    #[inline(never)]
    fn run_nested(
        &mut self,
        kept: &Tuple,
        scope: &mut Scope<'_>,
        step: &StepKind,
        after: Option<StepId>,
        site: Site,
    ) -> Flow {
        let flow = match step {
            StepKind::Call(label, arguments) => {
                let mut values = Values::new();
                scope.push_values(arguments, self, &mut values)?;
                self.call(scope.linked.unit.label(*label), &values, site)
            }
            StepKind::Fork(branches) => deep(|| self.run_branches(kept, scope, branches[0])),
            _ => Ok(()),
        };
        if let (Err(_), Some(after)) = (&flow, after) {
            self.save_frame(Self::resume_steps, save(kept, scope, after).collect(), false);
        }
        flow
    }
}

/// What a frame saves: the variables, the kept values as one tuple, and an int for the unit and
/// the step at which it goes on.
fn save<'a>(kept: &Tuple, scope: &'a Scope<'_>, step: StepId) -> impl Iterator<Item = Value> + 'a {
    let place = (scope.linked.unit.index as i64) << 32 | i64::from(step.0);
    scope.params.iter().chain(&scope.locals).cloned().chain([kept.clone().into(), place.into()])
}

#[inline(always)]
fn restore<'a>(library: &'a Library, saved: &'a [Value]) -> (&'a Tuple, Scope<'a>, StepId) {
    let [variables @ .., kept, place] = saved else { unreachable!("`save` made these values") };
    let (kept, place) =
        (kept.shared_tuple().expect("`save` made these values"), known::<i64>(place));
    let (linked, step) = (&library.units[(place >> 32) as usize], StepId(place as u32));
    let procedure = &linked.unit.code[linked.unit.order.procedure(step)];
    let (params, locals) = variables.split_at(procedure.variables.params as usize);
    let mut scope = Scope::new(linked, params, kept);
    scope.locals.extend_from_slice(locals);
    (kept, scope, step)
}
