//! `--trace`: every step as a line of JSON.

use std::fmt::Display;

use serde::Serialize;

use crate::cli::failure::Failure;
use crate::cli::files::OutputFile;
use crate::cli::format::json::{self, Float, Text, Values};
use crate::{Rule, Simulation, Step};

pub struct Trace {
    file: OutputFile,
    buffer: Vec<u8>,
}

#[derive(Serialize)]
#[serde(bound = "")]
struct Line<'a, Name: Display> {
    t: json::Millis,
    id: usize,
    sensor: Text<Name>,
    rule: &'static str,
    label: Option<&'a str>,
    arguments: Values<'a>,
    battery: Float,
    cost: Float,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

impl Trace {
    pub fn new(file: OutputFile) -> Self {
        Self { file, buffer: Vec::new() }
    }

    pub fn write(&mut self, steps: &[Step], simulation: &Simulation) -> Result<(), Failure> {
        for step in steps {
            json::write_line(&mut self.buffer, &line(step, simulation));
            self.file.write_if_full(&mut self.buffer)?;
        }
        // The rest too, for whoever follows the trace through a pipe.
        self.file.write(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.file.is_closed_pipe()
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.file.finish()
    }
}

fn line<'a>(step: &'a Step, simulation: &'a Simulation) -> Line<'a, impl Display> {
    Line {
        t: json::Millis(step.exact_time()),
        id: step.sensor,
        sensor: Text(simulation.sensor_name(step.sensor)),
        rule: step.rule.name(),
        label: step.label.as_deref(),
        arguments: Values(&step.arguments),
        battery: Float(step.battery),
        cost: Float(step.cost),
        method: step.method.as_deref(),
        from: step.from,
        to: step.to,
        reason: if let Rule::Dropped(reason) = step.rule { Some(reason.name()) } else { None },
    }
}
