//! Structural congruence. Congruent sensors have one normal form, so `==` on states is `≡`.

use super::term::{Frame, Head, Origin, Power, Program, Sensor, Thread};
use super::world::World;
use csn_runtime::internal::plan::Charge;
use std::sync::Arc;

/// S-monoid-Program: `|` is associative and commutative, with `idle` as its unit. So `branches`
/// have an order of their own, and need a join only if there are two and something follows them.
pub fn s_monoid_program(mut branches: Program, rest: Vec<Frame>, origin: Origin) -> Program {
    if rest.is_empty() {
        return branches;
    }
    if let [(_, 1)] = branches.piles() {
        let mut only = branches.take(0);
        Arc::make_mut(&mut only).rest.splice(..0, rest);
        return Program::of(only);
    }
    Program::of(Arc::new(Thread { head: Head::Join(branches), rest, origin }))
}

/// S-bat-exhausted: a sensor that cannot pay for every kind of step is `off`. What a property can read
/// of it stays, and so do the messages whose senders wait to learn their fate.
pub fn s_bat_exhausted(sensor: &mut Sensor) {
    sensor.power = Power::Off;
    sensor.program.retain(|it| matches!(&it.head, Head::Message(it) if it.ticket.is_some()));
    (sensor.timers, sensor.tickets, sensor.heard, sensor.disowned) = Default::default();
    sensor.is_listening = true;
    sensor.fired.fill(0);
}

/// S-program-stru: congruent programs make congruent sensors. A thread that can do nothing is `idle`.
pub fn normalise(world: &World, sensor: &mut Sensor) {
    let costs = world.plan.settings.costs;
    let is_hearing_free = costs.receive == Charge::ZERO && costs.receive_formula.is_none()
        || sensor.battery == Charge::Unlimited && !world.uses.spent;
    // After a restart, a duplicate is new again.
    let drops_duplicates = is_hearing_free && !world.uses.restart;
    let (heard, most) = (&sensor.heard, world.pile_bound.unwrap_or(u32::MAX));
    sensor.program.limit(|thread| match (&thread.head, &thread.origin.flood) {
        (Head::Failed, _) => 0,
        (Head::Start(_) | Head::Wake(_), _) if thread.rest.is_empty() => 0,
        (Head::Message(_), Some(flood)) if drops_duplicates => u32::from(!heard.contains(flood)),
        _ => most,
    });
    sensor.timers.limit(|_| most);
}
