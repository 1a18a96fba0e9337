//! Evaluates a `network { ... }` block.

use super::bounds::{self, CHARGE, DRIFT, POSITION, RANGE};
use super::files::Files;
use super::radio::{Radio, STATED_POWER};
use super::{
    AddedSensor, Description, Event, Field, FirstModule, Group, Layout, Loss, Movement, Path,
    PerSensor, Plan, Settings, Start,
};
use crate::input::table::{self, LinkMeasure};
use crate::language::code::{self, FunctionId, SensorName, Source};
use crate::language::geometry::Wall;
use crate::language::limits::Limit;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::time::{Span, Timebase};

impl Plan {
    /// First gives the library's constants and params their values.
    pub fn new(description: &Description, library: &Library) -> Outcome<Self> {
        description.define_globals(library)?;
        let mut plan = Self::empty(description);
        let network = description.program.network.as_ref();
        plan.settings = Settings::read(network, &description.settings, library)?;
        plan.radio = Radio::new(&plan.settings.radio, network, library)?;
        plan.has_drift = plan.settings.drift.is_some();
        let mut files = Files::new(description, library, plan.settings.range);
        for (index, group) in network.iter().flat_map(|network| &network.groups).enumerate() {
            plan.add(written_group(group, index, library, &mut files)?, library)?;
        }
        for sensor in &description.sensors {
            plan.add(added_group(sensor, library), library)?;
        }
        if let Some(field) = &description.field {
            plan.field = Field::Host(field.clone());
        } else if let Some(measure) = &plan.settings.field {
            plan.field = Field::Constant(measure.clone());
        } else if let Some(source) = network.and_then(|network| network.field) {
            plan.field = plan.read_field(source, library, &mut files)?;
        }
        plan.loss = match (plan.settings.loss, network.and_then(|network| network.loss)) {
            (None, Some(function)) => Loss::written(function, library)?,
            (chance, _) => chance.map_or(Loss::NONE, Loss::Constant),
        };
        if let Some(network) = network {
            plan.read_surroundings(network, library, &mut files)?;
        }
        plan.paths_read = files.paths_read;
        plan.table_summaries = files.context.summaries;
        Ok(plan)
    }

    fn add(&mut self, mut group: Group, library: &Library) -> Outcome<()> {
        let first = self.sensor_count();
        let end = group.layout.count().saturating_add(first.into());
        if end > library.limits.of(Limit::Sensors) {
            return Err(library.limits.passed(Limit::Sensors, group.site));
        }
        group.ids = first..end as u32;
        self.has_drift |= group.drift.is_some();
        self.groups.push(group);
        Ok(())
    }

    fn read_field(
        &self,
        source: Source,
        library: &Library,
        files: &mut Files<'_>,
    ) -> Outcome<Field> {
        match source {
            Source::Function(function) => Field::written(function, library),
            Source::Csv(csv) => files
                .read(&csv, |input, context| table::read_field(input, context, self))
                .map(|table| Field::Table(Box::new(table))),
        }
    }

    fn read_surroundings(
        &mut self,
        network: &code::Network,
        library: &Library,
        files: &mut Files<'_>,
    ) -> Outcome<()> {
        let timebase = self.settings.timebase;
        self.walls =
            network.walls.iter().map(|ends| wall(*ends, library)).collect::<Outcome<_>>()?;
        self.events =
            network.events.iter().map(|it| event(it, timebase, library)).collect::<Outcome<_>>()?;
        if let Some(csv) = &network.links {
            let measure = match self.radio.phy {
                Some(_) => LinkMeasure::Gain,
                None if library.main().unit.code.reads(SensorName::Rssi) => {
                    LinkMeasure::ChanceAndAnyGain
                }
                None => LinkMeasure::Chance,
            };
            let links = files
                .read(csv, |input, context| table::read_links(input, context, self, measure))?;
            self.links = Some(links);
        }
        for (index, group) in network.groups.iter().enumerate() {
            let Some(movement) = group.movement else { continue };
            let ids = &self.groups[index].ids;
            let ids = ids.start as usize..ids.end as usize;
            let path = match movement.path {
                Source::Function(function) => Path::Function(function),
                Source::Csv(csv) => Path::Traces(files.read(&csv, |input, context| {
                    table::read_movement(input, context, self, ids)
                })?),
            };
            let every = period(movement.every, timebase, library)?;
            self.groups[index].movement = Some(Movement { path, every });
            self.has_movement = true;
        }
        Ok(())
    }
}

fn written_group(
    group: &code::Group,
    index: usize,
    library: &Library,
    files: &mut Files<'_>,
) -> Outcome<Group> {
    let unit = &library.main().unit;
    let site = unit.site(group.place);
    let is_idle = unit.code.takes_any_arguments(group.start);
    let is_same_for_all = !unit.code.varies(group.module);
    Ok(Group {
        name: group.name.clone(),
        ids: 0..0,
        layout: Layout::evaluate(&group.layout, library, site, |csv| {
            files.read(csv, table::read_layout)
        })?,
        start: if is_idle { Start::Idle } else { Start::Procedure(group.start, index) },
        module: FirstModule::Function { function: group.module, is_same_for_all },
        range: group.range.map(|id| range_option(id, library)).transpose()?,
        battery: group.battery.map(|id| battery_option(id, library)).transpose()?,
        drift: group.drift.map(|id| drift_option(id, library)).transpose()?,
        power: group.power.map(|id| power_option(id, library)).transpose()?,
        movement: None,
        site,
    })
}

fn added_group(sensor: &AddedSensor, library: &Library) -> Group {
    let AddedSensor { name, position, module, start, range, battery } = sensor.clone();
    let call = |(label, arguments)| Start::Call(library.main().unit.label(label), arguments);
    Group {
        name,
        ids: 0..0,
        layout: Layout::Point(position),
        start: start.map_or(Start::Idle, call),
        module: module
            .map_or(FirstModule::Empty, |(id, arguments)| FirstModule::Named(id, arguments)),
        range: range.map(PerSensor::Same),
        battery: battery.map(PerSensor::Same),
        drift: None,
        power: None,
        movement: None,
        site: Site::NOWHERE,
    }
}

pub(super) fn range_option(id: FunctionId, library: &Library) -> Outcome<PerSensor<f64>> {
    PerSensor::new(&RANGE, "a sensor's `range`", id, library)
}

pub(super) fn battery_option(
    id: FunctionId,
    library: &Library,
) -> Outcome<PerSensor<super::Charge>> {
    PerSensor::new(&CHARGE, "a sensor's `battery`", id, library)
}

pub(super) fn drift_option(id: FunctionId, library: &Library) -> Outcome<PerSensor<f64>> {
    PerSensor::new(&DRIFT, "a sensor's `drift`", id, library)
}

pub(super) fn power_option(id: FunctionId, library: &Library) -> Outcome<PerSensor<f64>> {
    PerSensor::new(&STATED_POWER, "a sensor's `power`", id, library)
}

pub(super) fn period(id: FunctionId, timebase: Timebase, library: &Library) -> Outcome<Span> {
    let unit = &library.main().unit;
    let site = unit.site(unit.code[unit.code[id].body].place);
    bounds::period("`every`", &bounds::ANY.constant("", id, library)?, timebase, site)
}

pub(super) fn wall([from, to]: [FunctionId; 2], library: &Library) -> Outcome<Wall> {
    let end = |id| {
        POSITION.constant("the end of a wall", id, library).map(|end| [end.point[0], end.point[1]])
    };
    Ok([end(from)?, end(to)?])
}

fn event(event: &code::Event, timebase: Timebase, library: &Library) -> Outcome<Event> {
    let unit = &library.main().unit;
    Ok(Event {
        label: unit.label(event.label),
        condition: event.condition,
        every: period(event.every, timebase, library)?,
        site: unit.site(event.place),
    })
}
