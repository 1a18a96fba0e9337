//! Decides which column has which role.

use super::role::{Role, bare_unit, letters_and_digits, split_unit};
use super::shape::{Header, Shape};
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::options::Options;

/// One kind of table: a layout, a field, links or movement.
pub struct Kind {
    pub roles: &'static [Role],
    /// The table must have every role of one of these sets.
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
    /// A measure only by default, which may turn out to hold notes.
    pub is_tentative: bool,
}

impl Kind {
    /// The columns that have a role, left to right unless the user ordered them.
    pub fn columns(&self, shape: &Shape, options: &Options) -> Result<Vec<Column>> {
        let mut columns = match &shape.header {
            _ if !options.in_order.is_empty() => self.in_order(&options.in_order, shape)?,
            Some(header) => self.by_header(header, options)?,
            None => self.by_width(shape, options)?,
        };
        if let Some(header) = &shape.header {
            for column in columns.iter_mut().filter(|column| column.unit.is_none()) {
                column.unit = header.unit(column);
            }
        }
        self.check(&columns, shape, options)?;
        Ok(columns)
    }

    /// Whether a row with these cells could be the header.
    pub fn is_header(&self, titles: &[String], options: &Options) -> bool {
        let is_given = |role: Role| {
            options.by_title.iter().any(|(name, title)| {
                role.recognise(name).is_some() && titles_matching(title, titles).next().is_some()
            })
        };
        let has = |&role: &Role| {
            is_given(role) || titles.iter().any(|title| role.recognise(title).is_some())
        };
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
        Ok(Column { index, role, title: title.to_owned(), unit, is_tentative: false })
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
            if columns.iter().any(|column| column.role == role) {
                continue;
            }
            if role == Role::Value {
                columns.extend(header.other_columns(&is_free));
            } else {
                columns.extend(header.claim(role, &mut is_free)?);
            }
        }
        Ok(columns)
    }

    fn check(&self, columns: &[Column], shape: &Shape, options: &Options) -> Result<()> {
        let count = |role: Role| columns.iter().filter(|column| column.role == role).count();
        if let Some(role) = self.roles.iter().find(|&&role| role != Role::Value && count(role) > 1)
        {
            return Err(TableError::new(format!("two columns are named `{}`", role.name())));
        }
        if self.needs.iter().any(|roles| roles.iter().all(|&role| count(role) > 0)) {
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
            .filter(|&index| is_free[index])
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

    /// The columns that may be measures. One with no title is a data frame's row number.
    fn other_columns(&self, is_free: &[bool]) -> impl Iterator<Item = Column> {
        let is_titled = |title: &str| !title.is_empty() && !title.starts_with("Unnamed: ");
        (0..self.titles.len())
            .filter(move |&index| is_free[index] && is_titled(&self.titles[index]))
            .map(|index| self.column(index, Role::Value, None))
    }

    fn column(&self, index: usize, role: Role, unit: Option<String>) -> Column {
        let title = self.titles[index].clone();
        Column { index, role, title, unit, is_tentative: role == Role::Value }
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
    fn unit(&self, column: &Column) -> Option<String> {
        let title = self.titles.get(column.index)?;
        let last_word = || {
            let word = title.rsplit_once([' ', '_', '/'])?.1.to_lowercase();
            column.role.scale(&word).map(|_| word)
        };
        let below = || bare_unit(self.units.get(column.index)?);
        split_unit(title).1.or_else(last_word).or_else(below)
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
