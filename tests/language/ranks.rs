//! A cluster of threads, so that runs across ranks are tested with no MPI.

use csn_runtime::Network;
use csn_runtime::internal::{Cluster, Transport};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

struct Rank {
    rank: usize,
    /// To each rank, and from each.
    senders: Vec<Sender<Vec<u8>>>,
    receivers: Mutex<Vec<Receiver<Vec<u8>>>>,
}

/// Runs `lead` with a network that spans so many ranks.
pub fn across<T>(ranks: usize, network: &Network, lead: impl FnOnce(Network) -> T) -> T {
    let mut senders: Vec<Vec<_>> = (0..ranks).map(|_| Vec::new()).collect();
    let mut inbox = || {
        let connect = |from: &mut Vec<_>| {
            let (sender, receiver) = channel();
            from.push(sender);
            receiver
        };
        Mutex::new(senders.iter_mut().map(connect).collect())
    };
    let inboxes: Vec<_> = (0..ranks).map(|_| inbox()).collect();
    let mut clusters = (0..)
        .zip(senders)
        .zip(inboxes)
        .map(|((rank, senders), receivers)| Cluster(Arc::new(Rank { rank, senders, receivers })));
    std::thread::scope(|scope| {
        let leader = clusters.next().unwrap();
        for follower in clusters {
            scope.spawn(move || follower.run(network.clone(), drop));
        }
        leader.run(network.clone(), lead).unwrap()
    })
}

impl Transport for Rank {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.senders.len()
    }

    fn ranks_here(&self) -> usize {
        self.ranks()
    }

    fn exchange(&self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.senders.iter().zip(outgoing).for_each(|(rank, bytes)| rank.send(bytes).unwrap());
        self.receivers.lock().unwrap().iter().map(|rank| rank.recv().unwrap()).collect()
    }
}
