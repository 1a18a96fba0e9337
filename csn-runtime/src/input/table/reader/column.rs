//! Decides which column has which role.

use super::shape::{Header, Shape};
use crate::input::table::cell::calendar;
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::options::Options;
use crate::input::table::role::{Role, bare_unit, letters_and_digits, split_unit};

/// One kind of table: a layout, a field, links or movement.
pub struct Kind {
    /// What summaries call it.
    pub name: &'static str,
    pub roles: &'static [Role],
    /// The table must have every role of one of these sets. A date serves as a time.
    pub needs: &'static [&'static [Role]],
    /// The columns of a file with no header, one list for each width.
    pub unnamed: &'static [&'static str],
    /// For help: how one might name the columns.
    pub example: &'static str,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub role: Role,
    /// What messages call it.
    pub title: String,
    pub unit: Option<String>,
    /// The user gave it its role. A measure that is one only by default may turn out to hold notes.
    pub is_named: bool,
}

impl Kind {
    /// The columns that have a role, by the user's names, the header or their number. Every other
    /// column under a header comes as a measure, for `infer` to look at.
    pub fn columns(&self, shape: &Shape, options: &Options) -> Result<Vec<Column>> {
        let mut columns = match &shape.header {
            _ if !options.in_order.is_empty() => self.in_order(&options.in_order, shape)?,
            Some(header) => self.by_header(header, options)?,
            None => self.by_width(shape, options)?,
        };
        if options.names_are_implied {
            columns.iter_mut().for_each(|column| column.is_named = false);
        }
        if let Some(header) = &shape.header {
            for column in columns.iter_mut().filter(|column| column.unit.is_none()) {
                column.unit = header.unit(column);
            }
        }
        let count = |role: Role| columns.iter().filter(|column| column.role == role).count();
        if let Some(role) = self.roles.iter().find(|&&role| role != Role::Value && count(role) > 1)
        {
            return Err(TableError::new(format!("two columns are named `{}`", role.name())));
        }
        Ok(columns)
    }

    /// Whether a row with these cells could be the header.
    pub fn is_header(&self, titles: &[String], options: &Options) -> bool {
        let is_given = |role: Role| {
            options.by_title.iter().any(|(name, title)| {
                role.recognise(name).is_some() && titles_matching(title, titles).next().is_some()
            })
        };
        // `Date, 2024-01-31` is a note.
        let has_date = || titles.iter().any(|title| calendar::parse(title).is_some());
        self.is_met(&|role| {
            let is_titled = titles.iter().any(|title| role.recognise(title).is_some());
            is_given(role) || (is_titled && !(Role::OF_TIME.contains(&role) && has_date()))
        })
    }

    fn is_met(&self, has: &dyn Fn(Role) -> bool) -> bool {
        let has_date =
            || has(Role::Date) || (has(Role::Year) && (has(Role::Month) || has(Role::DayOfYear)));
        let has = |&role: &Role| has(role) || (role == Role::Time && has_date());
        self.needs.iter().any(|roles| roles.iter().all(has))
    }

    /// Adds help on naming the columns.
    pub fn ask_for_names(&self, error: TableError) -> TableError {
        error.suggest("name the columns in order, with _ for one to ignore", self.example)
    }

    fn in_order(&self, names: &[impl AsRef<str>], shape: &Shape) -> Result<Vec<Column>> {
        if names.len() > shape.width {
            let cause =
                format!("{} columns are named, but the table has {}", names.len(), shape.width);
            return Err(TableError::at(shape.line(), cause));
        }
        let named = names.iter().map(AsRef::as_ref).enumerate().filter(|(_, name)| *name != "_");
        named.map(|(index, name)| self.named(name, index, shape.header.as_ref())).collect()
    }

    /// The column at `index`, under the name that the user gave it.
    fn named(&self, name: &str, index: usize, header: Option<&Header>) -> Result<Column> {
        let found = self.roles.iter().find_map(|&role| Some((role, role.recognise(name)?.unit)));
        let (role, unit) = found.ok_or_else(|| {
            let names: Vec<_> = self.roles.iter().map(|role| role.name()).collect();
            TableError::new(format!("{} is not a name for a column here", quote(name)))
                .help(format!("the names are {}, and _ for one to ignore", names.join(", ")))
        })?;
        let title = header.and_then(|header| header.titles.get(index)).map_or(name, String::as_str);
        Ok(Column { index, role, title: title.to_owned(), unit, is_named: true })
    }

    fn by_width(&self, shape: &Shape, options: &Options) -> Result<Vec<Column>> {
        let mut lists = self.unnamed.iter().map(|names| names.split(' ').collect::<Vec<_>>());
        match lists.find(|names| names.len() == shape.width) {
            Some(names) if options.by_title.is_empty() => self.in_order(&names, shape),
            _ => {
                let cause = format!("no header says what these {} columns are", shape.width);
                Err(self.ask_for_names(TableError::at(shape.line(), cause)))
            }
        }
    }

    fn by_header(&self, header: &Header, options: &Options) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        let mut is_free = vec![true; header.titles.len()];
        for (name, title) in &options.by_title {
            let index = header.only_column_called(title)?;
            is_free[index] = false;
            if name != "_" {
                columns.push(self.named(name, index, Some(header))?);
            }
        }
        for &role in self.roles {
            let is_taken = columns.iter().any(|column| column.role == role);
            if !is_taken && role != Role::Value && !role.is_part_of_date() {
                columns.extend(header.claim(role, &mut is_free)?);
            }
        }
        let others = (0..header.titles.len()).filter(|&index| is_free[index]);
        columns.extend(others.map(|index| header.column(index, Role::Value, None)));
        Ok(columns)
    }

    /// An error unless the columns are enough for this kind of table.
    pub fn check(&self, columns: &[Column], shape: &Shape, options: &Options) -> Result<()> {
        if self.is_met(&|role| columns.iter().any(|column| column.role == role)) {
            return Ok(());
        }
        let list = |roles: &&[Role]| roles.iter().map(|role| role.name()).collect::<Vec<_>>();
        let needs: Vec<_> = self.needs.iter().map(|roles| quote(&list(roles).join(" "))).collect();
        let has = match &shape.header {
            Some(header) if options.in_order.is_empty() => header.titles.join(", "),
            _ => options.in_order.join(" "),
        };
        let cause =
            format!("the table needs the columns {}, and has {}", needs.join(" or "), quote(&has));
        Err(self.ask_for_names(TableError::at(shape.line(), cause)))
    }
}

impl Header {
    /// The best free column for `role`. Its runners-up are taken too, so as not to become measures.
    fn claim(&self, role: Role, is_free: &mut [bool]) -> Result<Option<Column>> {
        let mut found: Vec<_> = (0..self.titles.len())
            .filter(|&index| is_free[index] && !may_be_temperature(&self.titles[index]))
            .filter_map(|index| Some((index, role.recognise(&self.titles[index])?)))
            .collect();
        found.sort_by_key(|(_, recognised)| recognised.rank);
        if let [(first, best), (second, next), ..] = &found[..]
            && best.rank == next.rank
        {
            let (first, second, name) = (&self.titles[*first], &self.titles[*second], role.name());
            let cause = format!("both {} and {} could be the {name}", quote(first), quote(second));
            return Err(
                TableError::at(self.line, cause).suggest("choose", &format!("{name} = {first}"))
            );
        }
        let claimed = if matches!(role, Role::Id | Role::Time) { found.len() } else { 1 };
        found.iter().take(claimed).for_each(|&(index, _)| is_free[index] = false);
        Ok(found.into_iter().next().map(|(index, best)| self.column(index, role, best.unit)))
    }

    fn column(&self, index: usize, role: Role, unit: Option<String>) -> Column {
        let title = self.titles[index].clone();
        Column { index, role, title, unit, is_named: false }
    }

    fn only_column_called(&self, title: &str) -> Result<usize> {
        let exact = |index: &usize| self.titles[*index] == title;
        let mut found: Vec<usize> = titles_matching(title, &self.titles).collect();
        if found.iter().any(exact) {
            found.retain(exact);
        }
        let [index] = found[..] else {
            let count = if found.is_empty() { "no" } else { "more than one" };
            let titles = quote(&self.titles.join(", "));
            let cause = format!("{count} column of {titles} is called {}", quote(title));
            return Err(TableError::at(self.line, cause));
        };
        Ok(index)
    }

    /// The unit that the file gives a column, in its title or in a row below that.
    pub fn unit(&self, column: &Column) -> Option<String> {
        let title = self.titles.get(column.index)?;
        let last_word = || {
            let word = title.rsplit_once([' ', '_', '/'])?.1.to_lowercase();
            column.role.scale(&word).map(|_| word)
        };
        let below = || bare_unit(self.units.get(column.index)?);
        split_unit(title).1.or_else(last_word).or_else(below)
    }
}

/// `T` is the time only in a table that has no other.
pub fn may_be_temperature(title: &str) -> bool {
    match split_unit(title) {
        (name, Some(unit)) => name == "t" && Role::Time.scale(&unit).is_none(),
        (_, None) => title == "T",
    }
}

/// The titles that are `wanted`, but for letter case, punctuation and a unit.
fn titles_matching(wanted: &str, titles: &[String]) -> impl Iterator<Item = usize> {
    let wanted = letters_and_digits(wanted);
    (0..titles.len()).filter(move |&index| {
        let title = &titles[index];
        letters_and_digits(title) == wanted || letters_and_digits(&split_unit(title).0) == wanted
    })
}
