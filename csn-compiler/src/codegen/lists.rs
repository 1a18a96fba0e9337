//! Rust for the expressions that bind names, and for what loops run over.

use super::exprs::{Exprs, at};
use super::forms::{Form, Rust};
use super::kind::Kind;
use csn_runtime::internal::code::{Binder, Builtin, ExprId, ExprKind, SensorName};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Exprs<'_> {
    /// `let binder = value in body`
    pub fn binding(&self, binder: &Binder, value: ExprId, body: ExprId, at: &TokenStream) -> Rust {
        if let ExprKind::Variable(result) = self.generator.code[body].kind
            && *binder == Binder::Whole(result)
        {
            return self.expr(value);
        }
        let (bound, result) = (self.bind(binder, &self.expr(value), at), self.expr(body));
        let (form, result) = match self.inferred.of(body).is_plain() {
            true => (Form::Compound, quote!(#result)),
            false => (Form::Owned, result.owned()),
        };
        let rust_type = self.inferred.of(body).owned_type();
        form.of(quote!({ #bound let result: #rust_type = #result; result }))
    }

    /// `(item for binder in items if filter)`
    pub fn comprehension(
        &self,
        binder: &Binder,
        [items, item]: [ExprId; 2],
        filter: Option<ExprId>,
        at: &TokenStream,
    ) -> Rust {
        let (items, bound, item) =
            (self.items(items), self.bind_item(binder, at), self.expr(item).owned());
        let skip = filter.map(|filter| self.truth(filter).bracketed()).into_iter();
        Form::Owned.of(quote!({
            let items = #items;
            let mut results = Collector::for_items(&items);
            sensor.count_rounds(items.count(), #at)?;
            for item in items.iter() {
                #bound
                #(if !#skip { continue; })*
                results.push(#item, sensor.bounds(), #at)?;
            }
            results.finish(sensor.bounds(), #at)?
        }))
    }

    /// A function that needs only the parts of a tuple that is written as its argument, or of `p`.
    pub fn without_tuple(
        &self,
        function: Builtin,
        arguments: &[ExprId],
        at: &TokenStream,
    ) -> Option<Rust> {
        const HERE: &ExprKind = &ExprKind::Sensor(SensorName::Position);
        let kind = |index: usize| arguments.get(index).map(|id| &self.generator.code[*id].kind);
        match (function, kind(0)?) {
            (Builtin::Least | Builtin::Greatest, ExprKind::Tuple(items)) if !items.is_empty() => {
                let name = if function == Builtin::Least { "least_of" } else { "greatest_of" };
                let (name, items) = (format_ident!("{name}"), self.values(items));
                Some(Form::Owned.of(quote!(op::#name(#items, #at)?)))
            }
            (Builtin::Dist, first) if first == HERE => {
                let there = self.expr(arguments[1]).reference();
                Some(Form::Plain.of(quote!(sensor.distance_to(#there, #at)?)))
            }
            _ => None,
        }
    }

    /// An `Items`.
    pub fn items(&self, id: ExprId) -> TokenStream {
        let at = at(self.generator.code[id].place);
        match self.generator.code.upto_count(id).map(|count| self.expr(count)) {
            Some(count) => quote!(Items::upto(#count, #at)?),
            None => {
                let tuple = self.expr(id).owned();
                quote!(Items::of(#tuple, #at)?)
            }
        }
    }

    /// Binds the `Value` that is called `item`.
    pub fn bind_item(&self, binder: &Binder, at: &TokenStream) -> TokenStream {
        let kind = match binder {
            Binder::Whole(variable) => self.kinds[variable.index()],
            Binder::Parts(_) => Kind::Any,
        };
        self.bind(binder, &Rust::variable(kind.unpack(quote!(&item)), kind), at)
    }
}
