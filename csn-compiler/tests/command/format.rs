//! `csn fmt`, and what it does to files.

use std::fs::File;

use crate::folder::{Folder, Outcome};

const UNTIDY: &str = "// Kept.\nconst  A=nowhere;";
const TIDY: &str = "// Kept.\nconst A = nowhere;\n";

#[test]
fn check_names_the_files_that_formatting_then_rewrites() {
    let folder = Folder::new();
    folder.write("in/a.csn", UNTIDY).write("in/b.csn", TIDY);
    folder
        .csn("fmt --check in/a.csn in/b.csn")
        .refuses(1, "`in/a.csn` is not formatted, from line 2");
    assert_eq!(folder.read("in/a.csn"), UNTIDY);
    let modified = || folder.path("in/b.csn").metadata().unwrap().modified().unwrap();
    let before = modified();
    folder.csn("fmt in/a.csn in/b.csn").exits(0).prints("");
    assert_eq!((folder.read("in/a.csn"), modified()), (TIDY.to_owned(), before));
    assert_eq!(folder.list("in"), ["a.csn", "b.csn"]);
    folder.csn("fmt --check in/a.csn in/b.csn").exits(0);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    let piped = |arguments, text| {
        let input = File::open(folder.write("input", text).path("input")).unwrap();
        Outcome::of(folder.csn_command(arguments).stdin(input))
    };
    piped("fmt -", UNTIDY).exits(0).prints(TIDY);
    piped("fmt --check -", TIDY).exits(0).prints("");
    piped("fmt --check -", UNTIDY).refuses(1, "<stdin>");
    piped("fmt -", "const A = ;").refuses(1, "<stdin>:1:11");
    piped("fmt --max-source-bytes 9 -", TIDY).refuses(1, "raise --max-source-bytes");
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_and_the_rest_are_done() {
    let folder = Folder::new();
    let bad: [(&[u8], &str); 3] = [
        (b"const  A = ;", "bad.csn:1:12"),
        (b"//  caf\xe9", "is not UTF-8"),
        (b"/\0/\0", "is not UTF-8"),
    ];
    for (bytes, words) in bad {
        folder.write("bad.csn", bytes).write("good.csn", UNTIDY);
        folder.csn("fmt bad.csn good.csn").refuses(1, words);
        assert_eq!(std::fs::read(folder.path("bad.csn")).unwrap(), bytes);
        assert_eq!(folder.read("good.csn"), TIDY);
    }
    folder.csn("fmt missing.csn").refuses(1, "cannot read `missing.csn`");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_a_failed_write_changes_nothing() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let file = folder.write("a.csn", UNTIDY).path("a.csn");
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&file, folder.path("link.csn")).unwrap();

    let mut with_no_room = folder.command("sh", "-c");
    with_no_room
        .args(["trap '' XFSZ; ulimit -f 0; exec \"$0\" fmt a.csn", env!("CARGO_BIN_EXE_csn")]);
    Outcome::of(&mut with_no_room).refuses(1, "cannot write `a.csn`");
    assert_eq!(folder.read("a.csn"), UNTIDY);

    folder.csn("fmt link.csn").exits(0);
    assert_eq!(folder.read("a.csn"), TIDY);
    assert!(folder.path("link.csn").is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
