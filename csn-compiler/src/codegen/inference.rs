//! Finds the variables that can be plain Rust numbers and bools.
//!
//! A method's parameter takes the kind that every call in the program gives it, and a heap key the
//! kind of every `put`. That is speculation, as a patch may send or put anything: the way into the
//! method checks the one, and the interpreter the other. From there on each kind is certain.
//!
//! A fast path may give up at any point, so it can speculate further.
//!
//! (The checker's inference asks another question: whether *no* value could fit.)

use super::heap_kinds::{HeapKinds, Place};
use super::kind::Kind;
use csn_runtime::internal::code::{
    Binder, Builtin, Code, ExprId, ExprKind, GlobalId, Key, LabelId, ProcedureId, Program,
    StepKind, Variable,
};
use csn_runtime::internal::deep;
use csn_runtime::internal::plan::Description;
use std::collections::{BTreeSet, HashMap, HashSet};

/// A label with a number of arguments.
type Signature = (LabelId, usize);

pub struct Kinds {
    exprs: Vec<Kind>,
    /// By procedure.
    variables: Vec<Vec<Kind>>,
    globals: Vec<Kind>,
    pub heap: HeapKinds,
    sent: HashSet<LabelId>,
    pub are_certain: bool,
}

struct Inference<'a> {
    code: &'a Code,
    kinds: Kinds,
    methods: HashMap<Signature, Vec<ProcedureId>>,
    /// The procedures whose parameters, or what they get, have changed since they were last walked.
    stale: BTreeSet<ProcedureId>,
    /// The procedure that is being walked, and what its `let`s have bound to single names.
    walked: ProcedureId,
    bound: HashMap<Variable, ExprId>,
}

impl Kinds {
    /// Those that hold for as long as compiled code runs.
    pub fn certain(program: &Program) -> Self {
        Self::infer(program, true)
    }

    /// Those that hold while a key that is given ints and floats has a float, a `get` needs no
    /// default of another kind, and a measure is a float.
    pub fn likely(program: &Program) -> Self {
        Self::infer(program, false)
    }

    fn infer(program: &Program, are_certain: bool) -> Self {
        let code = &program.code;
        let unreached = |variables: &csn_runtime::internal::code::Variables| {
            let kind =
                |index| if index < variables.params as usize { Kind::Unreached } else { Kind::Any };
            (0..variables.names.len()).map(kind).collect()
        };
        let kinds = Self {
            exprs: vec![Kind::Any; code.exprs.len()],
            variables: code.procedures.iter().map(|code| unreached(&code.variables)).collect(),
            globals: Vec::new(),
            heap: HeapKinds::default(),
            sent: HashSet::new(),
            are_certain,
        };
        let (methods, stale, bound) = Default::default();
        let mut inference =
            Inference { code, kinds, methods, stale, walked: ProcedureId(0), bound };
        inference.run(program);
        inference.kinds
    }

    pub fn of(&self, expr: ExprId) -> Kind {
        self.exprs[expr.index()]
    }

    pub fn of_variables(&self, procedure: ProcedureId) -> &[Kind] {
        &self.variables[procedure.index()]
    }

    /// Whether the program broadcasts a label.
    pub fn is_sent(&self, label: LabelId) -> bool {
        self.sent.contains(&label)
    }
}

impl Inference<'_> {
    fn run(&mut self, program: &Program) {
        let code = self.code;
        let library = Description::new(program.clone()).library();
        let _ = library.define_globals(library.main(), |_, written| written());
        for (id, global) in (0..).map(GlobalId).zip(&code.globals) {
            let kind = self.expr(code[global.value].body, &mut []);
            // A param keeps the kind of its default, unless that faults.
            let is_free = global.is_param && library.main().global(id).is_none();
            self.kinds.globals.push(if is_free { Kind::Any } else { kind });
        }
        for module in &code.modules {
            for method in &module.methods {
                let signature = (method.label, code[method.procedure].variables.params as usize);
                self.methods.entry(signature).or_default().push(method.procedure);
            }
        }
        for event in program.network.iter().flat_map(|network| &network.events) {
            // One name takes the whole measure, which may be a tuple.
            let names = code[event.condition].variables.params as usize;
            self.call(
                event.label,
                &vec![if names == 1 { self.measure() } else { Kind::Float }; names],
            );
        }
        self.settle();
        // What only the outside calls may be given anything.
        for kind in self.kinds.variables.iter_mut().flatten() {
            if *kind == Kind::Unreached {
                *kind = Kind::Any;
            }
        }
        self.kinds.heap.open_unreached();
        self.settle();
    }

    /// What `sense` binds to a single name.
    fn measure(&self) -> Kind {
        if self.kinds.are_certain { Kind::Any } else { Kind::Float }
    }

    fn settle(&mut self) {
        self.stale = (0..self.code.procedures.len() as u32).map(ProcedureId).collect();
        while let Some(procedure) = self.stale.pop_first() {
            self.walked = procedure;
            self.bound.clear();
            let mut variables = self.kinds.variables[procedure.index()].clone();
            for id in self.code.steps_of(&self.code[procedure]) {
                self.step(&self.code[id].kind, &mut variables);
            }
            // The walk may have widened the parameters.
            let params = self.code[procedure].variables.params as usize;
            self.kinds.variables[procedure.index()][params..].copy_from_slice(&variables[params..]);
        }
        self.bound.clear();
        for membrane in self.code.modules.iter().filter_map(|module| module.membrane) {
            self.expr(self.code[membrane].body, &mut []);
        }
    }

    fn step(&mut self, step: &StepKind, variables: &mut [Kind]) {
        let operands: Vec<Kind> =
            step.operands().into_iter().map(|id| self.expr(id, variables)).collect();
        if let Some((label, arguments)) = step.call() {
            self.kinds.sent.extend(step.sends().then_some(label));
            self.call(label, &operands[..arguments.len()]);
        }
        let mut bind = |variable: &Variable, kind| variables[variable.index()] = kind;
        match step {
            StepKind::For { binder: Binder::Whole(variable), items, .. } => {
                bind(variable, self.of_item(*items))
            }
            StepKind::Let(Binder::Whole(variable), value) => {
                self.bound.insert(*variable, *value);
                bind(variable, operands[0])
            }
            StepKind::Put(key, value) => self.put(*key, self.kinds.of(*value)),
            StepKind::Sense(Binder::Whole(variable)) => bind(variable, self.measure()),
            StepKind::Sense(Binder::Parts(parts)) => {
                parts.iter().for_each(|part| bind(part, Kind::Float))
            }
            _ => {}
        }
    }

    fn place(&self, key: Key) -> Option<Place> {
        Place::of(key, self.code, |id| {
            let value = match &self.code[id].kind {
                ExprKind::Variable(variable) => self.bound.get(variable).copied(),
                _ => None,
            };
            (value.unwrap_or(id), self.kinds.of(id))
        })
    }

    fn put(&mut self, key: Key, kind: Kind) {
        let (Some(place), are_certain) = (self.place(key), self.kinds.are_certain) else { return };
        self.stale.extend(self.kinds.heap.widen(place, |old| match (old, kind) {
            // A sum of floats is often reset to a plain 0.
            (Kind::Int, Kind::Float) | (Kind::Float, Kind::Int) if !are_certain => Kind::Float,
            _ => old.or(kind),
        }));
    }

    fn get(&mut self, key: Key, default: Option<ExprId>) -> Kind {
        let Some(place) = self.place(key) else { return Kind::Any };
        self.kinds.heap.add_reader(&place, self.walked);
        let default = default.map_or(Kind::Unreached, |default| self.kinds.of(default));
        match self.kinds.heap.kind_at(&place) {
            Kind::Unreached => default,
            kind if self.kinds.are_certain => kind.or(default),
            kind => kind,
        }
    }

    fn call(&mut self, label: LabelId, arguments: &[Kind]) {
        for &procedure in self.methods.get(&(label, arguments.len())).into_iter().flatten() {
            for (param, argument) in
                self.kinds.variables[procedure.index()].iter_mut().zip(arguments)
            {
                if param.or(*argument) != std::mem::replace(param, param.or(*argument)) {
                    self.stale.insert(procedure);
                }
            }
        }
    }

    /// The kind of what a loop runs over.
    fn of_item(&self, items: ExprId) -> Kind {
        if self.code.upto_count(items).is_some() { Kind::Int } else { Kind::Any }
    }

    /// The kinds of an expression's operands. What it binds after the first holds for the others.
    fn operands(&mut self, expr: &ExprKind, variables: &mut [Kind]) -> Vec<Kind> {
        let mut kinds = Vec::new();
        for operand in expr.operands() {
            kinds.push(self.expr(operand, variables));
            if let (1, Some(Binder::Whole(variable))) = (kinds.len(), expr.binder())
                && let Some(bound) = variables.get_mut(variable.index())
            {
                *bound =
                    if let ExprKind::Let { .. } = expr { kinds[0] } else { self.of_item(operand) };
            }
        }
        kinds
    }

    fn expr(&mut self, id: ExprId, variables: &mut [Kind]) -> Kind {
        let expr = &self.code[id].kind;
        let operands = deep(|| self.operands(expr, variables));
        let kind = match expr {
            ExprKind::Int(_) => Kind::Int,
            ExprKind::Float(_) => Kind::Float,
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::Compare(..) => Kind::Bool,
            ExprKind::And(..) | ExprKind::Or(..) => Kind::Bool,
            ExprKind::Let { .. } => operands[1],
            ExprKind::Variable(variable) => {
                variables.get(variable.index()).copied().unwrap_or(Kind::Any)
            }
            ExprKind::Global(global) => {
                self.kinds.globals.get(global.index()).copied().unwrap_or(Kind::Any)
            }
            ExprKind::Get(key, default) => self.get(*key, *default),
            ExprKind::If { .. } => operands[1].or(operands[2]),
            ExprKind::Negate(_) => operands[0].if_number(),
            ExprKind::Arithmetic(operator, ..) => {
                Kind::of_arithmetic(*operator, operands[0], operands[1])
            }
            ExprKind::Apply(Builtin::Abs, _) => operands[0].if_number(),
            ExprKind::Apply(Builtin::Min | Builtin::Max, _) => {
                operands[0].or(operands[1]).if_number()
            }
            _ => expr.primitive().map_or(Kind::Any, Kind::of_primitive),
        };
        self.kinds.exprs[id.index()] = kind;
        kind
    }
}
