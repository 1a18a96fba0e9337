//! Properties, taken apart into what is asked of each sensor and what is made of the answers.

use super::calculus::{Fault, Reader, Sensor, Touch, World};
use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Aggregate, ExprId, ExprKind, Modality, Network, PlaceId, Population, Property, Quantifier,
    Statistic,
};
use csn_runtime::internal::evaluate::Nowhere;
use csn_runtime::internal::ops::{self, Outcome, lists};
use csn_runtime::internal::{Problem, Site};
use csn_runtime::{Limits, Value};
use std::ops::Range;
use std::sync::Arc;

pub struct Claims {
    /// One for each property, in the order written.
    pub all: Vec<Claim>,
    questions: Vec<Question>,
    pub has_liveness: bool,
    /// Whether some claim is about the states with no step left.
    pub judges_ends: bool,
}

pub struct Claim {
    pub modality: Modality,
    pub place: PlaceId,
    /// A group without sensors that it is about. Such a claim is not judged.
    pub empty_group: Option<String>,
    /// With none, the condition reads no sensor, and is evaluated as if at the first.
    quantifier: Option<Quantifier>,
    sensors: Range<usize>,
    condition: ExprId,
    /// A condition with aggregates is evaluated in each state of the network, and any other only
    /// once in each state of a sensor.
    has_aggregates: bool,
    /// Its part of [`Claims::questions`]: the aggregates, or else the condition.
    questions: Range<usize>,
}

/// A state of the network, as claims see it. Sensors are known by their index.
pub trait State {
    fn sensor(&self, index: usize) -> &Sensor;

    fn answers(&self, index: usize, moment: Moment) -> &Answers;

    /// Is told what a condition has read, beyond what [`Claims::ask`] gives.
    fn note(&self, touches: &[Touch], moment: Moment);
}

/// An expression that is evaluated at each of some sensors.
struct Question {
    sensors: Range<usize>,
    /// A `count` may have none.
    expr: Option<ExprId>,
    /// The index in the network, and the statistic.
    aggregate: Option<(u32, Statistic)>,
    moment: Moment,
}

/// When a question is asked.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Throughout,
    AtTheEnd,
}

/// What one state of a sensor says.
pub struct Answers {
    /// That of the sensor's last step.
    pub fault: Option<Arc<Fault>>,
    /// For each question. One that is not asked here has `true`.
    values: Box<[Result<Value, Arc<Fault>>]>,
}

/// A fault in a step or a property, and the sensor at which it is met.
pub type Located = (Option<usize>, Arc<Fault>);

impl Claim {
    /// Whether it reads more of a sensor than [`Claims::ask`] does.
    pub fn reads_sensors_late(&self) -> bool {
        self.has_aggregates && self.quantifier.is_some()
    }
}

impl Claims {
    pub fn new(network: Option<&Network>, world: &World) -> Self {
        let (all, questions) = Default::default();
        let mut claims = Self { all, questions, has_liveness: false, judges_ends: false };
        for (network, property) in
            network.iter().flat_map(|it| it.properties.iter().map(move |p| (it, p)))
        {
            claims.add(property, network, world);
        }
        let has = |modality| claims.with(modality).next().is_some();
        let (has_liveness, has_finally) = (has(Modality::Eventually), has(Modality::Finally));
        Self { has_liveness, judges_ends: has_liveness || has_finally, ..claims }
    }

    /// The indices of those that are judged and have this modality.
    pub fn with(&self, modality: Modality) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |&index| {
            self.all[index].modality == modality && self.all[index].empty_group.is_none()
        })
    }

    /// With what the questions have read.
    pub fn ask(&self, world: &World, sensor: &Sensor, moment: Moment) -> (Answers, Vec<Touch>) {
        let reader = Reader::new(world, sensor);
        let answer = |question: &Question| {
            let is_asked =
                question.moment == moment && question.sensors.contains(&(sensor.id as usize));
            match question.expr.filter(|_| is_asked) {
                Some(expr) => {
                    question.answer(expr, world, &reader).map_err(|it| Arc::new(it.into()))
                }
                None => Ok(true.into()),
            }
        };
        let values = self.questions.iter().map(answer).collect();
        (Answers { fault: sensor.fault.clone(), values }, touches(reader))
    }

    #[inline]
    pub fn is_true(
        &self,
        claim: usize,
        world: &World,
        state: &impl State,
    ) -> Result<bool, Located> {
        let claim = &self.all[claim];
        let count = if claim.has_aggregates || claim.quantifier.is_none() {
            claim.sensors.len() - self.dissenters(claim, world, state)?.len()
        } else {
            self.count(claim.questions.start, state)?
        };
        Ok(if claim.quantifier == Some(Quantifier::Any) {
            count > 0
        } else {
            count == claim.sensors.len()
        })
    }

    /// The sensors that make a claim false: those where its condition is, or with no quantifier all
    /// that its aggregates are about.
    pub fn blamed(&self, claim: usize, world: &World, state: &impl State) -> Vec<usize> {
        let claim = &self.all[claim];
        if claim.quantifier.is_some() {
            return self.dissenters(claim, world, state).unwrap_or_default();
        }
        let questions = &self.questions[claim.questions.clone()];
        let all = 0..world.plan.sensor_count() as usize;
        all.filter(|sensor| questions.iter().any(|it| it.sensors.contains(sensor))).collect()
    }

    /// The sensors at which the condition is false.
    fn dissenters(
        &self,
        claim: &Claim,
        world: &World,
        state: &impl State,
    ) -> Result<Vec<usize>, Located> {
        let figures = claim.questions.clone().filter_map(|question| {
            let (index, statistic) = self.questions[question].aggregate?;
            let site = world.site(claim.place);
            Some(
                self.figure(question, statistic, state, (&world.limits, site))
                    .map(|it| (index, it)),
            )
        });
        let (figures, scope) = (figures.collect::<Result<Vec<_>, _>>()?, world.scope(&[]));
        let mut dissenters = Vec::new();
        for index in claim.sensors.clone() {
            let truth = if claim.quantifier.is_some() || claim.has_aggregates {
                let reader = Reader::new(world, state.sensor(index)).with_figures(&figures);
                let truth = scope.truth(claim.condition, &reader);
                state.note(&touches(reader), moment_of(claim.modality));
                truth
            } else {
                scope.truth(claim.condition, &Nowhere(&world.library))
            };
            let located =
                |problem: Problem| (claim.quantifier.map(|_| index), Arc::new(problem.into()));
            dissenters.extend((!truth.map_err(located)?).then_some(index));
        }
        Ok(dissenters)
    }

    /// A fault at a sensor fails the claim. One in folding counts only if the condition needs the figure.
    fn figure(
        &self,
        question: usize,
        statistic: Statistic,
        state: &impl State,
        (limits, site): (&Limits, Site),
    ) -> Result<Outcome<Value>, Located> {
        if statistic == Statistic::Count {
            return Ok(Ok((self.count(question, state)? as i64).into()));
        }
        let values = self.values(question, state).map(|value| value.cloned());
        Ok(fold(statistic, values.collect::<Result<_, _>>()?, limits, site))
    }

    #[inline]
    fn count(&self, question: usize, state: &impl State) -> Result<usize, Located> {
        let mut values = self.values(question, state);
        values.try_fold(0, |count, value| Ok(count + usize::from(value?.as_bool() == Some(true))))
    }

    #[inline]
    fn values<'a>(
        &self,
        question: usize,
        state: &'a impl State,
    ) -> impl Iterator<Item = Result<&'a Value, Located>> {
        let Question { sensors, moment, .. } = &self.questions[question];
        sensors.clone().map(move |sensor| {
            let value = state.answers(sensor, *moment).values[question].as_ref();
            value.map_err(|fault| (Some(sensor), fault.clone()))
        })
    }

    fn add(&mut self, property: &Property, network: &Network, world: &World) {
        let Property { modality, quantifier, group, condition, place } = *property;
        let (code, first, moment) = (world.code(), self.questions.len(), moment_of(modality));
        let mut empty_group = None;
        let mut members = |group: Option<u32>| {
            let group = group.map(|group| group as usize);
            let ids =
                group.map_or(0..world.plan.sensor_count(), |it| world.plan.groups[it].ids.clone());
            if ids.is_empty() {
                let name = group.map(|group| format!("the group `{}`", network.groups[group].name));
                empty_group.get_or_insert(name.unwrap_or_else(|| "the network".to_owned()));
            }
            ids.start as usize..ids.end as usize
        };
        let sensors = if quantifier.is_some() { members(group) } else { 0..1 };
        let condition = code[condition].body;
        for part in evaluated(code, condition) {
            if let ExprKind::Aggregate(index) = code[part.expr].kind
                && let Aggregate { statistic, population, value, .. } =
                    network.aggregates[index as usize]
                && let Population::Sensors(group) = population
            {
                let (expr, aggregate) = (value.map(|it| code[it].body), Some((index, statistic)));
                self.questions.push(Question { sensors: members(group), expr, aggregate, moment });
            }
        }
        let has_aggregates = self.questions.len() > first;
        if quantifier.is_some() && !has_aggregates {
            let (sensors, expr) = (sensors.clone(), Some(condition));
            self.questions.push(Question { sensors, expr, aggregate: None, moment });
        }
        let questions = first..self.questions.len();
        self.all.push(Claim {
            modality,
            place,
            empty_group,
            quantifier,
            sensors,
            condition,
            has_aggregates,
            questions,
        });
    }
}

fn moment_of(modality: Modality) -> Moment {
    if modality == Modality::Finally { Moment::AtTheEnd } else { Moment::Throughout }
}

fn touches(reader: Reader<'_>) -> Vec<Touch> {
    reader.readings().into_iter().map(Touch::Read).collect()
}

impl Question {
    fn answer(&self, expr: ExprId, world: &World, reader: &Reader<'_>) -> Outcome<Value> {
        let scope = world.scope(&[]);
        let Some((_, statistic)) = self.aggregate.filter(|it| it.1 != Statistic::Count) else {
            return Ok(scope.truth(expr, reader)?.into());
        };
        let value = scope.value(expr, reader)?;
        if value.as_float().is_none() {
            let need = format!("`{}` needs numbers", statistic.name());
            return Err(Problem::wrong_kind(&need, &value, scope.site(expr)));
        }
        Ok(value)
    }
}

/// There is at least one value.
fn fold(statistic: Statistic, values: Vec<Value>, limits: &Limits, site: Site) -> Outcome<Value> {
    let (count, values) = (values.len(), Value::tuple(values));
    let percentile = match statistic {
        Statistic::Count | Statistic::Sum => return lists::sum(&values, limits, site),
        Statistic::Mean => return lists::mean(&values, limits, site).map(Value::from),
        Statistic::Min => return lists::least(&values, site).cloned(),
        Statistic::Max => return lists::greatest(&values, site).cloned(),
        Statistic::Median => 50,
        Statistic::P95 => 95,
        Statistic::P99 => 99,
    };
    let rank = (percentile * count).div_ceil(100) as u32;
    ops::item(&lists::sort(&values, limits, site)?, rank - 1, site).cloned()
}
