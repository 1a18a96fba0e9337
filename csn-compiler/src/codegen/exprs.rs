//! Rust for expressions.

use super::Generator;
use super::forms::{Form, Rust, array, operands};
use super::inference::Kinds;
use super::kind::Kind;
use csn_runtime::internal::code::kinds::{NONE, NUMBER};
use csn_runtime::internal::code::{
    Arithmetic, Builtin, Comparison, ExprId, ExprKind, PlaceId, Primitive, Query, SensorName,
    StepId, Variable,
};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::collections::HashMap;

/// The variables of one procedure or function. One of kind `Any` is a `&Value`.
pub struct Exprs<'a> {
    pub generator: &'a Generator<'a>,
    pub inferred: &'a Kinds,
    pub names: Vec<Ident>,
    pub kinds: Vec<Kind>,
    /// The function that runs when a timer fires, for the steps that have one.
    pub firings: HashMap<StepId, Ident>,
}

pub fn at(place: PlaceId) -> TokenStream {
    let number = Literal::u32_unsuffixed(place.0);
    quote!(at(#number))
}

impl Exprs<'_> {
    pub fn expr(&self, id: ExprId) -> Rust {
        let (symbols, kind) = (&self.generator.symbols, self.inferred.of(id));
        let expr = &self.generator.code[id];
        let at = at(expr.place);
        match &expr.kind {
            ExprKind::Int(int) => int_literal(*int),
            ExprKind::Float(float) => float_literal(*float),
            ExprKind::Bool(truth) => Form::Plain.of(quote!(#truth)),
            ExprKind::String(string) => self.string(string),
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Global(global) => {
                let global = symbols.global(*global);
                narrowed(Form::Borrowed.of(quote!(sensor.global(#global))), kind)
            }
            ExprKind::Sensor(name) => sensor_name(*name, &at),
            ExprKind::Tuple(items) => {
                let items = self.operands(items);
                Form::Owned.of(quote!(sensor.tuple(#items, #at)?))
            }
            ExprKind::Module(module, kept) => {
                let number = Literal::u32_unsuffixed(module.0);
                let kept = kept.iter().map(|variable| self.variable(*variable).owned());
                Form::Owned.of(quote!(sensor.module(#number, &[#(#kept),*], #at)?))
            }
            ExprKind::Definition(definition, arguments) => {
                let (name, arguments) = (symbols.definition(*definition), self.values(arguments));
                Form::Owned.of(quote!(sensor.named_module(#name, &#arguments, #at)?))
            }
            ExprKind::Item(tuple, index) => {
                let (tuple, index) =
                    (self.expr(*tuple).reference(), Literal::u32_unsuffixed(*index));
                Form::Borrowed.of(quote!(op::item(#tuple, #index, #at)?))
            }
            ExprKind::If { condition, then, otherwise } => {
                self.choice(*condition, [*then, *otherwise], kind)
            }
            ExprKind::Not(operand) => {
                let operand = self.truth(*operand).bracketed();
                Form::Plain.of(quote!(!#operand))
            }
            ExprKind::Negate(operand) => self.negation(*operand, kind, &at),
            ExprKind::Arithmetic(operator, left, right) => {
                self.arithmetic(*operator, [*left, *right], kind, &at)
            }
            ExprKind::Compare(operator, left, right) => {
                self.comparison(*operator, [*left, *right], &at)
            }
            ExprKind::And(left, right) => {
                infix(&self.truth(*left), &quote!(&&), &self.truth(*right))
            }
            ExprKind::Or(left, right) => {
                infix(&self.truth(*left), &quote!(||), &self.truth(*right))
            }
            ExprKind::Apply(function, arguments) => self.function(*function, arguments, kind, &at),
            ExprKind::Get(key, default) => self.get(*key, *default, kind, &at),
            ExprKind::Lookup(key) => self.lookup(*key),
            ExprKind::Has(label) => {
                let label = self.expr(*label).reference();
                Form::Plain.of(quote!(sensor.has_label(#label, #at)?))
            }
            ExprKind::Random => Form::Plain.of(quote!(sensor.draw())),
            ExprKind::Extern(function, arguments) => {
                let (name, arguments) = (symbols.host_function(*function), self.values(arguments));
                Form::Owned.of(quote!(sensor.call_host(#name, &#arguments, #at)?))
            }
            ExprKind::Let { binder, value, body } => self.binding(binder, *value, *body, &at),
            ExprKind::Comprehension { binder, items, filter, item } => {
                self.comprehension(binder, [*items, *item], *filter, &at)
            }
            ExprKind::Query(query, arguments) => self.query(*query, arguments, &at),
            ExprKind::Aggregate(_) | ExprKind::Metric(_) | ExprKind::SummaryKey(_) => {
                unreachable!("no sensor's code reads the whole network")
            }
        }
    }

    fn query(&self, query: Query, arguments: &[ExprId], at: &TokenStream) -> Rust {
        let argument = arguments.first().map(|argument| self.expr(*argument));
        let reference = argument.as_ref().map(Rust::reference);
        match query {
            Query::Pending => Form::Plain.of(quote!(sensor.is_pending(#reference))),
            Query::Keys => Form::Owned.of(quote!(sensor.sorted_keys(#reference, #at)?)),
            Query::RandomBelow => Form::Plain.of(quote!(sensor.draw_below(#argument, #at)?)),
            Query::Normal => Form::Plain.of(quote!(sensor.draw_normal())),
        }
    }

    pub fn variable(&self, variable: Variable) -> Rust {
        Rust::variable(self.names[variable.index()].to_token_stream(), self.kinds[variable.index()])
    }

    /// An array of `Value`s.
    pub fn values(&self, exprs: &[ExprId]) -> TokenStream {
        array(exprs.iter().map(|expr| self.expr(*expr)))
    }

    pub fn operands(&self, exprs: &[ExprId]) -> TokenStream {
        operands(exprs.iter().map(|expr| self.expr(*expr)))
    }

    /// A condition, as a `bool`.
    pub fn truth(&self, id: ExprId) -> Rust {
        let (value, at) = (self.expr(id), at(self.generator.code[id].place));
        match self.inferred.of(id) {
            Kind::Bool => value,
            _ => Form::Plain.of(quote!(op::truth(#value, #at)?)),
        }
    }

    pub fn string(&self, string: &str) -> Rust {
        let name = self.generator.symbols.string(string);
        Form::Lasting.of(quote!(&#name))
    }

    fn choice(&self, condition: ExprId, arms: [ExprId; 2], kind: Kind) -> Rust {
        let condition = self.truth(condition);
        let [then, otherwise] = arms.map(|arm| self.expr(arm));
        if kind.is_plain() {
            return Form::Compound.of(quote!(if #condition { #then } else { #otherwise }));
        }
        let [then, otherwise] = [then.owned(), otherwise.owned()];
        Form::Owned.of(quote!(if #condition { #then } else { #otherwise }))
    }

    fn negation(&self, operand: ExprId, kind: Kind, at: &TokenStream) -> Rust {
        match (&self.generator.code[operand].kind, kind, self.expr(operand)) {
            (ExprKind::Int(int @ 0..), ..) => int_literal(-int),
            (_, Kind::Int, operand) => Form::Plain.of(quote!(op::negate_int(#operand, #at)?)),
            (_, Kind::Float, operand) => {
                let operand = operand.bracketed();
                Form::Compound.of(quote!(-#operand))
            }
            (.., operand) => Form::Owned.of(quote!(op::negate(#operand, #at)?)),
        }
    }

    fn arithmetic(
        &self,
        operator: Arithmetic,
        operands: [ExprId; 2],
        kind: Kind,
        at: &TokenStream,
    ) -> Rust {
        let name = match operator {
            Arithmetic::Add => quote!(add),
            Arithmetic::Subtract => quote!(subtract),
            Arithmetic::Multiply => quote!(multiply),
            Arithmetic::Divide => quote!(divide),
            Arithmetic::Remainder => quote!(remainder),
        };
        let [left, right] = operands.map(|operand| self.expr(operand));
        let float = |operand: &Rust, id| match self.inferred.of(id) {
            Kind::Int => Some(quote!(to_float(#operand))),
            kind => (kind == Kind::Float).then(|| quote!(#operand)),
        };
        match kind {
            Kind::Int => Form::Plain.of(quote!(int!(#name(#left, #right), #at))),
            Kind::Float
                if let Some((left, right)) =
                    float(&left, operands[0]).zip(float(&right, operands[1])) =>
            {
                Form::Plain.of(quote!(float!(#name(#left, #right), #at)))
            }
            Kind::Float => Form::Plain.of(quote!(to_float::#name(#left, #right, #at)?)),
            _ => Form::Owned.of(quote!(sensor.#name(#left, #right, #at)?)),
        }
    }

    fn comparison(&self, operator: Comparison, operands: [ExprId; 2], at: &TokenStream) -> Rust {
        let (symbol, name) = match operator {
            Comparison::Equal => (quote!(==), quote!(equal)),
            Comparison::Unequal => (quote!(!=), quote!(unequal)),
            Comparison::Less => (quote!(<), quote!(less)),
            Comparison::AtMost => (quote!(<=), quote!(at_most)),
            Comparison::Greater => (quote!(>), quote!(greater)),
            Comparison::AtLeast => (quote!(>=), quote!(at_least)),
        };
        let [left, right] = operands.map(|operand| self.expr(operand));
        match operands.map(|operand| self.inferred.of(operand)) {
            [Kind::Int, Kind::Int] | [Kind::Float, Kind::Float] => infix(&left, &symbol, &right),
            [Kind::Float, Kind::Int]
                if let ExprKind::Int(int) = self.generator.code[operands[1]].kind
                    && let Ok(exact) = i32::try_from(int) =>
            {
                infix(&left, &symbol, &float_literal(exact.into()))
            }
            _ => Form::Plain.of(quote!(op::#name(#left, #right, #at)?)),
        }
    }

    /// `floor[a / b]` on ints needs no floats.
    fn floor_of_quotient(
        &self,
        function: Builtin,
        arguments: &[ExprId],
        floor: &TokenStream,
    ) -> Option<Rust> {
        let quotient = &self.generator.code[*arguments.first()?];
        let ExprKind::Arithmetic(Arithmetic::Divide, left, right) = quotient.kind else {
            return None;
        };
        let are_ints = [left, right].map(|it| self.inferred.of(it)) == [Kind::Int; 2];
        (function == Builtin::Floor && are_ints).then(|| {
            let (left, right, division) = (self.expr(left), self.expr(right), at(quotient.place));
            Form::Plain.of(quote!(op::floor_of_quotient(#left, #right, #division, #floor)?))
        })
    }

    fn function(
        &self,
        function: Builtin,
        arguments: &[ExprId],
        kind: Kind,
        at: &TokenStream,
    ) -> Rust {
        use Builtin::*;
        let name = format_ident!("{}", format!("{function:?}").to_lowercase());
        let form = if kind.is_plain() { Form::Plain } else { Form::Owned };
        if let Hash | Mac = function {
            let arguments = self.values(arguments);
            return form.of(quote!(op::#name(&#arguments)));
        }
        if let Some(quotient) = self.floor_of_quotient(function, arguments, at) {
            return quotient;
        }
        if let Some(value) = self.without_tuple(function, arguments, at) {
            return value;
        }
        // A function takes its numbers as they stand, and other values by reference.
        let (takes, _) = Primitive::Apply(function).info().signatures[0];
        let operands: Vec<_> = arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| {
                let operand = self.expr(*argument);
                let is_number = takes.get(index).is_some_and(|kinds| kinds.without(NUMBER) == NONE);
                if is_number { quote!(#operand) } else { operand.reference() }
            })
            .collect();
        let has_limits =
            matches!(function, Push | Upto | Sum | Mean | Sort | Reverse | Concat | Slice);
        let limits = has_limits.then(|| quote!(sensor.bounds(),));
        let call = quote!(op::#name(#(#operands,)* #limits #at)?);
        match function {
            Nth | Least | Greatest => Form::Borrowed.of(call),
            Min | Max if kind == Kind::Int => Form::Plain.of(quote!(i64::#name(#(#operands),*))),
            Abs | Min | Max => narrowed(Form::Owned.of(call), kind),
            _ => form.of(call),
        }
    }
}

/// A value as a plain number or bool, if its kind is known to be one.
pub fn narrowed(value: Rust, kind: Kind) -> Rust {
    if kind.is_plain() { Form::Plain.of(kind.unpack(value.reference())) } else { value }
}

fn infix(left: &Rust, symbol: &TokenStream, right: &Rust) -> Rust {
    let (left, right) = (left.bracketed(), right.bracketed());
    Form::Compound.of(quote!(#left #symbol #right))
}

fn sensor_name(name: SensorName, at: &TokenStream) -> Rust {
    match name {
        SensorName::Position => Form::Owned.of(quote!(sensor.position())),
        SensorName::Range => Form::Plain.of(quote!(sensor.range())),
        SensorName::Battery => Form::Plain.of(quote!(sensor.battery())),
        SensorName::Id => Form::Plain.of(quote!(sensor.own_id())),
        SensorName::Now => Form::Plain.of(quote!(sensor.now())),
        SensorName::Sender => Form::Plain.of(quote!(sensor.sender())),
        SensorName::Time => Form::Plain.of(quote!(sensor.time())),
        SensorName::Clock => Form::Plain.of(quote!(sensor.clock())),
        SensorName::Rssi => Form::Plain.of(quote!(sensor.rssi(#at)?)),
        SensorName::Live | SensorName::Spent => unreachable!("only aggregates read these"),
    }
}

fn int_literal(int: i64) -> Rust {
    // Where nothing says otherwise, Rust takes a bare literal for an `i32`.
    let literal = if i32::try_from(int).is_ok() {
        Literal::i64_unsuffixed(int)
    } else {
        Literal::i64_suffixed(int)
    };
    Form::Plain.of(quote!(#literal))
}

fn float_literal(float: f64) -> Rust {
    Form::Plain.of(match float {
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ => Literal::f64_unsuffixed(float).into_token_stream(),
    })
}
