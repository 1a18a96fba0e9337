//! Makes random networks that use the whole language and soon come to an end.
//!
//! A method's first argument is its fuel: it runs only if it has some, and passes on less. The one
//! exception is an echo, which scoped flooding or a battery must end.

mod exprs;
mod steps;

use exprs::Kind;
use fastrand::Rng;

const LABELS: usize = 4;
const PARTITION: &str = "if t % 8 < 4 && (from.0 < 1) != (to.0 < 1) then 1 else 0.1";

/// The state of one case while it is written.
struct Writer<'a> {
    random: &'a mut Rng,
    /// The kinds of each label's arguments after the fuel.
    labels: Vec<Vec<Kind>>,
    variables: Vec<(String, Kind)>,
    /// What the steps that are being written pass on as fuel.
    fuel: String,
    /// The broadcast that would echo the call of the method that is being written.
    echo: Option<String>,
    may_echo: bool,
    has_vector_field: bool,
    /// Whether costs may be computed, batteries drain, and sensors spend, restart or go off.
    has_energy_model: bool,
    /// Whether a key may be any value, which leaves the compiler no kinds in the heap to rely on.
    has_wild_keys: bool,
    is_patch: bool,
    /// The named expressions so far, each with its kind and those of its parameters.
    named: Vec<(Kind, Vec<Kind>)>,
}

/// The text of a case. Unless it has a model of energy, it sets all three costs.
pub fn case(random: &mut Rng) -> String {
    let mut writer = Writer {
        has_vector_field: random.bool(),
        has_energy_model: random.bool(),
        has_wild_keys: random.bool(),
        random,
        labels: Vec::new(),
        variables: Vec::new(),
        fuel: "2".to_owned(),
        echo: None,
        may_echo: false,
        is_patch: false,
        named: Vec::new(),
    };
    writer.labels = (0..LABELS).map(|_| writer.several(0..3, Writer::kind)).collect();
    let (is_scoped, is_finite) = (writer.one_in(2), writer.one_in(2));
    writer.may_echo = is_scoped || is_finite;
    let items = writer.items();
    let settings = writer.settings(is_scoped, is_finite);
    let groups: Vec<_> = (0..writer.random.usize(1..4)).map(|index| writer.group(index)).collect();
    let (groups, patch) = (groups.join("\n  | "), writer.patch());
    let costs = format!(
        "//-- set c_in={} c_out={} c_rx={}\n",
        writer.pick(&["1", "1", "0.25"]),
        writer.pick(&["1", "2.5", "10"]),
        writer.pick(&["0", "0", "0.5"])
    );
    let costs = if writer.has_energy_model { "" } else { &costs };
    format!(
        "{items}network {{\n{settings}    {groups}\n}}\n{patch}{costs}\
         //-- limit messages 3000\n//-- limit threads 3000\n//-- limit value-size 3000\n"
    )
}

/// A named expression, with its parameters or its arguments.
fn naming(number: usize, parts: Vec<String>) -> String {
    if parts.is_empty() { format!("N{number}") } else { format!("N{number}({})", parts.join(", ")) }
}

impl Writer<'_> {
    fn items(&mut self) -> String {
        let named = self.several(0..8, Self::named_expression).concat();
        let whole: Vec<_> = (0..LABELS).map(|label| self.method(label, 3)).collect();
        self.variables.push(("k".to_owned(), Kind::Int));
        let part = self.module(2);
        self.variables.clear();
        format!(
            "output note(a, c);\nparam level = 3;\nconst HALF = level / 2;\n\
             {named}Whole = {{\n  {}\n}}\nPart(k) = {part}\n",
            whole.join("\n  ")
        )
    }

    fn named_expression(&mut self) -> String {
        let (kind, params) = (self.kind(), self.several(0..3, Self::kind));
        let text = self.within(|writer| {
            let names = params.iter().map(|kind| writer.bind(*kind)).collect();
            format!("{} = {};\n", naming(writer.named.len(), names), writer.expr(kind, 2))
        });
        self.named.push((kind, params));
        text
    }

    fn settings(&mut self, is_scoped: bool, is_finite: bool) -> String {
        let field = if self.has_vector_field { "(x + t, y / 2)" } else { "x - y + t / 4" };
        let mut lines = vec![
            format!("range = {}", self.pick(&["1.2", "2", "3.5"])),
            format!("until = {}", self.random.u8(10..40)),
            format!("seed = {}", self.random.u8(..)),
            format!("field = {field}"),
            format!("flooding = {}", if is_scoped { "scoped" } else { "raw" }),
            format!(
                "battery = {}",
                if is_finite { self.pick(&["30", "90", "400"]) } else { "inf" }
            ),
            format!("quantum = {}", self.pick(&["1", "2", "3", "1000"])),
            format!("latency = {}", self.pick(&["1", "1", "2", "5"])),
            format!("loss = {}", self.pick(&["0", "0", "0.3", "d / 4", PARTITION])),
        ];
        lines.extend(self.one_in(4).then(|| format!("tick = {}", self.pick(&["250us", "1us"]))));
        if self.has_energy_model {
            lines.extend([
                format!("c_out = {}", self.pick(&["4", "1 + d * d", "bytes / 8 + d"])),
                format!("c_rx = {}", self.pick(&["0", "0.5", "bytes / 16"])),
                format!("c_listen = {}", self.pick(&["0", "300", "2500.5"])),
                format!("c_sleep = {}", self.pick(&["0", "70"])),
            ]);
        }
        if self.one_in(4) {
            lines.push("wall (1.5, -1) to (1.5, 1.2)".to_owned());
        }
        if self.one_in(3) {
            let condition = self.pick(&["true", "random[] < 0.5", "lookup[\"int\"]", "id < 2"]);
            let period = self.random.u8(3..9);
            lines.push(format!("event handle(m) when {condition} every {period}"));
        }
        lines.iter().map(|line| format!("  {line};\n")).collect()
    }

    fn group(&mut self, index: usize) -> String {
        let start = self.steps(2);
        let module = self.pick(&["Whole", "Whole", "Whole + Part(id)", "Part(id % 2)"]);
        let handler = match self.one_in(2) {
            true => self.within(|writer| {
                writer.fuel = "1".to_owned();
                format!(" + {{ handle = (_m) {} }}", writer.steps(1))
            }),
            false => String::new(),
        };
        let layout =
            self.pick(&["(1, 1)", "line[3, 1]", "grid[2, 2, 1]", "scatter[4, 3, 3]", "ring[3, 1]"]);
        let options = self.pick(&[
            "",
            "",
            "",
            " range 1 + id / 2",
            " drift 50000 * (id - 1)",
            " battery 20 + id * 15",
            " moving (x + t / 5, y) every 2",
            " moving (random[] * 4, random[] * 3, id % 2) every 3",
        ]);
        format!("[{start}, {module}{handler}] g{index} at {layout}{options}")
    }

    /// A patch pays no heed to the kinds that the compiled methods expect.
    fn patch(&mut self) -> String {
        if self.one_in(2) {
            return String::new();
        }
        self.is_patch = true;
        self.labels.iter_mut().for_each(|kinds| kinds.fill(Kind::Any));
        let (time, first, second) = (self.random.u8(..8), self.call("net"), self.steps(3));
        let (usual, other) = (self.kind(), self.kind());
        let stray = format!("put[{}, {}]", self.key(usual), self.expr(other, 1));
        format!(
            "//-- inject {time} 0\noutput note(a, c);\nconst level = 3;\nconst HALF = 1.5;\n\
             patch {{ {stray} | {first} | {second} }}\n"
        )
    }

    /// Forgets the variables and the fuel of what `write` writes.
    fn within<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (count, fuel, echo) = (self.variables.len(), self.fuel.clone(), self.echo.clone());
        let written = write(self);
        self.variables.truncate(count);
        (self.fuel, self.echo) = (fuel, echo);
        written
    }

    fn bind(&mut self, kind: Kind) -> String {
        let name = format!("v{}", self.variables.len());
        self.variables.push((name.clone(), kind));
        name
    }

    /// What `write` writes, one time in `count`, and otherwise nothing.
    fn maybe(&mut self, count: u32, write: impl FnOnce(&mut Self) -> String) -> String {
        if self.one_in(count) { write(self) } else { String::new() }
    }

    fn several<T>(
        &mut self,
        count: std::ops::Range<usize>,
        mut write: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.random.usize(count)).map(|_| write(self)).collect()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }
}
