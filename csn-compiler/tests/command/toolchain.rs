//! How `csn` finds and drives the real cargo and rustc. `.ci/toolchains` tries other toolchains.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::folder::{Folder, Outcome, lone_sensor};

/// A folder with `main.csn`, a program that no earlier test has left in the cache.
fn with_new_program() -> Folder {
    let folder = Folder::new();
    // Builds the runtime, if no other test has, with the settings that the tests were given.
    folder.csn("run survey.csn").exits(0);
    folder.write("main.csn", lone_sensor("", &format!("log[{} * 0 + 1]", fastrand::u32(..))));
    folder
}

/// Writes a script that notes each of its calls in `calls`, and passes it on to `tool`.
fn write_wrapper(folder: &Folder, name: &str, tool: &str) {
    let calls = folder.path("calls");
    folder.write(name, format!("#!/bin/sh\necho \"$@\" >>{calls:?}\nexec {tool} \"$@\"\n"));
    fs::set_permissions(folder.path(name), Permissions::from_mode(0o755)).unwrap();
}

fn host() -> String {
    let printed = Command::new("rustc").arg("--print=host-tuple").output().unwrap().stdout;
    String::from_utf8(printed).unwrap().trim().to_owned()
}

#[test]
fn the_linker_of_cargos_configuration_links_the_program() {
    let folder = with_new_program();
    let run = |linker: &str| {
        let settings = format!("[target.'cfg(unix)']\nlinker = {:?}\n", folder.path(linker));
        let mut command = folder.write("home/config.toml", settings).csn_command("run main.csn");
        Outcome::of(command.env("CARGO_HOME", "home"))
    };
    run("absent").refuses(1, "absent` was not found");
    write_wrapper(&folder, "their linker", "cc");
    run("their linker").exits(0).prints("0ms node log 1\n");
    assert!(folder.read("calls").contains("libcsn_runtime.rlib"));
}

#[test]
fn rustc_may_be_named_by_a_relative_path_with_a_dot_in_it() {
    let folder = with_new_program();
    write_wrapper(&folder, "tools/rustc-1.99", "rustc");
    let run = |rustc| Outcome::of(folder.csn_command("run main.csn").env("RUSTC", rustc));
    run("tools/rustc-1.99").exits(0).prints("0ms node log 1\n").says("--interpret");
    assert!(folder.read("calls").contains("--crate-name=network"));
    run("rustc-0.1").refuses(1, "`rustc-0.1` was not found");
}

#[test]
fn a_target_that_cannot_be_built_for_is_refused_at_once() {
    let folder = Folder::new();
    let build = |target| folder.csn(&format!("build survey.csn -o out --target {target}"));
    build("arm64").refuses(2, "rustc knows no target `arm64`");
    build("m68k-unknown-linux-gnu").refuses(1, "rustup target add m68k-unknown-linux-gnu");
    build(&host()).exits(0);
}
