//! The folder where `csn` keeps what it builds. Any number of processes may use it at once.
//!
//! An entry is made under a draft's name and then renamed, so it is whole or absent, and its name
//! holds a hash of all that went into it, so it is never stale. Each user of the cache holds a
//! shared lock; entries are removed only under the exclusive one. Where the file system has no
//! locks, processes may build the same entry twice, and only what has long lain unused is removed.

mod lock;
mod privacy;
mod trim;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use csn_runtime::cli::Failure;
use etcetera::BaseStrategy;
use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

use lock::Lock;

/// Ours alone, whatever else lies in the folder that the user names. It holds the layout's version.
const FOLDER: &str = "csn-cache-1";

pub struct Cache {
    root: PathBuf,
    /// `None` where the file system has no locks.
    lock: Option<Lock>,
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
            let lock = Lock::open(&root.join("lock"))?;
            match lock.share() {
                Err(error) if lock::is_unsupported(&error) => Ok(None),
                result => result.map(|()| Some(lock)),
            }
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
        let _ = touch(&path);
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
            let draft = self.draft()?;
            fill(draft.path())?;
            publish(draft.path(), &path).map_err(|error| self.failure(&error))?;
        }
        Ok(path)
    }

    /// Lends `work` an entry's folder to change as it likes, and keeps other processes out.
    pub fn work_in(
        &self,
        name: &str,
        work: impl FnOnce(&Path) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let Some(_turn) = self.take_turn(name)? else { return work(self.draft()?.path()) };
        let path = self.path(name);
        // The cause of a failure may be something that a killed build left there.
        work(&path).inspect_err(|_| drop(fs::remove_dir_all(&path)))
    }

    /// Waits until no other process works on an entry, and keeps them out while the result lives.
    fn take_turn(&self, name: &str) -> Result<Option<Lock>, Failure> {
        let take = |_| {
            let turn = Lock::open(&self.scratch().join(name).with_extension("lock"))?;
            turn.take().map(|()| turn)
        };
        self.lock.as_ref().map(take).transpose().map_err(|error| self.failure(&error))
    }

    /// An empty folder, which is removed when it is dropped.
    pub fn draft(&self) -> Result<TempDir, Failure> {
        tempfile::tempdir_in(self.scratch()).map_err(|error| self.failure(&error))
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

fn touch(folder: &Path) -> io::Result<()> {
    let mut options = File::options();
    options.read(true);
    #[cfg(windows)]
    {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
        // Windows opens a folder only with this.
        const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x200_0000;
        options.access_mode(FILE_WRITE_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    }
    options.open(folder)?.set_modified(SystemTime::now())
}

/// The files reach the disk before the name does, so not even a power cut leaves half an entry.
fn publish(draft: &Path, path: &Path) -> io::Result<()> {
    for file in fs::read_dir(draft)? {
        // Windows flushes only what is open for writing.
        File::options().read(true).write(cfg!(windows)).open(file?.path())?.sync_data()?;
    }
    // With no locks, another process may have been first, and its entry is as good.
    fs::rename(draft, path).or_else(|error| if path.is_dir() { Ok(()) } else { Err(error) })
}
