//! Cuts one module out of a program, with all the code that it leads to and no other.
//!
//! Items are numbered in the order in which they are met. So a module that is cut out again, by a
//! node that passes it on, has the same bytes.

use crate::language::code::{
    Code, Definition, DefinitionId, Expr, ExprId, ExprKind, Extern, ExternId, FileId, Function,
    FunctionId, Global, GlobalId, Key, KeyId, LabelId, Method, ModuleCode, ModuleId, OutputId,
    Patch, Place, PlaceId, Procedure, ProcedureId, Send, SourceFile, Step, StepId, StepKind,
    Variables,
};
use crate::stack::deep;
use std::collections::HashSet;
use std::hash::Hash;

/// The module that was asked for, in the code of an [`Extract`].
pub const ROOT: ModuleId = ModuleId(0);

pub struct Extract {
    /// Its start does nothing, and its constants are blanks.
    pub patch: Patch,
    /// The program's global for each of those blanks.
    pub globals: Vec<GlobalId>,
}

pub fn extract(from: &Code, module: ModuleId) -> Extract {
    let mut copier = Copier { from, to: Code::default(), met: Met::default() };
    copier.module(module);
    // Definitions may name each other, so each is numbered when it is met and copied here.
    while let Some(&id) = copier.met.definitions.order.get(copier.to.definitions.len()) {
        let function = copier.function(from[id].function);
        copier.to.definitions.push(Definition { function, ..from[id].clone() });
    }
    copier.finish()
}

struct Copier<'a> {
    from: &'a Code,
    to: Code,
    met: Met,
}

/// The items that many may share.
#[derive(Default)]
struct Met {
    files: Numbering<FileId>,
    places: Numbering<PlaceId>,
    labels: Numbering<LabelId>,
    keys: Numbering<KeyId>,
    outputs: Numbering<OutputId>,
    externs: Numbering<ExternId>,
    globals: Numbering<GlobalId>,
    definitions: Numbering<DefinitionId>,
}

struct Numbering<Id> {
    order: Vec<Id>,
    numbers: foldhash::HashMap<Id, u32>,
}

impl<Id> Default for Numbering<Id> {
    fn default() -> Self {
        Self { order: Vec::new(), numbers: foldhash::HashMap::default() }
    }
}

impl<Id: Copy + Eq + Hash> Numbering<Id> {
    fn number(&mut self, id: Id) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| add(&mut self.order, id))
    }
}

fn add<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

impl Copier<'_> {
    fn module(&mut self, id: ModuleId) -> ModuleId {
        let from = &self.from[id];
        let copy = ModuleCode { place: self.place(from.place), ..from.clone() };
        let id = ModuleId(add(&mut self.to.modules, copy));
        let method = |method: &Method| Method {
            label: self.label(method.label),
            procedure: self.procedure(method.procedure),
            ..*method
        };
        self.to.modules[id.index()].methods = from.methods.iter().map(method).collect();
        self.to.modules[id.index()].membrane = from.membrane.map(|it| self.function(it));
        id
    }

    fn procedure(&mut self, id: ProcedureId) -> ProcedureId {
        let Procedure { variables, body, place } = self.from[id].clone();
        let copy = Procedure { variables, body: self.sequence(body), place: self.place(place) };
        ProcedureId(add(&mut self.to.procedures, copy))
    }

    fn function(&mut self, id: FunctionId) -> FunctionId {
        let mut copy = self.from[id].clone();
        self.expr(&mut copy.body);
        FunctionId(add(&mut self.to.functions, copy))
    }

    fn sequence(&mut self, first: StepId) -> StepId {
        let steps: Vec<StepId> = self.from.sequence(first).collect();
        let mut next = None;
        for id in steps.into_iter().rev() {
            let Step { mut kind, place, .. } = self.from[id].clone();
            deep(|| self.renumber_step(&mut kind));
            let copy = Step { kind, next, place: self.place(place) };
            next = Some(StepId(add(&mut self.to.steps, copy)));
        }
        next.expect("a sequence has a step")
    }

    fn renumber_step(&mut self, kind: &mut StepKind) {
        match kind {
            StepKind::Idle | StepKind::Sense(_) => {}
            StepKind::Call(label, arguments) | StepKind::Broadcast(label, arguments) => {
                *label = self.label(*label);
                self.exprs(arguments);
            }
            StepKind::Install(operand)
            | StepKind::Let(_, operand)
            | StepKind::Sleep(operand)
            | StepKind::Assert(operand) => self.expr(operand),
            StepKind::If { condition, then, otherwise } => {
                self.expr(condition);
                self.branches([then].into_iter().chain(otherwise));
            }
            StepKind::Fork(branches) => self.branches(branches),
            StepKind::Put(key, value) => {
                self.key(key);
                self.expr(value);
            }
            StepKind::Remove(key) => self.key(key),
            StepKind::Output(output, values) => {
                output.0 = self.met.outputs.number(*output);
                self.exprs(values);
            }
            StepKind::Extern(function, arguments) => {
                function.0 = self.met.externs.number(*function);
                self.exprs(arguments);
            }
            StepKind::Send(send) => self.send(send),
            StepKind::Ask { send, then, otherwise } => {
                self.send(send);
                self.branches([then].into_iter().chain(otherwise));
            }
            StepKind::Timer { label, arguments, delay, name } => {
                *label = self.label(*label);
                self.exprs(arguments.iter_mut().chain([delay]).chain(name));
            }
            StepKind::For { items, body, .. } => {
                self.expr(items);
                self.branches([body]);
            }
            StepKind::Act(_, arguments) => self.exprs(arguments),
        }
    }

    fn branches<'a>(&mut self, branches: impl IntoIterator<Item = &'a mut StepId>) {
        branches.into_iter().for_each(|branch| *branch = self.sequence(*branch));
    }

    fn send(&mut self, Send { label, arguments, options }: &mut Send) {
        *label = self.label(*label);
        self.exprs(arguments.iter_mut().chain(options.iter_mut().map(|(_, value)| value)));
    }

    fn exprs<'a>(&mut self, ids: impl IntoIterator<Item = &'a mut ExprId>) {
        ids.into_iter().for_each(|id| self.expr(id));
    }

    fn expr(&mut self, id: &mut ExprId) {
        let Expr { mut kind, place } = self.from[*id].clone();
        deep(|| self.renumber_expr(&mut kind));
        let copy = Expr { kind, place: self.place(place) };
        id.0 = add(&mut self.to.exprs, copy);
    }

    fn renumber_expr(&mut self, kind: &mut ExprKind) {
        match kind {
            ExprKind::Global(global) => global.0 = self.met.globals.number(*global),
            ExprKind::Module(module, _) => *module = self.module(*module),
            ExprKind::Definition(named, _) => named.0 = self.met.definitions.number(*named),
            ExprKind::Extern(function, _) => function.0 = self.met.externs.number(*function),
            ExprKind::Get(key @ Key::Named(_), _) | ExprKind::Lookup(key @ Key::Named(_)) => {
                self.key(key);
            }
            _ => {}
        }
        self.exprs(kind.operands_mut());
    }

    fn key(&mut self, key: &mut Key) {
        match key {
            Key::Named(name) => name.0 = self.met.keys.number(*name),
            Key::Computed(key) => self.expr(key),
        }
    }

    fn label(&mut self, id: LabelId) -> LabelId {
        LabelId(self.met.labels.number(id))
    }

    fn place(&mut self, id: PlaceId) -> PlaceId {
        PlaceId(self.met.places.number(id))
    }

    /// Fills in the lists of all that was met.
    fn finish(self) -> Extract {
        let Self { from, mut to, mut met } = self;
        let place = to[ROOT].place;
        for &id in &met.externs.order {
            to.externs.push(Extern { place, ..from[id].clone() });
        }
        for &id in &met.places.order {
            let file = FileId(met.files.number(from[id].file));
            let method = from[id].method.map(|label| LabelId(met.labels.number(label)));
            to.places.push(Place { file, method, ..from[id] });
        }
        let lines = to.places.iter().map(|place| (place.file, place.line)).collect();
        let files = (0..).map(FileId).zip(&met.files.order);
        to.files = files.map(|(new, &old)| excerpt(&from[old], new, &lines)).collect();
        to.labels = met.labels.order.iter().map(|&id| from[id].clone()).collect();
        to.keys = met.keys.order.iter().map(|&id| from[id].clone()).collect();
        to.outputs = met.outputs.order.iter().map(|&id| from[id].clone()).collect();
        for &id in &met.globals.order {
            let body = ExprId(add(&mut to.exprs, Expr { kind: ExprKind::Bool(false), place }));
            let blank = Function { variables: Variables::default(), body };
            let value = FunctionId(add(&mut to.functions, blank));
            to.globals.push(Global { name: from[id].name.clone(), is_param: false, value });
        }
        let body = StepId(add(&mut to.steps, Step { kind: StepKind::Idle, next: None, place }));
        let start = Procedure { variables: Variables::default(), body, place };
        let start = ProcedureId(add(&mut to.procedures, start));
        Extract { patch: Patch { code: to, start }, globals: met.globals.order }
    }
}

/// A file with only the lines that a fault may have to show. The others are left empty.
fn excerpt(file: &SourceFile, id: FileId, lines: &HashSet<(FileId, u32)>) -> SourceFile {
    let kept = |(number, line)| if lines.contains(&(id, number)) { line } else { "" };
    let text = (1..).zip(file.text.lines()).map(kept).map(str::trim_end).collect::<Vec<_>>();
    SourceFile { name: file.name.clone(), text: text.join("\n").trim_end().to_owned() }
}
