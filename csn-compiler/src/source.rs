//! Source files and positions in them.

use csn_runtime::internal::code::FileId;
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};

/// Every source file of one compilation, the main one first.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// Every line ends in `\n`, whatever the file has.
    pub text: String,
    /// The path in the first `import` of this file.
    pub imported_at: Option<Span>,
    line_starts: Vec<usize>,
    /// The offsets of the bytes that start no character, so that a column needs no scan.
    continuations: Vec<usize>,
    /// Likewise the offsets of the characters that take two units of UTF-16.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    surrogate_pairs: Vec<usize>,
}

/// A range of bytes in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

pub const MAIN_FILE: FileId = FileId(0);

impl Sources {
    pub(crate) fn add(&mut self, path: &Path, text: &str) -> FileId {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let offsets_of = |wanted: fn(u8) -> bool| {
            text.bytes().enumerate().filter(move |&(_, byte)| wanted(byte)).map(|(at, _)| at)
        };
        let later_lines = offsets_of(|byte| byte == b'\n').map(|newline| newline + 1);
        let line_starts = [0].into_iter().chain(later_lines).collect();
        let continuations = offsets_of(|byte| byte & 0xC0 == 0x80).collect();
        let surrogate_pairs = offsets_of(|byte| byte >= 0xF0).collect();
        let (path, imported_at) = (path.to_owned(), None);
        self.files.push(Source {
            path,
            text,
            imported_at,
            line_starts,
            continuations,
            surrogate_pairs,
        });
        FileId(self.files.len() as u32 - 1)
    }

    pub(crate) fn note_import(&mut self, file: FileId, import: Option<Span>) {
        self.files[file.index()].imported_at = import;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    /// Where a span starts. Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, span: Span) -> (usize, usize) {
        let source = &self[span.file];
        let line = source.line_of(span.start);
        (line, source.characters_in(source.line(line).start..span.start) + 1)
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.index()]
    }
}

impl Source {
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The path of a file that this one names.
    pub(crate) fn beside(&self, name: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(name)
    }

    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub(crate) fn characters_in(&self, range: Range<usize>) -> usize {
        range.len() - count_within(&self.continuations, &range)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn utf16_units_in(&self, range: Range<usize>) -> usize {
        count_within(&self.surrogate_pairs, &range) + self.characters_in(range)
    }

    /// Where the line that holds the offset stops being blank.
    pub(crate) fn first_word_of_line(&self, offset: usize) -> usize {
        let line = self.line(self.line_of(offset));
        line.end - self.text[line].trim_start().len()
    }

    /// The bytes of a line, without its end.
    pub(crate) fn line(&self, line: usize) -> Range<usize> {
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        self.line_starts[line - 1]..end
    }
}

fn count_within(sorted_offsets: &[usize], range: &Range<usize>) -> usize {
    let count_before = |end| sorted_offsets.partition_point(|&offset| offset < end);
    count_before(range.end) - count_before(range.start)
}

impl Span {
    pub(crate) fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }
}
