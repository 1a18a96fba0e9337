//! The file beside a sweep's table that takes each run as it ends, for `--resume`.
//!
//! It is JSON Lines: a [`Heading`], and then a [`Run`] on each line, in the order in which they
//! ended. Each line is one write, so a killed sweep tears at most its last.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::columns::Cells;
use crate::Limits;
use crate::cli::failure::{Failure, Status};
use crate::cli::format::json;
use crate::cli::provenance::Provenance;

const FORMAT: u32 = 1;

/// All that decides a sweep's rows, but for the data that its runs read from the disk.
#[derive(Serialize, Deserialize)]
pub struct Heading {
    format: u32,
    provenance: Provenance,
    /// A digest of each swept name with its values, however they were written.
    grid: String,
    limits: BTreeMap<String, u64>,
    columns: Vec<String>,
}

/// What is kept of one run.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub index: u64,
    pub cells: Cells,
    pub status: Status,
    /// What stopped it, or else its first fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trouble: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<Data>,
}

/// The files that a run read from the disk.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Data {
    pub paths: Vec<PathBuf>,
    /// Of them and the program.
    pub digest: String,
}

pub struct Journal {
    path: PathBuf,
    file: File,
}

/// What an earlier sweep has left.
pub struct Earlier {
    pub runs: BTreeMap<u64, Run>,
    /// The bytes of the lines that are whole.
    length: usize,
}

impl Heading {
    pub fn new(
        provenance: Provenance,
        grid: String,
        limits: &Limits,
        columns: Vec<String>,
    ) -> Self {
        // The limit on memory follows the machine, and a sweep may go on at another.
        let names = Limits::names().filter(|name| *name != "memory");
        let limits = names.filter_map(|it| Some((it.into(), limits.get(it)?)));
        Self { format: FORMAT, provenance, grid, limits: limits.collect(), columns }
    }

    /// Follows "it was made".
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let (own, others) = (&self.provenance, &other.provenance);
        let differences = [
            (self.format != other.format, "by a later version of csn"),
            (own.digest != others.digest, "from another program, or other data"),
            (self.grid != other.grid, "with other values of `--set`, or other seeds"),
            (own.until != others.until, "with another `--until`"),
            (own.inject != others.inject, "with another `--inject`"),
            (self.limits != other.limits, "with other limits"),
            (self.columns != other.columns, "with other columns"),
        ];
        differences.into_iter().find_map(|(differs, words)| differs.then_some(words))
    }
}

impl Earlier {
    /// `None` if there is neither a table nor a journal. `digest` is that of some data files now.
    pub fn read(
        table: &Path,
        heading: &Heading,
        digest: impl Fn(&[PathBuf]) -> String,
    ) -> Result<Option<Self>, Failure> {
        let refuse = |why: String| {
            Failure::usage(format!("cannot resume `{}`: {why}", table.display()))
                .help("leave out `--resume` to start again, or write to another file")
        };
        let path = journal_of(table);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| Failure::file("read", &path, &error))?,
        };
        let mut lines = bytes.split_inclusive(|it| *it == b'\n').filter(|it| it.ends_with(b"\n"));
        let Some(first) = lines.next() else {
            let why = format!("`{}`, which would say how it was made, is missing", path.display());
            let has_rows = fs::metadata(table).is_ok_and(|it| it.len() > 0);
            return if has_rows { Err(refuse(why)) } else { Ok(None) };
        };
        let theirs = serde_json::from_slice(first).map_err(|_| {
            refuse(format!("`{}` is no journal that this csn knows", path.display()))
        })?;
        if let Some(words) = heading.difference(&theirs) {
            return Err(refuse(format!("it was made {words}")));
        }
        let (mut earlier, mut digests) =
            (Self { runs: BTreeMap::new(), length: first.len() }, BTreeMap::new());
        for line in lines {
            let Ok(run) = serde_json::from_slice::<Run>(line) else { break };
            if let Some(Data { paths, digest: then }) = &run.data
                && digests.entry(paths.clone()).or_insert_with(|| digest(paths)) != then
            {
                let paths: Vec<_> = paths.iter().map(|it| format!("`{}`", it.display())).collect();
                return Err(refuse(format!("{} has changed since", paths.join(" or "))));
            }
            earlier.length += line.len();
            earlier.runs.insert(run.index, run);
        }
        Ok(Some(earlier))
    }
}

impl Journal {
    /// Replaces any journal that the table had.
    pub fn create(table: &Path, heading: &Heading) -> Result<Self, Failure> {
        let path = journal_of(table);
        // With a file of its own, no sweep that still runs can add to it.
        let _ = fs::remove_file(&path);
        let file = OpenOptions::new().append(true).create_new(true).open(&path);
        let file = file.map_err(|error| Failure::file("write", &path, &error))?;
        let mut journal = Self { path, file };
        journal.add(heading).map(|()| journal)
    }

    pub fn reopen(table: &Path, earlier: &Earlier) -> Result<Self, Failure> {
        let path = journal_of(table);
        let open = || {
            OpenOptions::new().write(true).open(&path)?.set_len(earlier.length as u64)?;
            OpenOptions::new().append(true).open(&path)
        };
        let file = open().map_err(|error| Failure::file("write", &path, &error))?;
        Ok(Self { path, file })
    }

    pub fn add(&mut self, entry: &impl Serialize) -> Result<(), Failure> {
        let mut line = Vec::new();
        json::write_line(&mut line, entry);
        self.file.write_all(&line).map_err(|error| Failure::file("write", &self.path, &error))
    }
}

/// `.results.csv.sweep`
fn journal_of(table: &Path) -> PathBuf {
    let parts = [".".as_ref(), table.file_name().unwrap_or_default(), ".sweep".as_ref()];
    table.with_file_name(parts.into_iter().collect::<OsString>())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT_1: &str = r#"{"format":1,"provenance":{"version":"0.1.0","set":{"at":"b.csv"},"until":"5","inject":[{"t":1,"sensor":"a","digest":"0"}],"digest":"1"},"grid":"2","limits":{"sensors":9},"columns":["at","stop"]}
{"index":4,"cells":"quiet","status":"Success"}
{"index":0,"cells":"limit","status":"Faulted","trouble":"t","data":{"paths":["b.csv"],"digest":"3"}}
"#;

    #[test]
    fn format_1_is_read_and_written_as_it_was() {
        let (heading, runs) = FORMAT_1.split_once('\n').unwrap();
        let mut written = Vec::new();
        json::write_line(&mut written, &serde_json::from_str::<Heading>(heading).unwrap());
        for run in runs.lines() {
            json::write_line(&mut written, &serde_json::from_str::<Run>(run).unwrap());
        }
        assert_eq!(str::from_utf8(&written).unwrap(), FORMAT_1);
    }
}
