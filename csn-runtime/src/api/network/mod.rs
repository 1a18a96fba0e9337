//! A program, and the choices that are made before it runs.

mod new_sensor;

pub use new_sensor::NewSensor;

use crate::api::simulation::Simulation;
use crate::engine::node::compiled::Compiled;
use crate::engine::observe::Cause;
use crate::engine::schedule::cluster::Choices;
use crate::engine::schedule::{Engine, Options, Threads};
use crate::error::{Error, did_you_mean};
use crate::language::code::{self, GlobalId};
use crate::language::limits::Limits;
use crate::language::link::{Host, Library};
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, parse_literal};
use crate::outcome::Fault;
use crate::plan::{Description, Plan, Settings, replace_param};
use crate::time::Time;
use std::sync::Arc;

/// A network that has not started. The macros of `csn-macros` make one, and each
/// [`start`](Network::start) gives a run of its own.
#[derive(Clone)]
#[must_use]
pub struct Network {
    pub(crate) description: Description,
    pub(crate) options: Options,
    keeps_samples: bool,
}

impl Network {
    fn new(program: code::Program) -> Self {
        Self {
            description: Description::new(program),
            options: Options::default(),
            keeps_samples: false,
        }
    }

    /// Each param with the value that a run would give it.
    pub fn params(&self) -> Vec<(String, Value)> {
        let library = self.description.library();
        // A param that faults is left out here, and reported by the run.
        let _ = self.description.define_globals(&library);
        let globals = (0..).map(GlobalId).zip(&self.description.program.code.globals);
        let value = |id| library.main().global(id).cloned();
        globals
            .filter(|(_, global)| global.is_param)
            .filter_map(|(id, global)| Some((global.name.clone(), value(id)?)))
            .collect()
    }

    /// Replaces a param or, if no param has the name, a setting such as `range`, `battery` or
    /// `loss`. A param keeps the kind of its default, though an int may replace a float.
    ///
    /// # Errors
    /// If there is neither, or the value is of the wrong kind or out of bounds.
    pub fn set(mut self, name: &str, value: impl Into<Value>) -> Result<Self, Error> {
        let value = self.vet(value.into(), name)?;
        if self.param_names().any(|param| param == name) {
            if let Some(default) = self.param(name) {
                replace_param(name, &default, &value).map_err(usage)?;
            }
            self.description.params.insert(name.to_owned(), value);
        } else if Settings::names().any(|setting| setting == name) {
            Settings::lenient().set(name, &value, Site::NOWHERE).map_err(usage)?;
            self.description.settings.insert(name.to_owned(), value);
        } else {
            let known = self.param_names().chain(Settings::names().map(|name| name as &str));
            let (hint, name) = (did_you_mean(name, known), name.escape_debug());
            return Err(Error::usage(format!("there is no param or setting `{name}`{hint}")));
        }
        Ok(self)
    }

    /// Replaces the setting `seed`.
    pub fn seed(mut self, seed: u64) -> Self {
        self.description.settings.insert("seed".to_owned(), seed.cast_signed().into());
        self
    }

    /// Replaces the setting `until`: the last millisecond that runs. `u64::MAX` sets no end.
    pub fn until(mut self, time: u64) -> Self {
        let time = i64::try_from(time).map_or(f64::INFINITY.into(), Value::from);
        self.description.settings.insert("until".to_owned(), time);
        self
    }

    /// Replaces the field with a function of the position and the time, which gives a number or a
    /// tuple of numbers. Workers call it at once, and in no fixed order.
    pub fn field<M: Into<Value>>(
        mut self,
        field: impl Fn([f64; 3], u64) -> M + Send + Sync + 'static,
    ) -> Self {
        self.description.field = Some(Arc::new(move |point, time| field(point, time).into()));
        self
    }

    /// Chooses how many threads a run uses. The default is [`Threads::Auto`].
    pub fn threads(mut self, threads: Threads) -> Self {
        self.options.threads = threads;
        self
    }

    /// Replaces the limits on how large a run may grow.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.description.limits = limits;
        self
    }

    /// Whether to keep every step for [`Simulation::take_steps`].
    pub fn trace(mut self, trace: bool) -> Self {
        self.options.node.observation.trace = trace;
        self
    }

    /// Whether to keep the metrics at each multiple of the setting `sample`, for
    /// [`Simulation::take_samples`].
    pub fn keep_samples(mut self, keep: bool) -> Self {
        self.keeps_samples = keep;
        self
    }

    /// Shows all steps to `observer` as they are taken, which unlike a trace needs no memory.
    #[cfg(feature = "cli")]
    pub(crate) fn observe(mut self, observer: super::simulation::Observer) -> Self {
        self.options.node.observation.observer = Some(observer);
        self
    }

    /// Whether to count steps for [`Sensor::counts`](crate::Sensor::counts).
    pub fn count_by_sensor(mut self, count: bool) -> Self {
        self.options.node.observation.count_by_sensor = count;
        self
    }

    /// Sets up the sensors, ready for time 0. A fault or a limit that is met here gives a run
    /// that has already stopped.
    ///
    /// # Errors
    /// If a setting is out of bounds, a data file is refused, or externs have no host.
    pub fn start(&self) -> Result<Simulation, Error> {
        let description = &self.description;
        let library = description.library();
        self.check_host(&library)?;
        let mut options = self.options.clone();
        options.node.interrupt = Arc::default();
        if let Some(cluster) = &options.cluster {
            let threads = options.threads.for_each_of(cluster.0.ranks_here());
            cluster.announce(Choices::of(description, &options, threads));
            options.threads = Threads::Count(threads);
        }
        let mut engine = Plan::new(description, &library)
            .map_err(|problem| (None, problem))
            .and_then(|plan| Engine::new(plan.into(), library.clone(), &options));
        if let Some(cluster) = &options.cluster {
            engine = cluster.agree(engine);
        }
        let engine = engine.or_else(|(sensor, problem)| self.stopped(library, sensor, &problem))?;
        let written = description.program.network.as_ref();
        Ok(Simulation::new(engine, written, self.keeps_samples, options.node.interrupt))
    }

    pub(crate) fn check_host(&self, library: &Library) -> Result<(), Error> {
        let Description { program, host, .. } = &self.description;
        let (Some(function), None) = (program.code.externs.first(), host) else { return Ok(()) };
        let message =
            format!("`{}` is an extern, so this network needs a Rust host", function.name);
        Err(Error::input(message).at(library.locate(library.main().unit.site(function.place))))
    }

    /// The run of a network whose set-up met a fault or a limit.
    fn stopped(
        &self,
        library: Library,
        sensor: Option<u32>,
        problem: &Problem,
    ) -> Result<Engine, Error> {
        if let Severity::Host | Severity::Refusal = problem.severity {
            return Err(library.error(problem));
        }
        // The run has no sensors for the fault to point at.
        let mut fault = Fault::new(problem, Time::default(), None, &library);
        fault.message.extend(sensor.map(|id| format!(", at sensor {id}")));
        let cause = Cause { severity: problem.severity, fault };
        Ok(Engine::stopped(Plan::empty(&self.description), library, cause))
    }

    /// What `--set name=text` means. For a string param, `007` is no number.
    pub(crate) fn read_value(&self, name: &str, text: &str) -> Value {
        let is_string = |value: &Value| value.as_str().is_some();
        let wants_string = self.param(name).is_some_and(|value| is_string(&value));
        let literal = parse_literal(text).filter(|value| !wants_string || is_string(value));
        literal.unwrap_or_else(|| text.into())
    }

    /// A value of the param's kind: the one that it has, or else its untouched default.
    fn param(&self, name: &str) -> Option<Value> {
        let mut globals = (0..).map(GlobalId).zip(&self.description.program.code.globals);
        let (id, _) = globals.find(|(_, global)| global.is_param && global.name == name)?;
        let value = self.params().into_iter().find(|(param, _)| param == name);
        value.map(|(_, value)| value).or_else(|| self.description.untouched_default(id))
    }

    fn param_names(&self) -> impl Iterator<Item = &str> {
        let globals = self.description.program.code.globals.iter();
        globals.filter(|global| global.is_param).map(|global| global.name.as_str())
    }

    fn vet(&self, value: Value, name: &str) -> Result<Value, Error> {
        let vetted = crate::language::link::vet(&value, &self.description.limits, |_| false);
        vetted
            .map_err(|what| Error::usage(format!("`{}` was given {what}", name.escape_debug())))?;
        Ok(value)
    }
}

/// A network that runs wholly on the interpreter.
pub fn interpreted(program: code::Program) -> Network {
    Network::new(program)
}

/// The network of a program that was built into the binary.
///
/// # Panics
/// If `portable` is not what the compiler wrote.
pub fn compiled(portable: &[u8], native: &'static Compiled) -> Network {
    let program =
        postcard::from_bytes(portable).expect("the compiler and the runtime are of one release");
    let mut network = Network::new(program);
    network.options.node.compiled = Some(native);
    network
}

/// The program, with the choices so far.
pub fn description(network: &Network) -> &Description {
    &network.description
}

/// Gives a network the functions behind its externs.
pub fn with_host(mut network: Network, host: Host) -> Network {
    network.description.host = Some(host);
    network
}

/// [`Network::set`] as `--set` does it: with a CSN literal, or a string without its quotes.
pub fn set_text(network: Network, name: &str, text: &str) -> Result<Network, Error> {
    let value = network.read_value(name, text);
    network.set(name, value)
}

fn usage(problem: Problem) -> Error {
    Error::usage(&problem.message)
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Network").field("params", &self.params()).finish_non_exhaustive()
    }
}
