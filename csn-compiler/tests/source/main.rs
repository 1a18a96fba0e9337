//! From source text to diagnostics and portable code.

mod diagnostics;
mod generated;
mod layers;
mod limits;
mod lowering;
mod mutation;

use csn_compiler::internal::{Compilation, MemoryLoader, Options};

/// Compiles `main.csn` beside a few other files.
fn compile(text: &str) -> Compilation {
    compile_with(text, &Options { checks_tables: true, ..Options::default() })
}

fn compile_with(text: &str, options: &Options) -> Compilation {
    let relay = "import \"../main.csn\"; import \"relay.csn\";
Relay = { pass = (n) log[n + 1]  spare = (unused) idle }
network { [idle, Nothing] a at (0, 0) }";
    let mut loader = MemoryLoader::default()
        .with("parts/relay.csn", relay)
        .with("parts/broken.csn", "// Another file.\nBroken = { f = () log[nowhere] }")
        .with("torn.csv", "x,y\n0,0\n1,oops\n")
        .with("links.csv", "from,to\n0,1\n1,2\n")
        .with("floor.csv", "x,y\n0,0\n1,0\n");
    csn_compiler::internal::compile("main.csn", text, &mut loader, options)
}

fn codes(compilation: &Compilation) -> Vec<&'static str> {
    compilation.diagnostics.iter().map(|diagnostic| diagnostic.problem.code()).collect()
}

/// One program of a file in `cases`, under a line `//// title => the codes that it draws`.
struct Case {
    title: &'static str,
    codes: Vec<&'static str>,
    text: &'static str,
}

const TOPICS: [(&str, &str); 8] = [
    ("syntax", include_str!("cases/syntax.txt")),
    ("names", include_str!("cases/names.txt")),
    ("kinds", include_str!("cases/kinds.txt")),
    ("network", include_str!("cases/network.txt")),
    ("protocols", include_str!("cases/protocols.txt")),
    ("questions", include_str!("cases/questions.txt")),
    ("warnings", include_str!("cases/warnings.txt")),
    ("accepted", include_str!("cases/accepted.txt")),
];

fn cases(file: &'static str) -> impl Iterator<Item = Case> {
    file.split("//// ").skip(1).map(|case| {
        let (head, text) = case.split_once('\n').unwrap();
        let (title, codes) = head.split_once(" => ").unwrap_or((head, ""));
        Case { title, codes: codes.split_whitespace().collect(), text }
    })
}

fn all_cases() -> impl Iterator<Item = Case> {
    TOPICS.into_iter().flat_map(|(_, file)| cases(file))
}
