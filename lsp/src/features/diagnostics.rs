//! Diagnostics: what is wrong with the text, and the verdicts.

use std::fmt::Display;

use dbp_report::{Level, Story};
use dbp_solver::{Outcome, Verdict};
use dbp_syntax::Span;
use gen_lsp_types::{
    Code, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag,
    PublishDiagnosticsParams, Uri,
};
use serde_json::json;

use super::labels;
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
    all.extend(document.fault().map(|fault| of_fault(document, fault)));
    if let Some(results) = &document.results {
        let outcomes = results.outcomes().iter();
        let mut found: Vec<_> = outcomes
            .filter_map(|o| of_outcome(document, results, o))
            .collect();
        found.sort_by_key(|found| found.code == Some("unknown".into()));
        // One `expect attack` may be disappointed at several verifiers.
        found.dedup();
        all.extend(found);
        // Code lenses are the better place for good news, where the client has them.
        if !document.client.has(Feature::CodeLens) {
            let groups = results.by_statement();
            all.extend(groups.filter_map(|outcomes| of_safe(document, results, outcomes)));
        }
    }
    all
}

pub(crate) fn of_text(document: &Snapshot, found: &dbp_syntax::Diagnostic) -> Diagnostic {
    let (severity, message) = (
        severity(found.severity.into()),
        helped(&found.message, &found.help),
    );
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

/// The diagnostic of an outcome, if it has one and its statement has not been deleted.
pub(crate) fn of_outcome(
    document: &Snapshot,
    results: &Results,
    outcome: &Outcome,
) -> Option<Diagnostic> {
    let finding = results.finding(outcome)?;
    let span = results.find(finding.span)?;
    let story = Story::attack(results.protocol(), outcome);
    let story = story.filter(|_| document.client.has(Feature::RelatedInformation));
    let related = |offence: dbp_report::Remark| {
        let location = document.location(results.find(offence.span)?);
        Some(DiagnosticRelatedInformation::new(
            location,
            offence.text.to_string(),
        ))
    };
    let message = document.dated(helped(&finding.message, &finding.help));
    Some(Diagnostic {
        related_information: story.map(|s| s.offences().into_iter().filter_map(related).collect()),
        ..diagnostic(
            document,
            span,
            severity(finding.level),
            finding.code,
            message,
        )
    })
}

fn severity(level: Level) -> DiagnosticSeverity {
    match level {
        Level::Error => DiagnosticSeverity::Error,
        Level::Warning => DiagnosticSeverity::Warning,
        Level::Information => DiagnosticSeverity::Information,
    }
}

fn helped<T: Display>(message: &T, help: &Option<T>) -> String {
    match help {
        Some(help) => format!("{message}\nhelp: {help}"),
        None => message.to_string(),
    }
}

/// One note for all the safe results of a statement.
fn of_safe(document: &Snapshot, results: &Results, outcomes: &[Outcome]) -> Option<Diagnostic> {
    let is_safe = |outcome: &&Outcome| matches!(outcome.verdict, Verdict::Safe(_));
    let safe: Vec<_> = outcomes.iter().filter(is_safe).collect();
    let (span, severity) = (
        results.find(safe.first()?.span)?,
        DiagnosticSeverity::Information,
    );
    let labels: Vec<_> = safe.into_iter().map(|o| labels::full(results, o)).collect();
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
        let outcomes = Fault::catch(|| panic!("broken\nat length"));
        let solve = Solve::new(document.source().clone(), Default::default(), outcomes);
        document.show(Arc::new(solve));
        let found = json!(all(&document.snapshot(Default::default(), &[])));
        assert_eq!(found.as_array().unwrap().len(), 1);
        assert_eq!(found[0]["severity"], 1);
        assert_eq!(found[0]["code"], "internal-error");
        let message = found[0]["message"].as_str().unwrap();
        assert!(message.starts_with("dbp failed on this file (broken)."));
    }
}
