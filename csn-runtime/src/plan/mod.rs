//! A network with its settings evaluated: all that is fixed before time starts.
//!
//! The engine and the verifier both begin from a [`Plan`]. It holds nothing for each sensor that
//! can be computed instead.

pub mod bounds;
mod build;
mod check;
mod description;
mod energy;
mod files;
mod group;
mod layout;
mod settings;
mod world;

pub use check::{check, data_paths};
pub use description::{AddedSensor, Description, Loaded};
pub use energy::{Charge, Costs, from_billionths};
pub use group::{FirstModule, Group, Movement, Path, PerSensor, Start};
pub use layout::Layout;
pub use settings::{Settings, replace_param};
pub use world::{Event, Field, Loss};

use crate::input::table::{Link, LinkTable, SensorLookup};
use crate::language::code::ModuleId;
use crate::language::evaluate::{Scope, Surroundings};
use crate::language::geometry::{Point, Position, Wall};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::language::value::{Module, Tuple};
use std::path::PathBuf;
use world::place_and_time;

pub struct Plan {
    pub settings: Settings,
    /// In the order of their ids.
    pub groups: Vec<Group>,
    pub built_in: ModuleId,
    pub field: Field,
    pub loss: Loss,
    pub walls: Vec<Wall>,
    pub events: Vec<Event>,
    /// Measured links, in place of range.
    pub links: Option<LinkTable>,
    /// The data files that came from the disk, not from the program.
    pub paths_read: Vec<PathBuf>,
    /// How each table was understood, in a line.
    pub table_summaries: Vec<String>,
    pub has_movement: bool,
}

impl Plan {
    /// A network with no sensors.
    pub fn empty(description: &Description) -> Self {
        Self {
            settings: Settings::default(),
            groups: Vec::new(),
            built_in: description.program.built_in,
            field: Field::Constant(0.0.into()),
            loss: Loss::NONE,
            walls: Vec::new(),
            events: Vec::new(),
            links: None,
            paths_read: Vec::new(),
            table_summaries: Vec::new(),
            has_movement: false,
        }
    }

    pub fn sensor_count(&self) -> u32 {
        self.groups.last().map_or(0, |group| group.ids.end)
    }

    #[inline]
    pub fn group_of(&self, id: u32) -> &Group {
        &self.groups[self.groups.partition_point(|group| group.ids.end <= id)]
    }

    /// Where a sensor starts.
    #[inline]
    pub fn position(&self, id: u32) -> Position {
        self.group_of(id).position(id, self.settings.seed)
    }

    #[inline]
    pub fn range(&self, id: u32, library: &Library) -> Outcome<f64> {
        let group = self.group_of(id);
        let range = group.range(id, &self.settings, library)?;
        range.or(self.links.as_ref().map(|_| 0.0)).ok_or_else(|| group.lacks_range(id))
    }

    #[inline]
    pub fn battery(&self, id: u32, library: &Library) -> Outcome<Charge> {
        self.group_of(id).battery(id, &self.settings, library)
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

    /// Whether a broadcast's receivers must be found as it is sent, since they could not be later.
    #[inline]
    pub fn fixes_receivers(&self) -> bool {
        self.has_movement || self.is_lossy()
    }

    #[inline]
    pub fn is_lossy(&self) -> bool {
        self.loss != Loss::NONE || self.links.is_some()
    }

    /// Whether some links lose more than others.
    #[inline]
    pub fn loss_varies(&self) -> bool {
        matches!(self.loss, Loss::ByDistance(_)) || self.links.is_some()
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
