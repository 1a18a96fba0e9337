//! The threads of the operating system on which workers run.
//!
//! A worker is handed to its thread for a phase, and handed back. So between phases the caller can
//! read any sensor with no lock, and a phase that is too small to share needs no thread at all.

use super::worker::{Phase, Worker};
use crate::memory;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::num::NonZero;
use std::time::{Duration, Instant};

/// How many threads of the operating system a run uses. Its results are the same for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threads {
    /// What is fastest for the network and the machine.
    #[default]
    Auto,
    /// This many, but at least one and no more than there are sensors.
    Count(usize),
    /// One for each sensor.
    Each,
}

/// With fewer sensors and fewer links than these, a worker spends its time waiting for the others.
const LEAST_SENSORS: usize = 4096;
const LEAST_LINKS: usize = 8000;
/// The turns that other threads must be able to take over, to be worth waking.
const LEAST_LOAD: usize = 800;
/// How long a thread stays awake for its next phase. Waking takes about as long as a small phase.
const SPIN_TIME: Duration = Duration::from_millis(2);
/// After so long, a waiting thread lets any other thread have its core.
const BUSY_TIME: Duration = Duration::from_micros(30);

impl Threads {
    pub(super) fn workers(self, sensors: usize, links: usize) -> usize {
        let wanted = match self {
            Self::Auto => cores().min((sensors / LEAST_SENSORS).max(links / LEAST_LINKS)),
            Self::Count(count) => count,
            Self::Each => sensors,
        };
        wanted.min(sensors).max(1)
    }

    /// The count for each of several processes on one machine.
    pub(crate) fn for_each_of(self, processes: usize) -> usize {
        if let Self::Count(count) = self { count } else { cores() / processes }
    }
}

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// Boxes make the handing over cheap.
pub type Workers = Vec<Box<Worker>>;

pub struct WorkerPool {
    pub workers: Workers,
    /// The threads of all workers but the first, which runs on the caller's.
    threads: Vec<WorkerThread>,
    least_load: usize,
    spin_time: Duration,
}

struct WorkerThread {
    tasks: Sender<(Box<Worker>, Phase)>,
    returns: Receiver<Box<Worker>>,
}

impl WorkerPool {
    /// Starts the threads for so many workers, which are yet to be added.
    pub fn new(choice: Threads, workers: usize) -> std::io::Result<Self> {
        let is_each = choice == Threads::Each;
        let spin_time = if workers > 1 && workers <= cores() { SPIN_TIME } else { Duration::ZERO };
        let stack = if is_each { 512 << 10 } else { 8 << 20 };
        let stacks = (workers.saturating_sub(1) * stack) as u64 >> 20;
        // If they took all that is left, the next allocation would abort the process.
        if stacks > 0 && memory::address_space().is_some_and(|space| stacks > space / 2) {
            return Err(std::io::Error::other("their stacks would take over half of `ulimit -v`"));
        }
        let threads = (1..workers)
            .map(|_| WorkerThread::spawn(stack, spin_time))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            workers: Vec::new(),
            threads,
            least_load: if is_each { 0 } else { LEAST_LOAD },
            spin_time,
        })
    }

    pub fn empty() -> Self {
        Self { workers: Vec::new(), threads: Vec::new(), least_load: 0, spin_time: Duration::ZERO }
    }

    /// Whether there are several workers, and each can have a core to itself.
    pub fn has_core_for_each(&self) -> bool {
        !self.spin_time.is_zero()
    }

    /// Runs a phase at each worker that has a part in it.
    #[inline(always)]
    pub fn run(&mut self, phase: Phase, fan_out: usize) {
        if self.workers.len() > 1 && self.is_worth_sharing(phase, fan_out) {
            return self.share_out(phase);
        }
        for worker in self.workers.iter_mut().filter(|worker| worker.takes_part(phase)) {
            worker.run(phase);
        }
    }

    #[inline(always)]
    fn is_worth_sharing(&self, phase: Phase, fan_out: usize) -> bool {
        let (mut total, mut most) = (0, 0);
        for worker in &self.workers {
            let load = worker.load(phase, fan_out);
            (total, most) = (total + load, most.max(load));
        }
        total - most >= self.least_load
    }

    #[inline(never)]
    pub fn share_out(&mut self, phase: Phase) {
        const LOST: &str = "a worker's thread has panicked";
        let hand_over = |(worker, thread): (Box<Worker>, &WorkerThread)| {
            if !worker.takes_part(phase) {
                return Some(worker);
            }
            assert!(thread.tasks.send((worker, phase)).is_ok(), "{LOST}");
            None
        };
        let idle: Vec<_> = self.workers.drain(1..).zip(&self.threads).map(hand_over).collect();
        if self.workers[0].takes_part(phase) {
            self.workers[0].run(phase);
        }
        for (idle, thread) in idle.into_iter().zip(&self.threads) {
            self.workers
                .push(idle.or_else(|| receive(&thread.returns, self.spin_time)).expect(LOST));
        }
    }
}

impl WorkerThread {
    /// The thread ends when this is dropped.
    fn spawn(stack: usize, spin_time: Duration) -> std::io::Result<Self> {
        let (tasks, next_task) = bounded::<(Box<Worker>, Phase)>(1);
        let (hand_back, returns) = bounded(1);
        std::thread::Builder::new().name("csn-worker".into()).stack_size(stack).spawn(
            move || {
                while let Some((mut worker, phase)) = receive(&next_task, spin_time) {
                    worker.run(phase);
                    if hand_back.send(worker).is_err() {
                        break;
                    }
                }
            },
        )?;
        Ok(Self { tasks, returns })
    }
}

fn receive<T>(channel: &Receiver<T>, spin_time: Duration) -> Option<T> {
    let start = Instant::now();
    while channel.is_empty() && start.elapsed() < spin_time {
        if start.elapsed() < BUSY_TIME { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
    channel.recv().ok()
}
