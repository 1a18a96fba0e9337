//! Which of a session's latest datagrams have been received, as in IPsec and WireGuard.

/// A datagram that this many later ones have overtaken counts as a replay.
const WIDTH: u64 = 1024;

#[derive(Default)]
pub struct Window {
    highest: u64,
    /// A bit for each counter, modulo the width.
    seen: [u64; WIDTH as usize / 64],
}

impl Window {
    /// Returns whether the counter is new.
    pub fn admit(&mut self, counter: u64) -> bool {
        if self.highest.saturating_sub(counter) >= WIDTH {
            return false;
        }
        for back in 0..counter.saturating_sub(self.highest).min(WIDTH) {
            self.replace(counter - back, false);
        }
        self.highest = self.highest.max(counter);
        !self.replace(counter, true)
    }

    fn replace(&mut self, counter: u64, is_seen: bool) -> bool {
        let (word, bit) = (&mut self.seen[(counter % WIDTH / 64) as usize], 1 << (counter % 64));
        let was_seen = *word & bit != 0;
        *word = if is_seen { *word | bit } else { *word & !bit };
        was_seen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_window_admits_what_a_full_record_would() {
        let mut random = fastrand::Rng::with_seed(1);
        for (start, leap) in [(0, 3), (0, 300), (0, 3000), (u64::MAX - 5000, 40)] {
            let (mut window, mut seen, mut highest) = (Window::default(), BTreeSet::new(), 0);
            for _ in 0..5000 {
                let ahead = start.max(highest).saturating_add(random.u64(..leap));
                let counter = ahead.saturating_sub(random.u64(..2) * random.u64(..2 * WIDTH));
                highest = counter.max(highest);
                let is_new = highest - counter < WIDTH && seen.insert(counter);
                assert_eq!(window.admit(counter), is_new, "{counter} after {highest}");
            }
        }
    }
}
