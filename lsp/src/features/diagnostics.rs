//! Diagnostics: what is wrong with the text, and the verdicts.

use dbp_report::{Story, label, summary};
use dbp_solver::{Attack, Outcome, Property, Verdict};
use dbp_syntax::{Severity, Span};
use gen_lsp_types::{
    Code, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag,
    PublishDiagnosticsParams, Uri,
};
use serde_json::json;

use crate::client::call::Call;
use crate::client::capabilities::Feature;
use crate::document::results::Results;
use crate::document::snapshot::Snapshot;
use crate::error::Fault;

const METHOD: &str = "textDocument/publishDiagnostics";

/// The notification with all of a document's diagnostics.
pub(crate) fn publish(document: &Snapshot) -> Call {
    let all = Fault::catch(|| all(document));
    let all = all.unwrap_or_else(|fault| vec![of_fault(document, &fault)]);
    let versioned = document.client.has(Feature::DiagnosticVersions);
    let version = versioned.then_some(document.version);
    let params = PublishDiagnosticsParams::new(document.uri.clone(), version, all);
    Call::notification(METHOD, json!(params))
}

/// The same for a document that has been closed.
pub(crate) fn clear(uri: &Uri) -> Call {
    Call::notification(METHOD, json!({"uri": uri, "diagnostics": []}))
}

fn all(document: &Snapshot) -> Vec<Diagnostic> {
    let about_text = document.model().diagnostics().iter();
    let mut all: Vec<_> = about_text.map(|found| of_text(document, found)).collect();
    let results = document.results.as_deref();
    let solver_fault = results.and_then(|results| results.solve.outcomes.as_ref().err());
    let fault = document.source.fault().or(solver_fault);
    all.extend(fault.map(|fault| of_fault(document, fault)));
    if let Some(results) = results {
        let attacks = results.attacks();
        all.extend(attacks.filter_map(|found| of_attack(document, results, found)));
        let outcomes = results.outcomes().iter();
        all.extend(outcomes.filter_map(|outcome| of_unknown(document, results, outcome)));
        // Code lenses are the better place for good news, where the client has them.
        if !document.client.has(Feature::CodeLens) {
            let groups = results.by_subject();
            all.extend(groups.filter_map(|outcomes| of_safe(document, results, outcomes)));
        }
    }
    all
}

pub(crate) fn of_text(document: &Snapshot, found: &dbp_syntax::Diagnostic) -> Diagnostic {
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
    };
    let message = match &found.help {
        Some(help) => format!("{}\nhelp: {help}", found.message),
        None => found.message.clone(),
    };
    let faded = found.code.starts_with("unused") && document.client.has(Feature::DiagnosticTags);
    Diagnostic {
        tags: faded.then(|| vec![DiagnosticTag::Unnecessary]),
        ..diagnostic(document, found.span, severity, found.code, message)
    }
}

fn of_fault(document: &Snapshot, fault: &Fault) -> Diagnostic {
    let (span, severity) = (document.protocol().title.span, DiagnosticSeverity::Error);
    diagnostic(
        document,
        span,
        severity,
        "internal-error",
        fault.to_string(),
    )
}

/// The diagnostic of an attack, unless its statement has been deleted.
pub(crate) fn of_attack(
    document: &Snapshot,
    results: &Results,
    (outcome, attack): (&Outcome, &Attack),
) -> Option<Diagnostic> {
    let span = results.find(outcome.span)?;
    let severity = match (outcome.property, attack.bundle.timing()) {
        (Property::Bounding(_), Some(timing)) if !timing.wins() => DiagnosticSeverity::Warning,
        _ => DiagnosticSeverity::Error,
    };
    let offences = Story::attack(results.protocol(), outcome)?.offences();
    let related = offences.iter().filter_map(|offence| {
        Some(DiagnosticRelatedInformation {
            location: document.location(results.find(offence.span)?),
            message: offence.text.to_string(),
        })
    });
    let wanted = document.client.has(Feature::RelatedInformation);
    let message = document.dated(summary(results.protocol(), outcome));
    Some(Diagnostic {
        related_information: wanted.then(|| related.collect()),
        ..diagnostic(
            document,
            span,
            severity,
            outcome.property.keyword(),
            message,
        )
    })
}

fn of_unknown(document: &Snapshot, results: &Results, outcome: &Outcome) -> Option<Diagnostic> {
    let Verdict::Unknown(_) = outcome.verdict else {
        return None;
    };
    let (span, severity) = (results.find(outcome.span)?, DiagnosticSeverity::Warning);
    let message = document.dated(summary(results.protocol(), outcome));
    Some(diagnostic(document, span, severity, "unknown", message))
}

/// One note for all the safe results of a statement.
fn of_safe(document: &Snapshot, results: &Results, outcomes: &[Outcome]) -> Option<Diagnostic> {
    let is_safe = |outcome: &&Outcome| matches!(outcome.verdict, Verdict::Safe(_));
    let safe: Vec<_> = outcomes.iter().filter(is_safe).collect();
    let (span, severity) = (
        results.find(safe.first()?.span)?,
        DiagnosticSeverity::Information,
    );
    let labels: Vec<_> = safe.into_iter().map(label).collect();
    let message = document.dated(labels.join("; "));
    Some(diagnostic(document, span, severity, "safe", message))
}

fn diagnostic(
    document: &Snapshot,
    span: Span,
    severity: DiagnosticSeverity,
    code: &str,
    message: String,
) -> Diagnostic {
    Diagnostic {
        range: document.range(span),
        severity: Some(severity),
        code: Some(Code::String(code.into())),
        source: Some("dbp".into()),
        message: message.into(),
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::document::Document;
    use crate::document::solve::Solve;

    #[test]
    fn a_solver_panic_becomes_one_diagnostic() {
        let text = "protocol Echo\nroles V, P\nfresh V: n\ntimed {\nV -> P: n\nP -> V: n\n}";
        let mut document = Document::new("untitled:echo".into(), 1, text.into(), Arc::default());
        document.show(Arc::new(Solve {
            source: document.source().clone(),
            bounds: Default::default(),
            outcomes: Fault::catch(|| panic!("broken\nat length")),
        }));
        let found = json!(all(&document.snapshot(Default::default(), &[])));
        assert_eq!(found.as_array().unwrap().len(), 1);
        assert_eq!(found[0]["severity"], 1);
        let message = found[0]["message"].as_str().unwrap();
        assert!(message.starts_with("dbp failed on this file (broken)."));
    }
}
