//! Whether a state keeps the properties.

use super::sensors::{ActionId, LocalState, Sensors};
use crate::verify::calculus::{Sensor, Touch};
use crate::verify::claim::{Answers, Claims, Located, Moment, State};
use crate::verify::monitor::Cut;
use csn_runtime::internal::code::Modality;

pub struct Judge<'a>(pub &'a Sensors<'a>);

/// What is wrong with a state.
#[derive(Clone)]
pub enum Cause {
    Fault(Located),
    /// The claim is false.
    False,
}

/// A run that breaks a property, or meets a fault.
#[derive(Clone)]
pub struct Failure {
    pub cause: Cause,
    /// From the first state to the one that is wrong.
    pub path: Vec<Vec<LocalState>>,
    /// Steps from that state back to itself, each with the state after it.
    pub cycle: Vec<(ActionId, Vec<LocalState>)>,
    pub is_shortest: bool,
}

/// The first states that decide each check. There is a check for each claim, and a last for faults.
#[derive(Clone)]
pub struct Witnesses {
    pub breaches: Vec<Option<(u32, Cause)>>,
    /// For each claim, whether it is a `possibly` that some state bears out.
    pub is_met: Vec<bool>,
}

impl Witnesses {
    pub fn none(claims: &Claims) -> Self {
        Self { breaches: vec![None; claims.all.len() + 1], is_met: vec![false; claims.all.len()] }
    }

    pub fn absorb(&mut self, other: Self, renumber: impl Fn(u32) -> u32) {
        self.is_met.iter_mut().zip(other.is_met).for_each(|(is_met, there)| *is_met |= there);
        for (own, theirs) in self.breaches.iter_mut().zip(other.breaches) {
            if own.is_none() {
                *own = theirs.map(|(state, cause)| (renumber(state), cause));
            }
        }
    }
}

impl Judge<'_> {
    /// Notes what the state with this index decides, and says whether a check has newly failed.
    #[inline]
    pub fn examine(
        &self,
        state: &[LocalState],
        index: u32,
        found: &mut Witnesses,
    ) -> Result<bool, Cut> {
        let (claims, mut has_failed) = (self.0.claims, false);
        let mut fail = |found: &mut Witnesses, check: usize, cause| match cause {
            Cause::Fault((_, fault)) if fault.is_limit => {
                Err(Cut::limit(&self.0.world.library, &fault.message, fault.site))
            }
            cause => {
                has_failed |= found.breaches[check].is_none();
                found.breaches[check].get_or_insert((index, cause));
                Ok(())
            }
        };
        for (at, &sensor) in state.iter().enumerate() {
            if let Some(fault) = &self.0.answers(sensor, Moment::Throughout).fault {
                fail(found, claims.all.len(), Cause::Fault((Some(at), fault.clone())))?;
            }
        }
        let is_end = claims.judges_ends && self.is_end(state)?;
        for (check, claim) in claims.all.iter().enumerate() {
            let is_due = is_end || matches!(claim.modality, Modality::Always | Modality::Possibly);
            // Reductions must learn what an `eventually` reads long before its cycles are judged.
            let is_read =
                is_due || claim.modality == Modality::Eventually && claim.reads_sensors_late();
            if !is_read || claim.empty_group.is_some() || found.breaches[check].is_some() {
                continue;
            }
            match (self.breach(state, check), claim.modality) {
                _ if !is_due => {}
                (None, Modality::Possibly) => found.is_met[check] = true,
                (None, _) | (Some(Cause::False), Modality::Possibly) => {}
                (Some(cause), _) => fail(found, check, cause)?,
            }
        }
        Ok(has_failed)
    }

    /// `None` if the claim's condition is true in the state.
    #[inline]
    pub fn breach(&self, state: &[LocalState], claim: usize) -> Option<Cause> {
        match self.0.claims.is_true(claim, self.0.world, &Row(self.0, state)) {
            Ok(is_true) => (!is_true).then_some(Cause::False),
            Err(fault) => Some(Cause::Fault(fault)),
        }
    }

    pub fn blamed(&self, state: &[LocalState], claim: usize) -> Vec<usize> {
        self.0.claims.blamed(claim, self.0.world, &Row(self.0, state))
    }

    fn is_end(&self, state: &[LocalState]) -> Result<bool, Cut> {
        for &sensor in state {
            if !self.0.moves(sensor)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

struct Row<'a>(&'a Sensors<'a>, &'a [LocalState]);

impl State for Row<'_> {
    fn sensor(&self, index: usize) -> &Sensor {
        self.0.get(self.1[index])
    }

    #[inline]
    fn answers(&self, index: usize, moment: Moment) -> &Answers {
        self.0.answers(self.1[index], moment)
    }

    fn note(&self, touches: &[Touch], moment: Moment) {
        self.0.note_property(touches, moment);
    }
}
