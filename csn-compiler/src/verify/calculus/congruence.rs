//! Structural congruence. Congruent sensors have one normal form, so `==` on states is `≡`.
//!
//! A thread in normal form stands at a step. Whatever lies before that and reads nothing of the
//! sensor is no step, and is worked off at once: `idle`, `sleep`, a record, and any `let`, `if`,
//! `assert` or list of operands that depends on variables alone.

use super::term::{Flood, Frame, Program, Thread};
use super::{Call, Exact, Head, Reader, Sensor, World};
use csn_runtime::Value;
use csn_runtime::internal::code::{Binder, Key, ProcedureId, StepId, StepKind};
use csn_runtime::internal::ops::{self, Outcome};
use csn_runtime::internal::plan::Charge;
use csn_runtime::internal::{Site, deep};
use std::sync::Arc;

/// A thread on its way from one step to the next.
#[derive(Clone, Default)]
pub struct Cursor {
    /// `None` at the end of a method or branch.
    step: Option<StepId>,
    variables: Vec<Value>,
    /// Those of `step`, if they have been evaluated.
    operands: Option<Vec<Value>>,
    rest: Vec<Frame>,
    flood: Option<Arc<Flood>>,
}

impl Cursor {
    /// What is left of a thread without its head.
    pub fn after(thread: &Thread) -> Self {
        Self { rest: thread.rest.clone(), flood: thread.flood.clone(), ..Self::default() }
    }

    /// `P[arguments/parameters]; self`. A method that takes any number of arguments uses none.
    pub fn call(self, world: &World, id: ProcedureId, arguments: &[Value], kept: &[Value]) -> Self {
        let procedure = &world.code()[id];
        let mut variables = [arguments, kept].concat();
        variables.resize(procedure.variables.names.len(), Value::EMPTY);
        Self { step: Some(procedure.body), variables, ..self }
    }

    /// `frame; self`, given the values of the first step's operands. That of `sense` is the measure.
    pub fn resume(self, frame: &Frame, operands: Vec<Value>) -> Self {
        let variables = frame.variables.to_vec();
        Self { step: Some(frame.step), variables, operands: Some(operands), ..self }
    }

    /// S-idle-seq: `idle; P ≡ P`. Gives the first step that is not `idle`.
    fn s_idle_seq(&mut self, world: &World) -> Option<StepId> {
        loop {
            self.skip_idle(world);
            if self.step.is_some() {
                return self.step;
            }
            let frame = self.rest.pop()?;
            (self.step, self.variables) = (Some(frame.step), frame.variables.to_vec());
        }
    }

    fn skip_idle(&mut self, world: &World) {
        while let Some(idle) = self.step.filter(|&it| world.code()[it].kind == StepKind::Idle) {
            self.step = world.order().after(idle);
        }
    }

    fn bind(&mut self, binder: &Binder, value: &Value, site: Site) -> Outcome<()> {
        let values = match binder {
            Binder::Whole(_) => std::slice::from_ref(value),
            Binder::Parts(names) => ops::parts(value, names.len(), site)?,
        };
        for (variable, value) in binder.variables().iter().zip(values) {
            self.variables[variable.index()] = value.clone();
        }
        Ok(())
    }

    /// `head; self`
    fn behind(mut self, head: Head, world: &World) -> Program {
        self.skip_idle(world);
        self.rest.extend(self.step.map(|step| world.frame(step, &self.variables)));
        match head {
            Head::Join(branches) => s_monoid_program(branches, self.rest, self.flood),
            head => vec![Arc::new(Thread { head, rest: self.rest, flood: self.flood })],
        }
    }
}

impl World {
    /// Takes a thread to its next step, or to the first steps of its branches.
    pub(super) fn unfold(&self, sensor: &Sensor, mut cursor: Cursor) -> Outcome<Program> {
        while let Some(step) = cursor.s_idle_seq(self) {
            let operands = match cursor.operands.take() {
                Some(operands) => operands,
                None => match self.operands_at_once(sensor, step, &cursor.variables) {
                    Ok(operands) => operands?,
                    Err(head) => return Ok(Cursor { step: None, ..cursor }.behind(head, self)),
                },
            };
            if let Some(head) = self.pass(sensor, step, &operands, &mut cursor)? {
                return Ok(cursor.behind(head, self));
            }
        }
        Ok(Program::new())
    }

    /// A step's operands or, if it takes a step to get them, that step.
    fn operands_at_once(
        &self,
        sensor: &Sensor,
        step: StepId,
        variables: &[Value],
    ) -> Result<Outcome<Vec<Value>>, Head> {
        if let StepKind::Sense(_) = self.code()[step].kind {
            return Err(Head::Sense(self.frame(step, variables)));
        }
        let reader = Reader::new(self, sensor);
        let operands = self.operands(step, variables, &reader);
        if reader.touches().is_empty() {
            Ok(operands)
        } else {
            Err(Head::Evaluate(self.frame(step, variables)))
        }
    }

    pub(super) fn operands(
        &self,
        step: StepId,
        variables: &[Value],
        reader: &Reader<'_>,
    ) -> Outcome<Vec<Value>> {
        Ok(self.scope(variables).values(&self.code()[step].kind.operands(), reader)?.into_vec())
    }

    /// Moves the cursor past a step of the code, and gives what of it is a step of the calculus.
    fn pass(
        &self,
        sensor: &Sensor,
        step: StepId,
        operands: &[Value],
        cursor: &mut Cursor,
    ) -> Outcome<Option<Head>> {
        let (code, unit) = (self.code(), &self.library.main().unit);
        let site = self.site(code[step].place);
        let truth = |condition| ops::truth(&operands[0], self.scope(&[]).site(condition));
        let call = |label| Call::new(unit.label(label), operands);
        let key = |key| match key {
            Key::Named(key) => Exact(unit.key(key).value.clone()),
            Key::Computed(_) => Exact(operands[0].clone()),
        };
        cursor.step = self.order().after(step);
        let mut head = None;
        match &code[step].kind {
            StepKind::Idle | StepKind::Output(..) | StepKind::Extern(..) => {}
            StepKind::Sleep(_) => drop(ops::delay(&operands[0], site)?),
            StepKind::Assert(condition) => ops::assert(truth(*condition)?, site)?,
            StepKind::Let(binder, _) | StepKind::Sense(binder) => {
                cursor.bind(binder, &operands[0], site)?;
            }
            StepKind::If { condition, then, otherwise } => {
                cursor.step =
                    if truth(*condition)? { Some(*then) } else { otherwise.or(cursor.step) };
            }
            StepKind::Fork(branches) => head = self.fork(sensor, branches, cursor)?,
            StepKind::Call(label, _) => head = Some(Head::Call(call(*label), site)),
            StepKind::Broadcast(label, _) => head = Some(Head::Broadcast(call(*label), site)),
            StepKind::Install(_) => {
                head = Some(Head::Install(Exact(ops::module(&operands[0], site)?.clone()), site));
            }
            StepKind::Put(at, _) => {
                head = Some(Head::Write(key(*at), operands.last().cloned().map(Exact), site));
            }
            StepKind::Remove(at) => head = Some(Head::Write(key(*at), None, site)),
            _ => {
                return Err(csn_runtime::internal::Problem::fault(
                    "this step is not supported",
                    site,
                ));
            }
        }
        Ok(head)
    }

    fn fork(&self, sensor: &Sensor, branches: &[StepId], at: &Cursor) -> Outcome<Option<Head>> {
        let mut program = Program::new();
        for &first in branches {
            let (variables, flood) = (at.variables.clone(), at.flood.clone());
            let branch = Cursor { step: Some(first), variables, flood, ..Cursor::default() };
            program.extend(deep(|| self.unfold(sensor, branch))?);
        }
        Ok((!program.is_empty()).then_some(Head::Join(program)))
    }

    /// Puts `new` in place of the thread at the end of `path`, which leads through joins.
    pub(super) fn replace(
        &self,
        sensor: &Sensor,
        program: &Program,
        path: &[usize],
        mut new: Program,
    ) -> Outcome<Program> {
        let mut program = program.clone();
        let old = program.swap_remove(path[0]);
        if let Head::Join(branches) = &old.head {
            let branches = self.replace(sensor, branches, &path[1..], new)?;
            new = if branches.is_empty() {
                self.unfold(sensor, Cursor::after(&old))?
            } else {
                s_monoid_program(branches, old.rest.clone(), old.flood.clone())
            };
        }
        program.extend(new);
        Ok(program)
    }

    /// Gives a sensor its next program, or the fault that was met on the way there.
    pub(super) fn give_program(&self, sensor: &mut Sensor, program: Outcome<Program>) {
        match program {
            Ok(program) => sensor.program = program,
            Err(problem) => sensor.fault = Some(Arc::new(problem.into())),
        }
        self.normalise(sensor);
    }

    /// S-program-stru: congruent programs make congruent sensors.
    pub(super) fn normalise(&self, sensor: &mut Sensor) {
        sensor.program.sort();
        let cost = self.plan.settings.costs.receive;
        if sensor.battery == Charge::Unlimited || cost == Charge::Finite(0) {
            drop_duplicates(sensor);
        }
    }
}

/// S-monoid-Program: `|` is associative and commutative, with `idle` as its unit. So `branches`
/// have an order of their own, and need a join only if there are two and something follows them.
fn s_monoid_program(mut branches: Program, rest: Vec<Frame>, flood: Option<Arc<Flood>>) -> Program {
    if rest.is_empty() {
        return branches;
    }
    if let [only] = &mut branches[..] {
        Arc::make_mut(only).rest.splice(..0, rest);
        return branches;
    }
    branches.sort();
    vec![Arc::new(Thread { head: Head::Join(branches), rest, flood })]
}

/// S-bat-exhausted: a sensor that cannot pay for every kind of step is `off`. What a property can read
/// of it stays.
pub fn s_bat_exhausted(sensor: &mut Sensor) {
    sensor.program.clear();
    sensor.heard.clear();
    sensor.fired.fill(0);
}

/// Where hearing is free, a message that is bound to be dropped as a duplicate is `idle`.
fn drop_duplicates(Sensor { program, heard, .. }: &mut Sensor) {
    fn flood_to_hear(thread: &Thread) -> Option<&Arc<Flood>> {
        thread.flood.as_ref().filter(|_| matches!(thread.head, Head::Message(_)))
    }
    program.retain(|thread| flood_to_hear(thread).is_none_or(|flood| !heard.contains(flood)));
    program.dedup_by(|one, other| flood_to_hear(one).is_some() && one == other);
}
