//! Steps. A sequence becomes one chain, with its brackets and the bodies of `let` and `sense`.

use super::notes::{Body, DanglingElse};
use super::{Lowerer, push};
use crate::source::Span;
use crate::syntax::tree::{self, Else, Name};
use csn_runtime::internal::code::{Action, Binder, Send, Step, StepId, StepKind};

impl<'a> Lowerer<'a> {
    pub(super) fn program(&mut self, program: &'a tree::Program) -> StepId {
        self.chain(|lowerer, chain| lowerer.append_program(program, chain))
    }

    fn sequence(&mut self, sequence: &'a [tree::Step]) -> StepId {
        self.chain(|lowerer, chain| lowerer.append_sequence(sequence, chain))
    }

    /// Links the steps that `append` lists, which are at least one, and gives the first.
    fn chain(&mut self, append: impl FnOnce(&mut Self, &mut Vec<StepId>)) -> StepId {
        let mut chain = Vec::new();
        append(self, &mut chain);
        for [step, next] in chain.array_windows() {
            self.code.steps[step.index()].next = Some(*next);
        }
        chain[0]
    }

    fn append_program(&mut self, program: &'a tree::Program, chain: &mut Vec<StepId>) {
        if let [sequence] = &program.branches[..] {
            return self.append_sequence(sequence, chain);
        }
        let branches = program.branches.iter().map(|branch| self.sequence(branch)).collect();
        chain.push(self.add_step(Some(StepKind::Fork(branches)), program.span));
    }

    fn append_sequence(&mut self, sequence: &'a [tree::Step], chain: &mut Vec<StepId>) {
        self.in_scope(|lowerer| sequence.iter().for_each(|step| lowerer.append_step(step, chain)));
    }

    fn append_step(&mut self, step: &'a tree::Step, chain: &mut Vec<StepId>) {
        use tree::StepKind as Tree;
        let kind = match &step.kind {
            Tree::Bracketed(program) => return self.append_program(program, chain),
            Tree::Idle => Some(StepKind::Idle),
            Tree::Off => Some(StepKind::Act(Action::Off, Vec::new())),
            Tree::Call(call) => {
                Some(StepKind::Call(self.label(&call.label), self.exprs(&call.arguments)))
            }
            Tree::Timer(timer) => Some(StepKind::Timer {
                label: self.label(&timer.call.label),
                arguments: self.exprs(&timer.call.arguments),
                delay: self.expr(&timer.delay),
                name: timer.name.as_ref().map(|name| self.expr(name)),
            }),
            Tree::Send(message) => Some(match self.message(message) {
                send if send.options.is_empty() => StepKind::Broadcast(send.label, send.arguments),
                send => StepKind::Send(send),
            }),
            Tree::Ask { message, then, otherwise } => Some(StepKind::Ask {
                send: self.message(message),
                then: self.sequence(then),
                otherwise: otherwise.as_ref().map(|otherwise| self.sequence(&otherwise.steps)),
            }),
            Tree::For { binder, items, body } => {
                let items = self.expr(items);
                Some(self.in_scope(|lowerer| StepKind::For {
                    binder: lowerer.binder(binder),
                    items,
                    body: lowerer.sequence(body),
                }))
            }
            Tree::Install(module) => Some(StepKind::Install(self.expr(module))),
            Tree::Sense(names) => Some(StepKind::Sense(self.binder(names))),
            Tree::Let(names, value) => {
                let value = self.expr(value);
                Some(StepKind::Let(self.binder(names), value))
            }
            Tree::If { condition, then, otherwise } => Some(StepKind::If {
                condition: self.expr(condition),
                then: self.sequence(then),
                otherwise: otherwise.as_ref().map(|otherwise| self.sequence(&otherwise.steps)),
            }),
            Tree::Sleep(duration) => Some(StepKind::Sleep(self.expr(duration))),
            Tree::Assert(condition) => Some(StepKind::Assert(self.expr(condition))),
            Tree::Apply(name, arguments) => self.apply_step(name, arguments, step.span),
            Tree::Invalid => None,
        };
        let id = self.add_step(kind, step.span);
        if self.code[id].kind.binder().is_some() {
            self.scopes.frame().steps.push(id);
        }
        self.note_step(id, step);
        chain.push(id);
    }

    fn message(&mut self, tree::Message { call, options }: &'a tree::Message) -> Send {
        Send {
            label: self.label(&call.label),
            arguments: self.exprs(&call.arguments),
            options: options.iter().map(|it| (it.option, self.expr(&it.value))).collect(),
        }
    }

    fn note_step(&mut self, id: StepId, step: &tree::Step) {
        self.notes.label_spans.extend(step.kind.call().map(|call| (id, call.label.span)));
        if let Some((then, otherwise)) = step.kind.then_and_else() {
            self.note_if(step.span, then, otherwise);
        } else if let tree::StepKind::For { body, .. } = &step.kind {
            self.note_body("for", step.span, body);
        }
    }

    fn note_body(&mut self, keyword: &'static str, head: Span, body: &[tree::Step]) {
        let steps = body.iter().map(|step| step.span).collect();
        self.notes.bodies.push(Body { keyword, head, steps });
    }

    /// For the check of its indentation.
    fn note_if(&mut self, head: Span, then: &[tree::Step], otherwise: Option<&Else>) {
        for body in [then].into_iter().chain(otherwise.map(|it| &it.steps[..])) {
            self.note_body("if", head, body);
        }
        let mut last = then.last().filter(|_| otherwise.is_none());
        while let Some(step) = last
            && let Some((_, Some(Else { keyword, steps }))) = step.kind.then_and_else()
        {
            let dangling = DanglingElse { keyword: *keyword, own: step.span, outer: head };
            self.notes.dangling_elses.push(dangling);
            last = steps.last();
        }
    }

    /// `None` is a step with an error.
    fn add_step(&mut self, kind: Option<StepKind>, span: Span) -> StepId {
        let step =
            Step { kind: kind.unwrap_or(StepKind::Idle), next: None, place: self.place(span) };
        StepId(push(&mut self.code.steps, step))
    }

    pub(super) fn binder(&mut self, names: &'a [Name]) -> Binder {
        self.refuse_repeats(names, "variable");
        let mut bind = |name: &'a Name| self.scopes.bind_local(&name.text, name.span);
        match names {
            [name] => Binder::Whole(bind(name)),
            _ => Binder::Parts(names.iter().map(bind).collect()),
        }
    }
}
