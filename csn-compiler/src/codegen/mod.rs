//! Turns portable code into Rust.
//!
//! A module becomes a struct of its kept values with a function for each method and a static
//! dispatch table. The portable code is built in too: it says how to set the network up, where a
//! fault lies and when two modules are equal, and it lets the interpreter run a method for arguments
//! of kinds that only a patch or the host could send.

mod exprs;
mod fast_paths;
mod forms;
mod kinds;
mod lists;
mod modules;
mod names;
mod shape;
mod statements;
mod steps;
mod symbols;

use csn_runtime::internal::code::{self, Code, Order, ProcedureId, Program};
use kinds::Kinds;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use shape::Shape;
use std::cell::Cell;
use symbols::Symbols;

/// The body of a Rust module that has `fn network() -> csn_runtime::Network`.
pub fn items(program: &Program) -> TokenStream {
    let (code, order) = (&program.code, Order::new(&program.code));
    let procedures = (0..code.procedures.len() as u32).map(ProcedureId);
    let generator = Generator {
        code,
        kinds: Kinds::certain(program),
        likely_kinds: Kinds::likely(program),
        symbols: Symbols::new(code),
        shapes: procedures.map(|id| Shape::of(id, code, &order)).collect(),
        order,
        loops: Cell::new(0),
        lines: code.files.iter().map(|file| file.text.lines().collect()).collect(),
    };
    let modules = generator.modules(program);
    let symbols = generator.symbols.items();
    let portable = Literal::byte_string(&code::encode(program));
    quote! {
        /// The network, ready to be given params and started.
        pub fn network() -> ::csn_runtime::Network {
            ::csn_runtime::internal::compiled(compiled::PORTABLE, &compiled::PROGRAM)
        }

        /// Names and shapes here follow the source, whatever Rust's lints would prefer.
        #[allow(unused, unused_comparisons, double_negations)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        mod compiled {
            use ::csn_runtime::internal::native::*;

            #modules
            #symbols

            /// The settings and layouts, the source positions that `at` refers to, and the form in
            /// which modules are compared and signed.
            pub(super) static PORTABLE: &[u8] = #portable;
        }
    }
}

/// The `main.rs` of a standalone binary.
///
/// # Panics
/// If the generator has a bug.
pub fn binary(program: &Program) -> String {
    // syn and prettyplease recurse, with frames that are large in a debug build.
    stacker::grow(64 << 20, || {
        let items = items(program);
        let file = quote! {
            fn main() -> ::std::process::ExitCode {
                ::csn_runtime::cli::main(network())
            }

            #items
        };
        spaced(&prettyplease::unparse(&syn::parse2(file).expect("generated code is Rust")))
    })
}

/// prettyplease prints no blank lines. Here every item has a doc comment, so one goes before each.
fn spaced(rust: &str) -> String {
    let mut spaced = String::with_capacity(rust.len());
    let mut follows_item = false;
    for line in rust.lines() {
        if follows_item && line.trim_start().starts_with("///") {
            spaced.push('\n');
        }
        follows_item = line.ends_with(['}', ';']) && !line.trim_start().starts_with("///");
        spaced.extend([line, "\n"]);
    }
    spaced
}

struct Generator<'a> {
    code: &'a Code,
    /// Those of each source file.
    lines: Vec<Vec<&'a str>>,
    order: Order,
    /// By procedure. One that has none is left to the interpreter.
    shapes: Vec<Option<Shape>>,
    kinds: Kinds,
    likely_kinds: Kinds,
    symbols: Symbols<'a>,
    /// How many methods have been given a loop over a message's receivers.
    loops: Cell<usize>,
}
