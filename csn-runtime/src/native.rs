//! What generated code is made of: the shape of its tables, and the steps and operators under the
//! names that it calls them by.

pub use crate::engine::turn::{Arrival, Resumption};
pub use crate::engine::{Exit, Flow, Turn};
pub use crate::link::Label;
pub use crate::ops::{Operand, Outcome};
pub use crate::problem::Site;
pub use crate::{Network, Value};
pub use arcstr::literal;

use crate::code::{DefinitionId, ExternId, KeyId, ModuleId};
use crate::evaluate::{Scope, Surroundings};
use crate::ops;
use crate::value::{Number, Tuple};

/// The native code of a program.
pub struct Compiled {
    /// In the order of the portable code's modules.
    pub modules: &'static [&'static Dispatch],
    /// The start program of each group.
    pub starts: &'static [Option<Start>],
}

/// The static dispatch table of one module.
pub struct Dispatch {
    pub methods: &'static [Method],
    pub membrane: Option<Membrane>,
}

/// The ways into a method. Each takes the kept values, and declines arguments that are not of the
/// kinds that it was compiled for: the fallback takes those.
#[derive(Clone, Copy)]
pub struct Method {
    pub call: Option<Call>,
    pub deliver: Option<Deliver>,
}

pub type Call = fn(&mut Turn, &[Value], &[Value]) -> Option<Flow>;
/// Runs the method for the first of some messages, with [`Turn::fan_out`].
pub type Deliver = fn(&mut Turn, &[Value], &mut [Arrival<'_>]) -> usize;
pub type Membrane = fn(&Turn, &[Value], &Value, &Value) -> Outcome<bool>;
pub type Start = fn(&mut Turn) -> Flow;

/// A method that is left to the fallback.
pub const INTERPRETED: Method = Method { call: None, deliver: None };

/// What follows the last step.
pub const END: Resumption = |_, _| Ok(());

/// A heap key that has a slot.
#[derive(Clone, Copy)]
pub struct Slot {
    pub index: usize,
    /// How many slots a sensor has.
    pub of: usize,
}

/// The network of a program that was built into the binary.
///
/// # Panics
/// If `portable` is not what the compiler wrote.
pub fn network(portable: &[u8], compiled: &'static Compiled) -> Network {
    let program =
        postcard::from_bytes(portable).expect("the compiler and the runtime are of one release");
    Network::new(program, Some(compiled))
}

/// A place in the portable code's list of source positions.
#[inline(always)]
pub const fn at(place: u32) -> Site {
    Site(place)
}

/// A value that the compiler has shown to be of one kind, as Rust's type for that kind.
pub trait Known: Sized {
    fn of(value: &Value) -> Option<Self>;
}

impl Known for i64 {
    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        value.as_int()
    }
}

impl Known for f64 {
    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        if let Some(Number::Float(float)) = value.number() { Some(float) } else { None }
    }
}

impl Known for bool {
    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        value.as_bool()
    }
}

/// Unpacks a value whose kind is certain.
#[inline(always)]
pub fn known<T: Known>(value: &Value) -> T {
    T::of(value).expect("the compiler infers only kinds that are certain")
}

/// The operators and functions.
pub mod op {
    pub use crate::ops::arithmetic::{negate, negate_int};
    pub use crate::ops::functions::{
        abs, ceil, cos, dist, exp, floor, hash, len, ln, mac, max, min, nth, pow, round, sin, sqrt,
    };
    pub use crate::ops::{assert, item, or, parts, truth};

    use super::{Operand, Outcome, Site};
    use crate::code::Comparison;

    macro_rules! comparisons {
        ($($name:ident $operator:ident,)*) => {$(
            #[inline(always)]
            pub fn $name(left: impl Operand, right: impl Operand, site: Site) -> Outcome<bool> {
                crate::ops::comparison::compare(Comparison::$operator, left, right, site)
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
                    crate::ops::arithmetic::on_ints(crate::code::Arithmetic::$operator, left, right, site)
                }
            )*
        }

        /// Arithmetic that gives a float.
        pub mod float {
            use super::{Operand, Outcome, Site};
            arithmetic!(@float $($name $operator,)* divide Divide,);
        }

        /// Arithmetic whose operands may be of any kind.
        impl Turn {$(
            #[inline(always)]
            pub fn $name(&self, left: impl Operand, right: impl Operand, site: Site) -> Outcome<Value> {
                ops::arithmetic::on_values(crate::code::Arithmetic::$operator, left, right, &self.limits, site)
            }
        )*}
    };
    (@float $($name:ident $operator:ident,)*) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand, site: Site) -> Outcome<f64> {
            crate::ops::arithmetic::on_numbers(crate::code::Arithmetic::$operator, left, right, site)
        }
    )*};
}

arithmetic! { add Add, subtract Subtract, multiply Multiply, remainder Remainder, }

/// Steps.
impl Turn {
    #[inline(always)]
    pub fn broadcast<const N: usize>(
        &mut self,
        label: Label,
        arguments: [&Value; N],
        site: Site,
    ) -> Flow {
        self.send(label, N, |index| arguments[index], site)
    }

    /// Stops the thread, to go on with `then` and these variables.
    #[inline(always)]
    pub fn sleep<const N: usize>(
        &mut self,
        delay: impl Operand,
        site: Site,
        then: Resumption,
        saved: [Value; N],
    ) -> Flow {
        self.park(ops::delay(delay, site)?, site, then, saved)
    }

    /// After a call or a `|` that did not end: saves what follows it.
    #[cold]
    #[inline(never)]
    pub fn save<const N: usize>(
        &mut self,
        exit: Exit,
        then: Resumption,
        saved: [Value; N],
    ) -> Flow {
        self.save_frame(then, saved.into_iter().collect(), false);
        Err(exit)
    }

    /// After a branch that did not end: saves the later branches.
    #[cold]
    #[inline(never)]
    pub fn save_branches<const N: usize>(
        &mut self,
        exit: Exit,
        then: Resumption,
        saved: [Value; N],
    ) -> Flow {
        self.save_frame(then, saved.into_iter().collect(), true);
        Err(exit)
    }

    /// Goes on with `then` from an empty stack. A long method does so now and then.
    pub fn go_on<const N: usize>(&mut self, then: Resumption, saved: [Value; N]) -> Flow {
        self.bounce(then, saved.into_iter().collect())
    }

    #[inline(always)]
    pub fn put(&mut self, key: Slot, value: impl Operand) {
        self.write_slot(key.index, key.of, value.value());
    }

    #[inline]
    pub fn put_at(&mut self, key: &Value, value: impl Operand, site: Site) {
        self.write(key, value.value(), site);
    }
}

/// Expressions.
impl Turn {
    #[inline(always)]
    pub fn lookup(&self, key: Slot) -> Option<&Value> {
        self.read_slot(key.index, key.of)
    }

    #[inline]
    pub fn lookup_at(&self, key: &Value) -> Option<&Value> {
        Surroundings::get(self, key)
    }

    #[inline(always)]
    pub fn get(&self, key: Slot, site: Site) -> Outcome<&Value> {
        self.lookup(key).ok_or_else(|| self.missing(key.index, site))
    }

    #[inline]
    pub fn get_at(&self, key: &Value, site: Site) -> Outcome<&Value> {
        self.lookup_at(key).ok_or_else(|| ops::missing_key(key, site))
    }

    #[cold]
    #[inline(never)]
    fn missing(&self, slot: usize, site: Site) -> crate::problem::Problem {
        ops::missing_key(&self.library.main().unit.key(KeyId(slot as u32)).value, site)
    }

    pub fn has_label(&self, label: &Value, site: Site) -> Outcome<bool> {
        Ok(self.has(ops::label(label, site)?))
    }

    #[inline]
    pub fn tuple<const N: usize>(&self, items: [Value; N], site: Site) -> Outcome<Value> {
        self.limits.admit(Tuple::new(items).into(), site)
    }

    #[inline]
    pub fn push(&self, tuple: &Value, item: &Value, site: Site) -> Outcome<Value> {
        ops::functions::push(tuple, item, &self.limits, site)
    }

    /// A `{ ... }` of the source, with the values that it keeps.
    pub fn module<const N: usize>(
        &self,
        module: u32,
        kept: [Value; N],
        site: Site,
    ) -> Outcome<Value> {
        self.limits
            .admit(self.library.main().module(ModuleId(module), &Tuple::new(kept)).into(), site)
    }

    pub fn named_module(&self, definition: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        Scope::new(self.library.main(), &[], &[]).named_module(
            DefinitionId(definition),
            arguments,
            site,
            self,
        )
    }

    pub fn call_host(&self, function: u32, arguments: &[Value], site: Site) -> Outcome<Value> {
        self.library.call_host(ExternId(function), arguments, site)
    }
}

/// A string from [`literal!`], which takes no allocation and no count of references.
pub const fn string(text: arcstr::ArcStr) -> Value {
    Value::string(text)
}
