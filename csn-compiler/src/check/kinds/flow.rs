//! How values move through a program. A call reaches every method of its label and number of
//! arguments, since any sensor may come to hold any module.

use super::operation::Operation;
use super::solver::{Owner, Rule, Slot};
use super::values::{ANY, BOOL, FLOAT, INT, MODULE, NUMBER, STRING, Shape, TUPLE, Values};
use crate::check::Subject;
use crate::check::network::formula;
use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Binder, Builtin, ExprId, ExprKind, FunctionId, LabelId, Method, ModuleId, Network, PlaceId,
    Population, SensorName, SettingInfo, Source, StepId, StepKind, Variable, Variables,
};

pub fn rules(subject: &Subject) -> Vec<(Slot, Rule)> {
    let (code, mut flow) = (subject.code, Flow { subject, rules: Vec::new() });
    for (function, id) in code.functions.iter().zip(0..) {
        flow.expr_and_parts(Owner::Function(FunctionId(id)), function.body);
    }
    for procedure in subject.procedures() {
        for reached in subject.steps(procedure) {
            flow.step(Owner::Procedure(procedure), reached.step);
        }
    }
    (0..code.modules.len() as u32).for_each(|module| flow.module(ModuleId(module)));
    for late in &subject.notes.late {
        let Some((_, method)) = subject.methods(late.label).first() else { continue };
        flow.any_arguments(late.label, late.params, code[method.procedure].place);
    }
    if let Some(network) = subject.network {
        flow.network(network);
    }
    flow.rules
}

struct Flow<'a> {
    subject: &'a Subject<'a>,
    rules: Vec<(Slot, Rule)>,
}

impl Flow<'_> {
    fn copy(&mut self, from: Slot, to: Slot) {
        self.rules.push((to, Rule::Copy(from)));
    }

    fn module(&mut self, id: ModuleId) {
        let code = self.subject.code;
        for method in &code[id].methods {
            self.method(method);
            self.kept(id, Owner::Procedure(method.procedure), &code[method.procedure].variables);
        }
        if let Some(membrane) = code[id].membrane {
            self.params(membrane, |index, place| Values::known([STRING, TUPLE][index], place));
            self.kept(id, Owner::Function(membrane), &code[membrane].variables);
        }
    }

    fn method(&mut self, &Method { label, procedure, .. }: &Method) {
        let Subject { code, notes, program, .. } = self.subject;
        let count = code[procedure].variables.params as usize;
        for position in 0..count {
            let param = Slot::Variable(Owner::Procedure(procedure), Variable(position as u32));
            self.copy(Slot::Argument { label, count, position }, param);
        }
        // The network that a patch joins has callers of its own, and so may text with an error.
        if program.is_none() || notes.gaps.may_hide(&code[label]) {
            self.any_arguments(label, count, code[procedure].place);
        }
    }

    fn any_arguments(&mut self, label: LabelId, count: usize, origin: PlaceId) {
        for position in 0..count {
            let values = Values::possible(ANY, origin);
            self.rules.push((Slot::Argument { label, count, position }, Rule::Fixed(values)));
        }
    }

    fn kept(&mut self, module: ModuleId, owner: Owner, variables: &Variables) {
        for index in 0..variables.kept {
            let variable = Slot::Variable(owner, Variable(variables.params + index));
            self.copy(Slot::Kept(module, index as usize), variable);
        }
    }

    /// Parameters that the language supplies. Each use stands for their origin.
    fn params(&mut self, function: FunctionId, values: impl Fn(usize, PlaceId) -> Values) {
        let code = self.subject.code;
        for part in evaluated(code, code[function].body) {
            if let ExprKind::Variable(variable) = code[part.expr].kind
                && variable.0 < code[function].variables.params
            {
                let values = values(variable.index(), code[part.expr].place);
                self.rules.push((Slot::Expr(part.expr), Rule::Fixed(values)));
            }
        }
    }

    fn formula(&mut self, function: FunctionId, setting: &SettingInfo) {
        self.params(function, |index, place| match setting.params[index].1 {
            TUPLE => Values::known(TUPLE, place).with_shape(Shape::Position),
            // A time is an int unless a network chooses a finer tick.
            NUMBER => Values::known(INT, place),
            kinds => Values::known(kinds, place),
        });
    }

    fn network(&mut self, network: &Network) {
        let paths = network.groups.iter().map(|group| group.movement.map(|movement| movement.path));
        for function in paths.chain([network.field]).filter_map(formula) {
            self.formula(function, &SettingInfo::FIELD);
        }
        network.loss.into_iter().for_each(|loss| self.formula(loss, &SettingInfo::LOSS));
        network.settings.iter().for_each(|&(setting, value)| self.formula(value, setting.info()));
        for aggregate in &network.aggregates {
            let (Population::Records(output), Some(value)) =
                (aggregate.population, aggregate.value)
            else {
                continue;
            };
            for field in 0..self.subject.code[value].variables.params {
                let name = Slot::Variable(Owner::Function(value), Variable(field));
                self.copy(Slot::Field(output, field as usize), name);
            }
        }
        for event in &network.events {
            let count = self.subject.code[event.condition].variables.params as usize;
            for position in 0..count {
                let name =
                    Slot::Variable(Owner::Function(event.condition), Variable(position as u32));
                self.rules.push((name, self.measure(count == 1, event.place)));
                self.copy(name, Slot::Argument { label: event.label, count, position });
            }
        }
    }

    /// What a name gets of the measure: the whole, or a part.
    fn measure(&self, is_whole: bool, place: PlaceId) -> Rule {
        let Subject { code, notes, network, .. } = self.subject;
        match network.filter(|_| !notes.gaps.may_hide("field")).map(|network| network.field) {
            _ if !is_whole => Rule::Fixed(Values::known(FLOAT, place)),
            Some(None) => Rule::Fixed(Values::known(FLOAT, place)),
            Some(Some(Source::Function(field))) => Rule::Measure(code[field].body, place),
            None | Some(Some(Source::Csv(_))) => {
                Rule::Fixed(Values::possible(FLOAT | TUPLE, place).with_shape(Shape::Measure))
            }
        }
    }

    fn step(&mut self, owner: Owner, id: StepId) {
        let step = &self.subject.code[id];
        step.kind.operands().into_iter().for_each(|operand| self.expr_and_parts(owner, operand));
        if let Some((label, arguments)) = step.kind.call() {
            for (position, &argument) in arguments.iter().enumerate() {
                let count = arguments.len();
                self.copy(Slot::Expr(argument), Slot::Argument { label, count, position });
            }
        }
        match &step.kind {
            StepKind::Output(output, values) => {
                for (position, &value) in values.iter().enumerate() {
                    self.copy(Slot::Expr(value), Slot::Field(*output, position));
                }
            }
            StepKind::Sense(binder) => {
                for &variable in binder.variables() {
                    let measure = self.measure(matches!(binder, Binder::Whole(_)), step.place);
                    self.rules.push((Slot::Variable(owner, variable), measure));
                }
            }
            StepKind::Let(binder, value) => {
                self.bind(owner, binder, Slot::Expr(*value), step.place)
            }
            StepKind::For { binder, items, .. } => self.bind_each(owner, binder, *items),
            _ => {}
        }
    }

    fn bind(&mut self, owner: Owner, binder: &Binder, value: Slot, place: PlaceId) {
        for (index, &variable) in binder.variables().iter().enumerate() {
            let rule = match binder {
                Binder::Whole(_) => Rule::Copy(value),
                Binder::Parts(_) => Rule::Part(value, Some(index), place),
            };
            self.rules.push((Slot::Variable(owner, variable), rule));
        }
    }

    fn bind_each(&mut self, owner: Owner, binder: &Binder, items: ExprId) {
        let place = self.subject.code[items].place;
        self.rules.push((Slot::Item(items), Rule::Part(Slot::Expr(items), None, place)));
        self.bind(owner, binder, Slot::Item(items), place);
    }

    fn expr_and_parts(&mut self, owner: Owner, root: ExprId) {
        // Operands first, so that most rules run once.
        for part in evaluated(self.subject.code, root).into_iter().rev() {
            let rule = self.expr(owner, part.expr);
            self.rules.push((Slot::Expr(part.expr), rule));
        }
    }

    /// The rule for the expression's own value. It adds those for what the expression passes on.
    fn expr(&mut self, owner: Owner, id: ExprId) -> Rule {
        let code = self.subject.code;
        let (kind, place) = (&code[id].kind, code[id].place);
        let known = |kinds| Rule::Fixed(Values::known(kinds, place));
        let tuple = |shape| Rule::Fixed(Values::known(TUPLE, place).with_shape(shape));
        let unknown = || Rule::Fixed(Values::possible(ANY, place));
        let body_of = |function: FunctionId| Rule::Copy(Slot::Expr(code[function].body));
        match kind {
            _ if self.subject.notes.invalid_exprs.contains(&id) => unknown(),
            ExprKind::Sensor(name) if self.subject.notes.gaps.may_hide(name.name()) => unknown(),
            ExprKind::Int(_) => known(INT),
            ExprKind::Float(_) => known(FLOAT),
            ExprKind::Bool(_) => known(BOOL),
            ExprKind::String(_) => known(STRING),
            ExprKind::Sensor(SensorName::Position) => tuple(Shape::Position),
            ExprKind::Variable(variable) => Rule::Copy(Slot::Variable(owner, *variable)),
            ExprKind::Global(global) => body_of(code[*global].value),
            ExprKind::Tuple(parts) => {
                parts.iter().for_each(|&part| self.copy(Slot::Expr(part), Slot::Parts(id)));
                tuple(Shape::Written(id))
            }
            ExprKind::Module(module, kept) => {
                for (index, &variable) in kept.iter().enumerate() {
                    self.copy(Slot::Variable(owner, variable), Slot::Kept(*module, index));
                }
                known(MODULE)
            }
            ExprKind::Definition(definition, arguments) => {
                let function = code[*definition].function;
                for (&argument, param) in arguments.iter().zip(0..) {
                    self.copy(
                        Slot::Expr(argument),
                        Slot::Variable(Owner::Function(function), Variable(param)),
                    );
                }
                body_of(function)
            }
            &ExprKind::Item(tuple, index) => {
                Rule::Part(Slot::Expr(tuple), Some(index as usize), place)
            }
            ExprKind::Apply(Builtin::Nth, operands) => {
                let index = match code[operands[1]].kind {
                    ExprKind::Int(index) => usize::try_from(index).ok(),
                    _ => None,
                };
                Rule::Part(Slot::Expr(operands[0]), index, place)
            }
            ExprKind::Apply(Builtin::Least | Builtin::Greatest, operands) => {
                Rule::Part(Slot::Expr(operands[0]), None, place)
            }
            ExprKind::Apply(Builtin::Upto, _) => tuple(Shape::Ints),
            ExprKind::Let { binder, value, body } => {
                self.bind(owner, binder, Slot::Expr(*value), place);
                Rule::Copy(Slot::Expr(*body))
            }
            ExprKind::Comprehension { binder, items, item, .. } => {
                self.bind_each(owner, binder, *items);
                tuple(Shape::Each(*item))
            }
            // Which kind of number these give shows only in a run.
            ExprKind::Apply(Builtin::Sum, _)
            | ExprKind::Aggregate(_)
            | ExprKind::Metric(_)
            | ExprKind::SummaryKey(_) => Rule::Fixed(Values::possible(NUMBER, place)),
            &ExprKind::If { then, otherwise, .. } => {
                self.copy(Slot::Expr(then), Slot::Expr(id));
                Rule::Copy(Slot::Expr(otherwise))
            }
            _ => Operation::of_expr(code, kind).map_or_else(unknown, |it| Rule::Result(it, place)),
        }
    }
}
