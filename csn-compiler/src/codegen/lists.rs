//! Rust for the expressions that bind names, and for what loops run over.

use super::exprs::{Exprs, at};
use super::forms::{Form, Rust};
use super::kind::Kind;
use csn_runtime::internal::code::{Binder, ExprId};
use proc_macro2::TokenStream;
use quote::quote;

impl Exprs<'_> {
    /// `let binder = value in body`
    pub fn binding(&self, binder: &Binder, value: ExprId, body: ExprId, at: &TokenStream) -> Rust {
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
            let mut results = Collector::default();
            sensor.count_rounds(items.count(), #at)?;
            for item in items.iter() {
                #bound
                #(if !#skip { continue; })*
                results.push(#item, sensor.bounds(), #at)?;
            }
            results.finish(sensor.bounds(), #at)?
        }))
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
