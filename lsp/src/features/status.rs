//! The notification `dbp/status`: the state of a document's analysis, for a status bar.

use dbp_solver::Verdict;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use crate::snapshot::Snapshot;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Status {
    uri: Url,
    version: i32,
    state: State,
    attacks: usize,
    unknown: usize,
    safe: usize,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "dbp/status";
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Solving,
    Done,
    Stale,
    Invalid,
}

pub(crate) fn status(document: &Snapshot) -> Status {
    let results = document.results.as_deref();
    let state = match results {
        _ if document.solving => State::Solving,
        _ if !document.source.is_valid() => State::Invalid,
        Some(_) if !document.stale => State::Done,
        _ => State::Stale,
    };
    let count = |wanted: fn(&Verdict) -> bool| {
        let outcomes = results.iter().flat_map(|results| results.outcomes());
        outcomes.filter(|outcome| wanted(&outcome.verdict)).count()
    };
    // A solve that failed must not read as one that found nothing.
    let failed = results.is_some_and(|results| results.solve.outcomes.is_err());
    Status {
        uri: document.uri.clone(),
        version: document.version,
        state,
        attacks: results.map_or(0, |results| results.attacks().count()),
        unknown: count(|verdict| matches!(verdict, Verdict::Unknown(_))) + usize::from(failed),
        safe: count(|verdict| matches!(verdict, Verdict::Safe(_))),
    }
}
