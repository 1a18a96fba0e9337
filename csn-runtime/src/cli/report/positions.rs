//! Where the sensors on the map are over time, and which of them are linked.

use std::rc::Rc;

use serde::Serialize;

use super::bounds::{Bounds, bounds};
use super::field::Field;
use super::selection::Selection;
use super::text;
use crate::{Sensor, Simulation, Time};

const MOST_SNAPSHOTS: usize = 240;
/// In one scene, counting each direction.
const MOST_LINKS: usize = 60_000;
/// In all scenes together.
const MOST_NUMBERS: usize = 500_000;

/// Snapshots at even intervals, which double when there are too many.
pub struct Positions {
    interval: u64,
    /// One in which nothing has moved shares the scene of the one before.
    snapshots: Vec<(u64, Rc<Scene>)>,
    has_too_many_links: bool,
    first_charges: Vec<f64>,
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
    off_at: Option<f64>,
    duty_cycle: Option<f64>,
}

impl Positions {
    pub fn new(simulation: &Simulation, on_map: &Selection) -> Self {
        let first_charges = on_map.sensors(simulation).map(Sensor::battery).collect();
        let mut positions =
            Self { first_charges, interval: 1, snapshots: Vec::new(), has_too_many_links: false };
        positions.snap(simulation, on_map);
        positions
    }

    /// The time of the next snapshot.
    pub fn next_time(&self) -> u64 {
        let last = self.snapshots.last().map_or(0, |&(time, _)| time);
        (last - last % self.interval).saturating_add(self.interval)
    }

    pub fn snap(&mut self, simulation: &Simulation, on_map: &Selection) {
        while self.snapshots.len() >= MOST_SNAPSHOTS || self.numbers() > MOST_NUMBERS {
            self.interval = self.interval.saturating_mul(2);
            self.snapshots.retain(|(time, _)| time % self.interval == 0);
        }
        let exact = || on_map.sensors(simulation).map(Sensor::position).collect::<Vec<_>>();
        let scene = match self.snapshots.last() {
            Some((_, last)) if !simulation.has_movement() || last.exact == exact() => last.clone(),
            _ => Rc::new(self.scene(exact(), simulation, on_map)),
        };
        self.snapshots.push((simulation.now(), scene));
    }

    pub fn map<'a>(&'a self, simulation: &'a Simulation, on_map: &Selection) -> SensorMap<'a> {
        let describe = |(index, sensor): (usize, Sensor)| Description {
            id: sensor.id(),
            name: text::shorten(sensor.name()),
            range: sensor.range(),
            battery: self.first_charges[index],
            off_at: sensor.exact_off_at().map(Time::as_float),
            duty_cycle: duty_cycle(sensor),
        };
        let numbered = self.runs().enumerate();
        let snapshots =
            numbered.flat_map(|(scene, run)| run.iter().map(move |&(time, _)| (time, scene)));
        let bounds = bounds(self.scenes().flat_map(|scene| &scene.exact));
        SensorMap {
            sensors: on_map.sensors(simulation).enumerate().map(describe).collect(),
            bounds,
            walls: simulation.walls().iter().map(|wall| wall.as_flattened()).collect(),
            scenes: self.scenes().collect(),
            snapshots: snapshots.collect(),
            field: Field::survey(simulation, bounds),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let links = self.has_too_many_links.then(|| {
            format!("Links are not drawn while there are more than {}.", text::count(MOST_LINKS))
        });
        let movement = (self.scenes().count() > 1 && self.interval > 1).then(|| {
            let interval = text::duration(self.interval);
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

    fn scene(
        &mut self,
        exact: Vec<[f64; 3]>,
        simulation: &Simulation,
        on_map: &Selection,
    ) -> Scene {
        let mut scene = Scene { positions: rounded(&exact), exact, ..Scene::default() };
        if !on_map.is_whole() {
            return scene;
        }
        let links_of = |sensor: Sensor| {
            let from = sensor.id() as u32;
            sensor.neighbours().into_iter().map(move |to| [from, to as u32])
        };
        let links: Vec<_> =
            on_map.sensors(simulation).flat_map(links_of).take(MOST_LINKS + 1).collect();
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

/// Each x and y, to a millionth of the network's size or better.
fn rounded(points: &[[f64; 3]]) -> Vec<f64> {
    let [left, bottom, right, top] = bounds(points);
    let size = (right - left).max(top - bottom);
    let parts = libm::exp10(libm::ceil(6.0 - libm::log10(size)).clamp(0.0, 15.0));
    let round =
        |coordinate: f64| Some((coordinate * parts).round() / parts).filter(|it| it.is_finite());
    points.iter().flat_map(|&[x, y, _]| [x, y]).map(|it| round(it).unwrap_or(it)).collect()
}
