//! Output files: checked before the work starts, and put in place only when they are whole.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::{Handle, is_same_file};
use tempfile::TempPath;

use super::failure::Failure;

/// Output is gathered until it takes this many bytes, and then written.
pub const BATCH: usize = 1 << 16;

/// Where unfinished files lie, for an exit that runs no destructor.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Opens the outputs of one command, none of which may be an input or another output.
pub struct OutputFiles {
    inputs: Vec<PathBuf>,
    destinations: Vec<PathBuf>,
}

/// Dropped before [`finish`](Self::finish), it leaves the old file as it was.
pub struct OutputFile {
    /// As the user gave it.
    path: PathBuf,
    file: File,
    /// The draft, and what it will replace. Pipes and devices are written directly.
    replacement: Option<(TempPath, PathBuf)>,
    is_closed_pipe: bool,
}

impl OutputFiles {
    pub fn beside(mut inputs: Vec<PathBuf>) -> Self {
        inputs.extend(std::env::current_exe());
        Self { inputs, destinations: Vec::new() }
    }

    pub fn create(&mut self, path: &Path) -> Result<OutputFile, Failure> {
        self.open(path, false)
    }

    pub fn create_executable(&mut self, path: &Path) -> Result<OutputFile, Failure> {
        self.open(path, true)
    }

    /// Refuses what [`create`](Self::create) would, and leaves nothing behind.
    pub fn try_out(&mut self, path: &Path) -> Result<(), Failure> {
        // Opening and closing a named pipe would tell its reader that all is over.
        let is_stream = fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        if is_stream { Ok(()) } else { self.create(path).map(drop) }
    }

    /// For inputs that became known only after the outputs were opened.
    pub fn protect(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Failure> {
        self.destinations.iter().try_for_each(|destination| refuse_input(destination, inputs))
    }

    fn open(&mut self, path: &Path, executable: bool) -> Result<OutputFile, Failure> {
        let cannot_write = |error| Failure::file("write", path, &error);
        if path.as_os_str() == "-" {
            let help = "write /dev/stdout for standard output, or ./- for a file of that name";
            return Err(Failure::usage("an output cannot go to `-`").help(help));
        }
        refuse_input(path, &self.inputs)?;
        let (file, replacement) = match open_stream(path).map_err(cannot_write)? {
            Some(stream) => (stream, None),
            None => {
                let destination = resolve(path).map_err(cannot_write)?;
                if self.destinations.contains(&destination) {
                    let path = path.display();
                    return Err(Failure::usage(format!("two outputs would go to `{path}`")));
                }
                let (file, draft) = draft_for(&destination, executable).map_err(cannot_write)?;
                drafts().push(draft.to_path_buf());
                self.destinations.push(destination.clone());
                (file, Some((draft, destination)))
            }
        };
        Ok(OutputFile { path: path.to_owned(), file, replacement, is_closed_pipe: false })
    }
}

fn refuse_input(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<(), Failure> {
    // Comparing opens both, and opening a named pipe may wait for ever.
    let mut files = inputs.iter().map(AsRef::as_ref).filter(|input| input.is_file());
    if output.is_file()
        && let Some(input) = files.find(|input| is_same_file(input, output).unwrap_or(false))
    {
        let input = input.display();
        return Err(Failure::usage(format!("an output would overwrite the input `{input}`")));
    }
    Ok(())
}

impl OutputFile {
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        match self.file.write_all(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed_pipe = true,
            result => result.map_err(|error| Failure::file("write", &self.path, &error))?,
        }
        Ok(())
    }

    /// Writes and empties a buffer, if it holds enough to be worth a call to the system.
    pub(super) fn write_if_full(&mut self, buffer: &mut Vec<u8>) -> Result<(), Failure> {
        if buffer.len() >= BATCH {
            self.write(buffer)?;
            buffer.clear();
        }
        Ok(())
    }

    /// The file that it will replace. A pipe or a device has none.
    pub(super) fn destination(&self) -> Option<&Path> {
        self.replacement.as_ref().map(|(_, destination)| destination.as_path())
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.is_closed_pipe
    }

    pub fn finish(self) -> Result<(), Failure> {
        let Some((draft, destination)) = self.replacement else { return Ok(()) };
        // Some file systems own up to a full disk only now.
        let synced = self.file.sync_data();
        drop(self.file);
        synced
            .and_then(|()| Ok(draft.persist(destination)?))
            .map_err(|error| Failure::file("write", &self.path, &error))
    }

    pub fn finish_with(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write(bytes)?;
        self.finish()
    }
}

pub(super) fn remove_drafts() {
    for draft in drafts().drain(..) {
        let _ = fs::remove_file(draft);
    }
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Opens what cannot be replaced: a pipe, a device, or a file that this process was given open.
fn open_stream(path: &Path) -> io::Result<Option<File>> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(None) };
    for stream in [Handle::stdout(), Handle::stderr()].into_iter().flatten() {
        if is_open_as(&stream, &metadata) {
            return stream.as_file().try_clone().map(Some);
        }
    }
    // A file that we may not write is refused here too, though a rename could replace it.
    let opened = OpenOptions::new().append(true).open(path);
    let is_stream = !metadata.is_file() || path.starts_with("/dev/fd");
    match opened {
        Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => Ok(None),
        opened => Ok(Some(opened?).filter(|_| is_stream)),
    }
}

#[cfg(unix)]
fn is_open_as(stream: &Handle, file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (stream.dev(), stream.ino()) == (file.dev(), file.ino())
}

#[cfg(not(unix))]
fn is_open_as(_: &Handle, _: &Metadata) -> bool {
    false
}

/// The one name of a file that may not exist yet. A link stays, and its target is replaced.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path.file_name().filter(|_| !names_folder).ok_or(error)?;
            let folder = fs::canonicalize(Path::new(".").join(path).parent().unwrap_or(path))?;
            match fs::read_link(path) {
                Ok(target) => resolve(&folder.join(target)),
                Err(_) => Ok(folder.join(name)),
            }
        }
        resolved => resolved,
    }
}

/// A new file in the destination's folder, so that a rename can put it in place.
fn draft_for(destination: &Path, executable: bool) -> io::Result<(File, TempPath)> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if executable { 0o777 } else { 0o666 });
    let draft = tempfile::Builder::new()
        .prefix(".csn-")
        .suffix(".part")
        .make_in(destination.parent().unwrap_or(destination), |path| options.open(path))?;
    if !executable && let Ok(old) = fs::metadata(destination) {
        // Not every file system has permissions to keep.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok(draft.into_parts())
}
