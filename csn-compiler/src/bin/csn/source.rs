//! From the file that a command names to its portable code.

use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use csn_compiler::{Compilation, FileLoader, Options, compile_file};
use csn_runtime::cli::{Failure, say};

#[derive(Args)]
pub struct Source {
    /// The CSN source
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Bytes in a source and its imports together
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_source_bytes)]
    max_source_bytes: usize,
    /// How deep steps and expressions may nest, up to 10000
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_nesting)]
    max_nesting: usize,
}

impl Source {
    pub fn compile(&self) -> Result<Compilation, Failure> {
        let mut options = Options::default();
        options.max_source_bytes = self.max_source_bytes;
        options.max_nesting = self.max_nesting;
        let mut loader = FileLoader::default();
        match compile_file(&self.file, &mut loader, &options) {
            Ok(code) => Ok(code),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                Err(Failure::file("read", &self.file, &error).help("raise --max-source-bytes"))
            }
            Err(error) => Err(Failure::file("read", &self.file, &error)),
        }
    }
}

pub fn show_diagnostics(compilation: &Compilation) {
    let is_plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    let text = compilation.render(io::stderr().is_terminal() && !is_plain);
    if let Some(text) = text.strip_suffix('\n') {
        say(text);
    }
}
