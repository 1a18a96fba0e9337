//! The forms that a value can have in generated code, and the ways from one to another.

use super::kind::Kind;
use csn_runtime::internal::native::{Bits, MOST_OPERANDS};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// A Rust expression, which is an `Operand` as it stands.
pub struct Rust {
    tokens: TokenStream,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// A number or a bool.
    Plain,
    /// The same, but it needs brackets inside an operator.
    Compound,
    Owned,
    /// A `&Value` that outlives the step.
    Lasting,
    /// A `&Value` into the sensor or a temporary.
    Borrowed,
}

impl ToTokens for Rust {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl Form {
    pub fn of(self, tokens: TokenStream) -> Rust {
        Rust { tokens, form: self }
    }
}

impl Rust {
    pub fn owned_value(tokens: TokenStream) -> Self {
        Form::Owned.of(tokens)
    }

    pub fn variable(name: TokenStream, kind: Kind) -> Self {
        if kind.is_plain() { Form::Plain } else { Form::Lasting }.of(name)
    }

    /// As what a variable of this kind holds.
    pub fn for_variable(&self, kind: Kind) -> TokenStream {
        if kind.is_plain() { quote!(#self) } else { self.lasting() }
    }

    /// As a `Value`.
    pub fn owned(&self) -> TokenStream {
        match self.form {
            Form::Plain | Form::Compound => quote!(Value::from(#self)),
            Form::Owned => quote!(#self),
            Form::Lasting | Form::Borrowed => quote!(Value::clone(#self)),
        }
    }

    /// As a `&Value`, within an expression.
    pub fn reference(&self) -> TokenStream {
        if self.form == Form::Borrowed { quote!(#self) } else { self.lasting() }
    }

    /// As a `&Value` that a step can hold while it changes the sensor.
    pub fn lasting(&self) -> TokenStream {
        let owned = self.owned();
        if self.form == Form::Lasting { quote!(#self) } else { quote!(&#owned) }
    }

    /// As an `Operand` that a step can hold while it changes the sensor.
    pub fn detached(&self) -> TokenStream {
        if self.form == Form::Borrowed { self.owned() } else { quote!(#self) }
    }

    pub fn bracketed(&self) -> TokenStream {
        if self.form == Form::Compound { quote!((#self)) } else { quote!(#self) }
    }
}

/// An `Operands`.
pub fn operands(items: impl IntoIterator<Item = Rust>) -> TokenStream {
    let items: Vec<Rust> = items.into_iter().collect();
    if items.len() > MOST_OPERANDS {
        return array(items);
    }
    let (comma, items) = ((items.len() == 1).then(|| quote!(,)), items.iter().map(Rust::detached));
    quote!((#(#items),* #comma))
}

/// An array of `Value`s.
pub fn array(items: impl IntoIterator<Item = Rust>) -> TokenStream {
    let values = items.into_iter().map(|item| item.owned());
    quote!([#(#values),*])
}

/// The type of a tuple of these kinds, if it is a `PlainOperands`.
pub fn plain_tuple(kinds: &[Kind]) -> Option<TokenStream> {
    let types = kinds.iter().map(|kind| kind.rust_type());
    let fits = kinds.len() <= Bits::default().len() && kinds.iter().all(|kind| kind.is_plain());
    fits.then(|| quote!((#(#types,)*)))
}

/// An `Option`.
pub fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

impl Kind {
    pub fn rust_type(self) -> TokenStream {
        match self {
            Self::Int => quote!(i64),
            Self::Float => quote!(f64),
            Self::Bool => quote!(bool),
            Self::Any | Self::Unreached => quote!(&Value),
        }
    }

    pub fn owned_type(self) -> TokenStream {
        if self.is_plain() { self.rust_type() } else { quote!(Value) }
    }

    /// A `&Value` that is certain to be of this kind, as its Rust type.
    pub fn unpack(self, reference: TokenStream) -> TokenStream {
        let rust_type = self.rust_type();
        if self.is_plain() { quote!(known::<#rust_type>(#reference)) } else { reference }
    }
}
