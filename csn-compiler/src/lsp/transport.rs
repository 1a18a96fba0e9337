//! Messages in and out. The reader of `lsp_server` ends the session at the first malformed one, so
//! this one finds the start of each message itself.

use lsp_server::{ErrorCode, Message};
use serde_json::json;
use std::io::{self, BufRead, Read, Write};

const LENGTH_HEADER: &[u8] = b"content-length:";

/// A message that cannot be understood, and so has no id to answer to.
pub struct Malformed {
    code: ErrorCode,
    reason: String,
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let length = read_headers(input)?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

/// Skips all up to a `Content-Length`, and then up to the empty line that ends the headers.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let (mut length, mut line) = (None, Vec::new());
    loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        if length.is_some() && line.trim_ascii().is_empty() {
            return length;
        }
        let mut windows = line.windows(LENGTH_HEADER.len());
        if let Some(at) = windows.rposition(|window| window.eq_ignore_ascii_case(LENGTH_HEADER)) {
            length = String::from_utf8_lossy(&line[at + LENGTH_HEADER.len()..]).trim().parse().ok();
        }
    }
}

fn parse(text: &str) -> Result<Message, Malformed> {
    let json: serde_json::Value = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(text)))
        .map_err(|error| Malformed { code: ErrorCode::ParseError, reason: error.to_string() })?;
    serde_json::from_value(json).map_err(|_| Malformed {
        code: ErrorCode::InvalidRequest,
        reason: "this is no request, response or notification".to_owned(),
    })
}

/// An editor whose text is UTF-16 may hold half a character, and send it as `\ud83d`. U+FFFD is as
/// long in UTF-16, so the positions after it stay right.
fn without_lone_surrogates(mut json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    while let Some(at) = json.find('\\') {
        let (before, escape) = json.split_at(at);
        mended += before;
        let (length, replacement) = match unit(escape) {
            Some(0xd800..0xdc00) if matches!(unit(&escape[6..]), Some(0xdc00..0xe000)) => {
                (12, None)
            }
            Some(0xd800..0xe000) => (6, Some("\u{fffd}")),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended += replacement.unwrap_or(&escape[..length]);
        json = &escape[length..];
    }
    mended + json
}

impl Malformed {
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
