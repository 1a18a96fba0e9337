//! A program, and the choices that are made before it runs.

use crate::code::{self, DefinitionId, GlobalId, LabelId};
use crate::engine::turn::Cause;
use crate::engine::{Engine, Options, Threads};
use crate::error::{Error, did_you_mean};
use crate::geometry::Position;
use crate::limits::Limits;
use crate::link::{Host, Library};
use crate::native::Compiled;
use crate::plan::{AddedSensor, Description, Loaded, Plan, Settings, bounds, replace_param};
use crate::problem::{Problem, Severity, Site};
use crate::simulation::Simulation;
use crate::value::{Value, parse_literal};
use std::sync::Arc;

/// A network that has not started. Each [`start`](Network::start) gives a run of its own.
#[derive(Clone)]
#[must_use]
pub struct Network {
    pub(crate) description: Description,
    pub(crate) options: Options,
}

/// A sensor for [`Network::sensor`].
#[derive(Clone, Debug)]
#[must_use]
pub struct NewSensor {
    name: String,
    position: Value,
    module: Option<(String, Vec<Value>)>,
    start: Option<(String, Vec<Value>)>,
    range: Option<f64>,
    battery: Option<f64>,
}

/// A network that runs wholly on the fallback.
pub fn interpreted(program: code::Program) -> Network {
    Network::new(program, None)
}

pub fn description(network: &Network) -> &Description {
    &network.description
}

/// The same network on the fallback, for comparing the two.
pub fn without_native(mut network: Network) -> Network {
    let program = &network.description.program;
    network.description.program = Arc::new(Loaded { compiled: None, ..Loaded::clone(program) });
    network
}

pub fn with_host(mut network: Network, host: Host) -> Network {
    network.description.host = Some(host);
    network
}

impl Network {
    pub(crate) fn new(program: code::Program, compiled: Option<&'static Compiled>) -> Self {
        Self { description: Description::new(program, compiled), options: Options::default() }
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

    /// The outputs that the program can emit, with the names of their values. `log` has none.
    pub fn outputs(&self) -> Vec<(String, Option<Vec<String>>)> {
        self.description.program.code.output_list()
    }

    /// The path of the main source file, as it was given to the compiler.
    #[cfg(feature = "cli")]
    pub(crate) fn file_name(&self) -> &str {
        self.description.program.code.files.first().map_or("", |file| &file.name)
    }

    /// Replaces a param or, if no param has the name, a setting.
    ///
    /// # Errors
    /// If there is neither, or the value is of the wrong kind or out of bounds.
    pub fn set(mut self, name: &str, value: impl Into<Value>) -> Result<Self, Error> {
        let value = self.vet(value.into(), name)?;
        if self.param_names().any(|param| param == name) {
            if let Some((_, default)) = self.params().iter().find(|(param, _)| param == name) {
                replace_param(name, default, &value).map_err(usage)?;
            }
            self.description.params.insert(name.to_owned(), value);
        } else if Settings::names().any(|setting| setting == name) {
            Settings::default().set(name, &value, Site::NOWHERE).map_err(usage)?;
            self.description.settings.insert(name.to_owned(), value);
        } else {
            let hint = did_you_mean(
                name,
                self.param_names().chain(Settings::names().map(|name| name as &str)),
            );
            return Err(Error::usage(format!(
                "there is no param or setting `{}`{hint}",
                name.escape_debug()
            )));
        }
        Ok(self)
    }

    /// [`Network::set`] with a value written as a CSN literal. A string may go without quotes.
    ///
    /// # Errors
    /// As for [`Network::set`].
    pub fn set_text(self, name: &str, text: &str) -> Result<Self, Error> {
        let is_string = |value: &Value| value.as_str().is_some();
        let wants_string =
            self.params().iter().any(|(param, value)| param == name && is_string(value));
        let literal = parse_literal(text).filter(|value| !wants_string || is_string(value));
        self.set(name, literal.unwrap_or_else(|| text.into()))
    }

    /// Replaces the setting `seed`.
    pub fn seed(mut self, seed: u64) -> Self {
        self.description.settings.insert("seed".to_owned(), seed.cast_signed().into());
        self
    }

    /// Replaces the setting `until`: the last millisecond that runs.
    pub fn until(mut self, time: u64) -> Self {
        let time = i64::try_from(time).unwrap_or(i64::MAX);
        self.description.settings.insert("until".to_owned(), time.into());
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

    /// Adds a sensor. Its id follows those of the source's own, and of those added before.
    ///
    /// # Errors
    /// If it names a module or a label that the program lacks, or has a value out of bounds.
    pub fn sensor(mut self, sensor: NewSensor) -> Result<Self, Error> {
        let NewSensor { name, position, module, start, range, battery } = sensor;
        let what = |part: &str| format!("the {part} of `{}`", name.escape_debug());
        let nowhere = Site::NOWHERE;
        let position: Position =
            bounds::POSITION.check(&what("position"), &position, nowhere).map_err(usage)?;
        let range = range.map(|range| bounds::RANGE.check(&what("range"), &range.into(), nowhere));
        let battery =
            battery.map(|charge| bounds::CHARGE.check(&what("battery"), &charge.into(), nowhere));
        let sensor = AddedSensor {
            position,
            module: module
                .map(|(module, arguments)| self.named_module(&module, arguments))
                .transpose()?,
            start: start
                .map(|(label, arguments)| self.start_call(&label, arguments))
                .transpose()?,
            range: range.transpose().map_err(usage)?,
            battery: battery.transpose().map_err(usage)?,
            name,
        };
        self.description.sensors.push(sensor);
        Ok(self)
    }

    pub fn threads(mut self, threads: Threads) -> Self {
        self.options.threads = threads;
        self
    }

    pub fn limits(mut self, limits: Limits) -> Self {
        self.description.limits = limits;
        self
    }

    /// Whether to keep every step for [`Simulation::take_steps`].
    pub fn trace(mut self, trace: bool) -> Self {
        self.options.trace = trace;
        self
    }

    /// Shows each step to `observer` as it is taken, which unlike a trace needs no memory.
    #[cfg(feature = "cli")]
    pub(crate) fn observe(mut self, observer: crate::engine::Observer) -> Self {
        self.options.observer = Some(observer);
        self
    }

    /// Whether to count steps for [`Sensor::counts`](crate::Sensor::counts).
    pub fn count_by_sensor(mut self, count: bool) -> Self {
        self.options.count_by_sensor = count;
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
        if let (Some(function), None) =
            (description.program.code.externs.first(), &description.host)
        {
            let message =
                format!("`{}` is an extern, so this network needs a Rust host", function.name);
            return Err(
                Error::input(message).at(library.locate(library.main().unit.site(function.place)))
            );
        }
        let mut options = Options { interrupt: Arc::default(), ..self.options.clone() };
        if let Some(cluster) = &options.cluster {
            options.threads = cluster.announce(self);
        }
        let plan =
            description.define_globals(&library).and_then(|()| Plan::new(description, &library));
        let mut engine = plan
            .map_err(|problem| (None, problem))
            .and_then(|plan| Engine::new(plan, library.clone(), &options));
        if let Some(cluster) = &options.cluster {
            engine = cluster.agree(engine);
        }
        let engine = engine.or_else(|(sensor, problem)| self.stopped(library, sensor, &problem))?;
        Ok(Simulation::new(engine, options.interrupt))
    }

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
        let mut fault = library.fault(problem, 0, None);
        fault.message.extend(sensor.map(|id| format!(", at sensor {id}")));
        Ok(Engine::stopped(
            Plan::empty(&self.description),
            library,
            Cause { severity: problem.severity, fault },
        ))
    }

    fn param_names(&self) -> impl Iterator<Item = &str> {
        let globals = self.description.program.code.globals.iter();
        globals.filter(|global| global.is_param).map(|global| global.name.as_str())
    }

    fn vet(&self, value: Value, name: &str) -> Result<Value, Error> {
        let vetted = crate::link::vet(&value, &self.description.limits, |_| false);
        vetted
            .map_err(|what| Error::usage(format!("`{}` was given {what}", name.escape_debug())))?;
        Ok(value)
    }

    fn named_module(
        &self,
        name: &str,
        arguments: Vec<Value>,
    ) -> Result<(DefinitionId, Vec<Value>), Error> {
        let code = &self.description.program.code;
        let mut named = (0..)
            .map(DefinitionId)
            .zip(&code.definitions)
            .filter(|(_, it)| it.name == name)
            .peekable();
        if named.peek().is_none() {
            let hint = did_you_mean(name, code.definitions.iter().map(|it| it.name.as_str()));
            return Err(Error::usage(format!(
                "there is no module `{}`{hint}",
                name.escape_debug()
            )));
        }
        let count = arguments.len();
        let (id, _) =
            named.find(|(_, it)| code[it.function].variables.params as usize == count).ok_or_else(
                || Error::usage(format!("the module `{name}` does not take {count} arguments")),
            )?;
        Ok((id, self.vet_all(arguments, name)?))
    }

    fn start_call(
        &self,
        label: &str,
        arguments: Vec<Value>,
    ) -> Result<(LabelId, Vec<Value>), Error> {
        let labels = &self.description.program.code.labels;
        let index = labels.iter().position(|known| known == label);
        let index = index
            .ok_or_else(|| crate::error::no_method(label, labels.iter().map(String::as_str)))?;
        Ok((LabelId(index as u32), self.vet_all(arguments, label)?))
    }

    fn vet_all(&self, values: Vec<Value>, name: &str) -> Result<Vec<Value>, Error> {
        values.into_iter().map(|value| self.vet(value, name)).collect()
    }
}

fn usage(problem: Problem) -> Error {
    Error::usage(&problem.message)
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Network").field("params", &self.params()).finish_non_exhaustive()
    }
}

impl NewSensor {
    /// An idle sensor with only the built-in methods, at `(x, y)` or `(x, y, z)`.
    pub fn new(name: impl Into<String>, position: impl Into<Value>) -> Self {
        let (name, position) = (name.into(), position.into());
        Self { name, position, module: None, start: None, range: None, battery: None }
    }

    /// Gives it one of the program's named modules.
    pub fn module(self, name: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self { module: Some((name.to_owned(), arguments.into_iter().collect())), ..self }
    }

    /// Makes `this.label[arguments]` its start program.
    pub fn start(self, label: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self { start: Some((label.to_owned(), arguments.into_iter().collect())), ..self }
    }

    pub fn range(self, range: f64) -> Self {
        Self { range: Some(range), ..self }
    }

    pub fn battery(self, battery: f64) -> Self {
        Self { battery: Some(battery), ..self }
    }
}
