//! What a page says of how it was made.

use std::path::Path;

use super::text;
use crate::Network;
use crate::cli::provenance::Provenance;

/// The name of the network's file.
pub fn title(network: &Network) -> String {
    let source = network.description.program.code.files.first();
    source.map(|file| without_folder(&file.name)).unwrap_or_default()
}

/// A page gets passed on, and need not tell where its maker keeps things.
pub fn without_folder(path: impl AsRef<Path>) -> String {
    text::shorten(path.as_ref().file_name().unwrap_or_default().display())
}

/// A heading and a value for each thing that is needed to repeat a result, but for the seeds.
pub fn origin(provenance: &Provenance) -> Vec<[String; 2]> {
    let Provenance { version, set, until, inject, digest } = provenance;
    let set = set.iter().map(|(name, value)| ("--set", format!("{name}={value}")));
    let patches = inject
        .iter()
        .map(|it| ("--inject", format!("{}ms:{}, with the digest {}", it.t, it.sensor, it.digest)));
    [("Version", format!("csn {version}")), ("Digest of source and data", digest.clone())]
        .into_iter()
        .chain(set)
        .chain(until.iter().map(|until| ("--until", until.clone())))
        .chain(patches)
        .map(|(heading, value)| [heading.to_owned(), value])
        .collect()
}
