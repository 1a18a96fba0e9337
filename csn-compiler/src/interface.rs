//! What a source offers to a Rust host, and asks of it.

use crate::unit::Unit;
use csn_runtime::internal::code::Extern;

/// It is there even if the source has errors, as far as they allow.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub is_patch: bool,
    pub outputs: Vec<Output>,
    pub externs: Vec<Extern>,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    /// `None` for `log`, which takes any number of values.
    pub fields: Option<Vec<Field>>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub kind: FieldKind,
}

/// What all the values that the program's own text sends to a field have in common.
///
/// It picks the field's Rust type, so to infer another for the same source breaks its users.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Int,
    /// Floats, maybe among ints.
    Number,
    Bool,
    String,
    Position,
    /// A tuple of floats, such as a measure.
    Floats,
    Tuple,
    Any,
}

impl Interface {
    /// `kinds` has a list for each output.
    pub(crate) fn new(unit: &Unit, kinds: Vec<Vec<FieldKind>>) -> Self {
        let outputs = unit.code().outputs.iter().zip(kinds).map(|(output, kinds)| {
            let field = |(name, kind): (&String, FieldKind)| Field { name: name.clone(), kind };
            let fields =
                output.fields.as_ref().map(|names| names.iter().zip(kinds).map(field).collect());
            Output { name: output.name.clone(), fields }
        });
        let (is_patch, externs) = (matches!(unit, Unit::Patch(_)), unit.code().externs.clone());
        Self { is_patch, outputs: outputs.collect(), externs }
    }
}
