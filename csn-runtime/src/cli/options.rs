//! The options of a run.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use crate::language::value::parse_literal;
use crate::plan::bounds::{Bound, COUNT, RANGE};
use crate::{Limits, Threads, Value};

#[derive(Args)]
pub struct RunOptions {
    /// Replace a param or a setting, with no new build
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Assignment>,
    /// Seed random[], scatter and loss
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<i64>,
    #[command(flatten)]
    pub setup: SetupOptions,
    /// Worker threads; `each` is one for every sensor [default: what is fastest]
    #[arg(long, value_name = "N|each", value_parser = parse_threads)]
    pub threads: Option<Threads>,
    /// The form of the records on standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// Write a CSV row for each sensor
    #[arg(long, value_name = "FILE")]
    pub sensors: Option<PathBuf>,
    /// Write a CSV row of the metrics for each sample, and for the end
    #[arg(long, value_name = "FILE")]
    pub metrics: Option<PathBuf>,
    /// Write every step as JSON Lines
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Write the IEEE 802.15.4 frames for Wireshark
    #[arg(long, value_name = "FILE")]
    pub pcap: Option<PathBuf>,
    /// Write a map, plots and the records as one HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Leave out the summary for people
    #[arg(long, short)]
    pub quiet: bool,
}

/// What a run and a sweep have in common.
#[derive(Args)]
pub struct SetupOptions {
    /// The last millisecond that runs, such as 500ms, 2s, 1h or inf
    #[arg(long, value_name = "DURATION", value_parser = parse_end)]
    pub until: Option<Value>,
    /// Start a patch at a sensor, which is given by its name or id
    #[arg(long, value_name = "TIME:SENSOR:FILE")]
    pub inject: Vec<Injection>,
    #[command(flatten)]
    pub limits: LimitOptions,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Jsonl,
    Csv,
}

/// `NAME=VALUE`
#[derive(Clone)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in `side=10`")?;
        Ok(Self { name: name.trim().to_owned(), value: value.to_owned() })
    }
}

/// `TIME:SENSOR:FILE`
#[derive(Clone)]
pub struct Injection {
    pub time: u64,
    pub sensor: String,
    pub file: PathBuf,
}

impl FromStr for Injection {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write TIME:SENSOR:FILE, as in `15ms:sink:fix.csnb`";
        const WHOLE: &str = "a patch's time is a whole number of milliseconds, as in 15ms or 1.5s";
        let (time, rest) = text.split_once(':').ok_or(FORM)?;
        let mut end = rest.find(':').ok_or(FORM)?;
        // A name from a layout file may have colons of its own: `mote[00:1a]`.
        if rest[..end].contains('[') {
            end = rest.find("]:").map_or(end, |bracket| bracket + 1);
        }
        let (sensor, file) = (&rest[..end], &rest[end + 1..]);
        if sensor.is_empty() || file.is_empty() {
            return Err(FORM);
        }
        Ok(Self {
            time: read(&COUNT, time).ok_or(WHOLE)?,
            sensor: sensor.to_owned(),
            file: file.into(),
        })
    }
}

/// As a setting reads it, so `1e6` and `1_000` are whole numbers too.
fn read<T>(bound: &Bound<T>, text: &str) -> Option<T> {
    (bound.read)(&parse_literal(text)?)
}

const TIME: &str = "a time is not negative, and is written like 250us, 500ms, 1.5s, 5min, 1h or 2d";

/// Whether it is a whole number of ticks depends on the network.
fn parse_end(text: &str) -> Result<Value, &'static str> {
    parse_literal(text).filter(|value| (RANGE.read)(value).is_some()).ok_or(TIME)
}

fn parse_threads(text: &str) -> Result<Threads, &'static str> {
    match text.parse() {
        Ok(count @ 1..) => Ok(Threads::Count(count)),
        _ if text == "each" => Ok(Threads::Each),
        _ => Err("give a number from 1 up, or `each`"),
    }
}

/// A flag for each of the runtime's limits.
pub struct LimitOptions(pub Limits);

fn limit_flag(name: &str) -> String {
    format!("max-{name}")
}

fn parse_limit(name: &str, text: &str) -> Result<u64, String> {
    let value = read(&COUNT, text).ok_or("give a whole number")?;
    Limits::default().set(name, value).map(|()| value).map_err(|error| error.to_string())
}

impl Args for LimitOptions {
    fn augment_args(command: Command) -> Command {
        command.args(Limits::NAMES.iter().map(|&(name, help)| {
            let default = Limits::default().get(name).unwrap_or_default();
            Arg::new(limit_flag(name))
                .long(limit_flag(name))
                .value_name("N")
                .value_parser(move |text: &str| parse_limit(name, text))
                .help(format!("The most {help} [default: {default}]"))
                .help_heading("Limits")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LimitOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Self(Limits::default());
        options.update_from_arg_matches(matches)?;
        Ok(options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for name in Limits::names() {
            if let Some(&value) = matches.get_one(&limit_flag(name)) {
                let refuse = |error| clap::Error::raw(clap::error::ErrorKind::InvalidValue, error);
                self.0.set(name, value).map_err(refuse)?;
            }
        }
        Ok(())
    }
}
