//! The runs of a sweep: every combination of its values, numbered with the last name fastest.

use super::{SweepOptions, values};
use crate::Network;
use crate::cli::failure::Failure;

pub struct Grid {
    axes: Vec<(String, Vec<String>)>,
    len: u64,
}

impl Grid {
    /// Each value is tried on the network now, so that a typo does not wait for its turn.
    pub fn new(options: &SweepOptions, network: &Network) -> Result<Self, Failure> {
        let seeds = options.seeds.map(|count| format!("0..{}", count.get() - 1));
        let seeds = options.seed.as_deref().or(seeds.as_deref()).map(|seeds| ("seed", seeds));
        let lists = options.set.iter().map(|set| (set.name.as_str(), set.value.as_str()));
        let mut grid = Self { axes: Vec::new(), len: 1 };
        for (name, list) in lists.chain(seeds) {
            let refuse = |why: &str| Failure::usage(format!("cannot sweep `{name}`: {why}"));
            let is_until = name == "until" && options.setup.until.is_some();
            if is_until || grid.names().any(|earlier| earlier == name) {
                return Err(refuse("it is given twice"));
            }
            let values = values::expand(list).map_err(|why| refuse(&why))?;
            for value in &values {
                network.clone().set_text(name, value)?;
            }
            let len = grid.len.checked_mul(values.len() as u64);
            grid.len = len.ok_or_else(|| refuse("that makes too many runs to count"))?;
            grid.axes.push((name.to_owned(), values));
        }
        Ok(grid)
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.axes.iter().map(|(name, _)| name.as_str())
    }

    /// Each name with its value in one run.
    pub fn point(&self, index: u64) -> impl Iterator<Item = (&str, &str)> {
        let mut stride = self.len;
        self.axes.iter().map(move |(name, values)| {
            stride /= values.len() as u64;
            (name.as_str(), values[(index / stride % values.len() as u64) as usize].as_str())
        })
    }
}
