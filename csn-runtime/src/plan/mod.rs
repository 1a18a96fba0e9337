//! A network with its settings evaluated: all that is fixed before time starts.
//!
//! The engine and the verifier both begin from a [`Plan`]. It holds nothing for each sensor that
//! can be computed instead.

pub mod bounds;
mod build;
mod check;
mod description;
mod doubts;
mod energy;
mod files;
mod group;
mod layout;
pub mod radio;
mod settings;
mod world;

pub use check::{check, data_paths};
pub use description::{AddedSensor, Description, Loaded};
pub use doubts::{Doubt, DoubtKind};
pub use energy::{Charge, CostFormula, Costs, from_billionths};
pub use group::{FirstModule, Group, Movement, Path, PerSensor, Start};
pub use layout::Layout;
pub use settings::{Settings, replace_param};
pub use world::{Event, Field, Loss};

use crate::input::table::{Link, LinkTable, SensorLookup};
use crate::language::code::{Action, ModuleId, StepKind};
use crate::language::evaluate::{Scope, Surroundings};
use crate::language::geometry::{Point, Position, Wall};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::language::value::{Module, Tuple};
use crate::time::{Instant, Timebase};
use std::path::PathBuf;
use world::place_and_time;

pub struct Plan {
    pub settings: Settings,
    /// In the order of their ids.
    pub groups: Vec<Group>,
    pub built_in: ModuleId,
    pub field: Field,
    pub loss: Loss,
    pub radio: radio::Radio,
    pub walls: Vec<Wall>,
    pub events: Vec<Event>,
    /// Measured links, in place of range.
    pub links: Option<LinkTable>,
    /// The data files that came from the disk, not from the program.
    pub paths_read: Vec<PathBuf>,
    /// How each table was understood, in a line.
    pub table_summaries: Vec<String>,
    pub has_movement: bool,
    pub has_drift: bool,
}

impl Plan {
    /// A network with no sensors.
    pub fn empty(description: &Description) -> Self {
        Self {
            settings: Settings::new(Timebase::MILLISECONDS),
            groups: Vec::new(),
            built_in: description.program.built_in,
            field: Field::Constant(0.0.into()),
            loss: Loss::NONE,
            radio: radio::Radio::default(),
            walls: Vec::new(),
            events: Vec::new(),
            links: None,
            paths_read: Vec::new(),
            table_summaries: Vec::new(),
            has_movement: false,
            has_drift: false,
        }
    }

    #[inline]
    pub fn sensor_count(&self) -> u32 {
        self.groups.last().map_or(0, |group| group.ids.end)
    }

    #[inline]
    pub fn group_of(&self, id: u32) -> &Group {
        &self.groups[self.group_number(id)]
    }

    #[inline]
    pub fn group_number(&self, id: u32) -> usize {
        self.groups.partition_point(|group| group.ids.end <= id)
    }

    /// Where a sensor starts.
    #[inline]
    pub fn position(&self, id: u32) -> Position {
        self.group_of(id).position(id, self.settings.seed)
    }

    /// Where a sensor is at any time, whichever worker has it.
    pub fn position_at(&self, id: u32, now: Instant, library: &Library) -> Outcome<Position> {
        let (group, start) = (self.group_of(id), self.position(id));
        match &group.movement {
            Some(movement) if now >= group.first_move() => group.moved(
                id,
                start,
                now.last_multiple_of(movement.every),
                &self.settings,
                library,
            ),
            _ => Ok(start),
        }
    }

    pub fn drift(&self, id: u32, library: &Library) -> Outcome<f64> {
        self.group_of(id).drift(id, &self.settings, library)
    }

    #[inline]
    pub fn range(&self, id: u32, library: &Library) -> Outcome<f64> {
        if let Some(phy) = &self.radio.phy {
            return self.physical_range(id, phy, library);
        }
        let group = self.group_of(id);
        let range = group.range(id, &self.settings, library)?;
        range.or(self.links.as_ref().map(|_| 0.0)).ok_or_else(|| group.lacks_range(id))
    }

    #[inline]
    pub fn battery(&self, id: u32, library: &Library) -> Outcome<Charge> {
        self.group_of(id).battery(id, &self.settings, library)
    }

    /// Whether any sensor might go off or down.
    pub fn can_die(&self, library: &Library) -> bool {
        let mut steps = library.units.iter().flat_map(|linked| &linked.unit.code.steps);
        let is_listed =
            |group: &Group| group.layout.table().is_some_and(|it| it.batteries.is_some());
        self.settings.battery != Charge::Unlimited
            || self.groups.iter().any(|group| group.battery.is_some() || is_listed(group))
            || steps
                .any(|step| matches!(step.kind, StepKind::Act(Action::Off | Action::Restart, _)))
    }

    /// A sensor's own module, without the built-in one under it.
    pub fn own_module(&self, group: &Group, at: &impl Surroundings) -> Outcome<Module> {
        let scope = Scope::new(at.library().main(), &[], &[]);
        let value = match &group.module {
            FirstModule::Empty => return Ok(self.built_in(at.library())),
            FirstModule::Function { function, .. } => scope.function(*function, at),
            FirstModule::Named(id, arguments) => scope.named_module(*id, arguments, group.site, at),
        };
        let value = value.map_err(Problem::fatal)?;
        let wrong = || Problem::wrong_kind("a sensor needs a module", &value, group.site).fatal();
        value.as_module().cloned().ok_or_else(wrong)
    }

    pub fn built_in(&self, library: &Library) -> Module {
        library.main().module(self.built_in, &Tuple::EMPTY)
    }

    /// The measured links from one sensor, if the network has such links.
    pub fn links_from(&self, id: u32) -> Option<&[Link]> {
        Some(self.links.as_ref()?.sent_by(id))
    }

    #[inline]
    pub fn is_lossy(&self) -> bool {
        self.loss != Loss::NONE || self.links.is_some()
    }

    /// The chance that a message is lost between two sensors, each given with its id.
    pub fn chance_of_loss(
        &self,
        (from, point): (u32, Point),
        (to, place): (u32, Position),
        sent: Instant,
        library: &Library,
    ) -> Outcome<f64> {
        let (time, has_z) =
            (self.settings.timebase.time(sent), point[2] != 0.0 || self.position(from).has_z);
        let loss = self.loss.between([Position { point, has_z }, place], time, library)?;
        let Some(links) = self.links_from(from) else { return Ok(loss) };
        let link =
            links.get(links.partition_point(|link| link.to < to)).filter(|link| link.to == to);
        Ok(link.map_or(1.0, |link| 1.0 - link.chance_at(time.millis()) * (1.0 - loss)))
    }

    /// Whether a turn can meet a fault that stops the run, limits aside.
    pub fn may_fail(&self, library: &Library) -> bool {
        let mut steps = library.units.iter().flat_map(|linked| &linked.unit.code.steps);
        let field_may_fail = matches!(self.field, Field::Function(_) | Field::Host(_));
        field_may_fail && steps.any(|step| matches!(step.kind, StepKind::Sense(_)))
            || matches!(self.loss, Loss::Formula { .. })
            || matches!(self.radio.path_loss, radio::PathLoss::Formula { .. })
            || self.settings.costs.are_computed()
            || library.host.is_some()
    }

    /// Whether a sensor may send a message, if no host calls it. The built-in `deploy` has the one
    /// step that sends in every network, so that counts only if something else can call it.
    pub fn may_send(&self, library: &Library) -> bool {
        let deploy = library.label("deploy");
        let steps = library.units.iter().flat_map(|linked| {
            let calls = |kind: &StepKind| kind.call().map(|(label, _)| linked.unit.label(label));
            let steps = linked.unit.code.steps.iter();
            steps.filter(move |step| step.kind.sends() || calls(&step.kind) == deploy)
        });
        let starts = self.groups.iter().filter_map(|group| match group.start {
            Start::Call(label, _) => Some(label),
            _ => None,
        });
        let mut called = starts.chain(self.events.iter().map(|event| event.label));
        steps.count() > 1 || called.any(|label| Some(label) == deploy)
    }

    /// A sensor by its name, or by its id in digits.
    pub fn find_sensor(&self, name: &str) -> Option<u32> {
        let by_id = || name.parse().ok().filter(|id| *id < self.sensor_count());
        self.groups.iter().find_map(|group| group.find(name)).or_else(by_id)
    }
}

impl SensorLookup for Plan {
    fn count(&self) -> usize {
        self.sensor_count() as usize
    }

    fn name(&self, id: usize) -> String {
        self.group_of(id as u32).sensor_name(id as u32).to_string()
    }

    fn key(&self, id: usize) -> Option<&str> {
        self.group_of(id as u32).key(id as u32)
    }

    fn position(&self, id: usize) -> Point {
        self.position(id as u32).point
    }
}
