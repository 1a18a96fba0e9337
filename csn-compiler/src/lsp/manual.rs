//! A line of manual for each word of the language. Built-ins and settings have theirs in the
//! runtime's tables, and the words of the grammar here.

use csn_runtime::internal::code::{
    Form, LAYOUTS, Modality, Primitive, SendOption, SettingInfo, Statistic, SummaryKey,
};
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Where a word has its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topic {
    Function,
    Step,
    /// A name that has a value in all code.
    Value,
    Method,
    Setting,
    /// A word that a setting may be set to.
    Choice,
    /// A name that has a value in the formula of a setting.
    FormulaWord,
    Layout,
    Statistic,
    /// A key of the summary, in a metric.
    Figure,
    /// In steps and expressions.
    Keyword,
    ItemKeyword,
    /// The first word of an entry of the network.
    EntryKeyword,
    /// A later word of an entry.
    ClauseKeyword,
}

pub struct Entry {
    pub topic: Topic,
    pub name: &'static str,
    pub usage: String,
    pub line: String,
}

static ENTRIES: LazyLock<BTreeMap<&str, Vec<Entry>>> = LazyLock::new(|| {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for entry in from_tables().into_iter().chain(of_grammar()) {
        by_name.entry(entry.name).or_default().push(entry);
    }
    by_name
});

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    ENTRIES.values().flatten()
}

/// A function has an entry for each number of arguments.
pub fn look_up(topic: Topic, name: &str) -> impl Iterator<Item = &'static Entry> + use<> {
    ENTRIES.get(name).into_iter().flatten().filter(move |entry| entry.topic == topic)
}

pub fn keyword(word: &str) -> impl Iterator<Item = &'static Entry> {
    let topics = [Topic::Keyword, Topic::ItemKeyword, Topic::EntryKeyword, Topic::ClauseKeyword];
    topics.into_iter().flat_map(move |topic| look_up(topic, word))
}

fn from_tables() -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut add = |topic, name, usage, line: &str| {
        entries.push(Entry { topic, name, usage, line: line.to_owned() });
    };
    for primitive in Primitive::ALL {
        let topic = match primitive.info().form {
            Form::Function => Topic::Function,
            Form::Step | Form::Word => Topic::Step,
            Form::Name => Topic::Value,
        };
        add(topic, primitive.name(), primitive.usage(), primitive.info().manual);
    }
    for SettingInfo { name, words, default, manual, .. } in SettingInfo::all() {
        add(
            Topic::Setting,
            name,
            format!("{name} = ...;"),
            &format!("{manual} Default: `{default}`."),
        );
        words.iter().for_each(|word| add(Topic::Choice, word, format!("{name} = {word};"), manual));
    }
    for layout in &LAYOUTS {
        let usage = format!("{}[{}]", layout.name, layout.arguments.join(", "));
        add(Topic::Layout, layout.name, usage, layout.manual);
    }
    for it in Statistic::ALL {
        add(Topic::Statistic, it.name(), format!("({} group: value)", it.name()), it.manual());
    }
    for it in SummaryKey::ALL {
        add(Topic::Figure, it.name(), it.name().to_owned(), it.manual());
    }
    for it in Modality::ALL {
        add(
            Topic::EntryKeyword,
            it.name(),
            format!("{} all group: condition;", it.name()),
            it.manual(),
        );
    }
    for it in SendOption::ALL {
        add(
            Topic::Keyword,
            it.name(),
            format!("net.label[v, ...] {} value", it.name()),
            it.manual(),
        );
    }
    entries
}

/// Rows of the words, their usage and their line.
type Rows = &'static [(&'static str, &'static str, &'static str)];

fn of_grammar() -> impl Iterator<Item = Entry> {
    let tables = [
        (Topic::Keyword, CODE),
        (Topic::ItemKeyword, ITEMS),
        (Topic::EntryKeyword, NETWORK),
        (Topic::ClauseKeyword, CLAUSES),
        (Topic::FormulaWord, FORMULAS),
        (Topic::Method, METHODS),
    ];
    let rows =
        tables.into_iter().flat_map(|(topic, rows)| rows.iter().map(move |row| (topic, row)));
    rows.flat_map(|(topic, &(words, usage, line))| {
        let entry =
            move |name| Entry { topic, name, usage: usage.to_owned(), line: line.to_owned() };
        words.split(' ').map(entry)
    })
}

#[rustfmt::skip]
const CODE: Rows = &[
    ("this", "this.label[v, ...]", "Calls a method of this sensor, and goes on when it ends."),
    ("net", "net.label[v, ...]", "Sends the call to the sensors in range, and goes on at once."),
    ("after as", "this.label[v, ...] after delay as name",
        "Goes on at once, and makes the call later. It replaces a pending timer of that name."),
    ("install", "install module", "Adds the module's methods, in place of those with their labels."),
    ("sense", "sense x in P", "Binds the field's measure. `P` reaches over `;` and stops at `|`."),
    ("let", "let x = value in P", "Binds a value. `P` reaches over `;` and stops at `|`."),
    ("in", "let x = value in P", "Starts the body of a `let` or a `sense`, or the items of a `for`."),
    ("if then else", "if condition then P else Q", "Chooses. Both reach over `;` and stop at `|`."),
    ("for do", "for x in items do P", "Runs `P` for each item. It reaches over `;` and stops at `|`."),
    ("sleep", "sleep delay", "Waits that many milliseconds."),
    ("assert", "assert condition", "Faults unless the condition holds."),
    ("idle", "idle", "Does nothing."),
    ("private", "private label = (x, ...) P", "A method that no message can call."),
    ("membrane", "membrane = (label, arguments) condition", "Refuses each message for which it is false."),
    ("true false", "true, false", "The two bools."),
    ("inf", "inf", "The infinite float."),
];

#[rustfmt::skip]
const ITEMS: Rows = &[
    ("const", "const NAME = value;", "A constant."),
    ("param", "param name = default;", "A constant that `--set` replaces at the start."),
    ("output", "output name(field, ...);", "A record that the network can emit."),
    ("extern", "extern name(x: kind, ...) -> kind;", "A function of the Rust host."),
    ("late", "late label(x, ...);", "A method that arrives at run time."),
    ("import", "import \"file.csn\";", "Takes in a file's items, less its network."),
    ("network", "network { ... }", "The settings and the sensors."),
    ("patch", "patch { P }", "Code to start in a network that is already built."),
];

#[rustfmt::skip]
const NETWORK: Rows = &[
    ("wall", "wall (x, y) to (x, y);", "Blocks the messages whose line touches it."),
    ("event", "event label(x, ...) when condition every period;",
        "Each period, calls the method at the sensors whose measure meets the condition."),
    ("metric", "metric name = value;", "A number about the whole run, for the summary and for sweeps."),
    ("stop", "stop when condition;", "Ends the run at the first `sample` at which the condition holds."),
    ("off", "off", "The empty network."),
];

#[rustfmt::skip]
const CLAUSES: Rows = &[
    ("at", "[start, module] name at place", "One sensor at a position, or a group in a layout."),
    ("range battery drift power", "[start, module] name at place option value",
        "After a sensor: its own value, in place of the setting of that name."),
    ("moving", "moving position every period", "Sets the position from `x`, `y`, `z`, `t` and `id`."),
    ("every", "every period", "How often a sensor moves, or an event is tested."),
    ("when", "when condition", "The condition of an event, or of the end of the run."),
    ("all any", "always all group: condition;", "At which of the sensors the condition must hold."),
];

#[rustfmt::skip]
const FORMULAS: Rows = &[
    ("x y z", "x, y, z", "In a field, the sensor's position; in a movement, where it started."),
    ("t", "t", "The time, in milliseconds."),
    ("d", "d", "The distance that the message goes."),
    ("from to", "from, to", "The positions of the sender and the receiver."),
    ("bytes", "bytes", "The size of the message."),
];

#[rustfmt::skip]
const METHODS: Rows = &[
    ("deploy", "deploy = (x) install x; net.deploy[x]", "Built in: installs a module and passes it on."),
    ("handle", "handle = (x) idle", "Built in: does nothing."),
];
