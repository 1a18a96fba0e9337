//! Puts the page's files and a run's data together as one HTML file.

use serde::Serialize;

const TEMPLATE: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/style.css");
/// Each stands after those that it imports.
const MODULES: [&str; 11] = [
    include_str!("page/dom.js"),
    include_str!("page/format.js"),
    include_str!("page/chart.js"),
    include_str!("page/timeline.js"),
    include_str!("page/colouring.js"),
    include_str!("page/viewport.js"),
    include_str!("page/painter.js"),
    include_str!("page/map.js"),
    include_str!("page/totals.js"),
    include_str!("page/records.js"),
    include_str!("page/main.js"),
];

pub fn render(data: &impl Serialize) -> String {
    let json = serde_json::to_string(data).expect("the report's maps have named keys");
    // With no `<` in it, no string can end the element or open a comment.
    let json = json.replace('<', "\\u003c");
    let scripts = format!(
        "<script type=\"application/json\" id=\"data\">{json}</script>\n\
         <script type=\"module\">\n{}</script>",
        bundle()
    );
    // The data goes in last, so that nothing in it is taken for a marker.
    TEMPLATE
        .replace("<!-- style -->", &format!("<style>\n{STYLE}</style>"))
        .replace("<!-- data and script -->", &scripts)
}

/// The modules as one, in which they need not import each other.
fn bundle() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}
