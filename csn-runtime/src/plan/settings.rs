//! The settings that hold one value, and how `--set` replaces them and the params.

use super::bounds::{
    self, CHANCE, CHARGE, DRIFT, FLOODING, MEASURE, QUANTUM, RANGE, RATE, SEED, TICK,
};
use super::radio::{DEVICE, MODEL, RadioSettings};
use super::{Charge, CostFormula, Costs};
use crate::language::code::{self, Flooding, FunctionId, Setting};
use crate::language::evaluate::{Nowhere, Scope};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, View};
use crate::time::{Instant, Span, Timebase};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Settings {
    pub timebase: Timebase,
    pub range: Option<f64>,
    pub battery: Charge,
    pub costs: Costs,
    pub latency: Span,
    pub quantum: u64,
    pub until: Option<Instant>,
    /// The time between two samples of the metrics.
    pub sample: Span,
    pub seed: u64,
    pub flooding: Flooding,
    pub radio: RadioSettings,
    /// In parts per million.
    pub drift: Option<f64>,
    /// A loss and a field that were set from outside, in place of the written ones.
    pub loss: Option<f64>,
    pub field: Option<Value>,
}

impl Settings {
    pub fn new(timebase: Timebase) -> Self {
        Self {
            timebase,
            range: None,
            battery: Charge::Unlimited,
            costs: Costs::default(),
            latency: timebase.span(1),
            quantum: 1000,
            until: None,
            sample: timebase.span(1000),
            seed: 0,
            flooding: Flooding::Raw,
            radio: RadioSettings::default(),
            drift: None,
            loss: None,
            field: None,
        }
    }

    /// For trying one setting alone: a duration passes if it would with any tick.
    pub fn lenient() -> Self {
        Self::new(Timebase::MICROSECONDS)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Setting::ALL.iter().map(|setting| setting.name()).chain(["flooding", "loss", "field"])
    }

    /// The settings as written, with those that are `replaced` from outside.
    pub fn read(
        network: Option<&code::Network>,
        replaced: &BTreeMap<String, Value>,
        library: &Library,
    ) -> Outcome<Self> {
        let mut settings = Self::new(choose_timebase(network, replaced, library)?);
        if let Some((device, site)) = given(Setting::Device, network, replaced, library)? {
            settings.costs = DEVICE.check("`device`", &device, site)?.costs();
        }
        if let Some(network) = network {
            settings.flooding = network.flooding;
            for &(setting, function) in &network.settings {
                if !replaced.contains_key(setting.name()) {
                    settings.evaluate(setting, function, library)?;
                }
            }
        }
        replaced.iter().try_for_each(|(name, value)| settings.set(name, value, Site::NOWHERE))?;
        Ok(settings)
    }

    /// `name` is one of [`Settings::names`].
    pub fn set(&mut self, name: &str, value: &Value, site: Site) -> Outcome<()> {
        let (what, timebase) = (&format!("`{name}`"), self.timebase);
        match name {
            "range" => self.range = Some(RANGE.check(what, value, site)?),
            "battery" => self.battery = CHARGE.check(what, value, site)?,
            "c_in" => self.costs.call = CHARGE.check(what, value, site)?,
            "c_out" => self.costs.broadcast = CHARGE.check(what, value, site)?,
            "c_rx" => self.costs.receive = CHARGE.check(what, value, site)?,
            "c_listen" => self.costs.listening = RATE.check(what, value, site)?,
            "c_sleep" => self.costs.asleep = RATE.check(what, value, site)?,
            "c_send" => self.costs.sending = Some(RATE.check(what, value, site)?),
            "latency" => self.latency = bounds::period(what, value, timebase, site)?,
            "quantum" => self.quantum = QUANTUM.check(what, value, site)?,
            "until" => self.until = bounds::end(what, value, timebase, site)?,
            "sample" => self.sample = bounds::period(what, value, timebase, site)?,
            "seed" => self.seed = SEED.check(what, value, site)?,
            "flooding" => self.flooding = FLOODING.check(what, value, site)?,
            "drift" => self.drift = Some(DRIFT.check(what, value, site)?),
            // The timebase is chosen before any duration is read.
            "tick" => _ = TICK.check(what, value, site)?,
            "loss" => self.loss = Some(CHANCE.check(what, value, site)?),
            "field" => self.field = Some(MEASURE.check(what, value, site)?),
            _ => {
                let unknown =
                    || Problem::new(Severity::Refusal, format!("{what} is no setting"), site);
                self.radio.set(Setting::named(name).ok_or_else(unknown)?, value, site)?;
            }
        }
        Ok(())
    }

    pub fn evaluate(&mut self, setting: Setting, id: FunctionId, library: &Library) -> Outcome<()> {
        if setting.info().params.is_empty() || !library.main().unit.code.varies(id) {
            let (value, site) = constant(setting, id, library)?;
            return self.set(setting.name(), &value, site);
        }
        let (costs, formula) = (&mut self.costs, Some(CostFormula(id)));
        match setting {
            Setting::BroadcastCost => {
                (costs.broadcast, costs.broadcast_formula) = (Charge::ZERO, formula)
            }
            Setting::ReceiveCost => {
                (costs.receive, costs.receive_formula) = (Charge::ZERO, formula)
            }
            _ => {}
        }
        Ok(())
    }
}

/// The value of a setting that reads none of its parameters, and where it is written.
fn constant(setting: Setting, id: FunctionId, library: &Library) -> Outcome<(Value, Site)> {
    written_value(id, &vec![Value::EMPTY; setting.info().params.len()], library)
}

pub(super) fn written_value(
    id: FunctionId,
    params: &[Value],
    library: &Library,
) -> Outcome<(Value, Site)> {
    let scope = Scope::new(library.main(), params, &[]);
    let value = scope.function(id, &Nowhere(library)).map_err(Problem::fatal)?;
    Ok((value, scope.site(scope.code[id].body)))
}

/// A setting that others depend on, from outside or as it is written.
fn given(
    wanted: Setting,
    network: Option<&code::Network>,
    replaced: &BTreeMap<String, Value>,
    library: &Library,
) -> Outcome<Option<(Value, Site)>> {
    let outside = replaced.get(wanted.name()).map(|value| Ok((value.clone(), Site::NOWHERE)));
    let mut written = network.iter().flat_map(|network| &network.settings);
    let written = written.find(|(setting, _)| *setting == wanted);
    outside.or_else(|| written.map(|(_, id)| constant(wanted, *id, library))).transpose()
}

/// What a physical radio needs, or the setting `tick`, or else what the network needs.
pub(super) fn choose_timebase(
    network: Option<&code::Network>,
    replaced: &BTreeMap<String, Value>,
    library: &Library,
) -> Outcome<Timebase> {
    let given = |wanted| given(wanted, network, replaced, library);
    if let Some((radio, site)) = given(Setting::Radio)?
        && MODEL.check("`radio`", &radio, site)?.is_physical()
    {
        return Ok(Timebase::MICROSECONDS);
    }
    if let Some((tick, site)) = given(Setting::Tick)? {
        return TICK.check("`tick`", &tick, site);
    }
    let mut groups = network.iter().flat_map(|network| &network.groups);
    let has_drift = given(Setting::Drift)?.is_some() || groups.any(|group| group.drift.is_some());
    Ok(if has_drift { Timebase::MICROSECONDS } else { Timebase::MILLISECONDS })
}

/// The value of a param that is set from outside. It keeps the kind of its default, on which the
/// compiler's checks and the compiled code both rely.
pub fn replace_param(name: &str, default: &Value, value: &Value) -> Outcome<Value> {
    let hint = match (default.view(), value.view()) {
        _ if default.kind() == value.kind() => return Ok(value.clone()),
        (View::Float(_), View::Int(int)) => return Ok((int as f64).into()),
        (View::Int(int), View::Float(_)) => {
            format!("; to allow floats, write its default as {int}.0")
        }
        _ => String::new(),
    };
    let (kind, given) = (default.kind(), value.described());
    let message = format!("the param `{name}` is {kind}, but was given {given}{hint}");
    Err(Problem::new(Severity::Refusal, message, Site::NOWHERE))
}
