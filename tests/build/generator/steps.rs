//! Random modules and programs.

use super::{Kind, LABELS, Writer};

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
        let text = self.within(|writer| match writer.random.u8(..8) {
            0 | 1 => writer.several(2..4, |writer| writer.steps(inner)).join(" | "),
            2 => format!("if {} then {}", writer.expr(Kind::Bool, 2), writer.steps(inner)),
            3 => {
                let condition = writer.expr(Kind::Bool, 2);
                format!("if {condition} then {} else {}", writer.steps(inner), writer.steps(inner))
            }
            4 | 5 => format!("{} in {}", writer.binding(), writer.steps(inner)),
            6 => format!("install {}", writer.module(inner.min(1))),
            _ => format!("{}; log[now]", writer.call("this")),
        });
        format!("({text})")
    }

    fn binding(&mut self) -> String {
        let kind = self.kind();
        match self.random.u8(..4) {
            0 if self.has_vector_field => {
                format!("sense ({}, {})", self.bind(Kind::Float), self.bind(Kind::Float))
            }
            0 => format!("sense {}", self.bind(Kind::Float)),
            1 => {
                let (pair, first, second) =
                    (self.expr(Kind::Pair, 2), self.bind(Kind::Int), self.bind(Kind::Any));
                format!("let ({first}, {second}) = {pair}")
            }
            _ => {
                let value = self.expr(kind, 2);
                format!("let {} = {value}", self.bind(kind))
            }
        }
    }

    fn plain_step(&mut self) -> String {
        let kind = self.kind();
        match self.random.u8(..20) {
            0..3 => self.call("this"),
            3..6 => self.call("net"),
            6 | 7 => self.echo.clone().unwrap_or_else(|| "idle".to_owned()),
            8..11 => format!("sleep {}", self.pick(&["0", "1", "2", "id % 3", "random[] * 4"])),
            11 | 12 => format!("put[{}, {}]", self.key(kind), self.expr(kind, 2)),
            13 => format!("remove[{}]", self.key(kind)),
            14 => format!("install {}", self.expr(Kind::Module, 1)),
            15 => format!("assert id != 1 || {}", self.expr(Kind::Bool, 1)),
            _ => format!("log[{}, {}]", self.expr(kind, 3), self.expr(Kind::Any, 2)),
        }
    }

    pub fn call(&mut self, target: &str) -> String {
        let label = self.random.usize(..LABELS);
        let mut arguments = vec![self.fuel.clone()];
        arguments.extend(self.labels[label].clone().into_iter().map(|kind| self.expr(kind, 1)));
        format!("{target}.f{label}[{}]", arguments.join(", "))
    }
}
