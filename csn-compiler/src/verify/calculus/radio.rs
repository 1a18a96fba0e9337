//! The reduction rules for messages.
//!
//! A broadcast takes R-broadcast once for each receiver, and then R-release. The receivers lie in
//! the sender's bag meanwhile and take no step, so the search makes one step of it all: the sender
//! reduces by R-release and leaves a [`Post`], and each receiver takes that by [`deliver`].

use super::congruence::normalise;
use super::cursor::Cursor;
use super::machine::{Flow, Halt, Machine, Post, Reduct, Rule};
use super::power::{afford, pay};
use super::rules::r_method;
use super::term::{
    Call, Effect, Flood, Frame, Head, Incoming, Origin, Outgoing, Power, Program, Sensor, Thread,
    Ticket,
};
use super::touch::{Reading, Touch};
use super::world::World;
use csn_runtime::internal::code::Flooding;
use csn_runtime::internal::evaluate::Scope;
use csn_runtime::internal::link::Label;
use csn_runtime::internal::plan::Charge;
use csn_runtime::internal::value::{Body, Member};
use csn_runtime::internal::{geometry, ops};
use std::sync::Arc;

/// R-release: `net.l[v]; P` becomes `P`, for `c_out`.
pub fn r_release(machine: &mut Machine<'_>, message: &Outgoing, rest: Cursor) -> Reduct {
    let cost = cost_of_sending(machine, message)?;
    let receivers = audience(machine.world, machine.step.sensor.id, message);
    let effect = effect(machine, message, &rest.origin, None);
    let can_be_lost = !machine.world.options.is_reliable;
    machine.post(Post { effect, receivers, can_be_lost, missed: None });
    pay(machine, cost)?;
    Ok(Flow::GoOn(rest))
}

/// An acknowledged send. If its message arrives, the thread waits until that has had its first step.
pub fn ask(machine: &mut Machine<'_>, message: &Outgoing, frame: &Frame, rest: Cursor) -> Reduct {
    let cost = cost_of_sending(machine, message)?;
    let (world, sensor) = (machine.world, &machine.step.sensor);
    let mut ticket = Ticket { sender: sensor.id, step: frame.step, serial: 0 };
    while sensor.tickets.iter().any(|taken| *taken == ticket) {
        ticket.serial += 1;
    }
    let mut receivers = audience(world, sensor.id, message);
    let missed = receivers.pop_if(|_| !machine.gets_through());
    let head = if receivers.is_empty() {
        Head::Answered(false, frame.clone())
    } else {
        machine.step.sensor.tickets.add(ticket, 1);
        Head::Await(ticket, frame.clone())
    };
    let effect = effect(machine, message, &rest.origin, Some(ticket));
    machine.post(Post { effect, receivers, can_be_lost: false, missed });
    pay(machine, cost)?;
    Ok(Flow::Stop(rest.behind(head, world)))
}

/// R-broadcast: `[P', M']` in the sender's range becomes `[P' | this.l[v], M']`.
pub fn deliver(world: &World, receiver: &Sensor, effect: &Effect) -> Sensor {
    let mut receiver = receiver.clone();
    match effect {
        Effect::Message(Incoming { ticket: None, .. }, _) if receiver.power == Power::Off => {}
        Effect::Message(message, origin) => {
            receiver.program.add(Thread::new(Head::Message(message.clone()), origin.clone()), 1);
        }
        Effect::Answer(ticket, is_acknowledged) => {
            receiver.tickets.retain(|taken| taken != ticket);
            answer(&mut receiver.program, *ticket, *is_acknowledged);
        }
    }
    normalise(world, &mut receiver);
    receiver
}

/// A message's first step is its turn in a run, as far as the call.
pub fn receive(machine: &mut Machine<'_>, message: &Incoming, rest: Cursor) -> Reduct {
    machine.touch(Touch::Read(Reading::Receiver));
    let is_heard = machine.step.sensor.power == Power::On && machine.step.sensor.is_listening;
    machine.action().rule = if is_heard { Rule::Hear } else { Rule::Unheard };
    let paid = if is_heard { pay_to_hear(machine, message) } else { Ok(()) };
    if let Some(ticket) = message.ticket {
        let is_sent = is_heard && paid.is_ok();
        let missed = (is_sent && !machine.gets_through()).then_some(ticket.sender);
        let effect = Effect::Answer(ticket, is_sent && missed.is_none());
        machine.post(Post { effect, receivers: vec![ticket.sender], can_be_lost: false, missed });
    }
    paid?;
    if !is_heard {
        return Ok(Flow::end());
    }
    if rest.origin.flood.as_ref().is_some_and(|flood| !is_new(machine, flood)) {
        machine.action().rule = Rule::Duplicate;
        return Ok(Flow::end());
    }
    if !passes_membrane(machine, &message.call, rest.origin.sender)? {
        return Ok(Flow::end());
    }
    r_method(machine, &message.call, None, rest)
}

/// `c_out`, once the sensor is known to afford it.
fn cost_of_sending(machine: &mut Machine<'_>, message: &Outgoing) -> Result<Charge, Halt> {
    let (world, id) = (machine.world, machine.step.sensor.id);
    let costs = world.plan.settings.costs;
    let Some(formula) = costs.broadcast_formula else { return Ok(costs.broadcast) };
    // Measured links need no range.
    let has_range = world.plan.links.is_none() || world.range(id) > 0.0;
    let most = if has_range { world.range(id) } else { f64::INFINITY };
    let range = message.range.map(|range| f64::from_bits(range).min(most));
    let to = message.to.and_then(|to| u32::try_from(to).ok());
    let distance = match to.filter(|&to| to != id && to < world.plan.sensor_count()) {
        Some(to) => world.distance(id, to).min(range.unwrap_or(most)),
        None => range.unwrap_or(world.range(id)),
    };
    let cost = formula.evaluate(bytes(message), Some(distance), &world.library)?;
    afford(machine, cost).map(|()| cost)
}

fn pay_to_hear(machine: &mut Machine<'_>, message: &Incoming) -> Result<(), Halt> {
    let costs = machine.world.plan.settings.costs;
    let cost = match costs.receive_formula.zip(message.bytes) {
        Some((formula, bytes)) => formula.evaluate(bytes, None, &machine.world.library)?,
        None => costs.receive,
    };
    afford(machine, cost)?;
    pay(machine, cost)
}

fn bytes(message: &Outgoing) -> u64 {
    message.bytes.unwrap_or_else(|| ops::default_bytes(&message.call.arguments))
}

/// The sensors that a message can reach.
fn audience(world: &World, sender: u32, message: &Outgoing) -> Vec<u32> {
    let range = message.range.map(f64::from_bits);
    let can_hear = |&id: &u32| {
        message.to.is_none_or(|to| to == i64::from(id))
            && range.is_none_or(|range| geometry::is_in_range(world.distance(sender, id), range))
    };
    world.neighbours(sender).iter().copied().filter(can_hear).collect()
}

fn effect(
    machine: &mut Machine<'_>,
    message: &Outgoing,
    thread: &Origin,
    ticket: Option<Ticket>,
) -> Effect {
    let (world, call) = (machine.world, message.call.clone());
    let flood = (world.plan.settings.flooding == Flooding::Scoped).then(|| {
        let echoed = if message.to.is_none() { echo(machine, &call, thread) } else { None };
        echoed.unwrap_or_else(|| new_flood(&mut machine.step.sensor, &call))
    });
    let sender = world.uses.sender.then_some(machine.step.sensor.id);
    let bytes = world.plan.settings.costs.receive_formula.map(|_| bytes(message));
    Effect::Message(Incoming { call, bytes, ticket }, Origin { flood, sender })
}

/// The thread's own flood, if the broadcast repeats its message.
fn echo(machine: &mut Machine<'_>, call: &Call, thread: &Origin) -> Option<Arc<Flood>> {
    let is_repeated = |flood: &&Arc<Flood>| {
        flood.call.label == call.label && **flood.call.arguments == **call.arguments
    };
    let flood = thread.flood.as_ref().filter(is_repeated)?;
    if flood.call != *call || machine.world.uses.sender {
        machine.touch(Touch::Reword);
    }
    Some(flood.clone())
}

/// A sensor knows each live flood that it started, so it can find a name that is free.
fn new_flood(sensor: &mut Sensor, call: &Call) -> Arc<Flood> {
    let mut flood = Arc::new(Flood { origin: sensor.id, call: call.clone(), serial: 0 });
    loop {
        match sensor.heard.binary_search(&flood) {
            Err(at) if !sensor.disowned.contains(&flood) => {
                sensor.heard.insert(at, flood.clone());
                return flood;
            }
            _ => Arc::make_mut(&mut flood).serial += 1,
        }
    }
}

/// Notes that the sensor has heard the flood, and says whether that is for the first time.
fn is_new(machine: &mut Machine<'_>, flood: &Arc<Flood>) -> bool {
    machine.touch(Touch::Hear);
    let heard = &mut machine.step.sensor.heard;
    heard.binary_search(flood).map_err(|at| heard.insert(at, flood.clone())).is_err()
}

fn passes_membrane(
    machine: &mut Machine<'_>,
    call: &Call,
    sender: Option<u32>,
) -> Result<bool, Halt> {
    let world = machine.world;
    let Some(Member { body: Body::Membrane(function), kept, .. }) = machine.find(Label::MEMBRANE)
    else {
        return Ok(true);
    };
    machine.action().rule = Rule::Membrane;
    pay(machine, world.plan.settings.costs.call)?;
    let (library, body) = (&world.library, world.code()[function].body);
    let params = [(**library.label_name(call.label)).into(), call.arguments.0.clone().into()];
    Ok(machine
        .read(sender, |reader| Scope::new(library.main(), &params, &kept).truth(body, reader))?)
}

/// Wakes the thread that holds the ticket, and says whether it found one.
fn answer(program: &mut Program, ticket: Ticket, is_acknowledged: bool) -> bool {
    let woken = program.iter().enumerate().find_map(|(pile, thread)| match &thread.head {
        Head::Await(held, frame) if *held == ticket => {
            Some((pile, Head::Answered(is_acknowledged, frame.clone())))
        }
        Head::Join(branches) => {
            let mut branches = branches.clone();
            answer(&mut branches, ticket, is_acknowledged).then_some((pile, Head::Join(branches)))
        }
        _ => None,
    });
    let Some((pile, head)) = woken else { return false };
    let mut thread = program.take(pile);
    Arc::make_mut(&mut thread).head = head;
    program.add(thread, 1);
    true
}
