//! Keeps the cache within its bound.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use csn_runtime::cli::Failure;

use super::{Cache, wait_for};

const DEFAULT_MIB: u64 = 1024;

impl Cache {
    /// Removes the entries that were used longest ago, until the rest fit. While another process
    /// uses the cache, that is left to a later build. Paths found earlier must be found again.
    pub fn trim(&self, spared: &str) -> Result<(), Failure> {
        let bound = bound()?;
        let trim = || {
            self.lock.unlock()?;
            if self.lock.try_lock().is_ok() {
                self.shrink_to(bound, spared)?;
                self.lock.unlock()?;
            }
            self.lock.lock_shared()
        };
        trim().map_err(|error| self.failure(&error))
    }

    /// Removes everything, and says how many bytes that freed.
    pub fn clean(self) -> Result<u64, Failure> {
        let clean = || {
            self.lock.unlock()?;
            wait_for(&self.lock)?;
            let size = size_of(&self.root);
            self.shrink_to(0, "")?;
            let files = list(&self.root)?.into_iter().filter(|path| path.is_file());
            files.filter(|file| !file.ends_with("lock")).try_for_each(fs::remove_file)?;
            Ok(size)
        };
        clean().map_err(|error| self.failure(&error))
    }

    fn shrink_to(&self, bound: u64, spared: &str) -> io::Result<()> {
        self.empty_scratch()?;
        let mut entries = list(&self.root.join("entries"))?;
        entries.sort_by_cached_key(|entry| {
            Reverse(fs::metadata(entry).and_then(|metadata| metadata.modified()).ok())
        });
        let mut total = 0;
        for (index, entry) in entries.iter().enumerate() {
            total += size_of(entry);
            if total >= bound && entry.file_name() != Some(spared.as_ref()) {
                // Renamed first, so that being killed leaves no half of it behind.
                fs::rename(entry, self.scratch().join(index.to_string()))?;
            }
        }
        self.empty_scratch()
    }

    fn empty_scratch(&self) -> io::Result<()> {
        for path in list(&self.scratch())? {
            // A compiler that outlived its `csn` may still write there. A later trim gets it.
            let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
        }
        Ok(())
    }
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
