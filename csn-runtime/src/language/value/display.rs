//! Values written as CSN.

use super::{Module, Value, View};
use std::fmt::{self, Debug, Display, Formatter, Write};

impl Display for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.view() {
            View::Int(int) => Display::fmt(&int, formatter),
            View::Float(float) => Debug::fmt(&float, formatter),
            View::Bool(truth) => Display::fmt(&truth, formatter),
            View::String(string) => Debug::fmt(string, formatter),
            View::Tuple(items) => self.bulk().descend(|| write_tuple(items, formatter)),
            View::Module(module) => Debug::fmt(module, formatter),
        }
    }
}

fn write_tuple(items: &[Value], formatter: &mut Formatter<'_>) -> fmt::Result {
    formatter.write_char('(')?;
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            formatter.write_str(", ")?;
        }
        Display::fmt(item, formatter)?;
    }
    formatter.write_str(if items.len() == 1 { ",)" } else { ")" })
}

impl Debug for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

impl Debug for Module {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{}}}", self.labels().join(", "))
    }
}

impl Value {
    /// The value for a message: itself if it is short, else its kind.
    pub(crate) fn brief(&self) -> String {
        if self.bulk().size <= 60 {
            self.to_string()
        } else {
            format!("{} (a long one)", self.kind())
        }
    }

    /// Its kind and, if it is short, itself.
    pub(crate) fn described(&self) -> String {
        let kind = self.kind();
        if self.bulk().size <= 60 { format!("{kind}, {self}") } else { kind.to_owned() }
    }
}
