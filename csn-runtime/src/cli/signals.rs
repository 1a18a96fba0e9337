//! Ctrl-C. The first asks the work to stop and save what it has; a later one exits at once.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::{consts, flag};

use super::failure::Status;
use super::files::remove_drafts;
use crate::Interrupter;

/// Tools such as `timeout` signal a process and then its group. That is still one request.
const ECHO: Duration = Duration::from_millis(500);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The runs under way. A finished one leaves its slot empty.
static RUNS: Mutex<Vec<Option<Interrupter>>> = Mutex::new(Vec::new());

static ACTION: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

/// What has been signalled. A handler can do no more than set a flag, on any system.
#[derive(Clone, Default)]
struct Flags {
    /// Someone asks the run to stop, and may ask again to end it at once.
    request: Arc<AtomicBool>,
    /// The system says that time is up. It repeats itself with no wish to lose the files.
    notice: Arc<AtomicBool>,
}

/// From now on, Ctrl-C, a polite `kill` and a closed terminal interrupt the runs that are watched.
pub fn listen() {
    // Caught, this turns a file that outgrows `ulimit -f` into a failed write like any other.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
    let flags = Flags::default();
    let answered = flags.clone();
    let Ok((bell, rope)) = io::pipe() else { return };
    // Without a thread to answer them, the signals had better go on ending the process.
    if thread::Builder::new().spawn(move || answer(&answered, bell)).is_ok() {
        for signal in [consts::SIGINT, consts::SIGTERM] {
            let _ = flag::register(signal, Arc::clone(&flags.request));
            ring_at(signal, &rope);
        }
        #[cfg(unix)]
        for signal in [consts::SIGHUP, consts::SIGXCPU].into_iter().filter(|&it| !is_ignored(it)) {
            let _ = flag::register(signal, Arc::clone(&flags.notice));
            ring_at(signal, &rope);
        }
    }
}

/// Has a signal write to the pipe, once it has set its flag. Only Unix can.
#[cfg_attr(not(unix), expect(unused_variables))]
fn ring_at(signal: std::ffi::c_int, rope: &PipeWriter) {
    #[cfg(unix)]
    let _ = rope.try_clone().and_then(|rope| signal_hook::low_level::pipe::register(signal, rope));
}

/// Whether the process was started with a signal ignored, as `nohup` starts it.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe interface reads the action of a signal")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

fn answer(flags: &Flags, mut bell: PipeReader) {
    let mut first_request = None;
    loop {
        // Where no signal rings, the pipe is closed, and the flags must be looked at now and then.
        if bell.read_exact(&mut [0]).is_err() {
            thread::sleep(Duration::from_millis(25));
        }
        if flags.notice.swap(false, Ordering::SeqCst) {
            interrupt();
        }
        if flags.request.swap(false, Ordering::SeqCst) {
            if first_request.get_or_insert_with(Instant::now).elapsed() > ECHO {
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
    if let Some(action) = ACTION.lock().unwrap_or_else(PoisonError::into_inner).take() {
        action();
    }
}

/// Has Ctrl-C do something more, such as waking a thread that sleeps.
pub fn on_interrupt(action: impl FnOnce() + Send + 'static) {
    *ACTION.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(action));
    if is_interrupted() {
        interrupt();
    }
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
