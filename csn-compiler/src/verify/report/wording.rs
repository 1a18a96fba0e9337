//! Steps and sensors in words.

use crate::verify::calculus::{
    Action, Call, Head, Outgoing, Power, Reading, Rule, Sensor, Subject, Timer, World,
};
use csn_runtime::Value;
use csn_runtime::internal::code;

/// The most characters that are shown of a value.
const MOST_CHARACTERS: usize = 60;

/// The name of the rule, as the manual lists them.
pub fn rule(action: &Action, has_receivers: bool) -> &'static str {
    let head = match (&action.subject, action.rule) {
        (Subject::Timer(_), _) => return "timer",
        (Subject::Event(_), _) => return "R-event",
        (Subject::Boot, _) => return "start",
        (Subject::Measure(_), _) => return "R-sense",
        (_, Rule::Method) => return "R-method",
        (_, Rule::NoMethod) => return "R-no-method",
        (_, Rule::Hear) => return "deliver",
        (_, Rule::Membrane) => return "membrane",
        (_, Rule::Unheard | Rule::Duplicate | Rule::Private) => return "drop",
        (Subject::Thread(head), Rule::Plain) => head,
    };
    let is_draw = |reading: &Reading| matches!(reading, Reading::Draw(_) | Reading::DrawBelow(..));
    match head {
        Head::Send(_) | Head::Ask(..) if has_receivers => "R-broadcast",
        Head::Send(_) | Head::Ask(..) => "R-release",
        Head::Install(..) => "R-install",
        Head::Sense(_) => "R-sense",
        Head::Write(_, Some(_), _) => "put",
        Head::Write(_, None, _) => "remove",
        Head::Answered(..) => "answer",
        Head::SetTimer(_) => "after",
        Head::Act(action, ..) => action.name(),
        Head::Start(_) => "start",
        Head::Wake(_) => "wake",
        _ if action.readings.iter().any(is_draw) => "choose",
        _ => "read",
    }
}

/// `has_faulted` says whether the step that the action belongs to met a fault.
pub fn action(world: &World, action: &Action, has_faulted: bool) -> String {
    let fate = match action.rule {
        Rule::NoMethod => " waits",
        Rule::Unheard => " is not heard",
        Rule::Duplicate => " is a duplicate",
        Rule::Private => " finds a private method",
        Rule::Membrane if !has_faulted && !action.runs_out => " is refused",
        _ => "",
    };
    match &action.subject {
        Subject::Thread(Head::Evaluate(_)) => {
            let readings: Vec<_> = action.readings.iter().map(|it| reading(world, it)).collect();
            shortened(&readings.join(", "), 4 * MOST_CHARACTERS)
        }
        Subject::Thread(head) => step(world, head) + fate,
        Subject::Measure(measure) => format!("sense {}", brief(measure)),
        Subject::Timer(it) => format!("{} fires{}", timer(world, it), fate.replace(' ', ", and ")),
        Subject::Event(event) => {
            format!("`{}` fires", world.library.label_name(world.plan.events[*event].label))
        }
        Subject::Boot => "starts again".to_owned(),
    }
}

/// What a property can read of a sensor, and its calls that wait.
pub fn sensor(world: &World, sensor: &Sensor) -> String {
    let entries =
        sensor.heap.iter().map(|(key, value)| format!("{}: {}", brief(key), brief(value)));
    let heap: Vec<_> = entries.collect();
    let mut text = format!("{}: heap {{{}}}", world.name(sensor.id), heap.join(", "));
    text += &format!(", methods {:?}", *sensor.module);
    if sensor.battery.to_float().is_finite() {
        text += &format!(", battery {:?}", sensor.battery.to_float());
    }
    text += match sensor.power {
        Power::On if sensor.is_listening => "",
        Power::On => " (not listening)",
        Power::Down => " (down)",
        Power::Off => " (off)",
    };
    for thread in sensor.threads() {
        if let Head::Call(it, _) | Head::Admitted(it) = &thread.head
            && sensor.member(it.label).is_none()
        {
            text += &format!(", {} waits", call(world, it));
        }
    }
    for pending in sensor.timers.iter() {
        text += &format!(", {} is pending", timer(world, pending));
    }
    shortened(&text, 8 * MOST_CHARACTERS)
}

pub fn call(world: &World, call: &Call) -> String {
    let arguments: Vec<_> = call.arguments.iter().map(brief).collect();
    format!("{}[{}]", world.library.label_name(call.label), arguments.join(", "))
}

pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

fn step(world: &World, head: &Head) -> String {
    match head {
        Head::Message(message) => format!("message {}", call(world, &message.call)),
        Head::Admitted(it) => format!("message {}", call(world, it)),
        Head::Call(it, _) => format!("this.{}", call(world, it)),
        Head::Send(message) | Head::Ask(message, _) => outgoing(world, message),
        Head::Install(module, _) => format!("install {}", brief(&module.0.clone().into())),
        Head::Write(key, Some(value), _) => format!("put[{}, {}]", brief(key), brief(value)),
        Head::Write(key, None, _) => format!("remove[{}]", brief(key)),
        Head::Answered(true, _) => "acknowledged".to_owned(),
        Head::Answered(false, _) => "not acknowledged".to_owned(),
        Head::SetTimer(it) => format!("sets {}", timer(world, it)),
        Head::Act(code::Action::Off, ..) => "goes off".to_owned(),
        Head::Act(code::Action::Restart, ..) => "goes down".to_owned(),
        Head::Act(action, value, _) => format!("{}[{}]", action.name(), brief(value)),
        Head::Start(_) => "starts".to_owned(),
        Head::Wake(_) => "wakes".to_owned(),
        Head::Sense(_) => "sense".to_owned(),
        Head::Evaluate(_) | Head::Join(_) | Head::Await(..) | Head::Failed => String::new(),
    }
}

fn outgoing(world: &World, message: &Outgoing) -> String {
    let to = message.to.map(|to| format!(" to {to}")).unwrap_or_default();
    format!("net.{}{to}", call(world, &message.call))
}

fn timer(world: &World, timer: &Timer) -> String {
    let name = timer.name.as_ref().map(|name| format!(" as {}", brief(name))).unwrap_or_default();
    format!("this.{}{name}", call(world, &timer.call))
}

fn reading(world: &World, reading: &Reading) -> String {
    match reading {
        Reading::Key(key, Some(value)) => format!("key {} is {}", brief(key), brief(value)),
        Reading::Key(key, None) => format!("no key {}", brief(key)),
        Reading::Table(table, count) => format!("keys[{}] finds {count}", brief(table)),
        Reading::Member(label, is_there) => {
            let name = world.library.label_name(*label);
            format!("{} `{name}`", if *is_there { "has" } else { "lacks" })
        }
        Reading::Timer(name, true) => format!("timer {} is pending", brief(name)),
        Reading::Timer(name, false) => format!("no timer {}", brief(name)),
        Reading::Receiver => String::new(),
        Reading::Battery(charge) => format!("b is {charge:?}"),
        Reading::Draw(draw) if *draw == f64::MIN_POSITIVE => "random[] is near 0".to_owned(),
        Reading::Draw(draw) if draw.next_up() == 1.0 => "random[] is near 1".to_owned(),
        Reading::Draw(draw) => format!("random[] is {draw:?}"),
        Reading::DrawBelow(bound, value) => format!("random[{bound}] is {value}"),
    }
}

fn brief(value: &Value) -> String {
    if *value == Value::EMPTY {
        "_".to_owned()
    } else {
        shortened(&value.to_string(), MOST_CHARACTERS)
    }
}
