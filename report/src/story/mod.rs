//! A bundle put in the order in which people read it. Every chart and list of steps follows it.

mod cast;
pub(crate) mod steps;
mod work;

use dbp_solver::{
    Action, Attack, Breach, Bundle, Channel, Event, OffenceKind, Outcome, Timing, Verdict,
};
use dbp_syntax::{Protocol, Span};

use crate::words::units::duration;
use crate::words::verdict::is_bounding;

/// A bundle, ready to be told as steps, a chart or a diagram.
#[derive(Debug)]
pub struct Story<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) bundle: &'a Bundle,
    pub(crate) attack: Option<(&'a Outcome, &'a Attack)>,
    /// The parties from left to right.
    pub(crate) columns: Vec<usize>,
    pub(crate) beats: Vec<Beat>,
}

/// One row of a chart.
#[derive(Debug)]
pub(crate) enum Beat {
    /// A term goes from one party to another.
    Passes(Arrow),
    /// A term leaves, and is overtaken by the beats up to its arrival.
    Leaves(Arrow),
    /// A term that left earlier comes in.
    Arrives(Arrow),
    /// The attacker derives terms at these events.
    Works(Vec<usize>),
    /// The window with this index opens.
    Opens(usize),
    /// The window with this index closes.
    Closes(usize),
}

/// An edge between two strands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arrow {
    pub(crate) send: usize,
    pub(crate) receive: usize,
    /// An index into the bundle's offences.
    pub(crate) offence: Option<usize>,
    /// The event at whose time it is drawn.
    pub(crate) anchor: usize,
}

/// How an arrow carries on the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sequel {
    /// Both a run and the attacker receive one send.
    Broadcast,
    /// The attacker passes on what it has just received.
    Relay,
}

impl<'a> Story<'a> {
    /// The story of an outcome's attack, or `None` if it has none.
    pub fn attack(protocol: &'a Protocol, outcome: &'a Outcome) -> Option<Self> {
        let Verdict::Attack(attack) = &outcome.verdict else {
            return None;
        };
        Some(Self::new(protocol, &attack.bundle, Some((outcome, attack))))
    }

    /// The story of the bundle that `Model::honest_run` gives.
    pub fn honest(protocol: &'a Protocol, bundle: &'a Bundle) -> Self {
        Self::new(protocol, bundle, None)
    }

    fn new(
        protocol: &'a Protocol,
        bundle: &'a Bundle,
        attack: Option<(&'a Outcome, &'a Attack)>,
    ) -> Self {
        let mut columns: Vec<_> = (0..bundle.parties.len()).collect();
        // The attacker leads its place, which puts it between those whom it deceives.
        columns.sort_by_key(|&index| {
            let party = &bundle.parties[index];
            (party.place, index != 0, party.run.is_some())
        });
        Self {
            protocol,
            bundle,
            attack,
            columns,
            beats: beats(bundle),
        }
    }

    pub(crate) fn event(&self, index: usize) -> &'a Event {
        &self.bundle.events[index]
    }

    /// The timing of the hardest round, unless this is an attack on secrecy or agreement.
    pub(crate) fn timing(&self) -> Option<&'a Timing> {
        let timed = self.attack.is_none_or(|(outcome, _)| is_bounding(outcome));
        self.bundle.timing().filter(|_| timed)
    }

    /// When an event happens. In a window that is counted from the Request, as in `+3 ns`, since
    /// the nanoseconds that matter there would be rounded away beside the milliseconds before.
    pub(crate) fn clock(&self, event: usize) -> String {
        let time = self.event(event).time_ns;
        let mut windows = self.bundle.windows.iter();
        let window = windows.find(|w| (w.request + 1..=w.response).contains(&event));
        match window.map(|window| self.event(window.request).time_ns) {
            Some(start) if start > 0.0 => format!("+{}", duration(time - start)),
            _ => duration(time),
        }
    }

    /// The column of the party at which an event happens.
    pub(crate) fn column(&self, event: usize) -> usize {
        let party = self.event(event).party;
        self.columns.iter().take_while(|&&p| p != party).count()
    }

    pub(crate) fn by_attacker(&self, event: usize) -> bool {
        self.bundle.parties[self.event(event).party].run.is_none()
    }

    /// What the penetrator strand is called in this story.
    pub(crate) fn attacker(&self) -> &'static str {
        match self.attack.map(|(_, attack)| &attack.breach) {
            Some(Breach::Terrorist { .. }) => "helper",
            _ => "attacker",
        }
    }

    /// The statement that an arrow plays: as its receiver takes it, if that is a run.
    pub(crate) fn span(&self, arrow: Arrow) -> Span {
        let by_sender = self.by_attacker(arrow.receive);
        self.event(if by_sender { arrow.send } else { arrow.receive })
            .span
    }

    pub(crate) fn channel(&self, arrow: Arrow) -> Channel {
        match self.event(arrow.send).action {
            Action::Send(channel) => channel,
            _ => Channel::Message,
        }
    }

    /// The numbers of the message as a run sends it and as a run receives it.
    pub(crate) fn numbers(&self, arrow: Arrow) -> [Option<usize>; 2] {
        [arrow.send, arrow.receive].map(|event| {
            let message = self.event(event).message;
            message
                .filter(|_| !self.by_attacker(event))
                .map(|id| id.number())
        })
    }

    /// What an arrow is, such as `msg 2` or `msg 2, forged`.
    pub(crate) fn caption(&self, arrow: Arrow) -> String {
        let what = match (self.channel(arrow), self.numbers(arrow)) {
            (Channel::Leak, _) => "leak".to_owned(),
            (Channel::HandOver, _) => "hand-over".to_owned(),
            (Channel::Adopt, _) => "helper's pick".to_owned(),
            (_, [Some(sent), Some(taken)]) if sent != taken => format!("msg {sent} as {taken}"),
            (_, [Some(number), _] | [_, Some(number)]) => format!("msg {number}"),
            (_, [None, None]) => "msg".to_owned(),
        };
        match arrow.offence {
            Some(index) => format!("{what}, {}", offence_word(self.bundle.offences[index].kind)),
            None => what,
        }
    }

    /// The arrow that carries on the run's message at a beat, if the very next beat does.
    pub(crate) fn sequel(&self, beat: usize) -> Option<(Sequel, Arrow)> {
        let [Beat::Passes(first), Beat::Passes(next), ..] = self.beats[beat..] else {
            return None;
        };
        let plain = [first, next]
            .iter()
            .all(|&a| self.channel(a) == Channel::Message);
        let heard = [first, next].map(|arrow| self.by_attacker(arrow.receive));
        let same_term = self.event(first.send).term == self.event(next.send).term;
        // An echo has the term of its challenge, but is the attacker's own work.
        let passed_on = next.offence.is_none_or(|index| {
            self.bundle.offences[index].kind
                == OffenceKind::Diverted {
                    original: first.send,
                }
        });
        match heard {
            _ if !plain => None,
            [true, false] | [false, true] if first.send == next.send => {
                Some((Sequel::Broadcast, next))
            }
            [true, false] if self.by_attacker(next.send) && same_term && passed_on => {
                let same_message = self.numbers(first)[0] == self.numbers(next)[1];
                (same_message || next.offence.is_some()).then_some((Sequel::Relay, next))
            }
            _ => None,
        }
    }
}

pub(crate) fn offence_word(kind: OffenceKind) -> &'static str {
    match kind {
        OffenceKind::Forged => "forged",
        OffenceKind::Altered { .. } => "altered",
        OffenceKind::Early => "sent early",
        OffenceKind::Diverted { .. } => "diverted",
    }
}

/// Draws each edge level, at one of its ends, wherever that keeps every run's steps in order.
fn beats(bundle: &Bundle) -> Vec<Beat> {
    let events = &bundle.events;
    let mut at: Vec<Vec<Beat>> = events.iter().map(|_| Vec::new()).collect();
    let mut drawn_at: Vec<_> = (0..events.len()).collect();
    for (receive, event) in events.iter().enumerate() {
        let send = match event.action {
            Action::Receive { from } => from,
            Action::Derive { .. } => {
                at[receive].push(Beat::Works(vec![receive]));
                continue;
            }
            Action::Send(_) => continue,
        };
        // The attacker may be drawn hearing a term early or sending it late; a run may not.
        let acts_after_send = |party: usize| {
            let mut earlier = events.iter().zip(&drawn_at).take(receive);
            bundle.parties[party].run.is_some()
                && earlier.any(|(other, &at)| other.party == party && at > send)
        };
        let offence = bundle.offences.iter().position(|o| o.event == receive);
        let early = offence.is_some_and(|o| bundle.offences[o].kind == OffenceKind::Early);
        let arrow = |anchor| Arrow {
            send,
            receive,
            offence,
            anchor,
        };
        if !acts_after_send(event.party) {
            drawn_at[receive] = send;
            at[send].push(Beat::Passes(arrow(send)));
        } else if early || acts_after_send(events[send].party) {
            at[send].push(Beat::Leaves(arrow(send)));
            at[receive].push(Beat::Arrives(arrow(receive)));
        } else {
            drawn_at[send] = receive;
            at[receive].push(Beat::Passes(arrow(receive)));
        }
    }
    for (index, window) in bundle.windows.iter().enumerate() {
        at[window.request].insert(0, Beat::Opens(index));
        at[window.response].push(Beat::Closes(index));
    }
    let mut beats = Vec::new();
    for beat in at.into_iter().flatten() {
        match (beats.last_mut(), beat) {
            (Some(Beat::Works(work)), Beat::Works(more)) => work.extend(more),
            (_, beat) => beats.push(beat),
        }
    }
    beats
}
