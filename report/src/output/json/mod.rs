//! Results as JSON, for scripts. Every field here is a promise; `docs/cli.md` lists them.

mod attack;
mod repairs;

use dbp_solver::{Outcome, Reason, Verdict};
use dbp_syntax::{Diagnostic, Protocol};
use serde::Serialize;
use serde_json::{Value, json};

pub(crate) use self::attack::rule_word;
use self::attack::{AttackJson, Figure};
use crate::checked::Checked;
use crate::finding::{Level, expectation, without_assumptions};
use crate::words::text::is_active;
use crate::words::verdict::{Claim, summary, verdict_word};

/// The results for some files as one JSON document.
pub fn json(files: &[Checked]) -> String {
    let files = files.iter().map(FileJson::new).collect();
    print(&Document { version: 1, files })
}

/// Indented JSON in which every control character is escaped, not only those that JSON forbids.
pub(crate) fn print(document: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(document).expect("every key is a string");
    // Most documents are plain ASCII, and JSON has escaped its control characters but one.
    if text.is_ascii() && !text.contains('\u{7f}') {
        return text + "\n";
    }
    let mut printed = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        if c != '\n' && is_active(c) {
            printed.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            printed.push(c);
        }
    }
    printed + "\n"
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    files: Vec<FileJson<'a>>,
}

#[derive(Serialize)]
struct FileJson<'a> {
    path: &'a str,
    protocol: Option<&'a str>,
    diagnostics: Vec<DiagnosticJson>,
    results: Vec<ResultJson<'a>>,
}

impl<'a> FileJson<'a> {
    fn new(file: &'a Checked) -> Self {
        let has_time = file.start_telling();
        let about_text = file.diagnostics().iter().cloned();
        let safe = file
            .results()
            .filter(|(_, o)| matches!(o.verdict, Verdict::Safe(_)));
        let missing = safe.filter_map(|(protocol, outcome)| {
            let found = file.finding(protocol, outcome)?;
            let error = Diagnostic::error(found.code, found.span, found.message.to_string());
            Some(error.with_help(found.help?.to_string()))
        });
        let diagnostics = about_text.chain(missing);
        Self {
            path: &file.path,
            protocol: file.title(),
            diagnostics: diagnostics.map(|d| DiagnosticJson::new(file, d)).collect(),
            results: file
                .results()
                .map(|(p, o)| ResultJson::new(file, p, o, &has_time))
                .collect(),
        }
    }
}

#[derive(Serialize)]
struct DiagnosticJson {
    severity: &'static str,
    code: &'static str,
    message: String,
    line: usize,
    column: usize,
    help: Option<String>,
}

impl DiagnosticJson {
    fn new(file: &Checked, diagnostic: Diagnostic) -> Self {
        let (line, column) = file.position(diagnostic.span.start);
        Self {
            severity: Level::from(diagnostic.severity).word(),
            code: diagnostic.code,
            message: diagnostic.message,
            line,
            column,
            help: diagnostic.help,
        }
    }
}

#[derive(Serialize)]
struct ResultJson<'a> {
    claim: &'static str,
    role: &'a str,
    verdict: &'static str,
    runs: usize,
    unbounded: bool,
    implied_by: Option<&'static str>,
    line: usize,
    column: usize,
    summary: String,
    attack: Option<AttackJson<'a>>,
    exposure: Option<ExposureJson<'a>>,
    unknown: Option<UnknownJson<'a>>,
    injective: bool,
    expected: bool,
    harmless_unbounded: Option<bool>,
    harmless_runs: Option<usize>,
    relay_range_m: Option<Figure>,
    scene: Option<&'a str>,
    margin_m: Option<Figure>,
    rests_on: Option<Vec<&'a str>>,
    assumptions: Option<Vec<AssumptionJson>>,
}

/// The result that a safe claim has without one assumption.
#[derive(Serialize)]
struct AssumptionJson {
    name: String,
    without: Value,
}

impl<'a> ResultJson<'a> {
    fn new(
        file: &Checked,
        protocol: &'a Protocol,
        outcome: &'a Outcome,
        has_time: &dyn Fn() -> bool,
    ) -> Self {
        let (line, column) = file.position(outcome.span.start);
        let statement = Claim { protocol, outcome }.statement();
        let mut result = Self {
            claim: outcome.property.keyword(),
            role: &protocol.roles[outcome.role.0].text,
            verdict: verdict_word(&outcome.verdict),
            runs: outcome.runs,
            unbounded: false,
            implied_by: None,
            line,
            column,
            summary: summary(protocol, outcome).to_string(),
            attack: None,
            exposure: None,
            unknown: None,
            injective: statement.is_some_and(|claim| claim.injective),
            expected: expectation(protocol, outcome).is_some(),
            harmless_unbounded: None,
            harmless_runs: None,
            relay_range_m: outcome.relay_range_m.map(Figure),
            scene: Claim { protocol, outcome }
                .scene()
                .map(|scene| scene.title.text.as_str()),
            margin_m: None,
            rests_on: None,
            assumptions: None,
        };
        match &outcome.verdict {
            Verdict::Attack(attack) => {
                result.implied_by = attack.implied_by.map(|scenario| scenario.keyword());
                result.harmless_unbounded = attack.harmless.map(|harmless| harmless.unbounded);
                result.harmless_runs = attack.harmless.map(|harmless| harmless.runs);
                let json = AttackJson::new(protocol, outcome, attack, &result.summary);
                result.attack = Some(match has_time() {
                    true => json.with_events(file, protocol, &attack.bundle),
                    false => json,
                });
            }
            Verdict::Safe(safe) => {
                result.unbounded = safe.unbounded;
                result.margin_m = safe.margin_m.map(Figure);
                result.exposure = safe.exposure.as_ref().map(|exposure| ExposureJson {
                    shared: &exposure.shared,
                    adopted: &exposure.adopted,
                    exposed: &exposure.exposed,
                });
                if let Some(tried) = &safe.assumptions {
                    let needed = tried
                        .iter()
                        .filter(|a| matches!(a.without, Verdict::Attack(_)));
                    result.rests_on = Some(needed.map(|a| a.name.as_str()).collect());
                    let dropped = without_assumptions(outcome).into_iter();
                    let dropped = dropped.map(|(name, without)| AssumptionJson {
                        name: name.to_owned(),
                        without: json!(ResultJson::new(file, protocol, &without, has_time)),
                    });
                    result.assumptions = Some(dropped.collect());
                }
            }
            Verdict::Unknown(unknown) => {
                result.unknown = Some(UnknownJson {
                    reason: reason_word(unknown.reason),
                    covered_runs: unknown.covered_runs,
                    needed_runs: unknown.needed_runs,
                    detail: unknown.detail.as_deref(),
                });
            }
        }
        result
    }
}

#[derive(Serialize)]
struct ExposureJson<'a> {
    shared: &'a [String],
    adopted: &'a [String],
    exposed: &'a [String],
}

#[derive(Serialize)]
struct UnknownJson<'a> {
    reason: &'static str,
    covered_runs: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    needed_runs: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<&'a str>,
}

fn reason_word(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::Cancelled => "cancelled",
        Reason::Memory => "memory",
        Reason::SkippedCase => "skipped-case",
        Reason::SkippedHelp => "skipped-help",
        Reason::XorUnsupported => "xor-unsupported",
        Reason::ReplayRefused => "replay-refused",
        Reason::Unreachable => "unreachable",
        Reason::Uncovered => "uncovered",
        other => unreachable!("no case for {other:?}"),
    }
}
