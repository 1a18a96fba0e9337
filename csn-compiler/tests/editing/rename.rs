//! Renaming, and what it refuses.

use crate::client::Client;
use serde_json::json;

/// The text after the rename, or the refusal.
fn renamed(text: &str, place: &str, new: &str) -> Result<String, String> {
    let mut client = Client::with(text);
    let edit = client.try_ask("rename", place, json!({ "newName": new }));
    edit.map(|edit| client.edited(&edit)["main.csn"].clone()).map_err(|(_, why)| why)
}

#[test]
fn it_changes_one_symbol_and_nothing_else_of_that_spelling() {
    // `@` stands where the name must change.
    for text in [
        "M = { n = (@) log[\"😀\", @, \"n\"];\r\n let n = @ in this.n[n] }",
        "M = { @ = (n) if has[\"@\"] then net.@[get[\"n\"]]  membrane = (l, n) \"@\" == l }",
        "M = { n = (n) put[\"@\", n]; log[\"n\", get[(r#\"@\"#, n)], keys[\"@\"]] }",
        "output @(n); network { range = 1; metric m = (sum @: n); [@[1], {}] a at (0, 0) }",
        "network { range = 1; event deploy(@) when @ > 1 every 1s; [idle, {}] n at (0, 0) }",
        "Mote(@) = { f = () log[@] } network { range = 1; [idle, Mote(1)] n at (0, 0) }",
        "const @ = 1; F(n) = n; G = (n for n in upto[@])",
    ] {
        let place = text.split('@').next().unwrap().to_owned() + "^";
        assert_eq!(
            renamed(&text.replace('@', "n"), &place, "größe"),
            Ok(text.replace('@', "größe"))
        );
    }
}

#[test]
fn it_refuses_to_change_a_meaning() {
    let text = "const TOP = 1; const d = 2;
        M = { f = (a, c) log[a + c + TOP + id, get[\"j\"]]; put[\"k\", 1]  g = () this.f[1, 2] }
        network { range = 1; field = TOP; [this.g[]; net.deploy[M], M] one at (0, 0) }";
    for (place, new, why) in [
        ("(^a", "c", "change the meaning"),
        ("(^a", "TOP", "`TOP` already means something"),
        ("(^a", "id", "`id` already means something"),
        ("^TOP", "x", "`x` already means something"),
        ("^TOP", "d", "defined twice"),
        ("^f =", "g", "change the meaning"),
        ("^f =", "deploy", "built-in method"),
        ("\"^k", "j", "`j` already means something"),
        ("\"^k", "a\"b", "escape"),
        ("(^a", "then", "reserved word"),
        ("(^a", "two words", "not a name"),
        ("(^a", "", "not a name"),
        ("net.^deploy", "send", "built in"),
        ("^log", "say", "built in"),
        ("^const", "let", "no name here"),
    ] {
        let refusal = renamed(text, place, new).unwrap_err();
        assert!(refusal.contains(why), "{place} to {new}: {refusal}");
    }
}

#[test]
fn a_parameter_that_stays_live_keeps_its_name() {
    let text = "Mote(b) = { f = () log[b] } network { range = 1; [idle, Mote] a at (0, 0) }";
    assert!(renamed(text, "log[^b", "charge").unwrap_err().contains("change the meaning"));
    let given = text.replace("Mote]", "Mote(1)]");
    assert_eq!(renamed(&given, "log[^b", "charge"), Ok(given.replace('b', "charge")));
}

#[test]
fn it_refuses_where_it_may_miss_a_use() {
    let broken = "M = { f = (count) log[count]; log[1 2, count] }";
    assert!(renamed(broken, "(^count", "n").unwrap_err().contains("may hide a use"));
    let passed = "M = { f = (key) put[key, 1]  g = () this.f[\"k\"]; log[get[\"k\"]] }";
    assert!(renamed(passed, "get[\"^k", "j").unwrap_err().contains("passed in a variable"));
}

#[test]
fn it_reaches_the_files_that_import_this_one() {
    let mut client = Client::with("const SIZE = 1;");
    client.save("a.csn", "\u{feff}import \"main.csn\";\r\n// 😀\r\nconst A = /* 😀 */ SIZE;");
    client.save("deep/b.csn", "import \"../a.csn\"; const B = SIZE;");
    client.save("stranger.csn", "import \"none.csn\"; const SIZE = 2;");
    let edit = client.try_ask("rename", "^SIZE", json!({ "newName": "SIDE" })).unwrap();
    let edited = client.edited(&edit);
    assert_eq!(Vec::from_iter(edited.keys()), ["a.csn", "deep/b.csn", "main.csn"]);
    for (name, text) in edited {
        assert_eq!(text, client.text(&name).replace("SIZE", "SIDE"));
    }
    let (_, why) = client.try_ask("rename", "^SIZE", json!({ "newName": "B" })).unwrap_err();
    assert!(why.contains("`b.csn`"), "{why}");
}
