//! The part of a hover that tells results: whole bundles on their diagnostic, else a sentence each.

use dbp_report::{Link, hover, own_attack, summary, titled_hover};
use dbp_solver::{Outcome, Verdict};
use dbp_syntax::Span;

use super::Section;
use crate::client::markup::Writer;
use crate::document::results::{Results, rests_on};
use crate::document::snapshot::Snapshot;
use crate::document::solve::Pass;
use crate::document::text::touches;

const OUT_OF_DATE: &str = "Out of date: this was found before the last change.";
const PENDING: &str = "What a safe verdict rests on is still being checked.";

pub(super) fn sections(document: &Snapshot, writer: Writer, offset: usize) -> Vec<Section> {
    let Some(results) = &document.results else {
        return Vec::new();
    };
    let mut sections = Vec::new();
    let here = |span: &Span| touches(*span, offset);
    let locate = |span| link(document, results.line(span) + 1);
    for outcomes in results.by_statement() {
        let underlined = results.find(outcomes[0].span).filter(here);
        let heading = || results.headings(&outcomes[0]).into_iter().find(here);
        let Some(about) = underlined.or_else(heading) else {
            continue;
        };
        // Editors show a diagnostic beside the hover, so its sentence is left to that.
        let is_told = |outcome: &Outcome| {
            let span = results.finding(outcome).and_then(|f| results.find(f.span));
            span.as_ref().is_some_and(here)
        };
        let in_full = |outcome: &&Outcome| underlined.is_some() && own_attack(outcome).is_some();
        let (attacks, mut others): (Vec<_>, Vec<_>) = outcomes.iter().partition(in_full);
        others.retain(|outcome| !is_told(outcome));
        let bundle = |attack| titled_hover(results.protocol(), attack, writer.0, &locate);
        let texts = attacks.into_iter().map(bundle);
        let texts = texts.chain(sentences(document, results, writer, &others));
        let texts = texts.chain(assumed(results, writer, outcomes, &locate));
        sections.extend(texts.map(|text| Section { about, text }));
    }
    if let Some(first) = sections.first_mut().filter(|_| document.stale) {
        first.text = format!("{}\n\n{}", writer.strong(OUT_OF_DATE), first.text);
    }
    sections
}

fn sentences(
    document: &Snapshot,
    results: &Results,
    writer: Writer,
    outcomes: &[&Outcome],
) -> Option<String> {
    let line =
        |&outcome: &&Outcome| format!("- {}", writer.prose(&summary(results.protocol(), outcome)));
    let mut text = outcomes.iter().map(line).collect::<Vec<_>>().join("\n");
    let any_safe = outcomes
        .iter()
        .any(|o| matches!(o.verdict, Verdict::Safe(_)));
    if any_safe && !document.stale && results.solve.awaits(Pass::Assumptions) {
        text = format!("{text}\n\n{PENDING}");
    }
    (!text.is_empty()).then_some(text)
}

/// For each assumption on which some of the outcomes rest, the first attack that it keeps away.
fn assumed(
    results: &Results,
    writer: Writer,
    outcomes: &[Outcome],
    locate: &dyn Fn(Span) -> Link,
) -> Vec<String> {
    let mut all: Vec<_> = outcomes.iter().flat_map(rests_on).collect();
    all.sort_by_key(|&(name, _)| name);
    all.dedup_by_key(|&mut (name, _)| name);
    let told = all.iter().map(|(name, without)| {
        let attack = hover(results.protocol(), without, writer.0, locate);
        format!("Without {}:\n\n{attack}", writer.code(name))
    });
    told.collect()
}

fn link(document: &Snapshot, line: usize) -> Link {
    let uri = document.uri.as_ref();
    let address = uri.split_once('#').map_or(uri, |(address, _)| address);
    // A link of another scheme could run a command, or leave the editor.
    let opens = uri.starts_with("file:") || uri.starts_with("untitled:");
    let target = opens.then(|| format!("{address}#L{line}"));
    Link { line, target }
}
