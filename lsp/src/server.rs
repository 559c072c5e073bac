//! The service behind stdio. tower-lsp keeps the lifecycle and cancels requests; every message
//! about a document arrives in an [`Envelope`].

use std::sync::Arc;

use gen_lsp_types::MessageType;
use serde::Deserialize;
use serde_json::Value;
use tower_lsp::lsp_types::{InitializeParams, InitializeResult, InitializedParams};
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService, jsonrpc};

use crate::client::call::Call;
use crate::client::capabilities::Capabilities;
use crate::client::event::{Event, take};
use crate::error::{Error, Fault, Result};
use crate::features;
use crate::schedule::configuration::Configuration;
use crate::schedule::workspace::Workspace;
use crate::schedule::{publisher, requests};

/// A message as the client sent it. tower-lsp's own types would refuse a URI that is no URL, and
/// drop a notification that they cannot read without a word.
#[derive(Deserialize)]
pub(crate) struct Envelope {
    method: String,
    params: Value,
}

impl Envelope {
    pub(crate) const REQUEST: &str = "envelope/request";
    pub(crate) const NOTIFICATION: &str = "envelope/notification";
}

pub(crate) struct Server {
    workspace: Arc<Workspace>,
    configuration: Configuration,
}

pub(crate) fn service() -> (LspService<Server>, ClientSocket) {
    LspService::build(Server::new)
        .custom_method(Envelope::REQUEST, Server::request)
        .custom_method(Envelope::NOTIFICATION, Server::notification)
        .finish()
}

impl Server {
    fn new(client: Client) -> Self {
        let workspace = Arc::new(Workspace::new(client));
        Self {
            configuration: Configuration::new(workspace.clone()),
            workspace,
        }
    }

    async fn request(&self, Envelope { method, params }: Envelope) -> jsonrpc::Result<Value> {
        Ok(requests::answer(&self.workspace, &method, params).await?)
    }

    async fn notification(&self, Envelope { method, params }: Envelope) {
        if let Err(error) = self.attend(&method, params).await {
            self.log_dropped(MessageType::Warning, &method, &error.message);
        }
    }

    pub(crate) fn log_dropped(&self, kind: MessageType, method: &str, cause: &str) {
        let (workspace, log) = (self.workspace.clone(), Call::dropped(kind, method, cause));
        tokio::spawn(async move { workspace.send([log]).await });
    }

    async fn attend(&self, method: &str, mut params: Value) -> Result<()> {
        let workspace = &self.workspace;
        if method == "window/workDoneProgress/cancel" {
            workspace.progress.cancel(&take(&mut params, "/token")?);
            return Ok(());
        }
        match Event::read(method, params)? {
            Some(Event::Opened(uri, version, text)) => workspace.open(&uri, version, text)?,
            Some(Event::Changed(uri, version, changes)) => {
                workspace.change(&uri, version, &changes)?
            }
            Some(Event::Saved(uri)) => workspace.solve(&uri)?,
            Some(Event::Closed(uri)) => workspace.close(&uri)?,
            Some(Event::Configured(settings)) => self.configuration.changed(&settings).await,
            None => {}
        }
        Ok(())
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> jsonrpc::Result<InitializeResult> {
        // The transport has put all of the client's capabilities here.
        let declared = params.capabilities.experimental.unwrap_or_default();
        self.workspace.introduce(Capabilities::new(declared));
        self.configuration
            .initialize(&params.initialization_options.unwrap_or_default());
        tokio::spawn(publisher::run(self.workspace.clone()));
        let offer = serde_json::from_value(features::offer(self.workspace.capabilities()));
        Ok(offer.map_err(|error| Error::from(Fault::new(error)))?)
    }

    async fn initialized(&self, _: InitializedParams) {
        self.configuration.initialized().await;
    }

    async fn shutdown(&self) -> jsonrpc::Result<()> {
        self.workspace.shut_down();
        Ok(())
    }
}

impl From<Error> for jsonrpc::Error {
    fn from(error: Error) -> Self {
        Self {
            code: i64::from(error.code).into(),
            message: error.message.into(),
            data: None,
        }
    }
}
