//! Rust for timers. One with a few numbers for arguments gets a function for when it fires, which
//! calls the method directly.

use super::exprs::{Exprs, at};
use super::forms::{optional, plain_tuple};
use super::structs::{Sibling, Struct};
use csn_runtime::internal::code::{ExprId, ExprKind, Procedure, StepId, StepKind};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

impl Exprs<'_> {
    /// The functions for a procedure's timers, which its steps then know of.
    pub fn write_firings(&mut self, procedure: &Procedure, owner: &Struct) -> TokenStream {
        let (generator, mut items) = (self.generator, TokenStream::new());
        for id in generator.code.steps_of(procedure) {
            let step = &generator.code[id];
            let StepKind::Timer { label, name, .. } = &step.kind else { continue };
            let (Some(Sibling { procedure, name: method, params }), Some(name)) =
                (owner.sibling(id, generator), self.timer_name(*name))
            else {
                continue;
            };
            let Some(tuple) = plain_tuple(params) else { continue };
            let (firing, this) = (format_ident!("fire_{}", self.firings.len() + 1), &owner.name);
            let about = format!(" The timer of line {} fires.", generator.code[step.place].line);
            let (label, at) = (generator.symbols.label(*label), at(step.place));
            let (procedure, name) = (Literal::u32_unsuffixed(procedure.0), name.into_iter());
            let indices = (0..params.len()).map(Literal::usize_unsuffixed);
            items.extend(quote! {
                #[doc = #about]
                fn #firing(sensor: &mut Executor, saved: &Bits) -> Flow {
                    let arguments = <#tuple>::from_bits(saved);
                    #(sensor.release(#name);)*
                    if sensor.enters(#label, #procedure) {
                        super::#method::run(#this, sensor, #(arguments.#indices),*)
                    } else {
                        sensor.call(#label, arguments, #at)
                    }
                }
            });
            self.firings.insert(id, firing);
        }
        items
    }

    /// A `TimerName`, if the timer has a name. `None` if that name has no number.
    fn timer_name(&self, name: Option<ExprId>) -> Option<Option<TokenStream>> {
        match name.map(|name| &self.generator.code[name].kind) {
            None => Some(None),
            Some(ExprKind::String(name)) => self.generator.symbols.timer(name).map(Some),
            Some(_) => None,
        }
    }

    /// The statement that sets a timer.
    pub fn timer(&self, id: StepId) -> TokenStream {
        let step = &self.generator.code[id];
        let StepKind::Timer { label, arguments, delay, name } = &step.kind else {
            unreachable!("only a timer is set")
        };
        let (label, at) = (self.generator.symbols.label(*label), at(step.place));
        let delay = self.expr(*delay);
        let Some(firing) = self.firings.get(&id) else {
            let (delay, name) = (delay.lasting(), optional(name.map(|it| self.expr(it).lasting())));
            let arguments = self.values(arguments);
            return quote!(sensor.set_timer(#label, &#arguments, #delay, #name, #at)?;);
        };
        let (delay, name) = (delay.detached(), optional(self.timer_name(*name).flatten()));
        let arguments = self.operands(arguments);
        quote! {
            sensor.after(#arguments, #delay, &Timer { label: #label, name: #name, fire: self::#firing, site: #at })?;
        }
    }
}
