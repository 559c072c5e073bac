//! Code actions, in the form that the client takes, and the quick fixes for errors in the text.

use dbp_syntax::Span;
use gen_lsp_types::{CodeAction, CodeActionKind, CodeActionResponse, CodeActionTriggerKind, Range};
use serde::Deserialize;

use super::reply::{Answer, Reply};
use super::{diagnostics, expectation, purpose, repair};
use crate::client::capabilities::Feature;
use crate::client::command::Action;
use crate::document::snapshot::Snapshot;
use crate::document::text::meets;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Context {
    only: Option<Vec<CodeActionKind>>,
    trigger_kind: Option<CodeActionTriggerKind>,
}

impl Context {
    fn wants(&self, kind: CodeActionKind) -> bool {
        let covers = |wanted: &CodeActionKind| *wanted == kind || *wanted == CodeActionKind::Empty;
        self.only
            .as_ref()
            .is_none_or(|only| only.iter().any(covers))
    }
}

pub(super) fn actions(document: &Snapshot, range: Range, context: Context) -> Reply {
    let (document, span) = (document.clone(), document.text().span(range));
    let mut searches = repair::searches(&document, span);
    searches.retain(|_| context.wants(CodeActionKind::QuickFix));
    Reply::AfterSearches {
        searches,
        patience: Some(repair::PATIENCE),
        answer: Box::new(move || Answer::of(all(&document, span, &context))),
    }
}

fn all(document: &Snapshot, span: Span, context: &Context) -> Vec<CodeActionResponse> {
    let mut actions = Vec::new();
    if context.wants(CodeActionKind::QuickFix) {
        actions.extend(fixes(document, span));
        actions.extend(repair::actions(document, span));
        actions.extend(expectation::actions(document, span));
    }
    // Unasked, this would light the editor's bulb on every field.
    let is_asked = context.trigger_kind != Some(CodeActionTriggerKind::Automatic);
    if is_asked && context.wants(CodeActionKind::Empty) {
        actions.extend(purpose::action(document, span.start));
    }
    actions
        .into_iter()
        .filter_map(|action| adapt(document, action))
        .collect()
}

/// The fixes for all that is wrong on the lines of `span`, those at `span` itself first.
fn fixes(document: &Snapshot, span: Span) -> impl Iterator<Item = CodeAction> {
    let all = document.model().diagnostics().iter();
    let lines = document.text().lines_of(span);
    let mut here: Vec<_> = all.filter(|found| meets(found.span, lines)).collect();
    here.sort_by_key(|found| !meets(found.span, span));
    here.into_iter().flat_map(|found| {
        found
            .fixes
            .iter()
            .enumerate()
            .map(|(rank, fix)| CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QuickFix),
                diagnostics: Some(vec![diagnostics::of_text(document, found)]),
                edit: Some(document.workspace_edit(&fix.edits)),
                is_preferred: Some(rank == 0),
                ..Default::default()
            })
    })
}

/// An action as this client can take it, if it can.
fn adapt(document: &Snapshot, mut action: CodeAction) -> Option<CodeActionResponse> {
    let has = |feature| document.client.has(feature);
    action
        .is_preferred
        .take_if(|_| !has(Feature::PreferredActions));
    if has(Feature::CodeActionLiterals) {
        return Some(action.into());
    }
    let edit = action.edit.filter(|_| has(Feature::ApplyEdit));
    let apply = edit.map(|edit| Action::ApplyEdit(edit).command(&document.uri, action.title));
    apply.or(action.command).map(Into::into)
}
