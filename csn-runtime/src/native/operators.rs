//! The operators, each under a name of its own.

use super::{Executor, Operand, Outcome, Site, Value};
use crate::language::ops;

/// The operators and functions.
pub mod op {
    pub use crate::language::ops::arithmetic::{negate, negate_int};
    pub use crate::language::ops::functions::{
        abs, atan2, ceil, cos, dist, exp, floor, hash, len, ln, log10, mac, max, min, nth, pow,
        push, round, sin, sqrt, tan,
    };
    pub use crate::language::ops::lists::{
        concat, contains, greatest, least, mean, reverse, slice, sort, sum, upto,
    };
    pub use crate::language::ops::{assert, item, or, parts, truth};

    use super::{Operand, Outcome, Site};
    use crate::language::code::Comparison;

    macro_rules! comparisons {
        ($($name:ident $operator:ident,)*) => {$(
            #[inline(always)]
            pub fn $name(left: impl Operand, right: impl Operand, site: Site) -> Outcome<bool> {
                crate::language::ops::comparison::compare(Comparison::$operator, left, right, site)
            }
        )*};
    }

    comparisons! { equal Equal, unequal Unequal, less Less, at_most AtMost, greater Greater, at_least AtLeast, }
}

macro_rules! arithmetic {
    ($($name:ident $operator:ident,)*) => {
        /// Arithmetic on two ints.
        pub mod int {
            use super::{Outcome, Site};
            $(
                #[inline(always)]
                pub fn $name(left: i64, right: i64, site: Site) -> Outcome<i64> {
                    crate::language::ops::arithmetic::on_ints(crate::language::code::Arithmetic::$operator, left, right, site)
                }
            )*
        }

        /// Arithmetic that gives a float.
        pub mod float {
            use super::{Operand, Outcome, Site};
            arithmetic!(@float $($name $operator,)* divide Divide,);
        }

        /// Arithmetic whose operands may be of any kind.
        impl Executor {$(
            #[inline(always)]
            pub fn $name(&self, left: impl Operand, right: impl Operand, site: Site) -> Outcome<Value> {
                ops::arithmetic::on_values(crate::language::code::Arithmetic::$operator, left, right, self.limits(), site)
            }
        )*}
    };
    (@float $($name:ident $operator:ident,)*) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand, site: Site) -> Outcome<f64> {
            crate::language::ops::arithmetic::on_numbers(crate::language::code::Arithmetic::$operator, left, right, site)
        }
    )*};
}

arithmetic! { add Add, subtract Subtract, multiply Multiply, remainder Remainder, }
