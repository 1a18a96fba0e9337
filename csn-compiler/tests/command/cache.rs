//! The cache, over a mock toolchain that builds at once and notes each call. `toolchain.rs` and
//! `native.rs` use the real one.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::folder::{Folder, Outcome, lone_sensor};

const ROOT: &str = "cache/csn-cache-1";
const COLD: &str = "rustc -vV\ncargo build\nrustc --edition=2024\n";

fn mocked(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.csn_command(arguments);
    command.env("PATH", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/mock:/usr/bin:/bin"));
    command.env("CSN_CACHE_DIR", "cache").env("MOCK_CALLS", folder.path("calls"));
    command.env("RUSTUP_TOOLCHAIN", "2.0.0").env_remove("RUSTC").env_remove("CSN_CACHE_MIB");
    command
}

fn run(folder: &Folder, variables: &[(&str, &str)]) -> Outcome {
    Outcome::of(mocked(folder, "run survey.csn").envs(variables.iter().copied()))
}

/// The calls to the toolchain since this was last asked.
fn calls(folder: &Folder) -> String {
    let calls = fs::read_to_string(folder.path("calls")).unwrap_or_default();
    folder.write("calls", "");
    calls
}

#[test]
fn only_what_changed_is_built() {
    let folder = Folder::new();
    let notice = "Compiling `survey.csn` to native code. With --interpret it starts at once.";
    run(&folder, &[])
        .exits(0)
        .says(notice)
        .says("Building the CSN runtime")
        .prints("built by 2.0.0\n");
    assert_eq!(calls(&folder), COLD);
    assert_eq!(run(&folder, &[]).exits(0).stderr, "");
    assert_eq!(calls(&folder), "");
    folder.write("survey.csn", lone_sensor("", "idle"));
    run(&folder, &[]).exits(0);
    assert_eq!(calls(&folder), "rustc -vV\nrustc --edition=2024\n");
}

#[test]
fn a_new_rustc_builds_everything_anew() {
    let folder = Folder::new();
    run(&folder, &[]).exits(0);
    run(&folder, &[("RUSTUP_TOOLCHAIN", "2.1.0")]).prints("built by 2.1.0\n");
    assert_eq!(calls(&folder), COLD.repeat(2));
    run(&folder, &[]).prints("built by 2.0.0\n");
    assert_eq!(calls(&folder), "rustc -vV\n");
}

#[test]
fn runs_at_once_share_one_build() {
    let folder = Folder::new();
    let runs: Vec<_> = (0..6).map(|_| mocked(&folder, "run survey.csn").spawn().unwrap()).collect();
    runs.into_iter().for_each(|run| drop(Outcome::after(run).exits(0).prints("built by 2.0.0\n")));
    assert_eq!(calls(&folder).replace("rustc -vV\n", ""), "cargo build\nrustc --edition=2024\n");
}

#[test]
#[cfg(target_os = "linux")]
fn the_cache_works_with_the_locks_of_nfs_and_with_none() {
    let shim = Folder::new();
    let mut cc = shim.command("cc", "-shared -fPIC -o flock.so");
    Outcome::of(cc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/mock/flock.c")))
        .exits(0);
    for locks in ["nfs", "lustre", "none"] {
        let folder = Folder::new();
        let start = |arguments| {
            let mut command = mocked(&folder, arguments);
            // `LD_PRELOAD` itself takes no path with a space.
            command.env("LD_LIBRARY_PATH", shim.path("")).env("LD_PRELOAD", "flock.so");
            command.env("MOCK_LOCKS", locks).env("CSN_CACHE_MIB", "0").spawn().unwrap()
        };
        for run in ["run survey.csn"; 4].map(start) {
            Outcome::after(run).exits(0).prints("built by 2.0.0\n");
        }
        // With no locks to say whether it is in use, a new entry stays though it does not fit.
        Outcome::after(start("run clock.csn")).exits(0);
        let entries = || folder.list(&format!("{ROOT}/entries"));
        let programs = entries().iter().filter(|name| name.starts_with("program")).count();
        assert_eq!(programs, if locks == "nfs" { 1 } else { 2 });
        Outcome::after(start("clean")).exits(0);
        assert!(entries().is_empty());
    }
}

#[test]
fn another_mpi_or_profile_has_another_runtime() {
    let folder = Folder::new();
    let is_built = |(mpi, level): (&str, &str)| {
        folder.write("mpi", mpi).write("mpicc", "#!/bin/sh\ncat mpi\n");
        let mpicc = fs::File::open(folder.path("mpicc")).unwrap();
        mpicc.set_permissions(Permissions::from_mode(0o755)).unwrap();
        mpicc.set_modified(std::time::UNIX_EPOCH).unwrap();
        let mut command = mocked(&folder, "build survey.csn --mpi -o out");
        Outcome::of(command.env("MPICC", "./mpicc").env("CARGO_PROFILE_CSN_OPT_LEVEL", level))
            .exits(0);
        calls(&folder).contains("cargo build")
    };
    let builds = [("-lmpich", "3"), ("-lmpi", "3"), ("-lmpich", "3"), ("-lmpich", "0")];
    assert_eq!(builds.map(is_built), [true, true, false, true]);
}

#[test]
fn a_killed_build_leaves_nothing_that_is_used() {
    let folder = Folder::new();
    for tool in ["MOCK_CARGO", "MOCK_RUSTC"] {
        assert_eq!(run(&folder, &[(tool, "killed")]).status, None);
    }
    run(&folder, &[]).exits(0).prints("built by 2.0.0\n");
    assert_eq!(calls(&folder).matches("cargo").count(), 2);
    assert!(folder.list(&format!("{ROOT}/scratch")).iter().all(|name| name.ends_with(".lock")));
}

#[test]
fn the_programs_used_longest_ago_make_room() {
    let folder = Folder::new();
    let is_built = |number: u32| {
        folder.write("survey.csn", lone_sensor("", &format!("log[{number}]")));
        run(&folder, &[("CSN_CACHE_MIB", "2")]).exits(0);
        !calls(&folder).is_empty()
    };
    // Three programs fit, and then one is added.
    assert_eq!([1, 2, 3, 4, 1, 5].map(is_built), [true, true, true, true, false, true]);
    assert_eq!([1, 4, 2].map(is_built), [false, false, true]);
}

#[test]
fn clean_removes_what_is_ours_and_no_more() {
    let folder = Folder::new();
    folder.write("cache/thesis.tex", "");
    run(&folder, &[]).exits(0);
    Outcome::of(&mut mocked(&folder, "clean")).exits(0).says("Removed 1 MiB");
    assert_eq!(folder.list(ROOT), ["entries", "lock", "scratch"]);
    assert!(folder.list(&format!("{ROOT}/entries")).is_empty());
    assert!(folder.path("cache/thesis.tex").exists());
}

#[test]
fn the_cache_is_private() {
    let folder = Folder::new();
    run(&folder, &[]).exits(0);
    assert_eq!(fs::metadata(folder.path(ROOT)).unwrap().permissions().mode() & 0o777, 0o700);
    for open in ["cache", ROOT] {
        fs::set_permissions(folder.path(open), Permissions::from_mode(0o777)).unwrap();
        run(&folder, &[]).refuses(1, "other users may write to it");
        fs::set_permissions(folder.path(open), Permissions::from_mode(0o700)).unwrap();
    }
}

#[test]
fn only_a_build_needs_a_toolchain() {
    let folder = Folder::new();
    run(&folder, &[("PATH", "")]).refuses(1, "`rustc` was not found").says("--interpret");
    Outcome::of(mocked(&folder, "run --interpret survey.csn").env("PATH", "")).exits(0);
    run(&folder, &[]).exits(0);
    run(&folder, &[("PATH", "")]).exits(0);
}

#[test]
fn a_failed_build_names_its_cause() {
    let folder = Folder::new();
    run(&folder, &[("RUSTUP_TOOLCHAIN", "1.70.0")]).refuses(1, "but rustc is 1.70.0");
    run(&folder, &[("MOCK_CARGO", "offline")]).refuses(1, "failed to download");
    run(&folder, &[("MOCK_RUSTC", "no-linker")]).refuses(1, "needs a C compiler");
    let outcome = run(&folder, &[("MOCK_RUSTC", "error")]).refuses(1, "a bug in csn");
    assert!(!outcome.stderr.contains("E0308"));
    assert!(folder.read(&format!("{ROOT}/failed-build.log")).contains("E0308"));
}

#[test]
fn a_mistake_in_the_options_waits_for_no_build() {
    let folder = Folder::new();
    Outcome::of(&mut mocked(&folder, "run survey.csn --set mots=1")).refuses(2, "`motes`");
    Outcome::of(&mut mocked(&folder, "run survey.csn --summary a/b")).refuses(1, "`a/b`");
    Outcome::of(&mut mocked(&folder, "sweep survey.csn --set motes=1,x")).exits(2);
    assert_eq!(calls(&folder), "");
}

#[test]
fn a_named_pipe_is_left_for_the_run_to_open() {
    let folder = Folder::new();
    Outcome::of(&mut folder.command("mkfifo", "pipe")).exits(0);
    // Nobody reads the pipe, so opening it before the build would never return.
    Outcome::of(&mut mocked(&folder, "run survey.csn --trace pipe")).exits(0);
}
