//! Rust for a method: its body, and the ways into it.

use super::Generator;
use super::exprs::Exprs;
use super::fast_paths::FastPath;
use super::forms::optional;
use super::inlining::Use;
use super::steps::Steps;
use super::structs::Struct;
use csn_runtime::internal::code::{Method, ProcedureId, StepKind, Variable};
use proc_macro2::TokenStream;
use quote::quote;

/// A method of no more steps and expressions than this is copied into the loop over a message's
/// receivers.
const INLINE_SIZE: usize = 80;

/// So many methods get a loop of their own, which takes rustc longer than the method does. Later
/// ones are called from a loop in the runtime.
const MOST_LOOPS: usize = 24;

impl Generator<'_> {
    /// The functions of a method, and its `METHOD`. `None` leaves it to the interpreter.
    pub(super) fn method(&self, method: &Method, owner: &Struct) -> Option<TokenStream> {
        let id = method.procedure;
        self.shapes[id.index()].as_ref()?;
        let may_loop =
            self.kinds.is_sent(method.label) && !method.is_private && self.loops.get() < MOST_LOOPS;
        let fast_path = may_loop.then(|| self.fast_path(id, owner)).flatten();
        // With no fast path, a loop of its own saves only a call.
        let has_loop = fast_path.is_some() || may_loop && self.inlined.get(&id) == Some(&Use::Sent);
        self.loops.update(|loops| loops + usize::from(has_loop));
        // Behind a fast path the method is the rare case, and would only crowd the loop.
        let body = self.procedure(id, has_loop && fast_path.is_none(), owner)?;

        let exprs = self.exprs_of(id, owner);
        let (names, this) = (&exprs.names[..self.param_count(id) as usize], owner.instance());
        let unpack = (!self.code.takes_any_arguments(id)).then(|| {
            let plain = names.iter().zip(&exprs.kinds).filter(|(_, kind)| kind.is_plain());
            let plain = plain.map(|(name, kind)| {
                let rust_type = kind.rust_type();
                quote!(let Some(#name) = #rust_type::of(#name) else { return None };)
            });
            quote!(let [#(#names),*] = arguments else { return None }; #(#plain)*)
        });
        let (run, slots) =
            (quote!(self::run(#this, sensor, #(#names),*)), self.symbols.slot_count());
        let try_first = match fast_path {
            Some(_) => {
                quote!(#[inline(always)] move |sensor: Receiver<#slots>| self::fast_path(sensor, #(#names),*))
            }
            None => quote!(no_fast_path::<#slots>),
        };
        let deliver = has_loop.then(|| {
            quote! {
                /// The loop over messages and their receivers.
                fn deliver(sensor: &mut Executor, kept: &[Value], mail: &Mail) -> usize {
                    sensor.fan_out(mail, |arguments| {
                        #unpack
                        Some((#try_first, #[inline(always)] move |sensor: &mut Executor| #run))
                    })
                }
            }
        });
        let deliver_entry = optional(has_loop.then(|| quote!(deliver)));
        Some(quote! {
            #body
            #fast_path

            /// Its entry in the dispatch table.
            pub const METHOD: Method = Method { call: Some(call), deliver: #deliver_entry };

            /// Declines arguments of other kinds than it expects.
            fn call(sensor: &mut Executor, kept: &[Value], arguments: &[Value]) -> Option<Flow> {
                #unpack
                Some(#run)
            }

            #deliver
        })
    }

    fn fast_path(&self, id: ProcedureId, owner: &Struct) -> Option<TokenStream> {
        let (exprs, count) = (self.exprs_of(id, owner), self.param_count(id));
        let params = exprs.declarations((0..count).map(Variable));
        let kinds = self.likely_kinds.of_variables(id).to_vec();
        let exprs = Exprs { inferred: &self.likely_kinds, kinds, ..exprs };
        let given = &self.kinds.of_variables(id)[..count as usize];
        let (body, slots) =
            (FastPath::write(exprs, self.code[id].body, given)?, self.symbols.slot_count());
        Some(quote! {
            /// The turns that need nothing but numbers in the heap, and broadcasts.
            #[inline(always)]
            fn fast_path(mut sensor: Receiver<#slots>, #params) -> Result<(), Bailout> { #body }
        })
    }

    /// The function `run`, and its parts. `None` leaves the procedure to the interpreter.
    pub(super) fn procedure(
        &self,
        id: ProcedureId,
        is_in_loop: bool,
        owner: &Struct,
    ) -> Option<TokenStream> {
        let (procedure, shape) = (&self.code[id], self.shapes[id.index()].as_ref()?);
        let mut exprs = self.exprs_of(id, owner);
        let firings = exprs.write_firings(procedure, owner);
        let params = exprs.declarations((0..self.param_count(id)).map(Variable));
        let (this, kept) =
            (&owner.name, owner.take_apart(&procedure.variables, shape.live(procedure.body)));
        // Forced on methods that call each other, inlining could double the code at every level.
        let calls = self
            .code
            .steps_of(procedure)
            .any(|id| matches!(self.code[id].kind, StepKind::Call(..)));
        let is_inlined = self.inlined.contains_key(&id);
        let steps = if is_inlined { quote!(inlined) } else { quote!(shared) };
        let inline = match is_in_loop && !calls && shape.total_size() <= INLINE_SIZE {
            true => Some(quote!(#[inline(always)])),
            false => (!is_inlined).then(|| quote!(#[inline(never)])),
        };
        let (body, parts) = Steps::new(&exprs, shape, owner).write(procedure.body);
        Some(quote! {
            use #steps::*;

            /// The body.
            #inline
            pub fn run(this: #this, sensor: &mut Executor, #params) -> Flow { #kept #body }
            #parts
            #firings
        })
    }

    fn exprs_of<'a>(&'a self, id: ProcedureId, owner: &Struct) -> Exprs<'a> {
        owner.exprs(self, &self.code[id].variables, self.kinds.of_variables(id).to_vec())
    }

    /// A method that takes any arguments is given none.
    fn param_count(&self, id: ProcedureId) -> u32 {
        if self.code.takes_any_arguments(id) { 0 } else { self.code[id].variables.params }
    }
}
