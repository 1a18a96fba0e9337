//! Sending messages: R-broadcast and R-release.

use crate::engine::message::{Arguments, FloodId, Origin, RowId, SendOptions};
use crate::engine::node::states::State;
use crate::engine::node::timers::Ask;
use crate::engine::node::{Executor, Exit, Flow, Parked, Resumption};
use crate::engine::observe::StepInfo;
use crate::language::code::SendOption;
use crate::language::geometry;
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::ops::{self, Operand, Outcome};
use crate::language::problem::{Problem, Site};
use crate::language::value::Value;
use crate::outcome::Rule;
use crate::plan::Charge;

impl Executor {
    /// `net.label[arguments]`. It is not forced inline, so that a program with many shares a copy.
    #[inline]
    pub(crate) fn broadcast(
        &mut self,
        label: Label,
        arguments: impl Arguments,
        site: Site,
    ) -> Flow {
        self.send_usually(label, arguments, || None, site)
    }

    /// Sends a message, and is quick if no alarm is met.
    #[inline(always)]
    pub(super) fn send_usually(
        &mut self,
        label: Label,
        arguments: impl Arguments,
        options: impl Fn() -> Option<SendOptions>,
        site: Site,
    ) -> Flow {
        let sensor = self.running.sensor;
        let State { charge, row, .. } = self.sensors.states.state(sensor);
        let has_room =
            (self.outbox.messages.len() as u64) < self.program.limits.of(Limit::Messages);
        if *charge - self.meter.broadcast < self.meter.alarm || !has_room {
            std::hint::cold_path();
            return self.send_with(label, arguments.into_values().as_ref(), options(), site);
        }
        *charge -= self.meter.broadcast;
        self.post(row, label, arguments, options());
        self.journal.counts.broadcasts += 1;
        self.journal.last_broadcast = site;
        Ok(())
    }

    #[inline(always)]
    fn post(
        &mut self,
        row: RowId,
        label: Label,
        arguments: impl Arguments,
        options: Option<SendOptions>,
    ) {
        // An addressed message is never an echo.
        let is_addressed = options.is_some_and(|options| options.to.is_some());
        let flood = if is_addressed { FloodId::NONE } else { self.running.context.flood };
        let origin = Origin { id: self.id(), sensor: self.running.sensor, row, flood };
        self.outbox.add(origin, label, arguments, &self.program.payloads);
        options.into_iter().for_each(|options| self.outbox.set_options(options));
    }

    /// `net.label[arguments] to addressee`
    #[inline]
    pub(crate) fn send_to(
        &mut self,
        label: Label,
        arguments: impl Arguments,
        addressee: impl Operand,
        site: Site,
    ) -> Flow {
        let id = addressee.inspect(|addressee| read_addressee(addressee, site))?;
        let to = Some(self.addressee(id));
        self.send_usually(
            label,
            arguments,
            || Some(SendOptions { to, ..SendOptions::default() }),
            site,
        )
    }

    /// `net.label[arguments]` with any options.
    pub fn send(
        &mut self,
        label: Label,
        arguments: &[Value],
        options: &[(SendOption, Value)],
        site: Site,
    ) -> Flow {
        let options = self.read_options(options, site)?;
        self.send_usually(label, arguments, || Some(options), site)
    }

    /// `if net.label[arguments] to ...`: sends, and stops the thread until the answer is known. It
    /// goes on with `then`, which asks [`Executor::is_acknowledged`].
    pub fn ask(
        &mut self,
        label: Label,
        arguments: &[Value],
        options: &[(SendOption, Value)],
        site: Site,
        then: Resumption,
        saved: &[Value],
    ) -> Flow {
        let options = self.read_options(options, site)?;
        self.make_room_to_sleep(site)?;
        let (thread, values) = (self.thread(), saved.iter().cloned().collect());
        let id = self.timers.register.add_ask(Ask {
            thread,
            resume: then,
            values,
            is_acknowledged: false,
        });
        let sent =
            self.send_with(label, arguments, Some(SendOptions { ask: Some(id), ..options }), site);
        sent.inspect_err(|_| _ = self.timers.register.asks.remove(&id))?;
        if let Some(wait) = self.program.answer_time {
            self.conclude_after(id, wait);
        }
        self.running.parked = Parked::Asking(id);
        Err(Exit::Parked)
    }

    #[inline]
    pub fn is_acknowledged(&self) -> bool {
        self.running.is_acknowledged
    }

    #[inline]
    fn read_options(&self, written: &[(SendOption, Value)], site: Site) -> Outcome<SendOptions> {
        let mut options = SendOptions::default();
        for (option, value) in written {
            let misfit = |need| Problem::wrong_kind(need, value, site);
            match option {
                SendOption::To => options.to = Some(self.addressee(read_addressee(value, site)?)),
                SendOption::Bytes => {
                    let bytes = value.number().and_then(ops::whole_number);
                    let need = "`bytes` needs a whole number that is not negative";
                    options.bytes =
                        Some(bytes.and_then(|it| it.try_into().ok()).ok_or_else(|| misfit(need))?);
                }
                SendOption::Range => {
                    let range = ops::amount("range", value, site)?.to_float();
                    options.range = Some(range.min(self.reach()));
                }
                SendOption::Power => {
                    options.power =
                        Some(value.as_float().ok_or_else(|| misfit("`power` needs a number"))?);
                }
            }
        }
        Ok(options)
    }

    #[inline(always)]
    fn addressee(&self, id: i64) -> u32 {
        let is_other = |id: &u32| *id < self.plan().sensor_count() && *id != self.id();
        id.try_into().ok().filter(is_other).unwrap_or(SendOptions::NOBODY)
    }

    /// The running sensor's range. Measured links need none.
    fn reach(&self) -> f64 {
        if self.plan().links.is_some() && self.range() == 0.0 {
            f64::INFINITY
        } else {
            self.range()
        }
    }

    /// Sends any message, with all that may happen to its sender.
    #[inline(never)]
    fn send_with(
        &mut self,
        label: Label,
        arguments: &[Value],
        options: Option<SendOptions>,
        site: Site,
    ) -> Flow {
        let (sensor, stated) = (self.running.sensor, options.unwrap_or_default());
        let computed_cost = self.cost_of_sending(arguments, &stated)?;
        computed_cost.map_or(Ok(()), |cost| self.afford(cost))?;
        *self.sensors.states.state(sensor).charge -= self.meter.broadcast;
        self.journal.counts.broadcasts += 1;
        self.journal.last_broadcast = site;
        if (self.outbox.messages.len() as u64) < self.limits().of(Limit::Messages) {
            self.post(self.row(sensor), label, arguments, options);
        } else {
            self.overflow(Limit::Messages, site);
        }
        if self.sensors.states.charge(sensor) >= self.meter.alarm {
            return Ok(());
        }
        let to = stated.to.filter(|to| *to != SendOptions::NOBODY);
        let step = |rule| StepInfo { to, ..StepInfo::call(rule, label, arguments, site) };
        self.settle(&[StepInfo { computed_cost, ..step(Rule::Broadcast) }, step(Rule::Release)])
    }

    /// `None` if `c_out` is fixed.
    #[inline]
    fn cost_of_sending(
        &self,
        arguments: &[Value],
        options: &SendOptions,
    ) -> Outcome<Option<Charge>> {
        let (plan, library) = (self.plan(), self.library());
        let Some(formula) = plan.settings.costs.broadcast_formula else { return Ok(None) };
        let distance = match options.to.filter(|to| *to != SendOptions::NOBODY) {
            None => options.range.unwrap_or(self.range()),
            Some(to) => {
                let there = plan.position_at(to, self.now, library)?.point;
                let distance = geometry::distance(self.sensors.points[self.running.sensor], there);
                distance.min(options.range.unwrap_or(self.reach()))
            }
        };
        let bytes = options.bytes.unwrap_or_else(|| ops::default_bytes(arguments));
        formula.evaluate(bytes, Some(distance), library).map(Some)
    }
}

#[inline(always)]
fn read_addressee(value: &Value, site: Site) -> Outcome<i64> {
    value.as_int().ok_or_else(|| Problem::wrong_kind("`to` needs an int", value, site))
}
