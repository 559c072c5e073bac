//! Results as SARIF 2.1.0, for code scanning.
//!
//! Only what needs attention is a result: scanners raise an alert for each, even for a pass.

use std::collections::BTreeMap;

use dbp_solver::{Outcome, Property, Verdict};
use dbp_syntax::{Protocol, Scenario, Span};
use serde_json::{Value, json};

use crate::checked::{Checked, own_attack, severity_word};
use crate::story::Story;
use crate::words::text::{inert, percent_encode};
use crate::words::verdict::{is_warning, summary};

/// The errors, warnings, attacks and undecided claims of some files as one SARIF log.
pub fn sarif(files: &[Checked]) -> String {
    let mut rules = BTreeMap::new();
    let mut results = Vec::new();
    for file in files {
        for found in file.diagnostics() {
            rules.insert(
                found.code,
                format!("A problem in the text: {}", found.code.replace('-', " ")),
            );
            let text = match &found.help {
                Some(help) => format!("{}: {help}", found.message),
                None => found.message.clone(),
            };
            results.push(json!({
                "ruleId": found.code,
                "level": severity_word(found.severity),
                "message": message(&text),
                "locations": [location(file, found.span)],
            }));
        }
        for (protocol, outcome) in file.results() {
            let (rule, meaning) = match outcome.verdict {
                Verdict::Unknown(_) => ("unknown", "The solver could not decide a claim"),
                _ if own_attack(outcome).is_some() => {
                    (outcome.property.keyword(), meaning(outcome.property))
                }
                _ => continue,
            };
            rules.insert(rule, meaning.to_owned());
            results.push(result(file, protocol, outcome, rule));
        }
    }
    let rules = rules.iter();
    let rules = rules.map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}}));
    crate::output::json::print(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "dbp",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules.collect::<Vec<_>>(),
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    }))
}

fn meaning(property: Property) -> &'static str {
    match property {
        Property::Bounding(Scenario::Mafia) => {
            "A near attacker makes a far, honest prover look near"
        }
        Property::Bounding(Scenario::Distance) => "A far, dishonest prover looks near by itself",
        Property::Bounding(Scenario::Hijacking) => {
            "A far prover looks near by using honest parties"
        }
        Property::Bounding(Scenario::Terrorist) => {
            "A far prover helps an attacker at no lasting cost"
        }
        Property::Secret => "The attacker learns a secret",
        Property::Agree => "A run finishes without a partner that agrees with it",
        other => unreachable!("no case for {other:?}"),
    }
}

fn result(file: &Checked, protocol: &Protocol, outcome: &Outcome, rule: &str) -> Value {
    let mut result = json!({
        "ruleId": rule,
        "level": if is_warning(outcome) { "warning" } else { "error" },
        "message": message(&summary(protocol, outcome).to_string()),
        "locations": [location(file, outcome.span)],
    });
    if let Some(story) = Story::attack(protocol, outcome) {
        let remarked = |remark: &crate::Remark| {
            let mut location = location(file, remark.span);
            location["message"] = message(&remark.text.to_string());
            location
        };
        let offences = story.offences();
        let related = offences.iter().zip(1..).map(|(remark, id)| {
            let mut location = remarked(remark);
            location["id"] = json!(id);
            location
        });
        result["relatedLocations"] = related.collect();
        let steps: Vec<_> = story
            .steps()
            .iter()
            .map(|s| json!({"location": remarked(s)}))
            .collect();
        if !steps.is_empty() {
            result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
        }
    }
    result
}

/// In a SARIF message, square brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    let text = inert(text)
        .replace('\\', r"\\")
        .replace('[', r"\[")
        .replace(']', r"\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(file: &Checked, span: Span) -> Value {
    let (start_line, start_column) = file.position(span.start);
    let (end_line, end_column) = file.position(span.end);
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(&file.path)},
        "region": {
            "startLine": start_line,
            "startColumn": start_column,
            "endLine": end_line,
            "endColumn": end_column,
        },
    }})
}

fn uri(path: &str) -> String {
    let absolute = std::path::Path::new(path).is_absolute();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    if absolute {
        let path = percent_encode(path.trim_start_matches('/'), |b| plain(b) || b == b':');
        format!("file:///{path}")
    } else {
        percent_encode(path.trim_start_matches("./"), plain)
    }
}
