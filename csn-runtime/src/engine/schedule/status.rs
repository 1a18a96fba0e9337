//! What workers agree on between phases.

use super::worker::Worker;
use crate::time::Instant;
use serde::{Deserialize, Serialize};

/// What all workers together have to say after a phase.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Status {
    /// When a worker next has a tick to run, events aside.
    pub next_due: Instant,
    pub next_move: Instant,
    /// The last tick that any worker ran.
    pub reached: Instant,
    pub all_are_off: bool,
    pub is_draining: bool,
    pub awaits_collection: bool,
    /// The furthest that a sensor has been from its start, across the stripes.
    pub max_displacement: f64,
    pub work: u64,
    pub wants_flood_collection: bool,
}

impl Status {
    pub const NOTHING: Self = Self {
        next_due: Instant::NEVER,
        next_move: Instant::NEVER,
        reached: Instant::START,
        all_are_off: true,
        is_draining: false,
        awaits_collection: false,
        max_displacement: 0.0,
        work: 0,
        wants_flood_collection: false,
    };

    #[inline]
    pub fn of(worker: &mut Worker) -> Self {
        Self {
            next_due: worker.next_due,
            next_move: worker.movement.next_move(),
            reached: worker.reached,
            all_are_off: worker.node.all_are_off(),
            is_draining: worker.node.is_draining(),
            awaits_collection: worker.awaits_collection,
            max_displacement: worker.movement.max_displacement,
            work: worker.work(),
            wants_flood_collection: worker.medium.floods().want_collection(),
        }
    }

    #[inline]
    pub fn merge(self, other: Self) -> Self {
        Self {
            next_due: self.next_due.min(other.next_due),
            next_move: self.next_move.min(other.next_move),
            reached: self.reached.max(other.reached),
            all_are_off: self.all_are_off && other.all_are_off,
            is_draining: self.is_draining || other.is_draining,
            awaits_collection: self.awaits_collection || other.awaits_collection,
            max_displacement: self.max_displacement.max(other.max_displacement),
            work: self.work + other.work,
            wants_flood_collection: self.wants_flood_collection || other.wants_flood_collection,
        }
    }
}
