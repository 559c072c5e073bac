//! Repairs as quick fixes on an attack.

use std::sync::Arc;
use std::time::Duration;

use dbp_report::{no_repair, repair_label};
use dbp_solver::{Outcome, Repair};
use dbp_syntax::Span;
use gen_lsp_types::{CodeAction, CodeActionKind};

use super::diagnostics;
use super::reply::{Answer, Reply};
use crate::client::command::Action;
use crate::document::results::Results;
use crate::document::snapshot::Snapshot;
use crate::document::solve::Search;
use crate::document::text::meets;
use crate::error::{Error, Result};

/// How long a request for code actions waits for a search that is not done.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);

/// The searches for the attacks that are underlined on the lines of `span`.
pub(super) fn searches(document: &Snapshot, span: Span) -> Vec<Arc<Search>> {
    let (searches, lines) = (document.repairs.iter(), document.text().lines_of(span));
    let here = searches.filter(|search| meets(search.outcome().span, lines));
    here.cloned().collect()
}

/// The repairs that those searches have found, then a note for each attack that has none.
pub(super) fn actions(document: &Snapshot, span: Span) -> Vec<CodeAction> {
    let Some(results) = document.results.as_deref() else {
        return Vec::new();
    };
    let (mut fixes, mut notes): (Vec<CodeAction>, _) = (Vec::new(), Vec::new());
    for search in &searches(document, span) {
        let outcome = search.outcome();
        let found = search.found().and_then(|done| done.as_ref().ok());
        let found = found.map_or(&[][..], |repairs| &repairs.found);
        for repair in found {
            let fix = fix(document, results, repair, fixes.is_empty());
            // One edit may be the repair of two attacks.
            if fixes.iter().all(|other| other.edit != fix.edit) {
                fixes.push(fix);
            }
        }
        if found.is_empty() {
            let title = tell(results, search);
            let explain = Action::ExplainRepairs(results.id(outcome));
            notes.push(CodeAction {
                command: Some(explain.command(&document.uri, title.clone())),
                ..quick_fix(document, results, title, [outcome])
            });
        }
    }
    fixes.into_iter().chain(notes).collect()
}

/// Tells how the search for the attack with this id has ended.
pub(super) fn explain(document: &Snapshot, id: &str) -> Result<Reply> {
    let missing = || Error::invalid_params(format!("the present text has no attack {id}"));
    let results = document.results.clone().ok_or_else(missing)?;
    let mut searches = document.repairs.iter();
    let search = searches.find(|search| results.id(search.outcome()) == id);
    let search = search.ok_or_else(missing)?.clone();
    Ok(Reply::AfterSearches {
        searches: vec![search.clone()],
        patience: None,
        answer: Box::new(move || Answer::shown(tell(&results, &search))),
    })
}

/// Where a search stands, in words.
fn tell(results: &Results, search: &Search) -> String {
    let outcome = search.outcome();
    match search.found() {
        None => format!(
            "Still searching for a repair ({})…",
            outcome.property.keyword()
        ),
        Some(Err(fault)) => fault.to_string(),
        Some(Ok(repairs)) => match repairs.found.first() {
            Some(best) => title(results, best),
            None => no_repair(results.protocol(), outcome, repairs).to_string(),
        },
    }
}

fn title(results: &Results, repair: &Repair) -> String {
    repair_label(results.protocol(), results.outcomes(), repair).to_string()
}

fn fix(document: &Snapshot, results: &Results, repair: &Repair, is_best: bool) -> CodeAction {
    let fixed = repair.fixes.iter().map(|&claim| &results.outcomes()[claim]);
    CodeAction {
        edit: Some(document.workspace_edit(&repair.edits)),
        is_preferred: Some(is_best),
        ..quick_fix(document, results, title(results, repair), fixed)
    }
}

pub(super) fn quick_fix<'a>(
    document: &Snapshot,
    results: &Results,
    title: String,
    outcomes: impl IntoIterator<Item = &'a Outcome>,
) -> CodeAction {
    let diagnostic = |outcome| diagnostics::of_outcome(document, results, outcome);
    CodeAction {
        title,
        kind: Some(CodeActionKind::QuickFix),
        diagnostics: Some(outcomes.into_iter().filter_map(diagnostic).collect()),
        ..Default::default()
    }
}
