//! Runs portable code with the same steps that compiled code calls.

use super::no_fast_path;
use crate::engine::message::Mail;
use crate::engine::node::tables::Closure;
use crate::engine::node::{Executor, Exit, Flow};
use crate::language::code::{Action, ExprId, Key, ProcedureId, Send, SendOption, StepId, StepKind};
use crate::language::evaluate::{Scope, Values};
use crate::language::link::{Library, NamedKey};
use crate::language::ops::lists::Items;
use crate::language::ops::{self, Outcome};
use crate::language::problem::Site;
use crate::language::value::{Tuple, Value, Word};
use crate::stack::deep;
use smallvec::SmallVec;

/// The values of a message's options, in the order written.
type Options = SmallVec<[(SendOption, Value); 4]>;

impl Executor {
    /// The library is the executor's, held apart so that steps can change the executor.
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

    /// [Fans out](Executor::fan_out) to a method that takes the first message's arguments.
    pub(super) fn interpret_mail(
        &mut self,
        closure: &Closure,
        id: ProcedureId,
        mail: &Mail<'_>,
    ) -> usize {
        let linked = &*self.library().units[closure.unit].clone();
        let (body, kept) = (linked.unit.code[id].body, &closure.kept[..]);
        self.fan_out(mail, |arguments| {
            Some((
                no_fast_path::<0>,
                #[inline(always)]
                move |node: &mut Self| {
                    node.take_steps(&closure.kept, &mut Scope::new(linked, arguments, kept), body)
                },
            ))
        })
    }

    pub(super) fn resume_steps(&mut self, saved: &[Value]) -> Flow {
        let library = self.library().clone();
        let (kept, mut scope, step) = restore(&library, saved);
        self.run_steps(kept, &mut scope, step)
    }

    pub(super) fn resume_branches(&mut self, saved: &[Value]) -> Flow {
        let library = self.library().clone();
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
                StepKind::Put(key, value) if self.program.assumptions.is_some() => {
                    if !self.put_checked(*key, *value, scope, site())? {
                        return self.unwind(kept, scope, after);
                    }
                }
                StepKind::Put(Key::Named(key), value) => {
                    match (unit.key(*key), scope.word(*value, self)) {
                        (NamedKey { slot: Some(slot), .. }, word) if word != Word::BOXED => {
                            self.write_word(*slot as usize, self.slots_each(), word);
                        }
                        (key, _) => self.put_named(key, scope.value(*value, self)?, site()),
                    }
                }
                StepKind::Call(..) | StepKind::Fork(_) | StepKind::For { .. } => {
                    self.run_nested(kept, scope, id, site())?;
                }
                StepKind::Ask { send, .. } => return self.run_ask(kept, scope, send, id, site()),
                StepKind::Sleep(delay) => {
                    return self.run_sleep(kept, scope, *delay, after, site());
                }
                other => self.run_step(other, scope, site())?,
            }
        }
        Ok(())
    }

    /// Goes on at a step from an empty machine stack.
    #[cold]
    fn unwind(&mut self, kept: &Tuple, scope: &Scope<'_>, next: Option<StepId>) -> Flow {
        let Some(next) = next else { return Err(Exit::Bounced) };
        self.go_on(Self::resume_steps, &save(kept, scope, next).collect::<Values>())
    }

    /// The steps that never stop a thread.
    #[inline(never)]
    fn run_step(&mut self, step: &StepKind, scope: &mut Scope<'_>, site: Site) -> Flow {
        match step {
            StepKind::Broadcast(label, arguments) => {
                let (label, mut values) = (scope.linked.unit.label(*label), Values::new());
                scope.push_values(arguments, self, &mut values)?;
                self.send_usually(label, &values[..], || None, site)?;
            }
            StepKind::Install(module) => self.install(&scope.value(*module, self)?, site)?,
            StepKind::Sense(binder) => scope.bind(binder, self.sense(site)?, site)?,
            StepKind::Let(binder, value) => scope.bind(binder, scope.value(*value, self)?, site)?,
            StepKind::Assert(condition) => ops::assert(scope.truth(*condition, self)?, site)?,
            StepKind::Put(key, value) => {
                let (key, value) = (self.key(*key, scope)?, scope.value(*value, self)?);
                self.put_at(&key, value, site);
            }
            StepKind::Remove(key) => self.remove(&self.key(*key, scope)?),
            StepKind::Output(output, values) => {
                let values = scope.values(values, self)?.into_vec();
                self.record(scope.linked.unit.outputs[output.index()].clone(), values, site);
            }
            StepKind::Extern(function, arguments) => {
                self.library().call_host(*function, &scope.values(arguments, self)?, site)?;
            }
            StepKind::Send(send) => {
                let (arguments, options) = self.message(send, scope)?;
                self.send(scope.linked.unit.label(send.label), &arguments, &options, site)?;
            }
            StepKind::Timer { label, arguments, delay, name } => {
                let (arguments, delay) =
                    (scope.values(arguments, self)?, scope.value(*delay, self)?);
                let name = name.map(|name| scope.value(name, self)).transpose()?;
                let label = scope.linked.unit.label(*label);
                self.set_timer(label, &arguments, &delay, name.as_ref(), site)?;
            }
            StepKind::Act(action, arguments) => {
                self.act(*action, &scope.values(arguments, self)?, site)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn act(&mut self, action: Action, arguments: &[Value], site: Site) -> Flow {
        match action {
            Action::Cancel => self.cancel(&arguments[0], site),
            Action::Spend => self.spend(&arguments[0], site),
            Action::Recharge => self.recharge(&arguments[0], site),
            Action::Listen => self.listen(&arguments[0], site),
            Action::Restart => self.restart(&arguments[0], site),
            Action::Off => self.switch_off(),
        }
    }

    fn message(&self, send: &Send, scope: &Scope<'_>) -> Outcome<(Values, Options)> {
        let arguments = scope.values(&send.arguments, self)?;
        let option = |&(option, value)| Ok((option, scope.value(value, self)?));
        Ok((arguments, send.options.iter().map(option).collect::<Outcome<_>>()?))
    }

    #[inline(never)]
    fn run_ask(
        &mut self,
        kept: &Tuple,
        scope: &Scope<'_>,
        send: &Send,
        id: StepId,
        site: Site,
    ) -> Flow {
        let ((arguments, options), saved) = (self.message(send, scope)?, save(kept, scope, id));
        let (label, saved): (_, Values) = (scope.linked.unit.label(send.label), saved.collect());
        self.ask(label, &arguments, &options, site, Self::resume_ask, &saved)
    }

    pub(super) fn resume_ask(&mut self, saved: &[Value]) -> Flow {
        let library = self.library().clone();
        let (kept, mut scope, id) = restore(&library, saved);
        let arm = scope.code[id].kind.branches().get(usize::from(!self.is_acknowledged())).copied();
        let next = arm.or(scope.linked.unit.order.after(id));
        next.map_or(Ok(()), |next| self.run_steps(kept, &mut scope, next))
    }

    /// Runs a `for` from the item at `first` on.
    fn run_loop(
        &mut self,
        kept: &Tuple,
        scope: &mut Scope<'_>,
        id: StepId,
        items: &Items,
        first: u64,
    ) -> Flow {
        let step = &scope.code[id];
        let (StepKind::For { binder, body, .. }, site) =
            (&step.kind, scope.linked.unit.site(step.place))
        else {
            unreachable!("only a `for` is run as a loop")
        };
        for (next, item) in (first..).map_while(|index| Some((index + 1, items.get(index)?))) {
            self.round(site)?;
            scope.bind(binder, item, site)?;
            if let Err(exit) = self.run_steps(kept, scope, *body) {
                let rest = [items.clone().into_saved(), (next as i64).into()];
                let saved: Values = rest.into_iter().chain(save(kept, scope, id)).collect();
                return self.save(exit, Self::resume_loop, &saved);
            }
        }
        Ok(())
    }

    pub(super) fn resume_loop(&mut self, saved: &[Value]) -> Flow {
        let (library, items) = (self.library().clone(), Items::from_saved(saved[0].clone()));
        let (kept, mut scope, id) = restore(&library, &saved[2..]);
        self.run_loop(kept, &mut scope, id, &items, saved[1].as_int().unwrap_or_default() as u64)
    }

    pub(super) fn key(&self, key: Key, scope: &Scope<'_>) -> Outcome<Value> {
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
        let delay = self.delay("sleep", scope.value(delay, self)?, site)?;
        let Some(after) = after else {
            return self.park_plain(delay, site, |_, _| Ok(()), [0; 3]);
        };
        self.park(delay, site, Self::resume_steps, save(kept, scope, after).collect())
    }

    fn run_branches(&mut self, kept: &Tuple, scope: &mut Scope<'_>, first: StepId) -> Flow {
        let mut branch = first;
        while let Some(next) = scope.linked.unit.order.beside(branch) {
            self.run_steps(kept, scope, branch).inspect_err(|_| {
                self.tasks.save(Self::resume_branches, save(kept, scope, next).collect(), true);
            })?;
            branch = next;
        }
        self.run_steps(kept, scope, branch)
    }

    /// A call, a `|` or a `for`. If it does not end, what follows it is saved.
    #[inline(never)]
    fn run_nested(&mut self, kept: &Tuple, scope: &mut Scope<'_>, id: StepId, site: Site) -> Flow {
        let flow = match &scope.code[id].kind {
            StepKind::Call(label, arguments) => {
                let mut values = Values::new();
                scope.push_values(arguments, self, &mut values)?;
                self.call(scope.linked.unit.label(*label), &values, site)
            }
            StepKind::Fork(branches) => deep(|| self.run_branches(kept, scope, branches[0])),
            StepKind::For { items, .. } => {
                let items = scope.items(*items, self)?;
                deep(|| self.run_loop(kept, scope, id, &items, 0))
            }
            _ => Ok(()),
        };
        if let (Err(_), Some(after)) = (&flow, scope.linked.unit.order.after(id)) {
            self.tasks.save(Self::resume_steps, save(kept, scope, after).collect(), false);
        }
        flow
    }
}

/// What a frame saves: the variables, the kept values as one tuple, and an int for the unit and
/// the step at which it goes on.
fn save<'a>(kept: &Tuple, scope: &'a Scope<'_>, step: StepId) -> impl Iterator<Item = Value> + 'a {
    let place = place(scope.linked.unit.index, step);
    scope.params.iter().chain(&scope.locals).cloned().chain([kept.clone().into(), place])
}

#[inline]
pub(super) fn place(unit: usize, step: StepId) -> Value {
    ((unit as i64) << 32 | i64::from(step.0)).into()
}

#[inline(always)]
fn restore<'a>(library: &'a Library, saved: &'a [Value]) -> (&'a Tuple, Scope<'a>, StepId) {
    let [variables @ .., kept, place] = saved else { unreachable!("`save` made these values") };
    let (kept, place) = (
        kept.shared_tuple().expect("`save` made these values"),
        place.as_int().unwrap_or_default(),
    );
    let (linked, step) = (&library.units[(place >> 32) as usize], StepId(place as u32));
    let procedure = &linked.unit.code[linked.unit.order.procedure(step)];
    let (params, locals) = variables.split_at(procedure.variables.params as usize);
    let mut scope = Scope::new(linked, params, kept);
    scope.locals.extend_from_slice(locals);
    (kept, scope, step)
}
