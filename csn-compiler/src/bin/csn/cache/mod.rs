//! The folder where `csn` keeps what it builds. Any number of processes may use it at once.
//!
//! An entry is made under a draft's name and then renamed, so it is whole or absent, and its name
//! holds a hash of all that went into it, so it is never stale. Each user of the cache holds a
//! shared lock; entries are removed only under the exclusive one.

mod privacy;
mod trim;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use csn_runtime::cli::{Failure, say};
use etcetera::BaseStrategy;
use xxhash_rust::xxh3::Xxh3;

/// Ours alone, whatever else lies in the folder that the user names. It holds the layout's version.
const FOLDER: &str = "csn-cache-1";

pub struct Cache {
    root: PathBuf,
    lock: File,
}

/// An entry's name: what it is, and a hash of all that it depends on.
pub fn entry_name(kind: &str, parts: &[&str]) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(&part.len().to_le_bytes());
        hasher.update(part.as_bytes());
    }
    format!("{kind}-{:032x}", hasher.digest128())
}

impl Cache {
    pub fn open() -> Result<Self, Failure> {
        let root = place()?.join(FOLDER);
        let open = || {
            privacy::create_private(&root)?;
            fs::create_dir_all(root.join("entries"))?;
            fs::create_dir_all(root.join("scratch"))?;
            let lock = File::create(root.join("lock"))?;
            lock.lock_shared()?;
            Ok(lock)
        };
        let lock = open().map_err(|error| failure(&root, &error))?;
        Ok(Self { root, lock })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where an entry lies or will lie. One that exists counts as used now.
    pub fn path(&self, name: &str) -> PathBuf {
        let path = self.root.join("entries").join(name);
        // Failing costs no more than the entry's place in line for removal.
        let _ = File::open(&path).and_then(|entry| entry.set_modified(SystemTime::now()));
        path
    }

    /// The folder of an entry. If it is missing, `fill` is given an empty one to make it in.
    pub fn entry(
        &self,
        name: &str,
        fill: impl FnOnce(&Path) -> Result<(), Failure>,
    ) -> Result<PathBuf, Failure> {
        let path = self.path(name);
        let _turn = self.take_turn(name)?;
        if !path.exists() {
            let draft =
                tempfile::tempdir_in(self.scratch()).map_err(|error| self.failure(&error))?;
            fill(draft.path())?;
            publish(draft.path(), &path).map_err(|error| self.failure(&error))?;
        }
        Ok(path)
    }

    /// Waits until no other process works on an entry, and keeps them out while the result lives.
    pub fn take_turn(&self, name: &str) -> Result<File, Failure> {
        let turn = File::create(self.scratch().join(name).with_extension("lock"));
        turn.and_then(|turn| wait_for(&turn).map(|()| turn)).map_err(|error| self.failure(&error))
    }

    /// Files here last only while this process has the cache open.
    pub fn scratch(&self) -> PathBuf {
        self.root.join("scratch")
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        failure(&self.root, error)
    }
}

fn place() -> Result<PathBuf, Failure> {
    if let Some(folder) = env::var_os("CSN_CACHE_DIR").filter(|folder| !folder.is_empty()) {
        return std::path::absolute(&folder).map_err(|error| failure(folder.as_ref(), &error));
    }
    let system = etcetera::choose_base_strategy().map_err(|_| {
        Failure::refused("there is no home folder to keep the cache in").help("set CSN_CACHE_DIR")
    })?;
    Ok(system.cache_dir().join("csn"))
}

fn failure(root: &Path, error: &io::Error) -> Failure {
    Failure::file("use the cache", root, error).help("CSN_CACHE_DIR chooses another place for it")
}

fn wait_for(lock: &File) -> io::Result<()> {
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => {
            say("Waiting for another csn to finish its build");
            lock.lock()
        }
        result => Ok(result?),
    }
}

/// The files reach the disk before the name does, so not even a power cut leaves half an entry.
fn publish(draft: &Path, path: &Path) -> io::Result<()> {
    for file in fs::read_dir(draft)? {
        // Windows flushes only what is open for writing.
        File::options().read(true).write(cfg!(windows)).open(file?.path())?.sync_data()?;
    }
    fs::rename(draft, path)
}
