//! Arithmetic on ints and on floats, which returns from the function around it at a fault.
//!
//! These are macros because a `Result` and its `?` at every operator would be most of what rustc has
//! to optimise.

use super::{Bailout, Exit, Site};
use crate::language::code::Arithmetic;
use crate::language::ops::arithmetic::{fault_of_floats, fault_of_ints};
use crate::language::problem::Problem;

pub use crate::language::ops::arithmetic::{float, int};

/// `int!(add(left, right), site)`, where this module is in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __csn_int {
    ($name:ident($left:expr, $right:expr), $site:expr) => {
        match checked::int::$name($left, $right) {
            Some(int) => int,
            None => return Err(checked::Failure::of_ints(checked::operator::$name, $site)),
        }
    };
}

/// `float!(add(left, right), site)`, likewise.
#[doc(hidden)]
#[macro_export]
macro_rules! __csn_float {
    ($name:ident($left:expr, $right:expr), $site:expr) => {{
        let (left, right): (f64, f64) = ($left, $right);
        let float = checked::float::$name(left, right);
        if float.is_nan() {
            return Err(checked::Failure::of_floats(checked::operator::$name, right, $site));
        }
        float
    }};
}

/// The operators, under the names of their functions.
#[expect(non_upper_case_globals)]
pub mod operator {
    use super::Arithmetic;

    pub const add: Arithmetic = Arithmetic::Add;
    pub const subtract: Arithmetic = Arithmetic::Subtract;
    pub const multiply: Arithmetic = Arithmetic::Multiply;
    pub const divide: Arithmetic = Arithmetic::Divide;
    pub const remainder: Arithmetic = Arithmetic::Remainder;
}

#[inline(always)]
pub fn to_float(int: i64) -> f64 {
    int as f64
}

/// What a method, a membrane or a fast path returns at a fault.
pub trait Failure: From<Problem> {
    #[inline(always)]
    fn of_ints(operator: Arithmetic, site: Site) -> Self {
        fault_of_ints(operator, site).into()
    }

    #[inline(always)]
    fn of_floats(operator: Arithmetic, right: f64, site: Site) -> Self {
        fault_of_floats(operator, right, site).into()
    }
}

impl Failure for Exit {}

impl Failure for Problem {}

impl Failure for Bailout {
    #[inline(always)]
    fn of_ints(_: Arithmetic, _: Site) -> Self {
        std::hint::cold_path();
        Self
    }

    #[inline(always)]
    fn of_floats(_: Arithmetic, _: f64, _: Site) -> Self {
        std::hint::cold_path();
        Self
    }
}
