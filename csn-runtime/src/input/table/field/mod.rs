//! `field = csv[...]`: measurements at points or at sensors, maybe over time.

mod nearest;
mod read;
mod sites;

pub use read::read_field;

use foldhash::HashMap;
use smallvec::SmallVec;

use nearest::Nearest;

/// A measured field. A site is a point or a sensor that the file has rows for.
#[derive(Debug)]
pub struct FieldTable {
    measures: Vec<Measure>,
    /// Empty for a file of positions.
    site_of_sensor: HashMap<usize, u32>,
}

/// One column of measurements, without its empty cells.
#[derive(Debug)]
struct Measure {
    /// By site, then by time.
    samples: Vec<Sample>,
    /// The sites that have any, in order, and where the samples of each begin.
    sites: Vec<(u32, usize)>,
    nearest: Nearest,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    site: u32,
    line: u32,
    time: f64,
    value: f64,
}

impl FieldTable {
    /// Whether any site has different values at different times.
    pub fn changes(&self) -> bool {
        let mut pairs = self.measures.iter().flat_map(|measure| measure.samples.windows(2));
        pairs.any(|pair| pair[0].site == pair[1].site && pair[0].value != pair[1].value)
    }

    /// For each measure, the latest value of the sensor's own rows, or else of the nearest site
    /// (of several, the first in the file). A site's first value also holds before its time.
    pub fn measure(
        &self,
        sensor: Option<usize>,
        position: [f64; 3],
        time_ms: u64,
    ) -> SmallVec<[f64; 4]> {
        let site = sensor.and_then(|id| self.site_of_sensor.get(&id).copied());
        self.measures.iter().map(|measure| measure.at(site, position, time_ms as f64)).collect()
    }
}

impl Measure {
    /// The samples are sorted by site and then by time, and there is at least one.
    fn new(samples: Vec<Sample>, positions: &[[f64; 3]]) -> Self {
        let mut sites: Vec<_> = samples.iter().map(|sample| sample.site).zip(0..).collect();
        sites.dedup_by_key(|(site, _)| *site);
        sites.shrink_to_fit();
        let nearest = Nearest::new(sites.iter().map(|&(site, _)| positions[site as usize]));
        Self { samples, sites, nearest }
    }

    fn at(&self, own_site: Option<u32>, position: [f64; 3], time: f64) -> f64 {
        let own =
            own_site.and_then(|own| self.sites.binary_search_by_key(&own, |site| site.0).ok());
        let index = own.unwrap_or_else(|| self.nearest.find(position));
        let end = self.sites.get(index + 1).map_or(self.samples.len(), |&(_, start)| start);
        let series = &self.samples[self.sites[index].1..end];
        series[series.partition_point(|sample| sample.time <= time).saturating_sub(1)].value
    }
}
