//! The trait through which a Rust host implements a program's externs.

use crate::names::Names;
use csn_runtime::internal::code::{Extern, ExternKind};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn items(externs: &[Extern]) -> TokenStream {
    let mut names = Names::default();
    let names: Vec<_> = externs.iter().map(|function| names.exact(&function.name)).collect();
    let signatures = externs.iter().zip(&names).map(|(function, name)| signature(function, name));
    let calls = externs.iter().zip(&names).map(|(function, name)| call(function, name));
    let ids = 0..externs.len();
    quote! {
        /// The program's `extern` functions. Workers may call them from several threads at once.
        pub trait Host: Send + Sync + 'static { #(#signatures)* }

        /// The program's network, with the params and settings of its source.
        pub fn network(host: impl Host) -> ::csn_runtime::Network {
            ::csn_runtime::internal::with_host(
                program::network(),
                ::std::sync::Arc::new(move |function, arguments| match function.index() {
                    #(#ids => #calls,)*
                    _ => ::core::unreachable!("the program has no other extern"),
                }),
            )
        }
    }
}

fn signature(function: &Extern, name: &Ident) -> TokenStream {
    let mut names = Names::default();
    let params = function.params.iter().map(|(name, kind)| {
        let (name, (borrowed, _)) = (names.exact(name), rust_types(*kind));
        quote!(#name: #borrowed)
    });
    let result = function.result.map(rust_types).map(|(_, owned)| quote!(-> #owned));
    let doc = format!("`extern {}`", function.name);
    quote!(#[doc = #doc] fn #name(&self, #(#params),*) #result;)
}

fn call(function: &Extern, name: &Ident) -> TokenStream {
    let indices = 0..function.params.len();
    let call =
        quote!(Host::#name(&host, #(::csn_runtime::internal::argument(&arguments[#indices])),*));
    match function.result {
        None => quote!({ #call; ::csn_runtime::Value::EMPTY }),
        Some(ExternKind::Tuple | ExternKind::Position) => {
            quote!(::csn_runtime::Value::tuple(#call))
        }
        Some(_) => quote!(::csn_runtime::Value::from(#call)),
    }
}

/// As a parameter, and as a result.
fn rust_types(kind: ExternKind) -> (TokenStream, TokenStream) {
    let same = |rust_type: TokenStream| (rust_type.clone(), rust_type);
    let value = quote!(::csn_runtime::Value);
    match kind {
        ExternKind::Int => same(quote!(i64)),
        ExternKind::Float => same(quote!(f64)),
        ExternKind::Bool => same(quote!(bool)),
        ExternKind::Position => same(quote!([f64; 3])),
        ExternKind::String => (quote!(&str), quote!(String)),
        ExternKind::Tuple => (quote!(&[#value]), quote!(Vec<#value>)),
        ExternKind::Module => (quote!(&::csn_runtime::Module), quote!(::csn_runtime::Module)),
        ExternKind::Any => (quote!(&#value), value),
    }
}
