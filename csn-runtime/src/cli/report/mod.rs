//! `--report`: a run as one self-contained HTML page.
//!
//! [`Report`] takes the run's steps and records as they stream by. Each part keeps a bounded
//! amount, gives up detail evenly when it is full, and says so in a note. `page/` draws the result;
//! `page/data.d.ts` describes what passes between the two.

mod brief;
mod costs;
mod field;
mod page;
mod records;
mod replay;
mod sample;
mod scenery;
mod steps;
mod totals;

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::json;

use crate::api::simulation::Observer;
use crate::language::code;
use crate::{Error, Fault, Location, Network, Record, Simulation, Stop, Summary};
use costs::Method;
use records::{Output, Records};
use replay::Replay;
use sample::Sample;
use scenery::{Scenery, SensorMap};
use steps::{Steps, Tallies};
use totals::Totals;

const MOST_FAULTS: usize = 100;
const LONGEST_MESSAGE: usize = 500;

pub struct Report {
    title: String,
    params: Vec<[String; 2]>,
    sample: Sample,
    steps: Arc<Steps>,
    scenery: Scenery,
    records: Records,
    faults: Vec<Fault>,
    has_more_faults: bool,
}

#[derive(Serialize)]
struct Data<'a> {
    title: &'a str,
    summary: serde_json::Value,
    params: &'a [[String; 2]],
    notes: Vec<String>,
    map: SensorMap<'a>,
    replay: Replay,
    totals: Totals,
    methods: Vec<Method>,
    outputs: &'a [Output],
    faults: Vec<serde_json::Value>,
}

impl Report {
    /// Starts a run of `network` with `start`, and its report. `outputs` are those that the network
    /// and its patches declare.
    pub fn start(
        network: &Network,
        outputs: Vec<code::Output>,
        start: impl FnOnce(Network) -> Result<Simulation, Error>,
    ) -> Result<(Simulation, Self), Error> {
        let steps = Arc::new(Steps::default());
        let observed = steps.clone();
        let observer: Observer = Arc::new(move |time, batch| observed.add(time.millis(), batch));
        let simulation = start(network.clone().observe(observer))?;
        let sample = Sample::new(simulation.sensor_count(), |id| {
            !simulation.sensor_name(id).to_string().contains('[')
        });
        steps.follow(sample.clone());
        let source = network.description.program.code.files.first();
        let params = network.params().into_iter();
        let report = Self {
            title: source.map(|file| without_folder(&file.name)).unwrap_or_default(),
            params: params.map(|(name, value)| [brief::text(name), brief::text(value)]).collect(),
            scenery: Scenery::new(&simulation, &sample),
            sample,
            steps,
            records: Records::new(outputs),
            faults: Vec::new(),
            has_more_faults: false,
        };
        Ok((simulation, report))
    }

    /// Runs for a short while, as [`Simulation::advance`] does, but stops now and then to see
    /// where the sensors are. The times of those stops do not depend on the speed of the run.
    pub fn advance(&mut self, simulation: &mut Simulation) -> Result<bool, Error> {
        let pause = self.scenery.next_time();
        if simulation.advance(pause)? {
            return Ok(true);
        }
        self.scenery.snap(simulation, &self.sample);
        Ok(simulation.now() == pause)
    }

    pub fn add(&mut self, records: &[Record], faults: &[Fault], simulation: &Simulation) {
        for record in records {
            self.records.add(record, simulation);
        }
        let room = MOST_FAULTS - self.faults.len();
        self.faults.extend(faults.iter().take(room).cloned());
        self.has_more_faults |= faults.len() > room;
    }

    /// The page.
    pub fn finish(self, simulation: &Simulation) -> String {
        let summary = simulation.summary();
        let map = self.scenery.map(simulation, &self.sample);
        let Tallies { totals, costs, recording } = self.steps.take();
        let replay = recording.replay(simulation);
        let more_faults = || format!("Only the first {MOST_FAULTS} faults are listed.");
        let notes = (self.sample.note().into_iter())
            .chain(self.scenery.notes())
            .chain(replay.note())
            .chain(map.field.iter().flat_map(|field| field.notes()))
            .chain(self.records.notes())
            .chain(self.has_more_faults.then(more_faults));
        let faults = summary.cause.iter().chain(&self.faults);
        page::render(&Data {
            title: &self.title,
            summary: figures(&summary),
            params: &self.params,
            notes: notes.collect(),
            map,
            replay,
            totals: totals.finish(summary.time, summary.off),
            methods: costs.finish(simulation),
            outputs: self.records.outputs(),
            faults: faults.map(|fault| describe(fault, simulation)).collect(),
        })
    }
}

fn figures(summary: &Summary) -> serde_json::Value {
    let ending = match summary.stop {
        Stop::Quiet => "The network fell quiet",
        Stop::Until => "The run reached its end",
        Stop::Interrupted => "The run was interrupted",
        Stop::Condition => "A stop condition held",
        Stop::Limit => "The run met a limit",
        Stop::Fault => "A fault stopped the run",
    };
    json!({
        "ending": ending,
        "time": summary.time,
        "sensors": summary.sensors,
        "off": summary.off,
        "broadcasts": summary.counts.broadcasts,
        "delivered": summary.counts.delivered,
        "lost": summary.counts.lost,
        "installs": summary.counts.installs,
        "waiting": summary.waiting,
        "faults": summary.counts.faults,
        "energy": summary.energy,
    })
}

fn describe(fault: &Fault, simulation: &Simulation) -> serde_json::Value {
    let name = |id| brief::text(simulation.sensor_name(id));
    let place = |at: &Location| format!("{}:{}:{}", without_folder(&at.file), at.line, at.column);
    json!({
        "time": fault.time,
        "sensor": fault.sensor.map(name).unwrap_or_default(),
        "place": fault.location.as_ref().map(place).unwrap_or_default(),
        "message": brief::cut(&fault.message, LONGEST_MESSAGE),
    })
}

/// A page gets passed on, and need not tell where its maker keeps things.
fn without_folder(path: &str) -> String {
    brief::text(Path::new(path).file_name().unwrap_or_default().display())
}
