//! Energy settings that are allowed, but are unlikely to mean what their writer thinks.

use super::settings::written_value;
use super::{Charge, Description, Group, Plan};
use crate::language::code::{Layout, Setting};
use crate::language::link::Library;
use crate::language::problem::Site;

/// Of a group's batteries, so many are looked at.
const SAMPLE: usize = 4096;

#[derive(PartialEq)]
pub struct Doubt {
    pub kind: DoubtKind,
    pub message: String,
    pub help: &'static str,
    pub site: Site,
}

#[derive(Clone, Copy, PartialEq)]
pub enum DoubtKind {
    RoundedCost,
    OffFromStart,
}

const COSTS: [Setting; 6] = [
    Setting::CallCost,
    Setting::BroadcastCost,
    Setting::ReceiveCost,
    Setting::ListenCost,
    Setting::SleepCost,
    Setting::SendCost,
];

impl Description {
    /// There are none if the network cannot be set up.
    pub fn doubts(&self) -> Vec<Doubt> {
        let library = self.library();
        if self.define_globals(&library).is_err() {
            return Vec::new();
        }
        let rounded = COSTS.into_iter().filter_map(|cost| rounding(cost, self, &library));
        // Setting up reads the tables, which is not worth it where every battery is unlimited.
        let mut groups = self.program.network.iter().flat_map(|network| &network.groups);
        let has_battery = is_stated(Setting::Battery, self)
            || groups.any(|it| it.battery.is_some() || matches!(it.layout, Layout::Csv(_)));
        let plan = has_battery.then(|| Plan::new(self, &library).ok()).flatten();
        rounded.chain(plan.and_then(|plan| plan.off_from_start(self, &library))).collect()
    }
}

impl Plan {
    fn off_from_start(&self, description: &Description, library: &Library) -> Option<Doubt> {
        let costs = &self.settings.costs;
        let fixed = || COSTS.into_iter().zip([costs.call, costs.broadcast, costs.receive]);
        let (dearest, level) = fixed().max_by_key(|(_, cost)| *cost)?;
        let stated = fixed().filter(|(setting, _)| is_stated(*setting, description));
        let stated_level = stated.map(|(_, cost)| cost).max().unwrap_or(Charge::ZERO);
        let batteries =
            self.groups.iter().flat_map(|group| sample(group).map(move |id| (group, id)));
        let batteries: Vec<_> = batteries
            .filter_map(|(group, id)| Some((group, id, self.battery(id, library).ok()?)))
            .collect();
        let through_default = batteries.iter().find(|it| (stated_level..level).contains(&it.2));
        let all_are_off = batteries.iter().all(|(.., battery)| *battery < level);
        let &(group, id, battery) =
            through_default.or(batteries.first().filter(|_| all_are_off))?;
        let (name, cost) = (group.sensor_name(id).to_string(), dearest.name());
        let default = if is_stated(dearest, description) { "" } else { "by default " };
        Some(Doubt {
            kind: DoubtKind::OffFromStart,
            message: format!(
                "`{}` is off from the start: its battery is {}, and `{cost}` is {default}{}",
                name.escape_debug(),
                battery.to_float(),
                level.to_float(),
            ),
            help: "a sensor is off while it cannot afford the dearest step; \
                   give `c_in` and `c_out` in the unit of `battery`",
            site: group.site,
        })
    }
}

fn sample(group: &Group) -> impl Iterator<Item = u32> {
    group.ids.clone().step_by(group.ids.len().div_ceil(SAMPLE).max(1))
}

fn is_stated(setting: Setting, description: &Description) -> bool {
    let mut written = description.program.network.iter().flat_map(|network| &network.settings);
    description.settings.contains_key(setting.name()) || written.any(|(it, _)| *it == setting)
}

/// A cost that depends on the message is tried on a small one, a metre away.
fn rounding(setting: Setting, description: &Description, library: &Library) -> Option<Doubt> {
    let mut written = description.program.network.iter().flat_map(|network| &network.settings);
    let (value, site) = match description.settings.get(setting.name()) {
        Some(value) => (value.clone(), Site::NOWHERE),
        None => {
            let (_, function) = written.find(|(it, _)| *it == setting)?;
            let params = [20.into(), 1.0.into()];
            written_value(*function, &params[..setting.info().params.len()], library).ok()?
        }
    };
    let (exact, rounded) = (value.as_float()?, Charge::new(value.number()?)?.to_float());
    ((exact - rounded).abs() > exact / 1e3).then(|| Doubt {
        kind: DoubtKind::RoundedCost,
        message: format!(
            "`{}` is {:e}, which is rounded to nine places: {rounded}",
            setting.name(),
            exact as f32
        ),
        help: "use a smaller unit for the battery and all costs, such as microjoules",
        site,
    })
}
