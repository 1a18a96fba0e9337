//! Lets workers go from window to window on their own threads.
//!
//! Handing workers to their threads and back costs more than a small window does. In *lockstep* they
//! stay, and meet through one line of memory each. That pays only while each has a core to itself,
//! so a [`Pacer`] times both ways. Neither changes a result.

use crate::time::Instant;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{self, Duration};

/// A waiting worker looks at the clock after so many tries, and from then on yields its core.
const SPINS: u32 = 2000;

/// A worker that keeps the others waiting for so long has probably lost its core.
const STALL: Duration = Duration::from_millis(2);

/// The work over which a way is timed.
pub const STRETCH: u64 = 1 << 16;

/// The most stretches between two trials of the way that was slower.
const LONGEST_PAUSE: u32 = 64;

/// What a worker, or all together, have to say after a window.
#[derive(Clone, Copy)]
pub struct Report {
    pub next_due: Instant,
    pub reached: Instant,
    pub has_cause: bool,
    pub awaits_collection: bool,
    /// Set when the workers should be handed back.
    pub wants_break: bool,
}

/// One worker's place at the meetings.
pub struct Seat {
    boards: Arc<[Board]>,
    index: usize,
    meetings: u64,
    has_stalled: bool,
}

/// Where one worker posts. It is at most one meeting ahead of the others, so two reports do.
#[derive(Default)]
#[repr(align(128))]
struct Board {
    meetings: AtomicU64,
    reports: [[AtomicU64; 3]; 2],
}

/// Chooses between lockstep and handing over, by the time that each has taken for its work.
pub struct Pacer {
    is_in_lockstep: bool,
    /// The nanoseconds for a unit of work in the last stretch, if the present one is a trial.
    to_beat: Option<f64>,
    /// The least such figure of any stretch.
    pub best_pace: f64,
    pause: u32,
    stretches_to_trial: u32,
    spent: Duration,
    work: u64,
}

impl Report {
    fn to_words(self) -> [u64; 3] {
        let flags = [self.has_cause, self.awaits_collection, self.wants_break];
        [
            self.next_due.0,
            self.reached.0,
            flags.iter().rfold(0, |bits, it| bits << 1 | u64::from(*it)),
        ]
    }

    fn from_words([next_due, reached, flags]: [u64; 3]) -> Self {
        let [has_cause, awaits_collection, wants_break] =
            [0, 1, 2].map(|bit| flags >> bit & 1 == 1);
        let (next_due, reached) = (Instant(next_due), Instant(reached));
        Self { next_due, reached, has_cause, awaits_collection, wants_break }
    }
}

impl Seat {
    pub fn for_each_of(workers: usize) -> impl Iterator<Item = Self> {
        let boards: Arc<[Board]> = (0..workers).map(|_| Board::default()).collect();
        (0..workers).map(move |index| Self {
            boards: boards.clone(),
            index,
            meetings: 0,
            has_stalled: false,
        })
    }

    /// Waits for every worker's report, and gives their sum.
    pub fn meet(&mut self, mut own: Report) -> Report {
        own.wants_break |= std::mem::take(&mut self.has_stalled);
        self.meetings += 1;
        let (board, turn) = (&self.boards[self.index], self.meetings as usize % 2);
        let mut sum = own.to_words();
        board.reports[turn].iter().zip(sum).for_each(|(to, it)| to.store(it, Ordering::Relaxed));
        board.meetings.store(self.meetings, Ordering::Release);
        for other in self.boards.iter().filter(|other| !std::ptr::eq(*other, board)) {
            self.has_stalled |= other.wait_for(self.meetings);
            let [due, reached, flags] =
                other.reports[turn].each_ref().map(|it| it.load(Ordering::Relaxed));
            sum = [sum[0].min(due), sum[1].max(reached), sum[2] | flags];
        }
        Report::from_words(sum)
    }
}

/// A worker that panics must not leave the others waiting.
impl Drop for Seat {
    fn drop(&mut self) {
        let board = &self.boards[self.index];
        board.reports.iter().for_each(|[_, _, flags]| flags.store(u64::MAX, Ordering::Relaxed));
        board.meetings.store(u64::MAX, Ordering::Release);
    }
}

impl Board {
    /// Returns whether that took very long.
    fn wait_for(&self, meetings: u64) -> bool {
        let has_come = || self.meetings.load(Ordering::Acquire) >= meetings;
        for _ in 0..SPINS {
            if has_come() {
                return false;
            }
            std::hint::spin_loop();
        }
        let start = time::Instant::now();
        while !has_come() {
            std::thread::yield_now();
        }
        start.elapsed() > STALL
    }
}

impl Pacer {
    pub fn new() -> Self {
        Self {
            is_in_lockstep: false,
            to_beat: None,
            best_pace: f64::INFINITY,
            pause: 1,
            stretches_to_trial: 1,
            spent: Duration::ZERO,
            work: 0,
        }
    }

    pub fn is_in_lockstep(&self) -> bool {
        self.is_in_lockstep
    }

    /// Takes note of some work that was done in the chosen way.
    pub fn record(&mut self, work: u64, spent: Duration) {
        (self.work, self.spent) = (self.work + work, self.spent + spent);
        let pace = self.spent.as_nanos() as f64 / self.work.max(1) as f64;
        // A trial that has taken longer than a whole stretch should have is lost already.
        let is_lost =
            self.to_beat.is_some_and(|best| pace * self.work as f64 > best * STRETCH as f64);
        if self.work < STRETCH && !is_lost && self.spent < 8 * STALL {
            return;
        }
        (self.work, self.spent) = Default::default();
        self.best_pace = self.best_pace.min(pace);
        if let Some(best) = self.to_beat.take() {
            let has_won = pace < best;
            self.is_in_lockstep ^= !has_won;
            self.pause = if has_won { 1 } else { LONGEST_PAUSE.min(2 * self.pause) };
            self.stretches_to_trial = self.pause;
            return;
        }
        self.stretches_to_trial -= 1;
        if self.stretches_to_trial == 0 {
            (self.is_in_lockstep, self.to_beat) = (!self.is_in_lockstep, Some(pace));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_worker_learns_the_sum_of_each_meeting() {
        let attend = |mut seat: Seat| {
            for meeting in 0..200 {
                let index = seat.index as u64;
                let words = [meeting + index, meeting + index, u64::from(meeting % 3 == index)];
                let sum = seat.meet(Report::from_words(words));
                assert_eq!((sum.next_due.0, sum.reached.0), (meeting, meeting + 1));
                assert_eq!(sum.has_cause, meeting % 3 < 2);
            }
            seat
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                Seat::for_each_of(2).map(|it| scope.spawn(move || attend(it))).collect();
            let seats: Vec<Seat> = threads.into_iter().map(|it| it.join().unwrap()).collect();
            assert_eq!(seats.len(), 2);
        });
    }

    #[test]
    fn the_faster_way_gets_nearly_all_the_work() {
        for lockstep_pace in [5, 20] {
            let (mut pacer, mut in_lockstep) = (Pacer::new(), 0);
            for _ in 0..1000 {
                in_lockstep += u32::from(pacer.is_in_lockstep());
                let pace = if pacer.is_in_lockstep() { lockstep_pace } else { 10 };
                pacer.record(STRETCH, Duration::from_nanos(STRETCH * pace));
            }
            assert!(if lockstep_pace < 10 { in_lockstep > 950 } else { in_lockstep < 50 });
        }
    }
}
