//! What may take a sensor's next step.

use super::term::{Head, Power, Program, Sensor, Thread, Timer};
use super::world::World;

#[derive(Clone)]
pub enum Redex {
    /// The indices of the piles that lead to it through the joins.
    Thread(Vec<usize>),
    Timer(usize),
    Event(usize),
    /// The new start after a `restart`.
    Boot,
}

/// A step, told apart from the others by what stays the same while those are taken. Fairness
/// speaks of these.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    /// With all that follows it, after its joins too.
    Thread(Thread),
    Timer(Timer),
    Event(usize),
    Boot,
}

/// Each different thread that can take a step, each pending timer, and each event that may still fire.
pub fn redexes(world: &World, sensor: &Sensor) -> Vec<Redex> {
    let mut redexes = Vec::new();
    ready_threads(sensor, &sensor.program, &mut Vec::new(), &mut redexes);
    redexes.extend((0..sensor.timers.piles().len()).map(Redex::Timer));
    match sensor.power {
        Power::On => {
            let events = (0..sensor.fired.len()).filter(|&event| may_fire(world, sensor, event));
            redexes.extend(events.map(Redex::Event));
        }
        Power::Down => redexes.push(Redex::Boot),
        Power::Off => {}
    }
    redexes
}

/// The sensor with one more copy of the redex, if its pile stands for larger ones too.
pub fn with_larger_pile(world: &World, sensor: &Sensor, redex: &Redex) -> Option<Sensor> {
    let (bound, mut larger) = (world.pile_bound?, sensor.clone());
    match redex {
        Redex::Thread(path) => {
            let (thread, copies) = &sensor.program.piles()[path[0]];
            (*copies == bound).then(|| larger.program.add(thread.clone(), 1))?;
        }
        Redex::Timer(pile) => {
            let (timer, copies) = &sensor.timers.piles()[*pile];
            (*copies == bound).then(|| larger.timers.add(timer.clone(), 1))?;
        }
        Redex::Event(_) | Redex::Boot => return None,
    }
    Some(larger)
}

impl Redex {
    pub fn identity(&self, sensor: &Sensor) -> Identity {
        match self {
            Self::Thread(path) => {
                let mut whole = Thread::clone(&sensor.program.piles()[path[0]].0);
                for &pile in &path[1..] {
                    let Head::Join(branches) = &whole.head else { break };
                    let branch = Thread::clone(&branches.piles()[pile].0);
                    whole.rest.extend(branch.rest);
                    whole.head = branch.head;
                }
                Identity::Thread(whole)
            }
            Self::Timer(pile) => Identity::Timer(sensor.timers.piles()[*pile].0.clone()),
            Self::Event(event) => Identity::Event(*event),
            Self::Boot => Identity::Boot,
        }
    }
}

/// The paper's R-no-method leads from a waiting call to itself, which is no step here.
fn ready_threads(sensor: &Sensor, program: &Program, path: &mut Vec<usize>, all: &mut Vec<Redex>) {
    for (pile, thread) in program.iter().enumerate() {
        path.push(pile);
        match &thread.head {
            Head::Join(branches) => ready_threads(sensor, branches, path, all),
            Head::Call(call, _) | Head::Admitted(call) if sensor.member(call.label).is_none() => {}
            Head::Await(..) | Head::Failed => {}
            _ => all.push(Redex::Thread(path.clone())),
        }
        path.pop();
    }
}

/// Where turns are atomic, an event's call has its turn before the event fires again, as in a run.
fn may_fire(world: &World, sensor: &Sensor, index: usize) -> bool {
    let event = &world.plan.events[index];
    let is_its_call = |head: &Head| matches!(head, Head::Call(_, site) if *site == event.site);
    let is_due = || {
        sensor.member(event.label).is_some()
            && sensor.program.iter().any(|it| is_its_call(&it.head))
    };
    sensor.fired[index] < world.options.events && !(world.options.is_atomic && is_due())
}
