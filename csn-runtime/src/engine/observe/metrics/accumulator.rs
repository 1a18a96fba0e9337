//! One aggregate, part of the way through its sensors or records.

use super::distribution::Distribution;
use super::sum::ExactSum;
use crate::language::code::{Aggregate, ExprKind, Function, Statistic};
use crate::language::evaluate::{Scope, Surroundings};
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Site};
use crate::language::value::{Number, Value, whole};
use serde::{Deserialize, Serialize};

/// Its value depends neither on the order of its items nor on how they were shared out.
#[derive(Clone, Serialize, Deserialize)]
pub struct Accumulator {
    aggregate: Aggregate,
    count: u64,
    has_floats: bool,
    state: State,
    /// Why there is no value, and the id of the sensor at which that was met.
    problem: Option<(u32, Problem)>,
}

#[derive(Clone, Serialize, Deserialize)]
enum State {
    Count,
    Sum(ExactSum),
    Extremes { least: f64, greatest: f64 },
    Distribution(Distribution),
}

impl Accumulator {
    pub fn new(aggregate: Aggregate) -> Self {
        let state = match aggregate.statistic {
            Statistic::Count => State::Count,
            Statistic::Sum | Statistic::Mean => State::Sum(ExactSum::new()),
            Statistic::Min | Statistic::Max => {
                State::Extremes { least: f64::INFINITY, greatest: f64::NEG_INFINITY }
            }
            Statistic::Median | Statistic::P95 | Statistic::P99 => {
                State::Distribution(Distribution::default())
            }
        };
        Self { aggregate, count: 0, has_floats: false, state, problem: None }
    }

    /// Evaluates the aggregate's expression for a sensor, or for a record with these `fields`.
    #[inline]
    pub fn add(&mut self, sensor: u32, fields: &[Value], at: &impl Surroundings) {
        if self.fault().is_none()
            && let Err(problem) = self.try_add(fields, at)
        {
            self.problem = Some((sensor, problem));
        }
    }

    #[inline]
    fn try_add(&mut self, fields: &[Value], at: &impl Surroundings) -> Outcome<()> {
        let Some(function) = self.aggregate.value else {
            self.count += 1;
            return Ok(());
        };
        let scope = Scope::new(at.library().main(), fields, &[]);
        let Function { ref variables, body } = scope.code[function];
        if variables.params as usize != fields.len() {
            let message = "a patch has emitted this output with another number of values";
            return Err(Problem::fault(message, scope.site(body)));
        }
        if let State::Count = self.state {
            self.count += u64::from(scope.truth(body, at)?);
            return Ok(());
        }
        // Most aggregates over records take a field as it is, which needs no evaluation.
        let value = match scope.code[body].kind {
            ExprKind::Variable(field) => scope.variable(field),
            _ => &scope.value(body, at)?,
        };
        let number = match value.number() {
            Some(Number::Int(int)) => int as f64,
            Some(Number::Float(float)) => {
                self.has_floats = true;
                // Which of two zeros is the least must not depend on their order.
                float + 0.0
            }
            None => {
                let need = format!("`{}` needs numbers", self.aggregate.statistic.name());
                return Err(Problem::wrong_kind(&need, value, scope.site(body)));
            }
        };
        self.count += 1;
        match &mut self.state {
            State::Count => {}
            State::Sum(sum) => sum.add(number),
            State::Extremes { least, greatest } => {
                (*least, *greatest) = (least.min(number), greatest.max(number));
            }
            State::Distribution(distribution) => distribution.add(number),
        }
        Ok(())
    }

    /// Both are of one aggregate.
    pub fn merge(mut self, other: Self) -> Self {
        match (&mut self.state, other.state) {
            (State::Sum(sum), State::Sum(more)) => sum.merge(&more),
            (State::Extremes { least, greatest }, State::Extremes { least: a, greatest: b }) => {
                (*least, *greatest) = (least.min(a), greatest.max(b));
            }
            (State::Distribution(own), State::Distribution(more)) => own.merge(more),
            _ => {}
        }
        let problems = self.problem.into_iter().chain(other.problem);
        Self {
            count: self.count + other.count,
            has_floats: self.has_floats || other.has_floats,
            problem: problems.min_by_key(|(id, problem)| (problem.is_undefined, *id)),
            ..self
        }
    }

    /// The first fault in the expression, with the id of its sensor. No item counts after it.
    #[inline]
    pub fn fault(&self) -> Option<&(u32, Problem)> {
        self.problem.as_ref().filter(|(_, problem)| !problem.is_undefined)
    }

    /// Ints give an int, except as a mean. `site` is the aggregate's.
    pub fn value(&self, site: Site) -> Outcome<Option<Value>> {
        let statistic = self.aggregate.statistic;
        let number = match (&self.state, statistic) {
            _ if self.problem.is_some() => None,
            (State::Count, _) => Some(self.count as f64),
            (State::Sum(sum), Statistic::Sum) => Some(sum.value()),
            _ if self.count == 0 => None,
            (State::Sum(sum), _) => Some(sum.value() / self.count as f64),
            (State::Extremes { least, .. }, Statistic::Min) => Some(*least),
            (State::Extremes { greatest, .. }, _) => Some(*greatest),
            (State::Distribution(values), Statistic::Median) => values.percentile(50),
            (State::Distribution(values), Statistic::P95) => values.percentile(95),
            (State::Distribution(values), _) => values.percentile(99),
        };
        if number.is_some_and(f64::is_nan) {
            let message = format!("the `{}` of `inf` and `-inf` is no number", statistic.name());
            return Err(Problem::fault(&message, site));
        }
        let is_int = !self.has_floats && statistic != Statistic::Mean;
        Ok(number.map(|it| whole(it).filter(|_| is_int).map_or(it.into(), Value::from)))
    }
}
