//! Runs one network in every way that there is, and requires the same of them all.

use crate::case::Case;
use csn_compiler::internal::{Compilation, Unit};
use csn_runtime::{
    Counts, Error, Fault, Limits, Network, Patch, Record, Step, Stop, Summary, Threads, internal,
};
use std::fmt::Debug;

/// Gives a network's native code.
pub type Native = fn() -> Network;

/// A longer run is not traced, which would take most of the suite's time.
const MOST_STEPS_TO_TRACE: u64 = 20_000;

/// With a thread for each sensor, every millisecond waits for the system to schedule them all. On
/// a busy machine that is too slow for a run that has both more steps and more time than this.
const MOST_FOR_EACH: u64 = 1500;

/// All that a user can see of a run.
pub struct Outcome {
    pub records: Vec<Record>,
    pub faults: Vec<Fault>,
    pub steps: Vec<Step>,
    pub summary: Summary,
    pub sensors: Vec<SensorAtEnd>,
}

#[derive(Debug)]
pub struct SensorAtEnd {
    pub name: String,
    pub position: [f64; 3],
    pub battery: f64,
    pub energy: f64,
    pub off_at: Option<u64>,
    pub counts: Option<Counts>,
}

/// A program on both back ends, and the patches that it gets.
pub struct Trial {
    back_ends: Vec<(&'static str, Network)>,
    patches: Vec<(u64, String, Patch)>,
}

impl Trial {
    pub fn new(compilation: Compilation, native: Native) -> Self {
        let back_ends = vec![("interpreted", interpreted(compilation)), ("native", native())];
        Self { back_ends, patches: Vec::new() }
    }

    pub fn of_case(case: Case, native: Native) -> Self {
        let mut limits = Limits::default();
        for (name, most) in case.sections("limit").map(|limit| two_words(limit.head)) {
            limits.set(name, most.parse().unwrap()).unwrap();
        }
        let mut trial = Self::new(case.compile(case.source()), native)
            .with(|network| network.limits(limits.clone()));
        for pair in case.sections("set").flat_map(|set| set.head.split(' ')) {
            let (name, value) = pair.split_once('=').unwrap();
            trial = trial.set(name, value);
        }
        case.sections("inject").fold(trial, |trial, inject| {
            let (time, sensor) = two_words(inject.head);
            trial.inject(time.parse().unwrap(), sensor, packed(case.compile(inject.body)))
        })
    }

    pub fn with(mut self, change: impl Fn(Network) -> Network) -> Self {
        self.back_ends.iter_mut().for_each(|(_, network)| *network = change(network.clone()));
        self
    }

    pub fn set(self, name: &str, value: &str) -> Self {
        self.with(|network| internal::set_text(network, name, value).unwrap())
    }

    pub fn inject(mut self, time: u64, sensor: &str, patch: Patch) -> Self {
        self.patches.push((time, sensor.to_owned(), patch));
        self
    }

    /// What came of each back end and each number of threads, with a trace and without, which
    /// takes other paths through the engine. A run that meets a limit need only meet it in all.
    pub fn agreed(&self) -> Result<Outcome, Error> {
        let first = self.back_ends[0].1.clone().threads(Threads::Count(1));
        let plain = self.run(&first)?;
        self.compare_all(&plain, |network| network);
        let Counts { calls, delivered, .. } = plain.summary.counts;
        if plain.summary.stop == Stop::Limit || calls + delivered > MOST_STEPS_TO_TRACE {
            return Ok(plain);
        }
        let observe = |network: Network| network.trace(true).count_by_sensor(true);
        let traced = self.run(&observe(first))?;
        plain.assert_same_results(&traced, "with a trace");
        self.compare_all(&traced, observe);
        Ok(traced)
    }

    /// For a long run: what came of the interpreter on one thread, and of native code on two.
    pub fn agreed_briefly(&self) -> Outcome {
        let [interpreted, native] = [0, 1].map(|index| {
            self.run(&self.back_ends[index].1.clone().threads(Threads::Count(index + 1))).unwrap()
        });
        interpreted.assert_same_results(&native, "native");
        native
    }

    fn compare_all(&self, expected: &Outcome, prepare: impl Fn(Network) -> Network) {
        let Summary { time, counts, .. } = expected.summary;
        let is_long = time.min(counts.calls + counts.delivered) > MOST_FOR_EACH;
        let most = if is_long { Threads::Count(8) } else { Threads::Each };
        let ways = self.back_ends.iter().flat_map(|back_end| {
            [Threads::Count(1), Threads::Count(3), most].map(|count| (back_end, count))
        });
        // The first way is the one that gave `expected`.
        for ((name, network), threads) in ways.skip(1) {
            let way = &format!("{name}, threads {threads:?}");
            let found = self.run(&prepare(network.clone().threads(threads))).expect(way);
            if expected.summary.stop == Stop::Limit {
                assert_eq!(found.summary.stop, Stop::Limit, "{way}");
                continue;
            }
            assert_same(&expected.steps, &found.steps, way);
            expected.assert_same_results(&found, way);
            assert_same(&expected.sensors, &found.sensors, way);
        }
        if !is_long && expected.summary.stop != Stop::Limit {
            let network = prepare(self.back_ends[1].1.clone().threads(Threads::Count(2)));
            let found = crate::ranks::across(3, &network, |network| self.run(&network)).unwrap();
            assert_same(&expected.steps, &found.steps, "on 3 ranks");
            expected.assert_same_results(&found, "on 3 ranks");
        }
    }

    fn run(&self, network: &Network) -> Result<Outcome, Error> {
        let mut simulation = network.start()?;
        for (time, sensor, patch) in &self.patches {
            simulation.inject(*time, simulation.find_sensor(sensor)?, patch)?;
        }
        let summary = simulation.run()?;
        let sensors = (0..).map_while(|id| simulation.sensor(id)).map(|sensor| SensorAtEnd {
            name: sensor.name().to_string(),
            position: sensor.position(),
            battery: sensor.battery(),
            energy: sensor.energy(),
            off_at: sensor.off_at(),
            counts: sensor.counts(),
        });
        Ok(Outcome {
            sensors: sensors.collect(),
            records: simulation.take_records(),
            faults: simulation.take_faults(),
            steps: simulation.take_steps(),
            summary,
        })
    }
}

impl Outcome {
    /// `TIME SENSOR OUTPUT VALUES`
    pub fn record_lines(&self) -> Vec<String> {
        let line = |record: &Record| {
            let values: String = record.values.iter().map(|value| format!(" {value}")).collect();
            let sensor = &self.sensors[record.sensor].name;
            format!("{} {sensor} {}{values}", record.exact_time(), record.output)
        };
        self.records.iter().map(line).collect()
    }

    fn assert_same_results(&self, other: &Self, way: &str) {
        assert_same(&self.records, &other.records, way);
        assert_same(&self.faults, &other.faults, way);
        assert_same(&[&self.summary], &[&other.summary], way);
    }
}

/// Compares as text, since `1 == 1.0` among values.
fn assert_same<T: Debug>(expected: &[T], found: &[T], way: &str) {
    for index in 0..expected.len().max(found.len()) {
        let [expected, found] = [expected, found].map(|items| format!("{:?}", items.get(index)));
        assert!(expected == found, "{way}: item {index} is\n  {found}\nand not\n  {expected}");
    }
}

pub fn interpreted(compilation: Compilation) -> Network {
    match compilation.unit {
        Some(Unit::Program(program)) => internal::interpreted(program),
        _ => panic!("no program:\n{}", compilation.render(false)),
    }
}

/// A patch that has been through a `.csnb` file.
pub fn packed(compilation: Compilation) -> Patch {
    match compilation.unit {
        Some(Unit::Patch(patch)) => {
            Patch::from_bytes(&internal::patch(patch).unwrap().to_bytes()).unwrap()
        }
        _ => panic!("no patch:\n{}", compilation.render(false)),
    }
}

fn two_words(text: &str) -> (&str, &str) {
    text.split_once(' ').unwrap()
}
