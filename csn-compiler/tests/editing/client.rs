//! A client of the real `csn lsp`, in a folder of its own.

use lsp_server::{Message, Notification, Request};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use tempfile::TempDir;

pub struct Client {
    pub server: Child,
    pub replies: BufReader<ChildStdout>,
    pub capabilities: Value,
    folder: TempDir,
    /// The texts of the open files.
    texts: BTreeMap<String, String>,
    published: BTreeMap<String, Vec<Value>>,
    version: i32,
}

impl Client {
    pub fn unready() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_csn"));
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let folder = tempfile::Builder::new().prefix("csn é #").tempdir().unwrap();
        let (texts, published) = Default::default();
        Self { server, replies, capabilities: Value::Null, folder, texts, published, version: 0 }
    }

    pub fn with_capabilities(capabilities: &Value) -> Self {
        let mut client = Self::unready();
        let params = json!({ "capabilities": capabilities, "rootUri": client.uri("") });
        client.capabilities = client.request("initialize", params).unwrap()["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    /// With `main.csn` open.
    pub fn with(text: &str) -> Self {
        let mut client = Self::with_capabilities(&json!({}));
        client.open("main.csn", text);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().join(name);
        let path = utf8_percent_encode(path.to_str().unwrap(), NON_ALPHANUMERIC).to_string();
        format!("file://{}", path.replace("%2F", "/"))
    }

    fn name(&self, uri: &str) -> String {
        let path = percent_decode_str(&uri["file://".len()..]).decode_utf8().unwrap();
        path[self.folder.path().as_os_str().len() + 1..].to_owned()
    }

    pub fn save(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        let on_disk = || fs::read_to_string(self.folder.path().join(name)).unwrap();
        self.texts.get(name).cloned().unwrap_or_else(on_disk)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        let item =
            json!({ "uri": self.uri(name), "languageId": "csn", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// Sends an edit of the first match of `old`.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let range =
            json!({ "start": position(&text, start), "end": position(&text, start + old.len()) });
        self.texts.insert(name.to_owned(), text.replacen(old, new, 1));
        self.change(name, &json!({ "range": range, "text": new }));
    }

    pub fn change(&mut self, name: &str, change: &Value) {
        self.version += 1;
        let document = json!({ "uri": self.uri(name), "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        let message = Message::from(Notification::new(method.to_owned(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The result, or the error's code and message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, (i32, String)> {
        let message = Message::from(Request::new(1.into(), method.to_owned(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            match Message::read(&mut self.replies).unwrap().expect("the server has stopped") {
                Message::Response(it) => {
                    return it.response_result.map_err(|it| (it.code, it.message));
                }
                Message::Notification(it) if it.method == "textDocument/publishDiagnostics" => {
                    let name = self.name(it.params["uri"].as_str().unwrap());
                    self.published.insert(name, items(&it.params["diagnostics"]).to_vec());
                }
                _ => {}
            }
        }
    }

    /// Asks about the place in `main.csn` that `^` marks in a piece of its text.
    pub fn try_ask(
        &mut self,
        method: &str,
        place: &str,
        mut params: Value,
    ) -> Result<Value, (i32, String)> {
        let text = self.text("main.csn");
        let start = text.find(&place.replace('^', "")).unwrap_or_else(|| panic!("no {place}"));
        let position = position(&text, start + place.find('^').unwrap_or(0));
        params["textDocument"] = json!({ "uri": self.uri("main.csn") });
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn ask(&mut self, method: &str, place: &str) -> Value {
        let context = json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 });
        let params =
            json!({ "context": context, "options": { "tabSize": 8, "insertSpaces": false } });
        self.try_ask(method, place, params).unwrap()
    }

    /// What is shown for a file, once the server has caught up.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.request("test/catchUp", Value::Null).unwrap_err();
        self.published.get(name).cloned().unwrap_or_default()
    }

    /// Each diagnostic's code, and the text that it underlines.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        let (diagnostics, text) = (self.diagnostics(name), self.text(name));
        let show =
            |it: &Value| format!("{}: {}", string(&it["code"]), &text[range(&text, &it["range"])]);
        diagnostics.iter().map(show).collect()
    }

    /// Each location as `file:line:text`.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let show = |location: &Value| {
            let name = self.name(string(&location["uri"]));
            let (text, line) = (self.text(&name), &location["range"]["start"]["line"]);
            format!("{name}:{line}:{}", &text[range(&text, &location["range"])])
        };
        items(locations).iter().map(show).collect()
    }

    /// The texts that a workspace edit makes, by file.
    pub fn edited(&self, edit: &Value) -> BTreeMap<String, String> {
        let changes = edit["changes"].as_object().unwrap().iter();
        let changes = changes.map(|(uri, edits)| (self.name(uri), edits));
        changes.map(|(name, edits)| (name.clone(), apply(&self.text(&name), edits))).collect()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.wait();
    }
}

pub fn apply(text: &str, edits: &Value) -> String {
    let mut edited = text.to_owned();
    for edit in items(edits).iter().rev() {
        edited.replace_range(range(text, &edit["range"]), string(&edit["newText"]));
    }
    edited
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("{list} is no list"))
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub fn position(text: &str, offset: usize) -> Value {
    let lines: Vec<_> = text[..offset].split('\n').collect();
    json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count() })
}

pub fn range(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |wanted: &Value| {
        let mut offsets = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
        offsets.find(|&at| position(text, at) == *wanted).expect("a position in the text")
    };
    offset(&range["start"])..offset(&range["end"])
}
