//! The language server, for `csn lsp`.
//!
//! The `server` takes messages from the `transport` and keeps the `workspace` of open documents.
//! Each has an `analysis`: what `csn check` finds, and an `index` of its names. Each of the
//! `features` answers one kind of request from those.

mod analysis;
mod features;
mod files;
mod index;
mod manual;
mod positions;
mod server;
mod transport;
mod workspace;

use lsp_server::Message;
use lsp_types::notification::{DidChangeTextDocument, Notification};
use server::Server;
use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc;
use std::thread;

/// Serves one client until it says `exit` or its input ends. Gives whether the client had asked
/// for a `shutdown` by then, as it should.
///
/// # Errors
/// Only if the output cannot be written.
pub fn serve(input: impl Read + Send + 'static, mut output: impl Write) -> io::Result<bool> {
    let (sender, inbox) = mpsc::channel();
    thread::Builder::new().name("reader".to_owned()).spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| transport::read(&mut input)).try_for_each(|it| sender.send(it))
    })?;
    let (mut server, mut next) = (Server::default(), inbox.recv().ok());
    while let Some(received) = next {
        let was_edit = received.as_ref().is_ok_and(is_edit);
        match received {
            Ok(message) => server.handle(message),
            Err(malformed) => malformed.answer(&mut output)?,
        }
        // Of the edits that have piled up, only the last needs its diagnostics.
        next = inbox.try_recv().ok();
        if !(was_edit && matches!(&next, Some(Ok(message)) if is_edit(message))) {
            server.publish_diagnostics();
        }
        server.take_outbox().iter().try_for_each(|message| message.write(&mut output))?;
        if server.has_exited() {
            break;
        }
        next = next.or_else(|| inbox.recv().ok());
    }
    Ok(server.is_shut_down())
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(it) if it.method == DidChangeTextDocument::METHOD)
}
