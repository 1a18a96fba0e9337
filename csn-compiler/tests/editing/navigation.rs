//! Definitions, references and the outline.

use crate::client::{Client, items, string};
use serde_json::{Value, json};

const PARTS: &str = "const LIMIT = 3;
output seen(origin, hops);
Relay = { pass = (n) put[(\"best\", id), n] }";

const MAIN: &str = r#"import "parts.csn";
Mote = {
  pass = (n) let n = n + 1 in seen["😀", n] | if n < LIMIT then net.pass[n]
  tick = (v) this.tick[v] after 1s as "beat"; log[keys["best"], "best", has["pass"]]
  stop = () cancel["beat"]; log[(k for k in get[("best", 0)])]
  membrane = (label, _args) label != "stop"
}
network {
  range = LIMIT;
  event tick(v) when v > 0 every 1s;
  metric far = (max seen: hops);
  stop when far > (count mote);
  [this.stop[], Mote + Relay] mote at line[2, 1]
}"#;

fn client() -> Client {
    let mut client = Client::with_capabilities(&json!({}));
    client.save("parts.csn", PARTS);
    client.save("more/other.csn", "import \"../parts.csn\"; patch { net.pass[LIMIT] }");
    client.save("stranger.csn", "// It imports nothing.\nconst LIMIT = 1; M = { pass = () idle }");
    client.open("main.csn", MAIN);
    client
}

fn check(method: &str, cases: &[(&str, &str)]) {
    let mut client = client();
    for (place, expected) in cases {
        let locations = client.ask(method, place);
        assert!(locations.is_array(), "nothing at {place}");
        assert_eq!(client.places(&locations).join(" "), *expected, "at {place}");
    }
}

#[test]
fn each_sort_of_name_leads_to_its_definitions() {
    check(
        "definition",
        &[
            ("< LIMIT^", "parts.csn:0:LIMIT"),
            ("^seen[", "parts.csn:1:seen"),
            ("net.^pass", "main.csn:2:pass parts.csn:2:pass"),
            ("has[\"p^ass", "main.csn:2:pass parts.csn:2:pass"),
            ("!= ^\"stop", "main.csn:4:stop"),
            ("event ^tick", "main.csn:3:tick"),
            ("keys[\"^best", "parts.csn:2:best"),
            ("cancel[\"^beat", "main.csn:3:beat"),
            ("(^k for", "main.csn:4:k"),
            ("when ^v", "main.csn:9:v"),
            ("seen: ^hops", "parts.csn:1:hops"),
            ("max ^seen", "parts.csn:1:seen"),
            ("when ^far", "main.csn:10:far"),
            ("count ^mote", "main.csn:12:mote"),
            ("+ ^Relay", "parts.csn:2:Relay"),
            ("\"^parts.csn", "parts.csn:0:"),
            ("^keys", ""),
        ],
    );
}

#[test]
fn a_variable_leads_to_the_binder_that_reaches_it() {
    let mut client = client();
    for (place, column) in [("= ^n + 1", 10), ("\"😀\", ^n", 17), ("if ^n", 10)] {
        assert_eq!(client.ask("definition", place)[0]["range"]["start"]["character"], column);
    }
}

#[test]
fn references_are_found_in_every_file_that_shares_the_name() {
    check(
        "references",
        &[
            (
                "< ^LIMIT",
                "main.csn:2:LIMIT main.csn:8:LIMIT more/other.csn:0:LIMIT parts.csn:0:LIMIT",
            ),
            (
                "net.^pass",
                "main.csn:2:pass main.csn:2:pass main.csn:3:pass more/other.csn:0:pass parts.csn:2:pass",
            ),
            ("keys[\"^best", "main.csn:3:best main.csn:4:best parts.csn:2:best"),
            ("tick = (^v", "main.csn:3:v main.csn:3:v"),
        ],
    );
    let mut client = client();
    let uses = client.try_ask(
        "references",
        "metric ^far",
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(client.places(&uses.unwrap()), ["main.csn:11:far"]);
    assert_eq!(items(&client.ask("documentHighlight", "< ^LIMIT")).len(), 2);
}

#[test]
fn the_outline_nests_methods_and_survives_an_error() {
    fn show(symbols: &Value) -> String {
        let show_one = |it: &Value| match it.get("children") {
            Some(children) => format!("{}({})", string(&it["name"]), show(children)),
            None => string(&it["name"]).to_owned(),
        };
        items(symbols).iter().map(show_one).collect::<Vec<_>>().join(" ")
    }
    let (mut client, outline) = (client(), "Mote(pass tick stop membrane) network(far mote)");
    assert_eq!(show(&client.ask("documentSymbol", "")), outline);
    client.replace("main.csn", "n + 1 in", "n + ) in");
    assert_eq!(show(&client.ask("documentSymbol", "")), outline);
}
