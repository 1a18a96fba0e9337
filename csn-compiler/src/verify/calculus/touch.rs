//! What a step reads and writes of its sensor.

use csn_runtime::Value;
use csn_runtime::internal::link::Label;

pub enum Touch {
    Read(Reading),
    Write(Part, Change),
    /// The battery runs out.
    RunOut,
    /// `off` or `restart`.
    Halt,
    /// Hears a message of a flood.
    Hear,
    /// The copies of a flood can be told apart: by their sender, or by 1.0 for 1.
    Reword,
    /// An atomic turn inside a join. The branch that ends last runs what follows in its own turn.
    EndBranch,
}

/// What was read, and what was found.
#[derive(Clone)]
pub enum Reading {
    Key(Value, Option<Value>),
    /// `keys[table]`
    Table(Value, usize),
    /// A method, or the membrane.
    Member(Label, bool),
    Timer(Value, bool),
    /// Whether the receiver is on.
    Receiver,
    /// `b` of a battery that is not unlimited, or `spent`.
    Battery(f64),
    /// `random[]`
    Draw(f64),
    /// `random[bound]`, and its value.
    DrawBelow(i64, i64),
}

pub enum Part {
    Key(Value),
    /// Any key that is a pair.
    Table,
    Member(Label),
    /// Any timer with a name.
    Timer,
    Receiver,
}

#[derive(Clone, Copy)]
pub enum Change {
    Add,
    /// Or removes.
    Replace,
    /// Writes what is there already, or removes what is not. With whether the part is there.
    Nothing(bool),
}

impl Reading {
    /// The part that another thread could write, and whether it was there.
    pub fn part(&self) -> Option<(Part, bool)> {
        Some(match self {
            Self::Key(key, value) => (Part::Key(key.clone()), value.is_some()),
            Self::Table(_, count) => (Part::Table, *count > 0),
            Self::Member(label, is_there) => (Part::Member(*label), *is_there),
            Self::Timer(_, is_there) => (Part::Timer, *is_there),
            Self::Receiver => (Part::Receiver, true),
            Self::Battery(_) | Self::Draw(_) | Self::DrawBelow(..) => return None,
        })
    }
}

impl Change {
    pub fn between<T>(old: Option<&T>, new: Option<&T>, is_same: impl Fn(&T, &T) -> bool) -> Self {
        match (old, new) {
            (None, None) => Self::Nothing(false),
            (None, Some(_)) => Self::Add,
            (Some(old), Some(new)) if is_same(old, new) => Self::Nothing(true),
            (Some(_), _) => Self::Replace,
        }
    }
}
