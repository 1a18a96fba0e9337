//! The report as one HTML page, with each counterexample drawn as a sequence chart.
//!
//! Time runs down a lane for each sensor, and each line of the counterexample is a row, with its words
//! to the right of the lanes. The page has no script.

use super::counterexample::{Counterexample, Flight};
use super::findings::{Check, Report};
use super::wording::shortened;
use csn_runtime::cli::Printable;
use std::fmt::{self, Display, Formatter, Write as _};

const STYLE: &str = include_str!("chart.css");

/// Sizes, in pixels.
const ROW: f64 = 26.0;
const TOP: f64 = 34.0;
const NUMBERS: f64 = 44.0;
const LANE: f64 = 140.0;
const CHARACTER: f64 = 7.9;

/// The most characters of a name or a message that fit between two lanes.
const MOST_IN_LANE: usize = 15;

impl Report {
    /// `sets` has the name and value of each `--set`.
    pub fn to_html(&self, sets: &[(&str, &str)]) -> String {
        fmt::from_fn(|f| self.write_page(f, sets)).to_string()
    }

    fn write_page(&self, f: &mut Formatter<'_>, sets: &[(&str, &str)]) -> fmt::Result {
        let file = self.provenance.as_ref().map_or("csn verify", |it| &it.file);
        let title = Escaped(format!("{file}: {}", self.summary()));
        writeln!(f, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>")?;
        if let Some(cut) = &self.cut {
            writeln!(
                f,
                "<section><h2>cut short: {}</h2><p>Nothing is proved.</p></section>",
                Escaped(cut)
            )?;
        }
        self.shown_checks().try_for_each(|check| self.write_check(f, check))?;
        writeln!(f, "<footer>")?;
        self.closing().iter().try_for_each(|line| writeln!(f, "<p>{}</p>", Escaped(line)))?;
        write!(f, "<p>csn {}", env!("CARGO_PKG_VERSION"))?;
        if let Some(provenance) = &self.provenance {
            write!(f, "; seed {}; digest {}", provenance.seed, provenance.digest)?;
        }
        sets.iter().try_for_each(|(name, value)| {
            write!(f, "; --set {}={}", Escaped(name), Escaped(value))
        })?;
        writeln!(f, "</p>\n</footer>\n</html>")
    }

    fn write_check(&self, f: &mut Formatter<'_>, check: &Check) -> fmt::Result {
        let (word, headline) = (check.verdict.word(), Escaped(self.headline(check)));
        writeln!(f, "<section class=\"{word}\">\n<h2>{headline}</h2>")?;
        self.note(check).map_or(Ok(()), |note| writeln!(f, "<p>{}</p>", Escaped(note)))?;
        if let Some(example) = check.verdict.counterexample() {
            writeln!(f, "<p>{}.</p>", example.title())?;
            if !example.lines.is_empty() {
                writeln!(f, "<div class=\"chart\">{}</div>", Chart::new(example))?;
            }
            if example.messages.iter().any(|flight| flight.heard.is_none()) {
                writeln!(f, "<p class=\"legend\">× lost &emsp; ○ arrived, but not yet heard</p>")?;
            }
            if !example.blamed.is_empty() {
                writeln!(f, "<p>{}:</p>", example.ending(check))?;
            }
            example.blamed.iter().try_for_each(|it| writeln!(f, "<pre>{}</pre>", Escaped(it)))?;
            example.advice().map_or(Ok(()), |advice| writeln!(f, "<p>{advice}</p>"))?;
        }
        writeln!(f, "</section>")
    }
}

struct Chart<'a> {
    example: &'a Counterexample,
    /// The sensors that take part. Sorted.
    lanes: Vec<usize>,
    /// The first line of the cycle, which has a row above it for a caption.
    cycle: Option<usize>,
}

impl<'a> Chart<'a> {
    fn new(example: &'a Counterexample) -> Self {
        let actors = example.lines.iter().map(|line| line.sensor);
        let mut lanes: Vec<_> =
            actors.chain(example.messages.iter().map(|it| it.receiver)).collect();
        lanes.sort_unstable();
        lanes.dedup();
        let cycle = example.lines.iter().position(|line| Some(line.step) == example.cycle);
        Self { example, lanes, cycle }
    }

    fn x(&self, sensor: usize) -> f64 {
        NUMBERS + LANE * (self.lanes.partition_point(|&lane| lane < sensor) as f64 + 0.5)
    }

    fn y(&self, line: usize) -> f64 {
        let caption = usize::from(self.cycle.is_some_and(|first| first <= line));
        TOP + ROW * ((line + caption) as f64 + 0.5)
    }

    fn words_x(&self) -> f64 {
        NUMBERS + LANE * self.lanes.len() as f64
    }

    fn write_row(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        let line = &self.example.lines[index];
        let (x, y, words_x) = (self.x(line.sensor), self.y(index), self.words_x());
        write!(f, r#"<g><rect class="row" y="{}" width="100%" height="{ROW}"/>"#, y - ROW / 2.0)?;
        // The marks of one turn join into a bar.
        let top = if self.example.starts_step(index) {
            write!(f, r#"<text class="faint" x="8" y="{y}">{}</text>"#, line.step + 1)?;
            y - 4.0
        } else {
            y - ROW - 4.0
        };
        let (left, height) = (x - 4.0, y + 4.0 - top);
        write!(
            f,
            r#"<rect class="step" x="{left}" y="{top}" width="8" height="{height}" rx="4"/>"#
        )?;
        write!(f, r#"<text class="what" x="{words_x}" y="{y}">{}"#, Escaped(&line.what))?;
        writeln!(f, r#"<tspan class="faint">{}</tspan></text></g>"#, Escaped(self.aside(index)))
    }

    fn aside(&self, index: usize) -> String {
        let line = &self.example.lines[index];
        let at = line.location.as_ref().map(|at| format!(", line {}", at.line)).unwrap_or_default();
        format!("   {}{at}", line.rule)
    }

    /// A lost message stops short at a cross, and one that is never heard at an open ring.
    fn write_flight(&self, f: &mut Formatter<'_>, flight: &Flight) -> fmt::Result {
        let (from_x, from_y) =
            (self.x(self.example.lines[flight.sent].sensor), self.y(flight.sent));
        let lane = self.x(flight.receiver);
        let direction = (lane - from_x).signum();
        let (kind, gap) = match (flight.is_lost, flight.heard) {
            (true, _) => ("lost", 26.0),
            (false, None) => ("unheard", 12.0),
            (false, Some(_)) => ("heard", 6.0),
        };
        let (x, y) =
            (lane - direction * gap, flight.heard.map_or(from_y + 10.0, |line| self.y(line)));
        let class =
            format!("flight {kind}{}", if flight.call.is_none() { " acknowledgement" } else { "" });
        // A straight line across another lane could run through a step there.
        let sag = if (lane - from_x).abs() > LANE { ROW } else { 0.0 };
        let middle = format!("{} {}", from_x.midpoint(x), from_y.midpoint(y) + sag);
        let head = if kind == "heard" { r#" marker-end="url(#head)""# } else { "" };
        writeln!(f, r#"<path class="{class}" d="M{from_x} {from_y}Q{middle} {x} {y}"{head}/>"#)?;
        match kind {
            "lost" => write!(f, r#"<path class="flight lost" d="M{x} {y}m-4-4l8 8m0-8l-8 8"/>"#),
            "unheard" => {
                write!(f, r#"<circle class="flight" cx="{}" cy="{y}" r="3"/>"#, x + direction * 3.0)
            }
            _ => Ok(()),
        }
    }

    /// One for each send, on the side of its first receiver.
    fn write_label(&self, f: &mut Formatter<'_>, copies: &[Flight]) -> fmt::Result {
        let (first, sender) = (&copies[0], self.x(self.example.lines[copies[0].sent].sensor));
        let (x, anchor) = if self.x(first.receiver) > sender {
            (sender + 12.0, "start")
        } else {
            (sender - 12.0, "end")
        };
        let kind = if copies.iter().all(|copy| copy.is_lost) { " lost" } else { "" };
        let text = Escaped(shortened(first.call.as_deref().unwrap_or("ack"), MOST_IN_LANE));
        let y = self.y(first.sent) - 7.0;
        writeln!(
            f,
            r#"<text class="label{kind}" x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#
        )
    }
}

impl Display for Chart<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Counterexample { lines, messages, names, .. } = self.example;
        let length = |index: usize| {
            Printable(&lines[index].what).to_string().chars().count() + self.aside(index).len()
        };
        let longest = (0..lines.len()).map(length).max().unwrap_or(0).max(30);
        let (width, height) =
            ((self.words_x() + CHARACTER * longest as f64).ceil(), self.y(lines.len()));
        write!(
            f,
            r#"<svg width="{width}" height="{height}" role="img" aria-label="Sequence chart">"#
        )?;
        write!(
            f,
            r#"<marker id="head" refX="6" refY="3" markerWidth="6" markerHeight="6" orient="auto">"#
        )?;
        writeln!(f, r#"<path class="head" d="M0 0L6 3L0 6z"/></marker>"#)?;
        if let Some(first) = self.cycle {
            let (top, x) = (self.y(first) - 1.5 * ROW, self.words_x());
            write!(
                f,
                r#"<rect class="cycle" y="{top}" width="100%" height="{}" rx="6"/>"#,
                height - top
            )?;
            writeln!(
                f,
                r#"<text x="{x}" y="{}">These steps repeat for ever:</text>"#,
                top + ROW / 2.0
            )?;
        }
        for &sensor in &self.lanes {
            let (x, name) = (self.x(sensor), Escaped(shortened(&names[sensor], MOST_IN_LANE)));
            write!(f, r#"<text class="name" x="{x}" y="14">{name}</text>"#)?;
            writeln!(f, r#"<path class="lane" d="M{x} {}V{height}"/>"#, TOP - 6.0)?;
        }
        messages.iter().try_for_each(|flight| self.write_flight(f, flight))?;
        let mut sends = messages.chunk_by(|one, next| one.sent == next.sent);
        sends.try_for_each(|copies| self.write_label(f, copies))?;
        (0..lines.len()).try_for_each(|index| self.write_row(f, index))?;
        write!(f, "</svg>")
    }
}

/// A user's text, which stays text in HTML.
struct Escaped<T>(T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printable(&self.0).to_string().chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            other => f.write_char(other),
        })
    }
}
