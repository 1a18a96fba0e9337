//! What the commands ask about a program's data files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use csn_runtime::internal::code::Program;
use csn_runtime::internal::interpreted;
use csn_runtime::internal::plan::{Description, Plan};
use csn_runtime::internal::table::needs_formats;

/// How each table is understood, in a line. Empty if a run would be refused.
pub fn summaries(program: Program) -> Vec<String> {
    let description = Description::new(program);
    let plan = Plan::new(&description, &description.library());
    plan.map(|plan| plan.table_summaries).unwrap_or_default()
}

/// Whether a param names a workbook or the like, so that a binary will be given others of its kind.
pub fn params_need_formats(program: &Program) -> bool {
    let mut heavy = program.data.iter().filter(|file| needs_formats(&file.bytes));
    heavy.any(|file| {
        let params = interpreted(program.clone()).params();
        params.iter().any(|(_, value)| value.as_str() == Some(&file.name))
    })
}

/// Whether a `NAME=VALUE` of `--set` names a workbook or the like, alone or in a sweep's list.
pub fn setting_needs_formats(program: &Program, assignment: &str) -> bool {
    let Some((_, values)) = assignment.split_once('=') else { return false };
    let source = Path::new(program.code.files.first().map_or("", |file| &file.name));
    let names = values.split(',').chain([values]).map(|name| name.trim_matches([' ', '"']));
    let paths = names.flat_map(|name| [name.into(), source.with_file_name(name)]);
    // A pipe could be read only once.
    paths.filter(|path| path.is_file()).any(|path| {
        let mut start = Vec::new();
        let read = File::open(path).and_then(|file| file.take(64 << 10).read_to_end(&mut start));
        read.is_ok() && needs_formats(&start)
    })
}
