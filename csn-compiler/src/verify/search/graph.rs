//! The steps between the states of a search, and their strongly connected components.

use super::sensors::ActionId;
use crate::verify::monitor::{Cut, Monitor};

/// The steps from the states that were expanded, which are the first ones of the store.
#[derive(Default)]
pub struct Graph {
    edges: Vec<Edge>,
    /// For each expanded state, where its edges end.
    ends: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: u32,
    /// The action, and in the lowest bit whether the edge is a twin.
    label: u32,
}

/// States that can all reach each other.
pub struct Component<'a> {
    pub states: &'a [u32],
    ranks: &'a [u32],
    lowest_rank: u32,
}

/// The rank of a state that the walk has not met, and of one whose component is done.
const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// A state on the path of the depth-first walk.
struct Visit {
    state: u32,
    next_edge: u32,
    /// The lowest rank that it is known to reach.
    low: u32,
}

impl Edge {
    pub fn new(to: u32, action: ActionId, is_twin: bool) -> Self {
        Self { to, label: action << 1 | u32::from(is_twin) }
    }

    pub fn action(self) -> ActionId {
        self.label >> 1
    }

    /// See [`Successor`](super::space::Successor).
    pub fn is_twin(self) -> bool {
        self.label & 1 == 1
    }
}

impl Graph {
    pub fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// The edges since the last call are all those of the next state.
    pub fn end_state(&mut self) {
        self.ends.push(self.edges.len());
    }

    pub fn append(&mut self, other: &Self, renumber: impl Fn(u32) -> u32) {
        let offset = self.edges.len();
        self.ends.extend(other.ends.iter().map(|end| offset + end));
        self.edges.extend(other.edges.iter().map(|edge| Edge { to: renumber(edge.to), ..*edge }));
    }

    /// A state that was not expanded has none.
    #[inline]
    pub fn edges(&self, state: u32) -> &[Edge] {
        let state = state as usize;
        let Some(&end) = self.ends.get(state) else { return &[] };
        &self.edges[state.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    /// Shows `visit` each component that has a cycle, by Tarjan's algorithm.
    pub fn cyclic_components(
        &self,
        states: u32,
        monitor: &Monitor,
        mut visit: impl FnMut(&Component<'_>) -> Result<(), Cut>,
    ) -> Result<(), Cut> {
        // A state's rank is its place in `open`, from 1.
        let mut ranks = vec![UNSEEN; states as usize];
        let (mut open, mut path) = (vec![0], vec![Visit { state: 0, next_edge: 0, low: 1 }]);
        ranks[0] = 1;
        while let Some(Visit { state, next_edge, low }) = path.last_mut() {
            let (state, edges) = (*state, self.edges(*state));
            let unseen = edges[*next_edge as usize..].iter().find(|edge| {
                let rank = ranks[edge.to as usize];
                *next_edge += 1;
                *low = if rank == UNSEEN { *low } else { rank.min(*low) };
                rank == UNSEEN
            });
            if let Some(edge) = unseen {
                monitor.check()?;
                open.push(edge.to);
                ranks[edge.to as usize] = open.len() as u32;
                path.push(Visit { state: edge.to, next_edge: 0, low: open.len() as u32 });
                continue;
            }
            let low = *low;
            path.pop();
            if low == ranks[state as usize] {
                let states = &open[low as usize - 1..];
                if states.len() > 1 || edges.iter().any(|edge| edge.to == state) {
                    visit(&Component { states, ranks: &ranks, lowest_rank: low })?;
                }
                open.drain(low as usize - 1..).for_each(|done| ranks[done as usize] = DONE);
            } else if let Some(parent) = path.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
        Ok(())
    }
}

impl Component<'_> {
    #[inline]
    pub fn contains(&self, state: u32) -> bool {
        (self.lowest_rank..DONE).contains(&self.ranks[state as usize])
    }
}
