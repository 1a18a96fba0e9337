//! Parses a source and all that it imports into one tree.

use super::Loader;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::options::Options;
use crate::source::{Sources, Span};
use crate::syntax::parse;
use crate::syntax::tree::{File, Item};
use csn_runtime::internal::text::decode;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{io, vec};

/// The items of the main source, with those of each imported file in place of its first `import`.
pub fn gather(
    path: &Path,
    text: &str,
    loader: &mut dyn Loader,
    options: &Options,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> File {
    let seen = HashSet::from([loader.identity(path)]);
    let (room, whole) = (options.max_source_bytes, File::default());
    let mut importer = Importer { loader, options, sources, diagnostics, seen, room, whole };
    let mut open_files = vec![importer.open(path, text, None)];
    while let Some(items) = open_files.last_mut() {
        match items.next() {
            None => drop(open_files.pop()),
            Some(Item::Import { path, span }) => open_files.extend(importer.import(&path, span)),
            Some(Item::Network(_) | Item::Patch { .. }) if open_files.len() > 1 => {}
            Some(item) => importer.whole.items.push(item),
        }
    }
    importer.whole
}

struct Importer<'a> {
    loader: &'a mut dyn Loader,
    options: &'a Options,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    seen: HashSet<PathBuf>,
    /// How many more bytes of source the limit allows.
    room: usize,
    whole: File,
}

impl Importer<'_> {
    fn import(&mut self, name: &str, span: Span) -> Option<vec::IntoIter<Item>> {
        let path = self.sources[span.file].beside(name);
        if !self.seen.insert(self.loader.identity(&path)) {
            return None;
        }
        match self.loader.read(&path, self.room) {
            Ok(bytes) => return Some(self.open(&path, &decode(&bytes), Some(span))),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => self.too_large(span),
            Err(error) => self.diagnostics.push(super::unreadable(&path, span, &error)),
        }
        self.whole.gaps.is_cut_short = true;
        None
    }

    fn open(&mut self, path: &Path, text: &str, import: Option<Span>) -> vec::IntoIter<Item> {
        let Some(room) = self.room.checked_sub(text.len()) else {
            let file = self.sources.add(path, "");
            self.sources.note_import(file, import);
            self.too_large(Span::new(file, 0..0));
            self.whole.gaps.is_cut_short = true;
            return vec::IntoIter::default();
        };
        self.room = room;
        let file = self.sources.add(path, text);
        self.sources.note_import(file, import);
        let tree =
            parse(file, &self.sources[file].text, self.options.max_nesting, self.diagnostics);
        self.whole.gaps.skipped_names.extend(tree.gaps.skipped_names);
        self.whole.gaps.is_cut_short |= tree.gaps.is_cut_short;
        tree.items.into_iter()
    }

    fn too_large(&mut self, span: Span) {
        let limit = self.options.max_source_bytes;
        let message = format!("the source and its imports pass the limit of {limit} bytes");
        let help = "keep long tables in files of their own, and read them with `csv[...]`";
        self.diagnostics.push(Diagnostic::new(Problem::SourceTooLarge, span, message).help(help));
    }
}
