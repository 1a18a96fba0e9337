//! The enum of a program's outputs.

use crate::names::Names;
use csn_compiler::internal::{Field, FieldKind, Interface, Output};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn items(interface: &Interface) -> TokenStream {
    let mut names = Names::default();
    let variants = interface.outputs.iter().map(|Output { name: output, fields }| match fields {
        Some(fields) => declared(output, &names.camel_case(output), fields),
        None => log(output, &names.camel_case(output)),
    });
    let (variants, arms): (Vec<_>, Vec<_>) = variants.unzip();
    quote! {
        /// The records that the program emits.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Output { #(#variants,)* }

        impl ::csn_runtime::FromRecord for Output {
            fn from_record(record: &::csn_runtime::Record) -> Result<Option<Self>, ::csn_runtime::Error> {
                Ok(Some(match &*record.output {
                    #(#arms,)*
                    _ => return Ok(None),
                }))
            }
        }
    }
}

/// The variant, and the match arm that reads it.
fn declared(output: &str, variant: &Ident, fields: &[Field]) -> (TokenStream, TokenStream) {
    let mut rust_names = Names::default();
    let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
    let idents: Vec<_> = names.iter().map(|name| rust_names.exact(name)).collect();
    let types = fields.iter().map(|field| rust_type(field.kind));
    let doc = format!("`output {output}({})`", names.join(", "));
    let field_docs = names.iter().map(|name| format!("The field `{name}`."));
    let (indices, count) = (0..fields.len(), fields.len());
    (
        quote!(#[doc = #doc] #variant { #(#[doc = #field_docs] #idents: #types,)* }),
        quote!(#output => Self::#variant { #(#idents: ::csn_runtime::internal::field(record, (#indices, #count), #names)?,)* }),
    )
}

fn log(output: &str, variant: &Ident) -> (TokenStream, TokenStream) {
    (
        quote!(#[doc = "The values of a `log[...]`."] #variant(Vec<::csn_runtime::Value>)),
        quote!(#output => Self::#variant(record.values.to_vec())),
    )
}

fn rust_type(kind: FieldKind) -> TokenStream {
    match kind {
        FieldKind::Int => quote!(i64),
        FieldKind::Number => quote!(f64),
        FieldKind::Bool => quote!(bool),
        FieldKind::String => quote!(String),
        FieldKind::Position => quote!([f64; 3]),
        FieldKind::Floats => quote!(Vec<f64>),
        FieldKind::Tuple => quote!(Vec<::csn_runtime::Value>),
        FieldKind::Any => quote!(::csn_runtime::Value),
    }
}
