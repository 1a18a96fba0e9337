//! Errors and warnings as one types, and their quick fixes.

use crate::client::{Client, items, string};
use serde_json::json;

const MISSPELT: &str = "// 😀\r\nM = { f = (count) log[\"😀é\", cuont] }\r\n";

#[test]
fn they_follow_edits_after_emoji_and_crlf() {
    let mut client = Client::with(MISSPELT);
    assert_eq!(client.problems("main.csn"), ["unbound-name: cuont"]);
    assert!(
        string(&client.diagnostics("main.csn")[0]["message"]).contains("did you mean `count`?")
    );
    client.replace("main.csn", "cuont]", "count");
    assert_eq!(client.problems("main.csn"), ["syntax: }"]);
    client.replace("main.csn", "é\", count", "\", 1]");
    assert_eq!(client.problems("main.csn"), ["unused-variable: count"]);
    client.close("main.csn");
    assert!(client.diagnostics("main.csn").is_empty());
}

#[test]
fn columns_count_what_the_client_asks_for() {
    let offers = [
        (json!(["utf-7"]), "utf-16", 29),
        (json!(["utf-8", "utf-16"]), "utf-8", 32),
        (json!(["utf-32"]), "utf-32", 28),
    ];
    for (offered, chosen, column) in offers {
        let mut client =
            Client::with_capabilities(&json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open("main.csn", MISSPELT);
        let range = client.diagnostics("main.csn")[0]["range"].clone();
        assert_eq!(range["start"], json!({ "line": 1, "character": column }));
        client.change("main.csn", &json!({ "range": range, "text": "count" }));
        assert!(client.diagnostics("main.csn").is_empty());
    }
}

#[test]
fn a_byte_order_mark_takes_a_column_and_a_lone_return_ends_a_line() {
    let mut client = Client::with("\u{feff}const A = nothing;");
    assert_eq!(client.problems("main.csn"), ["unbound-name: nothing"]);
    client.change("main.csn", &json!({ "text": "const A = 1;\rconst B = C;" }));
    let range = client.diagnostics("main.csn")[0]["range"].clone();
    assert_eq!(range["start"], json!({ "line": 1, "character": 10 }));
    client.change("main.csn", &json!({ "range": range, "text": "A" }));
    assert!(client.diagnostics("main.csn").is_empty());
}

#[test]
fn a_guess_at_a_name_is_a_quick_fix() {
    let text = "output seen(n); M = { ping = (hops) net.pnig[]; sene[hosp]; log[sqr[2]] }
        network { rnage = 1; [this.ping[1], M] a at (0, 0) }";
    let mut client = Client::with(text);
    for (wrong, right) in
        [("pnig", "ping"), ("sene", "seen"), ("hosp", "hops"), ("sqr", "sqrt"), ("rnage", "range")]
    {
        let fixes = client.ask("codeAction", wrong);
        assert_eq!(items(&fixes).len(), 1, "{wrong}: {fixes}");
        assert_eq!(client.edited(&fixes[0]["edit"])["main.csn"], text.replace(wrong, right));
    }
    assert_eq!(client.ask("codeAction", "output"), json!([]));
}

#[test]
fn a_quick_fix_may_lie_beside_or_within_what_is_underlined() {
    let property =
        "network { range = 1; always all: lookup[\"dome\"]; [put[\"done\", 1], {}] a at (0, 0) }";
    let membrane = "M = { membrain = (label, _args) true }";
    for (text, place, wrong, right) in
        [(property, "lookup", "dome", "done"), (membrane, "true", "membrain", "membrane")]
    {
        let mut client = Client::with(text);
        let fixes = client.ask("codeAction", place);
        assert_eq!(client.edited(&fixes[0]["edit"])["main.csn"], text.replace(wrong, right));
    }
}

#[test]
fn an_import_is_read_from_its_buffer_or_else_from_the_disk() {
    let mut client = Client::with("import \"parts/a.csn\"; const TWICE = 2 * SIZE;");
    assert_eq!(client.problems("main.csn"), ["unreadable-file: \"parts/a.csn\""]);
    client.save("parts/a.csn", "saved long ago");
    client.open("parts/a.csn", "import \"../b.csn\"; const SIZE = BASE;");
    client.open("b.csn", "const BASE = 1;");
    assert!(client.problems("main.csn").is_empty());

    client.save("b.csn", "\nconst BASE = oops;");
    client.close("b.csn");
    assert_eq!(client.problems("b.csn"), ["unbound-name: oops"]);
    assert_eq!(client.problems("main.csn"), ["unbound-name: \"parts/a.csn\""]);
    assert_eq!(
        client.diagnostics("main.csn")[0]["message"],
        "in `b.csn`, line 2: `oops` is not defined"
    );

    client.save("b.csn", "const BASE = 1;");
    let changes = json!({ "changes": [{ "uri": client.uri("b.csn"), "type": 2 }] });
    client.notify("workspace/didChangeWatchedFiles", changes);
    assert!(client.problems("b.csn").is_empty() && client.problems("main.csn").is_empty());
}

#[test]
fn a_save_reads_the_tables_again() {
    let mut client = Client::with("network { range = 1; [idle, {}] a at csv[\"floor.csv\"] }");
    assert_eq!(client.diagnostics("main.csn")[0]["code"], "unreadable-file");
    client.save("floor.csv", "x,y\n0,0\n1,oops\n");
    client.notify(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": client.uri("main.csn") } }),
    );
    assert_eq!(client.diagnostics("main.csn")[0]["code"], "bad-table");
}
