//! Chance as choice: a step is taken again for each way in which its choices can fall.

use std::cell::{Cell, RefCell};

/// The choices of one try. They start as the first option of each.
#[derive(Default)]
pub struct Choices {
    /// Each choice so far: the option taken, and how many there are.
    made: RefCell<Vec<(u64, u64)>>,
    next: Cell<usize>,
}

impl Choices {
    /// One of `0..options`.
    pub fn choose(&self, options: u64) -> u64 {
        let (mut made, index) = (self.made.borrow_mut(), self.next.replace(self.next.get() + 1));
        if index == made.len() {
            made.push((0, options));
        }
        made[index].0
    }

    /// Prepares the next try, and is false once all were made.
    pub fn advance(&mut self) -> bool {
        self.next.set(0);
        let made = self.made.get_mut();
        while let Some((taken, options)) = made.pop() {
            if taken + 1 < options {
                made.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}
