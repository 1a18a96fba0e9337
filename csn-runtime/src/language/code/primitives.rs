//! Every function, step and name that the language has built in, each described once.
//!
//! The lowering, the checks, the verifier, the editor and the generator of tests read this table.

use super::kinds::{ANY, BOOL, FLOAT, INT, NONE, NUMBER, STRING, Signature, TUPLE};
use super::{Action, Builtin, Query, SensorName};
use std::ops::RangeInclusive;

/// A row of the table. Rows may share a name if they take different numbers of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Apply(Builtin),
    Query(Query),
    Get,
    GetOrDefault,
    Lookup,
    Has,
    Random,
    Put,
    Remove,
    Log,
    Act(Action),
    Sensor(SensorName),
    Pi,
}

#[derive(Debug)]
pub struct PrimitiveInfo {
    pub name: &'static str,
    pub form: Form,
    /// What the manual calls them. A last `...` stands for any number more.
    pub arguments: &'static [&'static str],
    /// The arguments must fit one of these.
    pub signatures: &'static [Signature],
    pub reads: Reads,
    /// No extern may have its name. A program's own name wins over any other primitive.
    pub is_reserved: bool,
    /// One line for people.
    pub manual: &'static str,
}

/// How a primitive is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `name[arguments]`, which gives a value.
    Function,
    /// `name[arguments]`, which gives none.
    Step,
    /// A value that is a name alone.
    Name,
    /// A step that is a word alone.
    Word,
}

/// What a primitive's value depends on, beside its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    Nothing,
    /// The sensor's id, position or range.
    Identity,
    Battery,
    Heap,
    Methods,
    Timers,
    Clock,
    /// The message that started the thread.
    Message,
    /// The sensor's random stream.
    Chance,
}

macro_rules! primitives {
    ($($variant:ident $(($inner:path))? => $info:expr,)*) => {
        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$variant $(($inner))?,)*];

            pub fn info(self) -> &'static PrimitiveInfo {
                match self {
                    $(Self::$variant $(($inner))? => const { &$info },)*
                }
            }
        }
    };
}

const TO_INT: &[Signature] = &[(&[NUMBER], INT)];
const TO_FLOAT: &[Signature] = &[(&[NUMBER], FLOAT)];
const TWO_TO_FLOAT: &[Signature] = &[(&[NUMBER, NUMBER], FLOAT)];
const TO_TUPLE: &[Signature] = &[(&[TUPLE], TUPLE)];
const TO_ITEM: &[Signature] = &[(&[TUPLE], ANY)];
const EITHER_NUMBER: &[Signature] = &[
    (&[INT, NUMBER], INT),
    (&[NUMBER, INT], INT),
    (&[FLOAT, NUMBER], FLOAT),
    (&[NUMBER, FLOAT], FLOAT),
];
const TAKES_ANYTHING: &[Signature] = &[(&[], NONE)];
const TAKES_NUMBER: &[Signature] = &[(&[NUMBER], NONE)];

primitives! {
    Apply(Builtin::Hash) => function("hash", &["v", "..."], &[(&[], INT)],
        "An int that is not negative, the same on every platform and release.").reserved(),
    Apply(Builtin::Mac) => function("mac", &["key", "v", "..."], &[(&[], STRING)],
        "A keyed cryptographic digest, as a string of 64 hex digits.").reserved(),
    Apply(Builtin::Abs) => function("abs", &["x"], &[(&[INT], INT), (&[FLOAT], FLOAT)],
        "The number without its sign.").reserved(),
    Apply(Builtin::Min) => function("min", &["x", "y"], EITHER_NUMBER,
        "The lesser of two numbers, or the first on a tie.").reserved(),
    Apply(Builtin::Max) => function("max", &["x", "y"], EITHER_NUMBER,
        "The greater of two numbers, or the first on a tie.").reserved(),
    Apply(Builtin::Floor) => function("floor", &["x"], TO_INT,
        "The greatest int that is not above `x`.").reserved(),
    Apply(Builtin::Ceil) => function("ceil", &["x"], TO_INT,
        "The least int that is not below `x`.").reserved(),
    Apply(Builtin::Round) => function("round", &["x"], TO_INT,
        "The nearest int. Halves go away from zero.").reserved(),
    Apply(Builtin::Sqrt) => function("sqrt", &["x"], TO_FLOAT, "The square root.").reserved(),
    Apply(Builtin::Exp) => function("exp", &["x"], TO_FLOAT, "e to the power `x`.").reserved(),
    Apply(Builtin::Ln) => function("ln", &["x"], TO_FLOAT, "The natural logarithm.").reserved(),
    Apply(Builtin::Log10) => function("log10", &["x"], TO_FLOAT, "The logarithm to base 10."),
    Apply(Builtin::Sin) => function("sin", &["x"], TO_FLOAT, "The sine of `x` radians.").reserved(),
    Apply(Builtin::Cos) => function("cos", &["x"], TO_FLOAT,
        "The cosine of `x` radians.").reserved(),
    Apply(Builtin::Tan) => function("tan", &["x"], TO_FLOAT, "The tangent of `x` radians."),
    Apply(Builtin::Atan2) => function("atan2", &["y", "x"], TWO_TO_FLOAT,
        "The angle of the point (x, y) from the x axis, in radians from -pi to pi."),
    Apply(Builtin::Pow) => function("pow", &["base", "exponent"], TWO_TO_FLOAT,
        "The power, as a float.").reserved(),
    Apply(Builtin::Dist) => function("dist", &["p", "q"], &[(&[TUPLE, TUPLE], FLOAT)],
        "The Euclidean distance between two positions.").reserved(),

    Apply(Builtin::Len) => function("len", &["t"], &[(&[TUPLE], INT)],
        "How many items the tuple has.").reserved(),
    Apply(Builtin::Nth) => function("nth", &["t", "i"], &[(&[TUPLE, INT], ANY)],
        "The item at an index, counted from 0.").reserved(),
    Apply(Builtin::Push) => function("push", &["t", "v"], TO_TUPLE,
        "A new tuple with one more item at the end.").reserved(),
    Apply(Builtin::Upto) => function("upto", &["n"], &[(&[NUMBER], TUPLE)],
        "The ints from 0 to `n - 1`. In a loop it builds no tuple."),
    Apply(Builtin::Sum) => function("sum", &["t"], &[(&[TUPLE], NUMBER)],
        "Adds the items from the left, starting from the int 0."),
    Apply(Builtin::Mean) => function("mean", &["t"], &[(&[TUPLE], FLOAT)],
        "The sum of the items over their number. The mean of none is a fault."),
    Apply(Builtin::Least) => function("min", &["t"], TO_ITEM,
        "The first least item. The least of none is a fault."),
    Apply(Builtin::Greatest) => function("max", &["t"], TO_ITEM,
        "The first greatest item. The greatest of none is a fault."),
    Apply(Builtin::Sort) => function("sort", &["t"], TO_TUPLE,
        "The items in the order of `<`. Equal ones keep their order."),
    Apply(Builtin::Reverse) => function("reverse", &["t"], TO_TUPLE, "The items, last first."),
    Apply(Builtin::Concat) => function("concat", &["t", "u"], &[(&[TUPLE, TUPLE], TUPLE)],
        "The items of `t`, then those of `u`."),
    Apply(Builtin::Contains) => function("contains", &["t", "v"], &[(&[TUPLE], BOOL)],
        "Whether an item equals `v`."),
    Apply(Builtin::Slice) => function("slice", &["t", "from", "to"],
        &[(&[TUPLE, NUMBER, NUMBER], TUPLE)],
        "The items from `from` up to `to`, less that one. Both are clamped to the tuple."),

    Get => function("get", &["k"], &[(&[], ANY)],
        "The heap's value for a key. A missing key is a fault.").reading(Reads::Heap).reserved(),
    GetOrDefault => function("get", &["k", "default"], &[(&[], ANY)],
        "The heap's value for a key, or the default.").reading(Reads::Heap).reserved(),
    Lookup => function("lookup", &["k"], &[(&[], BOOL)],
        "Whether the heap has the key.").reading(Reads::Heap).reserved(),
    Query(Query::Keys) => function("keys", &["k"], &[(&[], TUPLE)],
        "The sorted tuple of each `x` for which the heap has the key `(k, x)`.")
        .reading(Reads::Heap),
    Has => function("has", &["label"], &[(&[STRING], BOOL)],
        "Whether the sensor has that method now.").reading(Reads::Methods).reserved(),
    Query(Query::Pending) => function("pending", &["name"], &[(&[], BOOL)],
        "Whether a timer of that name has yet to run.").reading(Reads::Timers),
    Random => function("random", &[], &[(&[], FLOAT)],
        "A float in [0, 1), from the sensor's own stream.").reading(Reads::Chance).reserved(),
    Query(Query::RandomBelow) => function("random", &["n"], TO_INT,
        "An int in [0, n), from the sensor's own stream.").reading(Reads::Chance),
    Query(Query::Normal) => function("normal", &[], &[(&[], FLOAT)],
        "A standard normal number, from the sensor's own stream.").reading(Reads::Chance),

    Put => step("put", &["k", "v"], TAKES_ANYTHING,
        "Stores a value under a key in the sensor's heap.").reserved(),
    Remove => step("remove", &["k"], TAKES_ANYTHING,
        "Takes a key out of the sensor's heap, if it is there.").reserved(),
    Log => step("log", &["..."], TAKES_ANYTHING, "Emits a record named `log`.").reserved(),
    Act(Action::Cancel) => step("cancel", &["name"], TAKES_ANYTHING,
        "Drops the pending timer of that name, if there is one."),
    Act(Action::Spend) => step("spend", &["x"], TAKES_NUMBER, "Costs `x`."),
    Act(Action::Recharge) => step("recharge", &["x"], TAKES_NUMBER,
        "Adds up to `x` to the battery, never above its starting charge."),
    Act(Action::Listen) => step("listen", &["on"], &[(&[BOOL], NONE)],
        "Turns the receiver on or off."),
    Act(Action::Restart) => step("restart", &["delay"], TAKES_NUMBER,
        "The sensor goes down, loses its memory, and starts again after the delay."),
    Act(Action::Off) => PrimitiveInfo { form: Form::Word, ..step("off", &[], TAKES_ANYTHING,
        "The sensor goes off for good, and keeps its charge.") },

    Sensor(SensorName::Position) => name("p", &[(&[], TUPLE)], Reads::Identity,
        "The running sensor's position."),
    Sensor(SensorName::Range) => name("r", A_FLOAT, Reads::Identity, "The running sensor's range."),
    Sensor(SensorName::Id) => name("id", AN_INT, Reads::Identity, "The running sensor's id."),
    Sensor(SensorName::Battery) => name("b", A_FLOAT, Reads::Battery,
        "The charge in the running sensor's battery."),
    Sensor(SensorName::Now) => name("now", AN_INT, Reads::Clock, "The whole milliseconds so far."),
    Sensor(SensorName::Time) => name("time", A_FLOAT, Reads::Clock,
        "The milliseconds so far, with their fraction."),
    Sensor(SensorName::Clock) => name("clock", A_FLOAT, Reads::Clock,
        "The time on the sensor's own clock, which runs fast by its `drift`."),
    Sensor(SensorName::Sender) => name("sender", AN_INT, Reads::Message,
        "The id of the sensor whose message started this thread, or else the sensor's own."),
    Sensor(SensorName::Rssi) => name("rssi", A_FLOAT, Reads::Message,
        "The power in dBm at which this thread's message arrived."),
    Sensor(SensorName::Live) => name("live", &[(&[], BOOL)], Reads::Battery,
        "In an aggregate or a property: whether the sensor is not off."),
    Sensor(SensorName::Spent) => name("spent", A_FLOAT, Reads::Battery,
        "In an aggregate or a property: the energy that the sensor has used."),
    Pi => name("pi", A_FLOAT, Reads::Nothing, "The ratio of a circle's length to its diameter."),
}

const AN_INT: &[Signature] = &[(&[], INT)];
const A_FLOAT: &[Signature] = &[(&[], FLOAT)];

type Text = &'static str;

const fn function(
    name: Text,
    arguments: &'static [Text],
    signatures: &'static [Signature],
    manual: Text,
) -> PrimitiveInfo {
    let (form, reads) = (Form::Function, Reads::Nothing);
    PrimitiveInfo { name, form, arguments, signatures, reads, is_reserved: false, manual }
}

const fn step(
    name: Text,
    arguments: &'static [Text],
    signatures: &'static [Signature],
    manual: Text,
) -> PrimitiveInfo {
    PrimitiveInfo { form: Form::Step, ..function(name, arguments, signatures, manual) }
}

const fn name(
    name: Text,
    signatures: &'static [Signature],
    reads: Reads,
    manual: Text,
) -> PrimitiveInfo {
    PrimitiveInfo { form: Form::Name, reads, ..function(name, &[], signatures, manual) }
}

impl Primitive {
    /// The rows that are written in this form.
    pub fn of_form(form: Form) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |primitive| primitive.info().form == form)
    }

    /// The rows that are written in this form and have this name.
    pub fn named(form: Form, name: &str) -> impl Iterator<Item = Self> {
        Self::of_form(form).filter(move |primitive| primitive.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// How many arguments it takes.
    pub fn arity(self) -> RangeInclusive<usize> {
        match self.info().arguments {
            [needed @ .., "..."] => needed.len()..=usize::MAX,
            all => all.len()..=all.len(),
        }
    }

    /// As the manual writes it: `slice[t, from, to]`.
    pub fn usage(self) -> String {
        let PrimitiveInfo { name, form, arguments, .. } = self.info();
        match form {
            Form::Function | Form::Step => format!("{name}[{}]", arguments.join(", ")),
            Form::Name | Form::Word => (*name).to_owned(),
        }
    }
}

impl PrimitiveInfo {
    const fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }

    const fn reserved(self) -> Self {
        Self { is_reserved: true, ..self }
    }
}
