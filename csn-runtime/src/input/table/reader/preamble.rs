//! A count of the rows or the extent of the area, above a table that has no header.

use super::column::{Column, Kind};
use super::shape::Shape;
use super::split::{Cursor, filled};
use crate::input::table::error::{Result, TableError};
use crate::input::table::role::Role;

/// Where the rows start. A line that the rows do not bear out stays, as a damaged row.
pub fn skip<'t>(shape: &Shape<'t>, columns: &[Column], kind: &Kind) -> Result<Cursor<'t>> {
    let is_odd = |line: &Cursor| filled(&line.cells(shape.separator)) != shape.width;
    let lines = shape.body.content_lines().take(3).take_while(is_odd);
    let preamble: Vec<_> =
        lines.map_while(|line| Some((line.line, numbers(line.text())?))).collect();
    let body = shape.body.content_lines().nth(preamble.len());
    let (None, Some(body), false) = (&shape.header, body, preamble.is_empty()) else {
        return Ok(shape.body);
    };
    let rows = Rows::survey(body, shape, columns);
    let has_row_for_each_sensor = !kind.roles.contains(&Role::Time);
    for (line, numbers) in &preamble {
        let is_borne_out = match numbers[..] {
            // It may count the sensors, or the times.
            [count] if !has_row_for_each_sensor => count.fract() == 0.0,
            // A field's row may end early.
            _ if kind.roles.contains(&Role::Value) => false,
            [first, _, ..] if Some(first + 1.0) == rows.first_cell => false,
            _ => numbers
                .iter()
                .any(|&it| it == rows.count || rows.reach.is_some_and(|reach| it >= reach)),
        };
        match numbers[..] {
            _ if is_borne_out => {}
            [count] if count.fract() == 0.0 => {
                let cause =
                    format!("this looks like a count of {count} rows, but {} follow", rows.count);
                return Err(TableError::at(*line, cause).help("mend it, or start it with #"));
            }
            _ => return Ok(shape.body),
        }
    }
    Ok(body)
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    let words = line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok()).collect()
}

struct Rows {
    count: f64,
    first_cell: Option<f64>,
    /// The largest `x` or `y`.
    reach: Option<f64>,
}

impl Rows {
    fn survey(mut body: Cursor, shape: &Shape, columns: &[Column]) -> Self {
        let (mut rows, mut cells) =
            (Self { count: 0.0, first_cell: None, reach: None }, Vec::new());
        while let Ok(Some(_)) = body.next_row(shape.separator, &mut cells) {
            let number = |index: usize| cells.get(index)?.replace(',', ".").parse::<f64>().ok();
            let plane = columns.iter().filter(|column| matches!(column.role, Role::X | Role::Y));
            rows.reach = plane.filter_map(|it| number(it.index)).chain(rows.reach).reduce(f64::max);
            rows.first_cell = if rows.count == 0.0 { number(0) } else { rows.first_cell };
            rows.count += 1.0;
        }
        rows
    }
}
