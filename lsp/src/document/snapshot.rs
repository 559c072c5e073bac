//! A document at one moment: all that a feature gets to see.

use std::fmt::Display;
use std::sync::Arc;

use dbp_solver::Model;
use dbp_syntax::{Protocol, Span};
use gen_lsp_types::{
    Location, OptionalVersionedTextDocumentIdentifier, Range, TextDocumentEdit,
    TextDocumentIdentifier, Uri, WorkspaceEdit,
};

use crate::client::capabilities::{Capabilities, Feature, Place};
use crate::client::markup::Writer;
use crate::document::results::Results;
use crate::document::solve::Search;
use crate::document::source::Source;
use crate::document::text::Text;
use crate::error::Fault;

/// It holds no lock, so it may be kept across a wait.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) source: Arc<Source>,
    pub(crate) results: Option<Arc<Results>>,
    /// Whether this text has not been solved under the present settings.
    pub(crate) stale: bool,
    pub(crate) solving: bool,
    /// The search for repairs of each attack. Stale results have none.
    pub(crate) repairs: Vec<Arc<Search>>,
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

    /// The bug, if any, that kept the text from being read or solved.
    pub(crate) fn fault(&self) -> Option<&Fault> {
        let solved = || self.results.as_ref()?.solve.outcomes.as_ref().err();
        self.source.fault().or_else(solved)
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
        let mut whole = WorkspaceEdit::default();
        if self.client.has(Feature::VersionedEdits) {
            let id = TextDocumentIdentifier::new(uri);
            let id = OptionalVersionedTextDocumentIdentifier::new(Some(self.version), id);
            let edit = TextDocumentEdit::new(id, edits.map(Into::into).collect());
            whole.document_changes = Some(vec![edit.into()]);
        } else {
            whole.changes = Some([(uri, edits.collect())].into());
        }
        whole
    }
}
