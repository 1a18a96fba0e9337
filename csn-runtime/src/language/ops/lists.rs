//! Tuples as lists: the functions on them, and what loops run over.

use super::comparison::{order, total_order};
use super::{Operand, Outcome, arithmetic, misfit, numbers};
use crate::language::code::Arithmetic;
use crate::language::limits::{Limit, Limits};
use crate::language::problem::{Problem, Site};
use crate::language::value::{Bulk, Tuple, Value};
use std::borrow::Cow;
use std::cmp::Ordering;

/// What a loop runs over: a tuple, or the ints of an `upto[n]` that is never built.
#[derive(Clone)]
pub struct Items(Value);

impl Items {
    #[inline]
    pub fn of(tuple: Value, site: Site) -> Outcome<Self> {
        items(&tuple, "`for` needs a tuple", site)?;
        Ok(Self(tuple))
    }

    #[inline]
    pub fn upto(count: impl Operand, site: Site) -> Outcome<Self> {
        Ok(Self(whole(count, "`upto` needs a whole number", site)?.max(0).into()))
    }

    /// The items as one value, for a thread that stops in a loop to keep.
    #[inline]
    pub fn into_saved(self) -> Value {
        self.0
    }

    /// The items that [`Items::into_saved`] was given.
    #[inline]
    pub fn from_saved(saved: Value) -> Self {
        Self(saved)
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.0.as_tuple().map_or(self.0.as_int().unwrap_or(0) as u64, |items| items.len() as u64)
    }

    /// `None` past the end.
    #[inline]
    pub fn get(&self, index: u64) -> Option<Value> {
        match self.0.as_tuple() {
            Some(items) => items.get(index as usize).cloned(),
            None => (index < self.count()).then(|| (index as i64).into()),
        }
    }

    /// A tuple's items are lent, so that no reference to them is counted.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, Value>> {
        let tuple = self.0.as_tuple();
        (0..self.count()).map(move |index| match tuple {
            Some(items) => Cow::Borrowed(&items[index as usize]),
            None => Cow::Owned((index as i64).into()),
        })
    }
}

/// Builds a tuple item by item, and stops at the limits before it has taken the memory.
pub struct Collector {
    items: Vec<Value>,
    size: u64,
}

impl Collector {
    /// One with room for all of a few items.
    #[inline]
    pub fn for_items(items: &Items) -> Self {
        Self { items: Vec::with_capacity(items.count().min(256) as usize), size: 0 }
    }

    #[inline]
    pub fn push(&mut self, item: Value, limits: &Limits, site: Site) -> Outcome<()> {
        let Bulk { size, .. } = item.bulk();
        self.size = self.size.saturating_add(size);
        if self.size >= limits.of(Limit::ValueSize) {
            return Err(limits.passed(Limit::ValueSize, site));
        }
        self.items.push(item);
        Ok(())
    }

    pub fn finish(self, limits: &Limits, site: Site) -> Outcome<Value> {
        limits.admit(Tuple::new(self.items).into(), site)
    }
}

pub fn upto(count: impl Operand, limits: &Limits, site: Site) -> Outcome<Value> {
    let items = Items::upto(count, site)?;
    if items.count() >= limits.of(Limit::ValueSize) {
        return Err(limits.passed(Limit::ValueSize, site));
    }
    limits.admit(Value::tuple(items.iter().map(Cow::into_owned)), site)
}

pub fn sum(tuple: &Value, limits: &Limits, site: Site) -> Outcome<Value> {
    add_up("sum", items(tuple, "`sum` needs a tuple", site)?, limits, site)
}

pub fn mean(tuple: &Value, limits: &Limits, site: Site) -> Outcome<f64> {
    let items = items(tuple, "`mean` needs a tuple", site)?;
    if items.is_empty() {
        return Err(nothing_to_choose_from("mean", site));
    }
    let sum = add_up("mean", items, limits, site)?;
    arithmetic::on_numbers(Arithmetic::Divide, sum, items.len() as i64, site)
}

fn add_up(name: &str, items: &[Value], limits: &Limits, site: Site) -> Outcome<Value> {
    items.iter().try_fold(Value::from(0), |sum, item| match item.number() {
        Some(number) => arithmetic::on_values(Arithmetic::Add, sum, number, limits, site),
        None => Err(misfit(&format!("each item of `{name}` must be a number"), item, site)),
    })
}

/// `min[tuple]`
pub fn least(tuple: &Value, site: Site) -> Outcome<&Value> {
    choose("min", Ordering::Less, items(tuple, "`min` of one value needs a tuple", site)?, site)
}

/// `max[tuple]`
pub fn greatest(tuple: &Value, site: Site) -> Outcome<&Value> {
    choose("max", Ordering::Greater, items(tuple, "`max` of one value needs a tuple", site)?, site)
}

/// `min[(a, b, ...)]`, whose tuple is not built.
#[inline]
pub fn least_of<const N: usize>(items: [Value; N], site: Site) -> Outcome<Value> {
    take_choice("min", Ordering::Less, items, site)
}

#[inline]
pub fn greatest_of<const N: usize>(items: [Value; N], site: Site) -> Outcome<Value> {
    take_choice("max", Ordering::Greater, items, site)
}

#[inline]
fn take_choice<const N: usize>(
    name: &str,
    winning: Ordering,
    mut items: [Value; N],
    site: Site,
) -> Outcome<Value> {
    let place = items.element_offset(choose(name, winning, &items, site)?);
    Ok(std::mem::replace(&mut items[place.unwrap_or(0)], false.into()))
}

/// The first item to which no other stands in the `winning` order.
fn choose<'a>(name: &str, winning: Ordering, items: &'a [Value], site: Site) -> Outcome<&'a Value> {
    let (first, others) = items.split_first().ok_or_else(|| nothing_to_choose_from(name, site))?;
    others.iter().try_fold(first, |best, item| {
        Ok(if order(name, best, item, site)?.reverse() == winning { item } else { best })
    })
}

pub fn sort(tuple: &Value, limits: &Limits, site: Site) -> Outcome<Value> {
    let mut sorted = items(tuple, "`sort` needs a tuple", site)?.to_vec();
    sorted.sort_by(total_order);
    // If `<` cannot compare some two items, it cannot compare some two that are now neighbours.
    sorted
        .array_windows()
        .try_for_each(|[left, right]| order("sort", left, right, site).map(drop))?;
    limits.admit(Tuple::new(sorted).into(), site)
}

/// `keys[k]`, given each `x` of the keys `(k, x)` in any order. Keys of any kinds can be sorted.
pub fn sorted_keys(mut keys: Vec<Value>, limits: &Limits, site: Site) -> Outcome<Value> {
    keys.sort_unstable_by(total_order);
    limits.admit(Tuple::new(keys).into(), site)
}

pub fn reverse(tuple: &Value, limits: &Limits, site: Site) -> Outcome<Value> {
    let items = items(tuple, "`reverse` needs a tuple", site)?;
    limits.admit(Value::tuple(items.iter().rev().cloned()), site)
}

pub fn concat(first: &Value, second: &Value, limits: &Limits, site: Site) -> Outcome<Value> {
    let need = "`concat` needs tuples";
    let joined = [items(first, need, site)?, items(second, need, site)?].concat();
    limits.admit(Tuple::new(joined).into(), site)
}

pub fn contains(tuple: &Value, item: &Value, site: Site) -> Outcome<bool> {
    Ok(items(tuple, "`contains` needs a tuple", site)?.contains(item))
}

pub fn slice(
    tuple: &Value,
    from: impl Operand,
    to: impl Operand,
    limits: &Limits,
    site: Site,
) -> Outcome<Value> {
    let items = items(tuple, "`slice` needs a tuple", site)?;
    let need = "the ends of a `slice` must be whole numbers";
    let ends = [whole(from, need, site)?, whole(to, need, site)?];
    let [from, to] = ends.map(|end| end.clamp(0, items.len() as i64) as usize);
    limits.admit(Value::tuple(items[from..to.max(from)].iter().cloned()), site)
}

#[inline]
pub(super) fn items<'a>(tuple: &'a Value, need: &str, site: Site) -> Outcome<&'a [Value]> {
    tuple.as_tuple().ok_or_else(|| Problem::wrong_kind(need, tuple, site))
}

#[inline]
fn whole(operand: impl Operand, need: &str, site: Site) -> Outcome<i64> {
    operand.number().and_then(numbers::whole_number).ok_or_else(|| misfit(need, operand, site))
}

#[cold]
fn nothing_to_choose_from(name: &str, site: Site) -> Problem {
    Problem::undefined(&format!("`{name}` needs at least one item, but got none"), site)
}
