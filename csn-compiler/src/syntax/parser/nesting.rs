//! The limit on the depth of the tree, which bounds the recursion of every phase.

use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Problem};

pub struct Nesting {
    current: usize,
    /// The deepest point of the chain that is being read.
    deepest: usize,
    limit: usize,
}

impl Nesting {
    pub fn new(limit: usize) -> Self {
        Self { current: 0, deepest: 0, limit }
    }
}

impl Parser<'_> {
    /// Reads something that lies one level deeper.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting.current += 1;
        let result = self.reach(self.nesting.current).and_then(|()| rule(self));
        self.nesting.current -= 1;
        result
    }

    /// Reads a chain such as `a + b + c`, where each link calls [`Self::lengthen_chain`].
    pub(super) fn chain<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outside = std::mem::replace(&mut self.nesting.deepest, self.nesting.current);
        let result = rule(self);
        self.nesting.deepest = self.nesting.deepest.max(outside);
        result
    }

    /// A new link puts all of the chain so far one level deeper.
    pub(super) fn lengthen_chain(&mut self) -> Parsed<()> {
        self.reach(self.nesting.deepest + 1)
    }

    fn reach(&mut self, depth: usize) -> Parsed<()> {
        let limit = self.nesting.limit;
        if depth <= limit {
            self.nesting.deepest = self.nesting.deepest.max(depth);
            return Ok(());
        }
        let message = format!("this is nested more than {limit} levels deep");
        let help =
            "each bracket, `if` and operator of a chain is a level: name some parts with `let`";
        self.diagnostics
            .push(Diagnostic::new(Problem::NestingTooDeep, self.span(), message).help(help));
        Err(self.abandon())
    }
}
