//! Says how a table was understood, for `csn check --verbose`.

use super::column::{Column, Kind};
use super::shape::Shape;
use crate::input::table::error::{count, quote};
use crate::input::table::format::{Framing, Sheet};
use crate::input::table::role::Role;

const MOST_COLUMNS: usize = 12;

/// The format, the columns and the number of rows.
pub fn parts(
    kind: &Kind,
    sheet: &Sheet,
    shape: &Shape,
    mut columns: Vec<Column>,
    rows: usize,
) -> [String; 3] {
    let mut format = format!("{} from {}", kind.name, sheet.format);
    if sheet.framing == Framing::Unknown {
        format += &format!(" with {}", shape.separator.name());
    }
    if shape.header.is_none() {
        format += ", no header";
    }
    // Measures stay in the order in which a sensor gets them.
    columns
        .sort_by_key(|column| if column.role == Role::Value { usize::MAX } else { column.index });
    let mut names: Vec<_> = columns.iter().take(MOST_COLUMNS).map(|it| name(it, shape)).collect();
    if columns.len() > MOST_COLUMNS {
        names.push(format!("{} more", columns.len() - MOST_COLUMNS));
    }
    [format, format!("columns {}", names.join(", ")), count(rows, "row")]
}

/// As the second argument of `csv` would say it: `x(cm) = Ost`.
fn name(column: &Column, shape: &Shape) -> String {
    let role = column.role;
    // The unit of a time goes without saying only if its cells are numbers.
    let usual = role.usual_unit().filter(|_| !Role::OF_TIME.contains(&role));
    let known = column.unit.as_deref().filter(|unit| role.scale(unit).is_some());
    let unit = known.or(usual).map(|unit| format!("({unit})")).unwrap_or_default();
    match shape.header.is_some() && !column.title.eq_ignore_ascii_case(role.name()) {
        true => format!("{}{unit} = {}", role.name(), quote(&column.title)),
        false => format!("{}{unit}", role.name()),
    }
}
