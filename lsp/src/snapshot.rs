//! A document at one moment: all that a feature gets to see.

use std::fmt::Display;
use std::sync::Arc;

use dbp_solver::Model;
use dbp_syntax::{Protocol, Span};
use tower_lsp::lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Range,
    TextDocumentEdit, Url, WorkspaceEdit,
};

use crate::capabilities::{Capabilities, Feature, Place};
use crate::markup::Writer;
use crate::repairs::Search;
use crate::results::Results;
use crate::source::Source;
use crate::text::Text;

/// It holds no lock, so it may be kept across a wait.
pub(crate) struct Snapshot {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) source: Arc<Source>,
    pub(crate) results: Option<Arc<Results>>,
    /// Whether the results are for another text or other settings.
    pub(crate) stale: bool,
    pub(crate) solving: bool,
    /// The search for each attack, by the index of its outcome. Stale results have none.
    pub(crate) repairs: Vec<(usize, Search)>,
    pub(crate) client: Arc<Capabilities>,
}

impl Snapshot {
    pub(crate) fn text(&self) -> &Text {
        &self.source.text
    }

    pub(crate) fn model(&self) -> &Model {
        self.source.model()
    }

    pub(crate) fn protocol(&self) -> &Protocol {
        self.model().protocol()
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        self.text().range(span)
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub(crate) fn writer(&self, place: Place) -> Writer {
        Writer(self.client.markup(place))
    }

    /// Words about a result, marked if the result is out of date. The mark comes first, since
    /// editors cut long lines.
    pub(crate) fn dated(&self, words: impl Display) -> String {
        let mark = if self.stale { "(out of date) " } else { "" };
        format!("{mark}{words}")
    }

    /// Edits of this text. Where the client allows, they name its version, so that they are
    /// refused once it has changed.
    pub(crate) fn workspace_edit(&self, edits: &[dbp_syntax::TextEdit]) -> WorkspaceEdit {
        let edits = edits.iter().map(|edit| self.text().edit(edit));
        let uri = self.uri.clone();
        if !self.client.has(Feature::VersionedEdits) {
            return WorkspaceEdit::new([(uri, edits.collect())].into());
        }
        let edit = TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier::new(uri, self.version),
            edits: edits.map(OneOf::Left).collect(),
        };
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(vec![edit])),
            ..Default::default()
        }
    }
}
