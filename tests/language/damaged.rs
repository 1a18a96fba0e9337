//! The checks of the fuzz targets, on seeded damage to their seeds.

#[path = "../fuzz/checks.rs"]
mod checks;

use fastrand::Rng;
use std::fs;
use std::path::Path;

#[test]
fn damaged_sources_are_refused_or_run() {
    damage_each("../examples", "csn", 40, checks::source);
}

#[test]
fn damaged_patches_are_refused_or_run() {
    damage_each("fuzz/seeds/patch", "csnb", 3000, checks::patch);
}

#[test]
fn damaged_tables_are_refused_or_run() {
    damage_each("fuzz/seeds/table", "", 60, checks::table);
}

/// Each file whose name has that ending must run as it is, and some must run when damaged.
fn damage_each(folder: &str, ending: &str, times: usize, check: fn(&[u8]) -> bool) {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut ran = 0;
    for path in paths.filter(|path| path.to_string_lossy().ends_with(ending)) {
        let (seed, mut random) = (fs::read(&path).unwrap(), Rng::with_seed(1));
        assert!(check(&seed), "{} does not run", path.display());
        ran += (0..times).filter(|_| check(&damage(&seed, &mut random))).count();
    }
    assert!(ran > times / 10, "only {ran} damaged files ran");
}

fn damage(seed: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..bytes.len()), seed[random.usize(..seed.len())]);
        match random.u8(..8) {
            0 => bytes.insert(at, other),
            1 => _ = bytes.remove(at),
            2 => bytes[at] = random.u8(..),
            3 | 4 => bytes[at] = bytes[at].wrapping_add(1),
            _ => bytes[at] = other,
        }
    }
    bytes
}
