//! Makes random networks that are small enough for the verifier, and full of races.
//!
//! A method calls only labels after its own, so the steps of a run are few. The exceptions are an
//! echo, which scoped flooding or a battery ends, a `restart`, and the loop that [`Forms`] may allow.

#![allow(dead_code, reason = "the build script takes only the networks")]

use fastrand::Rng;

pub const LABELS: [&str; 3] = ["m0", "m1", "m2"];
/// Every key that a network can write.
pub const KEYS: [&str; 5] = ["\"a\"", "\"c\"", "0", "1", "2"];

struct Writer<'a> {
    random: &'a mut Rng,
    may_echo: bool,
    forms: Forms,
}

/// What a network may have beside the plain calculus.
#[derive(Clone, Copy, Default)]
pub struct Forms {
    /// A method that starts itself again.
    pub loops: bool,
    /// Timers, addressed and acknowledged messages, `for`, chance, and a sensor's failure.
    pub protocols: bool,
}

/// Where a step stands.
#[derive(Clone, Copy)]
struct Place {
    /// The first label that it may call. In a method, the label before is its own.
    first: usize,
    depth: u32,
}

/// A network with no properties. It has the setting `loss` only if it loses messages.
pub fn network(random: &mut Rng, forms: Forms) -> String {
    let (is_scoped, is_finite) = (random.bool(), random.u8(..3) == 0);
    let mut writer = Writer { random, may_echo: is_scoped || is_finite, forms };
    let mut settings = vec![
        format!("range = {}", writer.pick(&["1.5", "1.5", "2.5"])),
        format!("flooding = {}", if is_scoped { "scoped" } else { "raw" }),
        format!("battery = {}", if is_finite { writer.pick(&["5", "8", "12"]) } else { "inf" }),
        format!("c_out = 3; c_rx = {}", writer.pick(&["0", "0", "1"])),
        format!("quantum = {}; latency = {}", writer.pick(&[1, 2, 6]), writer.pick(&[1, 2])),
        format!("field = x % 3; until = 149; seed = {}", writer.random.u8(..)),
    ];
    settings.extend(writer.one_in(3).then(|| "loss = 0.3".to_owned()));
    settings.extend(writer.one_in(10).then(|| "wall (1.5, -1) to (1.5, 1)".to_owned()));
    if writer.one_in(8) {
        let condition = writer.pick(&["v < 1", "v < 1 && !lookup[\"a\"]", "lookup[\"c\"]"]);
        settings.push(format!("event m2(v) when {condition} every 50"));
    }
    let sensors: Vec<_> = (0..writer.random.usize(2..4)).map(|id| writer.sensor(id)).collect();
    let (shared, late) = (writer.module(0), LABELS.map(|label| format!("late {label}(x);")));
    let (late, settings, sensors) =
        (late.join(" "), settings.join(";\n  "), sensors.join("\n  | "));
    let shared = if forms.protocols { shared + " + { ping = (_x) idle }" } else { shared };
    format!("{late}\nShared = {shared}\nnetwork {{\n  {settings};\n    {sensors}\n}}\n")
}

/// Claims of each kind, of which the first is an `eventually`.
pub fn properties(random: &mut Rng) -> String {
    let mut writer = Writer { random, may_echo: false, forms: Forms::default() };
    let mut claim = |modality: &str| {
        let (one, other) = (writer.observation(), writer.observation());
        let operator = writer.pick(&["&&", "||"]);
        match writer.pick(&["all", "any", "all s0", "all s1", "count", "both"]) {
            "count" => format!("{modality} (count: {one} {operator} {other}) != 1;\n"),
            "both" => format!("{modality} any: {one} {operator} (count: {other}) > 1;\n"),
            quantifier => format!("{modality} {quantifier}: {one} {operator} {other};\n"),
        }
    };
    let claims = ["eventually", "always", "finally", "possibly", "possibly"].map(&mut claim);
    // What a property reads is left out of reductions, so there are seldom many.
    let chosen = claims.into_iter().zip([1, 5, 4, 4, 6]).filter(|(_, odds)| writer.one_in(*odds));
    chosen.map(|(claim, _)| claim).collect::<String>() + "finally all: true;\n"
}

impl Writer<'_> {
    fn sensor(&mut self, id: usize) -> String {
        let start = Place { first: 0, depth: 1 };
        let program = match id {
            0 => format!("let x = 1 in (net.m0[x] | {})", self.step(start)),
            _ if self.one_in(2) => format!("let x = id in {}", self.step(start)),
            _ => "idle".to_owned(),
        };
        let own = if self.one_in(3) { self.module(1) } else { "{}".to_owned() };
        if self.forms.loops && self.one_in(2) {
            let beat = self.beat();
            return format!(
                "[this.beat[id] | {program}, Shared + {own} + {beat}] s{id} at ({id}, 0)"
            );
        }
        format!("[{program}, Shared + {own}] s{id} at ({id}, 0)")
    }

    /// A module whose method may start itself again for ever.
    fn beat(&mut self) -> String {
        let work = match self.random.u8(..4) {
            0 => "idle".to_owned(),
            1 => format!("put[{0}, 1]; sleep 1; remove[{0}]", self.key()),
            _ => format!("put[{}, {}]", self.key(), self.value()),
        };
        let again = match self.random.u8(..if self.forms.protocols { 4 } else { 1 }) {
            0 => "sleep 1; this.beat[x]".to_owned(),
            1 => "this.beat[x] after 1 as \"t\"".to_owned(),
            2 => "cancel[\"t\"]; sleep 1; this.beat[x]".to_owned(),
            _ => format!("if net.ping[x] to {} then idle else this.beat[x]", self.addressee()),
        };
        let condition = if self.one_in(3) { "true".to_owned() } else { self.condition() };
        format!("{{ beat = (x) {work}; if {condition} then {again} }}")
    }

    /// Most of the methods from `first` on.
    fn module(&mut self, first: usize) -> String {
        let mut members = Vec::new();
        for label in first..LABELS.len() {
            if !self.one_in(5) {
                members.push(self.method(label, 1));
            }
        }
        members.extend(self.one_in(8).then(|| self.membrane()));
        format!("{{\n    {}\n  }}", members.join(",\n    "))
    }

    fn method(&mut self, label: usize, depth: u32) -> String {
        let privacy = if self.one_in(12) { "private " } else { "" };
        let (name, mut body) = (LABELS[label], self.sequence(Place { first: label + 1, depth }));
        if self.may_echo && depth > 0 && self.one_in(2) {
            body += &format!("; net.{name}[{}]", self.pick(&["x", "x", "x", "x * 1.0"]));
        }
        format!("{privacy}{name} = (x) {body}")
    }

    fn membrane(&mut self) -> String {
        let test = self.pick(&["l != \"m1\"", "!lookup[\"a\"]", "lookup[\"c\"] || l == \"m0\""]);
        format!("membrane = (l, _a) {test}")
    }

    fn sequence(&mut self, place: Place) -> String {
        let steps: Vec<_> = (0..self.random.usize(1..3)).map(|_| self.step(place)).collect();
        steps.join("; ")
    }

    fn step(&mut self, place: Place) -> String {
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        let label =
            (place.first < LABELS.len()).then(|| self.random.usize(place.first..LABELS.len()));
        if self.forms.protocols && self.one_in(3) {
            return self.protocol_step(label.map(|label| LABELS[label]), place);
        }
        match (self.random.u8(..if place.depth > 0 { 22 } else { 13 }), label) {
            (0..2, Some(label)) => format!("this.{}[{}]", LABELS[label], self.value()),
            (2..5, Some(label)) => format!("net.{}[{}]", LABELS[label], self.value()),
            (5, _) => format!("remove[{}]", self.key()),
            (6, _) => format!("sleep {}", self.pick(&[1, 3])),
            (7, _) if self.one_in(6) => format!("assert {}", self.condition()),
            (13..16, _) => {
                let condition = self.condition();
                format!("(if {condition} then {} else {})", self.step(inner), self.step(inner))
            }
            (16..18, _) => format!("({} | {})", self.sequence(inner), self.step(inner)),
            (18, _) => format!("(sense x in {})", self.step(inner)),
            (19..21, Some(label)) => format!("install {{ {} }}", self.method(label, 0)),
            (21, _) => format!("install {{ {} }}", self.membrane()),
            _ => format!("put[{}, {}]", self.key(), self.value()),
        }
    }

    fn protocol_step(&mut self, label: Option<&str>, place: Place) -> String {
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        let call = format!("{}[{}]", label.unwrap_or("ping"), self.value());
        match self.random.u8(..if place.depth > 0 { 20 } else { 13 }) {
            0..2 => format!("this.{call} after 1 + random[3]"),
            2..4 => format!("this.{call} after 2 as \"t\""),
            4 => "cancel[\"t\"]".to_owned(),
            5..7 => format!("net.{call} to {}", self.addressee()),
            7 => format!("listen[{}]", self.condition()),
            8 => self.pick(&["off", "restart[20]", "spend[2]", "recharge[2]"]).to_owned(),
            9..13 => {
                let value = self.pick(&["sender", "sender", "random[2]", "min[len[keys[0]], 2]"]);
                format!("put[{}, {value}]", self.key())
            }
            13..15 => format!("(for x in upto[2] do {})", self.step(inner)),
            _ => {
                let (to, [then, otherwise]) =
                    (self.addressee(), [inner; 2].map(|it| self.step(it)));
                format!("(if net.{call} to {to} then {then} else {otherwise})")
            }
        }
    }

    fn addressee(&mut self) -> &'static str {
        self.pick(&["0", "1", "1 - id % 2", "1 - id % 2", "sender"])
    }

    fn key(&mut self) -> &'static str {
        self.pick(&["\"a\"", "\"a\"", "\"c\"", "x"])
    }

    /// 0, 1 or 2, as an int or a float.
    fn value(&mut self) -> &'static str {
        self.pick(&["x", "x", "x", "1", "1", "id", "get[\"a\", 0]", "(get[\"c\", 0] + 1) % 3"])
    }

    fn condition(&mut self) -> String {
        match self.random.u8(..if self.forms.protocols { 8 } else { 6 }) {
            6 => "random[] < 0.5".to_owned(),
            7 => "!pending[\"t\"]".to_owned(),
            0 => "x == 1".to_owned(),
            // True of 1.0, and not of 1.
            1 => "x + 9007199254740992 == 9007199254740992".to_owned(),
            _ => self.observation(),
        }
    }

    fn observation(&mut self) -> String {
        let tests = ["lookup[\"a\"]", "lookup[\"c\"]", "lookup[1]", "get[\"a\", 0] == 1"];
        let test =
            if self.one_in(5) { self.pick(&["has[\"m2\"]", "b > 4"]) } else { self.pick(&tests) };
        if self.one_in(2) { format!("!({test})") } else { test.to_owned() }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }
}
