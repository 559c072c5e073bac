//! Which messages of an attack are at fault, and what happened to each.

use dbp_syntax::{MessageId, RoleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Timer;
use super::plan::Plan;
use crate::algebra::term::Term;
use crate::trace::Trace;
use crate::{Offence, OffenceKind, Step};

/// The offences, in the order of the events. `event_of` gives the event of each task.
pub(super) fn offences(
    timer: Timer,
    trace: &Trace,
    plan: &Plan,
    event_of: &[usize],
) -> Vec<Offence> {
    let mut referee = Referee {
        timer,
        trace,
        plan,
        event_of,
        partners: FxHashMap::default(),
        taken: FxHashSet::default(),
    };
    let offences = (0..trace.events.len()).filter_map(|at| {
        let Some(Step::Receive(message)) = referee.step(at) else {
            return None;
        };
        let is_lie = plan
            .stage
            .windows
            .iter()
            .any(|w| w.false_report == Some(at));
        let kind = referee
            .kind(at, message)
            .or_else(|| referee.lie(at).filter(|_| is_lie))?;
        Some(Offence {
            event: referee.event(at),
            message,
            kind,
        })
    });
    let mut offences: Vec<Offence> = offences.collect();
    offences.sort_by_key(|offence| offence.event);
    offences
}

/// Goes through the receives of a trace in order. Its `usize`s are positions in the trace.
struct Referee<'a> {
    timer: Timer<'a>,
    trace: &'a Trace,
    plan: &'a Plan,
    event_of: &'a [usize],
    /// For each run and role, the first run that it heard in that role.
    partners: FxHashMap<(usize, RoleId), usize>,
    /// The sends that have reached a run that they were meant for.
    taken: FxHashSet<usize>,
}

impl Referee<'_> {
    fn step(&self, at: usize) -> Option<Step> {
        Some(
            self.trace
                .node(self.timer.projection, self.trace.events[at])?
                .step,
        )
    }

    fn run(&self, at: usize) -> usize {
        self.trace.events[at].run
    }

    fn agents(&self, at: usize) -> &[Term] {
        &self.trace.runs[self.run(at)].values[..self.timer.protocol.roles.len()]
    }

    fn event(&self, at: usize) -> usize {
        self.event_of[self.plan.played[at]]
    }

    fn kind(&mut self, at: usize, message: MessageId) -> Option<OffenceKind> {
        let send = self.plan.tasks[self.plan.played[at]].after[0];
        if self.plan.is_early(&self.plan.tasks[send]) {
            return Some(OffenceKind::Early);
        }
        let Some(&sent) = self.plan.origin.get(&at) else {
            return self.made(at, message, send);
        };
        let is_fair =
            self.is_meant(sent, at, message) || self.is_overheard(sent, at, message, send);
        let is_stale = self
            .plan
            .stage
            .beaten_at(at)
            .is_some_and(|trip| sent < trip.open);
        let original = self.event(sent);
        (is_stale || !is_fair).then_some(OffenceKind::Diverted { original })
    }

    /// A false delay in a message that is otherwise in order is a lie, or comes from another time.
    fn lie(&self, at: usize) -> Option<OffenceKind> {
        let original = self.plan.origin.get(&at).map(|&sent| self.event(sent));
        Some(
            original.map_or(OffenceKind::Forged, |original| OffenceKind::Diverted {
                original,
            }),
        )
    }

    /// Whether a run takes a message as it was meant, from the run that it has heard all along, and
    /// is the first to do so.
    fn is_meant(&mut self, sent: usize, at: usize, message: MessageId) -> bool {
        let hearer = (self.run(at), self.timer.protocol.messages[message.0].from);
        let sender = self.run(sent);
        self.step(sent) == Some(Step::Send(message))
            && self.agents(sent) == self.agents(at)
            && *self.partners.entry(hearer).or_insert(sender) == sender
            && self.taken.insert(sent)
    }

    /// Whether a run near a verifier picks up a message for somebody else, by itself and for what
    /// it is. Nobody has done anything to that message.
    fn is_overheard(&self, sent: usize, at: usize, message: MessageId, send: usize) -> bool {
        let statement = &self.timer.protocol.messages[message.0];
        let agree = |role: RoleId| self.agents(sent)[role.0] == self.agents(at)[role.0];
        !self.plan.stage.windows.is_empty()
            && send == self.plan.played[sent]
            && self.step(sent) == Some(Step::Send(message))
            && agree(statement.from)
            && !agree(statement.to)
    }

    /// What is wrong with a message that an intruder has put together for the task `send`.
    fn made(&self, at: usize, message: MessageId, send: usize) -> Option<OffenceKind> {
        let (stage, sender) = (&self.plan.stage, self.plan.tasks[send].party);
        let mut borrowed = self.heard_for(send);
        borrowed.retain(|&sent| self.run(sent) != self.run(at));
        let is_same = |&&sent: &&usize| self.step(sent) == Some(Step::Send(message));
        if let Some(&sent) = borrowed.iter().find(is_same) {
            return Some(OffenceKind::Altered {
                original: self.event(sent),
            });
        }
        let supposed = self.agents(at)[self.timer.protocol.messages[message.0].from.0];
        let colluder = stage
            .colluder
            .map(|(_, role)| self.trace.runs[0].values[role.0]);
        // A dishonest agent that speaks for itself, in its own words, forges nothing.
        let is_own = self.trace.dishonest.contains(&supposed)
            && (stage.geometry.is_none() || stage.attacker == Some(sender))
            && (colluder != Some(supposed) || stage.prover() == Some(sender));
        (!is_own || !borrowed.is_empty()).then_some(OffenceKind::Forged)
    }

    /// The sends of runs from which an intruder made a message of its own.
    fn heard_for(&self, send: usize) -> Vec<usize> {
        let (mut pending, mut seen, mut heard) = (vec![send], FxHashSet::default(), Vec::new());
        while let Some(index) = pending.pop() {
            let task = &self.plan.tasks[index];
            match self.plan.stage.is_intruder(task.party) {
                _ if !seen.insert(index) => {}
                true => pending.extend(&task.after),
                false => heard.push(task.serves),
            }
        }
        heard.sort_unstable();
        heard
    }
}
