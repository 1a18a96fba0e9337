//! Values that are stored end to end, and dropped all at once.

use crate::language::value::Value;

#[derive(Default)]
pub struct ValueArena {
    values: Vec<Value>,
    /// Most arenas hold only numbers, and are emptied with no look at each.
    has_shared: bool,
}

impl ValueArena {
    pub fn with_room(values: usize) -> Self {
        Self { values: Vec::with_capacity(values), has_shared: false }
    }

    /// Returns where the values start.
    #[inline(always)]
    pub fn add(&mut self, values: impl AsRef<[Value]> + IntoIterator<Item = Value>) -> usize {
        if values.as_ref().iter().any(Value::is_shared) {
            self.has_shared = true;
        }
        let start = self.values.len();
        self.values.extend(values);
        start
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        if value.is_shared() {
            self.has_shared = true;
        }
        self.values.push(value);
    }

    #[inline]
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.has_shared) {
            self.values.clear();
        } else {
            self.values.drain(..).for_each(std::mem::forget);
        }
    }
}

impl std::ops::Deref for ValueArena {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.values
    }
}
