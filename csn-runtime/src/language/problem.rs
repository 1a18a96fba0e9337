//! What goes wrong while code runs, before it is given a time and a sensor.

pub use crate::language::site::Site;
use crate::language::value::Value;
use serde::{Deserialize, Serialize};

/// One word, so that a result that may hold it stays in registers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Details {
    pub severity: Severity,
    pub message: String,
    pub site: Site,
    /// A division by zero or a statistic of nothing. In a metric it is no fault, but *no value*.
    pub is_undefined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Severity {
    /// Ends its thread.
    Fault,
    /// A fault that stops the run.
    Fatal,
    Limit,
    /// A function of the host failed.
    Host,
    /// The network cannot be set up as it is described.
    Refusal,
}

impl Problem {
    #[cold]
    pub fn new(severity: Severity, message: impl Into<String>, site: Site) -> Self {
        Self(Box::new(Details { severity, message: message.into(), site, is_undefined: false }))
    }

    #[cold]
    #[inline(never)]
    pub fn fault(message: &str, site: Site) -> Self {
        Self::new(Severity::Fault, message, site)
    }

    /// A fault that [is undefined](Details::is_undefined).
    #[cold]
    #[inline(never)]
    pub fn undefined(message: &str, site: Site) -> Self {
        let mut problem = Self::fault(message, site);
        problem.0.is_undefined = true;
        problem
    }

    /// `need` reads like "`sleep` needs a number".
    #[cold]
    #[inline(never)]
    pub fn wrong_kind(need: &str, found: &Value, site: Site) -> Self {
        Self::fault(&format!("{need}, but got {}", found.described()), site)
    }

    /// The same problem, met outside any thread.
    #[cold]
    pub fn fatal(mut self) -> Self {
        self.0.severity = self.severity.max(Severity::Fatal);
        self
    }
}

impl std::ops::Deref for Problem {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}
