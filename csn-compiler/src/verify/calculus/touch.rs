//! What a step reads and writes of its sensor.

use super::{Sensor, World};
use csn_runtime::Value;
use csn_runtime::internal::code::SensorName;
use csn_runtime::internal::evaluate::Surroundings;
use csn_runtime::internal::link::{Label, Library};
use csn_runtime::internal::plan::Charge;
use std::cell::RefCell;

pub enum Touch {
    /// With whether the part was there.
    Read(Part, bool),
    Write(Part, Change),
    /// Reads `b`, of a battery that is not unlimited.
    ReadBattery,
    GoOff,
    /// Hears a message of a flood.
    Hear,
    /// Echoes arguments that are equal to its flood's, but not the same: 1.0 for 1.
    Reword,
}

pub enum Part {
    Key(Value),
    /// A method, or the membrane.
    Member(Label),
}

#[derive(Clone, Copy)]
pub enum Change {
    Add,
    /// Or removes.
    Replace,
    /// Writes what is there already, or removes what is not. With whether the part is there.
    Nothing(bool),
}

impl Change {
    pub fn between<T>(old: Option<&T>, new: Option<&T>, is_same: impl Fn(&T, &T) -> bool) -> Self {
        match (old, new) {
            (None, None) => Self::Nothing(false),
            (None, Some(_)) => Self::Add,
            (Some(old), Some(new)) if is_same(old, new) => Self::Nothing(true),
            (Some(_), _) => Self::Replace,
        }
    }
}

/// A sensor as expressions see it. It notes what they read, but for `p`, `r` and `id`, which never
/// change.
pub struct Reader<'a> {
    world: &'a World,
    sensor: &'a Sensor,
    touches: RefCell<Vec<Touch>>,
}

impl<'a> Reader<'a> {
    pub fn new(world: &'a World, sensor: &'a Sensor) -> Self {
        Self { world, sensor, touches: RefCell::default() }
    }

    pub fn touches(self) -> Vec<Touch> {
        self.touches.into_inner()
    }

    fn note(&self, touch: Touch) {
        self.touches.borrow_mut().push(touch);
    }
}

impl Surroundings for Reader<'_> {
    fn library(&self) -> &Library {
        &self.world.library
    }

    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        let Sensor { id, battery, .. } = *self.sensor;
        match name {
            SensorName::Id => Some(id.into()),
            SensorName::Position => Some(self.world.position(id).to_value()),
            SensorName::Range => Some(self.world.range(id).into()),
            SensorName::Battery => {
                if battery != Charge::Unlimited {
                    self.note(Touch::ReadBattery);
                }
                Some(battery.to_float().into())
            }
            _ => None,
        }
    }

    fn get(&self, key: &Value) -> Option<Value> {
        let found = self.sensor.get(key);
        self.note(Touch::Read(Part::Key(key.clone()), found.is_some()));
        found.cloned()
    }

    fn has(&self, label: &str) -> bool {
        let Some(label) = self.world.library.label(label) else { return false };
        let is_there = self.sensor.member(label).is_some();
        self.note(Touch::Read(Part::Member(label), is_there));
        is_there
    }
}
