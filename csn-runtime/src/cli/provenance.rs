//! What is needed to repeat a result.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::options::{Assignment, SetupOptions};
use super::setup::Setup;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub version: String,
    /// Each value as it was written.
    pub set: BTreeMap<String, String>,
    /// What `--until` gave, in milliseconds.
    pub until: Option<String>,
    pub inject: Vec<InjectedPatch>,
    /// Of the source, its imports and its data.
    pub digest: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct InjectedPatch {
    pub t: u64,
    pub sensor: String,
    /// Of the patch's source.
    pub digest: String,
}

impl Provenance {
    /// `data` are the files that were read from the disk.
    pub fn new(
        setup: &Setup,
        set: &[Assignment],
        options: &SetupOptions,
        data: &[PathBuf],
    ) -> Self {
        let patches = options.inject.iter().zip(setup.patch_digests());
        let patches = patches.map(|(it, digest)| InjectedPatch {
            t: it.time,
            sensor: it.sensor.clone(),
            digest,
        });
        Self {
            version: env!("CARGO_PKG_VERSION").split('+').take(1).collect(),
            set: set.iter().map(|set| (set.name.clone(), set.value.clone())).collect(),
            until: options.until.as_ref().map(ToString::to_string),
            inject: patches.collect(),
            digest: setup.network.description.digest(data),
        }
    }
}
