//! Hover, completion, semantic tokens and formatting in an editor.

use crate::client::{Client, apply, items, range, string};
use crate::formatted;
use serde_json::json;

#[test]
fn hover_gives_kinds_comments_and_the_manual() {
    let mut client = Client::with(
        "// How far a <b>wave</b> goes: see `get[k]`.
        param reach = 2;
        M = {
          // Passes it on.
          pass = (hops, tag) let half = hops / 2 in put[\"n\", half]; log[tag, get[\"n\"], id]; sleep 1s
        }
        network { range = reach; loss = d / 9; flooding = scoped;
          [this.pass[1, \"a\"]; this.pass[2, true], M] a at grid[1, 1, 1] }",
    );
    for (place, words) in [
        (
            "= ^reach",
            "param reach = 2\n```\n\nHow far a \\<b>wave\\</b> goes: see `get[k]`.\n\nKind: an int.",
        ),
        ("(^hops", "Kind: an int."),
        ("let ^half", "Kind: a float."),
        ("log[^tag", "Kind: a bool or a string."),
        ("hops ^/ 2", "Kind: a float."),
        ("get[\"^n", "heap key \"n\"\n```\n\nKind: a float."),
        ("this.^pass", "pass = (hops, tag)\n```\n\nPasses it on."),
        ("^get[\"n", "get[k, default]"),
        (", ^id", "The running sensor's id."),
        ("^range", "Radio range."),
        ("^d /", "distance"),
        ("^scoped", "flood"),
        ("^grid", "grid[columns, rows, spacing"),
        ("^this", "goes on when it ends"),
        ("^sleep", "Waits"),
    ] {
        let hover = client.ask("hover", place);
        assert!(string(&hover["contents"]["value"]).contains(words), "at {place}: {hover}");
    }
    assert_eq!(client.ask("hover", "// Passes ^it"), json!(null));
}

/// `^` marks the cursor. `+word` must be offered and `-word` not, and `.` means nothing else.
#[test]
fn completion_fits_its_place_in_unfinished_text() {
    let mut client = Client::with("");
    for (text, expected) in [
        ("M = { ping = () net.^ \n pong = () idle }", "+ping +pong +deploy +handle ."),
        ("late fix(); M = { ping = () this.pi^", "+ping +fix -pi"),
        ("M = { f = () put[\"sum\", 1]; put[(\"n\", 2), 1]; log[get[\"s^\"]] }", "+sum +n ."),
        ("M = { f = () put[\"sum\", 1]\n g = () log[lookup[\"^", "+sum ."),
        ("M = { f = () this.f[] after 1 as \"t\"; cancel[\"^\"] }", "+t ."),
        (
            "const TOP = 1; M = { f = (a) let c = 1 in log[^\n g = (e) idle }",
            "+a +c +TOP +M +sqrt +id -e -f",
        ),
        ("M = { f = (a) (sense v in log[v]); sle^ }", "+a +sleep +put -v -loss"),
        ("M = { f = (a) let c = 1 in log[c] | log[^] }", "+a -c"),
        ("output seen(n); M = { f = () se^ }", "+seen +sense +sender -n"),
        ("network { range = 1; ^ }", "+loss +c_out +event +metric +always -sqrt"),
        ("network { flooding = ^ }", "+raw +scoped ."),
        ("param far = 1; network { loss = if ^", "+d +from +far +sqrt -x -put"),
        ("network { [idle, {}] a at gr^ }", "+grid +ring +csv"),
        ("output o(); network { [idle, {}] a at (0, 0); metric m = (c^ }", "+count +energy +a +o"),
        ("const A = 1; ^", "+const +network -sqrt"),
        ("M = { f = () idle // net.^\n }", "."),
        ("M = { f = () idle /* x^ */ }", "."),
        ("M = { f = () log[\"a^\", p.0] }", "."),
        ("M = { f = () log[p.^] }", "."),
    ] {
        client.open("main.csn", &text.replace('^', ""));
        let offered = client.ask("completion", text);
        let labels: Vec<_> = items(&offered).iter().map(|item| string(&item["label"])).collect();
        for word in expected.split(' ') {
            let holds = match word.split_at(1) {
                (".", _) => labels.len() == expected.matches('+').count(),
                (sign, label) => labels.contains(&label) == (sign == "+"),
            };
            assert!(holds, "{word} fails in {text}: {labels:?}");
        }
    }
}

#[test]
fn semantic_tokens_tell_a_word_by_its_place() {
    let text = "/* 😀\r\n */ const to = 1; // é\r\nM = { to = (bytes) net.to[\"😀\", id] to to bytes bytes }";
    let mut client = Client::with(text);
    let types = client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full", "")["data"].take()).unwrap();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for &[down, right, length, kind, _] in data.as_chunks().0 {
        (line, column) = (line + down, if down == 0 { column + right } else { right });
        let at = |character| json!({ "line": line, "character": character });
        let word = &text[range(text, &json!({ "start": at(column), "end": at(column + length) }))];
        shown.push(format!("{}:{word}", string(&types[kind])));
    }
    assert_eq!(
        shown.join(" "),
        "comment:/* 😀 comment: */ keyword:const variable:to number:1 comment:// é class:M method:to \
         parameter:bytes keyword:net method:to string:\"😀\" variable:id keyword:to variable:to \
         keyword:bytes parameter:bytes"
    );
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let text = "// 😀\r\nconst  A=\"😀\" ;const B = 2;\r\n// end\r\n";
    let mut client = Client::with(text);
    let edits = client.ask("formatting", "");
    assert_eq!(Some(apply(text, &edits)), formatted(text));
    assert_eq!(edits[0]["newText"], "const A = \"😀\";\r\nconst B = 2;\r\n");
    client.open("main.csn", &apply(text, &edits));
    assert_eq!(client.ask("formatting", ""), json!([]));
    client.replace("main.csn", "= 2", "=");
    assert_eq!(client.ask("formatting", ""), json!(null));
}
