//! The public API of `csn_runtime`, which is kept for good. If this file must change to compile,
//! users' code must too: only add to it.

#![expect(dead_code, reason = "most of it need only compile")]

use csn_runtime::live::*;
use csn_runtime::*;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

type Result<T> = std::result::Result<T, Error>;
type Args = Vec<Value>;

fn network() {
    let _: fn(&Network) -> Vec<(String, Value)> = Network::params;
    let _: fn(Network, &str, Value) -> Result<Network> = Network::set;
    let _: [fn(Network, u64) -> Network; 2] = [Network::seed, Network::until];
    let _: fn(Network) -> Network = |it| it.field(|[x, y, z]: [f64; 3], _: u64| [x, y, z]);
    let _: fn(Network, Threads) -> Network = Network::threads;
    let _: fn(Network, Limits) -> Network = Network::limits;
    let _: [fn(Network, bool) -> Network; 2] = [Network::trace, Network::count_by_sensor];
    let _: fn(Network, NewSensor) -> Result<Network> = Network::add_sensor;
    let _: fn(&Network) -> Result<Simulation> = Network::start;

    let _: fn(String, [f64; 3]) -> NewSensor = NewSensor::new;
    let _: [fn(NewSensor, &str, Args) -> NewSensor; 2] = [NewSensor::module, NewSensor::start];
    let _: [fn(NewSensor, f64) -> NewSensor; 2] = [NewSensor::range, NewSensor::battery];

    let _: fn() -> Vec<&'static str> = || Limits::names().collect();
    let _: fn(&Limits, &str) -> Option<u64> = Limits::get;
    let _: fn(&mut Limits, &str, u64) -> Result<()> = Limits::set;
    let _ = [Threads::Auto, Threads::Count(1_usize), Threads::Each];

    let _: fn(&[u8]) -> Result<Patch> = Patch::from_bytes;
    let _: fn(&Patch) -> Vec<u8> = Patch::to_bytes;
}

fn simulation() {
    let _: fn(&mut Simulation) -> Result<Summary> = Simulation::run;
    let _: fn(&mut Simulation, u64) -> Result<()> = Simulation::run_until;
    let _: fn(&mut Simulation, u64) -> Result<bool> = Simulation::advance;
    let _: fn(&Simulation) -> u64 = Simulation::now;
    let _: fn(&mut Simulation) -> Vec<Record> = Simulation::take_records;
    let _: fn(&mut Simulation) -> Vec<Fault> = Simulation::take_faults;
    let _: fn(&mut Simulation) -> Vec<Step> = Simulation::take_steps;
    let _: fn(&mut Simulation, u64, usize, &Patch) -> Result<()> = Simulation::inject;
    let _: fn(&mut Simulation, usize, &str, Args) -> Result<()> = Simulation::call;
    let _: fn(&Simulation) -> usize = Simulation::sensor_count;
    let _: fn(&Simulation, usize) -> Option<Sensor<'_>> = Simulation::sensor;
    let _: fn(&Simulation, &str) -> Result<usize> = Simulation::find_sensor;
    let _: fn(&Simulation) -> Summary = Simulation::summary;
    let _: fn(&Simulation) -> Interrupter = Simulation::interrupter;
    let _: fn(&Interrupter) = Interrupter::interrupt;
}

fn exact_times(record: &Record, fault: &Fault, step: &Step, summary: &Summary, sensor: Sensor<'_>) {
    let _: [Time; 4] =
        [record.exact_time(), fault.exact_time(), step.exact_time(), summary.exact_time()];
    let _: [Option<Time>; 2] = [summary.exact_first_off(), sensor.exact_off_at()];
    let _: fn(&Simulation) -> Time = Simulation::exact_time;
    let _: fn(Emitted<()>) -> Time = |it| it.exact_time;
    let _: fn(Time) -> (u64, u16, f64) = |it| (it.millis(), it.micros(), it.as_float());
    let _: (Option<usize>, u64, u64) = (step.to, summary.counts.unheard, summary.counts.restarts);
    let _ = [Rule::Timer, Rule::Cancel, Rule::Answer, Rule::Spend, Rule::Recharge, Rule::Listen];
    let _ = [Rule::Restart, Rule::Dropped(Reason::Unheard)];
}

fn radio(sensor: Sensor<'_>, counts: Counts) {
    let _: Option<[Time; 3]> = sensor.radio_times();
    let _: [u64; 3] = [counts.frames, counts.acks, counts.corrupted];
    let _: [u64; 3] = [counts.busy, counts.overflowed, counts.unacknowledged];
    let _ = [Rule::Frame, Rule::Ack];
    let _ = [Reason::Busy, Reason::Overflowed, Reason::Unacknowledged, Reason::Collision];
    let _ = [Reason::Noise, Reason::Cut, Reason::Sending, Reason::Masked, Reason::Incomplete];
}

fn live(datagram: Datagram, traffic: Traffic) {
    let _: fn() -> Result<String> = Key::generate_text;
    let _: fn(Options, bool) -> Options = Options::in_range;
    let _: fn(Options, Duration) -> Options = Options::timeout;
    let _: fn(Options, usize) -> Options = Options::datagram_size;
    let _: fn(Options) -> Options = |it| it.sense(|| "1.5".parse::<f64>());

    let _: fn(&Network, &str, &Key, &Options) -> Result<Node> = Node::new;
    let _: fn(&mut Node, Duration) = Node::advance;
    let _: fn(&mut Node, Duration, &[u8]) = Node::receive;
    let _: fn(&Node) -> Option<Duration> = Node::deadline;
    let _: fn(&Node) -> bool = Node::has_ended;
    let _: fn(&mut Node, u64, &Patch) -> Result<()> = Node::inject;
    let _: fn(&mut Node) -> Vec<Datagram> = Node::take_datagrams;
    let _: fn(&mut Node) -> Vec<Record> = Node::take_records;
    let _: fn(&mut Node) -> Vec<Fault> = Node::take_faults;
    let _: fn(&Node) -> (usize, Interrupter) = |it| (it.id(), it.interrupter());
    let _: fn(&Node) -> (Traffic, Summary) = |it| (it.traffic(), it.summary());

    let _: (Vec<u8>, bool) = (datagram.bytes, datagram.is_reply);
    let _: [u64; 4] = [traffic.sent, traffic.received, traffic.foreign, traffic.replayed];
    let _: [u64; 2] = [traffic.out_of_range, traffic.malformed];
    let _: [u64; 2] = [traffic.incomplete, traffic.overflowed];
}

fn outputs<T: FromRecord>(simulation: &mut Simulation) {
    let _: fn(&Record) -> Result<Option<T>> = T::from_record;
    let _: Outputs<'_, T> = simulation.outputs_until(0_u64);
    for Emitted { time, sensor, output, .. } in simulation.outputs().flatten() {
        let _: (u64, usize, T) = (time, sensor, output);
    }
}

fn sensor(it: Sensor<'_>) {
    let _: (usize, String, [f64; 3]) = (it.id(), it.name().to_string(), it.position());
    let _: [f64; 3] = [it.range(), it.battery(), it.energy()];
    let _: (Option<u64>, Option<Counts>) = (it.off_at(), it.counts());
    let _: (Option<Value>, bool, Vec<usize>) = (it.get("key"), it.has("label"), it.neighbours());
}

fn results(record: Record, fault: Fault, step: Step) {
    let _: (u64, usize, Arc<str>, Args) =
        (record.time, record.sensor, record.output, record.values);
    let _: (u64, Option<usize>) = (fault.time, fault.sensor);
    let _: (String, Option<Location>) = (fault.message, fault.location);
    let _: (u64, usize, Rule, Args) = (step.time, step.sensor, step.rule, step.arguments);
    let _: [Option<Arc<str>>; 2] = [step.label, step.method];
    let _: (f64, f64, Option<usize>) = (step.battery, step.cost, step.from);
}

fn metrics(summary: Summary, sample: Sample) {
    let _: fn(Network, bool) -> Network = Network::keep_samples;
    let _: fn(&mut Simulation) -> Vec<Sample> = Simulation::take_samples;
    let _: fn(&Simulation) -> Vec<&str> = |it| it.metric_names().collect();
    let _: fn(&Summary, &str) -> Option<f64> = Summary::metric;
    let _: Vec<(String, Option<f64>)> = summary.metrics;
    let _: (Time, Vec<Option<f64>>, Stop) = (sample.time, sample.values, Stop::Condition);
}

fn summary(it: Summary, counts: Counts) {
    let _: (Stop, Option<Fault>, Counts, f64) = (it.stop, it.cause, it.counts, it.energy);
    let _: [u64; 4] = [it.time, it.sensors, it.off, it.waiting];
    let _: (Option<u64>, Vec<(String, u64)>) = (it.first_off, it.waiting_for);
    let _: [u64; 4] = [counts.calls, counts.installs, counts.senses, counts.faults];
    let _: [u64; 3] = [counts.broadcasts, counts.delivered, counts.lost];
    let _: [u64; 3] = [counts.duplicates, counts.refused, counts.screened];
}

fn error(error: &Error, at: Location) {
    let _: (ErrorKind, &str, Option<&Location>) = (error.kind(), error.message(), error.location());
    let _ = [ErrorKind::Usage, ErrorKind::Input, ErrorKind::Host];
    let _: (String, u32, u32) = (at.file, at.line, at.column);
    let _: (Arc<str>, Option<String>) = (at.text, at.method);
}

fn value(it: &Value, module: &Module) {
    let _: (Option<i64>, Option<f64>, Option<bool>) = (it.as_int(), it.as_float(), it.as_bool());
    let _: (Option<&str>, Option<&[Value]>) = (it.as_str(), it.as_tuple());
    let _: (Option<&Module>, Vec<&str>) = (it.as_module(), module.labels());
    let _ = [it.view(), View::Int(0_i64), View::Float(0_f64), View::Bool(true), View::String("")];
    let _ = [View::Tuple(&[Value::EMPTY, Value::tuple([0])]), View::Module(module)];
    let _: [Value; 5] = [0_i32.into(), 0_u32.into(), 0_i64.into(), 0_f64.into(), true.into()];
    let _: [Value; 3] = ["".into(), String::new().into(), module.clone().into()];
    let _: [Value; 4] = [(0, "").into(), (0, "", 0.0).into(), [0].into(), vec![0].into()];
}

/// Each of the types has all of the traits.
macro_rules! implement {
    ($($($type:ty),* => [$($traits:tt)*];)*) => {$(
        const _: () = {
            const fn check<T: $($traits)*>() {}
            $(check::<$type>();)*
        };
    )*};
}

implement! {
    Simulation, Node => [Debug + Send];
    Key, Options, Datagram, Sample => [Clone + Debug + Send + Sync];
    Time, Traffic => [Copy + Debug + Default + Eq];
    Time => [Display + Hash + Ord];
    Options => [Default];
    Network, NewSensor, Patch, Interrupter => [Clone + Debug + Send + Sync];
    Sensor<'_> => [Copy + Debug];
    View<'_> => [Copy + Debug + PartialEq];
    Step, Summary => [Clone + Debug + PartialEq + Send + Sync];
    Record, Fault, Error, Module, Emitted<i64> => [Clone + Debug + Eq + Send + Sync];
    Limits, Threads, Counts => [Clone + Debug + Default + Eq + Send + Sync];
    Rule, Reason, Stop, ErrorKind => [Copy + Debug + Eq + Hash];
    Value, Location => [Clone + Debug + Display + Eq + Hash + Send + Sync];
    Value, Key => [FromStr<Err = Error>];
    Fault => [Display];
    Error => [std::error::Error];
}

#[test]
fn variants_display_as_traces_and_summaries_name_them() {
    fn check(variants: &[impl Display], names: &str) {
        assert_eq!(Vec::from_iter(variants.iter().map(ToString::to_string)).join(" "), names);
    }
    use Rule::*;
    check(
        &[Method, NoMethod, Broadcast, Release, Install, Sense, Event],
        "R-method R-no-method R-broadcast R-release R-install R-sense R-event",
    );
    check(&[Deliver, Membrane, Off, Dropped(Reason::Lost)], "deliver membrane off drop");
    check(&[Reason::Lost, Reason::Off, Reason::Duplicate], "lost off duplicate");
    check(&[Reason::Membrane, Reason::Fault, Reason::Private], "membrane fault private");
    check(&[Stop::Quiet, Stop::Until, Stop::Interrupted], "quiet until interrupted");
    check(&[Stop::Limit, Stop::Fault], "limit fault");
}

#[test]
fn a_wrong_limit_is_refused_with_a_hint() {
    let error = Limits::default().set("mesages", 1).unwrap_err();
    assert_eq!(error.message(), "there is no limit `mesages`; did you mean `messages`?");
}
