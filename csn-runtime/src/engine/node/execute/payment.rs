//! Paying for steps and for time.

use crate::engine::node::meter::FULL;
use crate::engine::node::{Executor, Exit, Flow};
use crate::engine::observe::StepInfo;
use crate::language::ops::{self, Outcome};
use crate::language::problem::{Problem, Site};
use crate::language::value::Value;
use crate::outcome::Rule;
use crate::plan::Charge;

impl Executor {
    /// Counts a step, and pays its fixed cost.
    #[inline(always)]
    pub(super) fn take(&mut self, step: StepInfo<'_>) -> Flow {
        if let Some(count) = self.journal.counts.of(step.rule) {
            *count += 1;
        }
        let cost = if step.rule == Rule::Deliver { self.meter.receive } else { self.meter.call };
        let charge = self.sensors.states.state(self.running.sensor).charge;
        *charge -= cost;
        if *charge >= self.meter.alarm { Ok(()) } else { self.settle(&[step]) }
    }

    /// Pays a computed cost. A sensor that has less spends what it has, and goes off.
    pub(super) fn afford(&mut self, cost: Charge) -> Flow {
        let sensor = self.running.sensor;
        if self.sensors.is_unlimited(sensor) {
            *self.meter.replenished.entry(sensor).or_default() += i128::from(cost.billionths());
            self.meter.uncounted += i128::from(cost.billionths());
            return Ok(());
        }
        self.settle_drain();
        let charge = self.sensors.states.state(sensor).charge;
        let paid = cost.min(Charge::Finite(*charge));
        *charge -= paid.billionths();
        self.meter.uncounted += i128::from(paid.billionths());
        if paid == cost {
            return Ok(());
        }
        self.go_off(paid);
        Err(Exit::Ended)
    }

    /// After steps that have been paid for, and may have left the charge below the alarm.
    #[inline(always)]
    pub(super) fn settle(&mut self, steps: &[StepInfo<'_>]) -> Flow {
        std::hint::cold_path();
        let is_only_observed = self.journal.has_observer()
            && self.sensors.states.charge(self.running.sensor) >= self.meter.delivery_alarm;
        if !is_only_observed {
            return self.settle_in_full(steps);
        }
        for step in steps {
            self.tell_of_step(step);
        }
        Ok(())
    }

    #[inline(never)]
    fn settle_in_full(&mut self, steps: &[StepInfo<'_>]) -> Flow {
        let sensor = self.running.sensor;
        if self.sensors.is_unlimited(sensor) {
            self.top_up(steps);
        }
        self.settle_drain();
        if self.journal.is_observed {
            steps.iter().for_each(|step| self.observe(*step));
        }
        if self.sensors.states.charge(sensor) < self.meter.threshold {
            self.go_off(Charge::ZERO);
            return Err(Exit::Ended);
        }
        self.watch_battery();
        if self.journal.is_abandoned() { Err(Exit::Ended) } else { Ok(()) }
    }

    /// Keeps an unlimited battery from running out.
    fn top_up(&mut self, steps: &[StepInfo<'_>]) {
        let sensor = self.running.sensor;
        if steps.iter().any(|step| self.cost_of(step) == Charge::Unlimited) {
            self.meter.infinite_spenders.insert(sensor);
        }
        let charge = self.sensors.states.state(sensor).charge;
        if *charge < self.meter.threshold {
            *self.meter.replenished.entry(sensor).or_default() += i128::from(FULL - *charge);
            *charge = FULL;
        }
    }

    #[inline(always)]
    pub(super) fn cost_of(&self, step: &StepInfo<'_>) -> Charge {
        step.computed_cost.unwrap_or_else(|| self.plan().settings.costs.of(step.rule))
    }

    /// The running sensor's charge, whether it is live or down.
    pub(super) fn charge_mut(&mut self) -> &mut i64 {
        let sensor = self.running.sensor;
        match self.sensors.states.state(sensor).charge {
            charge if *charge >= 0 => charge,
            marker => self.meter.outages.get_mut(&sensor).map_or(marker, |it| &mut it.charge),
        }
    }

    /// Takes the drain so far from the running sensor's battery, if that is finite.
    pub(super) fn settle_drain(&mut self) {
        if self.drain.has_rates() && !self.sensors.is_unlimited(self.running.sensor) {
            let owed = self.drain.settle(self.running.sensor, self.now);
            let paid = owed.min((*self.charge_mut()).into());
            *self.charge_mut() -= paid as i64;
            self.meter.uncounted += paid;
        }
    }

    /// Sees to it that the running sensor is checked by the time that drain would put it off.
    pub(super) fn watch_battery(&mut self) {
        if self.drain.has_rates() && !self.sensors.is_unlimited(self.running.sensor) {
            let spare = *self.charge_mut() - self.drained_level();
            self.drain.watch(self.running.sensor, spare, self.now);
        }
    }

    /// The highest charge at which drain has put a sensor off.
    fn drained_level(&self) -> i64 {
        (self.meter.threshold - 1).max(0)
    }

    /// Puts off the sensors that drain has emptied by now.
    #[inline(never)]
    pub(in crate::engine::node) fn check_batteries(&mut self) {
        while let Some(sensor) = self.drain.pop_check(self.now) {
            self.running.sensor = sensor;
            self.settle_drain();
            if *self.charge_mut() <= self.drained_level() {
                self.go_off(Charge::ZERO);
            } else {
                self.watch_battery();
            }
        }
    }

    /// `spend[amount]`
    pub fn spend(&mut self, amount: &Value, site: Site) -> Flow {
        let cost = charge("spend", amount, site)?;
        self.afford(cost)?;
        let step = StepInfo::new(Rule::Spend, std::slice::from_ref(amount), site);
        self.settle(&[StepInfo { computed_cost: Some(cost), ..step }])
    }

    /// `recharge[amount]`
    pub fn recharge(&mut self, amount: &Value, site: Site) -> Flow {
        let (offered, sensor) = (charge("recharge", amount, site)?, self.running.sensor);
        if !self.sensors.is_unlimited(sensor) {
            self.settle_drain();
            let room = self.starting_charge(sensor) - *self.charge_mut();
            let added = offered.min(Charge::Finite(room)).billionths();
            *self.charge_mut() += added;
            *self.meter.replenished.entry(sensor).or_default() += i128::from(added);
        }
        self.note(StepInfo::new(Rule::Recharge, std::slice::from_ref(amount), site));
        Ok(())
    }
}

fn charge(step: &str, amount: &Value, site: Site) -> Outcome<Charge> {
    let number = ops::amount(step, amount, site)?;
    let too_much =
        || Problem::wrong_kind(&format!("`{step}` takes at most 9e9, or `inf`"), amount, site);
    Charge::new(number).ok_or_else(too_much)
}
