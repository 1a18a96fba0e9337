//! A test of the language, as text. The build script reads it too.
//!
//! A file of cases has `//// a name` before each. A case is a program, and then any of:
//!
//! | Section | Holds |
//! | --- | --- |
//! | `//-- file PATH` | A file that the program names. |
//! | `//-- set NAME=VALUE ...` | Params and settings. |
//! | `//-- limit NAME N` | A limit. |
//! | `//-- inject TIME SENSOR` | The source of a patch. |
//! | `//-- records` | All records: `TIME SENSOR OUTPUT VALUES`. Without it there must be none. |
//! | `//-- faults` | All faults: `TIME SENSOR METHOD: some of its words`. Likewise. |
//! | `//-- summary KEY=VALUE ...` | Some figures. `stop` is `quiet` unless it is given. |
//! | `//-- cause METHOD: WORDS` | What stops the run. |
//! | `//-- trace` | All steps: `TIME SENSOR RULE LABEL[ARGUMENTS] BATTERY`. |
//! | `//-- refused WORDS` | Why the run cannot start. |

use csn_compiler::internal::{Compilation, MemoryLoader, Options, compile};

#[derive(Clone, Copy)]
pub struct Case<'a>(pub &'a str);

pub struct Section<'a> {
    /// The rest of its first line.
    pub head: &'a str,
    pub body: &'a str,
}

const SECTION: &str = "\n//-- ";

impl<'a> Case<'a> {
    pub fn source(self) -> &'a str {
        self.0.split_once(SECTION).map_or(self.0, |(source, _)| source)
    }

    pub fn sections(self, name: &'a str) -> impl Iterator<Item = Section<'a>> {
        self.0.split(SECTION).skip(1).filter_map(move |text| {
            let (line, body) = text.split_once('\n').unwrap_or((text, ""));
            let (found, head) = line.split_once(' ').unwrap_or((line, ""));
            (found == name).then_some(Section { head, body })
        })
    }

    /// Compiles its program or one of its patches.
    pub fn compile(self, source: &str) -> Compilation {
        let add = |loader: MemoryLoader, file: Section| loader.with(file.head, file.body);
        let mut loader = self.sections("file").fold(MemoryLoader::default(), add);
        compile("main.csn", source, &mut loader, &Options::default())
    }
}
