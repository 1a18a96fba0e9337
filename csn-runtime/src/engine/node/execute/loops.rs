//! Keeps loops, which cost nothing, from running away.

use crate::engine::node::{Executor, Exit, Flow};
use crate::language::limits::Limit;
use crate::language::ops::Outcome;
use crate::language::problem::Site;

/// So many rounds pass between two looks at whether the run is stopping.
const ROUNDS_BETWEEN_LOOKS: u64 = 1 << 16;

impl Executor {
    /// Counts a round of a `for`.
    #[inline]
    pub fn round(&self, site: Site) -> Flow {
        let rounds = self.count_rounds(1, site)?;
        if rounds.is_multiple_of(ROUNDS_BETWEEN_LOOKS) && self.is_stopping() {
            return Err(Exit::Ended);
        }
        Ok(())
    }

    /// Adds to the rounds that the running sensor has made in a row in this tick, and returns them.
    #[inline]
    pub fn count_rounds(&self, more: u64, site: Site) -> Outcome<u64> {
        let ((time, sensor, earlier), running) = (self.running.rounds.get(), &self.running);
        let is_same = (time, sensor) == (self.now, running.sensor);
        let rounds = more.saturating_add(if is_same { earlier } else { 0 });
        running.rounds.set((self.now, running.sensor, rounds));
        if rounds > self.limits().of(Limit::Rounds) {
            return Err(self.limits().passed(Limit::Rounds, site));
        }
        Ok(rounds)
    }
}
