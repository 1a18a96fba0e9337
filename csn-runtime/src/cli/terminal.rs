//! Standard error: messages for people, and the progress bar below them.

use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write as _};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// The bar that is on the screen, which has to make way for every other line.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn say(line: impl Display) {
    let line = format!("{line}\n");
    let _ = above_progress(|| io::stderr().write_all(line.as_bytes()));
}

/// Takes the progress bar off the screen while `write` runs.
pub fn above_progress<T>(write: impl FnOnce() -> T) -> T {
    let bar = shown().clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// A bar, or a spinner where the total is unknown. It shows only on a terminal.
pub struct Progress {
    total: Option<u64>,
    started: Option<Instant>,
}

impl Progress {
    pub fn new(total: Option<u64>) -> Self {
        Self { total, started: io::stderr().is_terminal().then(Instant::now) }
    }

    /// For work that cannot say how far it is.
    pub fn spinner(message: &str) -> Self {
        let progress = Self::new(None);
        if progress.started.is_some() {
            *shown() = Some(progress.bar(Duration::ZERO).with_message(message.to_owned()));
        }
        progress
    }

    pub fn update(&self, done: u64, message: impl FnOnce() -> String) {
        let Some(elapsed) = self.started.map(|started| started.elapsed()) else { return };
        if elapsed >= PATIENCE {
            let mut shown = shown();
            let bar = shown.get_or_insert_with(|| self.bar(elapsed));
            bar.set_message(message());
            bar.set_position(done);
        }
    }

    fn bar(&self, elapsed: Duration) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), "{bar:30} {percent:>3}% {elapsed} {wide_msg}"),
            None => (ProgressBar::new_spinner(), "{spinner} {elapsed} {wide_msg}"),
        };
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = bar.with_style(style).with_elapsed(elapsed);
        bar.enable_steady_tick(Duration::from_millis(100));
        bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = shown().take() {
            bar.finish_and_clear();
        }
    }
}

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows a user's text with its control characters escaped, so that it cannot steer a terminal.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaping(f), "{}", self.0)
    }
}

struct Escaping<'a, 'b>(&'a mut fmt::Formatter<'b>);

impl fmt::Write for Escaping<'_, '_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while let Some((at, control)) = text.char_indices().find(|(_, c)| c.is_control()) {
            write!(self.0, "{}{}", &text[..at], control.escape_default())?;
            text = &text[at + control.len_utf8()..];
        }
        self.0.write_str(text)
    }
}
