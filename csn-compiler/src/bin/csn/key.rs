//! `csn key`

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::Path;

use csn_runtime::cli::{Failure, Status, print};
use csn_runtime::live::Key;

pub fn make(output: Option<&Path>) -> Result<Status, Failure> {
    let line = Key::generate_text()? + "\n";
    match output {
        Some(path) => write_new(path, &line)?,
        None => drop(print(line.as_bytes())?),
    }
    Ok(Status::Success)
}

/// It never replaces a file, since nodes out of reach may have that key and no other.
fn write_new(path: &Path, line: &str) -> Result<(), Failure> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.open(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Failure::refused(format!("`{}` exists already", path.display()))
                .help("a key is never replaced; remove the file first")
        }
        _ => Failure::file("write", path, &error),
    })?;
    file.write_all(line.as_bytes()).and_then(|()| file.sync_all()).map_err(|error| {
        let _ = fs::remove_file(path);
        Failure::file("write", path, &error)
    })
}
