//! Rust for the steps that cannot stop a thread.

use super::exprs::{Exprs, at};
use super::forms::Rust;
use csn_runtime::internal::code::{Binder, ExprId, Key, StepId, StepKind, Variable};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Exprs<'_> {
    pub fn statement(&self, id: StepId) -> TokenStream {
        let step = &self.generator.code[id];
        let (symbols, at) = (&self.generator.symbols, at(step.place));
        match &step.kind {
            StepKind::Idle => TokenStream::new(),
            StepKind::Broadcast(label, arguments) => {
                let label = symbols.label(*label);
                let arguments = arguments.iter().map(|argument| self.expr(*argument).cow());
                quote!(sensor.broadcast(#label, [#(#arguments),*], #at)?;)
            }
            StepKind::Install(module) => {
                let module = self.expr(*module).lasting();
                quote!(sensor.install(#module, #at)?;)
            }
            StepKind::Sense(binder) => {
                self.bind(binder, &Rust::owned_value(quote!(sensor.sense(#at)?)), &at)
            }
            StepKind::Let(binder, value) => self.bind(binder, &self.expr(*value), &at),
            StepKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.truth(*condition), self.block(*then));
                let otherwise = otherwise.map(|otherwise| self.block(otherwise)).into_iter();
                quote!(if #condition #then #(else #otherwise)*)
            }
            StepKind::Assert(condition) => {
                let condition = self.truth(*condition);
                quote!(op::assert(#condition, #at)?;)
            }
            StepKind::Put(key, value) => self.put(*key, *value, &at),
            StepKind::Remove(key) => {
                let key = self.key(*key).lasting();
                quote!(sensor.remove(#key);)
            }
            StepKind::Output(output, values) => {
                let (output, values) = (symbols.output(*output), self.values(values));
                quote!(sensor.emit(#output, #values, #at);)
            }
            StepKind::Extern(function, arguments) => {
                let (name, arguments) = (symbols.host_function(*function), self.values(arguments));
                quote!(sensor.call_host(#name, &#arguments, #at)?;)
            }
            _ => {
                unreachable!("a step that may stop is no statement")
            }
        }
    }

    fn block(&self, first: StepId) -> TokenStream {
        let statements = self.generator.code.sequence(first).map(|id| self.statement(id));
        quote!({ #(#statements)* })
    }

    fn put(&self, key: Key, value: ExprId, at: &TokenStream) -> TokenStream {
        let written = self.expr(value).detached();
        if let Some(slot) = self.slot(key) {
            return quote!(sensor.put(#slot, #written););
        }
        let key = self.key(key).lasting();
        quote!(sensor.put_at(#key, #written, #at);)
    }

    fn bind(&self, binder: &Binder, value: &Rust, at: &TokenStream) -> TokenStream {
        let kind = |variable: &Variable| self.kinds[variable.index()];
        let declare = |variable: &Variable, value: TokenStream| {
            let declared = self.declarations([*variable]);
            quote!(let #declared = #value;)
        };
        let variables = match binder {
            Binder::Whole(variable) => {
                return declare(variable, value.for_variable(kind(variable)));
            }
            Binder::Parts(variables) => variables,
        };
        let (whole, count) = (value.lasting(), Literal::usize_unsuffixed(variables.len()));
        let parts = variables.iter().enumerate().map(|(index, variable)| {
            let index = Literal::usize_unsuffixed(index);
            declare(variable, kind(variable).unpack(quote!(&parts[#index])))
        });
        quote! {
            let parts = #whole;
            let parts = op::parts(parts, #count, #at)?;
            #(#parts)*
        }
    }

    /// `name: Type, ...`
    pub fn declarations(&self, variables: impl IntoIterator<Item = Variable>) -> TokenStream {
        let declarations = variables.into_iter().map(|variable| {
            let (name, rust_type) =
                (&self.names[variable.index()], self.kinds[variable.index()].rust_type());
            quote!(#name: #rust_type)
        });
        quote!(#(#declarations),*)
    }
}
