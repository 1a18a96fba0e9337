//! What the checks need to know of the source, beside its portable code.

use crate::source::Span;
use crate::syntax::tree::Gaps;
use csn_runtime::internal::code::{Csv, ExprId, FunctionId, LabelId, PlaceId, StepId};
use std::collections::{HashMap, HashSet};
use std::ops::Index;

#[derive(Debug, Default)]
pub struct Notes {
    /// One for each place.
    pub spans: Vec<Span>,
    /// Where the label of each call, timer and message stands.
    pub label_spans: HashMap<StepId, Span>,
    /// Where the name of each global and named module stands, by its function.
    pub name_spans: HashMap<FunctionId, Span>,
    /// For each use of a name that the program declares, where that is. Labels are not among them.
    pub declarations: HashMap<Span, Span>,
    pub bodies: Vec<Body>,
    pub dangling_elses: Vec<DanglingElse>,
    pub late: Vec<Late>,
    /// Every `csv[...]`.
    pub tables: Vec<Csv>,
    /// The stand-ins for expressions with an error.
    pub invalid_exprs: HashSet<ExprId>,
    pub unused_modules: HashSet<String>,
    pub gaps: Gaps,
}

/// What follows a `then`, an `else` or a `do`, as it was written.
#[derive(Debug)]
pub struct Body {
    /// `if` or `for`.
    pub keyword: &'static str,
    /// The keyword with its condition or its items.
    pub head: Span,
    pub steps: Vec<Span>,
}

/// An `else` that a reader could take for that of an `if` further out, which has none.
#[derive(Debug)]
pub struct DanglingElse {
    pub keyword: Span,
    /// The head of the `if` that it belongs to.
    pub own: Span,
    pub outer: Span,
}

/// A `late` declaration.
#[derive(Debug)]
pub struct Late {
    pub label: LabelId,
    pub params: usize,
    pub span: Span,
}

impl Index<PlaceId> for Notes {
    type Output = Span;

    fn index(&self, place: PlaceId) -> &Span {
        &self.spans[place.index()]
    }
}
