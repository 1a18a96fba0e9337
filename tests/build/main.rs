//! Turns every network of the `language` tests into Rust, so that one build serves them all.

#[path = "../language/case.rs"]
mod case;
mod generator;
mod mutants;
mod small;

use case::Case;
use csn_compiler::internal::{Compilation, FileLoader, Options, Unit, codegen, compile_file};
use fastrand::Rng;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    let topics: Vec<_> = files("language/cases", "txt")
        .into_iter()
        .map(|path| (name_of(&path), fs::read_to_string(&path).unwrap()))
        .chain([(identifier("long programs"), chain_of_methods())])
        .collect();
    write("rules.rs", topics.iter().map(|(name, text)| topic(name, text)).collect());
    write("examples.rs", files("../examples", "csn").iter().filter_map(|it| example(it)).collect());

    let (count, seed) = (variable("CSN_TEST_NETWORKS", 30), variable("CSN_TEST_SEED", 1));
    let written: Vec<_> =
        topics.iter().flat_map(|(_, text)| cases(text)).map(|(_, case)| case).collect();
    let mut random = Rng::with_seed(seed);
    let generated = accepted("GENERATED", count, || generator::case(&mut random));
    let mutants = accepted("MUTANTS", count, || mutants::case(&written, &mut random));
    write("differential.rs", quote!(#generated #mutants));
    let small = accepted("SMALL", count, || small::network(&mut random, small::Forms::default()));
    write("calculus.rs", quote!(#small const SEED: u64 = #seed;));
}

/// Longer than rustc follows a chain of closures.
fn chain_of_methods() -> String {
    let methods: String =
        (0..140).map(|n| format!("m{n} = () sleep 1; this.m{}[]\n", n + 1)).collect();
    format!(
        "//// each of many methods sleeps and calls the next
        M = {{ {methods} m140 = () log[] }}
        network {{ range = 1; [this.m0[], M] one at (0, 0) }}\n//-- records\n140 one log\n"
    )
}

fn cases(text: &str) -> impl Iterator<Item = (&str, Case<'_>)> {
    let named = text.split("//// ").filter_map(|case| case.split_once('\n'));
    named.map(|(name, text)| (name, Case(text)))
}

/// A module with a test for each case.
fn topic(name: &Ident, text: &str) -> TokenStream {
    let tests = cases(text).map(|(name, case)| {
        let (name, text) = (identifier(name), case.0);
        let native = native(&case.compile(case.source()));
        quote! {
            mod #name { #native }

            #[test]
            fn #name() {
                super::check(super::Case(#text), #name::network);
            }
        }
    });
    quote!(mod #name { #(#tests)* })
}

fn example(path: &Path) -> Option<TokenStream> {
    let compilation = compile_file(path, &mut FileLoader::default(), &Options::default()).unwrap();
    let (name, native) = (name_of(path), native(&compilation));
    (!matches!(compilation.unit, Some(Unit::Patch(_)))).then(|| quote!(pub mod #name { #native }))
}

/// A list of the first cases from `draw` that the compiler accepts, each with its native code.
fn accepted(list: &str, count: u64, draw: impl FnMut() -> String) -> TokenStream {
    let compiles = |text: &String| {
        let case = Case(text);
        let patches = case.sections("inject").map(|patch| patch.body);
        patches.chain([case.source()]).all(|source| case.compile(source).unit.is_some())
    };
    let texts: Vec<_> =
        std::iter::repeat_with(draw).filter(compiles).take(count as usize).collect();
    let names: Vec<_> = (0..count).map(|index| identifier(&format!("{list} {index}"))).collect();
    let natives = texts.iter().map(|text| native(&Case(text).compile(Case(text).source())));
    let list = format_ident!("{list}");
    quote! {
        #(mod #names { #natives })*
        const #list: &[(Case, Native)] = &[#((Case(#texts), #names::network)),*];
    }
}

/// A program that is refused fails its own test, and not the build.
fn native(compilation: &Compilation) -> TokenStream {
    match &compilation.unit {
        Some(Unit::Program(program)) => codegen::items(program),
        _ => quote! {
            pub fn network() -> csn_runtime::Network {
                panic!("the program is refused")
            }
        },
    }
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-changed={folder}");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    paths.sort();
    paths
}

fn variable(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

fn name_of(path: &Path) -> Ident {
    identifier(&path.file_stem().unwrap().to_string_lossy())
}

fn identifier(words: &str) -> Ident {
    format_ident!("{}", words.to_lowercase().replace(',', "").replace([' ', '-'], "_"))
}

fn write(name: &str, items: TokenStream) {
    let text = prettyplease::unparse(&syn::parse2(items).unwrap());
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join(name), text).unwrap();
}
