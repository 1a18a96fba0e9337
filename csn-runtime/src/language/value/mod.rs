//! The values of the language.

mod digest;
mod display;
pub mod duration;
mod equality;
mod fingerprint;
mod literal;
mod module;
mod size;
mod tuple;
mod unit;
mod word;

pub use digest::{Digest, digest, hash, mac};
pub use equality::{compare_numbers, whole};
pub use literal::parse_literal;
pub use module::{Body, Member, Module, join, members};
pub use size::default_bytes;
pub use tuple::{Bulk, Tuple};
pub use unit::{Label, NamedKey, Unit};
pub use word::{Plain, Word};

use arcstr::ArcStr;
use std::mem::ManuallyDrop;

/// A CSN value. Cloning one is cheap, and `==` is the language's: `1 == 1.0`.
///
/// ```
/// use csn_runtime::{Value, View};
///
/// let reading = Value::from(("hall", 21.5));
/// assert_eq!(reading.to_string(), r#"("hall", 21.5)"#);
/// assert!(matches!(reading.view(), View::Tuple([_, degrees]) if degrees.as_float() == Some(21.5)));
/// ```
pub struct Value(ManuallyDrop<Repr>);

/// Each payload is one integer-like word, so that a value travels in two registers.
#[derive(Clone)]
enum Repr {
    Int(i64),
    FloatBits(u64),
    Bool(u64),
    String(ArcStr),
    Tuple(Tuple),
    Module(Module),
}

/// A [`Value`] opened for `match`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[warn(missing_docs)]
pub enum View<'a> {
    /// A whole number. Durations are these, in milliseconds.
    Int(i64),
    /// A number that may be infinite. Inside a run it is never NaN.
    Float(f64),
    /// `true` or `false`.
    Bool(bool),
    /// Text.
    String(&'a str),
    /// Any number of values. A position is two or three numbers.
    Tuple(&'a [Value]),
    /// Methods that a sensor could install.
    Module(&'a Module),
}

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Int(i64),
    Float(f64),
}

#[warn(missing_docs)]
impl Value {
    /// The empty tuple, `_`.
    pub const EMPTY: Self = Self::new(Repr::Tuple(Tuple::EMPTY));

    #[inline(always)]
    const fn new(repr: Repr) -> Self {
        Self(ManuallyDrop::new(repr))
    }

    pub(crate) const fn string(text: ArcStr) -> Self {
        Self::new(Repr::String(text))
    }

    /// A tuple of these items.
    pub fn tuple<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        let items: smallvec::SmallVec<[Self; 4]> = items.into_iter().map(Into::into).collect();
        Tuple::new(items).into()
    }

    /// Opens it for `match`.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match &*self.0 {
            Repr::Int(int) => View::Int(*int),
            Repr::FloatBits(bits) => View::Float(f64::from_bits(*bits)),
            Repr::Bool(truth) => View::Bool(*truth != 0),
            Repr::String(string) => View::String(string),
            Repr::Tuple(tuple) => View::Tuple(tuple),
            Repr::Module(module) => View::Module(module),
        }
    }

    /// The number, if it is an int. A float is none, even if it is whole.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Repr::Int(int) = *self.0 { Some(int) } else { None }
    }

    /// A float, or an int as a float.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        self.number().map(Number::to_float)
    }

    /// The truth, if it is a bool.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(truth) = *self.0 { Some(truth != 0) } else { None }
    }

    /// The text, if it is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Repr::String(string) = &*self.0 { Some(string) } else { None }
    }

    /// The items, if it is a tuple.
    #[inline]
    pub fn as_tuple(&self) -> Option<&[Self]> {
        self.shared_tuple().map(|tuple| &**tuple)
    }

    /// The module, if it is one.
    #[inline]
    pub fn as_module(&self) -> Option<&Module> {
        if let Repr::Module(module) = &*self.0 { Some(module) } else { None }
    }

    /// Whether it may point to memory that its drop would free.
    #[inline(always)]
    pub(crate) fn is_shared(&self) -> bool {
        matches!(*self.0, Repr::String(_) | Repr::Tuple(_) | Repr::Module(_))
    }

    #[inline]
    pub(crate) fn shared_tuple(&self) -> Option<&Tuple> {
        if let Repr::Tuple(tuple) = &*self.0 { Some(tuple) } else { None }
    }

    #[inline(always)]
    pub(crate) fn number(&self) -> Option<Number> {
        match *self.0 {
            Repr::Int(int) => Some(Number::Int(int)),
            Repr::FloatBits(bits) => Some(Number::Float(f64::from_bits(bits))),
            _ => None,
        }
    }

    /// The kind with its article, for messages.
    pub(crate) fn kind(&self) -> &'static str {
        match self.view() {
            View::Int(_) => "an int",
            View::Float(_) => "a float",
            View::Bool(_) => "a bool",
            View::String(_) => "a string",
            View::Tuple(_) => "a tuple",
            View::Module(_) => "a module",
        }
    }

    /// Roughly the memory that it takes, less what its parts may share with other values.
    #[inline]
    pub(crate) fn own_bytes(&self) -> usize {
        const HEADER: usize = 32;
        HEADER
            + match &*self.0 {
                Repr::String(string) => string.len(),
                Repr::Tuple(tuple) => size_of_val::<[Self]>(tuple),
                Repr::Module(module) => 4 * HEADER + size_of_val(module.members()),
                _ => 0,
            }
    }

    #[inline]
    pub(crate) fn bulk(&self) -> Bulk {
        match &*self.0 {
            Repr::String(string) => Bulk { size: 1 + string.len() as u64, depth: 0 },
            Repr::Tuple(tuple) => tuple.bulk(),
            Repr::Module(module) => module.bulk(),
            _ => Bulk { size: 1, depth: 0 },
        }
    }

    #[inline(never)]
    fn share(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Number {
    #[inline(always)]
    pub fn to_float(self) -> f64 {
        match self {
            Self::Int(int) => int as f64,
            Self::Float(float) => float,
        }
    }
}

#[doc(hidden)]
impl From<Tuple> for Value {
    #[inline(always)]
    fn from(tuple: Tuple) -> Self {
        Self::new(Repr::Tuple(tuple))
    }
}

#[doc(hidden)]
impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => int.into(),
            Number::Float(float) => float.into(),
        }
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        match *self.0 {
            Repr::Int(int) => Self::new(Repr::Int(int)),
            Repr::FloatBits(bits) => Self::new(Repr::FloatBits(bits)),
            Repr::Bool(truth) => Self::new(Repr::Bool(truth)),
            _ => self.share(),
        }
    }
}

/// The drop that Rust would write is too large to inline, so every number would cost a call.
impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn release(shared: Repr) {
            drop(shared);
        }
        if self.is_shared() {
            release(std::mem::replace(&mut self.0, Repr::Int(0)));
        }
    }
}

macro_rules! conversions {
    ($($from:ident: $kind:ty => $repr:expr,)*) => {$(
        impl From<$kind> for Value {
            #[inline(always)]
            fn from($from: $kind) -> Self {
                Self::new($repr)
            }
        }
    )*};
}

conversions! {
    int: i64 => Repr::Int(int),
    int: i32 => Repr::Int(int.into()),
    int: u32 => Repr::Int(int.into()),
    float: f64 => Repr::FloatBits(float.to_bits()),
    truth: bool => Repr::Bool(truth.into()),
    text: &str => Repr::String(text.into()),
    text: String => Repr::String(text.into()),
    module: Module => Repr::Module(module),
}

impl<A: Into<Self>, B: Into<Self>> From<(A, B)> for Value {
    fn from((a, b): (A, B)) -> Self {
        Tuple::new([a.into(), b.into()]).into()
    }
}

impl<A: Into<Self>, B: Into<Self>, C: Into<Self>> From<(A, B, C)> for Value {
    fn from((a, b, c): (A, B, C)) -> Self {
        Tuple::new([a.into(), b.into(), c.into()]).into()
    }
}

/// A tuple, such as a position.
impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Self::tuple(items)
    }
}

/// A tuple.
impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::tuple(items)
    }
}
