//! Evaluates the expressions of portable code, for the interpreter, the set-up and the verifier.

mod formula;
mod globals;
mod nested;
mod surroundings;

pub use surroundings::{Figure, Nowhere, Surroundings};

use crate::language::code::{
    Binder, Builtin, Code, ExprId, ExprKind, FunctionId, Key, Query, Variable,
};
use crate::language::link::Linked;
use crate::language::ops::{self, Outcome, arithmetic, comparison, functions};
use crate::language::problem::{Problem, Site};
use crate::language::value::{Plain, Tuple, Value, Word};
use crate::stack::deep;
use nested::Unfolding;
use smallvec::SmallVec;
use std::cell::Cell;

pub type Values = SmallVec<[Value; 4]>;

/// The variables of one running procedure or function.
pub struct Scope<'a> {
    pub linked: &'a Linked,
    pub code: &'a Code,
    pub params: &'a [Value],
    pub kept: &'a [Value],
    /// What `let`, `sense` and `for` have bound so far.
    pub locals: Vec<Value>,
    unfolding: Option<&'a Unfolding>,
    /// The rounds of the outermost comprehension or named definition, and of all inside it.
    rounds: Option<&'a Cell<u64>>,
}

impl<'a> Scope<'a> {
    #[inline]
    pub fn new(linked: &'a Linked, params: &'a [Value], kept: &'a [Value]) -> Self {
        let code = &*linked.unit.code;
        Self { linked, code, params, kept, locals: Vec::new(), unfolding: None, rounds: None }
    }

    pub fn function(&self, id: FunctionId, at: &impl Surroundings) -> Outcome<Value> {
        self.value(self.code[id].body, at)
    }

    #[inline]
    pub fn site(&self, id: ExprId) -> Site {
        self.linked.unit.site(self.code[id].place)
    }

    #[inline(always)]
    pub fn variable(&self, variable: Variable) -> &Value {
        let index = variable.index();
        self.params.get(index).unwrap_or_else(|| {
            let index = index - self.params.len();
            self.kept.get(index).unwrap_or_else(|| &self.locals[index - self.kept.len()])
        })
    }

    pub fn bind(&mut self, binder: &Binder, value: Value, site: Site) -> Outcome<()> {
        match binder {
            Binder::Whole(variable) => self.bind_one(*variable, value),
            Binder::Parts(variables) => {
                for (variable, part) in
                    variables.iter().zip(ops::parts(&value, variables.len(), site)?)
                {
                    self.bind_one(*variable, part.clone());
                }
            }
        }
        Ok(())
    }

    fn bind_one(&mut self, variable: Variable, value: Value) {
        let index = variable.index() - self.params.len() - self.kept.len();
        if index >= self.locals.len() {
            self.locals.resize(index + 1, false.into());
        }
        self.locals[index] = value;
    }

    #[inline(never)]
    pub fn value(&self, id: ExprId, at: &impl Surroundings) -> Outcome<Value> {
        match self.word(id, at).value() {
            Some(value) => Ok(value),
            None => self.in_full(id, at),
        }
    }

    #[inline(always)]
    pub fn truth(&self, id: ExprId, at: &impl Surroundings) -> Outcome<bool> {
        match bool::from_word(self.word(id, at)) {
            Some(truth) => Ok(truth),
            None => self.truth_in_full(id, at),
        }
    }

    #[inline(never)]
    fn truth_in_full(&self, id: ExprId, at: &impl Surroundings) -> Outcome<bool> {
        ops::truth(self.in_full(id, at)?, self.site(id))
    }

    pub fn values(&self, ids: &[ExprId], at: &impl Surroundings) -> Outcome<Values> {
        let mut values = Values::new();
        self.push_values(ids, at, &mut values).map(|()| values)
    }

    #[inline]
    pub fn push_values(
        &self,
        ids: &[ExprId],
        at: &impl Surroundings,
        values: &mut Values,
    ) -> Outcome<()> {
        for &id in ids {
            values.push(self.value(id, at)?);
        }
        Ok(())
    }

    /// What the expression's [formula](crate::language::link::formula) gives, if it has one.
    #[inline(always)]
    pub(crate) fn word(&self, id: ExprId, at: &impl Surroundings) -> Word {
        match self.linked.formula(id) {
            Some(formula) => formula.word(self, at),
            None => Word::BOXED,
        }
    }

    #[inline(never)]
    fn in_full(&self, id: ExprId, at: &impl Surroundings) -> Outcome<Value> {
        match self.code[id].kind {
            ExprKind::Variable(variable) => Ok(self.variable(variable).clone()),
            _ => deep(|| self.compute(id, at)),
        }
    }

    fn compute(&self, id: ExprId, at: &impl Surroundings) -> Outcome<Value> {
        let (site, limits) = (self.site(id), &at.library().limits);
        let absent = |name: &str| absent(name, site);
        let truth = |id| ops::truth(self.value(id, at)?, self.site(id));
        Ok(match &self.code[id].kind {
            ExprKind::Variable(variable) => self.variable(*variable).clone(),
            ExprKind::Arithmetic(operator, left, right) => {
                let (left, right) = (self.value(*left, at)?, self.value(*right, at)?);
                arithmetic::on_values(*operator, left, right, limits, site)?
            }
            ExprKind::Compare(operator, left, right) => {
                let (left, right) = (self.value(*left, at)?, self.value(*right, at)?);
                comparison::compare(*operator, left, right, site)?.into()
            }
            ExprKind::Int(int) => (*int).into(),
            ExprKind::Float(float) => (*float).into(),
            ExprKind::Bool(truth) => (*truth).into(),
            ExprKind::String(string) => Value::string(string.clone()),
            ExprKind::Global(id) => {
                self.linked.global(*id).ok_or_else(|| absent(&self.code[*id].name))?.clone()
            }
            ExprKind::Sensor(name) => at.sensor_name(*name).ok_or_else(|| absent(name.name()))?,
            ExprKind::Tuple(items) => {
                limits.admit(Tuple::new(self.values(items, at)?).into(), site)?
            }
            ExprKind::Module(module, kept) => {
                let kept: Values = kept.iter().map(|&kept| self.variable(kept).clone()).collect();
                limits.admit(self.linked.module(*module, &Tuple::new(kept)).into(), site)?
            }
            ExprKind::Definition(definition, arguments) => {
                self.named_module(*definition, &self.values(arguments, at)?, site, at)?
            }
            ExprKind::Item(tuple, index) => {
                ops::item(&self.value(*tuple, at)?, *index, site)?.clone()
            }
            ExprKind::If { condition, then, otherwise } => {
                self.value(if truth(*condition)? { *then } else { *otherwise }, at)?
            }
            ExprKind::Not(operand) => (!truth(*operand)?).into(),
            ExprKind::Negate(operand) => arithmetic::negate(self.value(*operand, at)?, site)?,
            ExprKind::And(left, right) => (truth(*left)? && truth(*right)?).into(),
            ExprKind::Or(left, right) => (truth(*left)? || truth(*right)?).into(),
            ExprKind::Apply(function, arguments) => self.apply(*function, arguments, site, at)?,
            ExprKind::Get(Key::Named(key), default) => {
                let key = self.linked.unit.key(*key);
                self.get(&key.value, at.get_named(key), *default, id, at)?
            }
            ExprKind::Get(Key::Computed(key), default) => {
                let key = self.value(*key, at)?;
                self.get(&key, at.get(&key), *default, id, at)?
            }
            ExprKind::Lookup(Key::Named(key)) => {
                at.get_named(self.linked.unit.key(*key)).is_some().into()
            }
            ExprKind::Lookup(Key::Computed(key)) => at.get(&self.value(*key, at)?).is_some().into(),
            ExprKind::Has(label) => at.has(ops::label(&self.value(*label, at)?, site)?).into(),
            ExprKind::Random => at.random().ok_or_else(|| absent("random"))?.into(),
            ExprKind::Extern(function, arguments) => {
                at.library().call_host(*function, &self.values(arguments, at)?, site)?
            }
            ExprKind::Let { .. } => self.let_chain(id, at)?,
            ExprKind::Comprehension { binder, items, filter, item } => {
                self.comprehension(binder, &self.items(*items, at)?, *filter, *item, site, at)?
            }
            ExprKind::Query(query, arguments) => {
                self.query(*query, &self.values(arguments, at)?, site, at)?
            }
            ExprKind::Aggregate(index) => figure(Figure::Aggregate(*index), site, at)?,
            ExprKind::Metric(index) => figure(Figure::Metric(*index), site, at)?,
            ExprKind::SummaryKey(key) => figure(Figure::Summary(*key), site, at)?,
        })
    }

    fn apply(
        &self,
        function: Builtin,
        arguments: &[ExprId],
        site: Site,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        functions::apply(function, &self.values(arguments, at)?, &at.library().limits, site)
    }

    fn get(
        &self,
        key: &Value,
        found: Option<Value>,
        default: Option<ExprId>,
        id: ExprId,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        match default {
            Some(default) => Ok(ops::or(found, self.value(default, at)?)),
            None => found.ok_or_else(|| ops::missing_key(key, self.site(id))),
        }
    }

    fn query(
        &self,
        query: Query,
        arguments: &[Value],
        site: Site,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        let draw = || at.random().ok_or_else(|| absent(query.name(), site));
        Ok(match query {
            Query::Pending => at.pending(&arguments[0]).into(),
            Query::Keys => ops::sorted_keys(at.keys(&arguments[0]), &at.library().limits, site)?,
            Query::RandomBelow => {
                let bound = ops::random_bound(&arguments[0], site)?;
                at.random_below(bound).ok_or_else(|| absent(query.name(), site))?.into()
            }
            Query::Normal => ops::normal(draw()?, draw()?).into(),
        })
    }
}

fn figure(figure: Figure, site: Site, at: &impl Surroundings) -> Outcome<Value> {
    at.figure(figure)?.ok_or_else(|| Problem::undefined("this has no value", site))
}

#[cold]
fn absent(name: &str, site: Site) -> Problem {
    Problem::fault(&format!("`{name}` has no value here"), site)
}
