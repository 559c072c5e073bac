//! Quick fixes for errors in the text.

use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse,
};

use super::diagnostics;
use crate::capabilities::Feature;
use crate::snapshot::Snapshot;
use crate::text::meets;

pub(crate) const KINDS: [CodeActionKind; 1] = [CodeActionKind::QUICKFIX];

pub(crate) fn actions(document: &Snapshot, params: &CodeActionParams) -> CodeActionResponse {
    let asked = document.text().span(params.range);
    let mut actions = Vec::new();
    for found in document.model().diagnostics() {
        for (rank, fix) in found
            .fixes
            .iter()
            .enumerate()
            .filter(|_| meets(found.span, asked))
        {
            actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostics::of_text(document, found)]),
                edit: Some(document.workspace_edit(&fix.edits)),
                is_preferred: document
                    .client
                    .has(Feature::PreferredActions)
                    .then_some(rank == 0),
                ..Default::default()
            }));
        }
    }
    actions
}
