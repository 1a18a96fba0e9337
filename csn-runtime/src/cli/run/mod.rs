//! One run, from its options to its last file.

mod metrics;
mod pcap;
mod records;
mod sensors;
mod trace;

use std::path::PathBuf;

use crate::api::network::set_text;
use crate::cli::failure::{Failure, Status};
use crate::cli::faults::{FaultLog, describe, describe_cause};
use crate::cli::files::{OutputFile, OutputFiles};
use crate::cli::format::words::Time;
use crate::cli::options::RunOptions;
use crate::cli::provenance::Provenance;
use crate::cli::report::Report;
use crate::cli::setup::{Handover, Setup};
use crate::cli::signals::{self, Watched};
use crate::cli::summary;
use crate::cli::terminal::{Progress, say};
use crate::{Network, Simulation, Summary};
use metrics::MetricsTable;
use pcap::Capture;
pub(super) use records::Records;
use trace::Trace;

pub fn run(network: Network, options: &RunOptions, handover: Handover) -> Result<Status, Failure> {
    signals::listen();
    let setup = set_up(network.clone(), options, handover)?;
    if !options.set.is_empty() {
        warn_of_new_doubts(&setup.network, &network);
    }
    let mut files = Files::create(options, setup.inputs.clone())?;
    let (mut simulation, report) = match files.report.take() {
        Some(file) => Report::start(&setup.network, setup.outputs(), |it| setup.start(it))
            .map(|(simulation, report)| (simulation, Some((report, file))))?,
        None => (setup.start(setup.network.clone())?, None),
    };
    files.outputs.protect(simulation.inputs())?;
    if simulation.sensor_count() == 0 {
        // A run that stopped while it was set up does not say what it had read.
        files.outputs.protect(&options.set.iter().map(|set| &set.value).collect::<Vec<_>>())?;
    }
    let _watched = Watched::new(simulation.interrupter());

    let mut streams = Streams {
        records: Records::new(options.format, setup.outputs()),
        trace: files.trace.take().map(Trace::new),
        metrics: files.metrics.take().map(|file| MetricsTable::new(file, &simulation)),
        capture: files.pcap.take().map(|file| Capture::new(file, &simulation)).transpose()?,
        faults: FaultLog::default(),
        report,
    };
    let streamed = streams.follow(&mut simulation);
    let is_unread = streams.is_unread();
    let ending = simulation.summary();
    let provenance = || Provenance::new(&setup, &options.set, &options.setup, simulation.inputs());
    // One file that cannot be written must not cost the others.
    let results = [
        streamed,
        streams.finish(&simulation, &ending, provenance),
        files.summary.map_or(Ok(()), |file| {
            file.finish_with(&summary::to_json(
                &ending,
                setup.network.description.seed(),
                &provenance(),
            ))
        }),
        files.sensors.map_or(Ok(()), |file| sensors::write(file, &simulation)),
    ];
    setup.warn_of_missed_patches(&simulation);
    simulation
        .preemption()
        .map(|call| describe("note", call, &simulation))
        .into_iter()
        .for_each(say);
    describe_cause(&ending, &simulation).into_iter().for_each(say);
    let failures = results.into_iter().filter_map(Result::err);
    let failed = failures.map(|failure| failure.show()).max();
    if !options.quiet && !is_unread && failed.is_none() {
        say(summary::for_people(&ending));
    }
    // The process is about to end, and freeing millions of sensors one by one takes long.
    std::mem::forget(simulation);
    let status = summary::status(&ending);
    let is_spared = is_unread && status == Status::Interrupted;
    Ok(failed.unwrap_or(if is_spared { Status::Success } else { status }))
}

/// Refuses what [`run`] would refuse before the network starts.
pub fn check_run(
    network: Network,
    options: &RunOptions,
    handover: Handover,
) -> Result<(), Failure> {
    let mut outputs = OutputFiles::beside(set_up(network, options, handover)?.inputs);
    let paths = [
        &options.summary,
        &options.sensors,
        &options.metrics,
        &options.trace,
        &options.pcap,
        &options.report,
    ];
    paths.into_iter().flatten().try_for_each(|path| outputs.try_out(path))
}

fn set_up(
    mut network: Network,
    options: &RunOptions,
    handover: Handover,
) -> Result<Setup, Failure> {
    for assignment in &options.set {
        network = set_text(network, &assignment.name, &assignment.value)?;
    }
    if let Some(seed) = options.seed {
        network = network.seed(seed.cast_unsigned());
    }
    if let Some(threads) = options.threads {
        network = network.threads(threads);
    }
    network.options.node.observation.capture = options.pcap.is_some();
    let network = network.trace(options.trace.is_some()).count_by_sensor(options.sensors.is_some());
    let written = network.description.program.network.as_ref();
    if options.metrics.is_some() && written.is_none_or(|it| it.metrics.is_empty()) {
        return Err(Failure::usage(
            "`--metrics` has nothing to write: the network has no `metric`",
        )
        .help("add one to the network, such as `metric alive = (count: live);`"));
    }
    let network = network.keep_samples(options.metrics.is_some() || options.report.is_some());
    Setup::new(network, &options.setup, handover)
}

/// The compiler has warned of the doubts that the source raises by itself.
fn warn_of_new_doubts(network: &Network, as_written: &Network) {
    let doubts = network.description.doubts();
    let known = if doubts.is_empty() { Vec::new() } else { as_written.description.doubts() };
    for doubt in doubts.iter().filter(|doubt| !known.contains(doubt)) {
        say(format!("warning: {}\n  = help: {}", doubt.message, doubt.help));
    }
}

struct Files {
    outputs: OutputFiles,
    summary: Option<OutputFile>,
    sensors: Option<OutputFile>,
    metrics: Option<OutputFile>,
    trace: Option<OutputFile>,
    pcap: Option<OutputFile>,
    report: Option<OutputFile>,
}

impl Files {
    fn create(options: &RunOptions, inputs: Vec<PathBuf>) -> Result<Self, Failure> {
        let mut outputs = OutputFiles::beside(inputs);
        let mut create =
            |path: &Option<_>| path.as_deref().map(|it| outputs.create(it)).transpose();
        let summary = create(&options.summary)?;
        let sensors = create(&options.sensors)?;
        let metrics = create(&options.metrics)?;
        let trace = create(&options.trace)?;
        let pcap = create(&options.pcap)?;
        let report = create(&options.report)?;
        Ok(Self { outputs, summary, sensors, metrics, trace, pcap, report })
    }
}

/// What is written while the run goes on.
struct Streams {
    records: Records,
    trace: Option<Trace>,
    capture: Option<Capture>,
    metrics: Option<MetricsTable>,
    faults: FaultLog,
    report: Option<(Report, OutputFile)>,
}

impl Streams {
    fn follow(&mut self, simulation: &mut Simulation) -> Result<(), Failure> {
        let progress = Progress::new(simulation.until());
        let (mut written, mut goes_on) = (Ok(()), true);
        while goes_on {
            goes_on = match &mut self.report {
                Some((report, _)) => report.advance(simulation)?,
                None => simulation.advance(u64::MAX)?,
            };
            written = written.and(self.write(simulation));
            if written.is_err() || self.is_unread() {
                simulation.interrupter().interrupt();
            }
            progress.update(simulation.now(), || format!("at {}", Time(simulation.now())));
        }
        written
    }

    fn write(&mut self, simulation: &mut Simulation) -> Result<(), Failure> {
        let (records, faults) = (simulation.take_records(), simulation.take_faults());
        let samples = simulation.take_samples();
        if let Some((report, _)) = &mut self.report {
            report.add(&records, &faults, simulation);
            report.add_samples(&samples);
        }
        let records = self.records.write(records, simulation);
        for fault in faults {
            self.faults.add(&fault, simulation);
        }
        let metrics = write_or_drop(&mut self.metrics, |table| table.write(&samples));
        let taken = simulation.take_steps();
        let steps = write_or_drop(&mut self.trace, |trace| trace.write(&taken, simulation))
            .and(write_or_drop(&mut self.capture, |capture| capture.write(&taken)));
        records.and(metrics).and(steps)
    }

    /// Whoever read a pipe has closed it.
    fn is_unread(&self) -> bool {
        self.records.is_closed()
            || self.trace.as_ref().is_some_and(Trace::is_closed_pipe)
            || self.capture.as_ref().is_some_and(Capture::is_closed_pipe)
            || self.metrics.as_ref().is_some_and(MetricsTable::is_closed_pipe)
    }

    fn finish(
        self,
        simulation: &Simulation,
        summary: &Summary,
        provenance: impl FnOnce() -> Provenance,
    ) -> Result<(), Failure> {
        let records = self.records.finish(simulation);
        self.faults.finish();
        let write_report = |(report, file): (Report, OutputFile)| {
            file.finish_with(report.finish(simulation, summary, &provenance()).as_bytes())
        };
        records
            .and(self.metrics.map_or(Ok(()), |table| table.finish(summary)))
            .and(self.trace.map_or(Ok(()), Trace::finish))
            .and(self.capture.map_or(Ok(()), Capture::finish))
            .and(self.report.map_or(Ok(()), write_report))
    }
}

/// A file that has failed once is given up, so that no part of it replaces the old one.
fn write_or_drop<T>(
    stream: &mut Option<T>,
    write: impl FnOnce(&mut T) -> Result<(), Failure>,
) -> Result<(), Failure> {
    stream.as_mut().map_or(Ok(()), write).inspect_err(|_| *stream = None)
}
