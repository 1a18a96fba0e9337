//! Rust for a procedure's steps.
//!
//! A thread can stop at a call, a `|` or a `sleep`, so what follows each of those is a function of
//! its own, a *part*. The procedure calls it at once if the thread goes on, and otherwise saves it
//! with its variables.

use super::exprs::{Exprs, Rust, at};
use super::kinds::Kind;
use super::names::Names;
use super::shape::{FUNCTION_SIZE, Shape};
use csn_runtime::internal::code::{Binder, Code, StepId, StepKind, Variable};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use std::collections::{BTreeSet, HashMap};

/// No more parts than this call one another before the machine's stack is unwound.
const PARTS_IN_A_ROW: usize = 16;

pub struct Steps<'a> {
    pub exprs: Exprs<'a>,
    pub shape: Shape,
    /// The procedure's name, which its parts' names begin with.
    stem: String,
    functions: &'a mut Names,
    parts: Vec<(Part, Ident)>,
    numbers: HashMap<Part, usize>,
    /// The number of the part that is being written, and its size so far. The body is part 0.
    current: usize,
    size: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// From this step to the end of the method, or of the branch.
    Steps(StepId),
    /// The branches of a `|`, from this one on.
    Branches(StepId),
}

impl<'a> Steps<'a> {
    pub fn new(exprs: Exprs<'a>, shape: Shape, name: &Ident, functions: &'a mut Names) -> Self {
        let (stem, parts, numbers) = (name.to_string(), Vec::new(), HashMap::new());
        Self { exprs, shape, stem, functions, parts, numbers, current: 0, size: 0 }
    }

    fn code(&self) -> &'a Code {
        self.exprs.generator.code
    }

    /// The statements of the body, and the functions for all its parts.
    pub fn write(&mut self, body: StepId) -> (TokenStream, TokenStream) {
        let (statements, mut functions) = (self.tail(body), TokenStream::new());
        while let Some((part, name)) = self.parts.get(self.current).cloned() {
            (self.current, self.size) = (self.current + 1, 0);
            let (first, what, body) = match part {
                Part::Steps(first) => (first, "goes on at", self.tail(first)),
                Part::Branches(first) => (first, "has branches from", self.branches(first)),
            };
            let place = &self.code()[self.code()[first].place];
            let about =
                format!(" `{}` {what} line {}, column {}.", self.stem, place.line, place.column);
            let params = self.params(self.live(part));
            functions.extend(quote! {
                #[doc = #about]
                fn #name(sensor: &mut Turn, #params) -> Flow { #body }
            });
        }
        (statements, functions)
    }

    pub fn params(&self, variables: impl IntoIterator<Item = Variable>) -> TokenStream {
        let params = variables.into_iter().map(|variable| {
            let (name, kind) =
                (&self.exprs.names[variable.index()], self.exprs.kinds[variable.index()]);
            let rust_type = kind.rust_type();
            quote!(#name: #rust_type)
        });
        quote!(#(#params),*)
    }

    /// Statements that run from a step on, and end in a `Flow`.
    fn tail(&mut self, first: StepId) -> TokenStream {
        let (mut statements, mut id) = (TokenStream::new(), first);
        loop {
            if self.size > FUNCTION_SIZE {
                statements.extend(self.enter(Part::Steps(id)));
            } else if !self.shape.is_statement(id) {
                statements.extend(self.last(id));
            } else {
                statements.extend(self.statement(id));
                if let Some(next) = self.code()[id].next {
                    id = next;
                    continue;
                }
                statements.extend(self.go_on_after(id));
            }
            return statements;
        }
    }

    /// A step that ends its function.
    fn last(&mut self, id: StepId) -> TokenStream {
        self.size += self.shape.size(id);
        let step = &self.code()[id];
        let at = at(step.place);
        let after = self.exprs.generator.order.after(id).map(Part::Steps);
        match &step.kind {
            StepKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.exprs.truth(*condition), self.tail(*then));
                let otherwise = match otherwise {
                    Some(otherwise) => self.tail(*otherwise),
                    None => self.go_on_after(id),
                };
                quote!(if #condition { #then } else { #otherwise })
            }
            StepKind::Call(label, arguments) => {
                let (label, arguments) =
                    (self.exprs.generator.symbols.label(*label), self.exprs.values(arguments));
                self.then(quote!(sensor.call(#label, &#arguments, #at)), &quote!(save), after)
            }
            StepKind::Fork(branches) if after.is_none() => self.branches(branches[0]),
            StepKind::Fork(branches) => {
                let branches = self.enter(Part::Branches(branches[0]));
                self.then(branches, &quote!(save), after)
            }
            StepKind::Sleep(delay) => {
                let delay = self.exprs.expr(*delay).detached();
                let frame = after.map_or(quote!(END, []), |after| self.frame(after));
                quote!(sensor.sleep(#delay, #at, #frame))
            }
            _ => unreachable!("every other step is a statement"),
        }
    }

    fn branches(&mut self, first: StepId) -> TokenStream {
        let order = &self.exprs.generator.order;
        let rest = order.beside(first).map(|next| match order.beside(next) {
            Some(_) => Part::Branches(next),
            None => Part::Steps(next),
        });
        let first = self.enter(Part::Steps(first));
        self.then(first, &quote!(save_branches), rest)
    }

    /// Runs `flow` and then a part, or saves the part if the thread does not get there.
    fn then(&mut self, flow: TokenStream, save: &TokenStream, part: Option<Part>) -> TokenStream {
        let Some(part) = part else { return flow };
        let (frame, rest) = (self.frame(part), self.enter(part));
        quote! {
            if let Err(exit) = #flow {
                return sensor.#save(exit, #frame);
            }
            #rest
        }
    }

    fn go_on_after(&mut self, id: StepId) -> TokenStream {
        let after = self.exprs.generator.order.after(id);
        after.map_or(quote!(Ok(())), |after| self.enter(Part::Steps(after)))
    }

    fn enter(&mut self, part: Part) -> TokenStream {
        let (number, name) = self.part(part);
        if number / PARTS_IN_A_ROW != self.current / PARTS_IN_A_ROW {
            let frame = self.frame(part);
            return quote!(sensor.go_on(#frame));
        }
        let variables = self.live(part).into_iter().map(|variable| self.exprs.variable(variable));
        quote!(Self::#name(sensor, #(#variables),*))
    }

    /// Two arguments: a function that resumes a part, and the values to save for it.
    fn frame(&mut self, part: Part) -> TokenStream {
        let ((_, name), live) = (self.part(part), self.live(part));
        let saved = live.iter().map(|variable| self.exprs.variable(*variable).owned());
        let restored = live.iter().enumerate().map(|(index, variable)| {
            let index = Literal::usize_unsuffixed(index);
            self.exprs.kinds[variable.index()].unpack(quote!(&saved[#index]))
        });
        quote!(|sensor, saved| Self::#name(sensor, #(#restored),*), [#(#saved),*])
    }

    fn part(&mut self, part: Part) -> (usize, Ident) {
        let number = *self.numbers.entry(part).or_insert_with(|| {
            self.parts.push((part, self.functions.add(&self.stem)));
            self.parts.len()
        });
        (number, self.parts[number - 1].1.clone())
    }

    fn live(&self, part: Part) -> BTreeSet<Variable> {
        match part {
            Part::Steps(first) => self.shape.live(first).collect(),
            Part::Branches(first) => self.shape.live_in_branches(first).collect(),
        }
    }

    fn statement(&mut self, id: StepId) -> TokenStream {
        self.size += self.shape.size(id);
        let step = &self.code()[id];
        let (exprs, symbols, at) = (&self.exprs, &self.exprs.generator.symbols, at(step.place));
        match &step.kind {
            StepKind::Idle => TokenStream::new(),
            StepKind::Broadcast(label, arguments) => {
                let label = symbols.label(*label);
                let arguments = arguments.iter().map(|argument| exprs.expr(*argument).lasting());
                quote!(sensor.broadcast(#label, [#(#arguments),*], #at)?;)
            }
            StepKind::Install(module) => {
                let module = exprs.expr(*module).lasting();
                quote!(sensor.install(#module, #at)?;)
            }
            StepKind::Sense(binder) => {
                self.bind(binder, &Rust::owned_value(quote!(sensor.sense(#at)?)), &at)
            }
            StepKind::Let(binder, value) => self.bind(binder, &exprs.expr(*value), &at),
            StepKind::If { condition, then, otherwise } => {
                let (condition, then) = (exprs.truth(*condition), self.block(*then));
                let otherwise = otherwise.map(|otherwise| self.block(otherwise)).into_iter();
                quote!(if #condition #then #(else #otherwise)*)
            }
            StepKind::Assert(condition) => {
                let condition = exprs.truth(*condition);
                quote!(op::assert(#condition, #at)?;)
            }
            StepKind::Put(key, value) => {
                let value = exprs.expr(*value).detached();
                let (slot, key) = (exprs.slot(*key), exprs.key(*key).lasting());
                slot.map_or(
                    quote!(sensor.put_at(#key, #value, #at);),
                    |slot| quote!(sensor.put(#slot, #value);),
                )
            }
            StepKind::Remove(key) => {
                let key = exprs.key(*key).lasting();
                quote!(sensor.remove(#key);)
            }
            StepKind::Output(output, values) => {
                let (output, values) = (symbols.output(*output), exprs.values(values));
                quote!(sensor.emit(#output, #values, #at);)
            }
            StepKind::Extern(function, arguments) => {
                let (name, arguments) = (symbols.host_function(*function), exprs.values(arguments));
                quote!(sensor.call_host(#name, &#arguments, #at)?;)
            }
            StepKind::Call(..) | StepKind::Fork(_) | StepKind::Sleep(_) => {
                unreachable!("a step that may stop is no statement")
            }
        }
    }

    fn block(&mut self, first: StepId) -> TokenStream {
        let statements = self.code().sequence(first).map(|id| self.statement(id));
        quote!({ #(#statements)* })
    }

    fn bind(&self, binder: &Binder, value: &Rust, at: &TokenStream) -> TokenStream {
        let declare = |variable: &Variable, value: &dyn Fn(Kind) -> TokenStream| {
            let (declared, value) =
                (self.params([*variable]), value(self.exprs.kinds[variable.index()]));
            quote!(let #declared = #value;)
        };
        let whole = value.lasting();
        let variables = match binder {
            Binder::Whole(variable) => {
                return declare(variable, &|kind| {
                    if kind.is_plain() { quote!(#value) } else { whole.clone() }
                });
            }
            Binder::Parts(variables) => variables,
        };
        let count = Literal::usize_unsuffixed(variables.len());
        let parts = variables.iter().enumerate().map(|(index, variable)| {
            let index = Literal::usize_unsuffixed(index);
            declare(variable, &|kind| kind.unpack(quote!(&parts[#index])))
        });
        quote! {
            let parts = #whole;
            let parts = op::parts(parts, #count, #at)?;
            #(#parts)*
        }
    }
}
