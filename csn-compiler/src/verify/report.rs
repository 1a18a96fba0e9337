//! What a search found, and how it is told to people.

use super::calculus::World;
use super::counterexample::{Cause, Counterexample, Line, shortened};
use super::search::Claim;
use crate::syntax::first_entry;
use csn_runtime::Location;
use csn_runtime::cli::{Printable, Status, counted};
use csn_runtime::internal::code::{Modality, Place};
use std::fmt::{self, Display, Formatter};

/// The most characters that are quoted of a property, and that are read for it with its comments.
const MOST_QUOTED: usize = 100;
const MOST_READ: usize = 4000;

#[derive(Debug)]
pub struct Report {
    pub verdict: Verdict,
    pub explored: Explored,
    pub(super) properties: Vec<Stated>,
    pub(super) is_reliable: bool,
    /// `None` if the network has no events.
    pub(super) event_bound: Option<u32>,
}

/// A property as the source states it.
#[derive(Debug)]
pub(super) struct Stated {
    modality: Modality,
    text: String,
    location: Location,
}

#[derive(Debug)]
pub enum Verdict {
    /// Every state was seen. All properties hold but the `possibly` ones with these indices.
    Complete {
        unmet: Vec<usize>,
        has_endless_runs: bool,
    },
    /// A state has a fault, or breaks an `always` or a `finally`.
    Breached(Box<Counterexample>),
    CutShort(Cut),
}

/// Why a search was cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cut {
    States,
    Memory,
    Interrupted,
    /// The program outgrew a limit, which this names.
    Limit(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Explored {
    pub states: u64,
    pub steps: u64,
    /// The states with no step left.
    pub ends: u64,
    /// The most steps that it takes to reach a state.
    pub depth: u64,
    /// Whether orders of independent steps were left out.
    pub is_reduced: bool,
}

impl Stated {
    pub(super) fn new(claim: &Claim, world: &World) -> Option<Self> {
        let Place { file, line, column, .. } = world.code()[claim.place];
        let lines = world.code()[file].text.split_inclusive('\n').skip(line as usize - 1);
        let onward = lines.flat_map(str::chars).skip(column as usize - 1).take(MOST_READ);
        let text = shortened(&first_entry(&onward.collect::<String>()), MOST_QUOTED);
        let location = world.library.locate(world.site(claim.place))?;
        Some(Self { modality: claim.modality, text, location })
    }
}

impl Report {
    pub(super) fn unstarted(cut: Cut) -> Self {
        let (verdict, explored) = (Verdict::CutShort(cut), Explored::default());
        Self { verdict, explored, properties: Vec::new(), is_reliable: false, event_bound: None }
    }

    pub fn status(&self) -> Status {
        match &self.verdict {
            Verdict::Complete { unmet, .. } if unmet.is_empty() => Status::Success,
            Verdict::Complete { .. } | Verdict::Breached(_) => Status::Refused,
            Verdict::CutShort(Cut::Interrupted) => Status::Interrupted,
            Verdict::CutShort(_) => Status::Faulted,
        }
    }

    fn write_complete(&self, f: &mut Formatter<'_>, unmet: &[usize], endless: bool) -> fmt::Result {
        for (index, Stated { modality, .. }) in self.properties.iter().enumerate() {
            self.write_property(f, if unmet.contains(&index) { "fails" } else { "holds" }, index)?;
            let note = match modality {
                _ if unmet.contains(&index) => "no reachable state makes it true",
                Modality::Finally if self.explored.ends == 0 => {
                    "but only because no run ever ends: there is no last state to check"
                }
                Modality::Finally if endless => {
                    "but some runs never end, and `finally` says nothing of those"
                }
                _ => continue,
            };
            writeln!(f, "  {note}")?;
        }
        let aside =
            if self.properties.is_empty() { " (the network states no property)" } else { "" };
        writeln!(f, "no fault can be reached{aside}")
    }

    fn write_breach(&self, f: &mut Formatter<'_>, example: &Counterexample) -> fmt::Result {
        match &example.cause {
            Cause::Property(index) => self.write_property(f, "fails", *index)?,
            Cause::Fault { sensor, message, location } => {
                let at = location.as_ref().map(|at| format!("  ({at})")).unwrap_or_default();
                writeln!(f, "{}", Printable(format!("fails: a fault at {sensor}: {message}{at}")))?;
            }
        }
        let steps = counted(example.lines.len() as u64, "step");
        match example.lines.len() {
            0 => writeln!(f, "\nIt does so before any step.")?,
            _ if self.explored.is_reduced => writeln!(
                f,
                "\nA counterexample, in {steps} (--no-reduce searches on for a shortest one):"
            )?,
            _ => writeln!(f, "\nA shortest counterexample, in {steps}:")?,
        }
        write_steps(f, &example.lines)?;
        if !example.sensors.is_empty() {
            writeln!(f, "\nAt that point:")?;
        }
        example.sensors.iter().try_for_each(|sensor| writeln!(f, "  {}", Printable(sensor)))?;
        writeln!(f)
    }

    fn write_property(&self, f: &mut Formatter<'_>, verdict: &str, index: usize) -> fmt::Result {
        let Stated { text, location: at, .. } = &self.properties[index];
        writeln!(f, "{}", Printable(format!("{verdict}: {text}  ({}:{})", at.file, at.line)))
    }

    fn write_explored(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Explored { states, steps, ends, depth, is_reduced } = self.explored;
        write!(f, "explored {} and {}", counted(states, "state"), counted(steps, "step"))?;
        if matches!(self.verdict, Verdict::Complete { .. }) {
            write!(f, ", to depth {depth}; {} with no step left", counted(ends, "state"))?;
        }
        let radio = if self.is_reliable { "reliable" } else { "lossy" };
        let orders = if is_reduced { "independent steps in one order" } else { "every order" };
        write!(f, "\n  with {radio} broadcasts, and {orders}")?;
        if let Some(bound) = self.event_bound {
            write!(f, "; each event fires at most {} a sensor", counted(bound.into(), "time"))?;
        }
        writeln!(f)
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.verdict {
            Verdict::Complete { unmet, has_endless_runs } => {
                self.write_complete(f, unmet, *has_endless_runs)?;
            }
            Verdict::Breached(example) => self.write_breach(f, example)?,
            Verdict::CutShort(cut) => {
                writeln!(f, "cut short: {}", Printable(cut))?;
                writeln!(f, "  no failure was found so far, and nothing is proved")?;
            }
        }
        if self.explored.states > 0 { self.write_explored(f) } else { Ok(()) }
    }
}

impl Display for Cut {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::States => "there are too many states (raise the limit with --max-states)",
            Self::Memory => "the states take too much memory (raise the limit with --max-memory)",
            Self::Interrupted => "interrupted",
            Self::Limit(message) => message,
        })
    }
}

/// A step a line, in columns.
fn write_steps(f: &mut Formatter<'_>, lines: &[Line]) -> fmt::Result {
    let cells = |line: &Line| {
        let at = line.location.as_ref().map(Location::to_string).unwrap_or_default();
        [&line.sensor, line.rule, &at].map(|cell| Printable(cell).to_string())
    };
    let rows: Vec<_> = lines.iter().map(cells).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let [a, b, c] = [0, 1, 2].map(|column| width(column).unwrap_or(0));
    let digits = lines.len().to_string().len();
    for (number, ([sensor, rule, at], line)) in (1..).zip(rows.iter().zip(lines)) {
        let what = Printable(&line.what);
        writeln!(f, "  {number:digits$}  {sensor:a$}  {rule:b$}  {at:c$}  {what}")?;
    }
    Ok(())
}
