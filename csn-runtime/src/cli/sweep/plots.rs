//! The data for a sweep's `--report`. `report/page/data.d.ts` describes it.

use serde_json::{Value, json};

use super::plan::Sweep;
use super::stats::{Combination, Estimate};
use super::table::Totals;
use crate::cli::format::json::Float;
use crate::cli::format::words::{Grouped, counted};
use crate::cli::report;

pub fn page(sweep: &Sweep, totals: &Totals) -> String {
    let Sweep { setup, grid, columns, provenance, .. } = sweep;
    let axes = grid.params(grid.axes()).map(|axis| {
        let values = axis.values.iter().map(|text| axis.read(&setup.network, text));
        let numbers = values.map(|it| it.as_float().filter(|number| number.is_finite()));
        let numbers: Option<Vec<f64>> = numbers.collect();
        let labels: Vec<String> = axis.values.iter().map(report::shorten).collect();
        json!({
            "name": axis.name,
            "labels": labels,
            "isDuration": numbers.is_some() && axis.has_unit,
            "numbers": numbers,
        })
    });
    let point = |Combination { index, estimates, .. }| {
        let estimate = |it: &Estimate| json!([it.mean.map(Float), it.margin, it.count]);
        json!({
            "at": grid.params(grid.places(index)).collect::<Vec<_>>(),
            "estimates": estimates.iter().map(estimate).collect::<Value>(),
        })
    };
    let mut origin = report::origin(provenance);
    origin.extend(sweep.seeds.iter().map(|seeds| ["Seeds".to_owned(), seeds.clone()]));
    for data in &totals.data {
        let names = data.paths.iter().map(report::without_folder).collect::<Vec<_>>();
        origin.push([format!("Digest with {}", names.join(", ")), data.digest.clone()]);
    }
    report::render_sweep(&json!({
        "title": report::title(&setup.network),
        "runs": totals.rows - totals.interrupted,
        "seeds": grid.seed_count(),
        "notes": notes(totals, grid.len()),
        "axes": axes.collect::<Value>(),
        "figures": columns.figures,
        "metricCount": columns.metric_count,
        "points": totals.stats.iter().flat_map(|it| it.combinations()).map(point).collect::<Value>(),
        "origin": origin,
    }))
}

fn notes(totals: &Totals, planned: u64) -> Vec<String> {
    let done = totals.rows - totals.interrupted;
    let cut = (done < planned).then(|| {
        format!("The sweep was stopped after {} of {} runs.", Grouped(done), Grouped(planned))
    });
    let troubled = (totals.troubled > 0).then(|| {
        let runs = counted(totals.troubled, "run");
        format!("{runs} had a fault, met a limit or could not start. What values they had count.")
    });
    cut.into_iter().chain(troubled).collect()
}
