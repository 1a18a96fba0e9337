//! GPX: the points of its tracks, its waypoints and the points of its routes are a sheet each.

use super::sheet::Sheet;
use super::writer::{Records, growth_limit, text_cell};
use super::xml::{Item, walk};
use crate::input::table::error::Result;

pub fn read(document: &str) -> Result<Vec<Sheet<'static>>> {
    let [mut tracks, mut waypoints, mut routes] = <[Records; 3]>::default();
    let mut tracks_ended = 0;
    walk(document, &mut |path, item| {
        let (records, inside) = match (path, &item) {
            (["gpx", "trk"], Item::End { .. }) => return tracks_ended += 1,
            (["gpx", "trk", "trkseg", "trkpt", inside @ ..], _) => (&mut tracks, inside),
            (["gpx", "wpt", inside @ ..], _) => (&mut waypoints, inside),
            (["gpx", "rte", "rtept", inside @ ..], _) => (&mut routes, inside),
            _ => return,
        };
        match (inside, item) {
            ([], Item::Start) => records.start_row(),
            ([], Item::Attribute { name: name @ ("lat" | "lon"), value }) => {
                records.set(name, text_cell(value));
            }
            (["ele"], Item::End { text }) => records.set("elevation", text_cell(text)),
            (["time"], Item::End { text }) => records.set("time", text_cell(text)),
            // Only a waypoint is a place with a name of its own.
            (["name"], Item::End { text }) if path[1] == "wpt" => {
                records.set("name", text_cell(text))
            }
            ([], Item::End { .. }) if path[1] == "trk" => {
                records.set("track", tracks_ended.to_string())
            }
            _ => {}
        }
    })?;
    let parts = [("tracks", tracks), ("waypoints", waypoints), ("routes", routes)];
    let sheet = |(name, records): (&str, Records)| {
        Ok(Sheet {
            name: name.to_owned(),
            ..records.finish("GPX", "point", growth_limit(document.len()))?
        })
    };
    parts.into_iter().filter(|(_, records)| !records.is_empty()).map(sheet).collect()
}
