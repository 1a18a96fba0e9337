//! Puts the page's files and the data of a run or a sweep together as one HTML file.

use serde::Serialize;

const STYLE: &str = include_str!("page/style.css");

/// Those of both pages. In each list, a module stands after those that it imports.
const COMMON_MODULES: &[&str] = &[
    include_str!("page/dom.js"),
    include_str!("page/format.js"),
    include_str!("page/axis.js"),
    include_str!("page/drawing.js"),
    include_str!("page/figure.js"),
];
const RUN_MODULES: &[&str] = &[
    include_str!("page/chart.js"),
    include_str!("page/timeline.js"),
    include_str!("page/colouring.js"),
    include_str!("page/viewport.js"),
    include_str!("page/painter.js"),
    include_str!("page/picture.js"),
    include_str!("page/map.js"),
    include_str!("page/totals.js"),
    include_str!("page/metrics.js"),
    include_str!("page/records.js"),
    include_str!("page/run.js"),
];

pub fn render_run(data: &impl Serialize) -> String {
    render(include_str!("page/run.html"), RUN_MODULES, data)
}

pub fn render_sweep(data: &impl Serialize) -> String {
    render(include_str!("page/sweep.html"), &[include_str!("page/sweep.js")], data)
}

fn render(template: &str, modules: &[&str], data: &impl Serialize) -> String {
    let json = serde_json::to_string(data).expect("the report's maps have named keys");
    // With no `<` in it, no string can end the element or open a comment.
    let json = if json.contains('<') { json.replace('<', "\\u003c") } else { json };
    let template = template.replace("<!-- style -->", &format!("<style>\n{STYLE}</style>"));
    let (before, after) =
        template.split_once("<!-- data and script -->").expect("each page has this marker");
    let (data, script) =
        (r#"<script type="application/json" id="data">"#, r#"<script type="module">"#);
    [before, data, &json, "</script>\n", script, "\n", &bundle(modules), "</script>", after]
        .concat()
}

/// The modules as one, in which they need not import each other.
fn bundle(modules: &[&str]) -> String {
    let lines = COMMON_MODULES.iter().chain(modules).flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}
