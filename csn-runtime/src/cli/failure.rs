//! How a command ends.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};

use super::terminal::{Printable, say};
use crate::error::system_words;

/// The exit statuses. Scripts rely on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    Success = 0,
    /// The program or an input is refused, or a file cannot be read or written.
    Refused = 1,
    Usage = 2,
    /// The run had faults or met a limit.
    Faulted = 3,
    Interrupted = 130,
}

/// Why a command could not do its work.
#[derive(Debug)]
pub struct Failure {
    status: Status,
    /// Ready for a terminal. Empty when the cause has been shown already.
    text: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, text: format!("error: {}", Printable(message)) }
    }

    pub fn refused(message: impl Display) -> Self {
        Self::new(Status::Refused, message)
    }

    pub fn usage(message: impl Display) -> Self {
        Self::new(Status::Usage, message)
    }

    pub fn already_shown(status: Status) -> Self {
        Self { status, text: String::new() }
    }

    /// "cannot `verb` `path`", and the system's reason.
    pub fn file(verb: &str, path: &Path, error: &io::Error) -> Self {
        Self::refused(format!("cannot {verb} `{}`: {}", path.display(), system_words(error)))
    }

    #[must_use]
    pub fn help(self, help: impl Display) -> Self {
        self.line(format!("  help: {help}"))
    }

    /// Adds a line below the message.
    #[must_use]
    pub fn line(self, line: impl Display) -> Self {
        Self { text: format!("{}\n{}", self.text, Printable(line)), ..self }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn show(&self) -> Status {
        if !self.text.is_empty() {
            say(&self.text);
        }
        self.status
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Shows a failure, and gives the status to exit with.
pub fn conclude(result: Result<Status, Failure>) -> ExitCode {
    ExitCode::from(result.unwrap_or_else(|failure| failure.show()) as u8)
}

/// Writes to standard output, and says whether anyone still reads it.
pub fn print(bytes: &[u8]) -> Result<bool, Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::refused(format!(
            "cannot write to standard output: {}",
            system_words(&error)
        ))),
    }
}
