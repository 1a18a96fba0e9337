//! Rust for a procedure's steps.
//!
//! A thread can stop at a call, a `|`, a `sleep` or a wait for an acknowledgement, so what follows each of those is a function of
//! its own, a *part*. The procedure calls it at once if the thread goes on, and otherwise saves it
//! with its variables.

use super::exprs::{Exprs, at};
use super::forms::Rust;
use super::kinds::Kind;
use super::names::Names;
use super::shape::{FUNCTION_SIZE, Shape};
use csn_runtime::internal::code::{Code, ExprId, LabelId, ProcedureId, StepId, StepKind, Variable};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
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
    /// The rounds of a `for` whose body may stop, from the item `next` of `items` on.
    Loop(StepId),
    /// The arms of a step that has waited for an acknowledgement.
    Answer(StepId),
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
                Part::Loop(id) => (id, "has a loop at", self.rounds(id)),
                Part::Answer(id) => (id, "has its answer at", self.answer(id)),
            };
            let place = &self.code()[self.code()[first].place];
            let about =
                format!(" `{}` {what} line {}, column {}.", self.stem, place.line, place.column);
            let params = self.live(part).into_iter().map(|(name, kind)| {
                let rust_type = kind.rust_type();
                quote!(#name: #rust_type)
            });
            functions.extend(quote! {
                #[doc = #about]
                fn #name(sensor: &mut Executor, #(#params),*) -> Flow { #body }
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
                let condition = self.exprs.truth(*condition);
                self.choice(id, &quote!(#condition), *then, *otherwise)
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
                let (resume, saved) = after.map_or((quote!(END), quote!([])), |it| self.frame(it));
                quote!(sensor.sleep(#delay, #at, #resume, #saved))
            }
            StepKind::Ask { send, .. } => {
                let (message, (resume, saved)) =
                    (self.exprs.message(send), self.frame(Part::Answer(id)));
                quote!(sensor.ask(#message, #at, #resume, &#saved))
            }
            StepKind::For { items, .. } => {
                let (items, rounds) = (self.exprs.items(*items), self.enter(Part::Loop(id)));
                let rest = self.then(rounds, &quote!(save), after);
                quote! {
                    let (items, next) = (&#items.into_saved(), 0_i64);
                    #rest
                }
            }
            _ => unreachable!("every other step is a statement"),
        }
    }

    fn choice(
        &mut self,
        id: StepId,
        condition: &TokenStream,
        then: StepId,
        otherwise: Option<StepId>,
    ) -> TokenStream {
        let then = self.tail(then);
        let otherwise = match otherwise {
            Some(otherwise) => self.tail(otherwise),
            None => self.go_on_after(id),
        };
        quote!(if #condition { #then } else { #otherwise })
    }

    fn answer(&mut self, id: StepId) -> TokenStream {
        let arms = self.code()[id].kind.branches();
        self.choice(id, &quote!(sensor.is_acknowledged()), arms[0], arms.get(1).copied())
    }

    fn rounds(&mut self, id: StepId) -> TokenStream {
        let step = &self.code()[id];
        let (StepKind::For { binder, body, .. }, at) = (&step.kind, at(step.place)) else {
            unreachable!("only a `for` has rounds")
        };
        let (bound, body) = (self.exprs.bind_item(binder, &at), self.enter(Part::Steps(*body)));
        let (resume, saved) = self.frame(Part::Loop(id));
        quote! {
            let mut next = next;
            while let Some(item) = Items::from_saved(Value::clone(items)).get(next as u64) {
                next += 1;
                sensor.round(#at)?;
                #bound
                if let Err(exit) = #body {
                    return sensor.save(exit, #resume, &#saved);
                }
            }
            Ok(())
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
        let ((resume, saved), rest) = (self.frame(part), self.enter(part));
        quote! {
            if let Err(exit) = #flow {
                return sensor.#save(exit, #resume, &#saved);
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
            let (resume, saved) = self.frame(part);
            return quote!(sensor.go_on(#resume, &#saved));
        }
        let variables = self.live(part).into_iter().map(|(name, _)| name);
        quote!(Self::#name(sensor, #(#variables),*))
    }

    /// The function that resumes a part, and an array of the values to save for it.
    fn frame(&mut self, part: Part) -> (TokenStream, TokenStream) {
        let ((_, name), live) = (self.part(part), self.live(part));
        let saved = live.iter().map(|(name, kind)| Rust::variable(quote!(#name), *kind).owned());
        let resumption = self
            .resumptions
            .entry(part)
            .or_insert_with(|| self.functions.add(&format!("resume {name}")));
        (quote!(Self::#resumption), quote!([#(#saved),*]))
    }

    /// It is no closure, since rustc refuses a chain of more than 128 of those.
    fn resumption(&self, part: Part, name: &Ident) -> Option<TokenStream> {
        let (resumption, about) =
            (self.resumptions.get(&part)?, format!(" `{name}` from a frame."));
        let restored = self.live(part).into_iter().enumerate().map(|(index, (_, kind))| {
            let index = Literal::usize_unsuffixed(index);
            kind.unpack(quote!(&saved[#index]))
        });
        Some(quote! {
            #[doc = #about]
            fn #resumption(sensor: &mut Executor, saved: &[Value]) -> Flow {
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

    /// The variables that a part needs.
    fn live(&self, part: Part) -> Vec<(Ident, Kind)> {
        let (shape, order) = (self.shape, &self.exprs.generator.order);
        let inside = |id: StepId| self.code()[id].kind.branches().into_iter();
        let variables: BTreeSet<Variable> = match part {
            Part::Steps(first) => shape.live(first).collect(),
            Part::Branches(first) => shape.live_in_branches(first).collect(),
            Part::Answer(id) => {
                inside(id).chain(order.after(id)).flat_map(|it| shape.live(it)).collect()
            }
            Part::Loop(id) => {
                let bound = self.code()[id].kind.binder().map_or(&[][..], |it| it.variables());
                inside(id)
                    .flat_map(|body| shape.live(body))
                    .filter(|it| !bound.contains(it))
                    .collect()
            }
        };
        let named =
            |it: Variable| (self.exprs.names[it.index()].clone(), self.exprs.kinds[it.index()]);
        let place = [(format_ident!("items"), Kind::Any), (format_ident!("next"), Kind::Int)];
        let place = place.into_iter().filter(|_| matches!(part, Part::Loop(_)));
        variables.into_iter().map(named).chain(place).collect()
    }
}
