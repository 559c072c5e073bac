//! What becomes of a message: whom it was meant for, who takes it, and for what.

use dbp_solver::{Agent, Offence, OffenceKind, Party};

use crate::story::steps::Remark;
use crate::story::{Arrow, Story};
use crate::words::prose::{Prose, code, prose};

impl<'a> Story<'a> {
    /// What happened to each offending message, in the order of the attack.
    pub fn offences(&self) -> Vec<Remark> {
        let offences = self.bundle.offences.iter().enumerate();
        offences
            .map(|(index, offence)| self.offence(index, offence))
            .collect()
    }

    fn party(&self, event: usize) -> &'a Party {
        &self.bundle.parties[self.event(event).party]
    }

    /// The party at an event, with its run if the name alone could mean another.
    pub(super) fn who(&self, event: usize) -> Prose {
        let party = self.party(event);
        let namesakes = self
            .bundle
            .parties
            .iter()
            .filter(|p| p.agent == party.agent);
        let name = match &party.run {
            None if party.colludes_as.is_none() => self.the_attacker(party).into(),
            Some(run) if namesakes.count() > 1 => {
                prose![code(&party.agent), format!(" (run {})", run.number)]
            }
            _ => code(&party.agent),
        };
        prose![
            name,
            self.anchor(event)
                .map(code)
                .unwrap_or_default()
                .after(" at ")
        ]
    }

    /// A message by its number, and by its part in a window if `event` opens or closes one.
    pub(super) fn message(&self, event: usize) -> String {
        let Some(id) = self.event(event).message else {
            return "a message".to_owned();
        };
        let windows = &self.bundle.windows;
        let is_timed =
            self.scene().is_some() && self.event(event).party == 0 && self.event(event).in_window;
        let is_receive = self.sender(event).is_some();
        if is_timed && !is_receive || windows.iter().any(|window| window.request == event) {
            format!("the Request (message {})", id.number())
        } else if is_timed || windows.iter().any(|window| window.response == event) {
            format!("the Response (message {})", id.number())
        } else {
            format!("message {}", id.number())
        }
    }

    /// The agent that the run at `event` takes to be at the other end of its message.
    pub(super) fn counterpart(&self, event: usize) -> Option<&'a Agent> {
        let run = self.party(event).run.as_ref()?;
        let message = &self.protocol.messages[self.event(event).message?.0];
        let role = if message.from == run.role {
            message.to
        } else {
            message.from
        };
        Some(&run.agents[role.0])
    }

    /// That agent after a preposition.
    pub(super) fn supposed(&self, preposition: &str, event: usize) -> Prose {
        let agent = self.counterpart(event).map(|agent| code(&agent.name));
        agent.unwrap_or_default().after(preposition)
    }

    /// Whether a run's send is meant for the agent at `event`.
    pub(super) fn is_addressee(&self, send: usize, event: usize) -> bool {
        let addressee = self.counterpart(send);
        addressee.is_some_and(|agent| agent.name == self.party(event).agent)
    }

    /// Whether the run at `receive` takes its message to come from the agent at `send`.
    pub(super) fn is_from(&self, send: usize, receive: usize) -> bool {
        self.is_addressee(receive, send)
    }

    /// The sends before `event` that its run has taken from the agent at `peer` in the same role,
    /// the latest first.
    fn heard_before(&self, event: usize, peer: usize) -> impl Iterator<Item = usize> {
        let cast = |event| {
            let party = self.party(event);
            (&party.agent, party.run.as_ref().map(|run| run.role))
        };
        let earlier = self.bundle.events[..event].iter().rev();
        let own = earlier.filter(move |other| other.party == self.event(event).party);
        own.filter_map(|other| other.origin)
            .filter(move |&origin| cast(origin) == cast(peer))
    }

    fn is_same_run(&self, event: usize, other: usize) -> bool {
        self.event(event).party == self.event(other).party
    }

    /// What follows "sends message 2": its addressee, and what the run at the end of `arrow` makes
    /// of it, perhaps by way of a `relay`.
    pub(super) fn fate(&self, send: usize, arrow: Arrow, relay: Option<Prose>) -> Prose {
        let (taker, taken) = (self.who(arrow.receive), self.taken(send, arrow.receive));
        let addressee = match self.is_addressee(send, arrow.receive) {
            true => self
                .heard_before(send, arrow.receive)
                .next()
                .filter(|&meant| !self.is_same_run(meant, arrow.receive))
                .map(|meant| prose![" to ", self.who(meant)]),
            false => Some(self.supposed(" to ", send)),
        };
        let disagree =
            self.is_from(send, arrow.receive) && self.other_party(send, arrow.receive).is_some();
        let addressee = addressee.or_else(|| disagree.then(|| self.supposed(" to ", send)));
        let relayed = relay.clone().unwrap_or_default().after(", relayed by ");
        match (addressee, relay, arrow.offence) {
            (_, _, None) if self.is_addressee(send, arrow.receive) => {
                prose![" to ", taker, relayed]
            }
            (None, None, _) => prose![" to ", taker, ", which takes it", taken],
            (None, Some(_), _) => prose![
                " to ",
                taker.clone(),
                relayed,
                "; ",
                taker,
                " takes it",
                taken
            ],
            (Some(to), _, None) => prose![to, ", and ", taker, " overhears ", self.term(send)],
            (Some(to), None, Some(_)) => prose![to, ", but ", taker, " takes it", taken],
            (Some(to), Some(relay), Some(_)) => {
                prose![to, ", but ", relay, " passes it to ", taker, taken]
            }
        }
    }

    /// What a run takes a message for, in so far as that is not what it was sent as.
    pub(super) fn taken(&self, send: usize, receive: usize) -> Prose {
        let same_sender = self.is_from(send, receive);
        let same_message = self.event(send).message == self.event(receive).message;
        let closes = self
            .bundle
            .windows
            .iter()
            .any(|window| window.response == receive);
        let from = self.supposed(" from ", receive);
        match (same_message, same_sender) {
            (true, true) if !self.is_addressee(send, receive) => Prose::default(),
            (true, true) => self
                .other_party(send, receive)
                .unwrap_or_else(|| self.mix_up(send, receive)),
            (true, false) if !closes => prose![" as coming", from],
            _ => prose![" as ", self.message(receive), from],
        }
    }

    /// A role on which two runs disagree although each has the other for its counterpart.
    fn other_party(&self, send: usize, receive: usize) -> Option<Prose> {
        let [sender, receiver] = [send, receive].map(|event| self.party(event).run.as_ref());
        let agents = sender?.agents.iter().zip(&receiver?.agents);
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

    /// Why a message is out of place although both runs agree on all that it is.
    fn mix_up(&self, send: usize, receive: usize) -> Prose {
        let mut others = (0..self.bundle.events.len()).filter(|&event| event != receive);
        let rival = others.find(|&event| self.event(event).origin == Some(send));
        let partner = self
            .heard_before(receive, send)
            .find(|&heard| !self.is_same_run(heard, send));
        match (partner, rival) {
            (Some(partner), _) => prose![" although it was talking to ", self.who(partner)],
            (None, Some(rival)) => prose![" as ", self.who(rival), " does"],
            (None, None) => " although it is not from this round".into(),
        }
    }

    fn offence(&self, index: usize, offence: &Offence) -> Remark {
        let receive = offence.event;
        let (to, term) = (self.who(receive), self.term(receive));
        let send = self.sender(receive).unwrap_or(receive);
        let what = match offence.kind {
            OffenceKind::Forged => prose!["forged: ", self.who(send), " sends ", term, " to ", to],
            OffenceKind::Altered { original } => {
                let lead = prose![
                    "altered: ",
                    self.who(original),
                    " sent ",
                    self.term(original)
                ];
                prose![lead, ", but ", to, " gets ", term]
            }
            OffenceKind::Early => {
                let lead = prose!["sent early: ", self.who(send), " sends ", term];
                prose![lead, " without waiting for the Request"]
            }
            OffenceKind::Diverted { original } => {
                let arrow = Arrow {
                    send,
                    receive,
                    offence: Some(index),
                    anchor: receive,
                };
                let lead = prose!["diverted: ", self.who(original), " sends ", term];
                prose![
                    lead,
                    " as ",
                    self.message(original),
                    self.fate(original, arrow, None)
                ]
            }
        };
        let text = prose![format!("message {} is ", offence.message.number()), what];
        Remark::new(text, self.protocol.messages[offence.message.0].span, true)
    }
}
