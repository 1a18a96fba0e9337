//! Sensors and the programs that run in them.

use super::bag::Bag;
use super::exact::Exact;
use csn_runtime::internal::code::{Action, StepId};
use csn_runtime::internal::link::Label;
use csn_runtime::internal::plan::Charge;
use csn_runtime::internal::value::{Member, Tuple, members};
use csn_runtime::internal::{Problem, Severity, Site};
use csn_runtime::{Module, Value};
use std::sync::Arc;

/// The paper's `[P, M]` with its battery and heap. Position and range follow from the id.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sensor {
    pub id: u32,
    pub program: Program,
    pub module: Exact<Module>,
    pub battery: Charge,
    /// In billionths. It stays 0 unless a property reads `spent`.
    pub spent: i64,
    pub power: Power,
    pub is_listening: bool,
    /// Sorted.
    pub heap: Arc<Vec<(Exact<Value>, Exact<Value>)>>,
    pub timers: Bag<Timer>,
    /// The floods that it has heard or started, of those that some thread still carries. Sorted.
    pub heard: Vec<Arc<Flood>>,
    /// Those that it started before a restart. It has forgotten them, but their names are taken.
    pub disowned: Vec<Arc<Flood>>,
    /// Its acknowledged messages that are on their way, even if a restart has ended their threads.
    pub tickets: Bag<Ticket>,
    /// How often each event has fired here.
    pub fired: Vec<u32>,
    /// The first fault of the last step that it took.
    pub fault: Option<Arc<Fault>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Power {
    On,
    /// Between `restart` and the new start.
    Down,
    Off,
}

/// `P | Q | ...`. `idle` has no threads.
pub type Program = Bag<Arc<Thread>>;

/// `head; P; Q; ...`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Thread {
    pub head: Head,
    /// What follows the head, the nearest last.
    pub rest: Vec<Frame>,
    pub origin: Origin,
}

/// What a thread knows of the message that started it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    pub flood: Option<Arc<Flood>>,
    /// Left out unless some code reads `sender`.
    pub sender: Option<u32>,
}

/// The step that a thread takes next.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// A message that its receiver has yet to hear.
    Message(Incoming),
    /// The call of a message that got in, and found no method.
    Admitted(Call),
    Call(Call, Site),
    Send(Box<Outgoing>),
    Install(Exact<Module>, Site),
    Sense(Frame),
    /// `put`, or with no value `remove`.
    Write(Exact<Value>, Option<Exact<Value>>, Site),
    /// The operands of this step read the sensor, or draw a random number.
    Evaluate(Frame),
    /// `(P | Q)`, when something follows it.
    Join(Program),
    /// An acknowledged send, with the `if` that it stands in.
    Ask(Box<Outgoing>, Frame),
    /// No step, until the addressee answers.
    Await(Ticket, Frame),
    /// With whether the message was acknowledged.
    Answered(bool, Frame),
    SetTimer(Timer),
    /// `cancel`, `spend`, `recharge`, `listen`, `restart` or `off`, with its argument.
    Act(Action, Exact<Value>, Site),
    /// Where turns are atomic: the start of a program, and the end of a `sleep`.
    Start(Site),
    Wake(Site),
    /// What a fault leaves of a branch. It is no step, and holds up its join for ever.
    Failed,
}

/// `label[arguments]`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Call {
    pub label: Label,
    pub arguments: Exact<Tuple>,
}

/// `net.call to addressee bytes size range distance`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Outgoing {
    pub call: Call,
    pub to: Option<i64>,
    pub bytes: Option<u64>,
    /// The bits of a float.
    pub range: Option<u64>,
    pub site: Site,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Incoming {
    pub call: Call,
    /// Left out unless the cost of hearing depends on it.
    pub bytes: Option<u64>,
    pub ticket: Option<Ticket>,
}

/// Ties an acknowledged message to the thread that waits for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket {
    pub sender: u32,
    pub step: StepId,
    /// Tells apart the messages of one step that are on their way at once.
    pub serial: u32,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timer {
    pub name: Option<Exact<Value>>,
    pub call: Call,
    pub site: Site,
}

/// The code from one step to the end of its method or branch. The paper substitutes values for
/// the free variables; here they stand beside the code, and all other variables are `_`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frame {
    pub step: StepId,
    pub variables: Exact<Tuple>,
    /// If the step is a `for` that has begun.
    pub round: Option<Box<Round>>,
}

/// A loop's items, and the index of the next.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Round {
    pub items: Exact<Value>,
    pub index: u64,
}

/// What one sensor's step does to another sensor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Effect {
    Message(Incoming, Origin),
    /// With whether the message was acknowledged.
    Answer(Ticket, bool),
}

/// A flood is named by how it began, so that its name does not depend on unrelated steps.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flood {
    pub origin: u32,
    pub call: Call,
    /// Tells apart the live floods that began alike.
    pub serial: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub message: String,
    pub site: Site,
    /// The program is not at fault: it has outgrown a limit.
    pub is_limit: bool,
}

impl Sensor {
    pub fn member(&self, label: Label) -> Option<&Member> {
        let members = members(&self.module);
        members.binary_search_by_key(&label, |member| member.label).ok().map(|at| &members[at])
    }

    /// Keys match by the language's `==`.
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.heap.iter().find(|(known, _)| **known == *key).map(|(_, value)| &**value)
    }

    /// Each different thread, inside joins too.
    pub fn threads(&self) -> impl Iterator<Item = &Thread> {
        let mut pending: Vec<&Thread> = self.program.iter().map(Arc::as_ref).collect();
        std::iter::from_fn(move || {
            let thread = pending.pop()?;
            if let Head::Join(branches) = &thread.head {
                pending.extend(branches.iter().map(Arc::as_ref));
            }
            Some(thread)
        })
    }

    /// The floods that its threads carry.
    pub fn floods(&self) -> impl Iterator<Item = &Arc<Flood>> {
        self.threads().filter_map(|thread| thread.origin.flood.as_ref())
    }

    /// `None` if it knows nothing of the flood.
    pub fn without_flood(&self, flood: &Arc<Flood>) -> Option<Self> {
        (self.heard.contains(flood) || self.disowned.contains(flood)).then(|| {
            let mut sensor = self.clone();
            sensor.heard.retain(|known| known != flood);
            sensor.disowned.retain(|known| known != flood);
            sensor
        })
    }

    /// The most copies that it has of one thread or timer.
    pub fn largest_pile(&self) -> u32 {
        let threads = self.program.piles().iter().map(|(_, copies)| *copies);
        threads.chain(self.timers.piles().iter().map(|(_, copies)| *copies)).max().unwrap_or(0)
    }
}

impl Thread {
    /// A thread with nothing after its head.
    pub fn new(head: Head, origin: Origin) -> Arc<Self> {
        Arc::new(Self { head, rest: Vec::new(), origin })
    }
}

impl Call {
    pub fn new(label: Label, arguments: &[Value]) -> Self {
        Self { label, arguments: Exact(Tuple::new(arguments.to_vec())) }
    }
}

impl Timer {
    /// Names match by the language's `==`.
    pub fn is_named(&self, name: &Value) -> bool {
        self.name.as_ref().is_some_and(|own| **own == *name)
    }
}

impl Effect {
    pub fn flood(&self) -> Option<&Arc<Flood>> {
        match self {
            Self::Message(_, origin) => origin.flood.as_ref(),
            Self::Answer(..) => None,
        }
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        let is_limit = problem.severity == Severity::Limit;
        Self { message: problem.message.clone(), site: problem.site, is_limit }
    }
}
