//! The steps and operators that are worth inlining, in two forms with the same names.
//!
//! Copying them into each place that takes them saves a call, and is most of rustc's work. So the
//! busiest methods import [`inlined`], and the others [`shared`].

use super::expressions::missing;
use super::{Executor, Exit, Flow, Label, Operand, Operands, Outcome, Resumption};
use super::{Part, PlainOperands, Site, Slot, Timer, Value, Waking};
use crate::language::code::{Arithmetic, Comparison};
use crate::language::evaluate::Values;
use crate::language::ops::{self, arithmetic, comparison};
use crate::language::value::Tuple;
use std::borrow::BorrowMut;

macro_rules! plain_slots {
    ($inline:meta, $($kind:ty: $get:ident $get_or:ident $put:ident,)*) => {$(
        /// `get[key]`, where the slot holds only this kind.
        #[$inline]
        fn $get<const N: usize>(&self, key: Slot<N>, site: Site) -> Outcome<$kind> {
            self.borrow().find_plain(key).ok_or_else(|| missing(self.borrow(), key.0, site))
        }

        #[$inline]
        fn $get_or<const N: usize>(&self, key: Slot<N>, default: $kind) -> $kind {
            self.borrow().find_plain(key).unwrap_or(default)
        }

        #[$inline]
        fn $put<const N: usize>(&mut self, key: Slot<N>, value: $kind) {
            self.borrow_mut().put_plain(key, value);
        }
    )*};
}

macro_rules! arithmetic {
    ($inline:meta, $($name:ident $operator:ident,)*) => {$(
        /// On operands of any kind.
        #[$inline]
        fn $name(&self, left: impl Operand, right: impl Operand, site: Site) -> Outcome<Value> {
            arithmetic::on_values(Arithmetic::$operator, left, right, self.borrow().limits(), site)
        }
    )*};
}

macro_rules! operators {
    ($inline:meta, $rule:path, $kind:ident -> $result:ty, $($name:ident $operator:ident,)*) => {$(
        #[$inline]
        pub fn $name(left: impl Operand, right: impl Operand, site: Site) -> Outcome<$result> {
            $rule($kind::$operator, left, right, site)
        }
    )*};
}

macro_rules! steps {
    ($inline:meta) => {
        use super::*;

        /// The methods of an [`Executor`] under the same names, for generated code.
        pub trait Steps: BorrowMut<Executor> {
            plain_slots! {
                $inline,
                i64: get_int get_int_or put_int,
                f64: get_float get_float_or put_float,
                bool: get_bool get_bool_or put_bool,
            }

            arithmetic! {
                $inline, add Add, subtract Subtract, multiply Multiply, remainder Remainder,
            }

            #[$inline]
            fn find<const N: usize>(&self, key: Slot<N>) -> Option<Value> {
                self.borrow().find(key)
            }

            #[$inline]
            fn get<const N: usize>(&self, key: Slot<N>, site: Site) -> Outcome<Value> {
                self.borrow().find(key).ok_or_else(|| missing(self.borrow(), key.0, site))
            }

            #[$inline]
            fn put<const N: usize>(&mut self, key: Slot<N>, value: impl Operand) {
                self.borrow_mut().put(key, value);
            }

            #[$inline]
            fn tuple(&self, items: impl Operands, site: Site) -> Outcome<Value> {
                self.borrow().limits().admit(Tuple::new(items.values()).into(), site)
            }

            #[$inline]
            fn enters(&mut self, label: Label, procedure: u32) -> bool {
                self.borrow_mut().enters(label, procedure)
            }

            #[$inline]
            fn broadcast(&mut self, label: Label, arguments: impl Operands, site: Site) -> Flow {
                self.borrow_mut().broadcast(label, arguments, site)
            }

            #[$inline]
            fn send_to(
                &mut self,
                label: Label,
                arguments: impl Operands,
                addressee: impl Operand,
                site: Site,
            ) -> Flow {
                self.borrow_mut().send_to(label, arguments, addressee, site)
            }

            /// Stops the thread, to go on with `then` and these variables.
            #[inline(never)]
            fn sleep(
                &mut self,
                delay: impl Operand,
                site: Site,
                then: Resumption,
                saved: impl Operands,
            ) -> Flow {
                let (delay, mut values) =
                    (self.borrow().delay("sleep", delay, site)?, Values::new());
                saved.for_each(|value| values.push(value));
                self.borrow_mut().park(delay, site, then, values)
            }

            /// The same, where few variables are saved and all are numbers or bools.
            #[$inline]
            fn sleep_plain(
                &mut self,
                delay: impl Operand,
                site: Site,
                then: Waking,
                saved: impl PlainOperands,
            ) -> Flow {
                let delay = self.borrow().delay("sleep", delay, site)?;
                self.borrow_mut().park_plain(delay, site, then, saved.bits())
            }

            #[$inline]
            fn after(
                &mut self,
                arguments: impl PlainOperands,
                delay: impl Operand,
                timer: &Timer,
            ) -> Flow {
                self.borrow_mut().after(arguments, delay, timer)
            }

            #[inline(never)]
            fn call(&mut self, label: Label, arguments: impl Operands, site: Site) -> Flow {
                self.borrow_mut().call(label, arguments.values().as_ref(), site)
            }

            #[inline(never)]
            fn emit(&mut self, output: usize, values: impl Operands, site: Site) {
                self.borrow_mut().emit(output, values.values().as_ref(), site);
            }

            #[cold]
            #[inline(never)]
            fn save(&mut self, exit: Exit, then: Resumption, saved: impl Operands) -> Flow {
                self.borrow_mut().save(exit, then, saved.values().as_ref())
            }

            #[cold]
            #[inline(never)]
            fn save_branches(
                &mut self,
                exit: Exit,
                then: Resumption,
                saved: impl Operands,
            ) -> Flow {
                self.borrow_mut().save_branches(exit, then, saved.values().as_ref())
            }

            #[cold]
            #[inline(never)]
            fn interpret_bits(
                &mut self,
                step: u32,
                variables: &[u32],
                saved: impl Operands,
            ) -> Flow {
                self.borrow_mut().interpret_frame(
                    Part::Steps,
                    step,
                    variables,
                    saved.values().as_ref(),
                )
            }
        }

        impl Steps for Executor {}

        /// The operators and functions.
        pub mod op {
            use super::*;
            pub use crate::language::ops::arithmetic::{negate, negate_int};
            pub use crate::language::ops::functions::{
                abs, atan2, ceil, cos, dist, exp, floor, floor_of_quotient, hash, len, ln, log10,
                mac, max, min, nth, pow, push, round, sin, sqrt, tan,
            };
            pub use crate::language::ops::lists::{
                concat, contains, greatest, greatest_of, least, least_of, mean, reverse, slice,
                sort, sum, upto,
            };
            pub use crate::language::ops::{assert, item, parts, truth};

            operators! {
                $inline, comparison::compare, Comparison -> bool,
                equal Equal, unequal Unequal, less Less, at_most AtMost,
                greater Greater, at_least AtLeast,
            }

            #[$inline]
            pub fn or(found: Option<Value>, default: impl Operand) -> Value {
                ops::or(found, default)
            }
        }

        /// Arithmetic that gives a float, on operands of any kind.
        pub mod to_float {
            use super::*;

            operators! {
                $inline, arithmetic::on_numbers, Arithmetic -> f64,
                add Add, subtract Subtract, multiply Multiply, divide Divide, remainder Remainder,
            }
        }
    };
}

pub mod inlined {
    steps!(inline(always));
}

pub mod shared {
    steps!(inline(never));
}
