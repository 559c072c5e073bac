//! The verdicts, with their bounds, over each window and claim.

use dbp_solver::Outcome;
use gen_lsp_types::{CodeLens, Command};
use serde_json::json;

use super::labels;
use crate::client::capabilities::Feature;
use crate::client::command::Action;
use crate::document::results::Results;
use crate::document::snapshot::Snapshot;

/// The command of the clients that can show a bundle themselves.
const SHOW_ATTACK: &str = "dbp.showAttack";

pub(crate) fn lenses(document: &Snapshot) -> Vec<CodeLens> {
    let Some(results) = &document.results else {
        return Vec::new();
    };
    let mut lenses = Vec::new();
    for outcomes in results.by_statement() {
        for heading in results.headings(&outcomes[0]) {
            lenses.extend(outcomes.iter().enumerate().map(|(index, outcome)| {
                let is_short = outcomes.len() > 1 && document.client.has(Feature::ShortLenses);
                // The lenses of one line read as one, so one mark does for all.
                let title = match (is_short, index == 0 && document.stale) {
                    (true, true) => format!("(old) {}", labels::short(results, outcome)),
                    (true, false) => labels::short(results, outcome),
                    (false, true) => document.dated(labels::full(results, outcome)),
                    (false, false) => labels::full(results, outcome),
                };
                let mut range = document.range(heading);
                if is_short {
                    // Neovim sorts a line's lenses by their columns, and shuffles those that tie.
                    let start = document.text().position(heading.start + index);
                    range.start = start.min(range.end);
                }
                CodeLens {
                    range,
                    command: Some(command(document, results, outcome, title)),
                    data: None,
                }
            }));
        }
    }
    lenses
}

fn command(document: &Snapshot, results: &Results, outcome: &Outcome, title: String) -> Command {
    if !document.client.has(Feature::ShowAttack) {
        return Action::ExplainResult(results.id(outcome)).command(&document.uri, title);
    }
    let id = results.shown_as(outcome).map(|shown| results.id(shown));
    let arguments = vec![json!(document.uri), json!(id)];
    Command::new(title, None, SHOW_ATTACK.into(), Some(arguments))
}
