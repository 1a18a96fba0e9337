//! One run across several processes, called ranks.
//!
//! Each rank has an [`Engine`] with some of the workers. Rank 0 leads: it is used as any engine is,
//! and commands the others to do as it does. Workers cannot tell. They post to each other's inboxes
//! as ever, and after each phase the engines empty the inboxes of workers that are elsewhere into
//! one exchange of bytes.

mod values;
mod wire;

pub use wire::Choices;

use super::status::Status;
use super::{Engine, SetupError};
use crate::engine::medium::{Outboxes, RemoteBatch};
use crate::engine::node::ExternalEvent;
use crate::engine::observe::Cause;
use crate::language::code::{Aggregate, Code, ProcedureId, encode};
use crate::time::Instant;
use crossbeam_channel::Receiver;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use wire::RankMessage;

/// How ranks speak to each other.
pub trait Transport: Send + Sync {
    fn rank(&self) -> usize;

    fn ranks(&self) -> usize;

    /// How many ranks share this one's processors.
    fn ranks_here(&self) -> usize;

    /// Sends each rank its bytes, and returns each rank's bytes for this one.
    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>>;
}

#[derive(Clone)]
pub struct Cluster(pub Arc<dyn Transport>);

pub(super) struct Border {
    pub cluster: Cluster,
    /// Every worker's, wherever it is.
    pub inboxes: Vec<Receiver<RemoteBatch>>,
    pub outboxes: Outboxes,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Command {
    Start(Choices),
    Link(Box<Code>),
    Inject { time: Instant, id: u32, unit: usize, start: ProcedureId },
    Round { first: Instant, horizon: Instant },
    Tally(Instant),
    Aggregate(Aggregate, Instant),
    Finish,
}

pub(super) trait Wire: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Wire for T {}

fn decode<T: Wire>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("all ranks run the same binary")
}

impl Cluster {
    /// Does as rank 0 commands, until it [finishes](Cluster::finish). If `start` gives no engine,
    /// that is the leader's to report: see [`Cluster::agree`].
    pub(crate) fn follow(&self, start: impl Fn(Choices) -> Option<Engine>) {
        let mut run: Option<Engine> = None;
        loop {
            let command = decode(&self.0.exchange(vec![Vec::new(); self.ranks()])[0]);
            match (command, &mut run) {
                (Command::Start(choices), _) => run = start(choices),
                (Command::Link(code), Some(engine)) => _ = engine.link(&code.into()),
                (Command::Inject { time, id, unit, start }, Some(engine)) => {
                    engine.schedule(time, id, ExternalEvent::Patch(unit, start));
                }
                (Command::Round { first, horizon }, Some(engine)) => {
                    _ = engine.round(first, horizon)
                }
                (Command::Tally(now), Some(engine)) => _ = engine.tally(now),
                (Command::Aggregate(of, now), Some(engine)) => _ = engine.aggregate(of, now),
                // The process is about to end, and freeing millions of sensors takes long.
                (Command::Finish, _) => return std::mem::forget(run),
                (_, None) => unreachable!("a run starts before anything else"),
            }
        }
    }

    pub(crate) fn rank(&self) -> usize {
        self.0.rank()
    }

    pub(super) fn ranks(&self) -> usize {
        self.0.ranks()
    }

    #[inline(never)]
    pub(super) fn lead(&self, command: impl FnOnce() -> Command) {
        if self.rank() == 0 {
            self.0.exchange(vec![encode(&command()); self.ranks()]);
        }
    }

    pub(super) fn across<T: Wire>(&self, own: &T, merge: impl Fn(T, T) -> T) -> T {
        let all = self.0.exchange(vec![encode(own); self.ranks()]);
        all.iter().map(|bytes| decode(bytes)).reduce(merge).expect("this rank is among them")
    }

    /// Has the other ranks start the same network.
    pub(crate) fn announce(&self, choices: Choices) {
        self.lead(|| Command::Start(choices));
    }

    pub(crate) fn finish(&self) {
        self.lead(|| Command::Finish);
    }

    /// A run starts at all ranks or at none.
    pub(crate) fn agree(&self, engine: Result<Engine, SetupError>) -> Result<Engine, SetupError> {
        let first = |a: Option<SetupError>, b| a.into_iter().chain(b).min_by_key(|(id, _)| *id);
        self.across(&engine.as_ref().err().cloned(), first).map_or(engine, Err)
    }
}

impl Engine {
    /// After a phase, gives every rank this one's status and its batches, and rank 0 its output.
    pub(super) fn cross_border(&mut self) {
        let Some(Border { cluster, inboxes, outboxes }) = &self.border else { return };
        let each = self.partition.own.len();
        let mut pack = |rank: usize| {
            let mut message = RankMessage::new(self.status, self.cause.as_ref());
            if rank != cluster.rank() {
                for (worker, inbox) in inboxes.iter().enumerate().skip(rank * each).take(each) {
                    inbox.try_iter().for_each(|batch| message.add_batch(worker, batch));
                }
                if rank == 0 {
                    message.add_output(std::mem::take(&mut self.output));
                }
            }
            encode(&message)
        };
        let incoming = cluster.0.exchange((0..cluster.ranks()).map(&mut pack).collect());
        (self.status, self.cause) = (Status::NOTHING, None);
        for bytes in incoming {
            let mut opened = decode::<RankMessage>(&bytes).open(&self.library);
            self.status = self.status.merge(opened.status);
            self.cause = Cause::first(self.cause.take(), opened.cause);
            self.output.append(&mut opened.output);
            for (worker, batch) in opened.batches {
                outboxes[worker].send(batch).expect("the border holds every inbox");
            }
        }
    }
}
