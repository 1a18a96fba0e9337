//! One run across several processes, called ranks.
//!
//! Each rank has an [`Engine`] with some of the workers. Rank 0 leads: it is used as any engine is,
//! and orders the others to do the same as it does. Workers cannot tell. They post parcels to each
//! other's inboxes as ever, and after each phase the engines empty the inboxes of workers that are
//! elsewhere into one exchange of bytes.

mod values;
mod wire;

pub use wire::CountsOnWire;

use super::radio::{Addresses, Parcel};
use super::rounds::Status;
use super::turn::Cause;
use super::{Engine, Errand, Setback, Threads};
use crate::api::network::Network;
use crate::api::simulation::Simulation;
use crate::language::code::{Code, ProcedureId, encode};
use crossbeam_channel::Receiver;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use wire::{Choices, Crate};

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
    pub inboxes: Vec<Receiver<Parcel>>,
    pub addresses: Addresses,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    Start(Choices),
    Link(Box<Code>),
    Inject { time: u64, id: u32, unit: usize, start: ProcedureId },
    Round(u64),
    Tally,
    Finish,
}

pub(super) trait Wire: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Wire for T {}

fn decode<T: Wire>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("all ranks run the same binary")
}

impl Cluster {
    /// Runs `lead` at rank 0, with a network whose run spans all ranks. The others follow it, and
    /// then return `None`.
    pub fn run<T>(&self, mut network: Network, lead: impl FnOnce(Network) -> T) -> Option<T> {
        network.options.cluster = Some(self.clone());
        if self.rank() > 0 {
            self.follow(&network);
            return None;
        }
        let result = lead(network);
        self.lead(|| Order::Finish);
        Some(result)
    }

    fn follow(&self, network: &Network) {
        let mut run: Option<Engine> = None;
        loop {
            let order = decode(&self.0.exchange(vec![Vec::new(); self.ranks()])[0]);
            match (order, &mut run) {
                // Whatever is wrong here is the leader's to report: see `agree`.
                (Order::Start(choices), _) => {
                    run = choices.apply(network).start().ok().map(Simulation::into_engine);
                }
                (Order::Link(code), Some(engine)) => _ = engine.link(&code.into()),
                (Order::Inject { time, id, unit, start }, Some(engine)) => {
                    engine.schedule(time, id, Errand::Patch(unit, start));
                }
                (Order::Round(time), Some(engine)) => _ = engine.round(time, time),
                (Order::Tally, Some(engine)) => _ = engine.tally(),
                // The process is about to end, and freeing millions of sensors takes long.
                (Order::Finish, _) => return std::mem::forget(run),
                (_, None) => unreachable!("a run starts before anything else"),
            }
        }
    }

    pub(super) fn rank(&self) -> usize {
        self.0.rank()
    }

    pub(super) fn ranks(&self) -> usize {
        self.0.ranks()
    }

    #[inline(never)]
    pub(super) fn lead(&self, order: impl FnOnce() -> Order) {
        if self.rank() == 0 {
            self.0.exchange(vec![encode(&order()); self.ranks()]);
        }
    }

    pub(super) fn across<T: Wire>(&self, own: &T, merge: impl Fn(T, T) -> T) -> T {
        let all = self.0.exchange(vec![encode(own); self.ranks()]);
        all.iter().map(|bytes| decode(bytes)).reduce(merge).expect("this rank is among them")
    }

    /// Has the other ranks start the same network. Returns the threads that each is to use.
    pub(crate) fn announce(&self, network: &Network) -> Threads {
        let threads = network.options.threads.for_each_of(self.0.ranks_here());
        self.lead(|| Order::Start(Choices::of(network, threads)));
        Threads::Count(threads)
    }

    /// A run starts at all ranks or at none.
    pub(crate) fn agree(&self, engine: Result<Engine, Setback>) -> Result<Engine, Setback> {
        let first = |a: Option<Setback>, b| a.into_iter().chain(b).min_by_key(|(id, _)| *id);
        self.across(&engine.as_ref().err().cloned(), first).map_or(engine, Err)
    }
}

impl Engine {
    /// After a phase, gives every rank this one's status and its parcels, and rank 0 its harvest.
    pub(super) fn cross_border(&mut self) {
        let Some(Border { cluster, inboxes, addresses }) = &self.border else { return };
        let each = self.partition.own.len();
        let mut pack = |rank: usize| {
            let mut packed = Crate::new(self.status, self.cause.as_ref());
            if rank != cluster.rank() {
                for (worker, inbox) in inboxes.iter().enumerate().skip(rank * each).take(each) {
                    inbox.try_iter().for_each(|parcel| packed.add_parcel(worker, parcel));
                }
                if rank == 0 {
                    packed.add_harvest(std::mem::take(&mut self.harvest));
                }
            }
            encode(&packed)
        };
        let incoming = cluster.0.exchange((0..cluster.ranks()).map(&mut pack).collect());
        (self.status, self.cause) = (Status::NOTHING, None);
        for bytes in incoming {
            let mut opened = decode::<Crate>(&bytes).open(&self.library);
            self.status = self.status.merge(opened.status);
            self.cause = Cause::first(self.cause.take(), opened.cause);
            self.harvest.append(&mut opened.harvest);
            for (worker, parcel) in opened.parcels {
                addresses[worker].send(parcel).expect("the border holds every inbox");
            }
        }
    }
}
