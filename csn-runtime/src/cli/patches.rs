//! The patches of `--inject`, and the warnings for those that may not do what was meant.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Once;

use super::declarations::{hidden_by, written};
use super::failure::Failure;
use super::format::words::Time;
use super::options::Injection;
use super::terminal::{Printable, say};
use crate::api::answers::find_sensor;
use crate::api::patch::is_packed;
use crate::language::code::{self, Layout, Output};
use crate::live::Node;
use crate::{Error, Patch, Simulation};

/// A patch, with when and where it starts.
pub struct Injected {
    injection: Injection,
    patch: Patch,
    /// A sweep need not say the same of every run.
    warned_of_names: Once,
    warned_of_sensor: Once,
    warned_of_time: Once,
}

impl Injected {
    /// The file is read, unless its portable code is given.
    pub fn load(injection: &Injection, packed: Option<Vec<u8>>) -> Result<Self, Failure> {
        let path = &injection.file;
        let refuse =
            |error| Failure::refused(format!("cannot inject `{}`: {error}", path.display()));
        let bytes = packed.map_or_else(|| read_packed(path), Ok)?;
        Ok(Self {
            injection: injection.clone(),
            patch: Patch::from_bytes(&bytes).map_err(refuse)?,
            warned_of_names: Once::new(),
            warned_of_sensor: Once::new(),
            warned_of_time: Once::new(),
        })
    }

    /// BLAKE3 of its source and imports, in hex.
    pub fn digest(&self) -> String {
        let texts: Vec<&str> = self.patch.code.files.iter().map(|file| &*file.text).collect();
        blake3::hash(&code::encode(&texts)).to_hex().to_string()
    }

    pub fn outputs(&self) -> &[Output] {
        &self.patch.code.outputs
    }

    pub fn inject(&self, simulation: &mut Simulation) -> Result<(), Error> {
        let sensor = simulation.find_sensor(&self.injection.sensor)?;
        simulation.inject(self.injection.time, sensor, &self.patch)?;
        self.warn_if_late(simulation.until());
        Ok(())
    }

    /// A patch for another sensor is left out, so that all nodes can have the same options.
    pub fn inject_live(&self, node: &mut Node) -> Result<(), Error> {
        if find_sensor(node.plan(), &self.injection.sensor)? != node.id() {
            self.warn(format!("is for `{}`, so this node leaves it out", self.injection.sensor));
            return Ok(());
        }
        let settings = &node.plan().settings;
        self.warn_if_late(settings.until.map(|end| settings.timebase.time(end).millis()));
        node.inject(self.injection.time, &self.patch)
    }

    fn warn_if_late(&self, until: Option<u64>) {
        if let Some(end) = until.filter(|end| *end < self.injection.time) {
            let (time, end) = (Time(self.injection.time), Time(end));
            let words = format!("is injected at {time}, but the run ends at {end}");
            self.warned_of_time.call_once(|| self.warn(words));
        }
    }

    /// A layout file's column `id` names its sensors, and those numbers are seldom their ids.
    pub fn warn_if_id_is_a_name(&self, groups: &[code::Group], simulation: &Simulation) {
        let given = &self.injection.sensor;
        let Ok(id) = given.parse::<usize>() else { return };
        let from_files = groups.iter().filter(|group| matches!(group.layout, Layout::Csv(_)));
        let mut names = from_files.map(|group| format!("{}[{given}]", group.name));
        let is_another =
            |name: &String| simulation.find_sensor(name).is_ok_and(|other| other != id);
        if let Some(other) = names.find(is_another) {
            let name = simulation.sensor_name(id);
            let words = format!(
                "is injected at `{name}`, whose id is {id}, and not at `{other}`; give a sensor's \
                 name to choose"
            );
            self.warned_of_sensor.call_once(|| self.warn(words));
        }
    }

    /// A record holds only the name of its output, so the first declaration that fits names its values.
    pub fn warn_if_names_are_hidden(&self, declarations: &[Output]) {
        self.warned_of_names.call_once(|| {
            for output in self.outputs() {
                if let Some(first) = hidden_by(output, declarations) {
                    self.warn(format!(
                        "declares `{}`, but its records are shown as `{}`, which is declared first; \
                         give one of the two outputs another name",
                        written(output),
                        written(first)
                    ));
                }
            }
        });
    }

    /// For a run that has ended.
    pub fn warn_if_sensor_was_off(&self, simulation: &Simulation) {
        let id = simulation.find_sensor(&self.injection.sensor);
        let Some(sensor) = id.ok().and_then(|id| simulation.sensor(id)) else { return };
        let Some(off) = sensor.off_at().filter(|off| *off <= self.injection.time) else { return };
        let outcome = if off < self.injection.time { "did not run" } else { "may not have run" };
        let (name, time, off) = (sensor.name(), Time(self.injection.time), Time(off));
        let words = format!("{outcome}: it is injected at {time}, but `{name}` went off at {off}");
        self.warned_of_time.call_once(|| self.warn(words));
    }

    fn warn(&self, words: impl Display) {
        say(Printable(format!("warning: `{}` {words}", self.injection.file.display())));
    }
}

/// A packed patch. Of any other file it reads only enough to tell, since a device may never end.
pub fn read_packed(path: &Path) -> Result<Vec<u8>, Failure> {
    let read = || {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.by_ref().take(8).read_to_end(&mut bytes)?;
        if is_packed(&bytes) {
            file.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(|error| Failure::file("read", path, &error))
}
