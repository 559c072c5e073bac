//! A story in words: who takes part, what happens, and what was done to each message.

use dbp_solver::{Action, Breach, Channel, Offence, OffenceKind, Place, Rule, Run, Window};
use dbp_syntax::Span;

use crate::prose::{Prose, code, list, prose, terms};
use crate::story::{Arrow, Beat, Story};
use crate::units::{distance, duration};

/// A sentence about one statement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// The sentence.
    pub text: Prose,
    /// The statement.
    pub span: Span,
    /// Whether it tells of an offending message.
    pub offending: bool,
}

impl Remark {
    fn new(text: Prose, span: Span, offending: bool) -> Self {
        Self {
            text: text.sentence(),
            span,
            offending,
        }
    }
}

impl Story<'_> {
    /// What happens, step by step. The caller numbers them.
    pub fn steps(&self) -> Vec<Remark> {
        let mut steps = Vec::new();
        let mut beats = self.beats.iter().peekable();
        while let Some(beat) = beats.next() {
            match beat {
                Beat::Passes(arrow) | Beat::Leaves(arrow) => steps.push(self.pass(*arrow, &[])),
                Beat::Works(work) => match beats.peek() {
                    Some(Beat::Passes(arrow) | Beat::Leaves(arrow))
                        if self.by_attacker(arrow.send) =>
                    {
                        steps.push(self.pass(*arrow, work));
                        beats.next();
                    }
                    _ => steps.extend(self.work(work)),
                },
                Beat::Arrives(_) | Beat::Opens(_) | Beat::Closes(_) => {}
            }
        }
        if let Some((outcome, attack)) = self.attack
            && let Breach::Secret(value) = &attack.breach
        {
            let text = prose!["the attacker now has the secret, ", code(value)];
            steps.push(Remark::new(text, outcome.span, false));
        }
        steps
    }

    /// What happened to each offending message, in the order of the attack.
    pub fn offences(&self) -> Vec<Remark> {
        let offences = self.bundle.offences.iter();
        offences.map(|offence| self.offence(offence)).collect()
    }

    /// One sentence for each party: its role, its place, and whom it takes for its peers.
    pub(crate) fn cast(&self) -> Vec<Prose> {
        let parties = self.bundle.parties.iter().map(|party| {
            let place = match party.place {
                _ if self.bundle.windows.is_empty() => String::new(),
                Place::Origin => String::new(),
                place => format!(", {} away,", self.how_far(place)),
            };
            let Some(run) = &party.run else {
                return self.attacker_cast(place);
            };
            let role = self.protocol.roles[run.role.0].text.as_str();
            let lead = prose![format!("run {}: ", run.number), code(&party.agent), place];
            prose![lead, " plays ", role, " and takes ", self.beliefs(run)]
        });
        parties.map(Prose::sentence).collect()
    }

    fn attacker_cast(&self, place: String) -> Prose {
        let runs = self.bundle.parties.iter().filter_map(|p| p.run.as_ref());
        let agents = runs.flat_map(|run| &run.agents);
        let mut own: Vec<_> = agents
            .filter(|a| !a.honest)
            .map(|a| a.name.clone())
            .collect();
        own.sort();
        own.dedup();
        let keys = match own.as_slice() {
            [] => " holds no agent's keys".into(),
            _ => prose![" holds the keys of ", terms(&own)],
        };
        prose!["the ", self.attacker(), place, keys]
    }

    /// Whom a run takes for each of the other roles.
    pub(crate) fn beliefs(&self, run: &Run) -> Prose {
        let peers = run.agents.iter().zip(&self.protocol.roles).enumerate();
        let peers = peers.filter(|(index, _)| *index != run.role.0);
        list(peers.map(|(_, (agent, role))| {
            let kind = if agent.honest { "" } else { "dishonest " };
            prose![kind, code(&agent.name), " for ", role.text.as_str()]
        }))
    }

    /// For each window, the ideal and the real time of flight and distance.
    pub(crate) fn timings(&self) -> Vec<String> {
        if self.timing().is_none() {
            return Vec::new();
        }
        let windows = &self.bundle.windows;
        let lines = windows.iter().enumerate().map(|(index, window)| {
            let lead = match windows.len() {
                1 => "Time of flight".to_owned(),
                _ => format!("Round {}, time of flight", index + 1),
            };
            format!("{lead}: {}", self.round(window))
        });
        lines.collect()
    }

    fn round(&self, window: &Window) -> String {
        let timing = &window.timing;
        let (ideal, far) = (duration(timing.ideal_ns), distance(timing.true_distance_m));
        if self.attack.is_none() {
            return format!("{ideal} with the prover at {far}.");
        }
        format!(
            "ideal {ideal}, real {}. Distance: true {far}, measured {}. The attack wins beyond {}.",
            duration(timing.real_ns),
            distance(timing.measured_distance_m),
            distance(timing.break_even_m),
        )
    }

    /// The party at an event, with its run if the name alone could mean another.
    fn who(&self, event: usize) -> Prose {
        let parties = &self.bundle.parties;
        let party = &parties[self.event(event).party];
        let Some(run) = &party.run else {
            return prose!["the ", self.attacker()];
        };
        match parties.iter().filter(|p| p.agent == party.agent).count() {
            1 => code(&party.agent),
            _ => prose![code(&party.agent), format!(" (run {})", run.number)],
        }
    }

    /// A message by its number, and by its part in a window if `event` opens or closes one.
    fn message(&self, event: usize) -> String {
        let Some(id) = self.event(event).message else {
            return "a message".to_owned();
        };
        let windows = &self.bundle.windows;
        if windows.iter().any(|window| window.request == event) {
            format!("the Request (message {})", id.number())
        } else if windows.iter().any(|window| window.response == event) {
            format!("the Response (message {})", id.number())
        } else {
            format!("message {}", id.number())
        }
    }

    fn pass(&self, arrow: Arrow, work: &[usize]) -> Remark {
        let (to, term) = (self.who(arrow.receive), code(&self.event(arrow.send).term));
        let deed = match self.channel(arrow) {
            Channel::Leak => prose!["leaks ", term],
            Channel::HandOver => prose!["hands ", term, " to ", to],
            Channel::Adopt => prose!["tells ", to, " that it picked ", term],
            Channel::Message if self.by_attacker(arrow.send) => self.injection(arrow),
            Channel::Message => self.delivery(arrow),
        };
        let deeds = self
            .notable(work)
            .into_iter()
            .map(|event| self.derivation(event));
        let text = prose![self.who(arrow.send), " ", list(deeds.chain([deed]))];
        Remark::new(text, self.span(arrow), arrow.offence.is_some())
    }

    /// What a run does in sending.
    fn delivery(&self, arrow: Arrow) -> Prose {
        let lead = prose!["sends ", self.message(arrow.send)];
        let to = self.who(arrow.receive);
        if self.by_attacker(arrow.receive) {
            let term = code(&self.event(arrow.send).term);
            return prose![lead, ", ", term, ", and ", to, " hears it"];
        }
        match arrow.offence {
            None => prose![lead, " to ", to],
            Some(_) => {
                let lead = prose![lead, self.meant_for(arrow.send), ", but ", to];
                prose![
                    lead,
                    " takes it as ",
                    self.message(arrow.receive),
                    self.supposedly(arrow.receive)
                ]
            }
        }
    }

    /// What the attacker does in sending.
    fn injection(&self, arrow: Arrow) -> Prose {
        let (to, message) = (self.who(arrow.receive), self.message(arrow.receive));
        let term = code(&self.event(arrow.send).term);
        let sends = prose!["sends ", term, " to ", to.clone(), " as ", message.as_str()];
        match arrow.offence.map(|index| self.bundle.offences[index].kind) {
            None => prose!["passes ", message, " on to ", to],
            Some(OffenceKind::Early) => sends.then(", before the Request can reach it"),
            Some(_) => sends.then(self.supposedly(arrow.receive)),
        }
    }

    /// The agent that the run at `event` takes to be at the other end of its message.
    fn counterpart(&self, event: usize) -> Option<Prose> {
        let event = self.event(event);
        let run = self.bundle.parties[event.party].run.as_ref()?;
        let message = &self.protocol.messages[event.message?.0];
        let role = if message.from == run.role {
            message.to
        } else {
            message.from
        };
        Some(code(&run.agents[role.0].name))
    }

    fn meant_for(&self, send: usize) -> Prose {
        let agent = self.counterpart(send);
        agent
            .map(|agent| prose![" for ", agent])
            .unwrap_or_default()
    }

    fn supposedly(&self, receive: usize) -> Prose {
        let agent = self.counterpart(receive);
        agent
            .map(|agent| prose![" from ", agent])
            .unwrap_or_default()
    }

    fn work(&self, work: &[usize]) -> Option<Remark> {
        let notable = self.notable(work);
        let last = *notable.last()?;
        let deeds = list(notable.into_iter().map(|event| self.derivation(event)));
        let text = prose![self.who(last), " ", deeds];
        Some(Remark::new(text, self.event(last).span, false))
    }

    /// What the attacker does at a derivation, as a verb phrase.
    pub(crate) fn derivation(&self, event: usize) -> Prose {
        let event = self.event(event);
        let term = code(&event.term);
        let Action::Derive { rule, inputs } = &event.action else {
            return term;
        };
        match rule {
            Rule::Fresh => prose!["makes up ", term],
            Rule::Sdec | Rule::Pdec => match inputs.as_slice() {
                [_, key] => prose!["decrypts ", term, " with ", code(key)],
                _ => prose!["decrypts ", term],
            },
            Rule::Xor => prose!["XORs ", terms(inputs), " into ", term],
            Rule::Split => prose!["takes out ", term],
            Rule::Pair | Rule::Senc | Rule::Penc | Rule::Hash | Rule::Sig => {
                prose!["computes ", term]
            }
        }
    }

    fn offence(&self, offence: &Offence) -> Remark {
        let (to, term) = (
            self.who(offence.event),
            code(&self.event(offence.event).term),
        );
        let attacker = prose!["the ", self.attacker()];
        let what = match offence.kind {
            OffenceKind::Forged => prose!["forged: ", attacker, " sends ", to, " its own ", term],
            OffenceKind::Altered { original } => {
                let sent = code(&self.event(original).term);
                let lead = prose!["altered: ", self.who(original), " sent ", sent];
                prose![lead, ", but ", to, " gets ", term]
            }
            OffenceKind::Early => {
                prose![
                    "sent early: ",
                    attacker,
                    " sends ",
                    term,
                    " before the Request can reach it"
                ]
            }
            OffenceKind::Diverted { original } => prose![
                prose!["diverted: ", self.who(original), " sent ", term, " as "],
                prose![self.message(original), self.meant_for(original)],
                prose![
                    ", but ",
                    to,
                    " takes it as coming",
                    self.supposedly(offence.event)
                ],
            ],
        };
        let text = prose![format!("message {} is ", offence.message.number()), what];
        Remark::new(text, self.protocol.messages[offence.message.0].span, true)
    }
}
