//! A step that is being taken, and what it leaves.

use super::choices::Choices;
use super::cursor::Cursor;
use super::reader::Reader;
use super::term::{Effect, Head, Program, Sensor, Timer};
use super::touch::{Reading, Touch};
use super::world::World;
use csn_runtime::Value;
use csn_runtime::internal::code::ProcedureId;
use csn_runtime::internal::link::Label;
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::value::Member;
use csn_runtime::internal::{Problem, Site};

pub struct Machine<'a> {
    pub world: &'a World,
    pub choices: &'a Choices,
    pub step: Reduction,
    /// Those that the turn has made, for its quantum.
    pub calls: u64,
}

/// One step of one sensor, with one outcome of its choices.
pub struct Reduction {
    /// The sensor after the step.
    pub sensor: Sensor,
    /// One, or all those of an atomic turn. None if an event's condition is false.
    pub actions: Vec<Action>,
    pub posts: Vec<Post>,
    pub touches: Vec<Touch>,
}

/// One use of a rule.
pub struct Action {
    pub subject: Subject,
    pub rule: Rule,
    pub site: Site,
    pub readings: Vec<Reading>,
    /// The method that it starts.
    pub method: Option<ProcedureId>,
    /// An index into [`Reduction::posts`].
    pub post: Option<usize>,
    pub runs_out: bool,
}

pub enum Subject {
    Thread(Head),
    Measure(Value),
    Timer(Timer),
    Event(usize),
    /// The new start after a `restart`.
    Boot,
}

/// How far an action has come, where its subject does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The one rule that there is for the subject.
    Plain,
    Method,
    NoMethod,
    /// The others end a message before its call.
    Unheard,
    Hear,
    Duplicate,
    Membrane,
    Private,
}

/// What the step does to other sensors.
pub struct Post {
    pub effect: Effect,
    pub receivers: Vec<u32>,
    pub can_be_lost: bool,
    /// The addressee of an acknowledged message, if the step has chosen to lose it.
    pub missed: Option<u32>,
}

/// How a thread goes on after a rule.
pub enum Flow {
    GoOn(Cursor),
    /// With what is left of it.
    Stop(Program),
}

pub enum Halt {
    /// Ends the thread.
    Fault(Problem),
    /// The sensor is off or down, which ends all its threads.
    Sensor,
}

pub type Reduct = Result<Flow, Halt>;

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Self {
        Self::Fault(problem)
    }
}

impl Flow {
    pub fn end() -> Self {
        Self::Stop(Program::default())
    }
}

impl Reduction {
    pub fn site(&self) -> Site {
        self.actions.first().map_or(Site::NOWHERE, |action| action.site)
    }
}

impl<'a> Machine<'a> {
    pub fn new(world: &'a World, choices: &'a Choices, sensor: Sensor) -> Self {
        let (actions, posts, touches) = Default::default();
        Self { world, choices, step: Reduction { sensor, actions, posts, touches }, calls: 0 }
    }

    pub fn begin(&mut self, subject: Subject, site: Site) {
        let (rule, readings) = (Rule::Plain, Vec::new());
        let action =
            Action { subject, rule, site, readings, method: None, post: None, runs_out: false };
        self.step.actions.push(action);
    }

    /// The one that was begun last.
    pub fn action(&mut self) -> &mut Action {
        self.step.actions.last_mut().expect("every rule begins an action")
    }

    pub fn touch(&mut self, touch: Touch) {
        self.step.touches.push(touch);
    }

    pub fn post(&mut self, post: Post) {
        self.action().post = Some(self.step.posts.len());
        self.step.posts.push(post);
    }

    /// Whether one message or acknowledgement gets through.
    pub fn gets_through(&self) -> bool {
        self.world.options.is_reliable || self.choices.choose(2) == 0
    }

    pub fn find(&mut self, label: Label) -> Option<Member> {
        let member = self.step.sensor.member(label).cloned();
        self.touch(Touch::Read(Reading::Member(label, member.is_some())));
        member
    }

    pub fn read<T>(
        &mut self,
        sender: Option<u32>,
        evaluate: impl FnOnce(&Reader<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let reader = Reader::new(self.world, &self.step.sensor).in_step(sender, self.choices);
        let outcome = evaluate(&reader);
        let readings = reader.readings();
        self.step.touches.extend(readings.iter().cloned().map(Touch::Read));
        self.action().readings.extend(readings);
        outcome
    }
}
