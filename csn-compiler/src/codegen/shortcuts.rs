//! Rust for a method's shortcut: the turns in which it only reads and updates numbers in the heap.
//!
//! It is written for the [likely](super::kinds::Kinds::likely) kinds, and declines at any step that
//! needs more than a `Glance`. The engine then runs the method itself.

use super::exprs::Exprs;
use super::kinds::Kind;
use csn_runtime::internal::code::{
    Binder, ExprId, ExprKind, Key, KeyId, SensorName, StepId, StepKind, Variable,
};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// Steps and expressions past so many decline. The shortcut is copied into a loop.
const LARGEST: usize = 120;

pub struct Shortcut<'a> {
    exprs: Exprs<'a>,
    read: BTreeSet<Variable>,
    written: BTreeMap<KeyId, Kind>,
    size: usize,
}

impl<'a> Shortcut<'a> {
    /// The statements for a body whose parameters arrive as these kinds. `None` if they would
    /// always decline.
    pub fn write(exprs: Exprs<'a>, body: StepId, params: &[Kind]) -> Option<TokenStream> {
        let mut shortcut = Self { exprs, read: BTreeSet::new(), written: BTreeMap::new(), size: 0 };
        let statements = shortcut.sequence(body)?;
        let Self { exprs, read, written, .. } = shortcut;
        let mut narrowed = TokenStream::new();
        for (index, given) in read.iter().filter_map(|it| Some((it.index(), params.get(it.index())?))) {
            let (name, likely) = (&exprs.names[index], exprs.kinds[index]);
            if likely != *given {
                let rust_type = (!given.is_plain()).then(|| likely.rust_type())?;
                narrowed.extend(quote!(let #name = #rust_type::of(#name).ok_or(Declined)?;));
            }
        }
        let kept = written.into_iter().map(|(key, kind)| {
            let (slot, rust_type) = (exprs.slot(Key::Named(key)), kind.rust_type());
            quote!(sensor.keep::<#rust_type>(#slot);)
        });
        Some(quote!(#narrowed #statements #(#kept)* Ok(())))
    }

    /// `None` if no way through it gets to its end.
    fn sequence(&mut self, first: StepId) -> Option<TokenStream> {
        let before = (self.read.clone(), self.written.clone(), self.size);
        let code = self.exprs.generator.code;
        let statements: Option<_> = code.sequence(first).map(|id| self.step(id)).collect();
        if statements.is_none() {
            (self.read, self.written, self.size) = before;
        }
        statements
    }

    fn step(&mut self, id: StepId) -> Option<TokenStream> {
        let step = &self.exprs.generator.code[id].kind;
        step.operands().into_iter().try_for_each(|operand| self.admit(operand))?;
        match *step {
            StepKind::Idle | StepKind::Assert(_) | StepKind::Let(Binder::Whole(_), _) => {
                Some(self.exprs.statement(id))
            }
            StepKind::Put(Key::Named(key), value) => {
                let (slot, kind) = (self.exprs.slot(Key::Named(key))?, self.exprs.inferred.of(value));
                (kind == self.exprs.inferred.of_slot(key)).then_some(())?;
                self.written.insert(key, kind);
                let (rust_type, value) = (kind.rust_type(), self.exprs.expr(value));
                Some(quote!(sensor.put::<#rust_type>(#slot, #value)?;))
            }
            StepKind::If { condition, then, otherwise } => {
                let condition = self.exprs.truth(condition);
                let declines = quote!(return Err(Declined););
                match (self.sequence(then), otherwise.map(|first| self.sequence(first))) {
                    (None, Some(None)) => None,
                    (then, otherwise) => {
                        let then = then.unwrap_or_else(|| declines.clone());
                        let otherwise = otherwise.map(|it| it.unwrap_or(declines)).into_iter();
                        Some(quote!(if #condition { #then } #(else { #otherwise })*))
                    }
                }
            }
            _ => None,
        }
    }

    /// `None` unless an expression is made of plain values that a `Glance` can give.
    fn admit(&mut self, id: ExprId) -> Option<()> {
        let expr = &self.exprs.generator.code[id].kind;
        self.size += 1;
        let is_at_hand = match *expr {
            ExprKind::Variable(variable) => {
                self.read.insert(variable);
                true
            }
            ExprKind::Sensor(name) => matches!(name, SensorName::Id | SensorName::Now),
            ExprKind::Get(key, _) | ExprKind::Lookup(key) => self.exprs.slot(key).is_some(),
            ExprKind::Has(_) | ExprKind::Random => false,
            _ => true,
        };
        (is_at_hand && self.exprs.inferred.of(id).is_plain() && self.size <= LARGEST).then_some(())?;
        expr.operands().into_iter().try_for_each(|operand| self.admit(operand))
    }
}
