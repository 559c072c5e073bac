//! A story in words: what happens, and what was done to each message.

use std::collections::HashSet;

use dbp_solver::{Action, Agent, Breach, Channel, Offence, OffenceKind, Rule};
use dbp_syntax::Span;

use crate::story::{Arrow, Beat, Sequel, Story};
use crate::words::prose::{Prose, code, list, prose};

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

impl<'a> Story<'a> {
    /// What happens, step by step. The caller numbers them.
    pub fn steps(&self) -> Vec<Remark> {
        let mut steps = Vec::new();
        // Derivations wait for the attacker's next send, to be told with it.
        let mut work = Vec::new();
        let mut told = HashSet::new();
        let mut beats = self.beats.iter().enumerate();
        while let Some((index, beat)) = beats.next() {
            match *beat {
                Beat::Works(ref more) => work.extend(more),
                Beat::Passes(arrow) | Beat::Leaves(arrow) if self.by_attacker(arrow.send) => {
                    steps.push(self.injection(arrow, &std::mem::take(&mut work)));
                }
                Beat::Passes(arrow) | Beat::Leaves(arrow) if !told.insert(arrow.send) => {
                    steps.push(self.second_delivery(arrow));
                }
                Beat::Passes(arrow) | Beat::Leaves(arrow) => {
                    let sequel = self.sequel(index);
                    if sequel.is_some() {
                        beats.next();
                    }
                    steps.push(self.delivery(arrow, sequel));
                }
                // What is computed before the Request costs no time, which matters to the reader.
                Beat::Opens(_) if work.iter().any(|&e| self.rule(e) != Some(Rule::Fresh)) => {
                    steps.extend(self.work(&std::mem::take(&mut work), "before the Request, "));
                }
                Beat::Arrives(_) | Beat::Opens(_) | Beat::Closes(_) => {}
            }
        }
        steps.extend(self.work(&work, ""));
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

    /// The agent that the run at `event` takes to be at the other end of its message.
    fn counterpart(&self, event: usize) -> Option<&'a Agent> {
        let event = self.event(event);
        let run = self.bundle.parties[event.party].run.as_ref()?;
        let message = &self.protocol.messages[event.message?.0];
        let role = if message.from == run.role {
            message.to
        } else {
            message.from
        };
        Some(&run.agents[role.0])
    }

    /// That agent after a preposition.
    fn supposed(&self, preposition: &str, event: usize) -> Prose {
        let agent = self.counterpart(event);
        agent.map_or_else(Prose::default, |agent| {
            prose![preposition, code(&agent.name)]
        })
    }

    /// A run's send, with all that becomes of it at once.
    fn delivery(&self, first: Arrow, sequel: Option<(Sequel, Arrow)>) -> Remark {
        // Of the two arrows of a broadcast or a relay, the one that ends at a run says more.
        let (last, how) = match sequel {
            Some((Sequel::Broadcast, next)) if self.by_attacker(next.receive) => (first, None),
            Some((how, next)) => (next, Some(how).filter(|how| *how == Sequel::Relay)),
            None => (first, None),
        };
        let (to, term) = (self.who(last.receive), code(&self.event(first.send).term));
        let attacker = prose!["the ", self.attacker()];
        let sends = prose!["sends ", self.message(first.send)];
        let addressed = prose![sends.clone(), self.supposed(" to ", first.send)];
        let taken = self.taken(first.send, last.receive);
        let deed = match (self.channel(first), how, last.offence) {
            (Channel::Leak, ..) => prose!["leaks ", term],
            (Channel::HandOver, ..) => prose!["hands ", term, " to ", to],
            _ if self.by_attacker(last.receive) => match self.counterpart(first.send) {
                Some(agent) if !agent.honest => addressed,
                _ => prose![addressed, "; ", attacker, " intercepts it"],
            },
            (_, None, None) => prose![sends, " to ", to],
            (_, Some(_), None) => prose![sends, " to ", to, ", relayed by ", attacker],
            (_, None, Some(_)) => prose![addressed, ", but ", to, " takes it", taken],
            (_, Some(_), Some(_)) => {
                prose![addressed, ", but ", attacker, " passes it to ", to, taken]
            }
        };
        let overheard = match sequel {
            Some((Sequel::Broadcast, next)) => {
                let heard = if last == first { next } else { first };
                let late = self.event(heard.send).in_window && !self.event(heard.receive).in_window;
                let when = if late { "after the window" } else { "too" };
                prose!["; the ", self.attacker(), " hears it ", when]
            }
            _ => Prose::default(),
        };
        let text = prose![self.who(first.send), " ", deed, overheard];
        Remark::new(text, self.span(last), last.offence.is_some())
    }

    /// One more receive of a run's send that an earlier step has told.
    fn second_delivery(&self, arrow: Arrow) -> Remark {
        let (to, original) = (self.who(arrow.receive), self.original(arrow.send));
        let text = match self.by_attacker(arrow.receive) {
            true => prose![to, " also hears ", original],
            false => prose![
                to,
                " also takes ",
                original,
                self.taken(arrow.send, arrow.receive)
            ],
        };
        Remark::new(text, self.span(arrow), arrow.offence.is_some())
    }

    /// What a run has sent, by its message and its sender.
    fn original(&self, send: usize) -> Prose {
        match self.event(send).action {
            Action::Send(Channel::Message) => prose![self.message(send), " of ", self.who(send)],
            _ => code(&self.event(send).term),
        }
    }

    /// What a run takes a message for, in so far as that is not what it was sent as.
    fn taken(&self, send: usize, receive: usize) -> Prose {
        let sender = &self.bundle.parties[self.event(send).party].agent;
        let same_sender = self
            .counterpart(receive)
            .is_some_and(|agent| agent.name == *sender);
        let same_message = self.event(send).message == self.event(receive).message;
        let closes = self
            .bundle
            .windows
            .iter()
            .any(|window| window.response == receive);
        let from = self.supposed(" from ", receive);
        match (same_message && !closes, same_sender) {
            (true, true) => self.other_party(send, receive).unwrap_or_default(),
            (true, false) => prose![" as coming", from],
            (false, _) => prose![" as ", self.message(receive), from],
        }
    }

    /// A role on which two runs disagree although each has the other for its counterpart.
    fn other_party(&self, send: usize, receive: usize) -> Option<Prose> {
        let [sender, receiver] = [send, receive].map(|e| &self.bundle.parties[self.event(e).party]);
        self.counterpart(send)
            .filter(|agent| agent.name == receiver.agent)?;
        let agents = sender
            .run
            .as_ref()?
            .agents
            .iter()
            .zip(&receiver.run.as_ref()?.agents);
        let mut roles = self.protocol.roles.iter().zip(agents);
        let (role, (meant, taken)) = roles.find(|(_, (meant, taken))| meant != taken)?;
        let (meant, taken) = (code(&meant.name), code(&taken.name));
        Some(prose![
            " with ",
            taken,
            " in place of ",
            meant,
            format!(" as {}", role.text)
        ])
    }

    /// The attacker's send, with the work that led to it.
    fn injection(&self, arrow: Arrow, work: &[usize]) -> Remark {
        let (to, message) = (self.who(arrow.receive), self.message(arrow.receive));
        let term = &self.event(arrow.send).term;
        let (notable, built) = self.besides_building(work, term);
        let built = built.then(|| prose!["computes ", code(term)]);
        let last = notable.last().map(|&event| &self.event(event).term);
        let just_made = built.is_some() || last == Some(term) && notable.len() == 1;
        let what = if just_made { "it".into() } else { code(term) };
        let posing = self
            .counterpart(arrow.receive)
            .is_some_and(|agent| agent.honest);
        let name = self.supposed(
            if posing { ", posing as " } else { " from " },
            arrow.receive,
        );
        let kind = arrow.offence.map(|index| self.bundle.offences[index].kind);
        let deed = match (self.channel(arrow), kind) {
            (Channel::Adopt, _) => prose!["gives ", what, " to ", to, " to use as its own"],
            (_, None) if posing && !just_made => prose!["passes ", message, " on to ", to],
            (_, Some(OffenceKind::Diverted { original })) if !just_made => {
                prose![
                    "replays ",
                    self.original(original),
                    " to ",
                    to,
                    " as ",
                    message,
                    name
                ]
            }
            _ => prose!["sends ", what, " to ", to, " as ", message, name],
        };
        let early = match kind {
            Some(OffenceKind::Early) => ", without waiting for the Request",
            _ => "",
        };
        let deeds = self.deeds(&notable).into_iter().chain(built);
        let text = prose![self.who(arrow.send), " ", list(deeds.chain([deed])), early];
        Remark::new(text, self.span(arrow), kind.is_some())
    }

    fn work(&self, work: &[usize], when: &str) -> Option<Remark> {
        let notable = self.notable(work);
        let last = *notable.last()?;
        let deeds = list(self.deeds(&notable));
        let text = prose![when, self.who(last), " ", deeds];
        Some(Remark::new(text, self.event(last).span, false))
    }

    fn offence(&self, offence: &Offence) -> Remark {
        let (to, term) = (
            self.who(offence.event),
            code(&self.event(offence.event).term),
        );
        let attacker = prose!["the ", self.attacker()];
        let what = match offence.kind {
            OffenceKind::Forged => prose!["forged: ", attacker, " sends ", term, " to ", to],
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
                    " without waiting for the Request"
                ]
            }
            OffenceKind::Diverted { original } => prose![
                prose!["diverted: ", self.who(original), " sent ", term],
                prose![
                    self.supposed(" to ", original),
                    " as ",
                    self.message(original)
                ],
                prose![
                    ", but ",
                    to,
                    " takes it",
                    self.taken(original, offence.event)
                ],
            ],
        };
        let text = prose![format!("message {} is ", offence.message.number()), what];
        Remark::new(text, self.protocol.messages[offence.message.0].span, true)
    }
}
