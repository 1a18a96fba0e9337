//! Between the client's URIs and files on the disk.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::collections::VecDeque;
use std::fs;
use std::path::{Component, Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A search of the workspace looks at no more names than this, the nearest first.
const MOST_ENTRIES: usize = 50_000;
const SKIPPED_FOLDERS: [&str; 2] = ["target", "node_modules"];

/// `None` for a buffer that is no file, such as `untitled:1`.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    Some(PathBuf::from(if has_drive { &path[1..] } else { &path }))
}

/// `None` unless the path is absolute.
pub fn uri_of(path: &Path) -> Option<Uri> {
    // The name by which the file was reached is the one that the user knows, if it still holds.
    let tidy = Some(without_dots(path)).filter(|tidy| identity(tidy) == identity(path));
    let path = Some(tidy.unwrap_or_else(|| identity(path))).filter(|path| path.is_absolute())?;
    let mut text = path.to_str()?.to_owned();
    if cfg!(windows) {
        text = format!("/{}", text.replace('\\', "/"));
    }
    format!("file://{}", percent_encode(text.as_bytes(), ESCAPED)).parse().ok()
}

/// The same for all paths of one file, even one that has never been saved.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| without_dots(path))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.pop() => {}
            other => tidy.push(other),
        }
    }
    tidy
}

/// The CSN files in and below the folders. It follows no link to a folder, and skips hidden ones.
pub fn sources_in(folders: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let (mut waiting, mut found, mut seen) = (VecDeque::from_iter(folders), Vec::new(), 0);
    while let Some(folder) = waiting.pop_front() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_ENTRIES - seen)
        {
            seen += 1;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if !entry.file_type().is_ok_and(|it| it.is_dir()) {
                found.extend(name.ends_with(".csn").then_some(path));
            } else if !name.starts_with('.') && !SKIPPED_FOLDERS.contains(&&*name) {
                waiting.push_back(path);
            }
        }
    }
    found.sort();
    found
}
