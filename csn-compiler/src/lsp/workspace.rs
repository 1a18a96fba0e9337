//! The open documents, and the analysis of each.

use super::analysis::{Analysis, Overlay};
use super::files;
use super::positions::Encoding;
use crate::source::{MAIN_FILE, Span};
use csn_runtime::internal::code::FileId;
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, Location, Range, TextDocumentPositionParams, Uri,
};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

pub struct Workspace {
    pub encoding: Encoding,
    pub folders: Vec<PathBuf>,
    documents: BTreeMap<String, Document>,
    has_changed: bool,
}

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub version: i32,
    /// As the client has it.
    pub text: String,
    /// `None` only if the compiler has panicked on this text.
    pub analysis: Option<Analysis>,
    /// The text, or a file that it reads, has changed since the analysis.
    is_stale: bool,
}

/// A place in an open document.
pub struct Cursor<'a> {
    pub analysis: &'a Analysis,
    pub offset: usize,
}

impl Workspace {
    pub fn new(encoding: Encoding, folders: Vec<PathBuf>) -> Self {
        Self { encoding, folders, documents: BTreeMap::new(), has_changed: false }
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        let lsp_types::TextDocumentItem { uri, version, text, .. } = params.text_document;
        let path = files::path_of(&uri).unwrap_or_else(|| uri.as_str().into());
        let (key, identity) = (uri.as_str().to_owned(), files::identity(&path));
        self.outdate(&identity);
        let document =
            Document { uri, path, identity, version, text, analysis: None, is_stale: true };
        self.documents.insert(key, document);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let uri = params.text_document.uri;
        let Some(document) = self.documents.get_mut(uri.as_str()) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let offset = |position| self.encoding.offset(&document.text, position);
            let whole = (0, document.text.len());
            let (start, end) = change.range.map_or(whole, |it| (offset(it.start), offset(it.end)));
            document.text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        let identity = document.identity.clone();
        self.outdate(&identity);
    }

    pub fn close(&mut self, params: &DidCloseTextDocumentParams) {
        if let Some(document) = self.documents.remove(params.text_document.uri.as_str()) {
            self.outdate(&document.identity);
        }
    }

    pub fn change_files(&mut self, params: &DidChangeWatchedFilesParams) {
        for path in params.changes.iter().filter_map(|change| files::path_of(&change.uri)) {
            self.outdate(&files::identity(&path));
        }
    }

    /// For clients that do not watch files, a save is the moment to look at the disk again.
    pub fn reread_disk(&mut self) {
        self.has_changed = true;
        self.documents.values_mut().for_each(|document| document.is_stale = true);
    }

    fn outdate(&mut self, identity: &Path) {
        self.has_changed = true;
        for document in self.documents.values_mut() {
            let reads_it = document.analysis.as_ref().is_some_and(|it| it.depends_on(identity));
            document.is_stale |= reads_it || document.identity == identity;
        }
    }

    /// Analyses the documents that need it, and says whether anything has changed.
    pub fn analyze_changes(&mut self) -> bool {
        if !std::mem::take(&mut self.has_changed) {
            return false;
        }
        let overlay = self.overlay();
        for document in self.documents.values_mut() {
            if std::mem::take(&mut document.is_stale) {
                let text = as_source(&document.text, self.encoding);
                let analyze = || Analysis::of(&document.path, &text, &overlay);
                document.analysis = catch_unwind(AssertUnwindSafe(analyze)).ok();
            }
        }
        true
    }

    /// The texts that stand in for files on the disk.
    pub fn overlay(&self) -> Overlay {
        let text = |it: &Document| (it.identity.clone(), as_source(&it.text, self.encoding));
        Overlay(self.documents().map(text).collect())
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(uri.as_str())
    }

    pub fn analysis(&self, uri: &Uri) -> Option<&Analysis> {
        self.document(uri)?.analysis.as_ref()
    }

    pub fn cursor(&self, params: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        let analysis = self.analysis(&params.text_document.uri)?;
        let offset = self.encoding.offset(&analysis.sources[MAIN_FILE].text, params.position);
        Some(Cursor { analysis, offset })
    }

    /// An open file keeps the URI by which the client knows it. Built-in code has none.
    pub fn uri(&self, analysis: &Analysis, file: FileId) -> Option<Uri> {
        let (identity, path) = (analysis.identity(file)?, &analysis.sources[file].path);
        let by_path = self.documents().find(|document| document.path == *path);
        let open = by_path.or_else(|| self.documents().find(|it| it.identity == identity));
        open.map(|document| document.uri.clone()).or_else(|| files::uri_of(path))
    }

    pub fn range(&self, analysis: &Analysis, span: Span) -> Range {
        self.encoding.range(&analysis.sources, span)
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(analysis, span.file)?, self.range(analysis, span)))
    }
}

/// The compiler drops a byte order mark, but a client that sends one counts it. Spaces take as
/// many columns.
fn as_source(text: &str, encoding: Encoding) -> String {
    let rest = text.trim_start_matches('\u{feff}');
    " ".repeat(encoding.length(&text[..text.len() - rest.len()]) as usize) + rest
}
