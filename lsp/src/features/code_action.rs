//! Code actions, in the form that the client takes, and the quick fixes for errors in the text.

use dbp_syntax::Span;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse,
    CodeActionTriggerKind,
};

use super::commands::Action;
use super::{diagnostics, purpose, repair};
use crate::capabilities::Feature;
use crate::snapshot::Snapshot;
use crate::text::meets;

pub(crate) async fn actions(document: &Snapshot, params: &CodeActionParams) -> CodeActionResponse {
    let span = document.text().span(params.range);
    let only = params.context.only.as_deref();
    let wanted = |kind| {
        only.is_none_or(|kinds| kinds.contains(&kind) || kinds.contains(&CodeActionKind::EMPTY))
    };
    let mut actions = Vec::new();
    if wanted(CodeActionKind::QUICKFIX) {
        actions.extend(fixes(document, span));
        actions.extend(repair::actions(document, span).await);
    }
    // Unasked, this would light the editor's bulb on every field.
    let is_asked = params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    if is_asked && wanted(CodeActionKind::EMPTY) {
        actions.extend(purpose::action(document, span.start));
    }
    actions
        .into_iter()
        .filter_map(|action| adapt(document, action))
        .collect()
}

fn fixes(document: &Snapshot, span: Span) -> impl Iterator<Item = CodeAction> {
    let all = document.model().diagnostics().iter();
    let here = all.filter(move |found| meets(found.span, span));
    here.flat_map(|found| {
        found
            .fixes
            .iter()
            .enumerate()
            .map(|(rank, fix)| CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostics::of_text(document, found)]),
                edit: Some(document.workspace_edit(&fix.edits)),
                is_preferred: Some(rank == 0),
                ..Default::default()
            })
    })
}

/// An action as this client can take it, if it can.
fn adapt(document: &Snapshot, mut action: CodeAction) -> Option<CodeActionOrCommand> {
    let has = |feature| document.client.has(feature);
    action
        .is_preferred
        .take_if(|_| !has(Feature::PreferredActions));
    if has(Feature::CodeActionLiterals) {
        return Some(action.into());
    }
    let edit = action.edit.filter(|_| has(Feature::ApplyEdit));
    let apply = edit.map(|edit| Action::ApplyEdit(edit).command(document, action.title));
    apply.or(action.command).map(Into::into)
}
