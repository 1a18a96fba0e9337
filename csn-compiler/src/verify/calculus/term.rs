//! Sensors and the programs that run in them.

use super::Exact;
use csn_runtime::internal::code::StepId;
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
    /// Sorted.
    pub heap: Arc<Vec<(Exact<Value>, Exact<Value>)>>,
    /// The floods that it has heard or started, of those that some thread still carries. Sorted.
    pub heard: Vec<Arc<Flood>>,
    /// How often each event has fired here.
    pub fired: Vec<u32>,
    /// The search goes no further than a fault, so the sensor needs room for only one.
    pub fault: Option<Arc<Fault>>,
}

/// `P | Q | ...`, sorted. `idle` has no threads.
pub type Program = Vec<Arc<Thread>>;

/// `head; P; Q; ...`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Thread {
    pub head: Head,
    /// What follows the head, the nearest last.
    pub rest: Vec<Frame>,
    /// The flood of the message that started it.
    pub flood: Option<Arc<Flood>>,
}

/// The step that a thread takes next.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// A message that its receiver has yet to hear.
    Message(Call),
    /// The call of a message that got in, and found no method.
    Admitted(Call),
    Call(Call, Site),
    Broadcast(Call, Site),
    Install(Exact<Module>, Site),
    Sense(Frame),
    /// `put`, or with no value `remove`.
    Write(Exact<Value>, Option<Exact<Value>>, Site),
    /// The operands of this step read the sensor.
    Evaluate(Frame),
    /// `(P | Q)`, when something follows it.
    Join(Program),
}

/// `label[arguments]`
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Call {
    pub label: Label,
    pub arguments: Exact<Tuple>,
}

/// The code from one step to the end of its method or branch. The paper substitutes values for
/// the free variables; here they stand beside the code, and all other variables are `_`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frame {
    pub step: StepId,
    pub variables: Exact<Tuple>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Message {
    pub call: Call,
    pub flood: Option<Arc<Flood>>,
}

/// A flood is named by how it began, so that its name does not depend on unrelated steps.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flood {
    pub origin: u32,
    pub call: Call,
    /// Tells apart the live floods that began alike.
    pub serial: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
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

    /// Every thread, inside joins too.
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
}

impl Thread {
    /// A thread with nothing after its head.
    pub fn new(head: Head, flood: Option<Arc<Flood>>) -> Arc<Self> {
        Arc::new(Self { head, rest: Vec::new(), flood })
    }
}

impl Call {
    pub fn new(label: Label, arguments: &[Value]) -> Self {
        Self { label, arguments: Exact(Tuple::new(arguments.to_vec())) }
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        let is_limit = problem.severity == Severity::Limit;
        Self { message: problem.message.clone(), site: problem.site, is_limit }
    }
}
