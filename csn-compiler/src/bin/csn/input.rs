//! From the file that a command names to its portable code.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use csn_compiler::internal::{Compilation, FileLoader, Options, Problem, Unit, compile_file};
use csn_runtime::Patch;
use csn_runtime::cli::{Failure, Printable, Status, read_packed, say};
use csn_runtime::internal::{self, code::Program};

// The source file of a command, with the limits on it. clap would show a doc comment.
#[derive(Args)]
pub struct Input {
    /// The CSN source
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The most bytes in a source and its imports together
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_source_bytes)]
    max_source_bytes: usize,
    /// How deep steps and expressions may nest, up to 10000
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_nesting)]
    max_nesting: usize,
    #[arg(skip)]
    checks_tables: bool,
}

/// What a source compiled to, and the files that were read for it.
pub struct Compiled<T> {
    pub result: T,
    pub inputs: Vec<PathBuf>,
}

impl Input {
    /// The file's name, for a message.
    pub fn name(&self) -> impl Display {
        Printable(self.file.display())
    }

    /// Another file under the same limits.
    pub fn other(&self, file: &Path) -> Self {
        Self { file: file.to_owned(), ..*self }
    }

    /// For a command that starts no run, which would look inside the tables itself.
    pub fn with_tables_checked(&self) -> Self {
        Self { checks_tables: true, ..self.other(&self.file) }
    }

    pub fn compile(&self) -> Result<Compiled<Compilation>, Failure> {
        let Self { max_source_bytes, max_nesting, checks_tables, .. } = *self;
        let options = Options { max_source_bytes, max_nesting, checks_tables, is_inline: false };
        let mut loader = FileLoader::default();
        match compile_file(&self.file, &mut loader, &options) {
            Ok(result) if result.unit.is_none() && self.is_packed() => {
                Err(self.refuse_patch("is a packed patch, not a source"))
            }
            Ok(result) => Ok(Compiled { result, inputs: loader.files_read }),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                Err(Failure::file("read", &self.file, &error).help("raise --max-source-bytes"))
            }
            Err(error) => Err(Failure::file("read", &self.file, &error)),
        }
    }

    /// A network, or modules alone.
    pub fn program(&self) -> Result<Compiled<Program>, Failure> {
        let Compiled { result: unit, inputs } = self.unit()?;
        match unit {
            Unit::Program(result) => Ok(Compiled { result, inputs }),
            Unit::Patch(_) => {
                Err(self.refuse_patch("is a patch, which runs only in another network"))
            }
        }
    }

    pub fn network(&self) -> Result<Compiled<Program>, Failure> {
        let program = self.program()?;
        if program.result.network.is_none() {
            return Err(self.refuse("has no `network { ... }`"));
        }
        Ok(program)
    }

    /// A network that needs nothing but the runtime.
    pub fn runnable(&self) -> Result<Compiled<Program>, Failure> {
        let program = self.network()?;
        if let Some(function) = program.result.code.externs.first() {
            let why = format!("needs a Rust host, to implement the extern `{}`", function.name);
            Err(self
                .refuse(&why)
                .help("embed it in a Rust program with `csn_macros::include_csn!`"))
        } else {
            Ok(program)
        }
    }

    pub fn patch(&self) -> Result<Compiled<Patch>, Failure> {
        let Compiled { result: unit, inputs } = self.unit()?;
        match unit {
            Unit::Patch(patch) => Ok(Compiled { result: internal::patch(patch)?, inputs }),
            Unit::Program(_) => Err(self.refuse("has no `patch { ... }`")),
        }
    }

    fn unit(&self) -> Result<Compiled<Unit>, Failure> {
        let Compiled { result: compilation, inputs } = self.compile()?;
        show_diagnostics(&compilation);
        let result = compilation.unit.ok_or_else(|| Failure::already_shown(Status::Refused))?;
        Ok(Compiled { result, inputs })
    }

    fn is_packed(&self) -> bool {
        read_packed(&self.file).is_ok_and(|bytes| internal::is_packed(&bytes))
    }

    fn refuse_patch(&self, why: &str) -> Failure {
        let file = self.file.display();
        self.refuse(why)
            .help(format!("start it with `csn run NETWORK --inject TIME:SENSOR:{file}`"))
    }

    fn refuse(&self, why: &str) -> Failure {
        Failure::refused(format!("`{}` {why}", self.file.display()))
    }
}

pub fn show_diagnostics(compilation: &Compilation) {
    let is_plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    let text = compilation.render(io::stderr().is_terminal() && !is_plain);
    if let Some(text) = text.strip_suffix('\n') {
        say(text);
    }
    for (problem, flag) in [
        (Problem::NestingTooDeep, "--max-nesting"),
        (Problem::SourceTooLarge, "--max-source-bytes"),
    ] {
        if compilation.diagnostics.iter().any(|diagnostic| diagnostic.problem == problem) {
            say(format!("note: {flag} raises the limit"));
        }
    }
}
