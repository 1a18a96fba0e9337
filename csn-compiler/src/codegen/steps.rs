//! Rust for a procedure's steps.
//!
//! A thread can stop at a call, a `|`, a `sleep` or a wait for an acknowledgement, so what follows each of those is a function of
//! its own, a *part*. The procedure calls it at once if the thread goes on, and otherwise saves it
//! with its variables.

use super::exprs::{Exprs, at};
use super::forms::{Rust, array, operands, plain_tuple};
use super::parts::{Frames, Part};
use super::shape::{FUNCTION_SIZE, Shape};
use super::structs::{Sibling, Struct};
use csn_runtime::internal::code::{Code, ExprId, LabelId, StepId, StepKind};
use csn_runtime::internal::native::MOST_OPERANDS;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::{HashMap, HashSet};

/// No more parts than this call one another before the machine's stack is unwound.
const PARTS_IN_A_ROW: usize = 16;

pub struct Steps<'a> {
    exprs: &'a Exprs<'a>,
    shape: &'a Shape,
    frames: Frames<'a>,
    owner: &'a Struct,
    parts: Vec<(Part, Ident)>,
    numbers: HashMap<Part, usize>,
    /// The parts that are ever saved.
    saved: HashSet<Part>,
    /// Those that follow a sleep, and need only a few numbers.
    woken: HashSet<Part>,
    /// The number of the part that is being written, and its size so far. The body is part 0.
    current: usize,
    size: usize,
}

impl<'a> Steps<'a> {
    pub fn new(exprs: &'a Exprs<'a>, shape: &'a Shape, owner: &'a Struct) -> Self {
        let (parts, numbers, saved, woken) = Default::default();
        Self {
            exprs,
            shape,
            frames: Frames { exprs, shape },
            owner,
            parts,
            numbers,
            saved,
            woken,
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
                Part::Steps(first) => (first, "Goes on at", self.tail(first)),
                Part::Branches(first) => (first, "The branches from", self.branches(first)),
                Part::Loop(id) => (id, "The loop at", self.rounds(id)),
                Part::Answer(id) => (id, "The answer to the message of", self.answer(id)),
            };
            let place = &self.code()[self.code()[first].place];
            let about = format!(" {what} line {}, column {}.", place.line, place.column);
            let params = self.frames.live(part).into_iter().map(|(name, kind)| {
                let rust_type = kind.rust_type();
                quote!(#name: #rust_type)
            });
            functions.extend(quote! {
                #[doc = #about]
                fn #name(sensor: &mut Executor, #(#params),*) -> Flow { #body }
            });
        }
        for (part, name) in &self.parts {
            functions
                .extend(self.saved.contains(part).then(|| self.frames.resumption(*part, name)));
            functions.extend(self.woken.contains(part).then(|| self.frames.waking(*part, name)));
        }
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
                let (preamble, call) = self.call(id, *label, arguments, &at);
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
                self.sleep(&delay, &at, after)
            }
            StepKind::Ask { send, .. } => {
                let (message, (resume, saved)) =
                    (self.exprs.message(send), self.frame(Part::Answer(id)));
                let saved = array(saved);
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

    fn sleep(&mut self, delay: &TokenStream, at: &TokenStream, after: Option<Part>) -> TokenStream {
        let Some(after) = after else { return quote!(sensor.sleep_plain(#delay, #at, END, ())) };
        let (names, kinds): (Vec<_>, Vec<_>) = self.frames.live(after).into_iter().unzip();
        if plain_tuple(&kinds).is_none() {
            let (resume, saved) = self.frame(after);
            let saved = operands(saved);
            return quote!(sensor.sleep(#delay, #at, #resume, #saved));
        }
        let wake = format_ident!("wake_{}", self.part(after).1);
        self.woken.insert(after);
        quote!(sensor.sleep_plain(#delay, #at, self::#wake, (#(#names,)*)))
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
        let saved = operands(saved);
        quote! {
            let mut next = next;
            while let Some(item) = Items::from_saved(Value::clone(items)).get(next as u64) {
                next += 1;
                sensor.round(#at)?;
                #bound
                if let Err(exit) = #body {
                    return sensor.save(exit, #resume, #saved);
                }
            }
            Ok(())
        }
    }

    /// Statements, and then a `Flow`. A call most likely finds the method beside it, and then goes
    /// there as one Rust function to another.
    fn call(
        &self,
        id: StepId,
        label: LabelId,
        arguments: &[ExprId],
        at: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let generator = self.exprs.generator;
        let (name, sibling) = (generator.symbols.label(label), self.owner.sibling(id, generator));
        let Some(Sibling { procedure, name: method, params }) = sibling else {
            let arguments = self.exprs.operands(arguments);
            return (TokenStream::new(), quote!(sensor.call(#name, #arguments, #at)));
        };
        let given = arguments
            .iter()
            .zip(params)
            .map(|(argument, kind)| self.exprs.expr(*argument).for_variable(*kind));
        let (types, count) = (params.iter().map(|kind| kind.rust_type()), params.len());
        let indices = (0..count).map(Literal::usize_unsuffixed);
        let passed: Vec<_> = indices.map(|index| quote!(arguments.#index)).collect();
        let values = passed.iter().zip(params).map(|(it, kind)| Rust::variable(it.clone(), *kind));
        let values = if count <= MOST_OPERANDS { quote!(arguments) } else { array(values) };
        let (procedure, this) = (Literal::u32_unsuffixed(procedure.0), &self.owner.name);
        let preamble = quote! {
            let arguments: (#(#types,)*) = (#(#given,)*);
            let flow = if sensor.enters(#name, #procedure) {
                super::#method::run(#this, sensor, #(#passed),*)
            } else {
                sensor.call(#name, #values, #at)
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
        let saved = operands(saved);
        quote! {
            if let Err(exit) = #flow {
                return sensor.#save(exit, #resume, #saved);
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
            let saved = array(saved);
            return quote!(sensor.go_on(#resume, &#saved));
        }
        let variables = self.frames.live(part).into_iter().map(|(name, _)| name);
        quote!(self::#name(sensor, #(#variables),*))
    }

    /// The function that resumes a part, and the values to save for it.
    fn frame(&mut self, part: Part) -> (TokenStream, Vec<Rust>) {
        let ((_, name), live) = (self.part(part), self.frames.live(part));
        let saved = live.iter().map(|(name, kind)| Rust::variable(quote!(#name), *kind));
        self.saved.insert(part);
        let resumption = format_ident!("resume_{name}");
        (quote!(self::#resumption), saved.collect())
    }

    fn part(&mut self, part: Part) -> (usize, Ident) {
        let number = *self.numbers.entry(part).or_insert_with(|| {
            self.parts.push((part, format_ident!("part_{}", self.parts.len() + 1)));
            self.parts.len()
        });
        (number, self.parts[number - 1].1.clone())
    }
}
