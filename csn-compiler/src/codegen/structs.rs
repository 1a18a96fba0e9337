//! Rust for the struct that holds what a module keeps.

use super::Generator;
use super::exprs::Exprs;
use super::kind::Kind;
use super::names::Names;
use csn_runtime::internal::code::{LabelId, ProcedureId, StepId, Variable, Variables};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use std::collections::HashMap;

/// Direct calls stay within a block of so many procedures. rustc overflows its stack on a chain of
/// thousands.
const CHAIN: u32 = 128;

/// The struct of a module, or of a start program.
pub struct Struct {
    pub name: Ident,
    fields: Vec<Ident>,
    /// The variable names that the fields have taken.
    variables: Names,
    pub siblings: Siblings,
}

/// The methods of a module that can be called directly.
pub type Siblings = HashMap<LabelId, Sibling>;

pub struct Sibling {
    pub procedure: ProcedureId,
    /// That of its Rust module.
    pub name: Ident,
    pub params: Vec<Kind>,
}

impl Struct {
    pub fn new(name: &str, kept: &[String]) -> Self {
        let mut variables = Names::for_variables();
        let fields = kept.iter().map(|name| variables.add(name)).collect();
        Self { name: Names::for_types().add(name), fields, variables, siblings: Siblings::new() }
    }

    /// The method that a step's call most likely finds, if it can be called directly.
    pub fn sibling(&self, step: StepId, generator: &Generator<'_>) -> Option<&Sibling> {
        let (label, arguments) = generator.code[step].kind.call()?;
        let kinds = arguments.iter().map(|argument| generator.kinds.of(*argument));
        let sibling = self.siblings.get(&label)?;
        let is_near = sibling.procedure.0 / CHAIN == generator.order.procedure(step).0 / CHAIN;
        (is_near && kinds.eq(sibling.params.iter().copied())).then_some(sibling)
    }

    /// Names the variables of a body. The kept ones are called as their fields are.
    pub fn exprs<'a>(
        &self,
        generator: &'a Generator<'a>,
        variables: &Variables,
        kinds: Vec<Kind>,
    ) -> Exprs<'a> {
        let mut taken = self.variables.clone();
        let names = variables.names.iter().enumerate().map(|(index, name)| {
            self.field(variables, index).cloned().unwrap_or_else(|| taken.add(name))
        });
        Exprs {
            generator,
            inferred: &generator.kinds,
            names: names.collect(),
            kinds,
            firings: HashMap::new(),
        }
    }

    fn field(&self, variables: &Variables, index: usize) -> Option<&Ident> {
        self.fields.get(index.checked_sub(variables.params as usize)?)
    }

    /// Binds the kept values that a body reads, where `this` is in scope.
    pub fn take_apart(
        &self,
        variables: &Variables,
        read: impl Iterator<Item = Variable>,
    ) -> Option<TokenStream> {
        let (name, fields): (_, Vec<&Ident>) =
            (&self.name, read.filter_map(|read| self.field(variables, read.index())).collect());
        (!fields.is_empty()).then(|| quote!(let #name { #(#fields,)* .. } = this;))
    }

    /// The struct, where `kept` is in scope.
    pub fn instance(&self) -> TokenStream {
        let name = &self.name;
        if self.fields.is_empty() { name.to_token_stream() } else { quote!(#name::keeping(kept)) }
    }

    /// The Rust module of a method or a membrane.
    pub fn enclose(&self, name: &Ident, about: &str, items: &TokenStream) -> TokenStream {
        let owner = &self.name;
        quote! {
            #[doc = #about]
            pub mod #name {
                use super::{#owner, super::prelude::*};
                #items
            }
        }
    }

    pub fn definition(&self) -> TokenStream {
        let Self { name, fields, .. } = self;
        let indices = (0..fields.len()).map(Literal::usize_unsuffixed);
        let definition = if fields.is_empty() {
            quote!(pub struct #name;)
        } else {
            quote! {
                pub struct #name<'a> { #(#fields: &'a Value),* }

                impl<'a> #name<'a> {
                    #[inline]
                    fn keeping(kept: &'a [Value]) -> Self {
                        Self { #(#fields: &kept[#indices]),* }
                    }
                }
            }
        };
        quote! {
            use super::prelude::*;

            /// The values that it keeps.
            #definition
        }
    }
}
