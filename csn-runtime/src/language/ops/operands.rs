//! Values as compiled code has them: numbers and bools need not be wrapped, nor lists be built.

use crate::language::value::{Number, Plain, Value};

/// A value, a reference to one, or a Rust number or bool that stands for one.
pub trait Operand {
    fn number(&self) -> Option<Number>;

    fn value(self) -> Value;

    fn is_identical(&self, other: &Value) -> bool;

    #[inline(always)]
    fn inspect<T>(self, look: impl FnOnce(&Value) -> T) -> T
    where
        Self: Sized,
    {
        look(&self.value())
    }
}

macro_rules! operands {
    ($($kind:ty: |$this:ident| $number:expr, $borrowed:expr;)*) => {$(
        impl Operand for $kind {
            #[inline(always)]
            fn number(&self) -> Option<Number> {
                let $this = self;
                $number
            }

            #[inline(always)]
            fn value(self) -> Value {
                self.into()
            }

            #[inline(always)]
            fn is_identical(&self, other: &Value) -> bool {
                let $this = self;
                Value::is_identical($borrowed, other)
            }
        }
    )*};
}

operands! {
    i64: |int| Some(Number::Int(*int)), &(*int).into();
    f64: |float| Some(Number::Float(*float)), &(*float).into();
    Number: |number| Some(*number), &(*number).into();
    bool: |_truth| None, &(*_truth).into();
    Value: |value| Value::number(value), value;
}

impl Operand for &Value {
    #[inline(always)]
    fn number(&self) -> Option<Number> {
        Value::number(self)
    }

    #[inline(always)]
    fn value(self) -> Value {
        self.clone()
    }

    #[inline(always)]
    fn inspect<T>(self, look: impl FnOnce(&Value) -> T) -> T {
        look(self)
    }

    #[inline(always)]
    fn is_identical(&self, other: &Value) -> bool {
        Value::is_identical(self, other)
    }
}

/// A tuple of up to [`MOST_OPERANDS`] [`Operand`]s, or an array of values.
pub trait Operands {
    const COUNT: usize;

    type Array: AsRef<[Value]> + IntoIterator<Item = Value, IntoIter: ExactSizeIterator>;

    fn values(self) -> Self::Array;

    fn for_each(self, take: impl FnMut(Value));

    /// There are as many others.
    fn are_identical(&self, others: &[Value]) -> bool;
}

pub const MOST_OPERANDS: usize = 6;

/// A tuple of up to three numbers and bools.
pub trait PlainOperands: Operands + Copy {
    fn bits(self) -> Bits;

    fn from_bits(bits: &Bits) -> Self;
}

/// [`PlainOperands`], without their kinds.
pub type Bits = [u64; 3];

macro_rules! tuples {
    ($($count:literal: ($($index:tt $kind:ident),*);)*) => {$(
        #[allow(unused)]
        impl<$($kind: Operand),*> Operands for ($($kind,)*) {
            const COUNT: usize = $count;

            type Array = [Value; $count];

            #[inline(always)]
            fn values(self) -> Self::Array {
                [$(self.$index.value()),*]
            }

            #[inline(always)]
            fn for_each(self, mut take: impl FnMut(Value)) {
                $(take(self.$index.value());)*
            }

            #[inline(always)]
            fn are_identical(&self, others: &[Value]) -> bool {
                true $(&& self.$index.is_identical(&others[$index]))*
            }
        }
    )*};
}

tuples! {
    0: ();
    1: (0 A);
    2: (0 A, 1 B);
    3: (0 A, 1 B, 2 C);
    4: (0 A, 1 B, 2 C, 3 D);
    5: (0 A, 1 B, 2 C, 3 D, 4 E);
    6: (0 A, 1 B, 2 C, 3 D, 4 E, 5 F);
}

macro_rules! plain_tuples {
    ($(($($index:tt $kind:ident),*) $($padding:literal)*;)*) => {$(
        #[allow(unused, clippy::unused_unit)]
        impl<$($kind: Operand + Plain),*> PlainOperands for ($($kind,)*) {
            #[inline(always)]
            fn bits(self) -> Bits {
                [$(self.$index.to_bits(),)* $($padding,)*]
            }

            #[inline(always)]
            fn from_bits(bits: &Bits) -> Self {
                ($($kind::from_bits(bits[$index]),)*)
            }
        }
    )*};
}

plain_tuples! {
    () 0 0 0;
    (0 A) 0 0;
    (0 A, 1 B) 0;
    (0 A, 1 B, 2 C);
}

impl<const N: usize> Operands for [Value; N] {
    const COUNT: usize = N;

    type Array = Self;

    #[inline(always)]
    fn values(self) -> Self {
        self
    }

    #[inline(always)]
    fn for_each(self, take: impl FnMut(Value)) {
        self.into_iter().for_each(take);
    }

    #[inline(always)]
    fn are_identical(&self, others: &[Value]) -> bool {
        self.iter().zip(others).all(|(own, other)| own.is_identical(other))
    }
}
