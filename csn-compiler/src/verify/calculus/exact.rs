//! Values as parts of a state.

use csn_runtime::internal::deep;
use csn_runtime::internal::value::{Body, Member, Tuple, members, whole};
use csn_runtime::{Module, Value, View};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

/// A value that equals only what no program can tell from it, and that has an order. The
/// language's `==` will not do: it takes 1 for 1.0, and forgets where a method was written.
#[derive(Clone)]
pub struct Exact<T>(pub T);

impl Exact<Value> {
    /// No program can tell whether a heap's key was written as 1 or as 1.0, so it is kept as 1.
    pub fn key(key: &Value) -> Self {
        Self(match key.view() {
            View::Float(float) => whole(float).map_or_else(|| key.clone(), Value::from),
            View::Tuple(items) => deep(|| Value::tuple(items.iter().map(|it| Self::key(it).0))),
            _ => key.clone(),
        })
    }
}

pub trait Compare {
    fn compare(&self, other: &Self) -> Ordering;

    /// The language's own hash serves, since what is exactly equal is also `==`.
    fn feed(&self, hasher: &mut impl Hasher);
}

impl Compare for Value {
    fn compare(&self, other: &Self) -> Ordering {
        match (self.view(), other.view()) {
            (View::Int(left), View::Int(right)) => left.cmp(&right),
            (View::Float(left), View::Float(right)) => left.total_cmp(&right),
            (View::Bool(left), View::Bool(right)) => left.cmp(&right),
            (View::String(left), View::String(right)) => left.cmp(right),
            (View::Tuple(left), View::Tuple(right)) => deep(|| items(left, right, Self::compare)),
            (View::Module(left), View::Module(right)) => deep(|| left.compare(right)),
            (left, right) => rank(left).cmp(&rank(right)),
        }
    }

    fn feed(&self, hasher: &mut impl Hasher) {
        self.hash(hasher);
    }
}

impl Compare for Tuple {
    fn compare(&self, other: &Self) -> Ordering {
        items(self, other, Value::compare)
    }

    fn feed(&self, hasher: &mut impl Hasher) {
        (**self).hash(hasher);
    }
}

impl Compare for Module {
    fn compare(&self, other: &Self) -> Ordering {
        items(members(self), members(other), Member::compare)
    }

    fn feed(&self, hasher: &mut impl Hasher) {
        members(self).iter().for_each(|member| member.feed(hasher));
    }
}

/// A member's body settles its label and its privacy.
impl Compare for Member {
    fn compare(&self, other: &Self) -> Ordering {
        let body = |member: &Self| match member.body {
            Body::Method(procedure) => (false, procedure.0),
            Body::Membrane(function) => (true, function.0),
        };
        body(self).cmp(&body(other)).then_with(|| self.kept.compare(&other.kept))
    }

    fn feed(&self, hasher: &mut impl Hasher) {
        self.body.hash(hasher);
        self.kept.feed(hasher);
    }
}

fn items<T>(left: &[T], right: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Ordering {
    if std::ptr::eq(left, right) {
        return Ordering::Equal;
    }
    left.len().cmp(&right.len()).then_with(|| {
        let mut orders = left.iter().zip(right).map(|(left, right)| compare(left, right));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    })
}

fn rank(view: View<'_>) -> u8 {
    match view {
        View::Int(_) => 0,
        View::Float(_) => 1,
        View::Bool(_) => 2,
        View::String(_) => 3,
        View::Tuple(_) => 4,
        _ => 5,
    }
}

impl<T> Deref for Exact<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Compare> Ord for Exact<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(&other.0)
    }
}

impl<T: Compare> PartialOrd for Exact<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Compare> PartialEq for Exact<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: Compare> Eq for Exact<T> {}

impl<T: Compare> Hash for Exact<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.feed(hasher);
    }
}
