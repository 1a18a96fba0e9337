//! From options to a simulation that is ready to run.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::failure::Failure;
use super::options::SetupOptions;
use super::patches::Injected;
use crate::language::code;
use crate::live::Node;
use crate::{Error, Network, Simulation};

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
    patches: Vec<Injected>,
}

impl Setup {
    pub fn new(
        network: Network,
        options: &SetupOptions,
        handover: Handover,
    ) -> Result<Self, Failure> {
        let mut network = network.limits(options.limits.0.clone());
        if let Some(until) = &options.until {
            // `Network::set` would take a param of this name first.
            network.description.settings.insert("until".to_owned(), until.clone());
        }
        let mut inputs: Vec<_> = handover.inputs.into_iter().map(PathBuf::from).collect();
        let mut packed = handover.patches.into_iter();
        let mut patches = Vec::new();
        for injection in &options.inject {
            patches.push(Injected::load(injection, packed.next())?);
            inputs.push(injection.file.clone());
        }
        Ok(Self { network, inputs, patches })
    }

    pub fn start(&self, network: Network) -> Result<Simulation, Error> {
        let mut simulation = network.start()?;
        // A limit or a fault may have stopped it before it had any sensors.
        let has_stopped = simulation.sensor_count() == 0 && simulation.summary().cause.is_some();
        let written = self.network.description.program.network.as_ref();
        for patch in self.patches.iter().filter(|_| !has_stopped) {
            patch.inject(&mut simulation)?;
            patch.warn_if_id_is_a_name(written.map_or(&[], |it| &it.groups), &simulation);
            patch.warn_if_names_are_hidden(&self.outputs());
        }
        Ok(simulation)
    }

    pub fn inject_live(&self, node: &mut Node) -> Result<(), Error> {
        self.patches.iter().try_for_each(|patch| patch.inject_live(node))
    }

    /// For a run that has ended.
    pub fn warn_of_missed_patches(&self, simulation: &Simulation) {
        self.patches.iter().for_each(|patch| patch.warn_if_sensor_was_off(simulation));
    }

    pub fn patch_digests(&self) -> impl Iterator<Item = String> {
        self.patches.iter().map(Injected::digest)
    }

    /// The outputs that the network and its patches declare.
    pub fn outputs(&self) -> Vec<code::Output> {
        let of_patches = self.patches.iter().flat_map(Injected::outputs);
        self.network.description.program.code.outputs.iter().chain(of_patches).cloned().collect()
    }
}
