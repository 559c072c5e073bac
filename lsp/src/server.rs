//! Routes each method of the protocol to the workspace or to its feature.

use std::sync::Arc;

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{Notification, WorkDoneProgressCancel};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use crate::capabilities::Capabilities;
use crate::configuration::Configuration;
use crate::publisher;
use crate::workspace::Workspace;

pub(crate) struct Server {
    workspace: Arc<Workspace>,
    configuration: Configuration,
}

pub(crate) fn service() -> (LspService<Server>, ClientSocket) {
    LspService::build(Server::new)
        .custom_method(WorkDoneProgressCancel::METHOD, Server::cancel_progress)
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

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.workspace.progress.cancel(&params.token);
    }
}

fn offer(client: &Capabilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(SaveOptions::default().into()),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(client.encoding.kind()),
        text_document_sync: Some(sync.into()),
        ..Default::default()
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.workspace
            .introduce(Capabilities::new(&params.capabilities));
        self.configuration
            .initialize(&params.initialization_options.unwrap_or_default());
        tokio::spawn(publisher::run(self.workspace.clone()));
        Ok(InitializeResult {
            capabilities: offer(self.workspace.capabilities()),
            server_info: Some(ServerInfo {
                name: "dbp".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.configuration.initialized().await;
    }

    async fn shutdown(&self) -> Result<()> {
        self.workspace.shut_down();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.configuration.changed(&params.settings).await;
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.workspace.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.workspace
            .change(&uri, version, &params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.workspace.solve(&params.text_document.uri);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.workspace.close(&params.text_document.uri);
    }
}
