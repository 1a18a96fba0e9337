//! Finds the variables that can be plain Rust numbers and bools.
//!
//! A method's parameter takes the kind that every call in the program gives it. That is speculation,
//! as a patch may send anything: the way into the method checks it. From there on each kind is certain.
//!
//! A fast path may give up at any point, so it can speculate on the heap's slots as well.
//!
//! (The checker's inference asks another question: whether *no* value could fit.)

use csn_runtime::internal::code::kinds::{BOOL, FLOAT, INT};
use csn_runtime::internal::code::{
    Arithmetic, Binder, Builtin, Code, ExprId, ExprKind, GlobalId, Key, KeyId, LabelId, Primitive,
    ProcedureId, Program, StepKind, Variable,
};
use csn_runtime::internal::deep;
use csn_runtime::internal::link::MAX_SLOTS;
use csn_runtime::internal::plan::Description;
use std::collections::{BTreeSet, HashMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// No value has been seen to get here yet.
    Unreached,
    Int,
    Float,
    Bool,
    Any,
}

/// A label with a number of arguments.
type Signature = (LabelId, usize);

pub struct Kinds {
    exprs: Vec<Kind>,
    /// By procedure.
    variables: Vec<Vec<Kind>>,
    globals: Vec<Kind>,
    /// Empty unless they are speculated on.
    slots: Vec<Kind>,
    sent: HashSet<LabelId>,
}

struct Inference<'a> {
    code: &'a Code,
    kinds: Kinds,
    methods: HashMap<Signature, Vec<ProcedureId>>,
    /// The procedures whose parameters have changed since they were last walked.
    stale: BTreeSet<ProcedureId>,
    /// What `sense` binds to a single name.
    measure: Kind,
}

impl Kind {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unreached, kind) | (kind, Self::Unreached) => kind,
            _ if self == other => self,
            _ => Self::Any,
        }
    }

    /// The kind of a result that is one of its operands, or like them.
    fn if_number(self) -> Self {
        if self == Self::Bool { Self::Any } else { self }
    }
}

impl Kinds {
    /// Those that hold whenever a method has been given the parameters that it expects.
    pub fn certain(program: &Program) -> Self {
        Self::infer(program, 0, Kind::Any)
    }

    /// Those that hold while each slot has what the program puts there, and a measure is a float.
    pub fn likely(program: &Program) -> Self {
        Self::infer(program, program.code.keys.len().min(MAX_SLOTS), Kind::Float)
    }

    fn infer(program: &Program, slots: usize, measure: Kind) -> Self {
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
            slots: vec![Kind::Unreached; slots],
            sent: HashSet::new(),
        };
        let mut inference =
            Inference { code, kinds, methods: HashMap::new(), stale: BTreeSet::new(), measure };
        inference.run(program);
        inference.kinds
    }

    pub fn of(&self, expr: ExprId) -> Kind {
        self.exprs[expr.index()]
    }

    pub fn of_variables(&self, procedure: ProcedureId) -> &[Kind] {
        &self.variables[procedure.index()]
    }

    pub fn of_slot(&self, key: KeyId) -> Kind {
        self.slots.get(key.index()).copied().unwrap_or(Kind::Any)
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
            module.membrane.map(|membrane| self.expr(code[membrane].body, &mut []));
        }
        for event in program.network.iter().flat_map(|network| &network.events) {
            // One name takes the whole measure, which may be a tuple.
            let names = code[event.condition].variables.params as usize;
            self.call(
                event.label,
                &vec![if names == 1 { self.measure } else { Kind::Float }; names],
            );
        }
        self.settle_with_slots();
        // What only the outside calls or puts may be anything.
        let Kinds { variables, slots, .. } = &mut self.kinds;
        for kind in variables.iter_mut().flatten().chain(slots) {
            if *kind == Kind::Unreached {
                *kind = Kind::Any;
            }
        }
        self.settle_with_slots();
    }

    fn settle_with_slots(&mut self) {
        loop {
            let before = self.kinds.slots.clone();
            self.stale = (0..self.code.procedures.len() as u32).map(ProcedureId).collect();
            self.settle();
            if self.kinds.slots == before {
                return;
            }
        }
    }

    fn settle(&mut self) {
        while let Some(procedure) = self.stale.pop_first() {
            let mut variables = self.kinds.variables[procedure.index()].clone();
            for id in self.code.steps_of(&self.code[procedure]) {
                self.step(&self.code[id].kind, &mut variables);
            }
            // The walk may have widened the parameters.
            let params = self.code[procedure].variables.params as usize;
            self.kinds.variables[procedure.index()][params..].copy_from_slice(&variables[params..]);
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
            StepKind::Let(Binder::Whole(variable), _) => bind(variable, operands[0]),
            StepKind::Put(Key::Named(key), _) => {
                if let Some(slot) = self.kinds.slots.get_mut(key.index()) {
                    *slot = match (*slot, operands[0]) {
                        // A sum of floats is often reset to a plain 0.
                        (Kind::Int, Kind::Float) | (Kind::Float, Kind::Int) => Kind::Float,
                        (old, new) => old.or(new),
                    };
                }
            }
            StepKind::Sense(Binder::Whole(variable)) => bind(variable, self.measure),
            StepKind::Sense(Binder::Parts(parts)) => {
                parts.iter().for_each(|part| bind(part, Kind::Float))
            }
            _ => {}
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
            ExprKind::Get(Key::Named(key), _) => match self.kinds.of_slot(*key) {
                Kind::Unreached => operands.first().copied().unwrap_or(Kind::Unreached),
                kind => kind,
            },
            ExprKind::If { .. } => operands[1].or(operands[2]),
            ExprKind::Negate(_) => operands[0].if_number(),
            ExprKind::Arithmetic(operator, ..) => {
                of_arithmetic(*operator, operands[0], operands[1])
            }
            ExprKind::Apply(Builtin::Abs, _) => operands[0].if_number(),
            ExprKind::Apply(Builtin::Min | Builtin::Max, _) => {
                operands[0].or(operands[1]).if_number()
            }
            _ => expr.primitive().map_or(Kind::Any, of_primitive),
        };
        self.kinds.exprs[id.index()] = kind;
        kind
    }
}

fn of_arithmetic(operator: Arithmetic, left: Kind, right: Kind) -> Kind {
    match (operator, left, right) {
        (Arithmetic::Divide, ..) | (_, Kind::Float, _) | (_, _, Kind::Float) => Kind::Float,
        (_, Kind::Unreached, _) | (_, _, Kind::Unreached) => Kind::Unreached,
        (_, Kind::Int, Kind::Int) => Kind::Int,
        _ => Kind::Any,
    }
}

/// The kind that a built-in gives whatever its arguments are, if there is one.
fn of_primitive(primitive: Primitive) -> Kind {
    let kind = |(_, result): &(_, _)| match *result {
        INT => Kind::Int,
        FLOAT => Kind::Float,
        BOOL => Kind::Bool,
        _ => Kind::Any,
    };
    primitive.info().signatures.iter().map(kind).reduce(Kind::or).unwrap_or(Kind::Any)
}
