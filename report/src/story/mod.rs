//! A bundle put in the order in which people read it. Every chart and list of steps follows it.

mod cast;
mod fate;
mod ranging;
mod scene;
pub(crate) mod steps;
mod work;

use dbp_solver::{
    Action, Attack, Breach, Bundle, Channel, Event, Offence, OffenceKind, Outcome, Party, Timing,
    Verdict,
};
use dbp_syntax::{Protocol, Span};

use crate::words::prose::{Prose, code};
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
    /// One intruder derives terms at these events.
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
    /// Two parties receive one send, and at least one of them is an intruder.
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
        // The map of a scene shows those who have no part in the attack.
        let is_scene = !bundle.paths.is_empty();
        columns
            .retain(|&party| !is_scene || bundle.events.iter().any(|event| event.party == party));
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

    /// The term of an event, with the file's abbreviations.
    pub(crate) fn brief(&self, event: usize) -> &'a str {
        self.bundle.brief(&self.event(event).term)
    }

    /// The same for a sentence.
    fn term(&self, event: usize) -> Prose {
        code(self.brief(event))
    }

    /// Any term of the bundle for a sentence.
    fn code(&self, term: &str) -> Prose {
        code(self.bundle.brief(term))
    }

    /// For a receive, its send.
    pub(crate) fn sender(&self, event: usize) -> Option<usize> {
        match self.event(event).action {
            Action::Receive { from } => Some(from),
            _ => None,
        }
    }

    /// The colluding prover, if there is one.
    fn colluder(&self) -> Option<&'a Party> {
        let mut parties = self.bundle.parties.iter();
        parties.find(|party| party.colludes_as.is_some())
    }

    /// What a window is called: by its number if it overlaps another.
    pub(crate) fn window_name(&self, index: usize) -> String {
        match self.overlaps(index) {
            true => format!("window {}", index + 1),
            false => "window".to_owned(),
        }
    }

    fn overlaps(&self, index: usize) -> bool {
        let windows = &self.bundle.windows;
        let own = &windows[index];
        let meeting = windows
            .iter()
            .filter(|w| w.request < own.response && own.request < w.response);
        meeting.count() > 1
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
        // Windows that overlap share the clock of the first.
        let mut request = None;
        for window in self.bundle.windows.iter().rev() {
            if (window.request + 1..=window.response).contains(&request.unwrap_or(event)) {
                request = Some(window.request);
            }
        }
        match request.map(|request| self.event(request).time_ns) {
            Some(start) if start > 0.0 => format!("+{}", duration(time - start)),
            _ => duration(time),
        }
    }

    /// The column of the party at which an event happens.
    pub(crate) fn column(&self, event: usize) -> usize {
        let party = self.event(event).party;
        self.columns.iter().take_while(|&&p| p != party).count()
    }

    /// Whether an event is the attacker's, a helper's or a colluding prover's.
    pub(crate) fn by_intruder(&self, event: usize) -> bool {
        self.bundle.parties[self.event(event).party].run.is_none()
    }

    /// What the penetrator strand is called in this story.
    pub(crate) fn attacker(&self) -> &'static str {
        match self.attack.map(|(_, attack)| &attack.breach) {
            Some(Breach::Terrorist { .. }) => "helper",
            _ => "attacker",
        }
    }

    /// The number of an attacker, if its scene has several.
    fn attacker_number(&self, party: &Party) -> Option<usize> {
        party
            .attacker
            .filter(|_| self.scene().is_some_and(|scene| scene.attackers.len() > 1))
    }

    /// `the helper`, or `attacker 2`.
    fn the_attacker(&self, party: &Party) -> String {
        match self.attacker_number(party) {
            Some(number) => format!("attacker {number}"),
            None => format!("the {}", self.attacker()),
        }
    }

    /// The statement that an arrow plays: as its receiver takes it, if that is a run.
    pub(crate) fn span(&self, arrow: Arrow) -> Span {
        let by_sender = self.by_intruder(arrow.receive);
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
    fn numbers(&self, arrow: Arrow) -> [Option<usize>; 2] {
        let send = self.event(arrow.receive).origin.unwrap_or(arrow.send);
        [send, arrow.receive].map(|event| {
            let message = self.event(event).message;
            message
                .filter(|_| !self.by_intruder(event))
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
            (_, [None, None]) => match self.event(arrow.send).message {
                Some(id) => format!("msg {}", id.number()),
                None => "msg".to_owned(),
            },
        };
        let what = match (self.anchor(arrow.send), self.anchor(arrow.receive)) {
            (Some(anchor), _) => format!("{what} from {anchor}"),
            (_, Some(anchor)) => format!("{what} to {anchor}"),
            (None, None) => what,
        };
        match arrow.offence {
            Some(index) => format!(
                "{what}, {}",
                self.offence_word(&self.bundle.offences[index])
            ),
            None => what,
        }
    }

    /// What is wrong with an offending message, in a word or two.
    pub(crate) fn offence_word(&self, offence: &Offence) -> &'static str {
        let mut lies = self
            .bundle
            .windows
            .iter()
            .filter_map(|window| window.false_delay);
        match offence.kind {
            _ if lies.any(|lie| lie.report == offence.event) => "false delay",
            OffenceKind::Forged => "forged",
            OffenceKind::Altered { .. } => "altered",
            OffenceKind::Early => "sent early",
            OffenceKind::Diverted { .. } => "diverted",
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
        let heard = [first, next].map(|arrow| self.by_intruder(arrow.receive));
        // An echo has the term of its challenge, but is the attacker's own work.
        let passed_on = self.event(next.receive).origin == Some(first.send)
            && self.event(next.send).party == self.event(first.receive).party
            && next
                .offence
                .is_none_or(|index| self.bundle.offences[index].kind != OffenceKind::Early);
        match heard {
            _ if !plain => None,
            [true, _] | [_, true] if first.send == next.send => Some((Sequel::Broadcast, next)),
            [true, false] if passed_on => Some((Sequel::Relay, next)),
            _ => None,
        }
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
        let opened = at[window.request].partition_point(|beat| matches!(beat, Beat::Opens(_)));
        at[window.request].insert(opened, Beat::Opens(index));
        at[window.response].push(Beat::Closes(index));
    }
    let mut beats = Vec::new();
    for beat in at.into_iter().flatten() {
        match (beats.last_mut(), beat) {
            (Some(Beat::Works(work)), Beat::Works(more))
                if events[work[0]].party == events[more[0]].party =>
            {
                work.extend(more)
            }
            (_, beat) => beats.push(beat),
        }
    }
    beats
}
