//! Turns portable code into Rust.
//!
//! A module becomes a struct of its kept values with a function for each method and a static
//! dispatch table. The portable code is built in too: it says how to set the network up, where a
//! fault lies and when two modules are equal, and it lets the interpreter run a method for arguments
//! of kinds that only a patch or the host could send.

mod expansion;
mod exprs;
mod fast_paths;
mod forms;
mod heap;
mod heap_kinds;
mod inference;
mod inlining;
mod kind;
mod lists;
mod methods;
mod modules;
mod names;
mod parts;
mod shape;
mod statements;
mod steps;
mod structs;
mod symbols;
mod timers;

use csn_runtime::internal::code::{self, Code, Order, ProcedureId, Program};
use inference::Kinds;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use shape::Shape;
use std::cell::Cell;
use std::collections::HashMap;
use symbols::Symbols;

/// syn and prettyplease recurse, with frames that are large in a debug build.
const STACK: usize = 64 << 20;

/// The body of a Rust module that has `fn network() -> csn_runtime::Network`.
pub fn items(written: &Program) -> TokenStream {
    let program = &expansion::expand(written);
    let (code, order) = (&program.code, Order::new(&program.code));
    let procedures = (0..code.procedures.len() as u32).map(ProcedureId);
    let shapes: Vec<_> = procedures.map(|id| Shape::of(id, code, &order)).collect();
    let generator = Generator {
        code,
        kinds: Kinds::certain(program),
        likely_kinds: Kinds::likely(program),
        symbols: Symbols::new(code),
        inlined: inlining::choose(program, &shapes),
        shapes,
        order,
        loops: Cell::new(0),
        lines: code.files.iter().map(|file| file.text.lines().collect()).collect(),
    };
    let modules = generator.modules(program);
    let symbols = generator.symbols.items();
    let portable = Literal::byte_string(&code::encode(written));
    quote! {
        /// The network, ready to be given params and started.
        pub fn network() -> ::csn_runtime::Network {
            ::csn_runtime::internal::compiled(compiled::PORTABLE, &compiled::PROGRAM)
        }

        /// Names and shapes here follow the source, whatever Rust's lints would prefer.
        #[allow(unused, unused_comparisons, double_negations)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        mod compiled {
            #modules

            /// What all the code above may name.
            mod prelude {
                pub use ::csn_runtime::internal::native::*;
                #symbols
            }

            /// The settings and layouts, the source positions that `at` refers to, and the form in
            /// which modules are compared and signed.
            pub(super) static PORTABLE: &[u8] = #portable;
        }
    }
}

/// The `main.rs` of a standalone binary.
fn main_file(program: &Program) -> TokenStream {
    let items = items(program);
    quote! {
        fn main() -> ::std::process::ExitCode {
            ::csn_runtime::cli::main(network())
        }

        #items
    }
}

/// The same, as text for rustc. Laying it out would take longer than writing it.
pub fn for_rustc(program: &Program) -> String {
    stacker::grow(STACK, || main_file(program).to_string())
}

/// The same, laid out for people.
///
/// # Panics
/// If the generator has a bug.
pub fn binary(program: &Program) -> String {
    stacker::grow(STACK, || {
        let file = syn::parse2(main_file(program)).expect("generated code is Rust");
        spaced(&prettyplease::unparse(&file))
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
    /// The procedures into which steps are copied.
    inlined: HashMap<ProcedureId, inlining::Use>,
    /// How many methods have been given a loop over a message's receivers.
    loops: Cell<usize>,
}
