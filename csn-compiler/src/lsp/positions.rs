//! Between the protocol's lines and columns, and offsets in text.

use crate::source::{Source, Sources, Span};
use lsp_types::{Position, PositionEncodingKind, Range};

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first of the client's encodings that is known, or else the protocol's default.
    pub fn choose(offered: &[PositionEncodingKind]) -> Self {
        let known =
            |kind| [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|it| it.kind() == kind);
        offered.iter().cloned().find_map(known).unwrap_or(Self::Utf16)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    pub fn length(self, text: &str) -> u32 {
        let length = match self {
            Self::Utf8 => text.len(),
            Self::Utf16 => text.encode_utf16().count(),
            Self::Utf32 => text.chars().count(),
        };
        length as u32
    }

    /// A position past the end of its line or of the text counts as that end, and one inside a
    /// character as its start.
    pub fn offset(self, text: &str, position: Position) -> usize {
        let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
        let (mut offset, mut column) = (start, 0);
        for character in text[start..].chars().take_while(|it| !matches!(it, '\r' | '\n')) {
            column += self.length(character.encode_utf8(&mut [0; 4]));
            if column > position.character {
                break;
            }
            offset += character.len_utf8();
        }
        offset
    }

    /// The position just after all of `text`.
    pub fn end(self, text: &str) -> Position {
        let (line, start) = line_starts(text).enumerate().last().unwrap_or_default();
        Position::new(line as u32, self.length(&text[start..]))
    }

    pub fn range(self, sources: &Sources, span: Span) -> Range {
        let source = &sources[span.file];
        Range::new(self.position(source, span.start), self.position(source, span.end))
    }

    fn position(self, source: &Source, offset: usize) -> Position {
        let line = source.line_of(offset);
        let before = source.line(line).start..offset;
        let column = match self {
            Self::Utf8 => before.len(),
            Self::Utf16 => source.utf16_units_in(before),
            Self::Utf32 => source.characters_in(before),
        };
        Position::new(line as u32 - 1, column as u32)
    }
}

/// A line ends in `\n`, `\r\n` or `\r`.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|(at, _)| at + 1))
}
