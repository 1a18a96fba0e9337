//! R-structural: a rule applies to one thread, and the whole returns to its normal form.
//!
//! A thread takes one rule and stops before the next. Where turns are atomic it goes on, as in a
//! run, until it ends, sleeps, waits, or has used its quantum.

use super::choices::Choices;
use super::congruence::{normalise, s_monoid_program};
use super::cursor::{Cursor, Met};
use super::machine::{Flow, Halt, Machine, Reduct, Reduction, Subject};
use super::redex::Redex;
use super::term::{Head, Origin, Power, Program, Sensor, Thread};
use super::touch::Touch;
use super::world::World;
use super::{power, radio, rules};
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::plan::Start;
use csn_runtime::internal::{Problem, Severity, Site, deep};
use std::sync::Arc;

/// Comparing and dropping a thread recurse through its joins.
const MOST_NESTED_JOINS: usize = 500;
/// The most rules and rounds of loops within one step, which nothing can interrupt.
const MOST_WORK: u32 = 100_000;

/// What is left of some threads, or `None` if the sensor has stopped.
type Left = Option<Program>;

/// A sensor before any step.
pub fn start(world: &World, id: u32) -> Outcome<Sensor> {
    let choices = Choices::default();
    let machine = Machine::new(world, &choices, power::new_sensor(world, id)?);
    let mut reducer = Reducer { machine, work: 0 };
    let left = match first_thread(world, id) {
        _ if reducer.machine.step.sensor.power == Power::Off => None,
        Some((cursor, site)) if world.options.is_atomic => {
            Some(cursor.behind(Head::Start(site), world))
        }
        Some((cursor, _)) => reducer.follow(Ok(Flow::GoOn(cursor))),
        None => None,
    };
    Ok(reducer.finish(left).sensor)
}

/// The step of a redex, once for each way in which its choices can fall.
pub fn reductions<'a>(
    world: &'a World,
    sensor: &'a Sensor,
    redex: &'a Redex,
) -> impl Iterator<Item = Reduction> {
    let mut untried = Some(Choices::default());
    std::iter::from_fn(move || {
        let mut choices = untried.take()?;
        let machine = Machine::new(world, &choices, Sensor { fault: None, ..sensor.clone() });
        let reduction = Reducer { machine, work: 0 }.reduce(redex);
        untried = choices.advance().then_some(choices);
        Some(reduction)
    })
}

fn first_thread(world: &World, id: u32) -> Option<(Cursor, Site)> {
    let Start::Procedure(procedure, _) = world.plan.group_of(id).start else { return None };
    let site = world.site_of(world.code()[procedure].body);
    Some((Cursor::default().call(world, procedure, &[], &[]), site))
}

struct Reducer<'a> {
    machine: Machine<'a>,
    work: u32,
}

impl Reducer<'_> {
    fn reduce(mut self, redex: &Redex) -> Reduction {
        let machine = &mut self.machine;
        let reduct = match redex {
            Redex::Thread(path) => {
                let thread = machine.step.sensor.program.take(path[0]);
                let left = self.reduce_within(&thread, &path[1..], 0);
                return self.finish(left);
            }
            Redex::Timer(pile) => rules::fire_timer(machine, *pile),
            Redex::Event(event) => rules::r_event(machine, *event),
            Redex::Boot => {
                let first = first_thread(machine.world, machine.step.sensor.id);
                machine.begin(Subject::Boot, first.as_ref().map_or(Site::NOWHERE, |it| it.1));
                machine.step.sensor.power = Power::On;
                Ok(first.map_or_else(Flow::end, |(cursor, _)| Flow::GoOn(cursor)))
            }
        };
        let left = self.follow(reduct);
        self.finish(left)
    }

    fn finish(self, left: Left) -> Reduction {
        let Machine { world, mut step, .. } = self.machine;
        step.sensor.program.merge(left.unwrap_or_default());
        normalise(world, &mut step.sensor);
        step
    }

    /// Takes the step at the end of `path`, which leads through joins.
    fn reduce_within(&mut self, thread: &Thread, path: &[usize], depth: usize) -> Left {
        let Head::Join(branches) = &thread.head else {
            let mut reduct = self.apply(thread.head.clone(), Cursor::after(thread));
            if depth >= MOST_NESTED_JOINS {
                let message = format!("more than {MOST_NESTED_JOINS} joins lie inside each other");
                reduct = Err(limit(message, self.machine.step.site()).into());
            }
            return self.follow(reduct);
        };
        if self.machine.world.options.is_atomic {
            self.machine.touch(Touch::EndBranch);
        }
        let mut branches = branches.clone();
        let branch = branches.take(path[0]);
        branches.merge(self.reduce_within(&branch, &path[1..], depth + 1)?);
        if branches.is_empty() {
            self.follow(Ok(Flow::GoOn(Cursor::after(thread))))
        } else {
            Some(s_monoid_program(branches, thread.rest.clone(), thread.origin.clone()))
        }
    }

    /// Takes a thread from a rule to where it stops. A fault ends it and no other.
    fn follow(&mut self, mut reduct: Reduct) -> Left {
        loop {
            reduct = match reduct {
                Ok(Flow::GoOn(cursor)) => self.advance(cursor),
                Ok(Flow::Stop(left)) => return Some(left),
                Err(Halt::Sensor) => return None,
                Err(Halt::Fault(problem)) => {
                    let (is_limit, fault) =
                        (problem.severity == Severity::Limit, &mut self.machine.step.sensor.fault);
                    if is_limit || fault.is_none() {
                        *fault = Some(Arc::new(problem.into()));
                    }
                    let failed = Thread::new(Head::Failed, Origin::default());
                    return (!is_limit).then(|| Program::of(failed));
                }
            }
        }
    }

    fn advance(&mut self, mut cursor: Cursor) -> Reduct {
        let world = self.machine.world;
        match cursor.advance(world, &self.machine.step.sensor)? {
            Met::End => return Ok(Flow::end()),
            Met::Nothing => {}
            Met::Round(site) => self.count_work(site)?,
            Met::Head(head) if self.goes_on_to(&head) => {
                self.count_work(site_of(world, &head))?;
                return self.apply(head, cursor);
            }
            Met::Head(head) => return Ok(Flow::Stop(cursor.behind(head, world))),
            Met::Fork(branches) => {
                let mut left = Program::default();
                for branch in branches {
                    left.merge(deep(|| self.follow(Ok(Flow::GoOn(branch)))).ok_or(Halt::Sensor)?);
                }
                if !left.is_empty() {
                    return Ok(Flow::Stop(cursor.behind(Head::Join(left), world)));
                }
            }
        }
        Ok(Flow::GoOn(cursor))
    }

    fn goes_on_to(&self, head: &Head) -> bool {
        let world = self.machine.world;
        world.options.is_atomic
            && match head {
                Head::Wake(_) => false,
                Head::Call(..) => self.machine.calls < world.plan.settings.quantum,
                _ => true,
            }
    }

    fn apply(&mut self, head: Head, rest: Cursor) -> Reduct {
        let machine = &mut self.machine;
        machine.begin(Subject::Thread(head.clone()), site_of(machine.world, &head));
        match &head {
            Head::Message(message) => return radio::receive(machine, message, rest),
            Head::Admitted(call) => return rules::r_method(machine, call, None, rest),
            Head::Call(call, site) => return rules::r_method(machine, call, Some(*site), rest),
            Head::Send(message) => return radio::r_release(machine, message, rest),
            Head::Ask(message, frame) => return radio::ask(machine, message, frame, rest),
            Head::Install(module, _) => return rules::r_install(machine, module, rest),
            Head::Sense(frame) => return rules::r_sense(machine, frame, rest),
            Head::Evaluate(frame) => return rules::evaluate(machine, frame, rest),
            Head::Answered(is_acknowledged, frame) => {
                return Ok(Flow::GoOn(rest.branch(machine.world, frame, *is_acknowledged)));
            }
            Head::Write(key, value, _) => rules::write(machine, key, value.as_ref()),
            Head::SetTimer(timer) => rules::set_timer(machine, timer),
            Head::Act(action, value, site) => rules::act(machine, *action, value, *site)?,
            Head::Start(_) | Head::Wake(_) => {}
            Head::Join(_) | Head::Await(..) | Head::Failed => unreachable!("these are no steps"),
        }
        Ok(Flow::GoOn(rest))
    }

    fn count_work(&mut self, site: Site) -> Outcome<()> {
        self.work += 1;
        if self.work > MOST_WORK {
            return Err(limit(
                format!("a thread takes more than {MOST_WORK} steps with no pause"),
                site,
            ));
        }
        Ok(())
    }
}

fn site_of(world: &World, head: &Head) -> Site {
    match head {
        Head::Call(_, site)
        | Head::Install(_, site)
        | Head::Write(.., site)
        | Head::Act(.., site)
        | Head::Start(site)
        | Head::Wake(site) => *site,
        Head::Send(message) | Head::Ask(message, _) => message.site,
        Head::SetTimer(timer) => timer.site,
        Head::Sense(frame)
        | Head::Evaluate(frame)
        | Head::Await(_, frame)
        | Head::Answered(_, frame) => world.site_of(frame.step),
        Head::Message(_) | Head::Admitted(_) | Head::Join(_) | Head::Failed => Site::NOWHERE,
    }
}

fn limit(message: String, site: Site) -> Problem {
    Problem::new(Severity::Limit, message, site)
}
