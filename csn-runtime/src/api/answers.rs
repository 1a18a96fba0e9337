//! What a simulation and a live node both tell their host.

use crate::engine::node::Tally;
use crate::engine::observe::Cause;
use crate::error::{Error, did_you_mean};
use crate::language::link::{Label, Library};
use crate::language::problem::Severity;
use crate::outcome::{Stop, Summary};
use crate::plan::Plan;
use crate::time::{Instant, Time};

/// The id of a sensor, from its name or its id in digits.
pub fn find_sensor(plan: &Plan, name: &str) -> Result<usize, Error> {
    plan.find_sensor(name).map(|id| id as usize).ok_or_else(|| {
        let groups = plan.groups.iter().filter(|group| !group.ids.is_empty());
        let firsts: Vec<String> =
            groups.map(|group| group.sensor_name(group.ids.start).to_string()).collect();
        let hint =
            match firsts.iter().find(|first| first.split('[').next() == name.split('[').next()) {
                Some(first) => format!("; the first of that name is `{}`", first.escape_debug()),
                None => did_you_mean(name, firsts.iter().map(String::as_str)),
            };
        Error::usage(format!("there is no sensor `{}`{hint}", name.escape_debug()))
    })
}

/// A summary with no metrics. Its `stop` is `otherwise`, unless a cause has stopped the run.
pub fn summarize(
    tally: Tally,
    now: Instant,
    cause: Option<&Cause>,
    otherwise: Stop,
    plan: &Plan,
    library: &Library,
) -> Summary {
    let timebase = plan.settings.timebase;
    let time = timebase.time(now);
    let energy = tally.energy(plan);
    let Tally { mut counts, off, first_off, waiting, .. } = tally;
    let first_off = first_off.map(|instant| timebase.time(instant));
    let stop = match cause {
        Some(cause) if cause.severity == Severity::Limit => Stop::Limit,
        Some(_) => Stop::Fault,
        None => otherwise,
    };
    counts.faults += u64::from(stop == Stop::Fault);
    let named = |(label, calls)| (library.label_name(Label(label)).to_string(), calls);
    let mut waiting_for: Vec<(String, u64)> = waiting.into_iter().map(named).collect();
    waiting_for.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    Summary {
        stop,
        cause: cause.map(|cause| cause.fault.clone()),
        time: time.millis(),
        micros: time.micros(),
        sensors: plan.sensor_count().into(),
        off,
        first_off: first_off.map(Time::millis),
        first_off_micros: first_off.map_or(0, Time::micros),
        counts,
        waiting: waiting_for.iter().map(|(_, calls)| calls).sum(),
        waiting_for,
        energy,
        metrics: Vec::new(),
    }
}
