//! Results as JSON, for scripts. Every field here is a promise; `docs/cli.md` lists them.

use dbp_solver::{
    Action, Attack, Breach, Bundle, Channel, Event, OffenceKind, Outcome, Party, Place, Reason,
    Rule, Timing, Verdict,
};
use dbp_syntax::{Diagnostic, Protocol};
use serde::{Serialize, Serializer};

use crate::checked::{Checked, severity_word};
use crate::story::Story;
use crate::text::is_active;
use crate::verdict::{summary, verdict_word};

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

/// A time or a distance, written to two decimals.
struct Figure(f64);

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rounded = (self.0 * 100.0).round() / 100.0;
        if rounded.fract() == 0.0 && rounded.abs() < 1e15 {
            serializer.serialize_i64(rounded as i64)
        } else {
            serializer.serialize_f64(rounded)
        }
    }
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

#[derive(Serialize)]
struct AttackJson<'a> {
    summary: String,
    offending_messages: Vec<usize>,
    shared: &'a [String],
    adopted: &'a [String],
    timing: Option<TimingJson>,
    parties: Vec<PartyJson<'a>>,
    events: Vec<EventJson<'a>>,
}

impl<'a> AttackJson<'a> {
    fn new(file: &Checked, story: &Story<'a>, attack: &'a Attack, summary: &str) -> Self {
        let (protocol, bundle) = (story.protocol, story.bundle);
        let (shared, adopted): (&[_], &[_]) = match &attack.breach {
            Breach::Terrorist { shared, adopted } => (shared, adopted),
            _ => (&[], &[]),
        };
        let mut offending_messages = Vec::new();
        for offence in &bundle.offences {
            if !offending_messages.contains(&offence.message.number()) {
                offending_messages.push(offence.message.number());
            }
        }
        let parties = bundle.parties.iter();
        let events = 0..bundle.events.len();
        Self {
            summary: summary.to_owned(),
            offending_messages,
            shared,
            adopted,
            timing: story.timing().map(TimingJson::new),
            parties: parties
                .map(|party| PartyJson::new(protocol, party))
                .collect(),
            events: events
                .map(|index| EventJson::new(file, protocol, bundle, index))
                .collect(),
        }
    }
}

#[derive(Serialize)]
struct TimingJson {
    ideal_ns: Figure,
    real_ns: Figure,
    true_distance_m: Figure,
    measured_distance_m: Figure,
    break_even_m: Figure,
    wins: bool,
}

impl TimingJson {
    fn new(timing: &Timing) -> Self {
        Self {
            ideal_ns: Figure(timing.ideal_ns),
            real_ns: Figure(timing.real_ns),
            true_distance_m: Figure(timing.true_distance_m),
            measured_distance_m: Figure(timing.measured_distance_m),
            break_even_m: Figure(timing.break_even_m),
            wins: timing.wins(),
        }
    }
}

/// Who a party is. The attacker has no run and no role.
#[derive(Serialize)]
struct Identity<'a> {
    run: Option<usize>,
    agent: &'a str,
    role: Option<&'a str>,
}

impl<'a> Identity<'a> {
    fn new(protocol: &'a Protocol, party: &'a Party) -> Self {
        let run = party.run.as_ref();
        Self {
            run: run.map(|run| run.number),
            agent: &party.agent,
            role: run.map(|run| protocol.roles[run.role.0].text.as_str()),
        }
    }
}

#[derive(Serialize)]
struct PartyJson<'a> {
    #[serde(flatten)]
    identity: Identity<'a>,
    place: &'static str,
    bindings: Vec<BindingJson<'a>>,
}

#[derive(Serialize)]
struct BindingJson<'a> {
    role: &'a str,
    agent: &'a str,
    honest: bool,
}

impl<'a> PartyJson<'a> {
    fn new(protocol: &'a Protocol, party: &'a Party) -> Self {
        let agents = party.run.iter().flat_map(|run| &run.agents);
        let bindings = agents
            .zip(&protocol.roles)
            .map(|(agent, role)| BindingJson {
                role: &role.text,
                agent: &agent.name,
                honest: agent.honest,
            });
        Self {
            identity: Identity::new(protocol, party),
            place: match party.place {
                Place::Origin => "origin",
                Place::Near => "near",
                Place::Far => "far",
            },
            bindings: bindings.collect(),
        }
    }
}

#[derive(Serialize)]
struct EventJson<'a> {
    #[serde(flatten)]
    identity: Identity<'a>,
    #[serde(flatten)]
    action: ActionJson<'a>,
    message: Option<usize>,
    line: usize,
    term: &'a str,
    time_ns: Figure,
    in_window: bool,
}

#[derive(Serialize)]
#[serde(tag = "action", rename_all = "lowercase")]
enum ActionJson<'a> {
    Send {
        channel: &'static str,
    },
    Receive {
        from: usize,
        offence: Option<&'static str>,
    },
    Derive {
        rule: &'static str,
        inputs: &'a [String],
    },
}

impl<'a> EventJson<'a> {
    fn new(file: &Checked, protocol: &'a Protocol, bundle: &'a Bundle, index: usize) -> Self {
        let event: &Event = &bundle.events[index];
        let action = match &event.action {
            Action::Send(channel) => ActionJson::Send {
                channel: channel_word(*channel),
            },
            Action::Receive { from } => {
                let offence = bundle
                    .offences
                    .iter()
                    .find(|offence| offence.event == index);
                let offence = offence.map(|offence| kind_word(offence.kind));
                ActionJson::Receive {
                    from: *from,
                    offence,
                }
            }
            Action::Derive { rule, inputs } => ActionJson::Derive {
                rule: rule_word(*rule),
                inputs,
            },
        };
        Self {
            identity: Identity::new(protocol, &bundle.parties[event.party]),
            action,
            message: event.message.map(|id| id.number()),
            line: file.line(event.span),
            term: &event.term,
            time_ns: Figure(event.time_ns),
            in_window: event.in_window,
        }
    }
}

fn channel_word(channel: Channel) -> &'static str {
    match channel {
        Channel::Message => "message",
        Channel::Leak => "leak",
        Channel::HandOver => "hand-over",
        Channel::Adopt => "adopt",
    }
}

fn kind_word(kind: OffenceKind) -> &'static str {
    match kind {
        OffenceKind::Forged => "forged",
        OffenceKind::Altered { .. } => "altered",
        OffenceKind::Early => "early",
        OffenceKind::Diverted { .. } => "diverted",
    }
}

pub(crate) fn rule_word(rule: Rule) -> &'static str {
    match rule {
        Rule::Fresh => "fresh",
        Rule::Pair => "pair",
        Rule::Split => "split",
        Rule::Senc => "senc",
        Rule::Sdec => "sdec",
        Rule::Penc => "penc",
        Rule::Pdec => "pdec",
        Rule::Hash => "hash",
        Rule::Sig => "sig",
        Rule::Xor => "xor",
    }
}

fn reason_word(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::Cancelled => "cancelled",
        Reason::Memory => "memory",
        Reason::SkippedCase => "skipped-case",
        Reason::XorUnsupported => "xor-unsupported",
        Reason::ReplayRefused => "replay-refused",
    }
}
