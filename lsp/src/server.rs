//! Routes each method of the protocol to the workspace or to its feature.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{Notification, WorkDoneProgressCancel};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use crate::capabilities::Capabilities;
use crate::configuration::Configuration;
use crate::features::{
    self, attacks, code_action, code_lens, commands, completion, folding, formatting, hover,
    inlay_hints, navigation, rename, semantic_tokens, signature_help, symbols,
};
use crate::publisher;
use crate::snapshot::Snapshot;
use crate::workspace::Workspace;

pub(crate) struct Server {
    workspace: Arc<Workspace>,
    configuration: Configuration,
}

pub(crate) fn service() -> (LspService<Server>, ClientSocket) {
    LspService::build(Server::new)
        .custom_method(WorkDoneProgressCancel::METHOD, Server::cancel_progress)
        .custom_method(attacks::METHOD, Server::attacks)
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

    /// Answers from a document, or with `null` if it is not open.
    fn with<T>(
        &self,
        id: &TextDocumentIdentifier,
        feature: impl FnOnce(&Snapshot) -> T,
    ) -> Option<T> {
        self.workspace.snapshot(&id.uri).as_ref().map(feature)
    }

    /// Answers from a document and a byte offset in it.
    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        feature: impl FnOnce(&Snapshot, usize) -> Option<T>,
    ) -> Option<T> {
        let document = self.workspace.snapshot(&place.text_document.uri)?;
        feature(&document, document.text().offset(place.position))
    }

    async fn attacks(&self, params: attacks::Params) -> Result<Option<attacks::Reply>> {
        Ok(self.with(&params.text_document, attacks::attacks))
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.workspace.progress.cancel(&params.token);
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        // The transport has put all of the client's capabilities here.
        let declared = params.capabilities.experimental.unwrap_or_default();
        self.workspace.introduce(Capabilities::new(declared));
        self.configuration
            .initialize(&params.initialization_options.unwrap_or_default());
        tokio::spawn(publisher::run(self.workspace.clone()));
        Ok(InitializeResult {
            capabilities: features::offer(self.workspace.capabilities()),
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

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        Ok(self.at(&params.text_document_position_params, hover::hover))
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        Ok(self.at(&params.text_document_position, completion::complete))
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        Ok(self.at(&params.text_document_position_params, signature_help::help))
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        Ok(self.at(
            &params.text_document_position_params,
            navigation::definition,
        ))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        Ok(self.at(&params.text_document_position, |document, offset| {
            navigation::references(document, offset, params.context)
        }))
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        Ok(self.at(
            &params.text_document_position_params,
            navigation::highlights,
        ))
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        Ok(self.at(&params, rename::prepare))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let edit = self.at(&params.text_document_position, |document, offset| {
            Some(rename::rename(document, offset, &params.new_name))
        });
        edit.transpose()
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        Ok(self.with(&params.text_document, symbols::symbols))
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        Ok(self.with(&params.text_document, folding::ranges))
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        Ok(self.with(&params.text_document, semantic_tokens::tokens))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        Ok(self.with(&params.text_document, formatting::edits))
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        Ok(self.with(&params.text_document, code_lens::lenses))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        Ok(self.with(&params.text_document, |document| {
            inlay_hints::hints(document, params.range)
        }))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let Some(document) = self.workspace.snapshot(&params.text_document.uri) else {
            return Ok(None);
        };
        let actions = code_action::actions(&document, &params).await;
        self.workspace.unchanged(&document)?;
        Ok(Some(actions))
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.workspace, params).await
    }
}
