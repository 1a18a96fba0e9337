//! The runs of a sweep: every combination of its values, numbered with the last name fastest.

use super::options::SweepOptions;
use super::values;
use crate::cli::failure::Failure;
use crate::{Network, Value};

pub struct Grid {
    network: Network,
    axes: Vec<Axis>,
    len: u64,
}

pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
    /// Whether any value, or any part of a range, was written with letters at its end, as `5s` is.
    pub has_unit: bool,
    /// It is the setting, even where a param has that name.
    is_seed: bool,
}

impl Grid {
    /// Each value is tried on the network now, so that a typo does not wait for its turn.
    pub fn new(options: &SweepOptions, network: &Network) -> Result<Self, Failure> {
        let seeds = options.seed_list();
        let seeds = seeds.as_ref().map(|seeds| ("seed", seeds, true));
        let lists = options.set.iter().map(|set| (set.name.as_str(), &set.value, false));
        let mut grid = Self { network: network.clone(), axes: Vec::new(), len: 1 };
        for (name, list, is_seed) in lists.chain(seeds) {
            let refuse = |why: &str| Failure::usage(format!("cannot sweep `{name}`: {why}"));
            let is_until = name == "until" && options.setup.until.is_some();
            if is_until || grid.names().any(|earlier| earlier == name) {
                return Err(refuse("it is given twice"));
            }
            let values = values::expand(list).map_err(|why| refuse(&why))?;
            let len = grid.len.checked_mul(values.len() as u64);
            grid.len = len.ok_or_else(|| refuse("that makes too many runs to count"))?;
            let has_unit =
                list.split([',', '.', ':']).any(|it| it.trim().ends_with(char::is_alphabetic));
            let axis = Axis { name: name.to_owned(), values, has_unit, is_seed };
            for text in &axis.values {
                let _ = axis.set(network.clone(), axis.read(network, text))?;
            }
            grid.axes.push(axis);
        }
        Ok(grid)
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().map(|axis| axis.name.as_str())
    }

    /// Every value of every name, as it was written.
    pub fn texts(&self) -> impl Iterator<Item = &String> {
        self.axes.iter().flat_map(|axis| &axis.values)
    }

    pub fn axes(&self) -> impl Iterator<Item = &Axis> {
        self.axes.iter()
    }

    /// Of one item for each name, all but the seed's.
    pub fn params<T>(&self, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        self.axes.iter().zip(items).filter(|(axis, _)| !axis.holds_seeds()).map(|(_, item)| item)
    }

    /// How many runs each combination of params has.
    pub fn seed_count(&self) -> u64 {
        self.axes.iter().find(|axis| axis.holds_seeds()).map_or(1, |axis| axis.values.len() as u64)
    }

    /// The run that has the params of this one, and the first seed.
    pub fn with_first_seed(&self, index: u64) -> u64 {
        self.axes.iter().zip(self.places(index)).fold(0, |first, (axis, place)| {
            first * axis.values.len() as u64 + if axis.holds_seeds() { 0 } else { place as u64 }
        })
    }

    /// The same for two grids just if they make the same runs in the same order.
    pub fn digest(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        for axis in &self.axes {
            hasher.update(format!("{} {}", axis.name, axis.is_seed).as_bytes());
            for text in &axis.values {
                hasher.update(format!(" {}\n", axis.read(&self.network, text)).as_bytes());
            }
        }
        hasher.finalize().to_hex().to_string()
    }

    /// Which of its values each name has in one run.
    pub fn places(&self, index: u64) -> impl Iterator<Item = usize> {
        let mut stride = self.len;
        self.axes.iter().map(move |Axis { values, .. }| {
            stride /= values.len() as u64;
            (index / stride % values.len() as u64) as usize
        })
    }

    /// The value of each name in one run, as it was written.
    pub fn point(&self, index: u64) -> impl Iterator<Item = &str> {
        self.axes.iter().zip(self.places(index)).map(|(axis, place)| axis.values[place].as_str())
    }

    /// The same, as the network takes them.
    pub fn values_at(&self, index: u64) -> impl Iterator<Item = Value> {
        self.axes.iter().zip(self.point(index)).map(|(axis, text)| axis.read(&self.network, text))
    }

    /// The network of one run.
    pub fn choose(&self, network: Network, index: u64) -> Result<Network, Failure> {
        let mut choices = self.axes.iter().zip(self.values_at(index));
        choices.try_fold(network, |network, (axis, value)| axis.set(network, value))
    }
}

impl Axis {
    /// `--set seed=1..9` repeats a combination just as `--seed` does.
    fn holds_seeds(&self) -> bool {
        self.name == "seed"
    }

    pub fn read(&self, network: &Network, text: &str) -> Value {
        match text.parse::<i64>() {
            Ok(seed) if self.is_seed => seed.into(),
            _ => network.read_value(&self.name, text),
        }
    }

    fn set(&self, network: Network, value: Value) -> Result<Network, Failure> {
        match (self.is_seed, value.as_int()) {
            (false, _) => Ok(network.set(&self.name, value)?),
            (true, Some(seed)) => Ok(network.seed(seed.cast_unsigned())),
            (true, None) => Err(Failure::usage(format!("a seed is an int, and {value} is not"))),
        }
    }
}
