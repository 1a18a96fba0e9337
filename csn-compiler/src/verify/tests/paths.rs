//! The two reductions that section 2.4 of the paper works out, step by step on the rules alone.

use super::network;
use crate::verify::Options;
use crate::verify::calculus::{self, Call, Head, Sensor, World};
use csn_runtime::internal::description;

/// Two sensors in range of each other.
struct Pair {
    world: World,
    sensors: [Sensor; 2],
}

const BASE: usize = 0;
const MOTE: usize = 1;

#[test]
fn a_request_goes_out_and_a_measure_comes_back() {
    let mut pair = Pair::new(
        r#"network { range = 5; battery = 100; field = 10 + x;
             [net.ask[], { tell = (at, value) put[at, value] }] base at (0, 0)
           | [idle, { ask = () net.ask[]; sense value in net.tell[p, value]
                      tell = (at, value) net.tell[at, value] }] mote at (3, 0) }"#,
    );
    pair.broadcast(BASE, ["idle", "this.ask[]"]);
    pair.step(MOTE, ["idle", "net.ask[]"]);
    pair.step(MOTE, ["idle", "sense"]);
    pair.step(MOTE, ["idle", "net.tell[(3.0, 0.0), 13.0]"]);
    pair.broadcast(MOTE, ["this.tell[(3.0, 0.0), 13.0]", "idle"]);
    pair.step(BASE, ["put[(3.0, 0.0), 13.0]", "idle"]);
    assert_eq!(pair.sensors.map(|sensor| sensor.battery.to_float()), [89.0, 78.0]);
}

#[test]
fn code_is_deployed_and_then_closes_the_way_that_it_came() {
    let mut pair = Pair::new(
        "Lock = { lock = () net.lock[]; install { deploy = () idle } }
         network { range = 5;
             [net.deploy[Lock]; net.lock[], {}] base at (0, 0)
           | [idle, { deploy = (code) net.deploy[code]; install code }] mote at (3, 0) }",
    );
    let label = pair.world.library.label("deploy").unwrap();
    pair.broadcast(BASE, ["net.lock[]", "this.deploy[{lock}]"]);
    pair.step(MOTE, ["net.lock[]", "net.deploy[{lock}]"]);
    pair.step(MOTE, ["net.lock[]", "install {lock}"]);
    pair.step(MOTE, ["net.lock[]", "idle"]);
    pair.broadcast(BASE, ["idle", "this.lock[]"]);
    pair.step(MOTE, ["idle", "net.lock[]"]);
    pair.step(MOTE, ["idle", "install {deploy}"]);
    assert_eq!(pair.sensors[MOTE].member(label).unwrap().arity(), Some(1));
    pair.step(MOTE, ["idle", "idle"]);
    assert_eq!(pair.sensors[MOTE].member(label).unwrap().arity(), None, "it is `idle` now");
    assert_eq!(pair.sensors[MOTE].module.labels(), ["deploy", "handle", "lock"]);
}

impl Pair {
    fn new(source: &str) -> Self {
        let network = network(source);
        let description = description(&network);
        let world = World::new(description, &Options::default()).unwrap();
        assert_eq!((world.neighbours(0), world.neighbours(1)), (&[1][..], &[0][..]));
        Self { sensors: [0, 1].map(|id| calculus::start(&world, id).unwrap()), world }
    }

    /// R-broadcast to the other sensor, and R-release.
    #[track_caller]
    fn broadcast(&mut self, sender: usize, expected: [&str; 2]) {
        self.take(sender, true);
        assert_eq!(self.sensors.each_ref().map(|sensor| self.head(sensor)), expected);
    }

    /// With R-release alone, a broadcast reaches nobody.
    #[track_caller]
    fn step(&mut self, sensor: usize, expected: [&str; 2]) {
        self.take(sensor, false);
        assert_eq!(self.sensors.each_ref().map(|sensor| self.head(sensor)), expected);
    }

    #[track_caller]
    fn take(&mut self, index: usize, is_heard: bool) {
        let (world, sensor) = (&self.world, &self.sensors[index]);
        let [redex] = &calculus::redexes(world, sensor)[..] else { panic!("no one step") };
        let reduction = calculus::reductions(world, sensor, redex).next().unwrap();
        self.sensors[index] = reduction.sensor;
        if is_heard {
            let other = &mut self.sensors[1 - index];
            *other = calculus::deliver(world, other, &reduction.posts[0].effect);
        }
    }

    /// The step at which a sensor's one thread stands.
    fn head(&self, sensor: &Sensor) -> String {
        let call = |call: &Call| {
            format!("{}{:?}", self.world.library.label_name(call.label), &call.arguments[..])
        };
        assert!(sensor.threads().count() <= 1);
        match sensor.threads().next().map(|thread| &thread.head) {
            None => "idle".to_owned(),
            Some(Head::Message(it)) => format!("this.{}", call(&it.call)),
            Some(Head::Send(it)) => format!("net.{}", call(&it.call)),
            Some(Head::Install(module, _)) => format!("install {:?}", **module),
            Some(Head::Sense(_)) => "sense".to_owned(),
            Some(Head::Write(key, Some(value), _)) => format!("put[{}, {}]", **key, **value),
            Some(_) => "another step".to_owned(),
        }
    }
}
