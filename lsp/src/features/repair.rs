//! Repairs as quick fixes on an attack.

use std::time::Duration;

use dbp_report::{no_repair, repair_label};
use dbp_solver::{Outcome, Repair};
use dbp_syntax::Span;
use futures::future::join_all;
use tower_lsp::lsp_types::{CodeAction, CodeActionKind};

use super::commands::Action;
use super::diagnostics;
use crate::repairs::Search;
use crate::results::{Results, own_attack};
use crate::snapshot::Snapshot;
use crate::text::meets;

/// How long a request for code actions waits for a search that is not done.
const PATIENCE: Duration = Duration::from_secs(2);

/// The repairs for the attacks underlined at `span`, then a note for each attack that has none.
pub(crate) async fn actions(document: &Snapshot, span: Span) -> Vec<CodeAction> {
    let Some(results) = document.results.as_deref() else {
        return Vec::new();
    };
    let searches = document.repairs.iter();
    let searches = searches.map(|(claim, search)| (&results.outcomes()[*claim], search));
    let here: Vec<_> = searches
        .filter(|(outcome, _)| meets(outcome.span, span))
        .collect();
    let all_done = join_all(here.iter().map(|&(_, search)| search.clone()));
    drop(tokio::time::timeout(PATIENCE, all_done).await);

    let (mut fixes, mut notes): (Vec<CodeAction>, _) = (Vec::new(), Vec::new());
    for (outcome, search) in here {
        let found = search.peek().and_then(|done| done.as_ref().ok());
        let found = found.map_or(&[][..], |repairs| &repairs.found);
        for repair in found {
            let fix = fix(document, results, repair, fixes.is_empty());
            // One edit may be the repair of two attacks.
            if fixes.iter().all(|other| other.edit != fix.edit) {
                fixes.push(fix);
            }
        }
        if found.is_empty() {
            let title = tell(results, outcome, search);
            let explain = Action::ExplainRepairs(results.id(outcome));
            notes.push(CodeAction {
                command: Some(explain.command(document, title.clone())),
                ..quick_fix(document, results, title, [outcome])
            });
        }
    }
    fixes.into_iter().chain(notes).collect()
}

/// Where a search stands, in words.
pub(crate) fn tell(results: &Results, outcome: &Outcome, search: &Search) -> String {
    match search.peek() {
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

fn quick_fix<'a>(
    document: &Snapshot,
    results: &Results,
    title: String,
    outcomes: impl IntoIterator<Item = &'a Outcome>,
) -> CodeAction {
    let diagnostic =
        |outcome| diagnostics::of_attack(document, results, (outcome, own_attack(outcome)?));
    CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(outcomes.into_iter().filter_map(diagnostic).collect()),
        ..Default::default()
    }
}
