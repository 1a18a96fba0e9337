//! The program under check, with the tables that several checks share.

use crate::lower::Notes;
use crate::source::Span;
use crate::unit::Unit;
use crate::uses::{Search, Uses};
use csn_runtime::internal::code::{
    Action, Code, ExprId, ExprKind, LabelId, Method, ModuleId, Network, PlaceId, ProcedureId,
    Program, StepId, StepKind,
};

pub struct Subject<'a> {
    pub code: &'a Code,
    pub notes: &'a Notes,
    /// `None` for a patch.
    pub program: Option<&'a Program>,
    pub network: Option<&'a Network>,
    pub uses: Uses<'a>,
    /// For each label, the methods that have it, by module.
    methods: Vec<Vec<(ModuleId, Method)>>,
    /// For each procedure, all its steps in the order written.
    steps: Vec<Vec<Reached>>,
    pub calls: Vec<Call<'a>>,
}

#[derive(Clone, Copy)]
pub struct Reached {
    pub step: StepId,
    /// No `if`, `for` or `assert` can keep the procedure from taking it.
    pub is_unguarded: bool,
}

/// A `this.` call, a timer or a message.
pub struct Call<'a> {
    pub caller: ProcedureId,
    pub step: StepId,
    pub label: LabelId,
    pub arguments: &'a [ExprId],
    pub is_broadcast: bool,
    pub is_unguarded: bool,
}

impl<'a> Subject<'a> {
    pub fn new(unit: &'a Unit, notes: &'a Notes) -> Self {
        let code = unit.code();
        let program = match unit {
            Unit::Program(program) => Some(program),
            Unit::Patch(_) => None,
        };
        let mut methods = vec![Vec::new(); code.labels.len()];
        for (module, id) in code.modules.iter().zip(0..) {
            for method in &module.methods {
                methods[method.label.index()].push((ModuleId(id), *method));
            }
        }
        let steps: Vec<_> = code.procedures.iter().map(|it| reached(code, it.body)).collect();
        let calls = steps.iter().zip(0..).flat_map(|(steps, caller)| {
            steps.iter().filter_map(move |&reached| Call::at(code, ProcedureId(caller), reached))
        });
        let (calls, network) = (calls.collect(), program.and_then(|it| it.network.as_ref()));
        Self { code, notes, program, network, uses: Uses::of(code), methods, steps, calls }
    }

    pub fn methods(&self, label: LabelId) -> &[(ModuleId, Method)] {
        &self.methods[label.index()]
    }

    pub fn defines(&self, module: ModuleId, label: LabelId) -> bool {
        self.methods(label).binary_search_by_key(&module, |&(module, _)| module).is_ok()
    }

    pub fn all_methods(&self) -> impl Iterator<Item = &(ModuleId, Method)> {
        self.methods.iter().flatten()
    }

    pub fn steps(&self, procedure: ProcedureId) -> &[Reached] {
        &self.steps[procedure.index()]
    }

    pub fn procedures(&self) -> impl Iterator<Item = ProcedureId> + use<> {
        (0..self.steps.len() as u32).map(ProcedureId)
    }

    pub fn is_built_in(&self, module: ModuleId) -> bool {
        self.program.is_some_and(|program| program.built_in == module)
    }

    pub fn is_in_built_in(&self, place: PlaceId) -> bool {
        let file = |place: PlaceId| self.code[place].file;
        self.program.is_some_and(|it| file(self.code[it.built_in].place) == file(place))
    }

    /// The built-in `deploy`.
    pub fn deploy(&self) -> Option<Method> {
        let methods = &self.code[self.program?.built_in].methods;
        methods.iter().find(|method| self.code[method.label] == "deploy").copied()
    }

    /// A search for the modules that are [seals](is_seal).
    pub fn search_for_seals(&self) -> Search<'a, impl Fn(&ExprKind) -> bool> {
        let code = self.code;
        self.uses.search(move |kind| matches!(kind, ExprKind::Module(it, _) if is_seal(code, *it)))
    }

    /// The `this.` calls that their thread waits for, as it does not for a timer.
    pub fn direct_calls(&self) -> impl Iterator<Item = &Call<'a>> {
        self.calls.iter().filter(|call| matches!(self.code[call.step].kind, StepKind::Call(..)))
    }

    pub fn expr_span(&self, expr: ExprId) -> Span {
        self.notes[self.code[expr].place]
    }

    pub fn step_span(&self, step: StepId) -> Span {
        self.notes[self.code[step].place]
    }

    /// Where its label stands.
    pub fn method_span(&self, method: &Method) -> Span {
        self.notes[self.code[method.procedure].place]
    }
}

impl<'a> Call<'a> {
    fn at(code: &'a Code, caller: ProcedureId, reached: Reached) -> Option<Self> {
        let Reached { step, is_unguarded } = reached;
        let (label, arguments) = code[step].kind.call()?;
        let is_broadcast = code[step].kind.sends();
        Some(Self { caller, step, label, arguments, is_broadcast, is_unguarded })
    }
}

/// Whether a module has a membrane or its own `deploy`, either of which can keep the built-in one
/// from running.
pub fn is_seal(code: &Code, module: ModuleId) -> bool {
    let mut labels = code[module].methods.iter().map(|method| &code[method.label]);
    code[module].membrane.is_some() || labels.any(|label| label == "deploy")
}

fn reached(code: &Code, first: StepId) -> Vec<Reached> {
    let (mut found, mut waiting) = (Vec::new(), vec![Reached { step: first, is_unguarded: true }]);
    while let Some(reached) = waiting.pop() {
        found.push(reached);
        let step = &code[reached.step];
        let guards_branches = !matches!(step.kind, StepKind::Fork(_));
        let guards_next = matches!(
            step.kind,
            StepKind::Assert(_) | StepKind::Act(Action::Off | Action::Restart, _)
        );
        let after = |step, is_guard: bool| Reached {
            step,
            is_unguarded: reached.is_unguarded && !is_guard,
        };
        waiting.extend(step.next.map(|next| after(next, guards_next)));
        waiting.extend(step.kind.branches().into_iter().rev().map(|it| after(it, guards_branches)));
    }
    found
}
