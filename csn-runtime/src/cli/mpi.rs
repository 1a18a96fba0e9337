//! The `main` of a binary that was built with `--mpi`.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use super::{Arguments, Command, Failure, Status, conclude};
use crate::api::cluster::{Cluster, Transport};
use crate::{Network, Threads};

/// MPI counts bytes in an `i32`. A piece that is shorter than this is a message's last.
const PIECE: usize = 1 << 30;

/// How long a rank waits awake, before it leaves its processor to those that work.
const PATIENCE: Duration = Duration::from_millis(2);

pub fn main(network: Network) -> ExitCode {
    super::bound_arenas();
    // Workers have threads, but only this one speaks to MPI.
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        return conclude(Err(Failure::refused("MPI could not be started")));
    };
    let world = universe.world();
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    if ranks == 1 {
        return super::answer(network, |_| Ok(()));
    }
    if rank > 0 {
        // Ctrl-C reaches every rank. The leader ends the run for all, and needs them alive.
        super::listen();
    }
    let ranks_here = world.split_shared(0).size() as usize;
    let cluster = Cluster(Arc::new(World { rank, ranks, ranks_here }));
    let code =
        cluster.run(network, |network| super::answer(network, refuse_what_needs_one_process));
    code.unwrap_or_else(|| conclude(Ok(Status::Success)))
}

fn refuse_what_needs_one_process(arguments: &Arguments) -> Result<(), Failure> {
    let run = &arguments.run;
    let options = [
        (matches!(arguments.command, Some(Command::Sweep(_))), "sweep"),
        (matches!(arguments.command, Some(Command::Node(_))), "node"),
        (run.report.is_some(), "--report"),
        (run.sensors.is_some(), "--sensors"),
        (run.threads == Some(Threads::Each), "--threads each"),
    ];
    match options.into_iter().find(|(is_given, _)| *is_given) {
        Some((_, name)) => Err(Failure::usage(format!("`{name}` cannot work across ranks"))
            .help("leave it out, or run the binary on one rank")),
        None => Ok(()),
    }
}

struct World {
    rank: usize,
    ranks: usize,
    ranks_here: usize,
}

impl Transport for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    fn ranks_here(&self) -> usize {
        self.ranks_here
    }

    fn exchange(&self, mut outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let world = SimpleCommunicator::world();
        let others = (0..self.ranks).filter(|rank| *rank != self.rank);
        let mut incoming = vec![Vec::new(); self.ranks];
        incoming[self.rank] = std::mem::take(&mut outgoing[self.rank]);
        mpi::request::scope(|scope| {
            let mut sends = Vec::new();
            for rank in others.clone() {
                let (bytes, process) = (&outgoing[rank], world.process_at_rank(rank as i32));
                let pieces = (0..=bytes.len())
                    .step_by(PIECE)
                    .map(|at| &bytes[at..bytes.len().min(at + PIECE)]);
                sends.extend(pieces.map(|piece| process.immediate_send(scope, piece)));
            }
            for rank in others {
                incoming[rank] = receive(&world.process_at_rank(rank as i32));
            }
            for send in sends {
                let mut pending = Some(send);
                wait_for(|| {
                    pending = pending.take()?.test().err();
                    pending.is_none().then_some(())
                });
            }
        });
        incoming
    }
}

fn receive(source: &impl Source) -> Vec<u8> {
    let next = || wait_for(|| source.immediate_matched_probe()).matched_receive_vec::<u8>().0;
    let mut bytes = next();
    let mut last = bytes.len();
    while last == PIECE {
        let piece = next();
        last = piece.len();
        bytes.extend(piece);
    }
    bytes
}

/// MPI's own waits spin, and starve any rank or worker that shares the processor.
fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match poll() {
            Some(result) => return result,
            None if start.elapsed() < PATIENCE => std::thread::yield_now(),
            None => std::thread::sleep(Duration::from_micros(50)),
        }
    }
}
