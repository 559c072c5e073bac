//! The part of a hover that tells results: whole bundles on their diagnostic, else a sentence each.

use dbp_report::{Link, summary};
use dbp_solver::Outcome;
use dbp_syntax::Span;

use super::Section;
use crate::client::markup::Writer;
use crate::document::results::Results;
use crate::document::snapshot::Snapshot;
use crate::document::solve::own_attack;
use crate::document::text::touches;

const OUT_OF_DATE: &str = "Out of date: this was found before the last change.";

pub(super) fn sections(document: &Snapshot, writer: Writer, offset: usize) -> Vec<Section> {
    let Some(results) = &document.results else {
        return Vec::new();
    };
    let mut sections = Vec::new();
    let here = |span: &Span| touches(*span, offset);
    for outcomes in results.by_subject() {
        let underlined = results.find(outcomes[0].span).filter(here);
        let heading = || results.headings(&outcomes[0]).into_iter().find(here);
        let Some(about) = underlined.or_else(heading) else {
            continue;
        };
        let in_full = |outcome: &&Outcome| underlined.is_some() && own_attack(outcome).is_some();
        let (attacks, others): (Vec<_>, Vec<_>) = outcomes.iter().partition(in_full);
        let line = |outcome| format!("- {}", writer.prose(&summary(results.protocol(), outcome)));
        let others: Vec<_> = others.into_iter().map(line).collect();
        let bundles = attacks
            .into_iter()
            .map(|attack| bundle(document, results, writer, attack));
        let texts = bundles.chain((!others.is_empty()).then(|| others.join("\n")));
        sections.extend(texts.map(|text| Section { about, text }));
    }
    if let Some(first) = sections.first_mut().filter(|_| document.stale) {
        first.text = format!("{}\n\n{}", writer.strong(OUT_OF_DATE), first.text);
    }
    sections
}

fn bundle(document: &Snapshot, results: &Results, writer: Writer, outcome: &Outcome) -> String {
    let locate = |span| {
        let line = results.line(span) + 1;
        let uri = document.uri.as_ref();
        let address = uri.split_once('#').map_or(uri, |(address, _)| address);
        // A link of another scheme could run a command, or leave the editor.
        let opens = uri.starts_with("file:") || uri.starts_with("untitled:");
        let target = opens.then(|| format!("{address}#L{line}"));
        Link { line, target }
    };
    dbp_report::hover(results.protocol(), outcome, writer.0, &locate)
}
