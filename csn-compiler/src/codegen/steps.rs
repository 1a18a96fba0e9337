//! Rust for a procedure's steps.
//!
//! A thread can stop at a call, a `|` or a `sleep`, so what follows each of those is a function of
//! its own, a *part*. The procedure calls it at once if the thread goes on, and otherwise saves it
//! with its variables.

use super::exprs::{Exprs, at};
use super::forms::Rust;
use super::kinds::Kind;
use super::names::Names;
use super::shape::{FUNCTION_SIZE, Shape};
use csn_runtime::internal::code::{Code, ExprId, LabelId, ProcedureId, StepId, StepKind, Variable};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use std::collections::{BTreeSet, HashMap};

/// No more parts than this call one another before the machine's stack is unwound.
const PARTS_IN_A_ROW: usize = 16;

pub struct Steps<'a> {
    pub exprs: Exprs<'a>,
    pub shape: &'a Shape,
    /// The procedure's name, which its parts' names begin with.
    stem: String,
    functions: &'a mut Names,
    siblings: &'a Siblings,
    parts: Vec<(Part, Ident)>,
    numbers: HashMap<Part, usize>,
    /// For the parts that are ever saved.
    resumptions: HashMap<Part, Ident>,
    /// The number of the part that is being written, and its size so far. The body is part 0.
    current: usize,
    size: usize,
}

/// The methods of the procedure's module that can be called directly.
pub type Siblings = HashMap<LabelId, Sibling>;

pub struct Sibling {
    pub procedure: ProcedureId,
    pub function: Ident,
    pub params: Vec<Kind>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// From this step to the end of the method, or of the branch.
    Steps(StepId),
    /// The branches of a `|`, from this one on.
    Branches(StepId),
}

impl<'a> Steps<'a> {
    pub fn new(
        exprs: Exprs<'a>,
        shape: &'a Shape,
        name: &Ident,
        functions: &'a mut Names,
        siblings: &'a Siblings,
    ) -> Self {
        let (stem, (parts, numbers, resumptions)) = (name.to_string(), Default::default());
        Self {
            exprs,
            shape,
            stem,
            functions,
            siblings,
            parts,
            numbers,
            resumptions,
            current: 0,
            size: 0,
        }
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
            let params = self.exprs.declarations(self.live(part));
            functions.extend(quote! {
                #[doc = #about]
                fn #name(sensor: &mut Turn, #params) -> Flow { #body }
            });
        }
        functions.extend(self.parts.iter().filter_map(|(part, name)| self.resumption(*part, name)));
        (statements, functions)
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
                self.size += self.shape.whole_size(id);
                statements.extend(self.exprs.statement(id));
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
                let (preamble, call) = self.call(*label, arguments, &at);
                let rest = self.then(call, &quote!(save), after);
                quote!(#preamble #rest)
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

    /// Statements, and then a `Flow`. A call most likely finds the method beside it, and then goes
    /// there as one Rust function to another.
    fn call(
        &self,
        label: LabelId,
        arguments: &[ExprId],
        at: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let generator = self.exprs.generator;
        let (name, sibling) = (generator.symbols.label(label), self.siblings.get(&label));
        let fits = |sibling: &&Sibling| {
            let kinds = arguments.iter().map(|argument| generator.kinds.of(*argument));
            kinds.eq(sibling.params.iter().copied())
        };
        let Some(Sibling { procedure, function, params }) = sibling.filter(fits) else {
            let arguments = self.exprs.values(arguments);
            return (TokenStream::new(), quote!(sensor.call(#name, &#arguments, #at)));
        };
        let given = arguments
            .iter()
            .zip(params)
            .map(|(argument, kind)| self.exprs.expr(*argument).for_variable(*kind));
        let (types, count) = (params.iter().map(|kind| kind.rust_type()), params.len());
        let indices = (0..count).map(Literal::usize_unsuffixed);
        let passed: Vec<_> = indices.map(|index| quote!(arguments.#index)).collect();
        let values = passed
            .iter()
            .zip(params)
            .map(|(passed, kind)| Rust::variable(passed.clone(), *kind).owned());
        let procedure = Literal::u32_unsuffixed(procedure.0);
        let preamble = quote! {
            let arguments: (#(#types,)*) = (#(#given,)*);
            let flow = if sensor.enters(#name, #procedure) {
                Self.#function(sensor, #(#passed),*)
            } else {
                sensor.call(#name, &[#(#values),*], #at)
            };
        };
        (preamble, quote!(flow))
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

    /// Two arguments: the function that resumes a part, and the values to save for it.
    fn frame(&mut self, part: Part) -> TokenStream {
        let ((_, name), live) = (self.part(part), self.live(part));
        let saved = live.iter().map(|variable| self.exprs.variable(*variable).owned());
        let resumption = self
            .resumptions
            .entry(part)
            .or_insert_with(|| self.functions.add(&format!("resume {name}")));
        quote!(Self::#resumption, [#(#saved),*])
    }

    /// It is no closure, since rustc refuses a chain of more than 128 of those.
    fn resumption(&self, part: Part, name: &Ident) -> Option<TokenStream> {
        let (resumption, about) =
            (self.resumptions.get(&part)?, format!(" `{name}` from a frame."));
        let restored = self.live(part).into_iter().enumerate().map(|(index, variable)| {
            let index = Literal::usize_unsuffixed(index);
            self.exprs.kinds[variable.index()].unpack(quote!(&saved[#index]))
        });
        Some(quote! {
            #[doc = #about]
            fn #resumption(sensor: &mut Turn, saved: &[Value]) -> Flow {
                Self::#name(sensor, #(#restored),*)
            }
        })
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
}
