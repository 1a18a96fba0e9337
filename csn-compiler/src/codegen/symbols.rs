//! The constants by which generated code names labels, keys, outputs and strings.

use super::names::Names;
use csn_runtime::internal::code::{
    Code, DefinitionId, ExprKind, ExternId, GlobalId, KeyId, LabelId, OutputId,
};
use csn_runtime::internal::link::MAX_SLOTS;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

pub struct Symbols<'a> {
    labels: Vec<Ident>,
    slots: Vec<Ident>,
    globals: Vec<Ident>,
    outputs: Vec<Ident>,
    definitions: Vec<Ident>,
    externs: Vec<Ident>,
    timers: Vec<(&'a str, Ident)>,
    strings: BTreeMap<&'a str, Ident>,
}

impl<'a> Symbols<'a> {
    pub fn new(code: &'a Code) -> Self {
        let literals = code.exprs.iter().filter_map(|expr| match &expr.kind {
            ExprKind::String(string) => Some(string.as_str()),
            _ => None,
        });
        let (mut strings, mut names) = (BTreeMap::new(), Names::for_constants());
        for string in literals.chain(code.keys.iter().map(String::as_str)) {
            strings.entry(string).or_insert_with(|| names.add(string));
        }
        Self {
            labels: constants(code.labels.iter()),
            slots: constants(code.keys.iter().take(MAX_SLOTS)),
            globals: constants(code.globals.iter().map(|global| &global.name)),
            outputs: constants(code.outputs.iter().map(|output| &output.name)),
            definitions: constants(code.definitions.iter().map(|definition| &definition.name)),
            externs: constants(code.externs.iter().map(|function| &function.name)),
            timers: code.timer_names().into_iter().zip(constants(code.timer_names())).collect(),
            strings,
        }
    }

    pub fn label(&self, id: LabelId) -> TokenStream {
        path("label", &self.labels[id.index()])
    }

    /// `None` for a key that has no slot.
    pub fn slot(&self, id: KeyId) -> Option<TokenStream> {
        self.slots.get(id.index()).map(|name| path("key", name))
    }

    pub fn slot_count(&self) -> Literal {
        Literal::usize_unsuffixed(self.slots.len())
    }

    pub fn global(&self, id: GlobalId) -> TokenStream {
        path("global", &self.globals[id.index()])
    }

    pub fn output(&self, id: OutputId) -> TokenStream {
        path("output", &self.outputs[id.index()])
    }

    pub fn definition(&self, id: DefinitionId) -> TokenStream {
        path("named", &self.definitions[id.index()])
    }

    pub fn host_function(&self, id: ExternId) -> TokenStream {
        path("host", &self.externs[id.index()])
    }

    /// `None` for a name that has no number.
    pub fn timer(&self, name: &str) -> Option<TokenStream> {
        self.timers.iter().find(|(known, _)| *known == name).map(|(_, it)| path("timer", it))
    }

    /// A static `Value`.
    pub fn string(&self, string: &str) -> TokenStream {
        path("text", &self.strings[string])
    }

    pub fn items(&self) -> TokenStream {
        let slot_count = self.slot_count();
        let timers: Vec<Ident> = self.timers.iter().map(|(_, name)| name.clone()).collect();
        let strings = self
            .strings
            .iter()
            .map(|(string, name)| quote!(pub static #name: Value = string(literal!(#string));));
        [
            list("label", " The names of methods.", &self.labels, |n| quote!(Label = Label(#n))),
            list(
                "key",
                " The heap keys that have slots.",
                &self.slots,
                |n| quote!(Slot<#slot_count> = Slot(#n)),
            ),
            list("global", " Constants and params.", &self.globals, |n| quote!(usize = #n)),
            list("output", " The names of records.", &self.outputs, |n| quote!(usize = #n)),
            list(
                "named",
                " Named modules and expressions.",
                &self.definitions,
                |n| quote!(u32 = #n),
            ),
            list("host", " Externs.", &self.externs, |n| quote!(u32 = #n)),
            list("timer", " The names of timers.", &timers, |n| quote!(TimerName = TimerName(#n))),
            module("text", " Strings.", strings.collect()),
        ]
        .into_iter()
        .collect()
    }
}

fn constants(source_names: impl IntoIterator<Item: AsRef<str>>) -> Vec<Ident> {
    let mut names = Names::for_constants();
    source_names.into_iter().map(|name| names.add(name.as_ref())).collect()
}

fn path(module: &str, name: &Ident) -> TokenStream {
    let module = format_ident!("{module}");
    quote!(#module::#name)
}

/// `define` gives the type and value of the constant that has a number.
fn list(
    name: &str,
    about: &str,
    names: &[Ident],
    define: impl Fn(Literal) -> TokenStream,
) -> TokenStream {
    let definitions = (0..names.len()).map(Literal::usize_unsuffixed).map(define);
    module(name, about, quote!(#(pub const #names: #definitions;)*))
}

fn module(name: &str, about: &str, items: TokenStream) -> TokenStream {
    if items.is_empty() {
        return items;
    }
    let name = format_ident!("{name}");
    quote! {
        #[doc = #about]
        pub mod #name {
            use super::*;
            #items
        }
    }
}
