//! Ctrl-C. The first asks the work to stop and save what it has; a later one exits at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::failure::Status;
use super::files::remove_drafts;
use crate::Interrupter;

/// Tools such as `timeout` signal a process and then its group. That is still one request.
const ECHO: Duration = Duration::from_millis(500);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The runs under way. A finished one leaves its slot empty.
static RUNS: Mutex<Vec<Option<Interrupter>>> = Mutex::new(Vec::new());

/// From now on, Ctrl-C and a polite `kill` interrupt the runs that are watched.
pub fn listen() {
    // Caught, this turns a file that outgrows `ulimit -f` into a failed write like any other.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let signalled = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&signalled);
    // Without a thread to answer them, the signals had better go on ending the process.
    if thread::Builder::new().spawn(move || answer(&flag)).is_ok() {
        for signal in [SIGINT, SIGTERM] {
            let _ = signal_hook::flag::register(signal, Arc::clone(&signalled));
        }
    }
}

/// A handler can do no more than set a flag, on any system.
fn answer(signalled: &AtomicBool) {
    let mut first = None;
    loop {
        thread::sleep(Duration::from_millis(25));
        if signalled.swap(false, Ordering::SeqCst) {
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                remove_drafts();
                std::process::exit(Status::Interrupted as i32);
            }
            interrupt();
        }
    }
}

/// Stops every run, as Ctrl-C does.
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::SeqCst);
    runs().iter().flatten().for_each(Interrupter::interrupt);
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// While this lives, Ctrl-C reaches a run.
pub struct Watched {
    slot: usize,
}

impl Watched {
    pub fn new(run: Interrupter) -> Self {
        let mut runs = runs();
        if is_interrupted() {
            run.interrupt();
        }
        let slot = runs.iter().position(Option::is_none).unwrap_or_else(|| {
            runs.push(None);
            runs.len() - 1
        });
        runs[slot] = Some(run);
        Self { slot }
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        runs()[self.slot] = None;
    }
}

fn runs() -> MutexGuard<'static, Vec<Option<Interrupter>>> {
    RUNS.lock().unwrap_or_else(PoisonError::into_inner)
}
