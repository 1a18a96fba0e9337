//! The report for a terminal.

use super::counterexample::{Counterexample, FaultMet, Line};
use super::findings::{Check, Report, Verdict};
use crate::verify::options::Fairness;
use crate::verify::search::Explored;
use csn_runtime::Location;
use csn_runtime::cli::{Printable, counted};
use csn_runtime::internal::code::Modality;
use std::fmt::{self, Display, Formatter};

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(cut) = &self.cut {
            writeln!(f, "cut short: {}", Printable(cut))?;
            let so_far =
                if self.summary() == "fails" { "" } else { "no failure was found so far, and " };
            writeln!(f, "  {so_far}nothing is proved")?;
        }
        for check in self.shown_checks() {
            writeln!(f, "{}", Printable(self.headline(check)))?;
            self.note(check).map_or(Ok(()), |note| writeln!(f, "  {}", Printable(note)))?;
            check
                .verdict
                .counterexample()
                .map_or(Ok(()), |it| write_counterexample(f, check, it))?;
        }
        self.closing().iter().try_for_each(|line| writeln!(f, "{}", Printable(line)))
    }
}

impl Report {
    /// A search that stops at a failure says no more than that, unless `--all` asks.
    pub(super) fn shown_checks(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| match check.verdict {
            Verdict::Unknown => self.options.checks_all,
            _ => true,
        })
    }

    pub(super) fn headline(&self, check: &Check) -> String {
        let word = check.verdict.word();
        let fault = check.verdict.counterexample().and_then(|example| example.fault.as_ref());
        match (&check.property, fault) {
            (_, Some(fault)) if check.property.is_none() || !self.options.checks_all => {
                format!("{word}: {fault}")
            }
            (Some(it), _) => {
                format!("{word}: {}  ({}:{})", it.text, it.location.file, it.location.line)
            }
            _ if matches!(check.verdict, Verdict::Unknown) => {
                format!("{word}: whether a fault can be reached")
            }
            _ if self.checks.len() == 1 => {
                "no fault can be reached (the network states no property)".to_owned()
            }
            _ => "no fault can be reached".to_owned(),
        }
    }

    /// What a reader should know beside the verdict.
    pub(super) fn note(&self, check: &Check) -> Option<String> {
        Some(match (&check.verdict, check.property.as_ref()?.modality) {
            (Verdict::Vacuous(why), _) => why.clone(),
            (Verdict::Fails(None), _) => "no reachable state makes it true".to_owned(),
            (Verdict::Fails(Some(example)), _) if self.options.checks_all => {
                example.fault.as_ref()?.to_string()
            }
            (Verdict::Holds, Modality::Finally) if self.has_endless_runs => {
                let verb = if self.explored.pile_bound.is_some() { "may never" } else { "never" };
                format!("but some runs {verb} end, and `finally` says nothing of those")
            }
            _ => return None,
        })
    }

    /// The warnings, and what was explored under which assumptions.
    pub(super) fn closing(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.warnings.iter().map(|it| format!("warning: {it}")).collect();
        if !self.never_ran.is_empty() {
            let method =
                |(label, at): &(String, Location)| format!("{label} ({}:{})", at.file, at.line);
            let methods: Vec<_> = self.never_ran.iter().map(method).collect();
            lines.push(format!("never ran: {}", methods.join(", ")));
        }
        let Explored { states, steps, ends, depth, .. } = self.explored;
        if states > 0 {
            let mut line =
                format!("explored {} and {}", counted(states, "state"), counted(steps, "step"));
            if self.is_complete {
                line +=
                    &format!(", to depth {depth}; {} with no step left", counted(ends, "state"));
            }
            lines.extend([line, format!("  with {}", self.assumptions())]);
        }
        lines
    }

    fn assumptions(&self) -> String {
        let options = &self.options;
        let radio = if options.is_reliable { "reliable" } else { "lossy" };
        let turns = if options.is_atomic { ", atomic turns" } else { "" };
        let orders =
            if self.explored.is_reduced { "independent steps in one order" } else { "every order" };
        let mut text = format!("{radio} broadcasts{turns}, and {orders}");
        if let Some(bound) = self.explored.pile_bound {
            text += &format!("; {bound} equal threads stand for any number more");
        }
        if self.has_events {
            text += &format!(
                "; each event fires at most {} a sensor",
                counted(options.events.into(), "time")
            );
        }
        let mut properties = self.checks.iter().filter_map(|check| check.property.as_ref());
        if properties.any(|property| property.modality == Modality::Eventually) {
            text += match options.fairness {
                Fairness::Chance => "; `eventually` means with probability 1",
                Fairness::Weak => "; `eventually` means in every weakly fair run",
            };
        }
        text
    }
}

impl Counterexample {
    pub(super) fn title(&self) -> String {
        let steps = |count: usize| counted(count as u64, "step");
        match (self.cycle, self.transitions.len()) {
            (Some(0), all) => format!("A counterexample that repeats {} for ever", steps(all)),
            (Some(path), all) => {
                format!("A counterexample, in {} and then a cycle of {}", steps(path), all - path)
            }
            (None, 0) => "It does so before any step".to_owned(),
            (None, all) if self.is_shortest => {
                format!("A shortest counterexample, in {}", steps(all))
            }
            (None, all) => {
                format!(
                    "A counterexample, in {} (--no-reduce searches on for a shortest one)",
                    steps(all)
                )
            }
        }
    }

    /// What introduces the sensors that are to blame.
    pub(super) fn ending(&self, check: &Check) -> &'static str {
        match (self.cycle, check.property.as_ref().map(|property| property.modality)) {
            (Some(_), _) => "Each time that the cycle begins",
            (None, Some(Modality::Eventually)) => "At that point, with no step left",
            (None, _) => "At that point",
        }
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        match self.fails_if_atomic {
            Some(true) => None,
            Some(false) => Some(
                "It needs the calculus's fine steps: with --atomic, where handlers run to completion, it cannot happen.",
            ),
            None => Some(
                "It may need the calculus's fine steps: with --atomic, handlers run to completion.",
            ),
        }
    }
}

impl Display for FaultMet {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sensor = self.sensor.as_ref().map(|name| format!(" at {name}")).unwrap_or_default();
        write!(f, "a fault{sensor}: {}", self.message)?;
        self.location.as_ref().map_or(Ok(()), |at| write!(f, "  ({at})"))
    }
}

fn write_counterexample(
    f: &mut Formatter<'_>,
    check: &Check,
    example: &Counterexample,
) -> fmt::Result {
    writeln!(f, "\n{}{}", example.title(), if example.lines.is_empty() { '.' } else { ':' })?;
    write_steps(f, example)?;
    if !example.blamed.is_empty() {
        writeln!(f, "\n{}:", example.ending(check))?;
    }
    example.blamed.iter().try_for_each(|sensor| writeln!(f, "  {}", Printable(sensor)))?;
    example.advice().map_or(Ok(()), |advice| writeln!(f, "\n{advice}"))?;
    writeln!(f)
}

/// A line for each use of a rule, in columns. The lines of one turn share a number.
fn write_steps(f: &mut Formatter<'_>, example: &Counterexample) -> fmt::Result {
    let cells = |(index, line): (usize, &Line)| {
        let at = line.location.as_ref().map(Location::to_string).unwrap_or_default();
        let (number, sensor) = ((line.step + 1).to_string(), &example.names[line.sensor]);
        let [number, sensor] =
            if example.starts_step(index) { [&*number, sensor] } else { [""; 2] };
        [number, sensor, line.rule, &at].map(|cell| Printable(cell).to_string())
    };
    let rows: Vec<_> = example.lines.iter().enumerate().map(cells).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let [a, b, c, d] = [0, 1, 2, 3].map(|column| width(column).unwrap_or(0));
    for ([number, sensor, rule, at], line) in rows.iter().zip(&example.lines) {
        if line.step > 0 && example.cycle == Some(line.step) && !number.is_empty() {
            writeln!(f, "Then for ever:")?;
        }
        writeln!(f, "  {number:>a$}  {sensor:b$}  {rule:c$}  {at:d$}  {}", Printable(&line.what))?;
    }
    Ok(())
}
