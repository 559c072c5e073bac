//! The notification `dbp/status`: the state of a document's analysis, for a status bar.

use dbp_solver::Verdict;
use serde::Serialize;
use serde_json::json;

use crate::client::call::Call;
use crate::client::capabilities::Feature;
use crate::document::snapshot::Snapshot;

#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Solving,
    Done,
    Stale,
    Invalid,
}

/// The notification, for a client that has asked for it.
pub(crate) fn status(document: &Snapshot) -> Option<Call> {
    if !document.client.has(Feature::Status) {
        return None;
    }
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
    let status = json!({
        "uri": document.uri,
        "version": document.version,
        "state": state,
        "attacks": results.map_or(0, |results| results.attacks().count()),
        "unknown": count(|verdict| matches!(verdict, Verdict::Unknown(_))) + usize::from(failed),
        "safe": count(|verdict| matches!(verdict, Verdict::Safe(_))),
    });
    Some(Call::notification("dbp/status", status))
}
