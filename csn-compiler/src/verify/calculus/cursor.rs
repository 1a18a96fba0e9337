//! A thread on its way from one step to the next.
//!
//! A thread in normal form stands at a step. Whatever lies before that and reads nothing of the
//! sensor is no step, and is worked off at once: `idle`, a record, a round of a loop, and any `let`,
//! `if`, `assert` or list of operands that depends on variables alone. So is `sleep`, unless turns
//! are atomic.

use super::choices::Choices;
use super::congruence::s_monoid_program;
use super::exact::Exact;
use super::reader::Reader;
use super::term::{Call, Frame, Head, Origin, Outgoing, Program, Round, Sensor, Thread, Timer};
use super::world::World;
use csn_runtime::Value;
use csn_runtime::internal::code::{Binder, ExprId, Key, ProcedureId, SendOption, StepId, StepKind};
use csn_runtime::internal::ops::lists::Items;
use csn_runtime::internal::ops::{self, Operand, Outcome};
use csn_runtime::internal::{Problem, Site};
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Cursor {
    /// `None` at the end of a method, a branch or a round.
    step: Option<StepId>,
    variables: Vec<Value>,
    /// Those of `step`, if they have been evaluated.
    operands: Option<Vec<Value>>,
    /// The index of the next item, if `step` is a loop.
    round: u64,
    rest: Vec<Frame>,
    pub origin: Origin,
}

/// What a cursor meets as it moves on.
pub enum Met {
    Nothing,
    /// A step of the calculus. The cursor is what follows it.
    Head(Head),
    /// The branches of `|`. The cursor is what follows them.
    Fork(Vec<Cursor>),
    /// The start of a round of a loop.
    Round(Site),
    End,
}

impl Cursor {
    /// What is left of a thread without its head.
    pub fn after(thread: &Thread) -> Self {
        Self { rest: thread.rest.clone(), origin: thread.origin.clone(), ..Self::default() }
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

    /// `frame; self`, where the first step is an acknowledged send that has had its answer.
    pub fn branch(self, world: &World, frame: &Frame, is_acknowledged: bool) -> Self {
        let branches = world.code()[frame.step].kind.branches();
        let taken = branches.get(usize::from(!is_acknowledged)).copied();
        let step = taken.or(world.order().after(frame.step));
        Self { step, variables: frame.variables.to_vec(), ..self }
    }

    /// `head; self`
    pub fn behind(mut self, head: Head, world: &World) -> Program {
        self.suspend(world);
        match head {
            Head::Join(branches) => s_monoid_program(branches, self.rest, self.origin),
            head => Program::of(Arc::new(Thread { head, rest: self.rest, origin: self.origin })),
        }
    }

    /// Moves past one step of the code.
    pub fn advance(&mut self, world: &World, sensor: &Sensor) -> Outcome<Met> {
        let Some(step) = self.s_idle_seq(world) else { return Ok(Met::End) };
        let operands = match self.operands.take() {
            Some(operands) => operands,
            None => match self.operands_at_once(world, sensor, step) {
                Ok(operands) => operands?,
                Err(head) => {
                    self.step = None;
                    return Ok(Met::Head(head));
                }
            },
        };
        self.step = world.order().after(step);
        let met = self.pass(world, step, &operands)?;
        if matches!(met, Met::Head(_)) {
            self.suspend(world);
        }
        Ok(met)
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
            if let Some(round) = frame.round {
                (self.operands, self.round) = (Some(vec![round.items.0]), round.index);
            }
        }
    }

    fn skip_idle(&mut self, world: &World) {
        while let Some(idle) = self.step.filter(|&it| world.code()[it].kind == StepKind::Idle) {
            self.step = world.order().after(idle);
        }
    }

    /// Puts what is left of the present method among the frames.
    fn suspend(&mut self, world: &World) {
        self.skip_idle(world);
        self.rest.extend(self.step.take().map(|step| world.frame(step, &self.variables)));
    }

    /// A step's operands or, if it takes a step to get them, that step.
    fn operands_at_once(
        &self,
        world: &World,
        sensor: &Sensor,
        step: StepId,
    ) -> Result<Outcome<Vec<Value>>, Head> {
        if let StepKind::Sense(_) = world.code()[step].kind {
            return Err(Head::Sense(world.frame(step, &self.variables)));
        }
        let trial = Choices::default();
        let reader = Reader::new(world, sensor).in_step(self.origin.sender, &trial);
        let operands = reader.operands(step, &self.variables);
        if reader.readings().is_empty() {
            Ok(operands)
        } else {
            Err(Head::Evaluate(world.frame(step, &self.variables)))
        }
    }

    fn pass(&mut self, world: &World, step: StepId, operands: &[Value]) -> Outcome<Met> {
        let site = world.site_of(step);
        let truth =
            |condition: ExprId| ops::truth(&operands[0], world.site(world.code()[condition].place));
        match &world.code()[step].kind {
            StepKind::Idle | StepKind::Output(..) | StepKind::Extern(..) => {}
            StepKind::Sleep(_) if !world.options.is_atomic => drop(ops::delay(&operands[0], site)?),
            StepKind::Assert(condition) => ops::assert(truth(*condition)?, site)?,
            StepKind::Let(binder, _) | StepKind::Sense(binder) => {
                self.bind(binder, &operands[0], site)?;
            }
            StepKind::If { condition, then, otherwise } => {
                self.step = if truth(*condition)? { Some(*then) } else { otherwise.or(self.step) };
            }
            StepKind::Fork(branches) => {
                let branch = |&first| {
                    let (variables, origin) = (self.variables.clone(), self.origin.clone());
                    Self { step: Some(first), variables, origin, ..Self::default() }
                };
                return Ok(Met::Fork(branches.iter().map(branch).collect()));
            }
            StepKind::For { binder, body, .. } => {
                if let Some(item) = self.next_round(world, step, &operands[0]) {
                    self.bind(binder, &item, site)?;
                    self.step = Some(*body);
                    return Ok(Met::Round(site));
                }
            }
            StepKind::Ask { .. } => {
                self.step = None;
                let frame = world.frame(step, &self.variables);
                return Ok(Met::Head(Head::Ask(outgoing(world, step, operands)?, frame)));
            }
            _ => return Ok(Met::Head(head(world, step, operands)?)),
        }
        Ok(Met::Nothing)
    }

    /// The loop's next item, with a frame for what follows its round.
    fn next_round(&mut self, world: &World, step: StepId, saved: &Value) -> Option<Value> {
        let (items, index) = (Items::from_saved(saved.clone()), std::mem::take(&mut self.round));
        let item = items.get(index)?;
        if index + 1 < items.count() {
            let round = Some(Box::new(Round { items: Exact(saved.clone()), index: index + 1 }));
            self.rest.push(Frame { round, ..world.frame(step, &self.variables) });
        } else {
            self.suspend(world);
        }
        Some(item)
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
}

/// A step of the code with its operands, as a step of the calculus.
fn head(world: &World, step: StepId, operands: &[Value]) -> Outcome<Head> {
    let (unit, site) = (&world.library.main().unit, world.site_of(step));
    let key = |key| match key {
        Key::Named(key) => Exact(unit.key(key).value.clone()),
        Key::Computed(_) => Exact(operands[0].clone()),
    };
    Ok(match &world.code()[step].kind {
        StepKind::Call(label, _) => Head::Call(Call::new(unit.label(*label), operands), site),
        StepKind::Broadcast(..) | StepKind::Send(_) => Head::Send(outgoing(world, step, operands)?),
        StepKind::Install(_) => {
            Head::Install(Exact(ops::module(&operands[0], site)?.clone()), site)
        }
        StepKind::Put(at, _) => Head::Write(key(*at), operands.last().cloned().map(Exact), site),
        StepKind::Remove(at) => Head::Write(key(*at), None, site),
        StepKind::Sleep(_) => ops::delay(&operands[0], site).map(|_| Head::Wake(site))?,
        StepKind::Timer { label, arguments, .. } => {
            let (arguments, options) = operands.split_at(arguments.len());
            ops::amount("after", &options[0], site)?;
            let call = Call::new(unit.label(*label), arguments);
            Head::SetTimer(Timer { name: options.get(1).map(Exact::key), call, site })
        }
        StepKind::Act(action, _) => {
            Head::Act(*action, Exact(operands.first().cloned().unwrap_or(Value::EMPTY)), site)
        }
        _ => unreachable!("the cursor works off the other steps"),
    })
}

fn outgoing(world: &World, step: StepId, operands: &[Value]) -> Outcome<Box<Outgoing>> {
    let (kind, site) = (&world.code()[step].kind, world.site_of(step));
    let (label, arguments) = kind.call().expect("a send makes a call");
    let (arguments, values) = operands.split_at(arguments.len());
    let call = Call::new(world.library.main().unit.label(label), arguments);
    let mut message = Outgoing { call, to: None, bytes: None, range: None, site };
    for ((option, _), value) in kind.send_options().iter().zip(values) {
        let needs =
            |what| Problem::wrong_kind(&format!("`{}` needs {what}", option.name()), value, site);
        match option {
            SendOption::To => message.to = Some(value.as_int().ok_or_else(|| needs("an int"))?),
            SendOption::Bytes => {
                let bytes = Operand::number(value)
                    .and_then(ops::whole_number)
                    .and_then(|it| it.try_into().ok());
                message.bytes =
                    Some(bytes.ok_or_else(|| needs("a whole number that is not negative"))?);
            }
            SendOption::Range => {
                message.range = Some(ops::amount("range", value, site)?.to_float().to_bits());
            }
            SendOption::Power => {}
        }
    }
    Ok(Box::new(message))
}
