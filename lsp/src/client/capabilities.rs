//! What the client says it supports.

use dbp_report::Markup;
use serde_json::Value;

use super::position::Encoding;

/// Something that a client may or may not support.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(feature = "stdio"),
    expect(dead_code, reason = "some need waiting")
)]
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
    ShortLenses,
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
            Self::ShortLenses => "/experimental/dbpShortLenses",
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
    pub(crate) fn new(declared: Value) -> Self {
        let offered = words(&declared, "/general/positionEncodings");
        Self {
            encoding: Encoding::negotiate(offered),
            declared,
        }
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        let declared = self.declared.pointer(feature.path());
        !matches!(declared, None | Some(Value::Null | Value::Bool(false)))
    }

    /// The client's first choice of the kinds of markup that we write.
    pub(crate) fn markup(&self, place: Place) -> Markup {
        let path = match place {
            Place::Hover => "/textDocument/hover/contentFormat",
            Place::Completion => "/textDocument/completion/completionItem/documentationFormat",
            Place::Signature => {
                "/textDocument/signatureHelp/signatureInformation/documentationFormat"
            }
        };
        match words(&self.declared, path).find(|kind| ["markdown", "plaintext"].contains(kind)) {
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

/// The strings in the list at a path.
fn words<'a>(declared: &'a Value, path: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let list = declared.pointer(path).and_then(Value::as_array);
    list.into_iter().flatten().filter_map(Value::as_str)
}
