//! From options to a simulation that is ready to run.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Once;

use serde::{Deserialize, Serialize};

use super::failure::Failure;
use super::format::words::Time;
use super::options::{Injection, SetupOptions};
use super::terminal::{Printable, say};
use crate::api::patch::is_packed;
use crate::language::code;
use crate::{Error, Network, Patch, Simulation};

/// What `csn` knows of a run, and the binary that it starts would not.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Handover {
    /// The files that the compiler read, which no output may replace.
    pub inputs: Vec<OsString>,
    /// The portable code of each `--inject` in turn. If there is none, the files are read.
    pub patches: Vec<Vec<u8>>,
}

impl Handover {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("lists of bytes always serialise")
    }

    /// Reads the file and removes it, since `csn` is no longer there to do so.
    pub(super) fn take(path: &Path) -> Result<Self, Failure> {
        let bytes = fs::read(path).map_err(|error| Failure::file("read", path, &error))?;
        let handover = postcard::from_bytes(&bytes).map_err(Failure::usage)?;
        let _ = fs::remove_file(path);
        Ok(handover)
    }
}

/// A network with the choices that hold for every run of a command.
pub struct Setup {
    pub network: Network,
    /// The files that are known to be read before the network starts.
    pub inputs: Vec<PathBuf>,
    patches: Vec<(Injection, Patch)>,
    /// A sweep need not say the same of every run.
    warning: Once,
}

impl Setup {
    pub fn new(
        network: Network,
        options: &SetupOptions,
        handover: Handover,
    ) -> Result<Self, Failure> {
        let mut network = network.limits(options.limits.0.clone());
        if let Some(until) = options.until {
            network = network.until(until);
        }
        let mut inputs: Vec<_> = handover.inputs.into_iter().map(PathBuf::from).collect();
        let mut packed = handover.patches.into_iter();
        let mut patches = Vec::new();
        for injection in &options.inject {
            patches.push((injection.clone(), load_patch(&injection.file, packed.next())?));
            inputs.push(injection.file.clone());
        }
        Ok(Self { network, inputs, patches, warning: Once::new() })
    }

    pub fn start(&self, network: Network) -> Result<Simulation, Error> {
        let mut simulation = network.start()?;
        // A limit or a fault may have stopped it before it had any sensors.
        let has_stopped = simulation.sensor_count() == 0 && simulation.summary().cause.is_some();
        for (injection, patch) in self.patches.iter().filter(|_| !has_stopped) {
            let sensor = simulation.find_sensor(&injection.sensor)?;
            simulation.inject(injection.time, sensor, patch)?;
            if let Some(end) = simulation.until().filter(|end| *end < injection.time) {
                self.warning.call_once(|| warn_of_late_patch(injection, end));
            }
        }
        Ok(simulation)
    }

    /// The outputs that the network and its patches declare.
    pub fn outputs(&self) -> Vec<code::Output> {
        let of_patches = self.patches.iter().flat_map(|(_, patch)| &patch.code.outputs);
        self.network.description.program.code.outputs.iter().chain(of_patches).cloned().collect()
    }
}

fn warn_of_late_patch(injection: &Injection, end: u64) {
    let (file, time, end) = (Printable(injection.file.display()), Time(injection.time), Time(end));
    say(format!("warning: `{file}` is injected at {time}, but the run ends at {end}"));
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

fn load_patch(path: &Path, packed: Option<Vec<u8>>) -> Result<Patch, Failure> {
    let bytes = packed.map_or_else(|| read_packed(path), Ok)?;
    Patch::from_bytes(&bytes)
        .map_err(|error| Failure::refused(format!("cannot inject `{}`: {error}", path.display())))
}
