//! A story in words, step by step.

use std::collections::{HashMap, HashSet};

use dbp_solver::{Action, Breach, Channel, OffenceKind, Rule};
use dbp_syntax::Span;

use crate::story::{Arrow, Beat, Sequel, Story};
use crate::words::prose::{Prose, code, list, prose};
use crate::words::units::duration;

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
    pub(super) fn new(text: Prose, span: Span, offending: bool) -> Self {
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
        // An intruder's derivations wait for its next send, to be told with it.
        let mut work: HashMap<usize, Vec<usize>> = HashMap::new();
        let mut told = HashSet::new();
        let mut beats = self.beats.iter().enumerate();
        while let Some((index, beat)) = beats.next() {
            match *beat {
                Beat::Works(ref more) => work
                    .entry(self.event(more[0]).party)
                    .or_default()
                    .extend(more),
                Beat::Passes(arrow) | Beat::Leaves(arrow) if self.by_intruder(arrow.send) => {
                    if !self.is_overhearing(arrow) {
                        let work = work.entry(self.event(arrow.send).party).or_default();
                        steps.push(self.injection(arrow, &self.take_due(work, arrow.send)));
                    }
                }
                Beat::Passes(arrow) | Beat::Leaves(arrow) if !told.insert(arrow.send) => {
                    steps.extend(self.second_delivery(arrow));
                }
                Beat::Passes(arrow) | Beat::Leaves(arrow) => {
                    let sequel = self.sequel(index);
                    if sequel.is_some() {
                        beats.next();
                    }
                    steps.push(self.delivery(arrow, sequel));
                }
                // What is computed before the Request costs no time, which matters to the reader.
                Beat::Opens(_) => {
                    let computes = |&event: &usize| self.rule(event) != Some(Rule::Fresh);
                    for party in &self.columns {
                        if let Some(work) = work
                            .get_mut(party)
                            .filter(|w| self.notable(w).iter().any(computes))
                        {
                            steps.extend(self.work(&std::mem::take(work), "before the Request, "));
                        }
                    }
                }
                Beat::Arrives(_) | Beat::Closes(_) => {}
            }
        }
        let rest = self.columns.iter().filter_map(|party| work.get(party));
        steps.extend(rest.filter_map(|work| self.work(work, "")));
        if let Some((outcome, attack)) = self.attack
            && let Breach::Secret(value) = &attack.breach
        {
            let text = prose!["the attacker now has the secret, ", self.code(value)];
            steps.push(Remark::new(text, outcome.span, false));
        }
        steps
    }

    /// Whether an arrow only takes a message to an intruder.
    fn is_overhearing(&self, arrow: Arrow) -> bool {
        self.channel(arrow) == Channel::Message && self.by_intruder(arrow.receive)
    }

    /// The receives of a send.
    fn receives(&self, send: usize) -> impl Iterator<Item = usize> {
        let later = send + 1..self.bundle.events.len();
        later.filter(move |&event| self.event(event).action == Action::Receive { from: send })
    }

    /// Which intruders hear a send besides the one at `told`, as the end of a sentence.
    fn listeners(&self, send: usize, told: usize) -> Prose {
        let heard = self
            .receives(send)
            .filter(|&event| event != told && self.by_intruder(event));
        let clauses = heard.map(|event| {
            let is_late = self.event(send).in_window && !self.event(event).in_window;
            prose![
                self.who(event),
                " hears it ",
                if is_late { "after the window" } else { "too" }
            ]
        });
        list(clauses).after("; ")
    }

    /// A run's send, with all that becomes of it at once.
    fn delivery(&self, first: Arrow, sequel: Option<(Sequel, Arrow)>) -> Remark {
        // Of the two arrows of a broadcast or a relay, the one that ends at a run says more.
        let last = sequel
            .map(|(_, next)| next)
            .filter(|next| !self.by_intruder(next.receive));
        let last = last.unwrap_or(first);
        let is_relayed = last.send != first.send;
        let send = first.send;
        let deed = match self.channel(first) {
            Channel::Message if self.by_intruder(last.receive) => self.interception(first),
            Channel::Message => {
                let relay = is_relayed.then(|| self.who(last.send));
                let told = if is_relayed {
                    first.receive
                } else {
                    last.receive
                };
                let fate = self.fate(send, last, relay);
                prose![
                    "sends ",
                    self.message(send),
                    fate,
                    self.listeners(send, told)
                ]
            }
            _ => prose!["leaks ", self.term(send)],
        };
        let text = prose![self.who(send), " ", deed, self.false_delay(last)];
        Remark::new(text, self.span(last), last.offence.is_some())
    }

    /// A run's send that so far only an intruder hears.
    fn interception(&self, arrow: Arrow) -> Prose {
        let send = arrow.send;
        let sends = prose!["sends ", self.message(send), self.supposed(" to ", send)];
        let addressee = self.counterpart(send);
        let is_addressee = |event: usize| {
            let party = &self.bundle.parties[self.event(event).party];
            addressee.is_some_and(|agent| match self.colluder() {
                Some(prover) if prover.agent == agent.name => party.colludes_as.is_some(),
                _ => !agent.honest && party.run.is_none(),
            })
        };
        let arrives = |event: usize| is_addressee(event) || !self.by_intruder(event);
        let is_open = self.scene().is_some() && self.event(send).in_window;
        let verb = if is_open || self.receives(send).any(arrives) {
            " hears it"
        } else {
            " intercepts it"
        };
        let others: Vec<_> = self
            .receives(send)
            .filter(|&event| !arrives(event))
            .map(|event| self.who(event))
            .collect();
        let verb = if others.len() > 1 { " hear it" } else { verb };
        prose![sends, list(others).after("; ").before(verb)]
    }

    /// One more run's receive of a send that an earlier step has told.
    fn second_delivery(&self, arrow: Arrow) -> Option<Remark> {
        if self.by_intruder(arrow.receive) {
            return None;
        }
        let (to, original) = (self.who(arrow.receive), self.original(arrow.send));
        let text = match arrow.offence {
            Some(_) => prose![
                to,
                " takes ",
                original,
                self.taken(arrow.send, arrow.receive)
            ],
            None if self.is_addressee(arrow.send, arrow.receive) => {
                prose![to, " receives ", original]
            }
            None => prose![to, " overhears ", original],
        };
        Some(Remark::new(text, self.span(arrow), arrow.offence.is_some()))
    }

    /// What a run has sent, by its message and its sender.
    fn original(&self, send: usize) -> Prose {
        match self.event(send).action {
            Action::Send(Channel::Message) => prose![self.message(send), " of ", self.who(send)],
            _ => self.term(send),
        }
    }

    /// An intruder's send, with the work that led to it.
    fn injection(&self, arrow: Arrow, work: &[usize]) -> Remark {
        let (to, message) = (self.who(arrow.receive), self.message(arrow.receive));
        let term = &self.event(arrow.send).term;
        let (notable, built) = self.besides_building(work, term);
        let built = built.then(|| prose!["computes ", self.code(term)]);
        let last = notable.last().map(|&event| &self.event(event).term);
        let just_made = built.is_some() || last == Some(term) && notable.len() == 1;
        let what = if just_made {
            "it".into()
        } else {
            self.code(term)
        };
        let kind = arrow.offence.map(|index| self.bundle.offences[index].kind);
        let origin = self.event(arrow.receive).origin.filter(|_| !just_made);
        let name = self.guise(arrow);
        let deed = match (self.channel(arrow), origin, kind) {
            (Channel::Adopt, ..) => prose!["tells ", what, " to ", to, ", to use as its own"],
            (Channel::HandOver, ..) => prose!["hands ", what, " to ", to],
            (_, Some(_), None) => prose!["passes ", message, " on to ", to],
            (_, Some(origin), Some(OffenceKind::Diverted { .. })) => {
                let replays = prose!["replays ", self.original(origin), " to ", to];
                match self.message(origin) == message && self.is_from(origin, arrow.receive) {
                    true => replays,
                    false => prose![replays, " as ", message, name],
                }
            }
            _ => prose!["sends ", what, " to ", to, " as ", message, name],
        };
        let early = match kind {
            Some(OffenceKind::Early) => ", without waiting for the Request",
            _ => "",
        };
        let deeds = self.deeds(&notable).into_iter().chain(built);
        let deeds = prose![self.who(arrow.send), " ", list(deeds.chain([deed])), early];
        let text = prose![
            deeds,
            self.listeners(arrow.send, arrow.receive),
            self.false_delay(arrow)
        ];
        Remark::new(text, self.span(arrow), kind.is_some())
    }

    /// In whose name an intruder sends, unless it is a colluding prover that speaks for itself.
    fn guise(&self, arrow: Arrow) -> Prose {
        let Some(agent) = self.counterpart(arrow.receive) else {
            return Prose::default();
        };
        let sender = &self.bundle.parties[self.event(arrow.send).party];
        let is_colluder = self
            .colluder()
            .is_some_and(|prover| prover.agent == agent.name);
        match (is_colluder, sender.colludes_as) {
            (true, Some(_)) => Prose::default(),
            _ if is_colluder || agent.honest => prose![", posing as ", code(&agent.name)],
            _ => prose![" from ", code(&agent.name)],
        }
    }

    /// The lie, if an arrow tells the verifier a false delay, as the end of a sentence.
    fn false_delay(&self, arrow: Arrow) -> Prose {
        let lies = self.bundle.windows.iter().filter_map(|window| {
            let lie = window
                .false_delay
                .filter(|lie| lie.report == arrow.receive)?;
            let (delay, _) = self.protocol.timed[window.timed].minus?;
            let delay = code(&self.protocol.fresh[delay.0].name.text);
            Some(prose![
                delay,
                " is ",
                duration(lie.overstated_ns),
                " too long"
            ])
        });
        list(lies).after("; the delay ")
    }

    fn work(&self, work: &[usize], when: &str) -> Option<Remark> {
        let notable = self.notable(work);
        let last = *notable.last()?;
        let deeds = list(self.deeds(&notable));
        let text = prose![when, self.who(last), " ", deeds];
        Some(Remark::new(text, self.event(last).span, false))
    }
}
