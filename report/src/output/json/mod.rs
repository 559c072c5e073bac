//! Results as JSON, for scripts. Every field here is a promise; `docs/cli.md` lists them.

mod attack;
mod repairs;

use dbp_solver::{Outcome, Reason, Verdict};
use dbp_syntax::{Diagnostic, Protocol};
use serde::Serialize;

use self::attack::AttackJson;
pub(crate) use self::attack::rule_word;
use crate::checked::{Checked, severity_word};
use crate::story::Story;
use crate::words::text::is_active;
use crate::words::verdict::{summary, verdict_word};

/// The results for some files as one JSON document.
pub fn json(files: &[Checked]) -> String {
    let files = files.iter().map(FileJson::new).collect();
    print(&Document { version: 1, files })
}

/// Indented JSON in which every control character is escaped, not only those that JSON forbids.
pub(crate) fn print(document: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(document).expect("every key is a string");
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
    diagnostics: Vec<DiagnosticJson<'a>>,
    results: Vec<ResultJson<'a>>,
}

impl<'a> FileJson<'a> {
    fn new(file: &'a Checked) -> Self {
        let diagnostics = file.diagnostics().iter();
        Self {
            path: &file.path,
            protocol: file.title(),
            diagnostics: diagnostics.map(|d| DiagnosticJson::new(file, d)).collect(),
            results: file
                .results()
                .map(|(p, o)| ResultJson::new(file, p, o))
                .collect(),
        }
    }
}

#[derive(Serialize)]
struct DiagnosticJson<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    line: usize,
    column: usize,
    help: Option<&'a str>,
}

impl<'a> DiagnosticJson<'a> {
    fn new(file: &Checked, diagnostic: &'a Diagnostic) -> Self {
        let (line, column) = file.position(diagnostic.span.start);
        Self {
            severity: severity_word(diagnostic.severity),
            code: diagnostic.code,
            message: &diagnostic.message,
            line,
            column,
            help: diagnostic.help.as_deref(),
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
    unknown: Option<UnknownJson>,
}

impl<'a> ResultJson<'a> {
    fn new(file: &Checked, protocol: &'a Protocol, outcome: &'a Outcome) -> Self {
        let (line, column) = file.position(outcome.span.start);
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
        };
        match &outcome.verdict {
            Verdict::Attack(attack) => {
                result.implied_by = attack.implied_by.map(|scenario| scenario.keyword());
                result.attack = Story::attack(protocol, outcome)
                    .map(|story| AttackJson::new(file, &story, attack, &result.summary));
            }
            Verdict::Safe(safe) => {
                result.unbounded = safe.unbounded;
                result.exposure = safe.exposure.as_ref().map(|exposure| ExposureJson {
                    shared: &exposure.shared,
                    adopted: &exposure.adopted,
                    exposed: &exposure.exposed,
                });
            }
            Verdict::Unknown(unknown) => {
                result.unknown = Some(UnknownJson {
                    reason: reason_word(unknown.reason),
                    covered_runs: unknown.covered_runs,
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
struct UnknownJson {
    reason: &'static str,
    covered_runs: usize,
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
        other => unreachable!("no case for {other:?}"),
    }
}
