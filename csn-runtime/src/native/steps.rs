//! The steps whose form is particular to compiled code. It calls the others as the interpreter does.
//!
//! The larger ones are only `#[inline]`: a program that has many of them shares one copy, and
//! builds sooner.

use super::expressions::missing;
use super::{Exit, Flow, Label, Operand, Outcome, Resumption, Site, Slot, Turn, Value};
use crate::code::Arithmetic;
use crate::link::Library;
use crate::ops;

impl Turn {
    #[inline]
    pub fn broadcast<const N: usize>(
        &mut self,
        label: Label,
        arguments: [&Value; N],
        site: Site,
    ) -> Flow {
        self.send(label, &arguments, || arguments.map(Value::clone), site)
    }

    /// Stops the thread, to go on with `then` and these variables.
    #[inline]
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
    pub fn put<const N: usize>(&mut self, key: Slot<N>, value: impl Operand) {
        drop(self.slots_and_library::<N>().0[key.0].replace(value.value()));
    }

    /// `put[key, get[key, default] + amount]`, which is mostly done in place. The sites are those of
    /// the `get` and the `+`.
    #[inline(always)]
    pub fn add_to<const N: usize>(
        &mut self,
        key: Slot<N>,
        default: Option<impl Operand>,
        amount: impl Operand,
        sites: [Site; 2],
    ) -> Outcome<()> {
        let (slots, library) = self.slots_and_library::<N>();
        let slot = &mut slots[key.0];
        if slot.as_mut().zip(amount.number()).is_some_and(|(sum, more)| sum.add_in_place(more)) {
            return Ok(());
        }
        add_anew(slot, key.0, default, amount, library, sites)
    }

    #[inline]
    pub fn put_at(&mut self, key: &Value, value: impl Operand, site: Site) {
        self.write(key, value.value(), site);
    }
}

#[cold]
#[inline(never)]
fn add_anew(
    slot: &mut Option<Value>,
    key: usize,
    default: Option<impl Operand>,
    amount: impl Operand,
    library: &Library,
    [get, add]: [Site; 2],
) -> Outcome<()> {
    let old =
        slot.clone().or(default.map(Operand::value)).ok_or_else(|| missing(library, key, get))?;
    *slot = Some(ops::arithmetic::on_values(Arithmetic::Add, old, amount, &library.limits, add)?);
    Ok(())
}
