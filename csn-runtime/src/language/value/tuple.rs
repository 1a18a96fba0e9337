//! Shared tuples that know their own bulk.

use super::Value;
use crate::stack::deep;
use triomphe::ThinArc;

/// A walk over a value no deeper than this needs little stack.
const SHALLOW: u64 = 16;

/// The empty tuple allocates nothing.
#[derive(Clone, Default)]
pub struct Tuple(Option<ThinArc<Bulk, Value>>);

/// What a walk over a value would meet. A part that is shared counts each time that it occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bulk {
    pub size: u64,
    pub depth: u64,
}

impl Tuple {
    pub const EMPTY: Self = Self(None);

    pub fn new<I>(items: I) -> Self
    where
        I: AsRef<[Value]> + IntoIterator<Item = Value, IntoIter: ExactSizeIterator>,
    {
        if items.as_ref().is_empty() {
            return Self::EMPTY;
        }
        let bulk = Bulk::around(items.as_ref().iter().map(Value::bulk));
        Self(Some(ThinArc::from_header_and_iter(bulk, items.into_iter())))
    }

    /// A copy with one more item.
    #[inline]
    pub fn with(&self, item: &Value) -> Self {
        let (whole, part) = (self.bulk(), item.bulk());
        let bulk = Bulk {
            size: whole.size.saturating_add(part.size),
            depth: whole.depth.max(part.depth + 1),
        };
        let old: &[Value] = self;
        let items = (0..old.len() + 1).map(|index| old.get(index).unwrap_or(item).clone());
        Self(Some(ThinArc::from_header_and_iter(bulk, items)))
    }

    #[inline]
    pub fn bulk(&self) -> Bulk {
        self.0.as_ref().map_or(Bulk::around([]), |shared| shared.header.header)
    }

    #[inline]
    pub fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |shared| shared.heap_ptr().addr())
    }
}

impl Bulk {
    #[inline]
    pub fn around(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self { size: 1, depth: 1 }, |whole, part| Self {
            size: whole.size.saturating_add(part.size),
            depth: whole.depth.max(part.depth + 1),
        })
    }

    /// Runs one level of a recursive walk, minding the stack only if the value is deep.
    #[inline]
    pub fn descend<T>(self, walk: impl FnOnce() -> T) -> T {
        if self.depth > SHALLOW { deep(walk) } else { walk() }
    }
}

impl std::ops::Deref for Tuple {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        self.0.as_ref().map_or(&[], |shared| &shared.slice)
    }
}

impl Drop for Tuple {
    #[inline]
    fn drop(&mut self) {
        if self.bulk().depth > SHALLOW {
            deep(|| self.0 = None);
        }
    }
}
