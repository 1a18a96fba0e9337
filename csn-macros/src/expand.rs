//! The items that both macros expand to.

use crate::{Origin, diagnostics, host, outputs};
use csn_compiler::internal::{Compilation, FileLoader, Unit, codegen};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// A source with errors still gets its items, so that rustc adds no error about their absence.
pub fn items(compilation: &Compilation, loader: &FileLoader, origin: &Origin) -> TokenStream {
    let Compilation { unit, interface, .. } = compilation;
    let diagnostics = diagnostics::items(compilation, origin);
    let dependencies = dependencies(loader);
    let outputs = outputs::items(interface);
    let start = if interface.is_patch { patch(unit.as_ref()) } else { network(compilation) };
    let names = match (interface.is_patch, &interface.externs[..]) {
        (true, _) => quote!(Output, patch),
        (false, []) => quote!(Output, network),
        (false, _) => quote!(Host, Output, network),
    };
    // A module of its own keeps the user's names out, such as another `Option`.
    quote! {
        #diagnostics

        #[allow(unused_imports, unreachable_pub)]
        pub use __csn::{#names};

        #[allow(unused, unreachable_pub, nonstandard_style, clippy::all, clippy::pedantic, clippy::nursery)]
        mod __csn {
            #dependencies
            #outputs
            #start
        }
    }
}

/// What stands for a file that cannot be read.
pub fn stub() -> TokenStream {
    quote! {
        #[allow(dead_code)]
        pub fn network() -> ::csn_runtime::Network { ::core::unreachable!() }
    }
}

/// Makes cargo build again when one of the files changes.
fn dependencies(loader: &FileLoader) -> TokenStream {
    let paths = loader.files_read.iter().filter_map(|path| std::path::absolute(path).ok());
    let paths = paths.filter_map(|path| path.into_os_string().into_string().ok());
    quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
}

fn network(Compilation { unit, interface, .. }: &Compilation) -> TokenStream {
    let program = match unit {
        Some(Unit::Program(program)) => codegen::items(program),
        _ => stub(),
    };
    let function = if interface.externs.is_empty() {
        quote! {
            /// The program's network, with the params and settings of its source.
            pub fn network() -> ::csn_runtime::Network { program::network() }
        }
    } else {
        host::items(&interface.externs)
    };
    quote! {
        #function
        mod program { #program }
    }
}

fn patch(unit: Option<&Unit>) -> TokenStream {
    let body = match unit {
        Some(Unit::Patch(code)) => match csn_runtime::internal::patch(code.clone()) {
            Ok(patch) => {
                let bytes = Literal::byte_string(&patch.to_bytes());
                quote!(::csn_runtime::Patch::from_bytes(#bytes).expect("the macro has packed it"))
            }
            Err(error) => {
                let message = error.to_string();
                quote!(::core::compile_error!(#message))
            }
        },
        _ => quote!(::core::unreachable!()),
    };
    quote! {
        /// The patch, to inject into a running network.
        pub fn patch() -> ::csn_runtime::Patch { #body }
    }
}
