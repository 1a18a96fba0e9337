//! Rust for the steps that cannot stop a thread.

use super::exprs::{Exprs, at};
use super::forms::Rust;
use csn_runtime::internal::code::{Action, Binder, Send, SendOption, StepId, StepKind, Variable};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

impl Exprs<'_> {
    pub fn statement(&self, id: StepId) -> TokenStream {
        let step = &self.generator.code[id];
        let (symbols, at) = (&self.generator.symbols, at(step.place));
        match &step.kind {
            StepKind::Idle => TokenStream::new(),
            StepKind::Broadcast(label, arguments) => {
                let (label, arguments) = (symbols.label(*label), self.operands(arguments));
                quote!(sensor.broadcast(#label, #arguments, #at)?;)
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
                let (output, values) = (symbols.output(*output), self.operands(values));
                quote!(sensor.emit(#output, #values, #at);)
            }
            StepKind::Extern(function, arguments) => {
                let (name, arguments) = (symbols.host_function(*function), self.values(arguments));
                quote!(sensor.call_host(#name, &#arguments, #at)?;)
            }
            StepKind::Send(Send { label, arguments, options })
                if let [(SendOption::To, to)] = options[..] =>
            {
                let (label, to) = (symbols.label(*label), self.expr(to).detached());
                let arguments = self.operands(arguments);
                quote!(sensor.send_to(#label, #arguments, #to, #at)?;)
            }
            StepKind::Send(send) => {
                let message = self.message(send);
                quote!(sensor.send(#message, #at)?;)
            }
            StepKind::Timer { .. } => self.timer(id),
            StepKind::For { binder, items, body } => {
                let (items, bound, body) =
                    (self.items(*items), self.bind_item(binder, &at), self.block(*body));
                quote! {
                    let items = #items;
                    for item in items.iter() { sensor.round(#at)?; #bound #body }
                }
            }
            StepKind::Act(Action::Off, _) => quote!(sensor.switch_off()?;),
            StepKind::Act(action, arguments) => {
                let (name, argument) =
                    (format_ident!("{}", action.name()), self.expr(arguments[0]).lasting());
                quote!(sensor.#name(#argument, #at)?;)
            }
            StepKind::Call(..) | StepKind::Fork(_) | StepKind::Sleep(_) | StepKind::Ask { .. } => {
                unreachable!("a step that may stop is no statement")
            }
        }
    }

    /// Three arguments: a message's label, its values and its options.
    pub fn message(&self, Send { label, arguments, options }: &Send) -> TokenStream {
        let (label, arguments) = (self.generator.symbols.label(*label), self.values(arguments));
        let options = options.iter().map(|(option, value)| {
            let (option, value) =
                (format_ident!("{}", format!("{option:?}")), self.expr(*value).owned());
            quote!((SendOption::#option, #value))
        });
        quote!(#label, &#arguments, &[#(#options),*])
    }

    fn block(&self, first: StepId) -> TokenStream {
        let statements = self.generator.code.sequence(first).map(|id| self.statement(id));
        quote!({ #(#statements)* })
    }

    pub fn bind(&self, binder: &Binder, value: &Rust, at: &TokenStream) -> TokenStream {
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
