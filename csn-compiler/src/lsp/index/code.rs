//! The names in steps and expressions.
//!
//! Each program is given the offset where the next thing starts. Its variables are in scope up to
//! there, so that they are offered in text that is still being typed.

use super::walk::{Walk, in_brackets};
use super::{Role, Symbol};
use crate::lsp::manual::Topic;
use crate::source::Span;
use crate::syntax::tree::{
    Aggregate, Call, Comprehension, Else, Expr, ExprKind, Member, Message, Name, Operator, Program,
    Step, StepKind,
};
use csn_runtime::internal::code::Comparison;

impl Walk<'_> {
    pub(super) fn program(&mut self, program: &Program, end: usize) {
        let starts = program.branches.iter().skip(1).map(|branch| branch[0].span.start);
        for (branch, end) in program.branches.iter().zip(starts.chain([end])) {
            self.sequence(branch, end);
        }
    }

    /// Where the first thing after a span starts.
    pub(super) fn next_token(&self, span: Span) -> usize {
        let text = &self.sources[span.file].text;
        text.len() - text[span.end..].trim_start().len()
    }

    fn sequence(&mut self, steps: &[Step], end: usize) {
        steps.iter().for_each(|step| self.step(step, end));
    }

    fn step(&mut self, step: &Step, end: usize) {
        let body = [step.span.end, end];
        match &step.kind {
            StepKind::Idle | StepKind::Invalid => {}
            StepKind::Off => _ = self.mention(step.span, Symbol::BuiltIn(Topic::Step, "off")),
            StepKind::Bracketed(program) => self.program(program, step.span.end - 1),
            StepKind::Call(call) => self.call(call),
            StepKind::Send(message) => self.message(message),
            StepKind::Timer(timer) => {
                self.call(&timer.call);
                self.expr(&timer.delay);
                if let Some(mention) =
                    timer.name.as_ref().and_then(|it| self.quoted(it, Symbol::Timer))
                {
                    mention.is_definition = true;
                }
            }
            StepKind::Install(operand) | StepKind::Sleep(operand) | StepKind::Assert(operand) => {
                self.expr(operand);
            }
            StepKind::Apply(name, arguments) => self.apply(name, arguments, &[Topic::Step], None),
            StepKind::Sense(binder) => self.bind(binder, Role::Variable, body, None),
            StepKind::Let(binder, value) => {
                self.bind(binder, Role::Variable, body, Some(value));
                self.expr(value);
            }
            StepKind::For { binder, items, body: steps } => {
                self.bind(binder, Role::Variable, body, None);
                self.expr(items);
                self.sequence(steps, end);
            }
            StepKind::If { condition, then, otherwise } => {
                self.expr(condition);
                self.branches(then, otherwise.as_ref(), end);
            }
            StepKind::Ask { message, then, otherwise } => {
                self.message(message);
                self.branches(then, otherwise.as_ref(), end);
            }
        }
    }

    fn branches(&mut self, then: &[Step], otherwise: Option<&Else>, end: usize) {
        self.sequence(then, otherwise.map_or(end, |it| it.keyword.start));
        otherwise.inspect(|it| self.sequence(&it.steps, end));
    }

    fn call(&mut self, Call { label, arguments }: &Call) {
        self.label(label);
        self.exprs(arguments);
    }

    fn message(&mut self, message: &Message) {
        self.call(&message.call);
        self.exprs(message.options.iter().map(|option| &option.value));
    }

    /// `name[arguments]`. The first argument of some built-ins names a key, a label or a timer.
    fn apply(&mut self, name: &Name, arguments: &[Expr], topics: &[Topic], value: Option<Span>) {
        let built_in = self.name(name, topics, value);
        let symbol = match built_in {
            Some("get" | "lookup" | "put" | "remove" | "keys") => Symbol::Key,
            Some("cancel" | "pending") => Symbol::Timer,
            Some("has") => Symbol::Label,
            // A record's strings go no further.
            _ if topics == [Topic::Step] => {
                return self
                    .exprs(arguments.iter().filter(|it| !matches!(it.kind, ExprKind::String(_))));
            }
            _ => return self.exprs(arguments),
        };
        let Some((first, others)) = arguments.split_first() else { return };
        self.exprs(others);
        if let Some(mention) = self.quoted(first, symbol).filter(|_| built_in == Some("put")) {
            (mention.is_definition, mention.value) = (true, others.first().map(|it| it.span));
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Invalid => {}
            ExprKind::String(text) => self.index.loose_strings.push((text.clone(), span)),
            ExprKind::Name(name) => {
                if self.is_label_parameter(expr) {
                    self.note_computed(Symbol::Label);
                }
                self.name(name, self.topics, Some(span));
            }
            ExprKind::Tuple(items) => self.exprs(items),
            ExprKind::Module(members) => {
                self.with_topics(&[Topic::Value], |walk| walk.module(members, span));
            }
            ExprKind::Apply(name, arguments) => {
                self.apply(name, arguments, &[Topic::Function, Topic::Layout], Some(span));
            }
            ExprKind::Instance(name, arguments) => {
                self.name(name, &[], Some(span));
                self.exprs(arguments);
            }
            ExprKind::Item(operand, _) | ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                self.expr(operand);
            }
            ExprKind::If(parts) => self.exprs(parts.iter()),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands),
            ExprKind::Let(binder, parts) => {
                let scope = [parts[0].span.end, self.next_token(span)];
                self.bind(binder, Role::Variable, scope, Some(&parts[0]));
                self.exprs(parts.iter());
            }
            ExprKind::Comprehension(comprehension) => {
                let Comprehension { item, binder, items, filter } = &**comprehension;
                self.bind(binder, Role::Variable, [span.start, span.end - 1], None);
                self.exprs([item, items].into_iter().chain(filter));
            }
            ExprKind::Aggregate(aggregate) => {
                let Aggregate { keyword, population, value, .. } = &**aggregate;
                self.name(keyword, &[Topic::Statistic], Some(span));
                population.iter().for_each(|name| _ = self.name(name, &[], None));
                self.with_topics(&[Topic::Value], |walk| walk.exprs(value));
            }
        }
    }

    /// A membrane names a label by comparing its first parameter with a string.
    fn binary(&mut self, operator: Operator, [left, right]: &[Expr; 2]) {
        let compares =
            matches!(operator, Operator::Compare(Comparison::Equal | Comparison::Unequal));
        let mut orders = [(left, right), (right, left)].into_iter();
        let Some((parameter, label)) =
            orders.find(|(it, _)| compares && self.is_label_parameter(it))
        else {
            return self.exprs([left, right]);
        };
        if let ExprKind::Name(name) = &parameter.kind {
            self.name(name, &[], Some(parameter.span));
        }
        self.quoted(label, Symbol::Label);
    }

    fn is_label_parameter(&self, expr: &Expr) -> bool {
        self.label_parameter.is_some_and(|it| self.declarations.get(&expr.span) == Some(&it))
    }

    fn module(&mut self, members: &[Member], span: Span) {
        let starts = members.iter().skip(1).map(|member| match member {
            Member::Method { label, .. } => label.span.start,
            Member::Membrane { keyword, .. } => keyword.start,
        });
        let has_closer = self.sources.text(span).ends_with('}');
        let last_end = if has_closer { span.end - 1 } else { self.next_token(span) };
        for (member, end) in members.iter().zip(starts.chain([last_end])) {
            match member {
                Member::Method { is_private, label, params, body } => {
                    let privacy = if *is_private { "private " } else { "" };
                    let heading = format!("{privacy}{} = {}", label.text, in_brackets(params));
                    self.declare_label(label, heading, body.span);
                    self.bind(params, Role::Parameter, [label.span.end, end], None);
                    self.program(body, end);
                }
                Member::Membrane { keyword, params, body } => {
                    let heading = format!("membrane = {}", in_brackets(params));
                    self.describe(*keyword, Role::Method, heading, body.span);
                    self.bind(params, Role::Parameter, [keyword.end, end], None);
                    let own = params.first().map(|name| name.span);
                    let outside = std::mem::replace(&mut self.label_parameter, own);
                    self.expr(body);
                    self.label_parameter = outside;
                }
            }
        }
    }
}
