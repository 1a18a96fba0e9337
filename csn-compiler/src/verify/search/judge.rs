//! Properties, and whether a state keeps them.

use super::{LocalState, Space};
use crate::verify::Cut;
use crate::verify::calculus::{Fault, Reader, World};
use csn_runtime::internal::code::{ExprId, Modality, PlaceId, Property, Quantifier};
use csn_runtime::internal::ops::Outcome;
use std::ops::Range;
use std::sync::Arc;

/// A [`Property`], with the sensors that it is about.
pub struct Claim {
    pub modality: Modality,
    pub place: PlaceId,
    pub sensors: Range<usize>,
    quantifier: Quantifier,
    condition: ExprId,
}

/// What is wrong with a state.
#[derive(Clone)]
pub enum Breach {
    /// In a step or a property, at the sensor with this index.
    Fault(usize, Arc<Fault>),
    /// The claim with this index is false.
    Claim(usize),
}

/// Each claim's condition at one sensor. It is false where it is not asked.
pub type Answers = Result<Box<[bool]>, Arc<Fault>>;

impl Claim {
    pub fn new(property: &Property, world: &World) -> Self {
        let Property { modality, quantifier, group, condition, place } = *property;
        let everyone = 0..world.plan.sensor_count();
        let ids = group.map_or(everyone, |group| world.plan.groups[group as usize].ids.clone());
        let condition = world.code()[condition].body;
        Self {
            modality,
            place,
            sensors: ids.start as usize..ids.end as usize,
            quantifier: quantifier.unwrap_or(Quantifier::All),
            condition,
        }
    }

    fn is_final(&self) -> bool {
        self.modality == Modality::Finally
    }
}

impl Space<'_> {
    /// Finds what is wrong with a state, and notes the `possibly` claims that it bears out.
    pub fn judge(&self, state: &[LocalState], is_met: &mut [bool]) -> Result<Option<Breach>, Cut> {
        if let Some(breach) = self.judge_claims(state, false, is_met) {
            return Ok(Some(breach));
        }
        if !self.has_final_claim() {
            return Ok(None);
        }
        for &sensor in state {
            if !self.sensors.moves(sensor)?.is_empty() {
                return Ok(None);
            }
        }
        Ok(self.judge_claims(state, true, is_met))
    }

    pub fn has_final_claim(&self) -> bool {
        self.claims.iter().any(Claim::is_final)
    }

    fn judge_claims(
        &self,
        state: &[LocalState],
        is_end: bool,
        is_met: &mut [bool],
    ) -> Option<Breach> {
        for (index, &sensor) in state.iter().enumerate() {
            if let Err(fault) = self.answers(sensor, is_end) {
                return Some(Breach::Fault(index, fault.clone()));
            }
        }
        for (index, claim) in self.claims.iter().enumerate() {
            if claim.is_final() != is_end || is_met[index] {
                continue;
            }
            let mut answers = state[claim.sensors.clone()].iter().map(|&it| self.answer(it, index));
            let is_true = match claim.quantifier {
                Quantifier::All => answers.all(|answer| answer),
                Quantifier::Any => answers.any(|answer| answer),
            };
            if claim.modality == Modality::Possibly {
                is_met[index] = is_true;
            } else if !is_true {
                return Some(Breach::Claim(index));
            }
        }
        None
    }

    /// Whether a claim's condition is true at a sensor.
    #[inline]
    pub fn answer(&self, sensor: LocalState, claim: usize) -> bool {
        self.answers(sensor, self.claims[claim].is_final()).as_ref().is_ok_and(|all| all[claim])
    }

    #[inline]
    fn answers(&self, id: LocalState, is_end: bool) -> &Answers {
        let notes = self.sensors.notes(id);
        let known = if is_end { &notes.final_answers } else { &notes.answers };
        known.get_or_init(|| self.ask(id, is_end))
    }

    fn ask(&self, id: LocalState, is_end: bool) -> Answers {
        let (world, sensor) = (self.sensors.world, self.sensors.get(id));
        if let Some(fault) = &sensor.fault {
            return Err(fault.clone());
        }
        let reader = Reader::new(world, sensor);
        let answer = |claim: &Claim| {
            let is_asked =
                claim.is_final() == is_end && claim.sensors.contains(&(sensor.id as usize));
            Ok(is_asked && world.scope(&[]).truth(claim.condition, &reader)?)
        };
        let answers: Outcome<_> = self.claims.iter().map(answer).collect();
        // Every order of independent steps has the same end, so `finally` cannot tell them apart.
        if !is_end {
            self.sensors.facts.learn(&reader.touches());
        }
        answers.map_err(|problem| Arc::new(problem.into()))
    }
}
