//! `--report`: a run as one self-contained HTML page.
//!
//! [`Report`] takes the run's steps and records as they stream by. Each part keeps a bounded
//! amount, gives up detail evenly when it is full, and says so in a note. `page/` draws the result;
//! `page/data.d.ts` describes what passes between the two.

mod batteries;
mod bounds;
mod costs;
mod energy;
mod field;
mod metrics;
mod origin;
mod page;
mod positions;
mod records;
mod replay;
mod selection;
mod steps;
mod text;
mod totals;

pub use origin::{origin, title, without_folder};
pub use page::render_sweep;
pub use text::shorten;

use std::sync::Arc;

use serde::Serialize;
use serde_json::json;

use super::format::json::Float;
use super::provenance::Provenance;
use crate::api::simulation::Observer;
use crate::language::code;
use crate::{Error, Fault, Location, Network, Record, Sample, Simulation, Stop, Summary};
use batteries::Batteries;
use costs::Method;
use energy::Energy;
use metrics::{History, Metrics};
use positions::{Positions, SensorMap};
use records::{Output, Records};
use replay::Replay;
use selection::Selection;
use steps::{Steps, Tallies};
use totals::Totals;

const MOST_FAULTS: usize = 100;
const LONGEST_MESSAGE: usize = 500;

pub struct Report {
    title: String,
    params: Vec<[String; 2]>,
    seed: Option<u64>,
    on_map: Selection,
    steps: Arc<Steps>,
    positions: Positions,
    batteries: Option<Batteries>,
    history: History,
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
    batteries: Option<&'a Batteries>,
    metrics: Metrics,
    origin: Vec<[String; 2]>,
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
        let on_map = Selection::new(&simulation);
        steps.follow(on_map.clone());
        let params = network.params().into_iter();
        let report = Self {
            title: title(network),
            seed: network.description.seed(),
            params: params.map(|(name, value)| [shorten(name), shorten(value)]).collect(),
            positions: Positions::new(&simulation, &on_map),
            batteries: (simulation.has_drain() || simulation.can_recharge())
                .then(Batteries::default),
            history: History::default(),
            on_map,
            steps,
            records: Records::new(outputs),
            faults: Vec::new(),
            has_more_faults: false,
        };
        Ok((simulation, report))
    }

    /// Runs for a short while, as [`Simulation::advance`] does, but stops now and then to see
    /// positions and batteries. The times of those stops do not depend on the speed of the run.
    pub fn advance(&mut self, simulation: &mut Simulation) -> Result<bool, Error> {
        let is_first = self.batteries.as_ref().is_some_and(Batteries::is_empty);
        let pause = if is_first { 0 } else { self.positions.next_time() };
        if simulation.advance(pause)? {
            return Ok(true);
        }
        self.positions.snap(simulation, &self.on_map);
        self.snap_batteries(simulation, false);
        Ok(simulation.now() == pause)
    }

    fn snap_batteries(&mut self, simulation: &Simulation, is_end: bool) {
        if let Some(batteries) = &mut self.batteries {
            batteries.snap(simulation, &self.on_map, self.steps.energy(), is_end);
        }
    }

    pub fn add_samples(&mut self, samples: &[Sample]) {
        samples.iter().for_each(|sample| self.history.add(sample));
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
    pub fn finish(
        mut self,
        simulation: &Simulation,
        summary: &Summary,
        provenance: &Provenance,
    ) -> String {
        self.snap_batteries(simulation, true);
        let drain = Energy::nearest(self.batteries.as_ref().map_or(0.0, Batteries::drain));
        let seed = self.seed.map(|seed| ["Seed".to_owned(), seed.cast_signed().to_string()]);
        let map = self.positions.map(simulation, &self.on_map);
        let Tallies { totals, costs, recording } = self.steps.take();
        let replay = recording.replay(simulation, &self.on_map);
        let more_faults = || format!("Only the first {MOST_FAULTS} faults are listed.");
        let notes = (self.on_map.note().into_iter())
            .chain(self.positions.notes())
            .chain(replay.note())
            .chain(map.field.iter().flat_map(|field| field.notes()))
            .chain(self.history.note())
            .chain(self.records.notes())
            .chain(self.has_more_faults.then(more_faults));
        let faults = summary.cause.iter().chain(&self.faults);
        page::render_run(&Data {
            title: &self.title,
            summary: figures(summary),
            params: &self.params,
            notes: notes.collect(),
            map,
            replay,
            batteries: self.batteries.as_ref(),
            metrics: self.history.finish(summary),
            origin: origin(provenance).into_iter().chain(seed).collect(),
            totals: totals.finish(summary.time, summary.off),
            methods: costs.finish(drain, simulation),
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
        "exactTime": summary.exact_time().as_float(),
        "sensors": summary.sensors,
        "off": summary.off,
        "broadcasts": summary.counts.broadcasts,
        "delivered": summary.counts.delivered,
        "lost": summary.counts.lost,
        "unheard": summary.counts.unheard,
        "restarts": summary.counts.restarts,
        "installs": summary.counts.installs,
        "waiting": summary.waiting,
        "faults": summary.counts.faults,
        "energy": Float(summary.energy),
    })
}

fn describe(fault: &Fault, simulation: &Simulation) -> serde_json::Value {
    let name = |id| text::shorten(simulation.sensor_name(id));
    let place = |at: &Location| format!("{}:{}:{}", without_folder(&at.file), at.line, at.column);
    json!({
        "time": fault.exact_time().as_float(),
        "sensor": fault.sensor.map(name).unwrap_or_default(),
        "place": fault.location.as_ref().map(place).unwrap_or_default(),
        "message": text::cut(&fault.message, LONGEST_MESSAGE),
    })
}
