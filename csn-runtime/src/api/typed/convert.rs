//! From values to the Rust types of outputs' fields and externs' parameters.

use crate::error::Error;
use crate::language::geometry::Position;
use crate::language::value::{Module, Value};
use crate::outcome::Record;

/// One field of an output, which has `count` of them.
pub fn field<'a, T: FromValue<'a>>(
    record: &'a Record,
    (index, count): (usize, usize),
    name: &str,
) -> Result<T, Error> {
    let (Record { sensor, output, values, .. }, time) = (record, record.exact_time());
    let misfit =
        |what| Error::input(format!("`{output}` from sensor {sensor} at {time} ms {what}"));
    if values.len() != count {
        return Err(misfit(format!("has {} values, not {count}", values.len())));
    }
    let value = &values[index];
    T::from_value(value)
        .ok_or_else(|| misfit(format!("has {} as `{name}`, not {}", value.described(), T::KIND)))
}

/// An argument of an extern.
pub fn argument<'a, T: FromValue<'a>>(value: &'a Value) -> T {
    T::from_value(value).expect("the engine has checked the declared kind")
}

pub trait FromValue<'a>: Sized {
    const KIND: &'static str;

    fn from_value(value: &'a Value) -> Option<Self>;
}

macro_rules! conversions {
    ($($type:ty, $kind:literal: $convert:expr;)*) => {$(
        impl<'a> FromValue<'a> for $type {
            const KIND: &'static str = $kind;

            fn from_value(value: &'a Value) -> Option<Self> {
                let convert: fn(&'a Value) -> Option<Self> = $convert;
                convert(value)
            }
        }
    )*};
}

conversions! {
    i64, "an int": Value::as_int;
    f64, "a number": Value::as_float;
    bool, "a bool": Value::as_bool;
    &'a str, "a string": Value::as_str;
    String, "a string": |value| value.as_str().map(str::to_owned);
    [f64; 3], "a position": |value| Position::from_value(value).map(|position| position.point);
    Vec<f64>, "a tuple of numbers": |value| value.as_tuple()?.iter().map(Value::as_float).collect();
    &'a [Value], "a tuple": Value::as_tuple;
    Vec<Value>, "a tuple": |value| value.as_tuple().map(<[Value]>::to_vec);
    &'a Module, "a module": Value::as_module;
    &'a Value, "a value": Some;
    Value, "a value": |value| Some(value.clone());
}
