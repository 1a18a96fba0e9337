//! A path of states, told as the steps between them.

use super::calculus::{Call, Head, Part, Redex, Reduction, Rule, Sensor, Touch, World};
use super::search::{Breach, Cache, LocalState, Receiver, Space, Step};
use csn_runtime::internal::Site;
use csn_runtime::{Location, Value};
use foldhash::HashMap;

/// The most sensors that are shown of the last state.
const MOST_SHOWN: usize = 8;
/// The most characters that are shown of a value.
const MOST_CHARACTERS: usize = 60;

#[derive(Debug)]
pub struct Counterexample {
    pub(super) cause: Cause,
    pub(super) lines: Vec<Line>,
    /// How the path ends for the sensors that are to blame.
    pub(super) sensors: Vec<String>,
}

#[derive(Debug)]
pub enum Cause {
    /// The property with this index is false.
    Property(usize),
    Fault {
        sensor: String,
        message: String,
        location: Option<Location>,
    },
}

#[derive(Debug)]
pub struct Line {
    pub sensor: String,
    pub rule: &'static str,
    pub location: Option<Location>,
    pub what: String,
}

impl Counterexample {
    pub(super) fn new(space: &Space<'_>, breach: &Breach, path: &[Vec<LocalState>]) -> Self {
        let (world, last) = (space.sensors.world, &path[path.len() - 1]);
        let mut teller = Teller { space, world, sent_at: HashMap::default() };
        let mut cache = Cache::default();
        let lines = path.windows(2).map(|pair| teller.line(&pair[0], &pair[1], &mut cache));
        let (cause, blamed) = match breach {
            Breach::Fault(index, fault) => {
                let (sensor, message) = (world.name(*index as u32), fault.message.clone());
                let location = world.library.locate(fault.site);
                (Cause::Fault { sensor, message, location }, vec![*index])
            }
            Breach::Claim(claim) => {
                let sensors = space.claims[*claim].sensors.clone();
                let blamed = sensors.filter(|&index| !space.answer(last[index], *claim));
                (Cause::Property(*claim), blamed.collect())
            }
        };
        let shown = blamed.iter().take(MOST_SHOWN).map(|&index| space.sensors.get(last[index]));
        let mut sensors: Vec<_> = shown.map(|sensor| state(world, sensor)).collect();
        if blamed.len() > MOST_SHOWN {
            sensors.push(format!("and {} more", blamed.len() - MOST_SHOWN));
        }
        Self { cause, lines: lines.collect(), sensors }
    }
}

struct Teller<'a> {
    space: &'a Space<'a>,
    world: &'a World,
    /// A state does not say where a message came from, so this is its last broadcast.
    sent_at: HashMap<(usize, Call), Site>,
}

impl<'a> Teller<'a> {
    fn line(&mut self, from: &[LocalState], to: &[LocalState], cache: &mut Cache) -> Line {
        let ((mover, step), receivers) = self.step_between(from, to, cache);
        let before = self.space.sensors.get(from[mover]);
        let (redex, reduction) = self.space.sensors.replay(from[mover], step);
        let (mut what, mut site) = (self.action(before, &redex, &reduction), reduction.site);
        if let Redex::Thread(thread, _) = &redex
            && let (Head::Message(call), Site::NOWHERE) = (&thread.head, site)
        {
            site = self.sent_at.get(&(mover, call.clone())).copied().unwrap_or(site);
        }
        let reached = receivers.iter().filter(|receiver| receiver.is_reached);
        if let Some(message) = &reduction.message {
            self.sent_at.extend(reached.clone().map(|to| ((to.index, message.call.clone()), site)));
            what += &self.audience(&receivers);
        }
        if self.world.is_off(&reduction.sensor) {
            what += ", and goes off";
        }
        let rule = rule_name(reduction.rule, reached.count() > 0, &redex);
        let (sensor, location) = (self.world.name(before.id), self.world.library.locate(site));
        Line { sensor, rule, location, what }
    }

    fn step_between(
        &self,
        from: &[LocalState],
        to: &[LocalState],
        cache: &mut Cache,
    ) -> (Step<'a>, Vec<Receiver>) {
        let mut steps = Vec::new();
        self.space.r_parallel(from, &mut steps).expect("the search has left these moves");
        let leads_there = |step| Some((step, self.space.receivers_to(from, step, to, cache)?));
        steps.into_iter().find_map(leads_there).expect("a state's parent leads to it")
    }

    fn action(&self, before: &Sensor, redex: &Redex, reduction: &Reduction) -> String {
        let world = self.world;
        let head = match redex {
            Redex::Thread(thread, _) => &thread.head,
            Redex::Event(event) => {
                return format!(
                    "`{}` fires",
                    world.library.label_name(world.plan.events[*event].label)
                );
            }
        };
        match head {
            Head::Message(it) | Head::Admitted(it) => {
                format!("message {}{}", call(world, it), fate(reduction))
            }
            Head::Call(it, _) => format!("this.{}", call(world, it)),
            Head::Broadcast(it, _) => format!("net.{}", call(world, it)),
            Head::Install(module, _) => format!("install {}", brief(&module.0.clone().into())),
            Head::Sense(_) => world
                .measure(before)
                .map_or("sense".to_owned(), |it| format!("sense {}", brief(&it))),
            Head::Write(key, Some(value), _) => format!("put[{}, {}]", brief(key), brief(value)),
            Head::Write(key, None, _) => format!("remove[{}]", brief(key)),
            Head::Evaluate(_) | Head::Join(_) => {
                let reads = reduction.touches.iter().filter_map(|it| reading(world, before, it));
                reads.collect::<Vec<_>>().join(", ")
            }
        }
    }

    fn audience(&self, receivers: &[Receiver]) -> String {
        let list = |verb: &str, is_reached: bool| {
            let these = receivers.iter().filter(|receiver| receiver.is_reached == is_reached);
            let names: Vec<_> = these.map(|it| self.world.name(it.index as u32)).collect();
            (!names.is_empty()).then(|| format!(" {verb} {}", names.join(", ")))
        };
        [list("reaches", true), list("misses", false)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(";")
    }
}

fn rule_name(rule: Option<Rule>, has_receivers: bool, redex: &Redex) -> &'static str {
    let is_remove =
        matches!(redex, Redex::Thread(it, _) if matches!(it.head, Head::Write(_, None, _)));
    match rule {
        Some(Rule::Method) => "R-method",
        Some(Rule::NoMethod) => "R-no-method",
        Some(Rule::Release) if has_receivers => "R-broadcast",
        Some(Rule::Release) => "R-release",
        Some(Rule::Install) => "R-install",
        Some(Rule::Sense) => "R-sense",
        Some(Rule::Event) | None => "R-event",
        Some(Rule::Write) if is_remove => "remove",
        Some(Rule::Write) => "put",
        Some(Rule::Evaluate) => "read",
        Some(Rule::Hear) => "deliver",
        Some(Rule::Membrane) => "membrane",
        Some(Rule::Duplicate | Rule::Private) => "drop",
    }
}

/// What became of a message that started no method.
fn fate(reduction: &Reduction) -> &'static str {
    let was_cut_off = reduction.sensor.fault.is_some()
        || reduction.touches.iter().any(|touch| matches!(touch, Touch::GoOff));
    match reduction.rule {
        Some(Rule::NoMethod) => " waits",
        Some(Rule::Duplicate) => " is a duplicate",
        Some(Rule::Private) => " finds a private method",
        Some(Rule::Membrane) if !was_cut_off => " is refused",
        _ => "",
    }
}

fn reading(world: &World, sensor: &Sensor, touch: &Touch) -> Option<String> {
    Some(match touch {
        Touch::Read(Part::Key(key), _) => match sensor.get(key) {
            Some(value) => format!("key {} is {}", brief(key), brief(value)),
            None => format!("no key {}", brief(key)),
        },
        Touch::Read(Part::Member(label), is_there) => {
            let name = world.library.label_name(*label);
            format!("{} `{name}`", if *is_there { "has" } else { "lacks" })
        }
        Touch::ReadBattery => format!("b is {:?}", sensor.battery.to_float()),
        _ => return None,
    })
}

/// What a property can read of a sensor, and its calls that wait.
fn state(world: &World, sensor: &Sensor) -> String {
    let entries =
        sensor.heap.iter().map(|(key, value)| format!("{}: {}", brief(key), brief(value)));
    let heap: Vec<_> = entries.collect();
    let mut text = format!("{}: heap {{{}}}", world.name(sensor.id), heap.join(", "));
    text += &format!(", methods {:?}", *sensor.module);
    if sensor.battery.to_float().is_finite() {
        let off = if world.is_off(sensor) { " (off)" } else { "" };
        text += &format!(", battery {:?}{off}", sensor.battery.to_float());
    }
    for thread in sensor.threads() {
        if let Head::Call(it, _) | Head::Admitted(it) = &thread.head
            && sensor.member(it.label).is_none()
        {
            text += &format!(", {} waits", call(world, it));
        }
    }
    shortened(&text, 8 * MOST_CHARACTERS)
}

fn call(world: &World, call: &Call) -> String {
    let arguments: Vec<_> = call.arguments.iter().map(brief).collect();
    format!("{}[{}]", world.library.label_name(call.label), arguments.join(", "))
}

fn brief(value: &Value) -> String {
    if *value == Value::EMPTY {
        "_".to_owned()
    } else {
        shortened(&value.to_string(), MOST_CHARACTERS)
    }
}

pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
