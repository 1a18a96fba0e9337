//! The text files of particular tools, which are tables once a few lines are set aside or their
//! columns are named.

use std::borrow::Cow;

use super::sheet::{Framing, Sheet};
use crate::input::table::options::Options;

/// Fills in the names that the tool gives its columns, unless the user has named any.
pub fn open<'t>(text: Cow<'t, str>, options: &mut Options) -> Sheet<'t> {
    let is_named = !options.in_order.is_empty() || !options.by_title.is_empty();
    let mut lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let first = lines.next().unwrap_or_default();
    let (format, text) = if first.starts_with("{\"") && first.ends_with('}') {
        (Sheet::K7, text.replacen(first, "", 1).into())
    } else if is_tossim(first, "gain") || is_tossim(first, "noise") {
        if !is_named {
            options.in_order = ["_", "from", "to", "gain"].map(String::from).into();
        }
        let links = text.lines().map(|line| if is_tossim(line, "noise") { "" } else { line });
        ("TOSSIM", links.collect::<Vec<_>>().join("\n").into())
    } else if first.trim_start_matches('"').starts_with("TOA5") {
        // The titles stand between a line about the logger and two about units and processing.
        let lines =
            text.lines().zip(1..).map(|(line, at)| if [1, 3, 4].contains(&at) { "" } else { line });
        ("Campbell TOA5", lines.collect::<Vec<_>>().join("\n").into())
    } else if first.trim_start_matches('"').starts_with("timestep_time") {
        if !is_named {
            options.by_title = sumo_columns(first);
        }
        ("SUMO floating-car data", text)
    } else {
        (Sheet::TEXT, text)
    };
    options.names_are_implied = !is_named;
    Sheet::new(format, "line", Framing::Unknown, text)
}

/// `gain 0 1 -71.3` or `noise 0 -105.0 4.0`.
fn is_tossim(line: &str, keyword: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next() == Some(keyword) && words.map(|it| it.parse::<f64>().is_ok()).eq([true; 3])
}

fn sumo_columns(header: &str) -> Vec<(String, String)> {
    let titles: Vec<&str> = header.split([';', ',', '\t', '"']).collect();
    let subject = if titles.contains(&"vehicle_id") { "vehicle" } else { "person" };
    let columns = ["id", "x", "y", "z"].map(|name| (name.to_owned(), format!("{subject}_{name}")));
    let present = columns.into_iter().filter(|(_, title)| titles.contains(&title.as_str()));
    present.chain([("time".to_owned(), "timestep_time".to_owned())]).collect()
}
