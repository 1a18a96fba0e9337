//! All that the server knows of one program: a source and its imports.

use super::files;
use super::index::Index;
use crate::compile::{Options, analyze, with_stack_for};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::load::{FileLoader, Loader};
use crate::source::{MAIN_FILE, Sources, Span};
use crate::syntax::tree::Gaps;
use crate::syntax::{Token, lex};
use csn_runtime::internal::code::FileId;
use csn_runtime::internal::code::kinds::Kinds;
use csn_runtime::internal::text::decode;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

pub struct Analysis {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
    /// The kinds that each expression may have, by where it stands.
    pub kinds: HashMap<Span, Kinds>,
    pub gaps: Gaps,
    /// Those of the main file.
    pub tokens: Vec<(Token, Span)>,
    /// One for each source, and `None` for the built-in one.
    identities: Vec<Option<PathBuf>>,
    /// The identities of the sources and tables that were asked for, found or not.
    dependencies: HashSet<PathBuf>,
}

impl Analysis {
    pub fn of(path: &Path, text: &str, overlay: &Overlay) -> Self {
        let options = Options { checks_tables: true, ..Options::default() };
        with_stack_for(&options, |options| Self::under(options, path, text, overlay))
    }

    fn under(options: &Options, path: &Path, text: &str, overlay: &Overlay) -> Self {
        let mut loader = OverlayLoader { overlay, asked: HashSet::from([files::identity(path)]) };
        let (compilation, insight) = analyze(path, text, &mut loader, options);
        let mut kinds = HashMap::<Span, Kinds>::new();
        for (span, more) in insight.kinds {
            kinds.entry(span).and_modify(|kinds| *kinds = *kinds | more).or_insert(more);
        }
        let sources = compilation.sources;
        let identities = sources.iter().enumerate().map(|(index, source)| {
            (index == 0 || source.imported_at.is_some()).then(|| files::identity(&source.path))
        });
        Self {
            index: Index::of(&insight.tree, &insight.declarations, &sources),
            tokens: lex(MAIN_FILE, &sources[MAIN_FILE].text, &mut Diagnostics::default()),
            identities: identities.collect(),
            dependencies: loader.asked,
            diagnostics: compilation.diagnostics,
            kinds,
            gaps: insight.tree.gaps,
            sources,
        }
    }

    pub fn depends_on(&self, identity: &Path) -> bool {
        self.dependencies.contains(identity)
    }

    pub fn identity(&self, file: FileId) -> Option<&Path> {
        self.identities[file.index()].as_deref()
    }

    /// The main file and its imports.
    pub fn files(&self) -> impl Iterator<Item = FileId> {
        (0..self.identities.len() as u32).map(FileId).filter(|&file| self.identity(file).is_some())
    }

    /// The file's name without its folders.
    pub fn name(&self, file: FileId) -> String {
        self.sources[file].path.file_name().unwrap_or_default().display().to_string()
    }

    /// The `import` of the main file that leads to another file.
    pub fn import_in_main_file(&self, file: FileId) -> Option<Span> {
        let imported_at = |file: FileId| self.sources[file].imported_at;
        std::iter::successors(imported_at(file), |import| imported_at(import.file)).last()
    }
}

/// Texts that stand in for files on the disk, by the files' identities.
pub struct Overlay(pub HashMap<PathBuf, String>);

impl Overlay {
    pub fn text(&self, path: &Path) -> Option<String> {
        let mut loader = OverlayLoader { overlay: self, asked: HashSet::new() };
        let bytes = loader.read(path, Options::default().max_source_bytes).ok()?;
        Some(decode(&bytes).into_owned())
    }
}

struct OverlayLoader<'a> {
    overlay: &'a Overlay,
    asked: HashSet<PathBuf>,
}

impl Loader for OverlayLoader<'_> {
    fn read(&mut self, path: &Path, max_bytes: usize) -> io::Result<Vec<u8>> {
        let identity = self.identity(path);
        let text = self.overlay.0.get(&identity);
        self.asked.insert(identity);
        match text {
            Some(text) => Ok(text.clone().into_bytes()),
            None => FileLoader::default().read(path, max_bytes),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        files::identity(path)
    }
}
