//! How far a sweep is, and how long the rest will take.

use std::time::{Duration, Instant};

use crate::cli::format::words::Grouped;
use crate::cli::terminal::Progress;

pub struct Pace {
    progress: Progress,
    started: Instant,
    /// When the last run ended.
    latest: Duration,
    total: u64,
    /// The runs of an earlier sweep, which took none of this one's time.
    kept: u64,
    made: u64,
}

impl Pace {
    pub fn new(total: u64, kept: u64) -> Self {
        let (progress, started) = (Progress::new(Some(total)), Instant::now());
        Self { progress, started, latest: Duration::ZERO, total, kept, made: 0 }
    }

    pub fn count_run(&mut self) {
        (self.made, self.latest) = (self.made + 1, self.started.elapsed());
    }

    pub fn show(&self) {
        self.progress.update(self.kept + self.made, || self.words(self.started.elapsed()));
    }

    fn words(&self, elapsed: Duration) -> String {
        let count = format!("{} of {} runs", Grouped(self.kept + self.made), Grouped(self.total));
        if self.made == 0 {
            return count;
        }
        let whole = self.latest.as_secs_f64() / self.made as f64 * (self.total - self.kept) as f64;
        let left = match (whole - elapsed.as_secs_f64()).max(1.0) {
            seconds @ ..100.0 => format!("{seconds:.0} s"),
            seconds @ ..6000.0 => format!("{:.0} min", seconds / 60.0),
            seconds => format!("{:.1} h", seconds / 3600.0),
        };
        format!("{count}, about {left} left")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_runs_that_were_made_now() {
        let seconds = Duration::from_secs;
        let words = |made, elapsed| {
            Pace { made, latest: seconds(20), ..Pace::new(1100, 100) }.words(seconds(elapsed))
        };
        assert_eq!(words(0, 5), "100 of 1,100 runs");
        assert_eq!(words(500, 25), "600 of 1,100 runs, about 15 s left");
        assert_eq!(words(10, 20), "110 of 1,100 runs, about 33 min left");
    }
}
