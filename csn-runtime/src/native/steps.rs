//! The steps whose form is particular to compiled code. It calls the others as the interpreter does.
//!
//! The larger ones are only `#[inline]`: a program that has many of them shares one copy, and
//! builds sooner.

use super::{Exit, Flow, Label, Operand, Resumption, Site, Slot, Turn, Value};
use crate::language::ops;
use std::borrow::Cow;

impl Turn {
    #[inline]
    pub fn broadcast<const N: usize>(
        &mut self,
        label: Label,
        arguments: [Cow<'_, Value>; N],
        site: Site,
    ) -> Flow {
        self.send(label, arguments, site)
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
        self.park(ops::delay(delay, site)?, site, then, |pile| _ = pile.add(saved))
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
        self.write_slot(key.0, N, value.value());
    }

    #[inline]
    pub fn put_at(&mut self, key: &Value, value: impl Operand, site: Site) {
        self.write(key, value.value(), site);
    }
}
