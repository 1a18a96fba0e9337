//! The Rust that small programs compile to, so that a change to the generator shows in review.
//! After one that is meant, `INSTA_UPDATE=always` writes the snapshots anew.

use csn_compiler::internal::{Unit, codegen};

use crate::compile;

/// The portable code is left out: its bytes change with any type in it, and say nothing to a reader.
fn rust(source: &str) -> String {
    let Some(Unit::Program(program)) = compile(source).unit else { panic!("it is refused") };
    let rust = codegen::binary(&program);
    let (before, bytes) = rust.split_once("static PORTABLE: &[u8] =").unwrap();
    let (_, after) = bytes.split_once("\";\n").unwrap();
    format!("{before}static PORTABLE: &[u8] = ..;\n{after}")
}

#[test]
fn a_handler_with_a_fast_path() {
    insta::assert_snapshot!(rust(
        r#"Node = {
  wave = (hops) if hops < get["hops", 99] then put["hops", hops]; net.wave[hops + 1]
}
network { range = 2; [if id == 0 then this.wave[0], Node] node at line[3, 1] }"#
    ));
}

#[test]
fn threads_that_sleep_and_join() {
    insta::assert_snapshot!(rust(
        "output reading(value);
Node = { sample = (delay) (sleep delay | sense v in reading[v]); log[now] }
network { range = 2; [this.sample[5], Node] node at (0, 0) }"
    ));
}

#[test]
fn a_module_with_captures_and_a_membrane() {
    insta::assert_snapshot!(rust(
        r#"Counter(n) = {
  private next = () log[n]; install Counter(n + 1)
  membrane = (label, _args) label != "deploy"
}
network { range = 2; [this.next[], Counter(0)] node at (0, 0) }"#
    ));
}
