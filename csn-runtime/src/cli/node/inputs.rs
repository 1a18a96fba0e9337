//! The two files that only a live node reads: its key and its sensor.

use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::path::Path;

use crate::Value;
use crate::cli::failure::Failure;
use crate::cli::terminal::{Printable, say};
use crate::error::system_words;
use crate::live::Key;

/// Neither file is longer, and a device may never end.
const MOST_BYTES: usize = 4096;

pub fn read_key(path: &Path) -> Result<Key, Failure> {
    let help = "`csn key -o FILE` makes one";
    let unreadable = |error| Failure::file("read", path, &error).help(help);
    let file = File::open(path).map_err(unreadable)?;
    let key = read_text(&file).map_err(unreadable)?.parse().map_err(|error| {
        Failure::refused(format!("cannot use `{}`: {error}", path.display())).help(help)
    })?;
    if is_public(&file) {
        let path = path.display();
        say(Printable(format!("warning: every user can read `{path}`; `chmod 600` stops that")));
    }
    Ok(key)
}

#[cfg(unix)]
fn is_public(file: &File) -> bool {
    use std::os::unix::fs::PermissionsExt;

    file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o004 != 0)
}

#[cfg(not(unix))]
fn is_public(_: &File) -> bool {
    false
}

/// The file is opened each time, since that is when Linux takes a reading.
pub fn read_measure(path: &Path) -> Result<Value, String> {
    let mut options = OpenOptions::new();
    // A pipe with no writer must not hold up the whole node.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
    let file = options.read(true).open(path);
    let text = file.and_then(|file| read_text(&file)).map_err(|error| system_words(&error));
    let measure = text.and_then(|text| parse_measure(&text));
    measure.map_err(|why| format!("cannot sense `{}`: {why}", path.display()))
}

fn read_text(file: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MOST_BYTES {
        return Err(io::Error::other(format!("it has more than {MOST_BYTES} bytes")));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn parse_measure(text: &str) -> Result<Value, String> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|it| !it.is_empty());
    let number = |word: &str| {
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| format!("`{word:.40}` is not a number"))
    };
    match words.map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [] => Err("it is empty".to_owned()),
        [single] => Ok(single.into()),
        ref several => Ok(Value::tuple(several.iter().copied())),
    }
}
