//! Exact charges and costs.

use super::bounds::CHARGE;
use crate::language::code::FunctionId;
use crate::language::evaluate::Nowhere;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::value::{Number, Value};
use crate::outcome::{Counts, Rule};

const BILLION: i64 = 1_000_000_000;

/// An amount of energy. A finite one is a whole number of billionths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Charge {
    Finite(i64),
    Unlimited,
}

#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// `c_in`
    pub call: Charge,
    /// `c_out`
    pub broadcast: Charge,
    /// `c_rx`
    pub receive: Charge,
    /// For a `c_out` or a `c_rx` that depends on the message. Its fixed cost is then 0.
    pub broadcast_formula: Option<CostFormula>,
    pub receive_formula: Option<CostFormula>,
    /// `c_listen`, `c_sleep` and `c_send`, each for a second.
    pub listening: Charge,
    pub asleep: Charge,
    pub sending: Option<Charge>,
}

#[derive(Clone, Copy, Debug)]
pub struct CostFormula(pub FunctionId);

impl Default for Costs {
    fn default() -> Self {
        Self {
            call: Charge::units(1),
            broadcast: Charge::units(10),
            receive: Charge::ZERO,
            broadcast_formula: None,
            receive_formula: None,
            listening: Charge::ZERO,
            asleep: Charge::ZERO,
            sending: None,
        }
    }
}

impl CostFormula {
    /// `c_out` is given a distance, and `c_rx` none.
    pub fn evaluate(self, bytes: u64, distance: Option<f64>, library: &Library) -> Outcome<Charge> {
        let params: [Value; 2] = [(bytes as i64).into(), distance.unwrap_or(0.0).into()];
        let (what, count) = if distance.is_some() { ("`c_out`", 2) } else { ("`c_rx`", 1) };
        CHARGE.evaluate(what, self.0, &params[..count], &Nowhere(library))
    }
}

impl Charge {
    pub const ZERO: Self = Self::Finite(0);
    pub const MOST_FINITE: i64 = 9 * BILLION * BILLION;

    pub const fn units(units: i64) -> Self {
        Self::Finite(units * BILLION)
    }

    /// `None` if the number is out of bounds.
    pub fn new(number: Number) -> Option<Self> {
        let float = number.to_float();
        if float == f64::INFINITY {
            return Some(Self::Unlimited);
        }
        (0.0..=9e9).contains(&float).then(|| {
            // A large float has too few digits for billionths: take those that the user wrote.
            let fraction = match float.fract() {
                fraction if float < 1e6 || fraction == 0.0 => fraction,
                fraction => written_fraction(float).unwrap_or(fraction),
            };
            Self::Finite(float as i64 * BILLION + (fraction * 1e9).round() as i64)
        })
    }

    pub fn to_float(self) -> f64 {
        match self {
            Self::Finite(billionths) => from_billionths(billionths.into()),
            Self::Unlimited => f64::INFINITY,
        }
    }

    /// What a step of this cost takes from a finite battery. If a cost is unlimited, every such
    /// battery is off from the start.
    pub fn billionths(self) -> i64 {
        if let Self::Finite(billionths) = self { billionths } else { 0 }
    }
}

fn written_fraction(float: f64) -> Option<f64> {
    let digits = float.to_string();
    digits[digits.find('.')?..].parse().ok()
}

pub fn from_billionths(billionths: i128) -> f64 {
    match i64::try_from(billionths) {
        Ok(small) if small < 1 << f64::MANTISSA_DIGITS => small as f64 / 1e9,
        Ok(large) => (large / BILLION) as f64 + (large % BILLION) as f64 / 1e9,
        Err(_) => {
            let billion = i128::from(BILLION);
            (billionths / billion) as f64 + (billionths % billion) as f64 / 1e9
        }
    }
}

impl Costs {
    pub fn of(&self, rule: Rule) -> Charge {
        match rule {
            Rule::Method | Rule::Install | Rule::Sense | Rule::Membrane => self.call,
            Rule::Broadcast => self.broadcast,
            Rule::Deliver => self.receive,
            _ => Charge::ZERO,
        }
    }

    /// A sensor whose battery is below this is off.
    pub fn threshold(&self) -> Charge {
        self.call.max(self.broadcast).max(self.receive)
    }

    pub fn are_computed(&self) -> bool {
        self.broadcast_formula.or(self.receive_formula).is_some()
    }

    /// The billionths for a second of listening, of sleep and of sending.
    pub fn drain_rates(&self) -> [i64; 3] {
        [self.listening, self.asleep, self.sending.unwrap_or(self.listening)]
            .map(Charge::billionths)
    }

    /// The billionths that so many steps take in finite fixed costs.
    pub fn of_counts(&self, counts: &Counts) -> i128 {
        let inward = counts.calls + counts.installs + counts.senses + counts.screened;
        let steps = [
            (self.call, inward),
            (self.broadcast, counts.broadcasts),
            (self.receive, counts.delivered),
        ];
        let spent =
            |(cost, count): (Charge, u64)| i128::from(cost.billionths()) * i128::from(count);
        steps.map(spent).iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charges_keep_the_digits_that_were_written() {
        for (float, billionths) in [
            (0.1, 100_000_000),
            (4e-10, 0),
            (1_234_567_890.1, 1_234_567_890_100_000_000),
            (9e9, Charge::MOST_FINITE),
        ] {
            assert_eq!(Charge::new(Number::Float(float)), Some(Charge::Finite(billionths)));
        }
        assert_eq!(Charge::Finite(1_234_567_890_100_000_000).to_float(), 1_234_567_890.1);
        assert_eq!(Charge::new(Number::Float(9.1e9)), None);
        assert_eq!(Charge::new(Number::Int(-1)), None);
    }
}
