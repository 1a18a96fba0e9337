//! How much weaker a signal arrives, and so how far it carries.

use super::bisect;
use super::phy::ratio_of;
use crate::language::code::FunctionId;
use crate::language::evaluate::Nowhere;
use crate::language::geometry::{self, Position};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::value::Value;
use crate::plan::bounds::Bound;
use std::sync::OnceLock;

/// The default loss at one metre, in dB, and as the share of the power that is left.
const LOSS_AT_A_METRE: f64 = 46.6777;
const GAIN_AT_A_METRE: f64 = 2.148_968_254_744_522e-5;

/// What carries this far counts as carrying everywhere.
pub const FURTHEST: f64 = 1e9;
/// A formula is sampled at distances that differ by this factor, down to a millionth.
const SAMPLE_RATIO: f64 = 1.02;
const SAMPLES: usize = 1750;

/// No path makes a signal stronger, though a formula with a logarithm says so at close quarters.
const DECIBELS: Bound<f64> =
    Bound { expected: "a number", read: |value| Some(value.as_float()?.max(0.0)) };

#[derive(Default)]
pub enum PathLoss {
    #[default]
    LogDistance,
    Constant(f64),
    Formula {
        function: FunctionId,
        reads_places: bool,
        /// From far to near: a distance, and the least loss at any sample from there outwards.
        envelope: OnceLock<Vec<(f64, f64)>>,
    },
}

impl PathLoss {
    pub fn formula(function: FunctionId, library: &Library) -> Self {
        let reads = |param| library.main().unit.code.reads_param(function, param);
        Self::Formula { function, reads_places: reads(1) || reads(2), envelope: OnceLock::new() }
    }

    pub fn reads_places(&self) -> bool {
        matches!(self, Self::Formula { reads_places: true, .. })
    }

    /// In dB.
    pub fn between(&self, from: Position, to: Position, library: &Library) -> Outcome<f64> {
        self.evaluate(geometry::distance(from.point, to.point), [from, to], library)
    }

    /// The share of the power that arrives.
    #[inline]
    pub fn gain(&self, from: Position, to: Position, library: &Library) -> Outcome<f64> {
        if let Self::LogDistance = self {
            let square = geometry::squared_distance(from.point, to.point).max(1.0);
            return Ok(GAIN_AT_A_METRE / (square * square.sqrt()));
        }
        self.between(from, to, library).map(|loss| ratio_of(-loss))
    }

    /// The loss over a distance, along the x axis if the direction matters.
    pub fn over(&self, distance: f64, from: Position, library: &Library) -> Outcome<f64> {
        let [x, y, z] = from.point;
        self.evaluate(distance, [from, Position { point: [x + distance, y, z], ..from }], library)
    }

    fn evaluate(&self, distance: f64, ends: [Position; 2], library: &Library) -> Outcome<f64> {
        match *self {
            Self::LogDistance => Ok(LOSS_AT_A_METRE + 30.0 * libm::log10(distance.max(1.0))),
            Self::Constant(loss) => Ok(loss),
            Self::Formula { function, reads_places, .. } => {
                let [from, to] =
                    ends.map(|end| if reads_places { end.to_value() } else { Value::EMPTY });
                let params = [distance.into(), from, to];
                DECIBELS.evaluate("`path_loss`", function, &params, &Nowhere(library))
            }
        }
    }

    /// A distance beyond which every signal loses more than `budget`.
    pub fn horizon(&self, budget: f64, from: Position, library: &Library) -> f64 {
        match self {
            Self::LogDistance => 1.001 * ratio_of((budget - LOSS_AT_A_METRE) / 3.0),
            Self::Constant(_) | Self::Formula { reads_places: true, .. } => f64::INFINITY,
            Self::Formula { envelope, .. } => {
                let envelope = envelope.get_or_init(|| self.envelope(from, library));
                let beyond = &envelope[..envelope.partition_point(|(_, loss)| *loss > budget)];
                beyond.last().map_or(f64::INFINITY, |(distance, _)| *distance)
            }
        }
    }

    /// A sample that meets a fault counts as no loss: the fault is met again if a sensor is there.
    fn envelope(&self, from: Position, library: &Library) -> Vec<(f64, f64)> {
        let distances = std::iter::successors(Some(FURTHEST), |far| Some(far / SAMPLE_RATIO));
        let mut least = f64::INFINITY;
        let sample = |distance| {
            least = least.min(self.over(distance, from, library).unwrap_or(0.0));
            (distance, least)
        };
        distances.take(SAMPLES).map(sample).collect()
    }

    /// The distance at which the loss comes to `budget`.
    pub fn distance_of(&self, budget: f64, from: Position, library: &Library) -> f64 {
        let is_within =
            |distance| self.over(distance, from, library).is_ok_and(|loss| loss <= budget);
        if is_within(FURTHEST) {
            return f64::INFINITY;
        }
        bisect(0.0, self.horizon(budget, from, library).min(FURTHEST), is_within)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_forms_of_the_default_loss_agree() {
        assert!((GAIN_AT_A_METRE / ratio_of(-LOSS_AT_A_METRE) - 1.0).abs() < 1e-12);
    }
}
