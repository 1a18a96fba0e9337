//! Values as JSON.

use std::fmt::Display;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{Value, View};

/// Adds an object and a line end to a buffer.
pub fn write_line(out: &mut Vec<u8>, object: &impl Serialize) {
    serde_json::to_writer(&mut *out, object).expect("a buffer takes any object with named keys");
    out.push(b'\n');
}

/// An array.
pub struct Values<'a>(pub &'a [Value]);

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(One))
    }
}

/// A value of any kind.
pub struct One<'a>(pub &'a Value);

impl Serialize for One<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.view() {
            View::Int(number) => serializer.serialize_i64(number),
            View::Float(number) => Float(number).serialize(serializer),
            View::Bool(truth) => serializer.serialize_bool(truth),
            View::String(text) => serializer.serialize_str(text),
            View::Tuple(items) => crate::stack::deep(|| Values(items).serialize(serializer)),
            View::Module(module) => {
                let mut object = serializer.serialize_map(Some(1))?;
                object.serialize_entry("module", &module.labels())?;
                object.end()
            }
        }
    }
}

/// A number, or the string `inf` or `-inf`, which JSON lacks.
pub struct Float(pub f64);

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => serializer.serialize_str("inf"),
            f64::NEG_INFINITY => serializer.serialize_str("-inf"),
            number => serializer.serialize_f64(number),
        }
    }
}

/// A string, written straight from its `Display`.
pub struct Text<T>(pub T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// A time: an int if it is whole.
pub struct Millis(pub crate::Time);

impl Serialize for Millis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        One(&self.0.to_value()).serialize(serializer)
    }
}
