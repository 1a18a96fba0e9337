//! The declarations of outputs, the network's and its patches', which name the values of records.

use crate::Record;
use crate::language::code::Output;

/// Which declaration a record follows. A patch may declare a name again, with other values.
pub fn declaration_of(record: &Record, declarations: &[Output]) -> Option<usize> {
    declarations.iter().position(|Output { name, fields }| {
        **name == *record.output && fields.as_ref().is_none_or(|it| it.len() == record.values.len())
    })
}

/// The earlier declaration whose names the records of `output` would be shown under, if they differ.
pub fn hidden_by<'a>(output: &Output, declarations: &'a [Output]) -> Option<&'a Output> {
    let count = |output: &Output| output.fields.as_ref().map(Vec::len);
    let first = declarations.iter().find(|it| it.name == output.name && count(it) == count(output));
    first.filter(|first| first.fields != output.fields)
}

/// As it is written in the source: `reading(position, value)`.
pub fn written(Output { name, fields }: &Output) -> String {
    format!("{name}({})", fields.as_deref().unwrap_or_default().join(", "))
}
