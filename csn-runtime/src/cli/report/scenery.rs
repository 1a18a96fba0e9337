//! Where the sensors on the map are over time, and which of them are linked.

use std::rc::Rc;

use serde::Serialize;

use super::brief;
use super::field::Field;
use super::sample::Sample;
use crate::{Sensor, Simulation, Time};

const MOST_SNAPSHOTS: usize = 240;
/// In one scene, counting each direction.
const MOST_LINKS: usize = 60_000;
/// In all scenes together.
const MOST_NUMBERS: usize = 500_000;

/// Left, bottom, right and top.
pub type Bounds = [f64; 4];

/// Snapshots at even intervals, which double when there are too many.
pub struct Scenery {
    interval: u64,
    /// One in which nothing has moved shares the scene of the one before.
    snapshots: Vec<(u64, Rc<Scene>)>,
    has_too_many_links: bool,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Scene {
    positions: Vec<f64>,
    two_way: Vec<u32>,
    one_way: Vec<u32>,
    #[serde(skip)]
    exact: Vec<[f64; 3]>,
}

/// All that the map draws, but for the replay.
#[derive(Serialize)]
pub struct SensorMap<'a> {
    sensors: Vec<Description>,
    bounds: Bounds,
    walls: Vec<&'a [f64]>,
    scenes: Vec<&'a Scene>,
    snapshots: Vec<(u64, usize)>,
    pub field: Option<Field>,
}

/// An infinite range or battery is written as `null`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Description {
    id: usize,
    name: String,
    range: f64,
    battery: f64,
    off_at: Option<u64>,
    duty_cycle: Option<f64>,
}

impl Scenery {
    pub fn new(simulation: &Simulation, sample: &Sample) -> Self {
        let mut scenery = Self { interval: 1, snapshots: Vec::new(), has_too_many_links: false };
        scenery.snap(simulation, sample);
        scenery
    }

    /// The time of the next snapshot.
    pub fn next_time(&self) -> u64 {
        let last = self.snapshots.last().map_or(0, |&(time, _)| time);
        (last - last % self.interval).saturating_add(self.interval)
    }

    pub fn snap(&mut self, simulation: &Simulation, sample: &Sample) {
        while self.snapshots.len() >= MOST_SNAPSHOTS || self.numbers() > MOST_NUMBERS {
            self.interval = self.interval.saturating_mul(2);
            self.snapshots.retain(|(time, _)| time % self.interval == 0);
        }
        let exact: Vec<_> = sensors(simulation, sample).map(Sensor::position).collect();
        let scene = match self.snapshots.last() {
            Some((_, last)) if last.exact == exact => last.clone(),
            _ => Rc::new(self.scene(exact, simulation, sample)),
        };
        self.snapshots.push((simulation.now(), scene));
    }

    pub fn map<'a>(&'a self, simulation: &'a Simulation, sample: &Sample) -> SensorMap<'a> {
        let describe = |sensor: Sensor| Description {
            id: sensor.id(),
            name: brief::text(sensor.name()),
            range: sensor.range(),
            battery: sensor.battery() + sensor.energy(),
            off_at: sensor.off_at(),
            duty_cycle: duty_cycle(sensor),
        };
        let numbered = self.runs().enumerate();
        let snapshots =
            numbered.flat_map(|(scene, run)| run.iter().map(move |&(time, _)| (time, scene)));
        let bounds = bounds(self.scenes().flat_map(|scene| &scene.exact));
        SensorMap {
            sensors: sensors(simulation, sample).map(describe).collect(),
            bounds,
            walls: simulation.walls().iter().map(|wall| wall.as_flattened()).collect(),
            scenes: self.scenes().collect(),
            snapshots: snapshots.collect(),
            field: Field::survey(simulation, bounds),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let links = self.has_too_many_links.then(|| {
            format!("Links are not drawn while there are more than {}.", brief::count(MOST_LINKS))
        });
        let movement = (self.scenes().count() > 1 && self.interval > 1).then(|| {
            let interval = brief::duration(self.interval);
            format!(
                "Positions and links were taken {interval} apart. In between, sensors are drawn \
                 on straight lines."
            )
        });
        links.into_iter().chain(movement)
    }

    /// The snapshots of each scene.
    fn runs(&self) -> impl Iterator<Item = &[(u64, Rc<Scene>)]> {
        self.snapshots.chunk_by(|(_, a), (_, b)| Rc::ptr_eq(a, b))
    }

    fn scenes(&self) -> impl Iterator<Item = &Scene> {
        self.runs().map(|run| &*run[0].1)
    }

    fn numbers(&self) -> usize {
        // A coordinate takes about twice the room of a sensor's index.
        let of_scene =
            |scene: &Scene| 2 * scene.positions.len() + scene.two_way.len() + scene.one_way.len();
        self.scenes().map(of_scene).sum()
    }

    fn scene(&mut self, exact: Vec<[f64; 3]>, simulation: &Simulation, sample: &Sample) -> Scene {
        let mut scene = Scene { positions: rounded(&exact), exact, ..Scene::default() };
        if !sample.is_whole() {
            return scene;
        }
        let links_of = |sensor: Sensor| {
            let from = sensor.id() as u32;
            sensor.neighbours().into_iter().map(move |to| [from, to as u32])
        };
        let links: Vec<_> =
            sensors(simulation, sample).flat_map(links_of).take(MOST_LINKS + 1).collect();
        if links.len() > MOST_LINKS {
            self.has_too_many_links = true;
            return scene;
        }
        for &[from, to] in &links {
            match links.binary_search(&[to, from]) {
                Ok(_) if from < to => scene.two_way.extend([from, to]),
                Ok(_) => {}
                Err(_) => scene.one_way.extend([from, to]),
            }
        }
        scene
    }
}

/// The share of its time for which a sensor's radio has been on.
fn duty_cycle(sensor: Sensor) -> Option<f64> {
    let [sending, listening, asleep] = sensor.radio_times()?.map(Time::as_float);
    Some((sending + listening) / (sending + listening + asleep)).filter(|share| share.is_finite())
}

fn sensors<'a>(simulation: &'a Simulation, sample: &Sample) -> impl Iterator<Item = Sensor<'a>> {
    sample.ids.iter().filter_map(|&id| simulation.sensor(id))
}

fn bounds<'a>(points: impl IntoIterator<Item = &'a [f64; 3]>) -> Bounds {
    let boxes = points.into_iter().map(|&[x, y, _]| [x, y, x, y]);
    let union =
        |a: Bounds, b: Bounds| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    boxes.reduce(union).unwrap_or_default()
}

/// Each x and y, to a millionth of the network's size or better.
fn rounded(points: &[[f64; 3]]) -> Vec<f64> {
    let [left, bottom, right, top] = bounds(points);
    let size = (right - left).max(top - bottom);
    let parts = libm::exp10(libm::ceil(6.0 - libm::log10(size)).clamp(0.0, 15.0));
    let round =
        |coordinate: f64| Some((coordinate * parts).round() / parts).filter(|it| it.is_finite());
    points.iter().flat_map(|&[x, y, _]| [x, y]).map(|it| round(it).unwrap_or(it)).collect()
}
