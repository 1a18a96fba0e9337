//! Which value of a record goes in which column. Outputs share the columns whose names they share.

use crate::cli::format::csv::Row;
use crate::language::code::Output;
use crate::{Value, View};

/// What every row starts with.
const FIRST_COLUMNS: [&str; 4] = ["t", "id", "sensor", "output"];

pub struct Columns {
    fields: Vec<Field>,
    /// For each declaration, where each field finds its value in a record.
    sources: Vec<Vec<Source>>,
}

/// A name that outputs give to a value. It has a plain column, one for each axis, or both.
#[derive(Default)]
struct Field {
    name: String,
    is_plain: bool,
    axes: usize,
    /// Some of its tuples are no positions, so the others are likely lists too.
    has_lists: bool,
}

#[derive(Clone, Copy)]
enum Source {
    None,
    Value(usize),
    /// The last column of `log`, which takes all that did not fit as one tuple.
    Rest(usize),
}

impl Columns {
    /// From the values of the first records, each with the index of its declaration.
    pub fn infer<'a>(
        declarations: &[Output],
        sample: impl Iterator<Item = (usize, &'a [Value])> + Clone,
        more_follow: bool,
    ) -> Self {
        let mut fields = Vec::new();
        let mut fields_of = Vec::new();
        for (at, declaration) in declarations.iter().enumerate() {
            let lengths = sample.clone().filter(|seen| seen.0 == at).map(|seen| seen.1.len());
            let most = lengths.chain(more_follow.then_some(1)).max().unwrap_or(0);
            fields_of.push(add_fields(&mut fields, declaration, most));
        }
        for (declaration, values) in sample {
            fields_of[declaration].iter().zip(values).for_each(|(&at, it)| fields[at].admit(it));
        }
        fields.iter_mut().for_each(|field| field.settle(more_follow));
        let sources = declarations.iter().zip(&fields_of);
        let sources =
            sources.map(|(output, own)| sources_of(own, fields.len(), output.fields.is_none()));
        Self { sources: sources.collect(), fields }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names = FIRST_COLUMNS.map(String::from).to_vec();
        for field in &self.fields {
            let axes = ["_x", "_y", "_z"].into_iter().take(field.axes);
            for ending in field.is_plain.then_some("").into_iter().chain(axes) {
                let mut name = format!("{}{ending}", field.name);
                while names.contains(&name) {
                    name.push('_');
                }
                names.push(name);
            }
        }
        names
    }

    pub fn fill(&self, row: &mut Row<'_>, declaration: Option<usize>, values: &[Value]) {
        for (at, field) in self.fields.iter().enumerate() {
            match declaration.map_or(Source::None, |declaration| self.sources[declaration][at]) {
                Source::None => field.fill(row, None),
                Source::Rest(from) if values.len() > from + 1 => {
                    field.fill(row, Some(&Value::tuple(values[from..].iter().cloned())));
                }
                Source::Value(at) | Source::Rest(at) => field.fill(row, values.get(at)),
            }
        }
    }
}

/// The field of each value of an output. One with no names has fields for `most` values.
fn add_fields(fields: &mut Vec<Field>, declaration: &Output, most: usize) -> Vec<usize> {
    let Output { name: output, fields: names } = declaration;
    let numbered = || (1..=most).map(|number| format!("{output}_{number}")).collect();
    let mut own = Vec::new();
    for mut name in names.clone().unwrap_or_else(numbered) {
        if FIRST_COLUMNS.contains(&name.as_str()) {
            name = format!("{output}_{name}");
        }
        let shared = (0..fields.len()).find(|at| fields[*at].name == name && !own.contains(at));
        own.push(shared.unwrap_or_else(|| {
            fields.push(Field { name, ..Field::default() });
            fields.len() - 1
        }));
    }
    own
}

fn sources_of(own_fields: &[usize], field_count: usize, is_open: bool) -> Vec<Source> {
    let mut sources = vec![Source::None; field_count];
    for (at, &field) in own_fields.iter().enumerate() {
        let takes_rest = is_open && at + 1 == own_fields.len();
        sources[field] = if takes_rest { Source::Rest(at) } else { Source::Value(at) };
    }
    sources
}

impl Field {
    fn admit(&mut self, value: &Value) {
        match coordinates(value) {
            Some(coordinates) => self.axes = self.axes.max(coordinates.len()),
            None => {
                self.is_plain = true;
                self.has_lists |= matches!(value.view(), View::Tuple([_, ..]));
            }
        }
    }

    fn settle(&mut self, more_follow: bool) {
        if self.has_lists {
            self.axes = 0;
        } else if !self.is_plain && self.axes == 0 {
            // Nothing has shown what it holds, so it is ready for anything that may still come.
            (self.is_plain, self.axes) = (true, if more_follow { 3 } else { 0 });
        }
    }

    /// A value that fits no column goes whole in the first, so nothing is lost.
    fn fill(&self, row: &mut Row<'_>, value: Option<&Value>) {
        let position = value.and_then(coordinates).filter(|position| position.len() <= self.axes);
        let (before, cells) = match position {
            Some(position) => (usize::from(self.is_plain), position),
            None => (0, value.map_or(&[][..], std::slice::from_ref)),
        };
        (0..before).for_each(|_| row.blank());
        cells.iter().for_each(|cell| row.value(cell));
        (before + cells.len()..usize::from(self.is_plain) + self.axes).for_each(|_| row.blank());
    }
}

/// The parts of a position: two or three numbers.
fn coordinates(value: &Value) -> Option<&[Value]> {
    let is_number = |part: &Value| matches!(part.view(), View::Int(_) | View::Float(_));
    match value.view() {
        View::Tuple(parts @ ([_, _] | [_, _, _])) if parts.iter().all(is_number) => Some(parts),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Records are an index into `outputs` and a tuple of values. `later` come after the sample.
    fn check(outputs: &[&str], sample: &[(usize, &str)], later: &[(usize, &str)], table: &str) {
        let declare = |text: &&str| {
            let mut words = text.split(' ').map(String::from);
            let name = words.next().unwrap();
            Output { fields: (name != "log").then(|| words.collect()), name }
        };
        let declarations: Vec<_> = outputs.iter().map(declare).collect();
        let parse = |&(at, text): &(usize, &str)| match text.parse::<Value>().unwrap().view() {
            View::Tuple(values) => (at, values.to_vec()),
            _ => panic!("{text} is no tuple"),
        };
        let records: Vec<_> = sample.iter().chain(later).map(parse).collect();
        let seen = records[..sample.len()].iter().map(|(at, values)| (*at, &values[..]));
        let columns = Columns::infer(&declarations, seen, !later.is_empty());
        let mut out = Vec::new();
        crate::cli::format::csv::header(&mut out, &columns.names()[FIRST_COLUMNS.len()..]);
        for (at, values) in &records {
            let mut row = Row::new(&mut out);
            columns.fill(&mut row, Some(*at), values);
            row.end();
        }
        assert_eq!(str::from_utf8(&out).unwrap(), table);
    }

    #[test]
    fn outputs_share_columns_by_name() {
        let sample = [(0, "((1.0, 2.0), 5)"), (1, "(7, (3.0, 4.0, 5.0))")];
        let table = "at_x,at_y,at_z,value,lost_id\n1.0,2.0,,5,\n3.0,4.0,5.0,,7\n";
        check(&["reading at value", "lost id at"], &sample, &[], table);
    }

    #[test]
    fn lists_are_not_taken_for_positions() {
        let sample = [(0, "((1, 2),)"), (0, "((1, 2, 3, 4),)")];
        check(&["route path"], &sample, &[], "path\n\"(1, 2)\"\n\"(1, 2, 3, 4)\"\n");
    }

    #[test]
    fn no_two_columns_have_one_name() {
        check(&["o a a_x"], &[(0, "((1, 2), 3)")], &[], "a_x,a_y,a_x_\n1,2,3\n");
    }

    #[test]
    fn values_unlike_the_sample_are_kept() {
        let sample = [(0, "((1, 2),)"), (2, "(true,)")];
        let later = [(0, "(false,)"), (1, "((5, 6),)"), (2, "(7, 8)")];
        let table = "a_x,a_y,b,b_x,b_y,b_z,log_1\n1,2,,,,,\n,,,,,,true\n\
                     false,,,,,,\n,,,5,6,,\n,,,,,,\"(7, 8)\"\n";
        check(&["early a", "rare b", "log"], &sample, &later, table);
    }
}
