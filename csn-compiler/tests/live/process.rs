//! A node as a process, whose records are read as they come.

use std::io::{BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::process::{Child, ChildStderr, Command};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::folder::Folder;

/// Only a test that is about to fail waits so long.
const PATIENCE: Duration = Duration::from_secs(60);

/// With `fleet.key`, and the example as `live.csn` and `fix.csn`.
pub fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("live.csn", include_str!("../../../examples/live/fleet.csn"));
    folder.write("fix.csn", include_str!("../../../examples/live/fix.csn"));
    folder.csn("key -o fleet.key").exits(0);
    folder
}

pub struct Process {
    pub address: SocketAddr,
    child: Child,
    lines: Receiver<String>,
    stderr: BufReader<ChildStderr>,
}

impl Process {
    /// Returns once the node listens.
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (stdout, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
        let (mut stderr, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while !said.contains(" is live on ") {
            assert!(stderr.read_line(&mut said).unwrap() > 0, "{said}");
        }
        let address = said.split_whitespace().next_back().unwrap().parse().unwrap();
        Self { address, child, lines, stderr }
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.lines.recv_timeout(PATIENCE).expect("a record is due")
    }

    /// The next record, with no time.
    #[track_caller]
    pub fn record(&self) -> String {
        self.line().split_once(' ').unwrap().1.to_owned()
    }

    /// Reads on until each of these records has come, and returns all that did.
    #[track_caller]
    pub fn await_records(&self, wanted: &[&str]) -> Vec<String> {
        let (mut all, start) = (Vec::<String>::new(), Instant::now());
        while !wanted.iter().all(|wanted| all.iter().any(|record| record.ends_with(wanted))) {
            assert!(start.elapsed() < PATIENCE, "{wanted:?} are not among {all:?}");
            all.push(self.record());
        }
        all
    }

    /// Presses Ctrl-C. Returns what the node said, and the records that were not read.
    pub fn interrupt(mut self) -> (String, Vec<String>) {
        let pid = rustix::process::Pid::from_child(&self.child);
        rustix::process::kill_process(pid, rustix::process::Signal::INT).unwrap();
        let mut said = String::new();
        self.stderr.read_to_string(&mut said).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(130), "{said}");
        (said, self.lines.iter().collect())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
