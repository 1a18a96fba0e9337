//! Locks on files, where the file system has them. Those of clusters often do not.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use csn_runtime::cli::say;

/// Whatever it holds is given up when it is dropped.
pub struct Lock(File);

impl Lock {
    pub fn open(path: &Path) -> io::Result<Self> {
        // NFS gives a shared lock only to a reader, and an exclusive one only to a writer.
        File::options().read(true).write(true).create(true).truncate(false).open(path).map(Self)
    }

    pub fn share(&self) -> io::Result<()> {
        self.0.lock_shared()
    }

    /// Takes the lock for this process alone, unless another holds it.
    pub fn try_take(&self) -> io::Result<bool> {
        match self.0.try_lock() {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    /// Takes the lock for this process alone, when no other holds it any more.
    pub fn take(&self) -> io::Result<()> {
        if !self.try_take()? {
            say("Waiting for another csn to finish its build");
            self.0.lock()?;
        }
        Ok(())
    }

    pub fn release(&self) -> io::Result<()> {
        self.0.unlock()
    }
}

/// Whether an error says that the file system has no locks.
pub fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let is_refused = {
        use rustix::io::Errno;
        Errno::from_io_error(error).is_some_and(|it| [Errno::NOLCK, Errno::NOTSUP].contains(&it))
    };
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let is_refused = matches!(error.raw_os_error(), Some(1 | 50));
    is_refused || error.kind() == io::ErrorKind::Unsupported
}
