//! The digest of a module's code and kept values, on which `==`, `hash` and `mac` rest.
//!
//! It is the same wherever the module was compiled: names of variables, source positions and
//! table indices leave no mark on it. Each node is written as words of its own, so the Rust types
//! may change. Like the rest of `mac`, it never changes.

use super::{Body, Digest, Member, Unit, digest};
use crate::language::code::{
    Binder, Code, DefinitionId, ExprId, ExprKind, Key, ModuleId, Send, StepId, StepKind, Variable,
};
use crate::stack::deep;
use std::collections::HashMap;

pub fn of_members(members: &[Member]) -> Digest {
    let mut sorted: Vec<&Member> = members.iter().collect();
    sorted.sort_by_key(|member| member.name());
    let mut whole = blake3::Hasher::new();
    for member in sorted {
        let mut walk = Walk::new(&member.unit);
        let kept: Vec<Binding> = member.kept.iter().map(|v| Binding::Value(digest(v))).collect();
        walk.member(member.name(), member.is_private, member.body, &kept);
        walk.named_modules();
        whole.update(blake3::hash(&walk.bytes).as_bytes());
    }
    whole.finalize().into()
}

#[derive(Clone, Copy)]
enum Binding {
    /// Bound inside the code, and numbered in the order of binding.
    Bound(usize),
    Value(Digest),
}

type Scope = HashMap<Variable, Binding>;

struct Walk<'a> {
    unit: &'a Unit,
    code: &'a Code,
    bytes: Vec<u8>,
    bindings: usize,
    /// Named modules may name themselves, so each is numbered when met and written out at the end.
    named: Vec<DefinitionId>,
    numbers: HashMap<DefinitionId, usize>,
}

impl<'a> Walk<'a> {
    fn new(unit: &'a Unit) -> Self {
        let (bytes, named, numbers) = Default::default();
        Self { unit, code: &unit.code, bytes, bindings: 0, named, numbers }
    }

    fn member(&mut self, label: Option<&str>, is_private: bool, body: Body, kept: &[Binding]) {
        self.word(if is_private { "private" } else { "open" });
        self.word(label.unwrap_or("membrane"));
        match body {
            Body::Method(id) => {
                let mut scope = self.scope(self.code[id].variables.params, kept);
                self.sequence(self.code[id].body, &mut scope);
            }
            Body::Membrane(id) => {
                let mut scope = self.scope(self.code[id].variables.params, kept);
                self.expr(self.code[id].body, &mut scope);
            }
        }
    }

    fn named_modules(&mut self) {
        let mut written = 0;
        while let Some(&definition) = self.named.get(written) {
            let function = &self.code[self.code[definition].function];
            let mut scope = self.scope(function.variables.params, &[]);
            self.expr(function.body, &mut scope);
            written += 1;
        }
    }

    fn scope(&mut self, params: u32, kept: &[Binding]) -> Scope {
        self.number(params as usize);
        let params = (0..params).map(|_| self.new_binding());
        (0..).map(Variable).zip(params.chain(kept.iter().copied())).collect()
    }

    fn new_binding(&mut self) -> Binding {
        self.bindings += 1;
        Binding::Bound(self.bindings)
    }

    fn sequence(&mut self, first: StepId, scope: &mut Scope) {
        for step in self.code.sequence(first) {
            let kind = &self.code[step].kind;
            self.step_head(kind, scope);
            self.exprs(&kind.operands(), scope);
            let branches = kind.branches();
            self.number(branches.len());
            branches.into_iter().for_each(|branch| deep(|| self.sequence(branch, scope)));
        }
        self.word("end");
    }

    fn step_head(&mut self, kind: &StepKind, scope: &mut Scope) {
        let code = self.code;
        match kind {
            StepKind::Idle => self.word("idle"),
            StepKind::Call(label, _) => self.named_word("this", &code[*label]),
            StepKind::Broadcast(label, _) => self.named_word("net", &code[*label]),
            StepKind::Install(_) => self.word("install"),
            StepKind::Sense(binder) => self.binder("sense", binder, scope),
            StepKind::Let(binder, _) => self.binder("let", binder, scope),
            StepKind::If { .. } => self.word("if"),
            StepKind::Fork(_) => self.word("|"),
            StepKind::Sleep(_) => self.word("sleep"),
            StepKind::Assert(_) => self.word("assert"),
            StepKind::Put(key, _) => self.key("put", *key),
            StepKind::Remove(key) => self.key("remove", *key),
            StepKind::Output(output, _) => self.named_word("output", &code[*output].name),
            StepKind::Extern(function, _) => self.named_word("extern", &code[*function].name),
            StepKind::Send(send) => self.send("send", send),
            StepKind::Ask { send, .. } => self.send("ask", send),
            StepKind::Timer { label, name, .. } => {
                self.named_word(if name.is_some() { "after as" } else { "after" }, &code[*label]);
            }
            StepKind::For { binder, .. } => self.binder("for", binder, scope),
            StepKind::Act(action, _) => self.named_word("act", action.name()),
        }
    }

    fn send(&mut self, word: &str, send: &Send) {
        self.named_word(word, &self.code[send.label]);
        self.number(send.options.len());
        send.options.iter().for_each(|(option, _)| self.word(option.name()));
    }

    fn binder(&mut self, word: &str, binder: &Binder, scope: &mut Scope) {
        self.named_word(word, if let Binder::Whole(_) = binder { "whole" } else { "parts" });
        self.number(binder.variables().len());
        for &variable in binder.variables() {
            scope.insert(variable, self.new_binding());
        }
    }

    fn exprs(&mut self, exprs: &[ExprId], scope: &mut Scope) {
        self.number(exprs.len());
        exprs.iter().for_each(|&expr| self.expr(expr, scope));
    }

    fn expr(&mut self, id: ExprId, scope: &mut Scope) {
        let kind = &self.code[id].kind;
        deep(|| {
            self.expr_head(kind, scope);
            self.exprs(&kind.operands(), scope);
        });
    }

    fn expr_head(&mut self, kind: &ExprKind, scope: &mut Scope) {
        match kind {
            ExprKind::Int(int) => self.data("int", &int.to_le_bytes()),
            ExprKind::Float(float) => self.data("float", &float.to_le_bytes()),
            ExprKind::Bool(truth) => self.word(if *truth { "true" } else { "false" }),
            ExprKind::String(string) => self.named_word("string", string),
            ExprKind::Variable(variable) => self.binding(scope[variable]),
            ExprKind::Global(id) => self.binding(Binding::Value(self.unit.global_digest(*id))),
            ExprKind::Sensor(name) => self.word(name.name()),
            ExprKind::Tuple(_) => self.word("tuple"),
            ExprKind::Module(module, kept) => {
                let kept: Vec<Binding> = kept.iter().map(|variable| scope[variable]).collect();
                self.module(*module, &kept);
            }
            ExprKind::Definition(definition, _) => self.definition(*definition),
            ExprKind::Item(_, index) => self.data(".", &index.to_le_bytes()),
            ExprKind::If { .. } => self.word("if"),
            ExprKind::Not(_) => self.word("!"),
            ExprKind::Negate(_) => self.word("negate"),
            ExprKind::Arithmetic(operator, ..) => self.word(operator.symbol()),
            ExprKind::Compare(operator, ..) => self.word(operator.symbol()),
            ExprKind::And(..) => self.word("&&"),
            ExprKind::Or(..) => self.word("||"),
            ExprKind::Apply(function, _) => self.word(function.name()),
            ExprKind::Get(key, _) => self.key("get", *key),
            ExprKind::Lookup(key) => self.key("lookup", *key),
            ExprKind::Has(_) => self.word("has"),
            ExprKind::Random => self.word("random"),
            ExprKind::Extern(function, _) => self.named_word("extern", &self.code[*function].name),
            ExprKind::Let { binder, .. } => self.binder("let", binder, scope),
            ExprKind::Comprehension { binder, .. } => self.binder("for", binder, scope),
            ExprKind::Query(query, _) => self.named_word("query", query.name()),
            // The compiler lets none of these into a module.
            ExprKind::Aggregate(_) | ExprKind::Metric(_) | ExprKind::SummaryKey(_) => {
                self.word("figure");
            }
        }
    }

    fn module(&mut self, id: ModuleId, kept: &[Binding]) {
        let code = self.code;
        let mut methods = code[id].methods.clone();
        methods.sort_by_key(|method| &code[method.label]);
        self.word("{");
        if let Some(membrane) = code[id].membrane {
            self.member(None, false, Body::Membrane(membrane), kept);
        }
        for method in methods {
            let body = Body::Method(method.procedure);
            self.member(Some(&code[method.label]), method.is_private, body, kept);
        }
        self.word("}");
    }

    fn definition(&mut self, definition: DefinitionId) {
        let number = *self.numbers.entry(definition).or_insert_with(|| {
            self.named.push(definition);
            self.named.len()
        });
        self.word("named");
        self.number(number);
    }

    fn binding(&mut self, binding: Binding) {
        match binding {
            Binding::Bound(number) => self.data("bound", &(number as u64).to_le_bytes()),
            Binding::Value(digest) => self.data("kept", &digest),
        }
    }

    fn key(&mut self, word: &str, key: Key) {
        self.word(word);
        match key {
            Key::Named(key) => self.named_word("named", &self.code[key]),
            Key::Computed(_) => self.word("computed"),
        }
    }

    fn named_word(&mut self, word: &str, name: &str) {
        self.word(word);
        self.word(name);
    }

    /// The word tells how long the data is.
    fn data(&mut self, word: &str, data: &[u8]) {
        self.word(word);
        self.bytes.extend_from_slice(data);
    }

    fn word(&mut self, word: &str) {
        self.number(word.len());
        self.bytes.extend_from_slice(word.as_bytes());
    }

    fn number(&mut self, number: usize) {
        self.bytes.extend_from_slice(&(number as u64).to_le_bytes());
    }
}
