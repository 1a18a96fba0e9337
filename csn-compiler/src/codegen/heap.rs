//! Rust for `get`, `lookup` and `put`.

use super::Generator;
use super::exprs::{Exprs, narrowed};
use super::forms::{Form, Rust};
use super::heap_kinds::Place;
use super::kind::Kind;
use csn_runtime::internal::code::{ExprId, ExprKind, Key};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Generator<'_> {
    /// The kinds in the heap that the code relies on, as a slice of `Assumption`s.
    pub(super) fn assumptions(&self) -> TokenStream {
        let assumptions = self.kinds.heap.plain_places().filter_map(|(place, kind)| {
            let (variant, name) = match place {
                Place::Key(key) => (quote!(Key), &self.code[*key]),
                Place::Table(name) => (quote!(Table), name),
                Place::AnyTable | Place::Anywhere => return None,
            };
            let kind = format_ident!("{}", format!("{kind:?}"));
            Some(quote!(Assumption::#variant(#name, Kind::#kind)))
        });
        quote!(&[#(#assumptions),*])
    }
}

impl Exprs<'_> {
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
    fn pair(&self, key: Key) -> Option<[Rust; 2]> {
        let ExprKind::Tuple(parts) = &self.generator.code[key.computed()?].kind else {
            return None;
        };
        Some(<[ExprId; 2]>::try_from(&parts[..]).ok()?.map(|part| self.expr(part)))
    }

    pub fn lookup(&self, key: Key) -> Rust {
        let found = || {
            let found = self.find(key);
            quote!(#found.is_some())
        };
        Form::Plain.of(self.slot(key).map_or_else(found, |slot| quote!(sensor.lookup(#slot))))
    }

    pub fn get(&self, key: Key, default: Option<ExprId>, kind: Kind, at: &TokenStream) -> Rust {
        let default = default.map(|default| self.expr(default));
        let Some(slot) = self.slot(key).filter(|_| kind.is_plain()) else {
            return narrowed(self.get_value(key, default, at), kind);
        };
        let rust_type = kind.rust_type();
        let (get, get_or) =
            (format_ident!("get_{}", kind.name()), format_ident!("get_{}_or", kind.name()));
        // A fast path's own `get` bails out where the kind is another.
        Form::Plain.of(match (default, self.inferred.are_certain) {
            (Some(default), true) => quote!(sensor.#get_or(#slot, #default)),
            (None, true) => quote!(sensor.#get(#slot, #at)?),
            (Some(default), false) => quote!(sensor.get_or::<#rust_type>(#slot, #default)?),
            (None, false) => quote!(sensor.get::<#rust_type>(#slot)?),
        })
    }

    fn get_value(&self, key: Key, default: Option<Rust>, at: &TokenStream) -> Rust {
        Form::Owned.of(match (default, self.slot(key)) {
            (Some(default), _) => {
                let found = self.find(key);
                quote!(op::or(#found, #default))
            }
            (None, Some(slot)) => quote!(sensor.get(#slot, #at)?),
            (None, None) if let Some(pair) = self.pair(key) => {
                let [table, row] = pair.map(|part| part.reference());
                quote!(sensor.get_pair(#table, #row, #at)?)
            }
            (None, None) => {
                let key = self.key(key).reference();
                quote!(sensor.get_at(#key, #at)?)
            }
        })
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

    pub fn put(&self, key: Key, value: ExprId, at: &TokenStream) -> TokenStream {
        let (kind, value) = (self.inferred.of(value), self.expr(value));
        let (written, owned) = (value.detached(), value.owned());
        match (self.slot(key), self.pair(key)) {
            (Some(slot), _) if kind.is_plain() => {
                let put = format_ident!("put_{}", kind.name());
                quote!(sensor.#put(#slot, #written);)
            }
            (Some(slot), _) => quote!(sensor.put(#slot, #written);),
            (None, Some(pair)) => {
                let [table, row] = pair.map(|it| it.lasting());
                quote!(sensor.put_pair(#table, #row, #owned, #at);)
            }
            (None, None) => {
                let key = self.key(key).lasting();
                quote!(sensor.put_at(#key, #owned, #at);)
            }
        }
    }
}
