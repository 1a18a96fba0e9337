//! Where the value of each expression goes.

use csn_runtime::internal::code::{
    Action, Binder, Code, ExprId, ExprKind, FunctionId, Key, KeyId, LabelId, ProcedureId, StepId,
    StepKind, Variable,
};
use foldhash::{HashMap, HashSet};

pub struct Flow<'a> {
    pub code: &'a Code,
    /// For each expression, what it stands in.
    places: Vec<Option<Place>>,
    uses: HashMap<(Owner, Variable), Vec<ExprId>>,
    calls: HashMap<FunctionId, Vec<ExprId>>,
    gets: HashMap<KeyId, Vec<ExprId>>,
    /// The reads of the heap that may find any literal key.
    open_gets: Vec<ExprId>,
}

#[derive(Clone, Copy)]
struct Place {
    parent: Parent,
    owner: Owner,
    /// How many loops and comprehensions repeat it.
    loops: u32,
}

#[derive(Clone, Copy)]
pub enum Parent {
    Expr(ExprId),
    Step(StepId),
    Function(FunctionId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Procedure(ProcedureId),
    Function(FunctionId),
}

/// What becomes of a value next.
pub enum Onward {
    /// It is an operand of this expression.
    Operand(ExprId),
    /// It is bound whole, and these expressions of the same method or definition read it.
    Bound(Vec<ExprId>),
    /// It is the result of a definition, which these expressions call.
    Returned(Vec<ExprId>),
    /// These expressions may read it or a part of it, at any time and any number of times.
    Stored(Vec<ExprId>),
    Delay,
    Record,
    /// It can change what the sensor does.
    Acts,
}

impl<'a> Flow<'a> {
    pub fn of(code: &'a Code) -> Self {
        let (uses, calls, gets, open_gets) = Default::default();
        let places = vec![None; code.exprs.len()];
        let mut flow = Self { code, places, uses, calls, gets, open_gets };
        for (id, function) in (0..).map(FunctionId).zip(&code.functions) {
            let (parent, owner) = (Parent::Function(id), Owner::Function(id));
            flow.add(function.body, Place { parent, owner, loops: 0 });
        }
        for (id, procedure) in (0..).map(ProcedureId).zip(&code.procedures) {
            let mut steps = vec![(procedure.body, 0)];
            while let Some((step, loops)) = steps.pop() {
                let kind = &code[step].kind;
                let place =
                    Place { parent: Parent::Step(step), owner: Owner::Procedure(id), loops };
                kind.operands().into_iter().for_each(|operand| flow.add(operand, place));
                let inside = loops + u32::from(matches!(kind, StepKind::For { .. }));
                steps.extend(kind.branches().into_iter().map(|branch| (branch, inside)));
                steps.extend(code[step].next.map(|next| (next, loops)));
            }
        }
        flow
    }

    pub fn parent(&self, expr: ExprId) -> Option<Parent> {
        self.places[expr.index()].map(|place| place.parent)
    }

    /// The expressions that call a definition with this function.
    pub fn callers(&self, function: FunctionId) -> &[ExprId] {
        self.calls.get(&function).map_or(&[], Vec::as_slice)
    }

    /// Whether the value ends up nowhere but in delays and, if allowed, in records.
    pub fn only_feeds_delays(&self, expr: ExprId, may_be_recorded: bool) -> bool {
        let (mut pending, mut seen) = (vec![expr], HashSet::default());
        while let Some(expr) = pending.pop() {
            if !seen.insert(expr) {
                continue;
            }
            match self.onward(expr) {
                Onward::Operand(parent) => pending.push(parent),
                Onward::Bound(uses) | Onward::Returned(uses) | Onward::Stored(uses) => {
                    pending.extend(uses);
                }
                Onward::Delay => {}
                Onward::Record if may_be_recorded => {}
                Onward::Record | Onward::Acts => return false,
            }
        }
        true
    }

    pub fn onward(&self, expr: ExprId) -> Onward {
        let Some(place) = self.places[expr.index()] else { return Onward::Acts };
        match (place.parent, &self.code[expr].kind) {
            (_, ExprKind::Module(..)) => Onward::Acts,
            (Parent::Step(step), _) => self.onward_from_step(expr, step, place),
            (Parent::Function(function), _) => match self.calls.get(&function) {
                Some(callers) => Onward::Returned(callers.clone()),
                None => Onward::Acts,
            },
            (Parent::Expr(parent), _) => match &self.code[parent].kind {
                ExprKind::Let { binder, value, .. } if *value == expr => self.bound(binder, place),
                ExprKind::Definition(definition, arguments) => {
                    let owner = Owner::Function(self.code[*definition].function);
                    self.bound(&parameter(arguments, expr), Place { owner, loops: 0, ..place })
                }
                _ => Onward::Operand(parent),
            },
        }
    }

    fn onward_from_step(&self, expr: ExprId, step: StepId, place: Place) -> Onward {
        match &self.code[step].kind {
            StepKind::Sleep(_) | StepKind::Act(Action::Restart, _) => Onward::Delay,
            StepKind::Timer { delay, .. } if *delay == expr => Onward::Delay,
            StepKind::Output(..) => Onward::Record,
            StepKind::Let(binder, _) => self.bound(binder, place),
            StepKind::Put(Key::Named(key), _) => {
                let gets = self.gets.get(key).into_iter().flatten();
                Onward::Stored(gets.chain(&self.open_gets).copied().collect())
            }
            StepKind::Call(label, arguments) | StepKind::Timer { label, arguments, .. }
                if arguments.contains(&expr) =>
            {
                self.passed(*label, parameter(arguments, expr).variables()[0])
            }
            _ => Onward::Acts,
        }
    }

    fn bound(&self, binder: &Binder, at: Place) -> Onward {
        let uses = binder.variables().iter().filter_map(|&it| self.uses.get(&(at.owner, it)));
        let uses: Vec<_> = uses.flatten().copied().collect();
        let is_read_once =
            |it: &ExprId| self.places[it.index()].is_some_and(|it| it.loops == at.loops);
        match binder {
            Binder::Whole(_) if uses.iter().all(is_read_once) => Onward::Bound(uses),
            _ => Onward::Stored(uses),
        }
    }

    fn passed(&self, label: LabelId, parameter: Variable) -> Onward {
        let methods = self.code.modules.iter().flat_map(|module| &module.methods);
        let methods = methods.filter(|method| method.label == label);
        let uses =
            methods.filter_map(|it| self.uses.get(&(Owner::Procedure(it.procedure), parameter)));
        Onward::Stored(uses.flatten().copied().collect())
    }

    fn add(&mut self, root: ExprId, place: Place) {
        let (code, mut pending) = (self.code, vec![(root, place)]);
        while let Some((expr, place)) = pending.pop() {
            self.places[expr.index()] = Some(place);
            let kind = &code[expr].kind;
            let mut used =
                |&it: &Variable| self.uses.entry((place.owner, it)).or_default().push(expr);
            match kind {
                ExprKind::Variable(variable) => used(variable),
                ExprKind::Module(_, kept) => kept.iter().for_each(used),
                ExprKind::Definition(id, _) => {
                    self.calls.entry(code[*id].function).or_default().push(expr)
                }
                ExprKind::Get(Key::Named(key), _) => self.gets.entry(*key).or_default().push(expr),
                ExprKind::Get(Key::Computed(key), _)
                    if !matches!(code[*key].kind, ExprKind::Tuple(_)) =>
                {
                    self.open_gets.push(expr);
                }
                _ => {}
            }
            for (index, operand) in kind.operands().into_iter().enumerate() {
                let repeats = index > 0 && matches!(kind, ExprKind::Comprehension { .. });
                let loops = place.loops + u32::from(repeats);
                pending.push((operand, Place { parent: Parent::Expr(expr), loops, ..place }));
            }
        }
    }
}

/// The parameter that takes an argument.
fn parameter(arguments: &[ExprId], argument: ExprId) -> Binder {
    Binder::Whole(Variable(arguments.iter().take_while(|&&it| it != argument).count() as u32))
}
