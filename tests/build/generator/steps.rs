//! Random modules and programs.

use super::{Kind, LABELS, Writer};

const TIMER_NAMES: [&str; 4] = ["0", "1.0", "id % 2", "(\"timer\", sender)"];

/// The steps that change a battery, or end a sensor, by other means than the three costs.
const ACTIONS: [&str; 6] = [
    "spend[0.75]",
    "spend[id * 20]",
    "recharge[5]",
    "(if id == 1 then off)",
    "(if now < 9 then restart[1 + id])",
    "(if random[3] == 0 then restart[2.5])",
];

impl Writer<'_> {
    pub fn module(&mut self, depth: u32) -> String {
        let first = self.random.usize(..LABELS);
        let labels = (first..first + self.random.usize(1..3)).map(|label| label % LABELS);
        let mut members: Vec<_> = labels.map(|label| self.method(label, depth)).collect();
        if self.one_in(4) {
            let (label, condition) = (self.random.usize(..LABELS), self.expr(Kind::Bool, 1));
            members.push(format!(
                "membrane = (label, args) (label != \"f{label}\" && len[args] < 3) || {condition}"
            ));
        }
        format!("{{ {} }}", members.join(", "))
    }

    pub fn method(&mut self, label: usize, depth: u32) -> String {
        self.within(|writer| {
            let kinds = [&[Kind::Int], &writer.labels[label][..]].concat();
            let names: Vec<_> = kinds.into_iter().map(|kind| writer.bind(kind)).collect();
            let (fuel, list) = (&names[0], names.join(", "));
            writer.fuel = format!("{fuel} - 1");
            writer.echo = writer.may_echo.then(|| format!("net.f{label}[{list}]"));
            let privacy = if writer.one_in(10) { "private " } else { "" };
            let (seen, body) = (writer.pick(&["log", "log", "note"]), writer.steps(depth));
            let values = if seen == "log" { list.clone() } else { format!("{fuel}, b") };
            format!("{privacy}f{label} = ({list}) {seen}[{values}]; if {fuel} > 0 then {body}")
        })
    }

    pub fn steps(&mut self, depth: u32) -> String {
        self.several(1..4, |writer| writer.step(depth)).join("; ")
    }

    fn step(&mut self, depth: u32) -> String {
        if depth == 0 || self.one_in(2) {
            return self.plain_step();
        }
        let inner = depth - 1;
        let text = self.within(|writer| match writer.random.u8(..11) {
            0 | 1 => writer.several(2..4, |writer| writer.steps(inner)).join(" | "),
            2 => format!("if {} then {}", writer.expr(Kind::Bool, 2), writer.steps(inner)),
            3 => {
                let condition = writer.expr(Kind::Bool, 2);
                format!("if {condition} then {} else {}", writer.steps(inner), writer.steps(inner))
            }
            4 | 5 => format!("{} in {}", writer.binding(), writer.steps(inner)),
            6 => format!("install {}", writer.module(inner.min(1))),
            7 | 8 => format!("{} do {}", writer.loop_head(1), writer.steps(inner)),
            9 => {
                let (message, then) = (writer.message(true), writer.steps(inner));
                let otherwise = writer.maybe(2, |writer| format!(" else {}", writer.steps(inner)));
                format!("if {message} then {then}{otherwise}")
            }
            _ => format!("{}; log[now]", writer.call("this")),
        });
        format!("({text})")
    }

    fn binding(&mut self) -> String {
        match self.one_in(4) {
            true if self.has_vector_field => {
                format!("sense ({}, {})", self.bind(Kind::Float), self.bind(Kind::Float))
            }
            true => format!("sense {}", self.bind(Kind::Float)),
            false => self.let_binding(2),
        }
    }

    pub fn let_binding(&mut self, depth: u32) -> String {
        if self.one_in(3) {
            let pair = self.expr(Kind::Pair, depth);
            return format!("let ({}, {}) = {pair}", self.bind(Kind::Int), self.bind(Kind::Any));
        }
        let kind = self.kind();
        let value = self.expr(kind, depth);
        format!("let {} = {value}", self.bind(kind))
    }

    /// `for binder in items`
    pub fn loop_head(&mut self, depth: u32) -> String {
        let (items, binder) = match self.random.u8(..4) {
            0 => (format!("upto[{} % 4]", self.expr(Kind::Int, depth)), self.bind(Kind::Int)),
            1 => (
                format!("({}, {})", self.expr(Kind::Pair, depth), self.expr(Kind::Pair, 0)),
                format!("({}, {})", self.bind(Kind::Int), self.bind(Kind::Any)),
            ),
            _ => (self.expr(Kind::List, depth), self.bind(Kind::Number)),
        };
        format!("for {binder} in {items}")
    }

    fn plain_step(&mut self) -> String {
        let kind = self.kind();
        match self.random.u8(..28) {
            0..3 => self.call("this"),
            3..6 => self.call("net"),
            6 | 7 => self.echo.clone().unwrap_or_else(|| "idle".to_owned()),
            8..11 => format!("sleep {}", self.pick(&["0", "1", "2", "id % 3", "random[] * 4"])),
            11 | 12 => format!("put[{}, {}]", self.key(kind), self.expr(kind, 2)),
            13 => format!("remove[{}]", self.key(kind)),
            14 => format!("install {}", self.expr(Kind::Module, 1)),
            15 => format!("assert id != 1 || {}", self.expr(Kind::Bool, 1)),
            16 | 17 => self.message(false),
            18..21 => self.timer(),
            21 => format!("cancel[{}]", self.pick(&TIMER_NAMES)),
            22 => format!("listen[{}]", self.pick(&["true", "true", "false", "now % 2 == 0"])),
            23 if self.has_energy_model => self.pick(&ACTIONS).to_owned(),
            _ => format!("log[{}, {}]", self.expr(kind, 3), self.expr(Kind::Any, 2)),
        }
    }

    fn message(&mut self, is_addressed: bool) -> String {
        let mut options = vec![
            self.maybe(3, |writer| {
                format!(" bytes {}", writer.pick(&["0", "20", "id * 3", "8 / 2"]))
            }),
            self.maybe(4, |writer| format!(" range {}", writer.pick(&["1.1", "r / 2", "100"]))),
            self.maybe(6, |_| " power -id".to_owned()),
            self.maybe(if is_addressed { 1 } else { 2 }, |writer| {
                format!(" to {}", writer.pick(&["sender", "id + 1", "id - 1", "0", "random[4]"]))
            }),
        ];
        self.random.shuffle(&mut options);
        self.call("net") + &options.concat()
    }

    fn timer(&mut self) -> String {
        let (call, delay) =
            (self.call("this"), self.pick(&["0", "2", "1.5", "random[] * 6", "id"]));
        let name = self.maybe(2, |writer| format!(" as {}", writer.pick(&TIMER_NAMES)));
        format!("{call} after {delay}{name}")
    }

    pub fn call(&mut self, target: &str) -> String {
        let label = self.random.usize(..LABELS);
        let mut arguments = vec![self.fuel.clone()];
        arguments.extend(self.labels[label].clone().into_iter().map(|kind| self.expr(kind, 1)));
        format!("{target}.f{label}[{}]", arguments.join(", "))
    }
}
