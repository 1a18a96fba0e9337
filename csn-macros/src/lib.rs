#![doc = include_str!("tutorial.md")]

mod diagnostics;
mod expand;
mod host;
mod include;
mod inline;
mod names;
mod outputs;

use csn_compiler::internal::{FileLoader, Options, compile, compile_file};
use include::Include;
use inline::Inline;
use proc_macro::{Span, TokenStream};
use quote::quote;
use std::path::{Path, PathBuf};

/// Compiles a CSN file into a Rust module. It stands where an item can.
///
/// | Invocation | Module |
/// | --- | --- |
/// | `include_csn!("ping.csn");` | `mod ping` |
/// | `include_csn!(pub "nets/ping.csn");` | `pub mod ping` |
/// | `include_csn!(pub(crate) mod probe = "ping.csn");` | `pub(crate) mod probe` |
/// | `include_csn!(#[allow(deprecated)] "ping.csn");` | `mod ping`, with CSN's warnings off |
///
/// The path starts from the folder of the Rust file that holds it. Cargo builds again when the
/// file, an import or a table changes. The [crate's page](crate#what-the-macros-define) lists what
/// the module holds.
#[proc_macro]
pub fn include_csn(input: TokenStream) -> TokenStream {
    let Include { attributes, visibility, name, path } = syn::parse_macro_input!(input);
    let origin = Origin { span: path.span().unwrap(), inline: None };
    let file = origin.rust_file().parent().unwrap_or(Path::new("")).join(path.value());
    let mut loader = FileLoader::default();
    let items = match compile_file(&file, &mut loader, &Options::default()) {
        Ok(compilation) => expand::items(&compilation, &loader, &origin),
        Err(error) => [diagnostics::unreadable(&file, &error, path.span()), expand::stub()]
            .into_iter()
            .collect(),
    };
    let doc = format!("Compiled from `{}`.", path.value().escape_debug());
    let doc = attributes.iter().all(|it| !it.path().is_ident("doc")).then(|| quote!(#[doc = #doc]));
    quote!(#doc #[allow(non_snake_case)] #(#attributes)* #visibility mod #name { #items }).into()
}

/// Compiles the CSN between its braces into items, in place. A Rust module or a function's body
/// holds at most one.
///
/// The text is that of a `.csn` file. An `import` or a `csv[...]` starts from the folder of the
/// Rust file. The [crate's page](crate#what-the-macros-define) lists the items.
#[proc_macro]
pub fn csn(input: TokenStream) -> TokenStream {
    let inline = Inline::new(input);
    let origin = Origin { span: Span::call_site(), inline: Some(&inline) };
    let mut loader = FileLoader::default();
    let options = Options { is_inline: true, ..Options::default() };
    let compilation = compile(origin.rust_file(), &inline.text, &mut loader, &options);
    expand::items(&compilation, &loader, &origin).into()
}

/// Where in Rust a CSN source comes from.
struct Origin<'a> {
    span: Span,
    inline: Option<&'a Inline>,
}

impl Origin<'_> {
    /// An editor may not say which file it is. Then a crate's root is the best guess.
    fn rust_file(&self) -> PathBuf {
        self.span.local_file().unwrap_or_else(|| {
            PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
                .join("src/lib.rs")
        })
    }
}
