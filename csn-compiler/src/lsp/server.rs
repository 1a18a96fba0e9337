//! The life of a session, and which feature answers which message.

use super::features::{
    Refusal, completion, diagnostics, formatting, highlighting, hover, navigation, outline, rename,
};
use super::files;
use super::positions::Encoding;
use super::workspace::Workspace;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, HoverProviderCapability, InitializeParams,
    InitializeResult, LogMessageParams, MessageType, OneOf, Registration, RegistrationParams,
    RenameOptions, SaveOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Default)]
pub struct Server {
    /// `None` before `initialize`.
    workspace: Option<Workspace>,
    published: diagnostics::Published,
    can_watch_files: bool,
    is_shut_down: bool,
    has_exited: bool,
    outbox: Vec<Message>,
}

type Answer = Result<Value, (ErrorCode, String)>;

/// The panic's own message goes to standard error, which editors keep in their logs.
const BUG: &str = "csn has met a bug of its own; its log says where";

impl Server {
    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Request(Request { id, method, params }) => {
                let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                let answer = answer.unwrap_or(Err((ErrorCode::InternalError, BUG.to_owned())));
                self.outbox.push(Message::Response(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, reason)) => Response::new_err(id, code as i32, reason),
                }));
            }
            Message::Notification(Notification { method, params }) => {
                if let Err(error) = self.take_note(&method, params) {
                    self.log(format!("cannot read the parameters of `{method}`: {error}"));
                }
            }
            Message::Response(_) => {}
        }
    }

    pub fn publish_diagnostics(&mut self) {
        let Some(workspace) = self.workspace.as_mut().filter(|_| !self.is_shut_down) else {
            return;
        };
        if workspace.analyze_changes() {
            for params in self.published.update(workspace) {
                let method = notification::PublishDiagnostics::METHOD.to_owned();
                self.outbox.push(Notification::new(method, params).into());
            }
        }
    }

    pub fn take_outbox(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outbox)
    }

    pub fn is_shut_down(&self) -> bool {
        self.is_shut_down
    }

    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        let Some(workspace) = &self.workspace else {
            return match method {
                request::Initialize::METHOD => Ok(json!(self.initialize(read_params(params)?))),
                _ => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned())),
            };
        };
        let call = Call { workspace, params };
        match method {
            _ if self.is_shut_down => {
                Err((ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`".to_owned()))
            }
            request::Initialize::METHOD => {
                Err((ErrorCode::InvalidRequest, "`initialize` comes only once".to_owned()))
            }
            request::Shutdown::METHOD => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            request::CodeActionRequest::METHOD => call.to(diagnostics::quick_fixes),
            request::Completion::METHOD => call.to(completion::complete),
            request::DocumentHighlightRequest::METHOD => call.to(navigation::highlights),
            request::DocumentSymbolRequest::METHOD => call.to(outline::outline),
            request::Formatting::METHOD => call.to(formatting::edits),
            request::GotoDefinition::METHOD => call.to(navigation::definitions),
            request::HoverRequest::METHOD => call.to(hover::hover),
            request::PrepareRenameRequest::METHOD => call.or_refuse(rename::prepare),
            request::References::METHOD => call.to(navigation::references),
            request::Rename::METHOD => call.or_refuse(rename::rename),
            request::SemanticTokensFullRequest::METHOD => call.to(highlighting::tokens),
            _ => Err((ErrorCode::MethodNotFound, format!("csn does not answer `{method}`"))),
        }
    }

    fn take_note(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        use serde_json::from_value;
        self.has_exited = method == notification::Exit::METHOD;
        let Some(workspace) = &mut self.workspace else { return Ok(()) };
        match method {
            notification::Initialized::METHOD if self.can_watch_files => self.watch_files(),
            notification::DidOpenTextDocument::METHOD => workspace.open(from_value(params)?),
            notification::DidChangeTextDocument::METHOD => workspace.change(from_value(params)?),
            notification::DidCloseTextDocument::METHOD => workspace.close(&from_value(params)?),
            notification::DidSaveTextDocument::METHOD => workspace.reread_disk(),
            notification::DidChangeWatchedFiles::METHOD => {
                workspace.change_files(&from_value(params)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn initialize(&mut self, params: InitializeParams) -> InitializeResult {
        let client = &params.capabilities;
        let offered = client.general.as_ref().and_then(|it| it.position_encodings.as_deref());
        let encoding = Encoding::choose(offered.unwrap_or_default());
        let watching = client.workspace.as_ref().and_then(|it| it.did_change_watched_files);
        self.can_watch_files = watching.and_then(|it| it.dynamic_registration) == Some(true);
        #[expect(deprecated, reason = "older clients send no folders")]
        let root = &params.root_uri;
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let folders = folders.chain(root).filter_map(files::path_of).collect();
        self.workspace = Some(Workspace::new(encoding, folders));
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        let server_info = Some(ServerInfo { name: "csn".to_owned(), version });
        InitializeResult { capabilities: capabilities(encoding), server_info }
    }

    /// Asks to hear of changes to imports and tables that are not open.
    fn watch_files(&mut self) {
        let registration = Registration {
            id: "files".to_owned(),
            method: notification::DidChangeWatchedFiles::METHOD.to_owned(),
            register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
        };
        let params = RegistrationParams { registrations: vec![registration] };
        let method = request::RegisterCapability::METHOD.to_owned();
        self.outbox.push(Request::new("watch".to_owned().into(), method, params).into());
    }

    fn log(&mut self, message: String) {
        let params = LogMessageParams { typ: MessageType::ERROR, message };
        let method = notification::LogMessage::METHOD.to_owned();
        self.outbox.push(Notification::new(method, params).into());
    }
}

fn capabilities(encoding: Encoding) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(SaveOptions::default().into()),
        ..TextDocumentSyncOptions::default()
    };
    let trigger_characters = Some(vec![".".to_owned(), "\"".to_owned()]);
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    ServerCapabilities {
        position_encoding: Some(encoding.kind()),
        text_document_sync: Some(sync.into()),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
        definition_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        semantic_tokens_provider: Some(highlighting::options().into()),
        ..ServerCapabilities::default()
    }
}

/// A request on its way to a feature.
struct Call<'a> {
    workspace: &'a Workspace,
    params: Value,
}

impl Call<'_> {
    fn to<P: DeserializeOwned, R: Serialize>(self, feature: fn(&Workspace, P) -> R) -> Answer {
        Ok(json!(feature(self.workspace, read_params(self.params)?)))
    }

    fn or_refuse<P: DeserializeOwned, R: Serialize>(
        self,
        feature: fn(&Workspace, P) -> Result<R, Refusal>,
    ) -> Answer {
        let result = feature(self.workspace, read_params(self.params)?);
        result.map(|it| json!(it)).map_err(|Refusal(reason)| (ErrorCode::RequestFailed, reason))
    }
}

fn read_params<P: DeserializeOwned>(params: Value) -> Result<P, (ErrorCode, String)> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}
