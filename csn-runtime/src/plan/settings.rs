//! The settings that hold one value, and how `--set` replaces them and the params.

use super::bounds::{CHANCE, CHARGE, END, FLOODING, MEASURE, PERIOD, QUANTUM, RANGE, SEED};
use super::{Charge, Costs};
use crate::language::code::{Flooding, FunctionId, Setting};
use crate::language::evaluate::{Nowhere, Scope};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, View};

#[derive(Clone, Debug)]
pub struct Settings {
    pub range: Option<f64>,
    pub battery: Charge,
    pub costs: Costs,
    pub latency: u64,
    pub quantum: u64,
    pub until: Option<u64>,
    pub seed: u64,
    pub flooding: Flooding,
    /// A loss and a field that were set from outside, in place of the written ones.
    pub loss: Option<f64>,
    pub field: Option<Value>,
}

impl Default for Settings {
    fn default() -> Self {
        let [call, broadcast, receive] = [1, 10, 0].map(Charge::units);
        Self {
            range: None,
            battery: Charge::Unlimited,
            costs: Costs { call, broadcast, receive },
            latency: 1,
            quantum: 1000,
            until: None,
            seed: 0,
            flooding: Flooding::Raw,
            loss: None,
            field: None,
        }
    }
}

impl Settings {
    pub fn names() -> impl Iterator<Item = &'static str> {
        Setting::ALL.iter().map(|setting| setting.name()).chain(["flooding", "loss", "field"])
    }

    /// `name` is one of [`Settings::names`].
    pub fn set(&mut self, name: &str, value: &Value, site: Site) -> Outcome<()> {
        let what = &format!("`{name}`");
        match name {
            "range" => self.range = Some(RANGE.check(what, value, site)?),
            "battery" => self.battery = CHARGE.check(what, value, site)?,
            "c_in" => self.costs.call = CHARGE.check(what, value, site)?,
            "c_out" => self.costs.broadcast = CHARGE.check(what, value, site)?,
            "c_rx" => self.costs.receive = CHARGE.check(what, value, site)?,
            "latency" => self.latency = PERIOD.check(what, value, site)?,
            "quantum" => self.quantum = QUANTUM.check(what, value, site)?,
            "until" => self.until = END.check(what, value, site)?,
            "seed" => self.seed = SEED.check(what, value, site)?,
            "flooding" => self.flooding = FLOODING.check(what, value, site)?,
            "loss" => self.loss = Some(CHANCE.check(what, value, site)?),
            "field" => self.field = Some(MEASURE.check(what, value, site)?),
            _ if Setting::named(name).is_some() => {}
            _ => {
                return Err(Problem::new(Severity::Refusal, format!("{what} is no setting"), site));
            }
        }
        Ok(())
    }

    pub fn evaluate(&mut self, setting: Setting, id: FunctionId, library: &Library) -> Outcome<()> {
        let scope = Scope::new(library.main(), &[], &[]);
        if !setting.info().params.is_empty() && scope.code.varies(id) {
            return Ok(());
        }
        let unread = vec![Value::EMPTY; setting.info().params.len()];
        let scope = Scope::new(library.main(), &unread, &[]);
        let value = scope.function(id, &Nowhere(library)).map_err(Problem::fatal)?;
        self.set(setting.name(), &value, scope.site(scope.code[id].body))
    }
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
