//! Warnings about steps that can never run, because the step before them never ends.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{Action, LabelId, StepId, StepKind};

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    // The network that a patch joins has methods of its own.
    if subject.program.is_none() {
        return;
    }
    let (code, holds) = (subject.code, Goals::of(subject).solve());
    for (step, id) in code.steps.iter().zip((0..).map(StepId)) {
        let Some(next) = step.next.filter(|_| !holds[Goal::Passes(id).index(subject)]) else {
            continue;
        };
        let (why, help) = match step.kind {
            StepKind::Call(..) => (
                "this call never returns",
                "run the two side by side with `|`, or start the call with `after 0`",
            ),
            StepKind::Act(..) => {
                ("this ends every thread of the sensor", "move it before that step")
            }
            _ => ("this never ends", "run the two side by side with `|`"),
        };
        let warning =
            Diagnostic::new(Problem::DeadStep, subject.step_span(next), "this step never runs");
        diagnostics.push(warning.also(subject.step_span(id), why).help(help));
    }
}

/// Something that a thread may be able to do.
#[derive(Clone, Copy)]
enum Goal {
    /// Get past this step.
    Passes(StepId),
    /// Get from this step to the end of its sequence.
    Finishes(StepId),
    /// Return from a call.
    Returns(LabelId),
}

impl Goal {
    fn index(self, subject: &Subject) -> usize {
        let steps = subject.code.steps.len();
        match self {
            Self::Passes(step) => step.index(),
            Self::Finishes(step) => steps + step.index(),
            Self::Returns(label) => 2 * steps + label.index(),
        }
    }
}

/// Each goal holds once enough of those that it rests on do.
struct Goals<'a> {
    subject: &'a Subject<'a>,
    still_needed: Vec<usize>,
    supports: Vec<Vec<usize>>,
}

impl<'a> Goals<'a> {
    fn of(subject: &'a Subject<'a>) -> Self {
        let code = subject.code;
        let count = 2 * code.steps.len() + code.labels.len();
        let mut goals =
            Self { subject, still_needed: vec![0; count], supports: vec![Vec::new(); count] };
        for (step, id) in code.steps.iter().zip((0..).map(StepId)) {
            let parts =
                Vec::from_iter([Goal::Passes(id)].into_iter().chain(step.next.map(Goal::Finishes)));
            goals.rest(Goal::Finishes(id), parts.len(), parts);
            let branches = step.kind.branches().into_iter().map(Goal::Finishes);
            match step.kind {
                StepKind::Call(label, _) => goals.rest(Goal::Passes(id), 1, [Goal::Returns(label)]),
                StepKind::Fork(_) => goals.rest(Goal::Passes(id), branches.len(), branches),
                StepKind::If { otherwise: Some(_), .. }
                | StepKind::Ask { otherwise: Some(_), .. } => {
                    goals.rest(Goal::Passes(id), 1, branches)
                }
                StepKind::Act(Action::Off | Action::Restart, _) => {
                    goals.rest(Goal::Passes(id), 1, [])
                }
                _ => {}
            }
        }
        for label in (0..code.labels.len() as u32).map(LabelId) {
            let bodies = subject.methods(label).iter().map(|(_, it)| code[it.procedure].body);
            goals.rest(Goal::Returns(label), 1, bodies.map(Goal::Finishes));
        }
        for late in &subject.notes.late {
            goals.still_needed[Goal::Returns(late.label).index(subject)] = 0;
        }
        goals
    }

    fn rest(&mut self, goal: Goal, needed: usize, on: impl IntoIterator<Item = Goal>) {
        let goal = goal.index(self.subject);
        self.still_needed[goal] = needed;
        on.into_iter().for_each(|part| self.supports[part.index(self.subject)].push(goal));
    }

    /// For each goal, whether it holds.
    fn solve(mut self) -> Vec<bool> {
        let goals = 0..self.still_needed.len();
        let mut met = Vec::from_iter(goals.filter(|&goal| self.still_needed[goal] == 0));
        while let Some(goal) = met.pop() {
            for &supported in &self.supports[goal] {
                met.extend((self.still_needed[supported] == 1).then_some(supported));
                self.still_needed[supported] = self.still_needed[supported].saturating_sub(1);
            }
        }
        self.still_needed.into_iter().map(|needed| needed == 0).collect()
    }
}
