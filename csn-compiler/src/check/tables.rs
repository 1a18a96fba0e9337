//! Whether a run would take the tables that are built in. The runtime reads them, as it does then.

use super::Subject;
use super::network::{csv_arguments, layout_arguments};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::Severity;
use csn_runtime::internal::code::{ExprKind, FunctionId, Layout, Network, PlaceId, Program};
use csn_runtime::internal::ops::Outcome;
use csn_runtime::internal::plan::{Description, Plan};

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let (Some(program), Some(network)) = (subject.program, subject.network) else { return };
    if program.data.is_empty() {
        return;
    }
    let Some(refusal) = set_up(program).err().filter(|it| it.severity == Severity::Refusal) else {
        return;
    };
    let place = PlaceId(refusal.site.0);
    let Some(inputs) = inputs_of_table(subject, network, place) else { return };
    let (code, span) = (subject.code, subject.notes[place]);
    let params = subject.uses.search(|it| matches!(it, ExprKind::Global(it) if code[*it].is_param));
    diagnostics.push(match inputs.into_iter().find_map(|it| params.first_within(code[it].body)) {
        None => Diagnostic::new(Problem::BadTable, span, &refusal.message),
        Some(param) => Diagnostic::new(Problem::DoubtfulTable, span, &refusal.message)
            .also(subject.expr_span(param), "with the default of this param")
            .help("a run is refused, unless `--set` mends it"),
    });
}

/// What a run does before time starts, with every param at its default.
fn set_up(program: &Program) -> Outcome<()> {
    let description = Description::new(program.clone());
    let library = description.library();
    let plan = Plan::new(&description, &library)?;
    let from_tables = plan.groups.iter().filter(|group| group.layout.table().is_some());
    from_tables.flat_map(|group| group.ids.clone()).try_for_each(|id| {
        plan.range(id, &library)?;
        plan.battery(id, &library).map(drop)
    })
}

/// If the place is a table's, or its group's, the expressions that decide whether it is taken.
fn inputs_of_table(
    subject: &Subject,
    network: &Network,
    place: PlaceId,
) -> Option<Vec<FunctionId>> {
    let mut of_layouts = Vec::new();
    for group in &network.groups {
        match group.layout {
            Layout::Csv(csv) if [csv.place, group.place].contains(&place) => {
                return Some(csv_arguments(csv).collect());
            }
            Layout::Csv(csv) => of_layouts.extend(csv_arguments(csv)),
            layout => of_layouts.extend(layout_arguments(layout)),
        }
    }
    // Any other table names sensors, so the layouts count too.
    let csv = subject.notes.tables.iter().copied().find(|csv| csv.place == place)?;
    Some(csv_arguments(csv).chain(of_layouts).collect())
}
