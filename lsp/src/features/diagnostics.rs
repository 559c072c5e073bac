//! Diagnostics: what is wrong with the text, and the verdicts.

use dbp_syntax::{Severity, Span};
use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity, DiagnosticTag, NumberOrString};

use crate::capabilities::Feature;
use crate::fault::Fault;
use crate::snapshot::Snapshot;

pub(crate) fn all(document: &Snapshot) -> Vec<Diagnostic> {
    let about_text = document.model().diagnostics().iter();
    let mut all: Vec<_> = about_text.map(|found| of_text(document, found)).collect();
    let results = document.results.as_deref();
    let solver_fault = results.and_then(|results| results.solve.outcomes.as_ref().err());
    let fault = document.source.fault().or(solver_fault);
    all.extend(fault.map(|fault| of_fault(document, fault)));
    all
}

pub(crate) fn of_text(document: &Snapshot, found: &dbp_syntax::Diagnostic) -> Diagnostic {
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
    };
    let message = match &found.help {
        Some(help) => format!("{}\nhelp: {help}", found.message),
        None => found.message.clone(),
    };
    let faded = found.code.starts_with("unused") && document.client.has(Feature::DiagnosticTags);
    Diagnostic {
        tags: faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..diagnostic(document, found.span, severity, found.code, message)
    }
}

pub(crate) fn of_fault(document: &Snapshot, fault: &Fault) -> Diagnostic {
    let (span, severity) = (document.protocol().title.span, DiagnosticSeverity::ERROR);
    diagnostic(
        document,
        span,
        severity,
        "internal-error",
        fault.to_string(),
    )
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
        code: Some(NumberOrString::String(code.into())),
        source: Some("dbp".into()),
        message,
        ..Default::default()
    }
}
