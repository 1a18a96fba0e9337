//! Finds the files that `csv[...]` names.

use super::Description;
use super::bounds::TEXT;
use crate::error::system_words;
use crate::input::table::{Context, Input, TableError};
use crate::language::code::Csv;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

pub struct Files<'a> {
    description: &'a Description,
    library: &'a Library,
    pub context: Context,
    /// Those that came from the disk.
    pub paths_read: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    pub fn new(description: &'a Description, library: &'a Library, range: Option<f64>) -> Self {
        Self { description, library, context: Context::new(range), paths_read: Vec::new() }
    }

    pub fn read<T>(
        &mut self,
        csv: &Csv,
        read: impl FnOnce(Input<'_>, &mut Context) -> Result<T, TableError>,
    ) -> Outcome<T> {
        let (name, columns) = (path_of(csv, self.library)?, columns_of(csv, self.library)?);
        let site = self.library.main().unit.site(csv.place);
        let bytes = self.load(&name).map_err(|error| {
            let message = format!("cannot read `{name}`: {}", system_words(&error));
            Problem::new(Severity::Refusal, message, site)
        })?;
        let input = Input { name: &name, bytes: &bytes, columns: columns.as_deref() };
        read(input, &mut self.context)
            .map_err(|error| Problem::new(Severity::Refusal, error.to_string(), site))
    }

    /// A file that the source names is built in. One that is named at the start is on the disk:
    /// in the working folder, or else beside the source.
    fn load(&mut self, name: &str) -> std::io::Result<Cow<'a, [u8]>> {
        let program = &self.description.program;
        let built_in = program.data.iter().find(|file| file.name == name);
        let is_set = self.description.params.values().any(|value| value.as_str() == Some(name));
        let source = program.code.files.first().map_or("", |file| &file.name);
        let beside = Path::new(source).with_file_name(name);
        let path = match (Path::new(name), built_in) {
            (path, Some(file)) if !is_set || !path.exists() => {
                return Ok(file.bytes.as_slice().into());
            }
            (path, _) if !path.exists() && beside.exists() => &beside,
            (path, _) => path,
        };
        let bytes = std::fs::read(path)?;
        self.paths_read.push(path.to_owned());
        Ok(bytes.into())
    }
}

pub fn path_of(csv: &Csv, library: &Library) -> Outcome<String> {
    TEXT.constant("the path of a `csv`", csv.path, library)
}

pub fn columns_of(csv: &Csv, library: &Library) -> Outcome<Option<String>> {
    csv.columns.map(|id| TEXT.constant("the columns of a `csv`", id, library)).transpose()
}
