//! What the client says it supports.

use dbp_report::Markup;
use serde_json::Value;
use tower_lsp::lsp_types::ClientCapabilities;

use crate::text::Encoding;

/// Something that a client may or may not support.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Feature {
    Configuration,
    ConfigurationRegistration,
    Progress,
    ShowDocument,
    RelatedInformation,
    DiagnosticVersions,
    DiagnosticTags,
    CodeLens,
    CodeLensRefresh,
    Snippets,
    ParameterOffsets,
    PrepareRename,
    SymbolTree,
    CodeActionLiterals,
    PreferredActions,
    VersionedEdits,
    ApplyEdit,
    Status,
    ShowAttack,
}

impl Feature {
    fn path(self) -> &'static str {
        match self {
            Self::Configuration => "/workspace/configuration",
            Self::ConfigurationRegistration => {
                "/workspace/didChangeConfiguration/dynamicRegistration"
            }
            Self::Progress => "/window/workDoneProgress",
            Self::ShowDocument => "/window/showDocument/support",
            Self::RelatedInformation => "/textDocument/publishDiagnostics/relatedInformation",
            Self::DiagnosticVersions => "/textDocument/publishDiagnostics/versionSupport",
            Self::DiagnosticTags => "/textDocument/publishDiagnostics/tagSupport",
            Self::CodeLens => "/textDocument/codeLens",
            Self::CodeLensRefresh => "/workspace/codeLens/refreshSupport",
            Self::Snippets => "/textDocument/completion/completionItem/snippetSupport",
            Self::ParameterOffsets => {
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport"
            }
            Self::PrepareRename => "/textDocument/rename/prepareSupport",
            Self::SymbolTree => "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            Self::CodeActionLiterals => "/textDocument/codeAction/codeActionLiteralSupport",
            Self::PreferredActions => "/textDocument/codeAction/isPreferredSupport",
            Self::VersionedEdits => "/workspace/workspaceEdit/documentChanges",
            Self::ApplyEdit => "/workspace/applyEdit",
            Self::Status => "/experimental/dbpStatus",
            Self::ShowAttack => "/experimental/dbpShowAttack",
        }
    }
}

/// A place where the server can send either Markdown or plain text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Hover,
    Completion,
    Signature,
}

/// The client's capabilities. They are kept as JSON, where a path is shorter than a chain of options.
#[derive(Debug, Default)]
pub(crate) struct Capabilities {
    declared: Value,
    pub(crate) encoding: Encoding,
}

impl Capabilities {
    pub(crate) fn new(client: &ClientCapabilities) -> Self {
        let offered = client.general.as_ref();
        let offered = offered.and_then(|general| general.position_encodings.as_deref());
        Self {
            declared: serde_json::to_value(client).unwrap_or_default(),
            encoding: Encoding::negotiate(offered.unwrap_or_default()),
        }
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        let declared = self.declared.pointer(feature.path());
        !matches!(declared, None | Some(Value::Null | Value::Bool(false)))
    }

    /// The client's first choice of markup.
    pub(crate) fn markup(&self, place: Place) -> Markup {
        let first = self.declared.pointer(match place {
            Place::Hover => "/textDocument/hover/contentFormat/0",
            Place::Completion => "/textDocument/completion/completionItem/documentationFormat/0",
            Place::Signature => {
                "/textDocument/signatureHelp/signatureInformation/documentationFormat/0"
            }
        });
        match first.and_then(Value::as_str) {
            Some("markdown") => Markup::Markdown,
            _ => Markup::Plain,
        }
    }

    /// The most folding ranges that the client wants.
    pub(crate) fn folding_limit(&self) -> usize {
        let limit = self
            .declared
            .pointer("/textDocument/foldingRange/rangeLimit");
        limit
            .and_then(Value::as_u64)
            .map_or(usize::MAX, |n| n as usize)
    }
}
