//! The reduction rules that stay within a sensor, under the paper's names where it has them.

use super::cursor::Cursor;
use super::exact::{Compare, Exact};
use super::machine::{Flow, Halt, Machine, Reduct, Rule, Subject};
use super::power::{self, pay};
use super::term::{Call, Frame, Head, Origin, Program, Thread, Timer};
use super::touch::{Change, Part, Touch};
use csn_runtime::internal::Site;
use csn_runtime::internal::code::Action;
use csn_runtime::internal::ops;
use csn_runtime::internal::value::{Body, Member, join, members};
use csn_runtime::{Module, Value};
use std::sync::Arc;

/// R-method: `this.l[v]; P` becomes `M(l)[v/x]; P`, for `c_in`. R-no-method: a call to a method that
/// the sensor lacks waits, at no cost. A message's call is written nowhere, so it has no site.
pub fn r_method(
    machine: &mut Machine<'_>,
    call: &Call,
    site: Option<Site>,
    rest: Cursor,
) -> Reduct {
    let world = machine.world;
    let Some(method @ Member { body: Body::Method(id), .. }) = machine.find(call.label) else {
        machine.action().rule = Rule::NoMethod;
        let head =
            site.map_or_else(|| Head::Admitted(call.clone()), |at| Head::Call(call.clone(), at));
        return Ok(Flow::Stop(rest.behind(head, world)));
    };
    let at = site.unwrap_or_else(|| world.site(world.code()[id].place));
    machine.action().site = at;
    if method.is_private && site.is_none() {
        machine.action().rule = Rule::Private;
        return Ok(Flow::end());
    }
    machine.action().rule = Rule::Method;
    if let Some(arity) = method.arity().filter(|&it| it as usize != call.arguments.len()) {
        let name = world.library.label_name(call.label);
        return Err(ops::wrong_count(name, arity, call.arguments.len(), at).into());
    }
    machine.calls += 1;
    pay(machine, world.plan.settings.costs.call)?;
    machine.action().method = Some(id);
    Ok(Flow::GoOn(rest.call(world, id, &call.arguments, &method.kept)))
}

/// R-install: `[install M'; P, M]` becomes `[P, M + M']`, for `c_in`.
pub fn r_install(machine: &mut Machine<'_>, module: &Module, rest: Cursor) -> Reduct {
    for new in members(module) {
        let old = machine.step.sensor.member(new.label);
        let change = Change::between(old, Some(new), |old, new| old.compare(new).is_eq());
        machine.touch(Touch::Write(Part::Member(new.label), change));
    }
    machine.step.sensor.module = Exact(join(&machine.step.sensor.module, module));
    pay(machine, machine.world.plan.settings.costs.call)?;
    Ok(Flow::GoOn(rest))
}

/// R-sense: `sense x in P` becomes `P[F(p)/x]`, for `c_in`.
pub fn r_sense(machine: &mut Machine<'_>, frame: &Frame, rest: Cursor) -> Reduct {
    let measure = machine.read(None, |reader| reader.measure())?;
    machine.action().subject = Subject::Measure(measure.clone());
    pay(machine, machine.world.plan.settings.costs.call)?;
    Ok(Flow::GoOn(rest.resume(frame, vec![measure])))
}

/// R-event: `P` becomes `this.l[F(p)] | P`, if the event's condition holds.
pub fn r_event(machine: &mut Machine<'_>, index: usize) -> Reduct {
    let event = &machine.world.plan.events[index];
    machine.begin(Subject::Event(index), event.site);
    let arguments = machine.read(None, |reader| event.fires(reader.measure()?, reader));
    let Some(arguments) = arguments.transpose() else {
        machine.step.actions.clear();
        return Ok(Flow::end());
    };
    machine.step.sensor.fired[index] += 1;
    let head = Head::Call(Call::new(event.label, &arguments?), event.site);
    Ok(Flow::Stop(Program::of(Thread::new(head, Origin::default()))))
}

/// One evaluation that reads the sensor or draws: all the operands of one step.
pub fn evaluate(machine: &mut Machine<'_>, frame: &Frame, rest: Cursor) -> Reduct {
    let operands =
        machine.read(rest.origin.sender, |reader| reader.operands(frame.step, &frame.variables))?;
    Ok(Flow::GoOn(rest.resume(frame, operands)))
}

/// `put` and `remove`.
pub fn write(machine: &mut Machine<'_>, key: &Value, value: Option<&Exact<Value>>) {
    let heap = Arc::make_mut(&mut machine.step.sensor.heap);
    let old = heap.iter().position(|(known, _)| **known == *key).map(|at| heap.remove(at));
    let change = Change::between(old.as_ref().map(|(_, value)| value), value, Exact::eq);
    let key = old.map_or_else(|| Exact::key(key), |(key, _)| key);
    if let Some(value) = value {
        heap.insert(heap.partition_point(|(known, _)| *known < key), (key.clone(), value.clone()));
    }
    machine.touch(Touch::Write(Part::Key(key.0), change));
}

/// `this.l[v] after D as K`. With no clock, the delay plays no part.
pub fn set_timer(machine: &mut Machine<'_>, timer: &Timer) {
    if let Some(name) = &timer.name {
        cancel(machine, name);
        machine.touch(Touch::Write(Part::Timer, Change::Add));
    }
    machine.step.sensor.timers.add(timer.clone(), 1);
}

/// A pending timer may fire at any moment.
pub fn fire_timer(machine: &mut Machine<'_>, pile: usize) -> Reduct {
    let timer = machine.step.sensor.timers.take(pile);
    machine.begin(Subject::Timer(timer.clone()), timer.site);
    if timer.name.is_some() {
        machine.touch(Touch::Write(Part::Timer, Change::Replace));
    }
    r_method(machine, &timer.call, Some(timer.site), Cursor::default())
}

pub fn act(
    machine: &mut Machine<'_>,
    action: Action,
    value: &Value,
    site: Site,
) -> Result<(), Halt> {
    match action {
        Action::Cancel => cancel(machine, value),
        Action::Listen => {
            machine.step.sensor.is_listening = ops::truth(value, site)?;
            machine.touch(Touch::Write(Part::Receiver, Change::Replace));
        }
        Action::Spend => power::spend(machine, value, site)?,
        Action::Recharge => power::recharge(machine, value, site)?,
        Action::Restart => power::restart(machine, value, site)?,
        Action::Off => return Err(power::off(machine)),
    }
    Ok(())
}

fn cancel(machine: &mut Machine<'_>, name: &Value) {
    machine.step.sensor.timers.retain(|timer| !timer.is_named(name));
    machine.touch(Touch::Write(Part::Timer, Change::Replace));
}
