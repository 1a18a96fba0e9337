//! Rust for a method's fast path: the turns in which it only reads and updates numbers in the heap,
//! and broadcasts.
//!
//! It is written for the [likely](super::inference::Kinds::likely) kinds, and bails out at any step that
//! needs more than a `Receiver`. Its effects are held back until nothing can bail out.

use super::exprs::{Exprs, at};
use super::forms::{Rust, operands};
use super::kind::Kind;
use csn_runtime::internal::code::{
    Binder, Builtin, ExprId, ExprKind, Key, KeyId, LabelId, SensorName, StepId, StepKind, Variable,
};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// Expressions past so many bail out. The fast path is copied into a loop.
const LARGEST: usize = 100;

pub struct FastPath<'a> {
    exprs: Exprs<'a>,
    /// The kinds as which the parameters arrive.
    given: &'a [Kind],
    so_far: Written,
}

#[derive(Clone, Default)]
struct Written {
    size: usize,
    /// The variables that are read as plain values.
    read: BTreeSet<Variable>,
    put: BTreeSet<KeyId>,
    /// For each broadcast, the statement that sends it if it was reached.
    broadcasts: Vec<TokenStream>,
}

impl<'a> FastPath<'a> {
    /// The statements for a body. `None` if they would always bail out.
    pub fn write(exprs: Exprs<'a>, body: StepId, given: &'a [Kind]) -> Option<TokenStream> {
        let mut fast_path = Self { exprs, given, so_far: Written::default() };
        let statements = fast_path.sequence(body)?;
        let narrowed = fast_path.narrow_params()?;
        let Written { put, broadcasts, .. } = fast_path.so_far;
        let slots = put.into_iter().map(|key| fast_path.exprs.slot(Key::Named(key)));
        let unsent = broadcasts.iter().map(|_| quote!(None));
        let sent = (!broadcasts.is_empty()).then(|| quote!(let mut sent = (#(#unsent,)*);));
        Some(quote!(#narrowed #sent #statements #(sensor.keep(#slots);)* #(#broadcasts)* Ok(())))
    }

    /// Checks the kinds that are likely but not certain.
    fn narrow_params(&self) -> Option<TokenStream> {
        let params = self.so_far.read.iter().map(|read| read.index());
        let uncertain = params.filter(|&index| {
            self.given.get(index).is_some_and(|given| *given != self.exprs.kinds[index])
        });
        let check = |index: usize| {
            let (name, rust_type) = (&self.exprs.names[index], self.exprs.kinds[index].rust_type());
            (!self.given[index].is_plain())
                .then(|| quote!(let #name = #rust_type::of(#name).ok_or(Bailout)?;))
        };
        uncertain.map(check).collect()
    }

    /// `None` if no way through it gets to its end.
    fn sequence(&mut self, first: StepId) -> Option<TokenStream> {
        let (before, code) = (self.so_far.clone(), self.exprs.generator.code);
        let statements: Option<_> = code.sequence(first).map(|id| self.step(id)).collect();
        if statements.is_none() {
            self.so_far = before;
        }
        statements
    }

    fn step(&mut self, id: StepId) -> Option<TokenStream> {
        let step = &self.exprs.generator.code[id];
        if let StepKind::Broadcast(label, arguments) = &step.kind {
            return self.broadcast(*label, arguments, &at(step.place));
        }
        step.kind.operands().into_iter().try_for_each(|operand| self.admit(operand))?;
        match step.kind {
            StepKind::Idle | StepKind::Assert(_) | StepKind::Let(Binder::Whole(_), _) => {
                Some(self.exprs.statement(id))
            }
            StepKind::Put(Key::Named(key), value) => {
                let slot = self.exprs.slot(Key::Named(key))?;
                let rust_type = self.exprs.inferred.of(value).rust_type();
                let value = self.exprs.expr(value);
                self.so_far.put.insert(key);
                Some(quote!(sensor.put::<#rust_type>(#slot, #value)?;))
            }
            StepKind::If { condition, then, otherwise } => self.choice(condition, then, otherwise),
            _ => None,
        }
    }

    fn choice(
        &mut self,
        condition: ExprId,
        then: StepId,
        otherwise: Option<StepId>,
    ) -> Option<TokenStream> {
        let (then, otherwise) = (self.sequence(then), otherwise.map(|first| self.sequence(first)));
        if let (None, Some(None)) = (&then, &otherwise) {
            return None;
        }
        let or_bail_out = |arm: Option<_>| arm.unwrap_or_else(|| quote!(return Err(Bailout);));
        let (then, otherwise) = (or_bail_out(then), otherwise.map(or_bail_out).into_iter());
        let condition = self.exprs.truth(condition);
        Some(quote!(if #condition { #then } #(else { #otherwise })*))
    }

    fn broadcast(
        &mut self,
        label: LabelId,
        arguments: &[ExprId],
        at: &TokenStream,
    ) -> Option<TokenStream> {
        let (mut types, mut values, mut passed) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &argument) in arguments.iter().enumerate() {
            let kind = self.exprs.inferred.of(argument);
            // A parameter can be passed on, whatever it is.
            match self.exprs.generator.code[argument].kind {
                ExprKind::Variable(it) if !kind.is_plain() && self.is_untyped_param(it) => {}
                _ => self.admit(argument)?,
            }
            let index = Literal::usize_unsuffixed(index);
            types.push(kind.rust_type());
            values.push(self.exprs.expr(argument));
            passed.push(Rust::variable(quote!(arguments.#index), kind));
        }
        let number = Literal::usize_unsuffixed(self.so_far.broadcasts.len());
        let label = self.exprs.generator.symbols.label(label);
        let passed = operands(passed);
        self.so_far.size += LARGEST / 5;
        self.so_far.broadcasts.push(quote! {
            if let Some(arguments) = sent.#number {
                sensor.broadcast(#label, #passed, #at);
            }
        });
        (self.so_far.size <= LARGEST).then_some(quote! {
            sent.#number = Some::<(#(#types,)*)>((#(#values,)*));
            sensor.afford_broadcast()?;
        })
    }

    fn is_untyped_param(&self, variable: Variable) -> bool {
        self.given.get(variable.index()).is_some_and(|given| !given.is_plain())
    }

    /// `None` unless an expression is made of plain values that a `Receiver` can give.
    fn admit(&mut self, id: ExprId) -> Option<()> {
        let expr = &self.exprs.generator.code[id].kind;
        self.so_far.size += 1;
        let is_at_hand = match *expr {
            ExprKind::Variable(variable) => {
                self.so_far.read.insert(variable);
                true
            }
            ExprKind::Sensor(name) => {
                matches!(name, SensorName::Id | SensorName::Now | SensorName::Sender)
            }
            ExprKind::Get(key, _) | ExprKind::Lookup(key) => self.exprs.slot(key).is_some(),
            ExprKind::Apply(function, _) => function.takes_numbers() || function == Builtin::Hash,
            ExprKind::Let { ref binder, .. } => matches!(binder, Binder::Whole(_)),
            ExprKind::Has(_) | ExprKind::Random | ExprKind::Query(..) => false,
            _ => true,
        };
        let is_plain = self.exprs.inferred.of(id).is_plain();
        (is_at_hand && is_plain && self.so_far.size <= LARGEST).then_some(())?;
        expr.operands().into_iter().try_for_each(|operand| self.admit(operand))
    }
}
