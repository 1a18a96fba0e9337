//! The life of a session, and input that must not end it.

use crate::client::{Client, position};
use crate::generator;
use fastrand::Rng;
use serde_json::{Value, json};
use std::io::{BufRead, Read};

const INTERNAL_ERROR: i32 = -32603;

#[test]
fn a_session_starts_and_ends_as_the_protocol_says() {
    let mut client = Client::unready();
    assert_eq!(client.request("shutdown", Value::Null).unwrap_err().0, -32002);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(1));

    let mut client = Client::with("");
    assert_eq!(client.request("textDocument/none", json!({})).unwrap_err().0, -32601);
    assert_eq!(client.request("textDocument/hover", json!([1])).unwrap_err().0, -32602);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.try_ask("hover", "", json!({})).unwrap_err().0, -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

#[test]
fn a_malformed_message_is_answered_and_the_session_goes_on() {
    let mut client = Client::with_capabilities(&json!({}));
    for (body, code) in
        [(&b"{\"id\": "[..], -32700), (b"\xff\xfe", -32700), (b"", -32700), (b"[1]", -32600)]
    {
        client.send_bytes(b"stray text\r\n\r\nContent-Length: many\r\n\r\nmore");
        client.send_bytes(&framed(body));
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(client.replies.read_line(&mut header).unwrap(), 0);
        }
        let length = header.split_whitespace().last().unwrap().parse().unwrap();
        let reply: Value = serde_json::from_reader((&mut client.replies).take(length)).unwrap();
        assert_eq!((&reply["id"], &reply["error"]["code"]), (&Value::Null, &json!(code)));
    }
    client.notify("textDocument/didOpen", json!({ "textDocument": 5 }));
    client.change("never opened.csn", &json!({ "text": "" }));
    client.open("main.csn", "const A = B;");
    assert_eq!(client.problems("main.csn"), ["unbound-name: B"]);
    // The input ends before a message that claims to be vast does.
    client.send_bytes(b"Content-Length: 18446744073709551615\r\n\r\n");
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn half_a_character_keeps_the_columns_after_it() {
    let mut client = Client::with("");
    let params = json!({ "textDocument": { "uri": client.uri("main.csn"), "version": 1 },
        "contentChanges": [{ "text": "/* HALF \\ud83d */ const A = B;" }] });
    let body = json!({ "method": "textDocument/didChange", "params": params }).to_string();
    client.send_bytes(&framed(body.replace("HALF", r"\ud83d\ud83d\ude00").as_bytes()));
    assert_eq!(client.diagnostics("main.csn")[0]["range"]["start"]["character"], 27);
}

#[test]
fn a_range_out_of_bounds_is_clamped() {
    let mut client = Client::with("const A = \"😀\";\r\nconst B = 1;");
    let at = |line, character| json!({ "line": line, "character": character });
    let change =
        |start, end, text| json!({ "range": { "start": start, "end": end }, "text": text });
    client.change("main.csn", &change(at(0, 999), at(0, 12), "\";"));
    client.change("main.csn", &change(at(u32::MAX, 0), at(7, u32::MAX), " const C = D;"));
    let diagnostics = client.diagnostics("main.csn");
    assert_eq!((diagnostics.len(), &diagnostics[0]["range"]["start"]), (1, &at(1, 23)));
}

#[test]
fn every_request_is_answered_anywhere_in_damaged_and_deep_sources() {
    const METHODS: &str = "hover completion definition references documentHighlight prepareRename \
        rename codeAction documentSymbol formatting semanticTokens/full";
    let (mut random, mut client) = (Rng::with_seed(2), Client::with(""));
    let deep =
        |count| format!("M = {}{{}}{}", "{ f = () install ".repeat(count), "}".repeat(count));
    let mut texts =
        vec![deep(300), deep(5000), "(".repeat(100_000), "\"".to_owned(), "/*".to_owned()];
    let count = std::env::var("CSN_TEST_SOURCES").map_or(60, |count| count.parse().unwrap());
    texts.extend((0..count).map(|_| {
        let mut text = generator::source(&mut random).0;
        for _ in 0..random.usize(..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.floor_char_boundary(start + random.usize(..30));
            text.replace_range(
                start..end,
                ["", "\"", "}", "(", "😀", "#", "r#x"][random.usize(..7)],
            );
        }
        text
    }));
    for text in texts {
        client.open("main.csn", &text);
        for method in METHODS.split(' ').chain(METHODS.split(' ')) {
            let at = position(&text, text.floor_char_boundary(random.usize(..=text.len())));
            let params = json!({ "textDocument": { "uri": client.uri("main.csn") }, "position": at,
                "range": { "start": at, "end": at }, "newName": "fresh",
                "options": { "tabSize": 2, "insertSpaces": true },
                "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 } });
            let answer = client.request(&format!("textDocument/{method}"), params);
            assert!(!matches!(answer, Err((INTERNAL_ERROR, _))), "{method} at {at} in:\n{text}");
            // A source whose analysis has failed would have no outline.
            assert!(method != "documentSymbol" || answer.unwrap().is_array(), "{text}");
        }
    }
}
