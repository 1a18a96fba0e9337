//! Records for people: `3ms sink reading position=(0.0, 10.0) value=20.0`

use std::io::Write;

use crate::cli::format::write_time;
use crate::cli::names::SensorNames;
use crate::cli::terminal::Printable;
use crate::{Record, Value, View};

pub fn write(out: &mut Vec<u8>, record: &Record, fields: &[String], sensors: &impl SensorNames) {
    write_time(out, record.exact_time());
    let _ = write!(out, "ms {} ", Printable(sensors.sensor_name(record.sensor)));
    write_name(out, &record.output);
    for (at, value) in record.values.iter().enumerate() {
        out.push(b' ');
        if let Some(field) = fields.get(at) {
            write_name(out, field);
            out.push(b'=');
        }
        write_value(out, value);
    }
    out.push(b'\n');
}

/// The compiler allows only plain names, but a packed patch may hold any.
fn write_name(out: &mut Vec<u8>, name: &str) {
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        out.extend_from_slice(name.as_bytes());
    } else {
        let _ = write!(out, "{}", Printable(name));
    }
}

/// As the value displays itself, but faster for numbers and positions.
fn write_value(out: &mut Vec<u8>, value: &Value) {
    match value.view() {
        View::Int(int) => out.extend_from_slice(itoa::Buffer::new().format(int).as_bytes()),
        // Outside this range the two ways choose their exponents differently.
        View::Float(float) if float == 0.0 || (1e-4..1e15).contains(&float.abs()) => {
            out.extend_from_slice(zmij::Buffer::new().format_finite(float).as_bytes());
        }
        View::Tuple([first, rest @ ..]) if !rest.is_empty() && value.bulk().depth == 1 => {
            out.push(b'(');
            write_value(out, first);
            for item in rest {
                out.extend_from_slice(b", ");
                write_value(out, item);
            }
            out.push(b')');
        }
        _ => drop(write!(out, "{value}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_way_writes_what_display_does() {
        let floats =
            (-20..20).flat_map(|power| [1.0, -1.0 / 3.0].map(|it| it * 10_f64.powi(power)));
        let others = ["-0.0", "inf", "-7", "(1,)", "(1, 2.5, \"a\")", "((1, 2), _)"];
        for value in floats.map(Value::from).chain(others.map(|text| text.parse().unwrap())) {
            let mut out = Vec::new();
            write_value(&mut out, &value);
            assert_eq!(str::from_utf8(&out).unwrap(), value.to_string());
        }
    }
}
