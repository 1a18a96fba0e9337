//! Rust for modules and start programs: structs and dispatch tables.
//!
//! Each procedure stands in a Rust module of its own, since rustc shares its work among threads by
//! module.

use super::Generator;
use super::forms::optional;
use super::kind::Kind;
use super::names::Names;
use super::shape::read_exprs;
use super::structs::{Sibling, Struct};
use csn_runtime::internal::code::{
    FunctionId, Group, LabelId, Method, ModuleCode, PlaceId, Program,
};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

impl Generator<'_> {
    /// Every module, and the `PROGRAM` that lists their tables.
    pub(super) fn modules(&self, program: &Program) -> TokenStream {
        let (mut names, mut items) = (Names::for_modules(), TokenStream::new());
        let mut tables = Vec::new();
        for module in &self.code.modules {
            let name = names.add(&module.name);
            items.extend(self.module(module, &name));
            tables.push(quote!(&#name::TABLE));
        }
        let groups = program.network.iter().flat_map(|network| &network.groups);
        let starts: Vec<_> =
            groups.map(|group| self.start(group, &mut names, &mut items)).collect();
        let assumptions = self.assumptions();
        quote! {
            #items

            /// The dispatch tables and start programs, in the order of the source.
            pub(super) static PROGRAM: prelude::Compiled = {
                use prelude::{Assumption, Compiled, Kind};
                Compiled { modules: &[#(#tables),*], starts: &[#(#starts),*], assumptions: #assumptions }
            };
        }
    }

    fn module(&self, module: &ModuleCode, name: &Ident) -> TokenStream {
        let (mut owner, mut names) =
            (Struct::new(&module.name, &module.kept), Names::for_modules());
        let membrane_name = names.add("membrane");
        let names: Vec<Ident> =
            module.methods.iter().map(|method| names.add(&self.code[method.label])).collect();
        let methods = module.methods.iter().zip(&names);
        if module.kept.is_empty() {
            owner.siblings =
                methods.clone().filter_map(|(method, name)| self.sibling(method, name)).collect();
        }
        let (mut items, mut entries) = (TokenStream::new(), Vec::new());
        for (method, name) in methods {
            let written = self.method(method, &owner);
            entries.push(if written.is_some() {
                quote!(#name::METHOD)
            } else {
                quote!(INTERPRETED)
            });
            let place = self.code[method.procedure].place;
            items.extend(written.map(|it| owner.enclose(name, &self.quotation(place), &it)));
        }
        let membrane = module.membrane.and_then(|id| {
            let about = self.quotation(self.code[self.code[id].body].place);
            items.extend(owner.enclose(&membrane_name, &about, &self.membrane(id, &owner)?));
            Some(quote!(#membrane_name::run))
        });
        let (membrane, about) = (optional(membrane), self.quotation(module.place));
        let definition = owner.definition();
        quote! {
            #[doc = #about]
            mod #name {
                #definition

                /// The dispatch table.
                pub static TABLE: Dispatch = Dispatch { methods: &[#(#entries),*], membrane: #membrane };

                #items
            }
        }
    }

    fn sibling(&self, method: &Method, name: &Ident) -> Option<(LabelId, Sibling)> {
        let procedure = method.procedure;
        let is_compiled = self.shapes[procedure.index()].is_some();
        let params = self.kinds.of_variables(procedure)
            [..self.code[procedure].variables.params as usize]
            .to_vec();
        let sibling = Sibling { procedure, name: name.clone(), params };
        (is_compiled && !self.code.takes_any_arguments(procedure))
            .then_some((method.label, sibling))
    }

    fn membrane(&self, id: FunctionId, owner: &Struct) -> Option<TokenStream> {
        let (function, mut read) = (&self.code[id], BTreeSet::new());
        read_exprs(vec![function.body], self.code, &mut read)?;
        let exprs =
            owner.exprs(self, &function.variables, vec![Kind::Any; function.variables.names.len()]);
        let (params, verdict) = (&exprs.names[..2], exprs.truth(function.body));
        let (this, kept) =
            (owner.instance(), owner.take_apart(&function.variables, read.into_iter()));
        Some(quote! {
            use inlined::*;

            /// Whether a message may pass.
            pub fn run(sensor: &Executor, kept: &[Value], #(#params: &Value),*) -> Outcome<bool> {
                let this = #this;
                #kept
                Ok(#verdict)
            }
        })
    }

    /// Writes a group's start program, and returns its entry in `PROGRAM`.
    fn start(&self, group: &Group, names: &mut Names, items: &mut TokenStream) -> TokenStream {
        let owner = Struct::new("start", &[]);
        let is_idle = self.code.takes_any_arguments(group.start);
        let Some(written) =
            (!is_idle).then(|| self.procedure(group.start, false, &owner)).flatten()
        else {
            return quote!(None);
        };
        let (name, this) = (names.add(&format!("start {}", group.name)), owner.instance());
        let (about, definition) =
            (self.quotation(self.code[group.start].place), owner.definition());
        items.extend(quote!(#[doc = #about] mod #name { #definition #written }));
        quote!(Some(|sensor| #name::run(#name::#this, sensor)))
    }

    /// The source at a place, as one harmless line of a doc comment.
    fn quotation(&self, place: PlaceId) -> String {
        const LONGEST: usize = 72;
        let place = &self.code[place];
        let line =
            self.lines[place.file.index()].get(place.line as usize - 1).copied().unwrap_or("");
        let mut rest = line.chars().skip(place.column as usize - 1);
        let text: String = rest.by_ref().take(LONGEST).collect();
        let more = if rest.next().is_some() { " ..." } else { "" };
        let file = self.code[place.file].name.rsplit(['/', '\\']).next().unwrap_or_default();
        let quotation = format!("{file}:{}: {}{more}", place.line, text.trim_end());
        let is_plain = |c: char| c.is_ascii_graphic() && c != '`' || c.is_alphanumeric();
        format!(" `{}`", quotation.replace(|c| !is_plain(c), " "))
    }
}
