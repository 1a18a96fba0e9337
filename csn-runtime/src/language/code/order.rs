//! Where a thread goes next.

use super::{Code, ProcedureId, StepId, StepKind};

/// What follows each step, with the nesting of `if` and `|` worked out.
pub struct Order(Vec<Links>);

#[derive(Clone, Copy)]
struct Links {
    after: Option<StepId>,
    beside: Option<StepId>,
    procedure: ProcedureId,
}

impl Order {
    pub fn new(code: &Code) -> Self {
        let unlinked = Links { after: None, beside: None, procedure: ProcedureId(0) };
        let mut links = vec![unlinked; code.steps.len()];
        for procedure in (0..code.procedures.len() as u32).map(ProcedureId) {
            let mut sequences = vec![(code[procedure].body, None)];
            while let Some((first, then)) = sequences.pop() {
                for id in code.sequence(first) {
                    let after = code[id].next.or(then);
                    links[id.index()] = Links { after, procedure, ..links[id.index()] };
                    if let StepKind::Fork(branches) = &code[id].kind {
                        branches
                            .windows(2)
                            .for_each(|pair| links[pair[0].index()].beside = Some(pair[1]));
                        sequences.extend(branches.iter().map(|&first| (first, None)));
                    } else if let StepKind::For { body, .. } = code[id].kind {
                        sequences.push((body, None));
                    } else {
                        sequences
                            .extend(code[id].kind.branches().iter().map(|&first| (first, after)));
                    }
                }
            }
        }
        Self(links)
    }

    /// The step that runs when this one is done. The last step of an `if` goes on to what follows
    /// the `if`; the last step of a method, of a branch of `|` or of a loop's body has none.
    #[inline]
    pub fn after(&self, step: StepId) -> Option<StepId> {
        self.0[step.index()].after
    }

    /// For the first step of a branch of `|`, the first step of the next branch.
    #[inline]
    pub fn beside(&self, branch: StepId) -> Option<StepId> {
        self.0[branch.index()].beside
    }

    /// The procedure that a step belongs to.
    #[inline]
    pub fn procedure(&self, step: StepId) -> ProcedureId {
        self.0[step.index()].procedure
    }
}
