//! Excel workbooks: each visible sheet, with a line for each row.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, Xlsx};
use zip::ZipArchive;

use super::sheet::{Framing, Sheet};
use super::writer::{grows_too_much, growth_limit, number_cell, text_cell};
use crate::input::table::error::{Result, TableError};

pub fn read_xlsx(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    refuse_bomb(bytes)?;
    read::<Xlsx<_>>(bytes, |workbook, name, grid| {
        // Cell by cell, since one cell in a far corner would make a range of billions.
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            grid.push(row as usize, column as usize, &cell.get_value().clone().into())?;
        }
        Ok(())
    })
}

pub fn read_xls(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    read::<Xls<_>>(bytes, |workbook, name, grid| {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut cells = range.used_cells();
        cells.try_for_each(|(row, column, value)| {
            grid.push(top as usize + row, left as usize + column, value)
        })
    })
}

/// Hidden sheets come last, so that the first is the one that the user sees first.
fn read<'b, Workbook: Reader<Cursor<&'b [u8]>, Error: Display>>(
    bytes: &'b [u8],
    fill: impl Fn(&mut Workbook, &str, &mut Grid) -> Result<()>,
) -> Result<Vec<Sheet<'static>>> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    listed.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let (mut sheets, limit, mut used) = (Vec::new(), growth_limit(bytes.len()), 0);
    for calamine::Sheet { name, .. } in listed {
        let mut grid = Grid { text: String::new(), next: (0, 0), limit, used };
        let fault = fill(&mut workbook, &name, &mut grid).err();
        used = grid.used;
        let text = if fault.is_some() { String::new() } else { grid.text };
        sheets.push(Sheet {
            name,
            fault,
            ..Sheet::new(Sheet::WORKBOOK, "row", Framing::Grid, text.into())
        });
    }
    Ok(sheets)
}

/// Unpacks every member and keeps nothing, since an archive may lie about their sizes.
fn refuse_bomb(bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let limit = growth_limit(bytes.len());
    let mut room = limit as u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let size = match member.size() {
            declared if declared > room => declared,
            _ => io::copy(&mut member.take(room + 1), &mut io::sink()).map_err(damaged)?,
        };
        room = room.checked_sub(size).ok_or_else(|| grows_too_much(limit))?;
    }
    Ok(())
}

fn damaged(error: impl Display) -> TableError {
    TableError::new(format!("the Excel workbook cannot be read: {error}"))
        .help("save it again with no password, or as CSV")
}

/// Takes cells in the order in which they are read: by row, then by column.
struct Grid {
    text: String,
    /// The row that is being written, and the first column that is still free in it.
    next: (usize, usize),
    /// The bytes that all sheets may take, and have taken.
    limit: usize,
    used: usize,
}

impl Grid {
    fn push(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        let cell = match value {
            Data::Empty => return Ok(()),
            Data::Int(number) => number.to_string(),
            Data::Float(number) => number_cell(*number),
            Data::DateTime(time) => date_cell(time),
            other => text_cell(&other.to_string()),
        };
        if (row, column) < self.next {
            return Err(damaged("its cells are out of order"));
        }
        let line_ends = row - self.next.0;
        let tabs = column - if line_ends == 0 { self.next.1.saturating_sub(1) } else { 0 };
        self.used = self.used.saturating_add(line_ends + tabs + cell.len());
        if self.used > self.limit {
            return Err(grows_too_much(self.limit));
        }
        self.text.extend(["\n".repeat(line_ends), "\t".repeat(tabs), cell]);
        self.next = (row, column + 1);
        Ok(())
    }
}

/// A cell that is shown as a date, a time of day or a duration. It holds a number of days.
fn date_cell(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if !(0.0..3e6).contains(&days) {
        return number_cell(days);
    }
    let milliseconds = (days * 86_400_000.0).round() as u64;
    let clock = |milliseconds: u64| {
        let (seconds, fraction) = (milliseconds / 1000, milliseconds % 1000);
        format!("{:02}:{:02}:{:02}.{fraction:03}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    };
    // A column of times of day goes on from 1 after midnight.
    if time.is_duration() || days < 32.0 {
        return clock(milliseconds);
    }
    let (year, month, day, hour, minute, second, fraction) = time.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{fraction:03}")
}
