//! Writes cells as the lines of a [`Sheet`].

use std::fmt::Write;

use foldhash::HashMap;

use super::sheet::{Framing, Sheet};
use crate::input::table::error::{Result, TableError};

/// The bytes that a file may grow to when it is unpacked, or its empty cells are filled in. Real
/// files stay far below this, and those made to blow up meet it at once.
pub fn growth_limit(file_size: usize) -> usize {
    file_size.saturating_mul(100).clamp(16 << 20, 2 << 30)
}

pub fn grows_too_much(limit: usize) -> TableError {
    TableError::new(format!(
        "the file unpacks to more than {} MiB, the limit for its size",
        limit >> 20
    ))
    .help("save the table as CSV")
}

/// Quotes keep the text from being taken for a comment or cut at a tab.
pub fn text_cell(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "))
}

pub fn number_cell(number: f64) -> String {
    let is_moderate = number == 0.0 || (1e-9..1e21).contains(&number.abs());
    let mut cell = if is_moderate { format!("{number}") } else { format!("{number:e}") };
    // Beside text with decimal commas, `1.234` could be over a thousand.
    if cell.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) && is_moderate {
        cell.push('0');
    }
    cell
}

/// Rows whose cells come with their titles. The columns are in the order in which they first come.
#[derive(Default)]
pub struct Records {
    titles: Vec<String>,
    columns: HashMap<String, usize>,
    rows: Vec<Vec<(usize, String)>>,
    /// Of the titles and the cells.
    size: usize,
}

impl Records {
    pub fn start_row(&mut self) {
        self.rows.push(Vec::new());
    }

    /// Sets a cell of the last row to a [`text_cell`] or a [`number_cell`].
    pub fn set(&mut self, title: &str, cell: String) {
        let column = self.columns.get(title).copied().unwrap_or_else(|| {
            self.size += title.len();
            self.titles.push(title.to_owned());
            *self.columns.entry(title.to_owned()).insert_entry(self.titles.len() - 1).get()
        });
        if let Some(row) = self.rows.last_mut() {
            self.size += cell.len();
            row.push((column, cell));
        }
    }

    #[cfg(feature = "formats")]
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// An error if the sheet would take more than `limit` bytes.
    pub fn check_size(&self, limit: usize) -> Result<()> {
        let size = self.rows.len().saturating_mul(self.titles.len()).saturating_add(self.size);
        if size > limit { Err(grows_too_much(limit)) } else { Ok(()) }
    }

    pub fn finish(
        self,
        format: &'static str,
        noun: &'static str,
        limit: usize,
    ) -> Result<Sheet<'static>> {
        self.check_size(limit)?;
        let titles: Vec<_> = self.titles.iter().map(|title| text_cell(title)).collect();
        let mut text = titles.join("\t") + "\n";
        for row in &self.rows {
            let mut cells = vec![""; titles.len()];
            row.iter().for_each(|(column, cell)| cells[*column] = cell);
            let _ = writeln!(text, "{}", cells.join("\t"));
        }
        Ok(Sheet::new(format, noun, Framing::Records, text.into()))
    }
}
