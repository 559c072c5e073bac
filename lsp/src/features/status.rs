//! The notification `dbp/status`: the state of a document's analysis, for a status bar.

use dbp_report::{Level, MISSING_ATTACK};
use dbp_solver::{Outcome, Verdict};
use serde::Serialize;
use serde_json::json;

use crate::client::call::Call;
use crate::client::capabilities::Feature;
use crate::document::results::Results;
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
    let mut status = json!({
        "uri": document.uri,
        "version": document.version,
        "state": state,
        "attacks": results.map_or(0, |results| results.attacks().count()),
        "unknown": count(|verdict| matches!(verdict, Verdict::Unknown(_))) + usize::from(failed),
        "safe": count(|verdict| matches!(verdict, Verdict::Safe(_))),
    });
    let marks = results.map(|results| {
        [
            ("expected", expected(results)),
            ("missing", missing(results)),
        ]
    });
    for (field, count) in marks.into_iter().flatten().filter(|&(_, count)| count > 0) {
        status[field] = count.into();
    }
    Some(Call::notification("dbp/status", status))
}

/// The notification `dbp/refined`: the same verdicts now say more.
#[cfg(feature = "stdio")]
pub(crate) fn refined(document: &Snapshot) -> Option<Call> {
    let params = json!({"uri": document.uri, "version": document.version});
    let wanted = document.client.has(Feature::Status);
    wanted.then(|| Call::notification("dbp/refined", params))
}

/// How many of the attacks the file expects, for every claim that they break.
fn expected(results: &Results) -> usize {
    let is_noted = |o: &Outcome| {
        results
            .finding(o)
            .is_none_or(|f| f.level == Level::Information)
    };
    let is_expected = |attack: &&Outcome| {
        let shows = |o: &&Outcome| {
            results
                .shown_as(o)
                .is_some_and(|s| std::ptr::eq(s, *attack))
        };
        results.outcomes().iter().filter(shows).all(is_noted)
    };
    results.attacks().filter(is_expected).count()
}

/// How many attacks the file expects that are not there.
fn missing(results: &Results) -> usize {
    let findings = results.outcomes().iter().filter_map(|o| results.finding(o));
    findings
        .filter(|found| found.code == MISSING_ATTACK)
        .count()
}
