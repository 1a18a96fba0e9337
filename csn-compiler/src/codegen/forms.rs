//! The forms that a value can have in generated code, and the ways from one to another.

use super::kinds::Kind;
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

    /// As a `Cow<Value>`, likewise.
    pub fn cow(&self) -> TokenStream {
        let owned = self.owned();
        if self.form == Form::Lasting {
            quote!(Cow::Borrowed(#self))
        } else {
            quote!(Cow::Owned(#owned))
        }
    }

    /// As an `Operand` that a step can hold while it changes the sensor.
    pub fn detached(&self) -> TokenStream {
        if self.form == Form::Borrowed { self.owned() } else { quote!(#self) }
    }

    pub fn bracketed(&self) -> TokenStream {
        if self.form == Form::Compound { quote!((#self)) } else { quote!(#self) }
    }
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

    pub fn is_plain(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Bool)
    }

    /// A `&Value` that is certain to be of this kind, as its Rust type.
    pub fn unpack(self, reference: TokenStream) -> TokenStream {
        let rust_type = self.rust_type();
        if self.is_plain() { quote!(known::<#rust_type>(#reference)) } else { reference }
    }
}
