//! How a message reaches the run that receives it: directly, or from an intruder.

use dbp_syntax::RoleId;

use super::Planner;
use crate::algebra::term::Term;
use crate::{Channel, Place, Step};

impl Planner<'_> {
    /// The send from which a run receives at `at`.
    pub(super) fn deliver(&mut self, at: usize) -> usize {
        let origin = self.origin_of(at);
        let is_direct = origin.is_some_and(|origin| self.is_direct(origin, at));
        self.plan.origin.extend(origin.map(|origin| (at, origin)));
        let attacker = match self.plan.stage.attacker {
            Some(attacker) if !is_direct => attacker,
            _ => return self.plan.played[origin.unwrap_or(0)],
        };
        let sender = self
            .plan
            .stage
            .prover()
            .filter(|_| self.is_provers(attacker, at));
        let (sender, term) = (sender.unwrap_or(attacker), self.messages[at]);
        let mut after = Vec::from_iter(match origin {
            Some(origin) => Some(self.hear(sender, self.plan.played[origin])),
            None => self.derive(sender, term, at),
        });
        // Only who is too far away to wait for the Request has to guess when it will come.
        let stage = &self.plan.stage;
        let guesses = stage.is_far(sender) && stage.beaten_at(at).is_some();
        let waits = !guesses && !stage.is_far(self.trace.events[at].run);
        if let Some(request) = stage.request_before(at).filter(|_| waits) {
            after.push(self.hear(sender, self.plan.played[request]));
        }
        let send = self.send(sender, Channel::Message, term, at, after);
        self.broadcast(send);
        send
    }

    /// The earlier send of the same term by another run that best fits the receive at `at`.
    fn origin_of(&self, at: usize) -> Option<usize> {
        let Some(Step::Receive(message)) = self.step(at) else {
            return None;
        };
        let sends = (0..at).filter(|&sent| {
            self.messages[sent] == self.messages[at]
                && matches!(self.step(sent), Some(Step::Send(_)))
                && self.trace.events[sent].run != self.trace.events[at].run
        });
        sends.max_by_key(|&sent| {
            let same_message = self.step(sent) == Some(Step::Send(message));
            let same_agents = self.agents(sent) == self.agents(at);
            (same_message, same_agents, !self.is_taken(sent))
        })
    }

    /// The agents of the run that acts at a position.
    fn agents(&self, at: usize) -> &[Term] {
        &self.trace.runs[self.trace.events[at].run].values[..self.timer.protocol.roles.len()]
    }

    fn is_taken(&self, sent: usize) -> bool {
        self.plan.origin.values().any(|&origin| origin == sent)
    }

    /// Whether the run at `at` has the send at `sent` straight from its sender.
    fn is_direct(&self, sent: usize, at: usize) -> bool {
        let stage = &self.plan.stage;
        let places = [sent, at].map(|at| stage.places[self.trace.events[at].run]);
        let period = stage.period(at);
        if places.contains(&Place::Far) || stage.period(sent) != period {
            return false;
        }
        if period.is_timed
            && stage
                .attacker
                .is_some_and(|attacker| stage.is_far(attacker))
        {
            return true;
        }
        // It takes somebody to replay a message, or to turn one back to where it came from.
        let is_reflected = period.is_timed && places == [Place::Origin; 2];
        !is_reflected && !self.is_taken(sent)
    }

    /// Whether the run at `at` takes a colluding prover to be at the other end of its message.
    pub(super) fn is_with_prover(&self, at: usize) -> bool {
        let messages = &self.timer.protocol.messages;
        let other = match self.step(at) {
            Some(Step::Send(id)) => messages[id.0].to,
            Some(Step::Receive(id)) => messages[id.0].from,
            Some(Step::Leak) | None => return false,
        };
        let is_other = |(_, role): (usize, RoleId)| {
            self.agents(at)[other.0] == self.trace.runs[0].values[role.0]
        };
        self.plan.stage.colluder.is_some_and(is_other)
    }

    /// Whether a colluding prover sends the message at `at`, rather than its helper.
    fn is_provers(&mut self, helper: usize, at: usize) -> bool {
        let term = self.messages[at];
        let mut picks = self.trace.helpers_own.iter();
        let has_pick = picks.any(|&pick| self.terms.contains(term, pick));
        self.plan.stage.beaten_at(at).is_none()
            && ((self.is_with_prover(at) && !has_pick) || !self.can_derive(helper, term))
    }
}
