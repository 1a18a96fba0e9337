//! Bounds that stop a runaway program before it exhausts the machine.

use crate::error::{Error, did_you_mean};
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::Value;
use crate::memory;
use std::fmt;

/// How large a run may grow. Past a limit it stops with [`Stop::Limit`](crate::Stop::Limit).
///
/// Each limit has the name of its flag in `csn run --help`: `messages` for `--max-messages`.
///
/// ```
/// let mut limits = csn_runtime::Limits::default();
/// limits.set("messages", 50_000_000)?;
/// # Ok::<(), csn_runtime::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Limits([u64; Limits::NAMES.len()]);

macro_rules! limits {
    ($($variant:ident $name:literal $default:tt $help:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Limit { $($variant,)* }

        impl Limits {
            /// The name of each limit, and what it counts.
            pub(crate) const NAMES: &[(&str, &str)] = &[$(($name, $help),)*];
        }

        impl Default for Limits {
            fn default() -> Self {
                Self([$($default,)*])
            }
        }
    };
}

limits! {
    Sensors "sensors" 20_000_000 "sensors in the network",
    Links "links" 250_000_000 "links between sensors",
    Messages "messages" 10_000_000 "broadcasts in flight",
    Arrivals "arrivals" 250_000_000 "messages in flight, counted once for each receiver",
    Threads "threads" 10_000_000 "threads that are asleep or put off",
    Frames "frames" 10_000_000 "frames of calls that have not returned",
    Waiting "waiting" 5_000_000 "calls that wait for a method",
    HeapKeys "heap-keys" 20_000_000 "computed keys in the heaps of all sensors",
    Records "records" 10_000_000 "records, faults or traced steps in one tick",
    ValueSize "value-size" 2_500_000 "parts and bytes of one value",
    ValueDepth "value-depth" 10_000 "levels of nesting in one value",
    Memory "memory" (most_memory()) "MiB of memory in the process",
    OsThreads "os-threads" 10_000 "threads of the operating system",
    Rounds "rounds" 100_000_000 "rounds of loops with no pause",
}

/// Leaves a quarter for what grows between two looks, and for writing the results.
fn most_memory() -> u64 {
    memory::ALLOWED.map_or(Limits::HIGHEST, |mebibytes| mebibytes * 3 / 4)
}

impl Limits {
    /// The engine counts these things in 32 bits.
    const HIGHEST: u64 = 4_000_000_000;

    /// The name of each limit. A later release may add more.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMES.iter().map(|(name, _)| *name)
    }

    /// The value of a limit, if there is one of that name.
    pub fn get(&self, name: &str) -> Option<u64> {
        Self::index(name).map(|index| self.0[index])
    }

    /// Raises or lowers a limit.
    ///
    /// # Errors
    /// If the name is none of [`Limits::names`], or the value is 0 or above 4,000,000,000.
    pub fn set(&mut self, name: &str, value: u64) -> Result<(), Error> {
        let Some(index) = Self::index(name) else {
            let (hint, name) = (did_you_mean(name, Self::names()), name.escape_debug());
            return Err(Error::usage(format!("there is no limit `{name}`{hint}")));
        };
        if !(1..=Self::HIGHEST).contains(&value) {
            let message = format!("the limit `{name}` must be from 1 to {}", Self::HIGHEST);
            return Err(Error::usage(message));
        }
        self.0[index] = value;
        Ok(())
    }

    fn index(name: &str) -> Option<usize> {
        Self::names().position(|known| known == name)
    }

    #[inline]
    pub(crate) fn of(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    #[cold]
    pub(crate) fn passed(&self, limit: Limit, site: Site) -> Problem {
        let ((name, what), most) = (Self::NAMES[limit as usize], self.of(limit));
        let message = format!("more than {most} {what} (raise the limit with --max-{name})");
        Problem::new(Severity::Limit, message, site)
    }

    /// Lets a value that has just been built through, unless it is too large, too deep or one too
    /// many for the memory.
    #[inline]
    pub(crate) fn admit(&self, value: Value, site: Site) -> Result<Value, Problem> {
        let bulk = value.bulk();
        if bulk.size > self.of(Limit::ValueSize) {
            Err(self.passed(Limit::ValueSize, site))
        } else if bulk.depth > self.of(Limit::ValueDepth) {
            Err(self.passed(Limit::ValueDepth, site))
        } else if memory::is_past(self.of(Limit::Memory), value.own_bytes()) {
            Err(self.passed(Limit::Memory, site))
        } else {
            Ok(value)
        }
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(Self::names().zip(self.0)).finish()
    }
}
