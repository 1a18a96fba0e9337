//! `csn fmt`: formats files in place, or standard input to standard output.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use csn_compiler::internal::{FileLoader, Loader, Options, format};
use csn_runtime::cli::{Failure, OutputFiles, Status, print};

use crate::input::show_diagnostics;

#[derive(Args)]
pub struct Fmt {
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    check: bool,
    /// CSN sources, or `-` to format standard input to standard output
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The most bytes in a source
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_source_bytes)]
    max_source_bytes: usize,
    /// How deep steps and expressions may nest, up to 10000
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_nesting)]
    max_nesting: usize,
}

/// A file that fails does not keep the others from being formatted.
pub fn format_files(arguments: &Fmt) -> Status {
    let statuses = arguments.files.iter().map(|file| match arguments.format_file(file) {
        Ok(()) => Status::Success,
        Err(failure) => failure.show(),
    });
    statuses.max().unwrap_or(Status::Success)
}

impl Fmt {
    fn format_file(&self, file: &Path) -> Result<(), Failure> {
        let is_piped = file.as_os_str() == "-";
        let path = if is_piped { Path::new("<stdin>") } else { file };
        let text = self.read(path, is_piped)?;
        let formatted = format(path, &text, self.max_nesting).map_err(|refused| {
            show_diagnostics(&refused);
            Failure::already_shown(Status::Refused)
        })?;
        if self.check {
            refuse_if_different(path, &text, &formatted)
        } else if is_piped {
            print(formatted.as_bytes()).map(drop)
        } else if formatted != text {
            OutputFiles::beside(Vec::new()).create(path)?.finish_with(formatted.as_bytes())
        } else {
            Ok(())
        }
    }

    fn read(&self, path: &Path, is_piped: bool) -> Result<String, Failure> {
        let limit = self.max_source_bytes;
        let bytes =
            if is_piped { read_input(limit) } else { FileLoader::default().read(path, limit) };
        let bytes = bytes.map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => {
                Failure::file("read", path, &error).help("raise --max-source-bytes")
            }
            _ => Failure::file("read", path, &error),
        })?;
        // Other commands guess the encoding, but a wrong guess must not be written back.
        String::from_utf8(bytes).ok().filter(|text| !is_utf16(text)).ok_or_else(|| {
            Failure::refused(format!("`{}` is not UTF-8", path.display()))
                .help("save it as UTF-8 to format it")
        })
    }
}

fn is_utf16(text: &str) -> bool {
    text.bytes().take(2).any(|byte| byte == 0)
}

fn read_input(limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        let message = format!("it is larger than the limit of {limit} bytes");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

fn refuse_if_different(path: &Path, text: &str, formatted: &str) -> Result<(), Failure> {
    if text == formatted {
        return Ok(());
    }
    let pairs = text.split_inclusive('\n').zip(formatted.split_inclusive('\n'));
    let line = 1 + pairs.take_while(|(old, new)| old == new).count();
    Err(Failure::refused(format!("`{}` is not formatted, from line {line}", path.display())))
}
