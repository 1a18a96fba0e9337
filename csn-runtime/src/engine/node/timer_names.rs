//! The pending timer of each name, at each sensor.

use super::compiled::TimerName;
use super::map::Maps;
use super::wheel::EntryId;
use crate::language::code::Code;
use crate::language::value::Value;

/// A timer's name. Those that the network's source writes as strings have numbers.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    Numbered(TimerName),
    Other(&'a Value),
}

pub struct Pending {
    /// By sensor, and then by number.
    numbered: Vec<EntryId>,
    names: Vec<Value>,
    others: Maps<EntryId>,
}

impl Pending {
    pub fn new(sensors: usize, code: &Code) -> Self {
        let names: Vec<Value> = code.timer_names().into_iter().map(Value::from).collect();
        let numbered = vec![EntryId::default(); sensors * names.len()];
        Self { numbered, names, others: Maps::new(sensors) }
    }

    /// The name that a value is, however it was computed.
    #[inline]
    pub fn name<'a>(&self, name: &'a Value) -> Name<'a> {
        let number = self.names.iter().position(|known| known == name);
        number.map_or(Name::Other(name), |number| Name::Numbered(TimerName(number)))
    }

    #[inline]
    pub fn has(&self, sensor: usize, name: Name<'_>) -> bool {
        match name {
            Name::Numbered(name) => self.numbered[self.place(sensor, name)].if_any().is_some(),
            Name::Other(name) => self.others.get(sensor, name).is_some(),
        }
    }

    #[inline(always)]
    fn place(&self, sensor: usize, TimerName(number): TimerName) -> usize {
        sensor * self.names.len() + number
    }

    /// Gives a name to a timer or to none, and returns the timer that had it.
    #[inline(always)]
    pub fn replace(
        &mut self,
        sensor: usize,
        name: Name<'_>,
        timer: Option<EntryId>,
    ) -> Option<EntryId> {
        match name {
            Name::Numbered(name) => {
                let place = self.place(sensor, name);
                std::mem::replace(&mut self.numbered[place], timer.unwrap_or_default()).if_any()
            }
            Name::Other(name) => {
                let replaced = self.others.remove(sensor, name);
                timer.into_iter().for_each(|timer| self.others.of(sensor).add(name.clone(), timer));
                replaced
            }
        }
    }

    pub fn clear(&mut self, sensor: usize) {
        let count = self.names.len();
        self.numbered[sensor * count..][..count].fill(EntryId::default());
        self.others.take(sensor);
    }
}
