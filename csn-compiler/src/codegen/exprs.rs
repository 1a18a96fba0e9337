//! Rust for expressions.

use super::Generator;
use super::forms::{Form, Rust};
use super::kinds::{Kind, Kinds};
use csn_runtime::internal::code::kinds::{NONE, NUMBER};
use csn_runtime::internal::code::{
    Arithmetic, Builtin, Comparison, ExprId, ExprKind, Key, PlaceId, Primitive, Query, SensorName,
    Variable,
};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The variables of one procedure or function. One of kind `Any` is a `&Value`.
pub struct Exprs<'a> {
    pub generator: &'a Generator<'a>,
    pub inferred: &'a Kinds,
    pub names: Vec<Ident>,
    pub kinds: Vec<Kind>,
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
                let items = self.values(items);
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
            ExprKind::Get(key, default) if kind.is_plain() => {
                self.get_in_fast_path(*key, *default, kind)
            }
            ExprKind::Get(key, default) => self.get(*key, *default, &at),
            ExprKind::Lookup(key) => Form::Plain.of(self.slot(*key).map_or_else(
                || {
                    let found = self.find(*key);
                    quote!(#found.is_some())
                },
                |slot| quote!(sensor.lookup(#slot)),
            )),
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
        let values = exprs.iter().map(|expr| self.expr(*expr).owned());
        quote!([#(#values),*])
    }

    /// A condition, as a `bool`.
    pub fn truth(&self, id: ExprId) -> Rust {
        let (value, at) = (self.expr(id), at(self.generator.code[id].place));
        match self.inferred.of(id) {
            Kind::Bool => value,
            _ => Form::Plain.of(quote!(op::truth(#value, #at)?)),
        }
    }

    /// A key's slot, if it has one.
    pub fn slot(&self, key: Key) -> Option<TokenStream> {
        if let Key::Named(key) = key { self.generator.symbols.slot(key) } else { None }
    }

    pub fn key(&self, key: Key) -> Rust {
        match key {
            Key::Named(key) => self.string(&self.generator.code[key]),
            Key::Computed(key) => self.expr(key),
        }
    }

    /// The parts of a key that is written as a pair, which then need not be built.
    pub fn pair(&self, key: Key) -> Option<[Rust; 2]> {
        let ExprKind::Tuple(parts) = &self.generator.code[key.computed()?].kind else {
            return None;
        };
        Some(<[ExprId; 2]>::try_from(&parts[..]).ok()?.map(|part| self.expr(part)))
    }

    fn string(&self, string: &str) -> Rust {
        let name = self.generator.symbols.string(string);
        Form::Lasting.of(quote!(&#name))
    }

    fn find(&self, key: Key) -> TokenStream {
        if let Some(slot) = self.slot(key) {
            return quote!(sensor.find(#slot));
        } else if let Some([table, row]) = self.pair(key).map(|pair| pair.map(|it| it.reference()))
        {
            return quote!(sensor.find_pair(#table, #row));
        }
        let key = self.key(key).reference();
        quote!(sensor.find_at(#key))
    }

    fn get(&self, key: Key, default: Option<ExprId>, at: &TokenStream) -> Rust {
        match (default, self.slot(key)) {
            (Some(default), _) => {
                let (found, default) = (self.find(key), self.expr(default));
                Form::Owned.of(quote!(op::or(#found, #default)))
            }
            (None, Some(slot)) => Form::Owned.of(quote!(sensor.get(#slot, #at)?)),
            (None, None) if let Some(pair) = self.pair(key) => {
                let [table, row] = pair.map(|part| part.reference());
                Form::Owned.of(quote!(sensor.get_pair(#table, #row, #at)?))
            }
            (None, None) => {
                let key = self.key(key).reference();
                Form::Owned.of(quote!(sensor.get_at(#key, #at)?))
            }
        }
    }

    /// Only a fast path knows the kind of a slot.
    fn get_in_fast_path(&self, key: Key, default: Option<ExprId>, kind: Kind) -> Rust {
        let (slot, rust_type) = (self.slot(key), kind.rust_type());
        Form::Plain.of(match default.map(|default| self.expr(default)) {
            Some(default) => quote!(sensor.get_or::<#rust_type>(#slot, #default)?),
            None => quote!(sensor.get::<#rust_type>(#slot)?),
        })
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
        match kind {
            Kind::Int => Form::Plain.of(quote!(int::#name(#left, #right, #at)?)),
            Kind::Float => Form::Plain.of(quote!(float::#name(#left, #right, #at)?)),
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
            _ => Form::Plain.of(quote!(op::#name(#left, #right, #at)?)),
        }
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
        // A function takes its numbers as they stand, and other values by reference.
        let (takes, _) = Primitive::Apply(function).info().signatures[0];
        let operands = arguments.iter().enumerate().map(|(index, argument)| {
            let operand = self.expr(*argument);
            let is_number = takes.get(index).is_some_and(|kinds| kinds.without(NUMBER) == NONE);
            if is_number { quote!(#operand) } else { operand.reference() }
        });
        let has_limits =
            matches!(function, Push | Upto | Sum | Mean | Sort | Reverse | Concat | Slice);
        let limits = has_limits.then(|| quote!(sensor.bounds(),));
        let call = quote!(op::#name(#(#operands,)* #limits #at)?);
        match function {
            Nth | Least | Greatest => Form::Borrowed.of(call),
            Abs | Min | Max => narrowed(Form::Owned.of(call), kind),
            _ => form.of(call),
        }
    }
}

/// A value as a plain number or bool, if its kind is known to be one.
fn narrowed(value: Rust, kind: Kind) -> Rust {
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
