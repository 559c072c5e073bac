//! An attack and its bundle as JSON.

use dbp_solver::{
    Action, Attack, Breach, Bundle, Channel, Event, OffenceKind, Outcome, Party, Path, Place, Rule,
    Window,
};
use dbp_syntax::Protocol;
use serde::{Serialize, Serializer};

use crate::checked::Checked;
use crate::words::verdict::is_bounding;

/// A time or a distance, written to two decimals. An infinite one is null.
pub(super) struct Figure(pub(super) f64);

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
pub(super) struct AttackJson<'a> {
    summary: String,
    offending_messages: Vec<usize>,
    shared: &'a [String],
    adopted: &'a [String],
    timing: Option<TimingJson>,
    parties: Vec<PartyJson<'a>>,
    events: Vec<EventJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    paths: Vec<PathJson<'a>>,
}

impl<'a> AttackJson<'a> {
    /// An attack without its events.
    pub(super) fn new(
        protocol: &'a Protocol,
        outcome: &Outcome,
        attack: &'a Attack,
        summary: &str,
    ) -> Self {
        let bundle = &attack.bundle;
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
        let timing = bundle.hardest_window().filter(|_| is_bounding(outcome));
        Self {
            summary: summary.to_owned(),
            offending_messages,
            shared,
            adopted,
            timing: timing.map(TimingJson::new),
            parties: parties
                .map(|party| PartyJson::new(protocol, party))
                .collect(),
            events: Vec::new(),
            paths: bundle
                .paths
                .iter()
                .map(|path| PathJson::new(bundle, path))
                .collect(),
        }
    }

    pub(super) fn with_events(
        self,
        file: &Checked,
        protocol: &'a Protocol,
        bundle: &'a Bundle,
    ) -> Self {
        let event = |index| EventJson::new(file, protocol, bundle, index);
        let events = (0..bundle.events.len()).map(event).collect();
        Self { events, ..self }
    }
}

#[derive(Serialize)]
struct PathJson<'a> {
    message: Option<usize>,
    events: &'a [usize],
    length_m: Option<Figure>,
    allowed_m: Option<Figure>,
    slack_m: Option<Figure>,
}

impl<'a> PathJson<'a> {
    fn new(bundle: &Bundle, path: &'a Path) -> Self {
        Self {
            message: bundle.events[path.response()].message.map(|id| id.number()),
            events: &path.events,
            length_m: path.length_m.map(Figure),
            allowed_m: path.length_m.map(|_| Figure(path.allowed_m)),
            slack_m: path.length_m.map(|length| Figure(path.allowed_m - length)),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    overstated_delay_ns: Option<Figure>,
}

impl TimingJson {
    fn new(window: &Window) -> Self {
        let timing = &window.timing;
        Self {
            ideal_ns: Figure(timing.ideal_ns),
            real_ns: Figure(timing.real_ns),
            true_distance_m: Figure(timing.true_distance_m),
            measured_distance_m: Figure(timing.measured_distance_m),
            break_even_m: Figure(timing.break_even_m),
            wins: timing.wins(),
            overstated_delay_ns: window.false_delay.map(|lie| Figure(lie.overstated_ns)),
        }
    }
}

/// Who a party is. A colluding prover has no run, and the attacker no role either.
#[derive(Serialize)]
struct Identity<'a> {
    run: Option<usize>,
    agent: &'a str,
    role: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attacker: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<[Figure; 3]>,
}

impl<'a> Identity<'a> {
    fn new(protocol: &'a Protocol, party: &'a Party) -> Self {
        let run = party.run.as_ref();
        let role = run.map(|run| run.role).or(party.colludes_as);
        Self {
            run: run.map(|run| run.number),
            agent: &party.agent,
            attacker: party.attacker,
            position: party.position.map(|point| point.map(Figure)),
            role: role.map(|role| protocol.roles[role.0].text.as_str()),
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
            identity: Identity {
                position: event.position.map(|point| point.map(Figure)),
                ..Identity::new(protocol, &bundle.parties[event.party])
            },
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
        Rule::Exp => "exp",
        Rule::Root => "root",
        Rule::Pk => "pk",
        Rule::Equation => "equation",
        Rule::Foresee => "foresee",
        Rule::Compromise => "compromise",
        other => unreachable!("no case for {other:?}"),
    }
}
