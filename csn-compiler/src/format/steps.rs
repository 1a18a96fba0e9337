//! The style of programs. Whatever an `if`, a `let`, a `sense` or a `for` reaches over is indented
//! below it, and shares its line only if no `;` or `|` could put that reach in doubt.

use super::printer::{Gap, Printer};
use crate::syntax::Token;
use crate::syntax::tree::{Call, Else, Expr, Message, Program, Step, StepKind};

/// The parser does not count the `let`s of one sequence as nesting. Past this many, they indent
/// no further.
const MOST_INDENTED_BINDERS: usize = 16;

impl Printer<'_> {
    /// On several lines, each `|` stands to the left of its branch.
    pub(super) fn program(&mut self, program: &Program) {
        match &program.branches[..] {
            [sequence] => self.sequence(sequence),
            branches => self.group(|printer| {
                printer.insert_either("", "  ");
                printer.branches(branches);
            }),
        }
    }

    fn branches(&mut self, branches: &[Vec<Step>]) {
        let in_doubt = branches.iter().rev().skip(1).flatten().any(has_body);
        for (index, branch) in branches.iter().enumerate() {
            if index > 0 {
                self.paragraph(if in_doubt { Gap::Line } else { Gap::SpaceOrLine });
                self.token();
                self.gap(Gap::Space);
            }
            self.indent(|printer| printer.sequence(branch));
        }
    }

    fn bracketed(&mut self, program: &Program) {
        match &program.branches[..] {
            [sequence] => {
                self.token();
                self.align(|printer| printer.sequence(sequence));
                self.close(Gap::Nothing);
            }
            branches => self.align(|printer| {
                printer.group(|printer| {
                    printer.token();
                    printer.insert_either("", " ");
                    printer.branches(branches);
                    printer.insert_either("", " ");
                    printer.close(Gap::Nothing);
                });
            }),
        }
    }

    fn sequence(&mut self, steps: &[Step]) {
        self.group(|printer| printer.steps(steps, MOST_INDENTED_BINDERS));
    }

    fn steps(&mut self, steps: &[Step], levels_left: usize) {
        for (index, step) in steps.iter().enumerate() {
            if is_binder(step) && levels_left > 0 {
                return self.group(|printer| printer.binders(&steps[index..], levels_left - 1));
            }
            self.step(step);
            self.skip(Token::Semicolon);
            if index + 1 < steps.len() {
                self.insert(if is_binder(step) { "" } else { ";" });
                self.paragraph(Gap::SpaceOrLine);
            }
        }
    }

    /// Binders that follow one another stand level, and share the indentation of their body.
    fn binders(&mut self, steps: &[Step], levels_left: usize) {
        let (binders, body) = steps.split_at(steps.iter().take_while(|it| is_binder(it)).count());
        for (index, binder) in binders.iter().enumerate() {
            if index > 0 {
                self.paragraph(Gap::SpaceOrLine);
            }
            self.step(binder);
        }
        self.indent(|printer| {
            printer.paragraph(gap_before_body(body));
            printer.steps(body, levels_left);
        });
    }

    fn step(&mut self, step: &Step) {
        match &step.kind {
            StepKind::Idle | StepKind::Off | StepKind::Invalid => self.token(),
            StepKind::Bracketed(program) => self.bracketed(program),
            StepKind::Call(Call { arguments, .. }) | StepKind::Apply(_, arguments) => {
                self.call(arguments)
            }
            StepKind::Send(message) => self.message(message),
            StepKind::Timer(timer) => {
                self.call(&timer.call.arguments);
                self.options([&timer.delay].into_iter().chain(&timer.name));
            }
            StepKind::Install(operand) | StepKind::Sleep(operand) | StepKind::Assert(operand) => {
                self.keyword_and(operand);
            }
            StepKind::Sense(_) => self.head(Self::keyword_and_binder),
            StepKind::Let(_, value) => self.let_head(value),
            StepKind::For { items, body, .. } => {
                self.head(|printer| printer.for_binder_in(items));
                self.body(body);
            }
            StepKind::If { .. } | StepKind::Ask { .. } => {
                self.group(|printer| printer.if_step(step))
            }
        }
    }

    fn call(&mut self, arguments: &[Expr]) {
        while !self.at(Token::OpenSquare) {
            self.token();
        }
        self.exprs(arguments, false);
    }

    fn message(&mut self, message: &Message) {
        self.call(&message.call.arguments);
        self.options(message.options.iter().map(|option| &option.value));
    }

    fn if_step(&mut self, step: &Step) {
        let Some((then, otherwise)) = arms(step) else { return };
        self.head(|printer| {
            printer.token();
            printer.gap(Gap::Space);
            match &step.kind {
                StepKind::Ask { message, .. } => printer.message(message),
                StepKind::If { condition, .. } => printer.expr(condition),
                _ => {}
            }
        });
        self.body(then);
        let Some(Else { steps, .. }) = otherwise else { return };
        self.token_after(Gap::SpaceOrLine);
        match &steps[..] {
            [next] if arms(next).is_some() => {
                self.gap(Gap::Space);
                self.if_step(next);
            }
            _ => self.body(steps),
        }
    }

    fn body(&mut self, steps: &[Step]) {
        self.group(|printer| {
            printer.indent(|printer| {
                // On one line, nothing would show whose `else` it is.
                printer.gap(if holds_else(steps) { Gap::Line } else { gap_before_body(steps) });
                printer.steps(steps, MOST_INDENTED_BINDERS);
            });
        });
    }
}

fn gap_before_body(steps: &[Step]) -> Gap {
    let has_semicolon = steps.iter().rev().skip(1).any(|step| !is_binder(step));
    if has_semicolon { Gap::Line } else { Gap::SpaceOrLine }
}

/// Whether the rest of its sequence is its body.
fn is_binder(step: &Step) -> bool {
    matches!(step.kind, StepKind::Let(..) | StepKind::Sense(_))
}

pub fn has_body(step: &Step) -> bool {
    is_binder(step) || arms(step).is_some() || matches!(step.kind, StepKind::For { .. })
}

/// Those of an `if`.
fn arms(step: &Step) -> Option<(&[Step], Option<&Else>)> {
    match &step.kind {
        StepKind::If { then, otherwise, .. } | StepKind::Ask { then, otherwise, .. } => {
            Some((then, otherwise.as_ref()))
        }
        _ => None,
    }
}

fn holds_else(steps: &[Step]) -> bool {
    steps.last().and_then(arms).is_some_and(|(_, otherwise)| otherwise.is_some())
}
