//! Each reader on small files, good and bad.

mod fields;
#[cfg(feature = "formats")]
mod formats;
mod hostile;
mod layouts;
mod links;
mod movement;
mod times;

use std::fmt::Debug;

use super::error::Result;
use super::*;

fn input<'a>(bytes: &'a (impl AsRef<[u8]> + ?Sized), columns: &'a str) -> Input<'a> {
    Input { name: "t.csv", bytes: bytes.as_ref(), columns: Some(columns) }
}

/// A sink, then three sensors 10 metres apart that a layout may have given ids.
struct Sensors(Option<[&'static str; 3]>);

const NUMBERED: Sensors = Sensors(None);
const ROOMS: Sensors = Sensors(Some(["gate", "hall", "shed"]));
const FROM_ONE: Sensors = Sensors(Some(["1", "2", "7"]));

impl SensorLookup for Sensors {
    fn count(&self) -> usize {
        4
    }

    fn name(&self, id: usize) -> String {
        match (id, self.key(id)) {
            (0, _) => "sink".to_owned(),
            (_, Some(key)) => format!("node[{key}]"),
            (_, None) => format!("node[{}]", id - 1),
        }
    }

    fn key(&self, id: usize) -> Option<&str> {
        Some(self.0?[id.checked_sub(1)?])
    }

    fn position(&self, id: usize) -> [f64; 3] {
        [id as f64 * 10.0, 0.0, 2.0]
    }
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, expected: &str) {
    let message = result.expect_err(expected).to_string();
    assert!(message.contains(expected), "expected {expected:?} in {message:?}");
}
