//! Checks code from outside for everything that the interpreter takes on trust.

use super::{
    Binder, Code, ExprId, ExprKind, FunctionId, Key, MAX_LABELS, MAX_NESTING, ModuleCode, Patch,
    PlaceId, Primitive, ProcedureId, SendOption, SensorName, StepId, StepKind, Variable, Variables,
};
use crate::stack::deep;
use std::collections::HashSet;

/// The flaw, as words that follow "it has".
type Verdict = Result<(), &'static str>;

impl Patch {
    /// A valid patch can fault or meet a limit, but cannot crash what runs it.
    pub fn validate(&self) -> Verdict {
        let code = &self.code;
        let mut check = Check { code, steps: HashSet::new(), exprs: HashSet::new() };
        require(code.externs.is_empty(), "an extern, which only a network can have")?;
        require(code.labels.len() < MAX_LABELS, "too many labels")?;
        require(all_differ(&code.labels), "a label twice")?;
        for place in &code.places {
            within(place.file.0, &code.files)?;
            place.method.map_or(Ok(()), |label| within(label.0, &code.labels))?;
        }
        code.procedures.iter().try_for_each(|procedure| {
            let mut scope = Scope::new(&procedure.variables)?;
            check.place(procedure.place)?;
            check.sequence(procedure.body, &mut scope, 0)
        })?;
        for function in &code.functions {
            check.expr(function.body, &mut Scope::new(&function.variables)?, 0)?;
        }
        code.modules.iter().try_for_each(|module| check.module(module))?;
        code.globals.iter().try_for_each(|global| check.function(global.value, Some(0), 0))?;
        code.definitions.iter().try_for_each(|named| check.function(named.function, None, 0))?;
        check.procedure(self.start, Some(0), 0)?;
        modules_form_a_tree(self)
    }
}

fn require(holds: bool, flaw: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(flaw) }
}

fn within<T>(index: u32, list: &[T]) -> Verdict {
    require((index as usize) < list.len(), "an index that is out of range")
}

fn all_differ<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    items.into_iter().all(|item| seen.insert(item))
}

/// The variables that have a value at some step.
struct Scope {
    is_bound: Vec<bool>,
    /// Variables are bound in their order, so each is bound once.
    next: usize,
}

impl Scope {
    fn new(variables: &Variables) -> Result<Self, &'static str> {
        let given = variables.params as usize + variables.kept as usize;
        require(given <= variables.names.len(), "a variable with no name")?;
        Ok(Self { is_bound: (0..variables.names.len()).map(|i| i < given).collect(), next: given })
    }

    fn read(&self, variable: Variable) -> Verdict {
        require(self.is_bound.get(variable.index()) == Some(&true), "a variable with no value")
    }

    fn bind(&mut self, binder: &Binder) -> Verdict {
        binder.variables().iter().try_for_each(|variable| self.bind_one(*variable))
    }

    fn unbind(&mut self, binder: &Binder) {
        binder.variables().iter().for_each(|variable| self.is_bound[variable.index()] = false);
    }

    fn bind_one(&mut self, variable: Variable) -> Verdict {
        require(
            (self.next..self.is_bound.len()).contains(&variable.index()),
            "a variable out of order",
        )?;
        self.is_bound[variable.index()] = true;
        self.next = variable.index() + 1;
        Ok(())
    }
}

struct Check<'a> {
    code: &'a Code,
    steps: HashSet<StepId>,
    exprs: HashSet<ExprId>,
}

impl Check<'_> {
    fn place(&self, place: PlaceId) -> Verdict {
        within(place.0, &self.code.places)
    }

    fn module(&self, module: &ModuleCode) -> Verdict {
        self.place(module.place)?;
        require(all_differ(module.methods.iter().map(|method| method.label)), "a method twice")?;
        for method in &module.methods {
            within(method.label.0, &self.code.labels)?;
            self.procedure(method.procedure, None, module.kept.len())?;
        }
        module
            .membrane
            .map_or(Ok(()), |membrane| self.function(membrane, Some(2), module.kept.len()))
    }

    fn procedure(&self, id: ProcedureId, params: Option<usize>, kept: usize) -> Verdict {
        within(id.0, &self.code.procedures)?;
        fits(&self.code[id].variables, params, kept)
    }

    fn function(&self, id: FunctionId, params: Option<usize>, kept: usize) -> Verdict {
        within(id.0, &self.code.functions)?;
        fits(&self.code[id].variables, params, kept)
    }

    fn sequence(&mut self, first: StepId, scope: &mut Scope, depth: usize) -> Verdict {
        require(depth <= MAX_NESTING, "steps that nest too deeply")?;
        let (mut next, mut bound) = (Some(first), Vec::new());
        while let Some(id) = next {
            within(id.0, &self.code.steps)?;
            require(self.steps.insert(id), "a step in two places")?;
            let step = &self.code[id];
            self.place(step.place)?;
            self.step(&step.kind)?;
            step.kind
                .operands()
                .into_iter()
                .try_for_each(|operand| self.expr(operand, scope, 0))?;
            step.kind.binder().map_or(Ok(()), |binder| scope.bind(binder))?;
            for branch in step.kind.branches() {
                deep(|| self.sequence(branch, scope, depth + 1))?;
            }
            match &step.kind {
                StepKind::For { binder, .. } => scope.unbind(binder),
                other => bound.extend(other.binder()),
            }
            next = step.next;
        }
        bound.into_iter().for_each(|binder| scope.unbind(binder));
        Ok(())
    }

    fn step(&self, kind: &StepKind) -> Verdict {
        let code = self.code;
        if let Some((label, arguments)) = kind.call() {
            require(arguments.len() <= MAX_LABELS, "a call with too many arguments")?;
            within(label.0, &code.labels)?;
        }
        let options = kind.send_options().iter().map(|(option, _)| option);
        require(all_differ(options), "an option of a message twice")?;
        match kind {
            StepKind::Ask { send, .. } => {
                require(send.option(SendOption::To).is_some(), "an acknowledgement from nobody")
            }
            StepKind::Act(action, arguments) => {
                require(Primitive::Act(*action).arity().contains(&arguments.len()), WRONG_COUNT)
            }
            StepKind::Fork(branches) => require(branches.len() >= 2, "a `|` with one side"),
            StepKind::Put(key, _) | StepKind::Remove(key) => self.key(*key),
            StepKind::Output(output, values) => {
                within(output.0, &code.outputs)?;
                let fields = code[*output].fields.as_ref();
                require(fields.is_none_or(|fields| fields.len() == values.len()), WRONG_COUNT)
            }
            StepKind::Extern(function, _) => within(function.0, &code.externs),
            StepKind::Sense(_)
            | StepKind::Idle
            | StepKind::Call(..)
            | StepKind::Broadcast(..)
            | StepKind::Send(_)
            | StepKind::Timer { .. }
            | StepKind::For { .. }
            | StepKind::Install(_)
            | StepKind::Let(..)
            | StepKind::If { .. }
            | StepKind::Sleep(_)
            | StepKind::Assert(_) => Ok(()),
        }
    }

    fn key(&self, key: Key) -> Verdict {
        if let Key::Named(key) = key { within(key.0, &self.code.keys) } else { Ok(()) }
    }

    fn expr(&mut self, id: ExprId, scope: &mut Scope, depth: usize) -> Verdict {
        let code = self.code;
        require(depth <= MAX_NESTING, "expressions that nest too deeply")?;
        within(id.0, &code.exprs)?;
        require(self.exprs.insert(id), "an expression in two places")?;
        self.place(code[id].place)?;
        match &code[id].kind {
            ExprKind::Float(float) => require(!float.is_nan(), "a float that is not a number")?,
            ExprKind::Variable(variable) => scope.read(*variable)?,
            ExprKind::Global(global) => within(global.0, &code.globals)?,
            ExprKind::Module(module, kept) => {
                within(module.0, &code.modules)?;
                require(kept.len() == code[*module].kept.len(), WRONG_COUNT)?;
                kept.iter().try_for_each(|variable| scope.read(*variable))?;
            }
            ExprKind::Definition(definition, arguments) => {
                within(definition.0, &code.definitions)?;
                self.function(code[*definition].function, Some(arguments.len()), 0)?;
            }
            ExprKind::Apply(function, arguments) => {
                let arity = Primitive::Apply(*function).arity();
                require(arity.contains(&arguments.len()), WRONG_COUNT)?;
            }
            ExprKind::Query(query, arguments) => {
                require(Primitive::Query(*query).arity().contains(&arguments.len()), WRONG_COUNT)?;
            }
            ExprKind::Aggregate(_)
            | ExprKind::Metric(_)
            | ExprKind::SummaryKey(_)
            | ExprKind::Sensor(SensorName::Live | SensorName::Spent) => {
                return Err("a question that only a metric or a property can ask");
            }
            ExprKind::Get(key, _) | ExprKind::Lookup(key) => self.key(*key)?,
            ExprKind::Extern(function, _) => within(function.0, &code.externs)?,
            _ => {}
        }
        let binder = code[id].kind.binder();
        for (position, operand) in code[id].kind.operands().into_iter().enumerate() {
            deep(|| self.expr(operand, scope, depth + 1))?;
            binder.filter(|_| position == 0).map_or(Ok(()), |binder| scope.bind(binder))?;
        }
        binder.into_iter().for_each(|binder| scope.unbind(binder));
        Ok(())
    }
}

const WRONG_COUNT: &str = "a wrong number of arguments";

fn fits(variables: &Variables, params: Option<usize>, kept: usize) -> Verdict {
    let fits = params.is_none_or(|count| count == variables.params as usize);
    require(fits && kept == variables.kept as usize, WRONG_COUNT)
}

/// Each module and each body has one owner, so a walk into modules ends, and soon.
fn modules_form_a_tree(patch: &Patch) -> Verdict {
    let code = &patch.code;
    let written = code.exprs.iter().filter_map(|expr| match expr.kind {
        ExprKind::Module(module, _) => Some(module),
        _ => None,
    });
    let methods = code.modules.iter().flat_map(|module| &module.methods);
    let procedures = methods.map(|method| method.procedure).chain([patch.start]);
    let functions = (code.modules.iter().filter_map(|module| module.membrane))
        .chain(code.globals.iter().map(|global| global.value))
        .chain(code.definitions.iter().map(|definition| definition.function));
    require(all_differ(written), "a module in two places")?;
    require(all_differ(procedures) && all_differ(functions), "a body in two places")
}
