//! The way from text to portable code.

use crate::check::check;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::interface::Interface;
use crate::load::{Loader, imports, tables};
use crate::lower::lower;
pub use crate::options::Options;
use crate::source::{Sources, Span};
use crate::syntax::tree::File;
pub use crate::unit::Unit;
use csn_runtime::internal::code::MAX_NESTING;
use csn_runtime::internal::code::kinds::Kinds;
use csn_runtime::internal::text::decode;
use std::collections::HashMap;
use std::io;
use std::path::Path;

/// The phases recurse once a level of nesting, and need less stack than this for it.
const STACK_FOR_A_LEVEL: usize = 16 << 10;
const STACK_BESIDE: usize = 1 << 20;

/// Compiles `text`, the source at `path`. The loader gives the files that it names.
pub fn compile(
    path: impl AsRef<Path>,
    text: &str,
    loader: &mut dyn Loader,
    options: &Options,
) -> Compilation {
    with_stack_for(options, |options| analyze(path.as_ref(), text, loader, options).0)
}

/// Runs phases with the stack that the deepest source needs, and with that depth bounded.
pub(crate) fn with_stack_for<T>(options: &Options, phases: impl FnOnce(&Options) -> T) -> T {
    let options = Options { max_nesting: options.max_nesting.min(MAX_NESTING), ..*options };
    let stack = STACK_BESIDE + options.max_nesting * STACK_FOR_A_LEVEL;
    stacker::maybe_grow(stack, stack, || phases(&options))
}

/// Reads and compiles a file.
///
/// # Errors
/// Only if the loader cannot read that file. All else is a diagnostic.
pub fn compile_file(
    path: impl AsRef<Path>,
    loader: &mut dyn Loader,
    options: &Options,
) -> io::Result<Compilation> {
    let bytes = loader.read(path.as_ref(), options.max_source_bytes)?;
    Ok(compile(path, &decode(&bytes), loader, options))
}

/// Runs the phases. It needs the stack of [`with_stack_for`].
pub(crate) fn analyze(
    path: &Path,
    text: &str,
    loader: &mut dyn Loader,
    options: &Options,
) -> (Compilation, Insight) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let tree = imports::gather(path, text, loader, options, &mut sources, &mut diagnostics);
    let (mut unit, notes) = lower(&tree, &mut sources, &mut diagnostics);
    if let Unit::Program(program) = &mut unit
        && diagnostics.allow_evaluation()
    {
        tables::build_in(program, &notes, loader, &sources, &mut diagnostics);
    }
    let (interface, kinds) = check(&unit, &notes, &sources, options, &mut diagnostics);
    let spans = unit.code().exprs.iter().map(|expr| notes[expr.place]);
    let insight =
        Insight { tree, kinds: spans.zip(kinds).collect(), declarations: notes.declarations };
    let unit = (!diagnostics.has_errors()).then_some(unit);
    (Compilation { unit, diagnostics: diagnostics.finish(), sources, interface }, insight)
}

/// What the phases learn of a source that an editor can show, even if it has errors.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) struct Insight {
    pub tree: File,
    /// For each use of a name that the program declares, where that is.
    pub declarations: HashMap<Span, Span>,
    /// The kinds that each expression may have. One that is lowered twice is here twice.
    pub kinds: Vec<(Span, Kinds)>,
}

#[derive(Debug)]
pub struct Compilation {
    /// `None` if any diagnostic is an error.
    pub unit: Option<Unit>,
    /// In the order of the source: the errors or, if there are none, the warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    pub interface: Interface,
}

impl Compilation {
    /// Every diagnostic for people to read, each followed by an empty line.
    pub fn render(&self, color: bool) -> String {
        self.diagnostics.iter().map(|each| each.render(&self.sources, color) + "\n\n").collect()
    }

    /// A line of JSON a diagnostic.
    pub fn to_json_lines(&self) -> String {
        self.diagnostics.iter().map(|each| each.to_json(&self.sources) + "\n").collect()
    }
}
