//! The kind of each field of each output.

use super::solver::Solution;
use super::values::{ANY, BOOL, FLOAT, INT, NONE, NUMBER, STRING, Shape, TUPLE, Values};
use crate::interface::FieldKind;
use csn_runtime::internal::code::{Code, StepKind};

pub fn field_kinds(code: &Code, solution: &Solution) -> Vec<Vec<FieldKind>> {
    let counts = code.outputs.iter().map(|output| output.fields.as_ref().map_or(0, Vec::len));
    let mut outputs: Vec<_> = counts.map(|count| vec![Values::default(); count]).collect();
    for step in &code.steps {
        if let StepKind::Output(output, arguments) = &step.kind {
            for (field, &argument) in outputs[output.index()].iter_mut().zip(arguments) {
                match solution.of(argument) {
                    // Only a host or a patch reaches this step, with whatever it likes.
                    values if values.possible == NONE => {
                        field.absorb(&Values::possible(ANY, step.place))
                    }
                    values => field.absorb(values),
                };
            }
        }
    }
    outputs.iter().map(|fields| fields.iter().map(kind).collect()).collect()
}

fn kind(values: &Values) -> FieldKind {
    match (values.possible, &values.shapes[..]) {
        (INT, _) => FieldKind::Int,
        (FLOAT | NUMBER, _) => FieldKind::Number,
        (BOOL, _) => FieldKind::Bool,
        (STRING, _) => FieldKind::String,
        (TUPLE, [Shape::Position]) => FieldKind::Position,
        (TUPLE, [Shape::Measure]) => FieldKind::Floats,
        (TUPLE, _) => FieldKind::Tuple,
        _ => FieldKind::Any,
    }
}
