//! Why the library could not do as it was asked.

use std::fmt::{self, Display, Formatter};

/// Why a network could not be set up or go on. What goes wrong *in* a run is a
/// [`Fault`](crate::Fault).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    location: Option<Box<Location>>,
}

/// Who can mend an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller named something that is not there, or gave a value that does not fit.
    Usage,
    /// The program, a patch or a data file is refused.
    Input,
    /// A function of the host panicked, or returned what no program can hold.
    Host,
}

/// A position in CSN source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given to the compiler.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The line of source.
    pub text: std::sync::Arc<str>,
    /// The innermost method around the position.
    pub method: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), location: None }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn at(self, location: Option<Location>) -> Self {
        Self { location: location.map(Box::new), ..self }
    }

    /// Who can mend it.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the location.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where in the source, if any code is to blame.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(formatter, "{location}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl Display for Location {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// "; did you mean `x`?" for the candidate that is nearest to a wrong name, if any is near.
pub fn did_you_mean<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    candidates
        .into_iter()
        .map(|candidate| (strsim::damerau_levenshtein(wrong, candidate), candidate))
        .filter(|(distance, _)| *distance <= wrong.len().div_ceil(3))
        .min()
        .map_or_else(String::new, |(_, candidate)| format!("; did you mean `{candidate}`?"))
}

pub fn no_method<'a>(label: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    Error::usage(format!(
        "there is no method `{}`{}",
        label.escape_debug(),
        did_you_mean(label, known)
    ))
}

/// The system's words, without the error's number and what follows it.
pub fn system_words(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
