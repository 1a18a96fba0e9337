//! The reduction rules, under the paper's names.
//!
//! A broadcast takes R-broadcast once for each receiver, and then R-release. The receivers lie in
//! the sender's bag meanwhile and take no step, so the search makes one step of it all: the sender
//! reduces by R-release to a [`Reduction`] with a message, and each receiver by
//! [`World::r_broadcast`].

use super::congruence::{Cursor, s_bat_exhausted};
use super::exact::Compare;
use super::term::{Frame, Program, Thread};
use super::{Call, Change, Exact, Flood, Head, Message, Part, Reader, Sensor, Touch, World};
use csn_runtime::internal::code::{Flooding, ProcedureId};
use csn_runtime::internal::evaluate::Scope;
use csn_runtime::internal::link::Label;
use csn_runtime::internal::ops::{self, Outcome};
use csn_runtime::internal::plan::Charge;
use csn_runtime::internal::value::{Body, Member, join, members};
use csn_runtime::internal::{Problem, Severity, Site};
use csn_runtime::{Module, Value};
use std::sync::Arc;

/// Comparing and dropping a thread recurse through its joins.
const MOST_NESTED_JOINS: usize = 500;

/// What may take a sensor's next step.
#[derive(Clone)]
pub enum Redex {
    /// With the indices that lead to it through the joins.
    Thread(Arc<Thread>, Vec<usize>),
    Event(usize),
}

/// One step of one sensor.
pub struct Reduction {
    /// `None` if it turned out to be no step: an event's condition is false.
    pub rule: Option<Rule>,
    pub site: Site,
    /// The sensor after the step.
    pub sensor: Sensor,
    pub message: Option<Message>,
    pub touches: Vec<Touch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Method,
    NoMethod,
    Release,
    Install,
    Sense,
    Event,
    Write,
    Evaluate,
    /// The next four end a message before its call.
    Hear,
    Duplicate,
    Membrane,
    Private,
}

/// Why a step leaves no thread to go on.
enum Halt {
    Off,
    Fault(Problem),
}

type Reduct = Result<Program, Halt>;

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Self {
        Self::Fault(problem)
    }
}

impl World {
    /// Each different thread that can take a step, and each event that may still fire.
    pub fn redexes(&self, sensor: &Sensor) -> Vec<Redex> {
        let mut redexes = Vec::new();
        if !self.is_off(sensor) && sensor.fault.is_none() {
            ready_threads(sensor, &sensor.program, &mut Vec::new(), &mut redexes);
            let events = (0..sensor.fired.len()).filter(|&at| sensor.fired[at] < self.event_bound);
            redexes.extend(events.map(Redex::Event));
        }
        redexes
    }

    /// R-structural: a rule applies to one thread, and the whole returns to its normal form.
    pub fn reduce(&self, sensor: &Sensor, redex: &Redex) -> Reduction {
        let (sensor, site) = (sensor.clone(), Site::NOWHERE);
        let step = Reduction { rule: None, site, sensor, message: None, touches: Vec::new() };
        let mut machine = Machine { world: self, step };
        let program = match redex {
            Redex::Thread(thread, path) => machine.reduce_at(thread, path),
            Redex::Event(event) => machine.r_event(*event),
        };
        let mut step = machine.step;
        match program {
            Ok(program) => self.give_program(&mut step.sensor, Ok(program)),
            Err(Halt::Fault(problem)) => self.give_program(&mut step.sensor, Err(problem)),
            Err(Halt::Off) => s_bat_exhausted(&mut step.sensor),
        }
        step
    }

    /// R-broadcast: `[P', M']` in the sender's range becomes `[P' | this.l[v], M']`.
    pub fn r_broadcast(&self, receiver: &Sensor, message: &Message) -> Sensor {
        let mut receiver = receiver.clone();
        if !self.is_off(&receiver) {
            let Message { call, flood } = message.clone();
            receiver.program.push(Thread::new(Head::Message(call), flood));
            self.normalise(&mut receiver);
        }
        receiver
    }
}

/// The paper's R-no-method leads from a waiting call to itself, which is no step here.
fn ready_threads(sensor: &Sensor, program: &Program, path: &mut Vec<usize>, all: &mut Vec<Redex>) {
    for (index, thread) in program.iter().enumerate() {
        if index > 0 && program[index - 1] == *thread {
            continue;
        }
        path.push(index);
        match &thread.head {
            Head::Join(branches) => ready_threads(sensor, branches, path, all),
            Head::Call(call, _) | Head::Admitted(call) if sensor.member(call.label).is_none() => {}
            _ => all.push(Redex::Thread(thread.clone(), path.clone())),
        }
        path.pop();
    }
}

/// A step that is being taken.
struct Machine<'a> {
    world: &'a World,
    step: Reduction,
}

impl Machine<'_> {
    fn reduce_at(&mut self, thread: &Thread, path: &[usize]) -> Reduct {
        let rest = Cursor::after(thread);
        let new = match &thread.head {
            Head::Message(call) => self.receive(call, thread)?,
            Head::Admitted(call) => self.dispatch(call, None, thread)?,
            Head::Call(call, site) => self.dispatch(call, Some(*site), thread)?,
            Head::Broadcast(call, site) => self.r_release(call, *site, thread)?,
            Head::Install(module, site) => self.r_install(module, *site, rest)?,
            Head::Sense(frame) => self.r_sense(frame, rest)?,
            Head::Write(key, value, site) => self.write(key, value.as_ref(), *site, rest)?,
            Head::Evaluate(frame) => self.evaluate(frame, rest)?,
            Head::Join(_) => unreachable!("only the branches of a join take steps"),
        };
        if path.len() > MOST_NESTED_JOINS {
            let message = format!("more than {MOST_NESTED_JOINS} joins lie inside each other");
            return Err(Problem::new(Severity::Limit, message, self.step.site).into());
        }
        let sensor = &self.step.sensor;
        Ok(self.world.replace(sensor, &sensor.program, path, new)?)
    }

    /// R-method: `this.l[v]; P` becomes `M(l)[v/x]; P`, for `c_in`.
    fn r_method(&mut self, method: &Member, id: ProcedureId, call: &Call, rest: Cursor) -> Reduct {
        self.step.rule = Some(Rule::Method);
        if let Some(arity) = method.arity().filter(|&it| it as usize != call.arguments.len()) {
            let name = self.world.library.label_name(call.label);
            return Err(ops::wrong_count(name, arity, call.arguments.len(), self.step.site).into());
        }
        self.pay(self.world.plan.settings.costs.call)?;
        self.go_on(rest.call(self.world, id, &call.arguments, &method.kept))
    }

    /// R-no-method: a call to a method that the sensor lacks waits, at no cost.
    fn r_no_method(&mut self, call: &Call, thread: &Thread) -> Program {
        self.step.rule = Some(Rule::NoMethod);
        vec![Thread::new(Head::Admitted(call.clone()), thread.flood.clone())]
    }

    /// R-release: `net.l[v]; P` becomes `P`, for `c_out`.
    fn r_release(&mut self, call: &Call, site: Site, thread: &Thread) -> Reduct {
        self.begin(Rule::Release, site);
        let is_scoped = self.world.plan.settings.flooding == Flooding::Scoped;
        let flood = is_scoped.then(|| self.echo(call, thread).unwrap_or_else(|| self.flood(call)));
        self.step.message = Some(Message { call: call.clone(), flood });
        self.pay(self.world.plan.settings.costs.broadcast)?;
        self.go_on(Cursor::after(thread))
    }

    /// R-install: `[install M'; P, M]` becomes `[P, M + M']`, for `c_in`.
    fn r_install(&mut self, module: &Module, site: Site, rest: Cursor) -> Reduct {
        self.begin(Rule::Install, site);
        for new in members(module) {
            let old = self.step.sensor.member(new.label);
            let change = Change::between(old, Some(new), |old, new| old.compare(new).is_eq());
            self.step.touches.push(Touch::Write(Part::Member(new.label), change));
        }
        self.step.sensor.module = Exact(join(&self.step.sensor.module, module));
        self.pay(self.world.plan.settings.costs.call)?;
        self.go_on(rest)
    }

    /// R-sense: `sense x in P` becomes `P[F(p)/x]`, for `c_in`.
    fn r_sense(&mut self, frame: &Frame, rest: Cursor) -> Reduct {
        self.begin(Rule::Sense, self.world.site(self.world.code()[frame.step].place));
        let measure = self.world.measure(&self.step.sensor)?;
        self.pay(self.world.plan.settings.costs.call)?;
        self.go_on(rest.resume(frame, vec![measure]))
    }

    /// R-event: `P` becomes `this.l[F(p)] | P`, if the event's condition holds.
    fn r_event(&mut self, index: usize) -> Reduct {
        let (world, event) = (self.world, &self.world.plan.events[index]);
        self.begin(Rule::Event, event.site);
        let measure = world.measure(&self.step.sensor)?;
        let mut program = self.step.sensor.program.clone();
        match self.read(|reader| event.fires(measure, reader))? {
            Some(arguments) => {
                let call = Call::new(event.label, &arguments);
                program.push(Thread::new(Head::Call(call, event.site), None));
                self.step.sensor.fired[index] += 1;
            }
            None => self.step.rule = None,
        }
        Ok(program)
    }

    /// `put` and `remove`.
    fn write(
        &mut self,
        key: &Exact<Value>,
        value: Option<&Exact<Value>>,
        site: Site,
        rest: Cursor,
    ) -> Reduct {
        self.begin(Rule::Write, site);
        let heap = Arc::make_mut(&mut self.step.sensor.heap);
        let old = heap.iter().position(|(known, _)| **known == **key).map(|at| heap.remove(at));
        let change = Change::between(old.as_ref().map(|(_, value)| value), value, Exact::eq);
        let key = old.map_or_else(|| Exact::key(key), |(key, _)| key);
        heap.extend(value.map(|value| (key.clone(), value.clone())));
        heap.sort();
        self.step.touches.push(Touch::Write(Part::Key(key.0), change));
        self.go_on(rest)
    }

    /// One evaluation that reads the sensor: all the operands of one step.
    fn evaluate(&mut self, frame: &Frame, rest: Cursor) -> Reduct {
        let world = self.world;
        self.begin(Rule::Evaluate, world.site(world.code()[frame.step].place));
        let operands = self.read(|reader| world.operands(frame.step, &frame.variables, reader))?;
        self.go_on(rest.resume(frame, operands))
    }

    /// A message's first step is its turn in a run, as far as the call.
    fn receive(&mut self, call: &Call, thread: &Thread) -> Reduct {
        self.step.rule = Some(Rule::Hear);
        self.pay(self.world.plan.settings.costs.receive)?;
        if thread.flood.as_ref().is_some_and(|flood| !self.hear(flood)) {
            self.step.rule = Some(Rule::Duplicate);
            return Ok(Program::new());
        }
        if self.passes_membrane(call)? { self.dispatch(call, None, thread) } else { Ok(Vec::new()) }
    }

    fn passes_membrane(&mut self, call: &Call) -> Result<bool, Halt> {
        let Some(Member { body: Body::Membrane(function), kept, .. }) = self.find(Label::MEMBRANE)
        else {
            return Ok(true);
        };
        self.step.rule = Some(Rule::Membrane);
        self.pay(self.world.plan.settings.costs.call)?;
        let (library, body) = (&self.world.library, self.world.code()[function].body);
        let params = [(**library.label_name(call.label)).into(), call.arguments.0.clone().into()];
        Ok(self.read(|reader| Scope::new(library.main(), &params, &kept).truth(body, reader))?)
    }

    /// A message's call is written nowhere, so it has no site.
    fn dispatch(&mut self, call: &Call, site: Option<Site>, thread: &Thread) -> Reduct {
        let Some(method @ Member { body: Body::Method(id), .. }) = self.find(call.label) else {
            return Ok(self.r_no_method(call, thread));
        };
        self.step.site = site.unwrap_or_else(|| self.world.site(self.world.code()[id].place));
        if method.is_private && site.is_none() {
            self.step.rule = Some(Rule::Private);
            return Ok(Program::new());
        }
        self.r_method(&method, id, call, Cursor::after(thread))
    }

    /// The thread's own flood, if the broadcast repeats its message.
    fn echo(&mut self, call: &Call, thread: &Thread) -> Option<Arc<Flood>> {
        let flood = thread.flood.clone()?;
        let is_echo = flood.call.label == call.label && **flood.call.arguments == **call.arguments;
        self.step.touches.extend((is_echo && flood.call != *call).then_some(Touch::Reword));
        is_echo.then_some(flood)
    }

    /// A sensor remembers each live flood that it started, so it can find a name that is free.
    fn flood(&mut self, call: &Call) -> Arc<Flood> {
        let Sensor { id, heard, .. } = &mut self.step.sensor;
        let mut flood = Flood { origin: *id, call: call.clone(), serial: 0 };
        let mut at = heard.partition_point(|known| **known < flood);
        while heard.get(at).is_some_and(|known| **known == flood) {
            (flood.serial, at) = (flood.serial + 1, at + 1);
        }
        heard.insert(at, Arc::new(flood));
        heard[at].clone()
    }

    /// Whether the flood is new to the sensor.
    fn hear(&mut self, flood: &Arc<Flood>) -> bool {
        self.step.touches.push(Touch::Hear);
        let heard = &mut self.step.sensor.heard;
        heard.binary_search(flood).map_err(|at| heard.insert(at, flood.clone())).is_err()
    }

    fn begin(&mut self, rule: Rule, site: Site) {
        (self.step.rule, self.step.site) = (Some(rule), site);
    }

    /// What the step has done so far stands, even if paying for it takes the sensor off.
    fn pay(&mut self, cost: Charge) -> Result<(), Halt> {
        if let Charge::Finite(billionths) = &mut self.step.sensor.battery {
            *billionths -= cost.billionths();
        }
        if self.world.is_off(&self.step.sensor) {
            self.step.touches.push(Touch::GoOff);
            return Err(Halt::Off);
        }
        Ok(())
    }

    fn find(&mut self, label: Label) -> Option<Member> {
        let member = self.step.sensor.member(label).cloned();
        self.step.touches.push(Touch::Read(Part::Member(label), member.is_some()));
        member
    }

    fn read<T>(&mut self, evaluate: impl FnOnce(&Reader<'_>) -> Outcome<T>) -> Outcome<T> {
        let reader = Reader::new(self.world, &self.step.sensor);
        let outcome = evaluate(&reader);
        self.step.touches.extend(reader.touches());
        outcome
    }

    fn go_on(&self, cursor: Cursor) -> Reduct {
        Ok(self.world.unfold(&self.step.sensor, cursor)?)
    }
}
