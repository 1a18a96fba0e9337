//! The only way by which the compiler reaches a file.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// Gives the compiler the imports and tables that a source names.
pub trait Loader {
    /// A file of more than `max_bytes` is an error of the kind `FileTooLarge`.
    fn read(&mut self, path: &Path, max_bytes: usize) -> io::Result<Vec<u8>>;

    /// The same for all paths of one file, so that it is imported once.
    fn identity(&self, path: &Path) -> PathBuf;
}

/// Reads the file system, and remembers what it read.
#[derive(Debug, Default)]
pub struct FileLoader {
    pub files_read: Vec<PathBuf>,
}

/// Files that are held in memory. The default has none.
#[derive(Debug, Default)]
pub struct MemoryLoader {
    files: HashMap<PathBuf, Vec<u8>>,
}

impl Loader for FileLoader {
    fn read(&mut self, path: &Path, max_bytes: usize) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        // A device or a pipe may never end.
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        refuse_if_larger(metadata.len(), max_bytes)?;
        let bytes = fs::read(path)?;
        self.files_read.push(path.to_owned());
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }
}

impl MemoryLoader {
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.insert(self.identity(path.as_ref()), bytes.into());
        self
    }
}

impl Loader for MemoryLoader {
    fn read(&mut self, path: &Path, max_bytes: usize) -> io::Result<Vec<u8>> {
        let bytes = self.files.get(&self.identity(path)).ok_or(io::ErrorKind::NotFound)?;
        refuse_if_larger(bytes.len() as u64, max_bytes)?;
        Ok(bytes.clone())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let mut identity = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if identity.pop() => {}
                other => identity.push(other),
            }
        }
        identity
    }
}

fn refuse_if_larger(bytes: u64, max_bytes: usize) -> io::Result<()> {
    if bytes <= max_bytes as u64 {
        return Ok(());
    }
    let message = format!("it is larger than the limit of {max_bytes} bytes");
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}
