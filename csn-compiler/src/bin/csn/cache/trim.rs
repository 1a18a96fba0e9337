//! Keeps the cache within its bound.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

use csn_runtime::cli::Failure;

use super::Cache;

const DEFAULT_MIB: u64 = 1024;

/// With no locks to tell, what has lain unused for this long is taken to be nobody's.
const ABANDONED: Duration = Duration::from_secs(24 * 60 * 60);

impl Cache {
    /// Removes the entries that were used longest ago, until the rest fit. While another process
    /// uses the cache, that is left to a later build. Paths found earlier must be found again.
    pub fn trim(&self, spared: &[&str]) -> Result<(), Failure> {
        let bound = bound()?;
        let is_spared = |entry: &Path| spared.iter().any(|name| entry.ends_with(name));
        let trim = || {
            let Some(lock) = &self.lock else {
                return self.shrink_to(bound, |path| !is_spared(path) && is_abandoned(path));
            };
            lock.release()?;
            if lock.try_take()? {
                self.shrink_to(bound, |path| !is_spared(path))?;
                lock.release()?;
            }
            lock.share()
        };
        trim().map_err(|error| self.failure(&error))
    }

    /// Removes everything, and says how many bytes that freed.
    pub fn clean(self) -> Result<u64, Failure> {
        let clean = || {
            if let Some(lock) = &self.lock {
                lock.release()?;
                lock.take()?;
            }
            let size = size_of(&self.root);
            self.shrink_to(0, |_| true)?;
            let files = list(&self.root)?.into_iter().filter(|path| path.is_file());
            files.filter(|file| !file.ends_with("lock")).try_for_each(fs::remove_file)?;
            Ok(size)
        };
        clean().map_err(|error| self.failure(&error))
    }

    fn shrink_to(&self, bound: u64, may_go: impl Fn(&Path) -> bool) -> io::Result<()> {
        for path in list(&self.scratch())?.into_iter().filter(|path| may_go(path)) {
            // A compiler that outlived its `csn` may still write there. A later trim gets it.
            let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
        }
        let mut entries = list(&self.root.join("entries"))?;
        entries.sort_by_cached_key(|entry| Reverse(last_use(entry)));
        let mut total = 0;
        for entry in &entries {
            total += size_of(entry);
            if total >= bound && may_go(entry) {
                // Renamed first, so that being killed leaves no half of it behind. It may fail,
                // as on Windows while its program runs, and is then left to a later trim.
                let moved = self.scratch().join(entry.file_name().unwrap_or_default());
                let _ = fs::rename(entry, &moved).and_then(|()| fs::remove_dir_all(moved));
            }
        }
        Ok(())
    }
}

fn last_use(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

fn is_abandoned(path: &Path) -> bool {
    last_use(path).and_then(|time| time.elapsed().ok()).is_some_and(|age| age > ABANDONED)
}

fn bound() -> Result<u64, Failure> {
    let mib = match env::var_os("CSN_CACHE_MIB") {
        None => Some(DEFAULT_MIB),
        Some(text) => text.to_str().and_then(|text| text.parse::<u64>().ok()),
    };
    let mib = mib.ok_or_else(|| Failure::usage("CSN_CACHE_MIB must be a whole number of MiB"))?;
    Ok(mib.saturating_mul(1 << 20))
}

fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn size_of(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            list(path).unwrap_or_default().iter().map(|inner| size_of(inner)).sum()
        }
        metadata => metadata.map_or(0, |metadata| metadata.len()),
    }
}
