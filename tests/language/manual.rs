//! The programs of the README and of `docs/`.
//!
//! A block marked `csn` must compile. If the next block is marked `records`, the program must draw
//! no warning and print just that. A block whose first line is `// examples/NAME` is that file, less
//! its opening comment.

use crate::run::interpreted;
use csn_compiler::internal::{Compilation, Loader, Options, compile};
use csn_runtime::Record;
use csn_runtime::internal::code::{LAYOUTS, Primitive, SettingInfo};
use csn_runtime::internal::description;
use std::path::{Path, PathBuf};
use std::{fs, io};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn every_program_compiles_and_prints_what_is_shown() {
    let mut printed = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let blocks: Vec<_> =
            text.split("```").skip(1).step_by(2).filter_map(|it| it.split_once('\n')).collect();
        for (index, (_, source)) in blocks.iter().enumerate().filter(|(_, it)| it.0 == "csn") {
            check_against_example(source);
            let compilation = compile(&page, source, &mut EmptyFiles, &Options::default());
            assert!(compilation.unit.is_some(), "{}", compilation.render(false));
            if let Some(("records", shown)) = blocks.get(index + 1) {
                assert_eq!(compilation.render(false), "");
                assert_eq!(records(compilation), *shown, "in {}:\n{source}", page.display());
                printed += 1;
            }
        }
    }
    assert!(printed > 0);
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for page in pages().skip(1) {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "the README lacks {link}");
    }
}

#[test]
fn the_manual_names_every_built_in_and_setting() {
    let manual: String = pages().map(|page| fs::read_to_string(page).unwrap()).collect();
    let code = manual.split('`').skip(1).step_by(2);
    let words =
        Vec::from_iter(code.flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && c != '_')));
    let primitives = Primitive::ALL.iter().map(|primitive| primitive.name());
    let names = primitives.chain(SettingInfo::all().map(|setting| setting.name));
    let missing =
        names.chain(LAYOUTS.map(|layout| layout.name)).filter(|name| !words.contains(name));
    assert_eq!(Vec::from_iter(missing), [""; 0]);
}

/// The README, and then the rest.
fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|it| it.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    [Path::new(ROOT).join("README.md")].into_iter().chain(docs)
}

fn check_against_example(source: &str) {
    if let Some((name, shown)) =
        source.strip_prefix("// examples/").and_then(|it| it.split_once('\n'))
    {
        let file = fs::read_to_string(Path::new(ROOT).join("examples").join(name)).unwrap();
        let code = file.split_inclusive('\n').skip_while(|line| line.starts_with("//"));
        assert_eq!(String::from_iter(code).trim(), shown.trim());
    }
}

/// As `csn run` prints them.
fn records(compilation: Compilation) -> String {
    let network = interpreted(compilation);
    let outputs = &description(&network).program.code.outputs;
    let mut simulation = network.start().unwrap();
    simulation.run().unwrap();
    let records = simulation.take_records();
    let line = |record: &Record| {
        let names = &outputs.iter().find(|it| *it.name == *record.output).unwrap().fields;
        let values = record.values.iter().enumerate().map(|(index, value)| match names {
            Some(names) => format!(" {}={value}", names[index]),
            None => format!(" {value}"),
        });
        let sensor = simulation.sensor(record.sensor).unwrap().name();
        format!(
            "{}ms {sensor} {}{}\n",
            record.exact_time(),
            record.output,
            String::from_iter(values)
        )
    };
    records.iter().map(line).collect()
}

/// Stands for the data files that a page only speaks of.
struct EmptyFiles;

impl Loader for EmptyFiles {
    fn read(&mut self, _: &Path, _: usize) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}
