//! The request `dbp/attacks`: every result of a document, with what an editor needs to draw it.

use dbp_report::{Link, Markup, Story, expectation, summary};
use dbp_solver::{Bundle, Outcome, Verdict};
use dbp_syntax::{Scenario, Span};
use gen_lsp_types::Range;
use serde::Serialize;

use super::labels;
use crate::document::results::{Results, is_alike, rests_on};
use crate::document::snapshot::Snapshot;

#[derive(Serialize)]
pub(crate) struct Reply {
    protocol: String,
    stale: bool,
    solving: bool,
    results: Vec<ClaimResult>,
    attacks: Vec<ShownAttack>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumed: Vec<ShownAttack>,
    honest: Option<Drawing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ClaimResult {
    #[serde(flatten)]
    claim: Claim,
    verdict: &'static str,
    label: String,
    implied_by: Option<&'static str>,
    expected: bool,
    /// The ids of the attack that breaks it, or of those that would without an assumption.
    attacks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    map: Option<String>,
}

#[derive(Serialize)]
struct Claim {
    id: String,
    claim: &'static str,
    name: String,
    role: String,
    summary: String,
    range: Range,
}

#[derive(Serialize)]
struct ShownAttack {
    #[serde(flatten)]
    claim: Claim,
    #[serde(flatten)]
    drawing: Drawing,
    steps: Vec<Step>,
    offending: Vec<Offending>,
}

#[derive(Serialize)]
struct Drawing {
    svg: String,
    chart: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    text: String,
    line: Option<usize>,
}

#[derive(Serialize)]
struct Step {
    text: String,
    range: Range,
}

#[derive(Serialize)]
struct Offending {
    message: usize,
    #[serde(flatten)]
    step: Step,
}

pub(crate) fn attacks(document: &Snapshot) -> Reply {
    let mut reply = Reply {
        protocol: document.protocol().title.text.clone(),
        stale: document.stale,
        solving: document.solving,
        results: Vec::new(),
        attacks: Vec::new(),
        assumed: Vec::new(),
        honest: honest(document),
        failure: document.fault().map(ToString::to_string),
    };
    if let Some(results) = &document.results {
        let outcomes = results.outcomes().iter();
        reply.results = outcomes.map(|o| result(document, results, o)).collect();
        for (result, map) in reply.results.iter_mut().zip(&results.solve.maps) {
            result.map.clone_from(map);
        }
        let shown = |outcome| attack(document, results, outcome);
        reply.attacks = results.attacks().filter_map(shown).collect();
        for (name, without) in results.outcomes().iter().flat_map(rests_on) {
            reply
                .assumed
                .extend(attack(document, results, &without).map(|a| a.without(name)));
        }
    }
    reply
}

fn id_without(id: &str, assumption: &str) -> String {
    format!("{id}/without-{}", assumption.replace(' ', "-"))
}

impl ShownAttack {
    /// Marks it as an attack that the protocol has only without this assumption.
    fn without(mut self, assumption: &str) -> Self {
        let claim = &mut self.claim;
        claim.id = id_without(&claim.id, assumption);
        claim.name = format!("{} without {assumption}", claim.name);
        let lead = self.drawing.chart.first_mut().map(|row| &mut row.text);
        for text in lead.into_iter().chain([&mut claim.summary]) {
            *text = format!("Without `{assumption}`: {text}");
        }
        self
    }
}

fn claim(document: &Snapshot, results: &Results, outcome: &Outcome) -> Claim {
    let role = results.protocol().roles[outcome.role.0].text.clone();
    let name = labels::name(results, outcome, |other| other.role == outcome.role);
    Claim {
        id: results.id(outcome),
        claim: outcome.property.keyword(),
        name: match results
            .outcomes()
            .iter()
            .any(|other| is_alike(other, outcome) && other.role != outcome.role)
        {
            true => format!("{name} ({role})"),
            false => name,
        },
        role,
        summary: summary(results.protocol(), outcome).to_string(),
        range: document.range(results.follow(outcome.span)),
    }
}

fn result(document: &Snapshot, results: &Results, outcome: &Outcome) -> ClaimResult {
    let (verdict, implied_by) = match &outcome.verdict {
        Verdict::Attack(attack) => ("attack", attack.implied_by),
        Verdict::Safe(_) => ("safe", None),
        Verdict::Unknown(_) => ("unknown", None),
    };
    let breaking = results.shown_as(outcome).map(|shown| results.id(shown));
    let assumed = rests_on(outcome).into_iter();
    let assumed = assumed.map(|(name, _)| id_without(&results.id(outcome), name));
    ClaimResult {
        map: None,
        expected: expectation(results.protocol(), outcome).is_some(),
        attacks: breaking.into_iter().chain(assumed).collect(),
        claim: claim(document, results, outcome),
        verdict,
        label: labels::full(results, outcome),
        implied_by: implied_by.map(Scenario::keyword),
    }
}

fn attack(document: &Snapshot, results: &Results, outcome: &Outcome) -> Option<ShownAttack> {
    let Verdict::Attack(attack) = &outcome.verdict else {
        return None;
    };
    let story = Story::attack(results.protocol(), outcome)?;
    let step = |remark: dbp_report::Remark| Step {
        text: remark.text.to_string(),
        range: document.range(results.follow(remark.span)),
    };
    let offences = attack.bundle.offences.iter().zip(story.offences());
    let offending = offences.map(|(offence, remark)| Offending {
        message: offence.message.number(),
        step: step(remark),
    });
    Some(ShownAttack {
        claim: claim(document, results, outcome),
        drawing: Drawing {
            svg: follow_lines(
                results,
                &story.svg(&results.solve.source.text.lines),
                &attack.bundle,
            ),
            chart: rows(results, &story, outcome),
        },
        offending: offending.collect(),
        steps: story.steps().into_iter().map(step).collect(),
    })
}

fn honest(document: &Snapshot) -> Option<Drawing> {
    let story = Story::honest(document.protocol(), document.source.honest_run()?);
    let rows = story.chart().into_iter().map(|row| Row {
        text: row.text,
        line: row.span.map(|span| document.text().line_of(span.start)),
    });
    Some(Drawing {
        svg: story.svg(&document.text().lines),
        chart: rows.collect(),
    })
}

/// The plain-text hover, with each row of its chart and each of its steps tied to a line.
fn rows(results: &Results, story: &Story<'_>, outcome: &Outcome) -> Vec<Row> {
    let chart = story.chart().into_iter();
    let chart = chart.filter_map(|row| Some((row.text, row.span?)));
    let steps = story.steps().into_iter().zip(1..);
    let steps = steps.map(|(step, number)| (format!("{number}. "), step.span));
    let mut tied = chart.chain(steps).peekable();
    let locate = |span| Link {
        line: results.line(span) + 1,
        target: None,
    };
    let whole = dbp_report::hover(results.protocol(), outcome, Markup::Plain, &locate);
    let rows = whole.lines().map(|text| {
        let tie = tied.next_if(|(start, _)| text.trim_start().starts_with(start.trim_start()));
        Row {
            text: text.to_owned(),
            line: tie.map(|(_, span)| results.line(span)),
        }
    });
    rows.collect()
}

/// A diagram of the solved text, with each `data-line` moved to where its statement is now.
fn follow_lines(results: &Results, svg: &str, bundle: &Bundle) -> String {
    const ATTRIBUTE: &str = " data-line=\"";
    let solved = &results.solve.source.text;
    let moved = |tag: &str| {
        let (before, rest) = tag.split_once(ATTRIBUTE)?;
        let (number, after) = rest.split_once('"')?;
        let number: usize = number.parse().ok()?;
        let on_line = |span: &Span| solved.line_of(span.start) + 1 == number;
        let span = bundle.events.iter().map(|event| event.span).find(on_line)?;
        Some(format!(
            "{before}{ATTRIBUTE}{}\"{after}",
            results.line(span) + 1
        ))
    };
    // Users' text has its angle brackets escaped, so a piece that starts with one is a tag.
    let pieces = svg.split_inclusive('>').map(|piece| {
        let (text, tag) = piece.split_at(piece.find('<').unwrap_or(piece.len()));
        text.to_owned() + moved(tag).as_deref().unwrap_or(tag)
    });
    pieces.collect()
}
