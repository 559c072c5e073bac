//! Diagnostics: what is wrong with the text, and the verdicts.

use dbp_report::{Story, label, summary};
use dbp_solver::{Attack, Outcome, Property, Verdict};
use dbp_syntax::{Severity, Span};
use tower_lsp::lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
};

use crate::capabilities::Feature;
use crate::fault::Fault;
use crate::results::Results;
use crate::snapshot::Snapshot;

pub(crate) fn all(document: &Snapshot) -> Vec<Diagnostic> {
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

/// The diagnostic of an attack, unless its statement has been deleted.
pub(crate) fn of_attack(
    document: &Snapshot,
    results: &Results,
    (outcome, attack): (&Outcome, &Attack),
) -> Option<Diagnostic> {
    let span = results.find(outcome.span)?;
    let severity = match (outcome.property, attack.bundle.timing()) {
        (Property::Bounding(_), Some(timing)) if !timing.wins() => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::ERROR,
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
    let (span, severity) = (results.find(outcome.span)?, DiagnosticSeverity::WARNING);
    let message = document.dated(summary(results.protocol(), outcome));
    Some(diagnostic(document, span, severity, "unknown", message))
}

/// One note for all the safe results of a statement.
fn of_safe(document: &Snapshot, results: &Results, outcomes: &[Outcome]) -> Option<Diagnostic> {
    let is_safe = |outcome: &&Outcome| matches!(outcome.verdict, Verdict::Safe(_));
    let safe: Vec<_> = outcomes.iter().filter(is_safe).collect();
    let (span, severity) = (
        results.find(safe.first()?.span)?,
        DiagnosticSeverity::INFORMATION,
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
        code: Some(NumberOrString::String(code.into())),
        source: Some("dbp".into()),
        message,
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rayon::prelude::*;

    use super::*;
    use crate::results::Solve;
    use crate::source::Source;
    use crate::text::{Encoding, Text};
    use crate::workers::Workers;

    #[tokio::test]
    async fn a_solver_panic_becomes_one_diagnostic() {
        let text = "protocol Echo\nroles V, P\nfresh V: n\ntimed {\nV -> P: n\nP -> V: n\n}";
        let source = Arc::new(Source::new(Text::new(text.into(), Encoding::Utf16)));
        let claim = |_| -> Outcome { panic!("broken\nat length") };
        let workers = Workers::new();
        let check = move || (0..4).into_par_iter().map(claim).collect();
        let solve = Solve {
            source: source.clone(),
            bounds: Default::default(),
            outcomes: workers.run(check).await,
        };
        let found = all(&Snapshot {
            uri: "untitled:echo".parse().unwrap(),
            version: 1,
            results: Some(Arc::new(Results::new(Arc::new(solve), source.clone()))),
            source,
            stale: false,
            solving: false,
            repairs: Vec::new(),
            client: Arc::default(),
        });
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].severity, Some(DiagnosticSeverity::ERROR));
        assert!(
            found[0]
                .message
                .starts_with("dbp failed on this file (broken).")
        );
        assert_eq!(workers.run(|| 7).await.unwrap(), 7);
    }
}
