//! Sensors that the host describes.

use super::{Network, usage};
use crate::error::{Error, did_you_mean, no_method};
use crate::language::code::{DefinitionId, LabelId};
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::plan::AddedSensor;
use crate::plan::bounds::{Bound, CHARGE, POSITION, RANGE};

/// A sensor for [`Network::add_sensor`].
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

    /// Gives it a range of its own, in place of the setting `range`.
    pub fn range(self, range: f64) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Gives it a charge of its own, in place of the setting `battery`.
    pub fn battery(self, battery: f64) -> Self {
        Self { battery: Some(battery), ..self }
    }
}

impl Network {
    /// Adds a sensor. Its id follows those of the source's own, and of those added before.
    ///
    /// # Errors
    /// If it names a module or a label that the program lacks, or has a value out of bounds.
    pub fn add_sensor(mut self, sensor: NewSensor) -> Result<Self, Error> {
        let NewSensor { name, position, module, start, range, battery } = sensor;
        let module = module.map(|(module, arguments)| self.named_module(&module, arguments));
        let start = start.map(|(label, arguments)| self.first_call(&label, arguments));
        let range = range.map(|range| within(&RANGE, "range", &name, range));
        let battery = battery.map(|charge| within(&CHARGE, "battery", &name, charge));
        self.description.sensors.push(AddedSensor {
            position: within(&POSITION, "position", &name, position)?,
            module: module.transpose()?,
            start: start.transpose()?,
            range: range.transpose()?,
            battery: battery.transpose()?,
            name,
        });
        Ok(self)
    }

    fn named_module(
        &self,
        name: &str,
        arguments: Vec<Value>,
    ) -> Result<(DefinitionId, Vec<Value>), Error> {
        let (code, count) = (&self.description.program.code, arguments.len());
        let mut definitions = code.definitions.iter();
        let names = definitions.clone().map(|it| it.name.as_str());
        let fitting = definitions
            .position(|it| it.name == name && code[it.function].variables.params as usize == count);
        let message = match fitting {
            Some(index) => return Ok((DefinitionId(index as u32), self.vet_all(arguments, name)?)),
            None if names.clone().any(|known| known == name) => {
                format!("the module `{name}` does not take {count} arguments")
            }
            None => {
                format!("there is no module `{}`{}", name.escape_debug(), did_you_mean(name, names))
            }
        };
        Err(Error::usage(message))
    }

    fn first_call(
        &self,
        label: &str,
        arguments: Vec<Value>,
    ) -> Result<(LabelId, Vec<Value>), Error> {
        let labels = self.description.program.code.labels.iter().map(String::as_str);
        let index = labels.clone().position(|known| known == label);
        let index = index.ok_or_else(|| no_method(label, labels))?;
        Ok((LabelId(index as u32), self.vet_all(arguments, label)?))
    }

    fn vet_all(&self, values: Vec<Value>, name: &str) -> Result<Vec<Value>, Error> {
        values.into_iter().map(|value| self.vet(value, name)).collect()
    }
}

fn within<T>(
    bound: &Bound<T>,
    part: &str,
    sensor: &str,
    value: impl Into<Value>,
) -> Result<T, Error> {
    let what = format!("the {part} of `{}`", sensor.escape_debug());
    bound.check(&what, &value.into(), Site::NOWHERE).map_err(usage)
}
