//! The answer to `initialize`: what the server offers to this client.

use serde_json::{Value, json};

use super::semantic_tokens;
use crate::client::capabilities::{Capabilities, Feature};
use crate::client::command;

pub(crate) fn offer(client: &Capabilities) -> Value {
    // The specification allows some options only for a client that knows them.
    let options = |feature, options| match client.has(feature) {
        true => options,
        false => json!(true),
    };
    let kinds = json!({"codeActionKinds": ["", "quickfix"]});
    let capabilities = json!({
        "positionEncoding": client.encoding.kind(),
        "textDocumentSync": {
            "openClose": true,
            "change": gen_lsp_types::TextDocumentSyncKind::Incremental,
            "save": {},
        },
        "hoverProvider": true,
        "completionProvider": {"triggerCharacters": ["("]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": options(Feature::PrepareRename, json!({"prepareProvider": true})),
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "semanticTokensProvider": {"legend": semantic_tokens::legend(), "full": true},
        "documentFormattingProvider": true,
        "codeActionProvider": options(Feature::CodeActionLiterals, kinds),
        "codeLensProvider": {"resolveProvider": false},
        "inlayHintProvider": true,
        "executeCommandProvider": {"commands": command::ALL},
    });
    let info = json!({"name": "dbp", "version": env!("CARGO_PKG_VERSION")});
    json!({"capabilities": capabilities, "serverInfo": info})
}
