//! Takes the lines of a layout, and lines up the columns and comments of neighbouring ones.

use pretty::{Render, RenderAnnotated};
use unicode_width::UnicodeWidthStr;

pub const WIDTH: usize = 100;

/// A point in a layout that takes no room while the lines are broken.
#[derive(Clone, Copy)]
pub enum Mark<'a> {
    Column,
    /// At the end of a line. However long, it never makes the code before it break.
    Comment(&'a str),
}

#[derive(Default)]
pub struct Page {
    lines: Vec<Line>,
    current: Line,
}

#[derive(Default)]
struct Line {
    /// The text of all columns but the last.
    columns: Vec<String>,
    last_column: String,
    comment: Option<String>,
}

impl Page {
    pub fn finish(mut self) -> String {
        self.lines.push(self.current);
        line_up(&mut self.lines);
        // What is left in columns is the code, and the comment after it.
        for line in &mut self.lines {
            let code = line.columns.concat() + line.last_column.trim_end();
            (line.columns, line.last_column) = match line.comment.take() {
                Some(comment) => (vec![code + "  "], comment),
                None => (Vec::new(), code),
            };
        }
        line_up(&mut self.lines);
        let lines = self.lines.iter().map(|line| line.columns.concat() + &line.last_column + "\n");
        let text: String = lines.skip_while(|line| line == "\n").collect();
        if text.is_empty() { text } else { text.trim_end().to_owned() + "\n" }
    }
}

/// Pads the columns of each run of lines that have as many, as far as the run still fits the page.
fn line_up(mut lines: &mut [Line]) {
    while let Some(first) = lines.first() {
        let (mut widths, mut length) = (first.widths(), 1);
        while let Some(wider) = lines.get(length).and_then(|line| line.widen(&widths)) {
            (widths, length) = (wider, length + 1);
        }
        let (run, rest) = lines.split_at_mut(length);
        for line in run {
            for (column, width) in line.columns.iter_mut().zip(&widths) {
                column.push_str(&" ".repeat(width - column.width()));
            }
        }
        lines = rest;
    }
}

impl Line {
    fn widths(&self) -> Vec<usize> {
        self.columns.iter().chain([&self.last_column]).map(|column| column.width()).collect()
    }

    /// The widths of a run's columns once this line has joined it, if it can.
    fn widen(&self, widths: &[usize]) -> Option<Vec<usize>> {
        let own = self.widths();
        let wider: Vec<_> = own.iter().zip(widths).map(|(own, other)| *own.max(other)).collect();
        (own.len() == widths.len() && wider.iter().sum::<usize>() <= WIDTH).then_some(wider)
    }
}

impl Render for Page {
    type Error = ();

    /// The layout writes each of its line ends alone. Those in a string or a comment stay there.
    fn write_str(&mut self, text: &str) -> Result<usize, ()> {
        if text == "\n" {
            self.lines.push(std::mem::take(&mut self.current));
        } else {
            self.current.last_column.push_str(text);
        }
        Ok(text.len())
    }

    fn fail_doc(&self) {}
}

impl<'a> RenderAnnotated<'a, Mark<'_>> for Page {
    fn push_annotation(&mut self, mark: &'a Mark) -> Result<(), ()> {
        let line = &mut self.current;
        match *mark {
            Mark::Column => line.columns.push(std::mem::take(&mut line.last_column)),
            Mark::Comment(text) => line.comment = Some(text.to_owned()),
        }
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), ()> {
        Ok(())
    }
}
