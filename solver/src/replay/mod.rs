//! The judge of attacks: re-executes a ground trace against the strands and the window rule.
//!
//! It shares only terms and strands with the engines. It never unifies or searches, so a fault in
//! an engine cannot become a false attack.

use std::ops::RangeInclusive;

use dbp_syntax::Protocol;

use crate::Step;
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Shape, Sort, Term, Terms};
use crate::projection::Projection;
use crate::query::{Aim, Query, WindowRule};
use crate::trace::{Act, Trace};

/// Why a trace is no attack. Numbers are positions in the trace.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// A run's values do not fit its strand, or its agents are not distinct, or it is not honest.
    IllFormedRun,
    /// The claiming run has another role, or other honest agents, than the claim asks for.
    WrongClaimant,
    OutOfOrder(usize),
    FailedCheck(usize),
    Underivable(usize),
    Unfinished,
    /// A run acts in a window where it may not.
    ActsInWindow(usize),
    /// A far attacker sends in a window what it could not derive before the Request.
    TooLate(usize),
    /// A hand-over or adoption that the scenario or the prover's knowledge does not allow.
    BadCollusion(usize),
    ClaimHolds,
}

/// Whether the prover may help the attacker in a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collusion {
    Forbidden,
    Allowed,
}

/// What is needed to judge the traces proposed for one query.
#[derive(Clone, Copy)]
pub(crate) struct Judge<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) projection: &'a Projection,
    pub(crate) query: &'a Query,
    pub(crate) collusion: Collusion,
}

impl Judge<'_> {
    pub(crate) fn replay(&self, terms: &mut Terms, trace: &Trace) -> Result<(), Refusal> {
        self.check_runs(terms, trace)?;
        self.check_strands(terms, trace)?;
        let messages = trace.terms(self.projection, terms);
        self.check_collusion(terms, trace, &messages)?;
        let mut attacker = self.run_network(terms, trace, &messages)?;
        match &self.query.aim {
            Aim::Bounding { rounds, .. } => rounds.iter().try_for_each(|round| {
                let open = trace.position(0, round.request);
                let close = trace.position(0, round.response);
                let (open, close) = open.zip(close).ok_or(Refusal::Unfinished)?;
                self.check_window(trace, &messages, &attacker, open..=close)
            }),
            Aim::Secret(secret) => {
                let secret = trace.value(terms, 0, *secret);
                require(attacker.derives(terms, secret), Refusal::ClaimHolds)
            }
            Aim::Disagree { .. } => {
                let mut runs = 0..trace.runs.len();
                let agreed = runs.any(|run| self.agrees(terms, trace, run));
                require(!agreed, Refusal::ClaimHolds)
            }
        }
    }

    fn check_runs(&self, terms: &Terms, trace: &Trace) -> Result<(), Refusal> {
        let roles = self.projection.roles.len();
        for run in &trace.runs {
            let variables = &self.projection.roles[run.role.0].variables;
            let fits = |(&value, sort): (&Term, Sort)| match (sort, terms.shape(value)) {
                (Sort::Agent, shape) => matches!(shape, Shape::Agent(_)),
                (Sort::Fresh, shape) if self.query.typed => {
                    matches!(shape, Shape::Fresh(..) | Shape::Made(_))
                }
                _ => terms.is_ground(value),
            };
            let sorts = variables.iter().map(|variable| variable.sort);
            let sound = run.values.len() == variables.len()
                && run.values.iter().zip(sorts).all(fits)
                && (1..roles).all(|n| !run.values[..n].contains(&run.values[n]))
                && !trace.dishonest.contains(&run.agent());
            require(sound, Refusal::IllFormedRun)?;
        }
        let claimant = trace.runs.first().ok_or(Refusal::WrongClaimant)?;
        let cheat = self.query.dishonest_role().map(|role| role.0);
        let as_asked = |n| trace.dishonest.contains(&claimant.values[n]) == (cheat == Some(n));
        let as_asked = claimant.role == self.query.role && (0..roles).all(as_asked);
        require(as_asked, Refusal::WrongClaimant)
    }

    /// Each run passes a prefix of its strand, with all its checks, and the claiming run all of it.
    fn check_strands(&self, terms: &mut Terms, trace: &Trace) -> Result<(), Refusal> {
        let mut passed = vec![0; trace.runs.len()];
        for (at, &event) in trace.events.iter().enumerate() {
            let Act::Node(index) = event.act else {
                continue;
            };
            require(
                passed.get(event.run) == Some(&index),
                Refusal::OutOfOrder(at),
            )?;
            let node = trace.node(self.projection, event);
            for &(left, right) in &node.ok_or(Refusal::OutOfOrder(at))?.equations {
                let [left, right] = [left, right].map(|side| trace.value(terms, event.run, side));
                require(left == right, Refusal::FailedCheck(at))?;
            }
            passed[event.run] += 1;
        }
        let length = self.projection.roles[self.query.role.0].nodes.len();
        require(passed[0] == length, Refusal::Unfinished)
    }

    /// The prover hands over only what it has, and adopts only a value that it has not yet used.
    fn check_collusion(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        messages: &[Term],
    ) -> Result<(), Refusal> {
        let prover = self
            .query
            .bounding()
            .map(|(role, _)| trace.runs[0].values[role.0]);
        for (at, event) in trace.events.iter().enumerate() {
            let earlier = (0..at).filter(|&n| trace.events[n].run == event.run);
            let allowed = match event.act {
                Act::Node(_) => continue,
                Act::Adopt(value) => {
                    let own = trace.fresh_of(self.protocol, terms, event.run);
                    let mut used = earlier.map(|n| messages[n]);
                    own.contains(&value) && !used.any(|term| terms.contains(term, value))
                }
                Act::HandOver(term) => {
                    let mut has = Knowledge::new(Holder::Agent(trace.runs[event.run].agent()));
                    let own = trace.fresh_of(self.protocol, terms, event.run);
                    for known in own.into_iter().chain(earlier.map(|n| messages[n])) {
                        has.learn(terms, known);
                    }
                    has.derives(terms, term)
                }
            };
            let by_prover = Some(trace.runs[event.run].agent()) == prover;
            let allowed = allowed && by_prover && self.collusion == Collusion::Allowed;
            require(allowed, Refusal::BadCollusion(at))?;
        }
        Ok(())
    }

    /// The attacker can derive whatever a run receives. In the knowledge that it ends with, moment
    /// `n` is just before event `n`.
    fn run_network(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        messages: &[Term],
    ) -> Result<Knowledge, Refusal> {
        let mut attacker = Knowledge::new(Holder::Attacker(trace.dishonest.clone()));
        for &message in messages {
            attacker.watch(terms, message);
        }
        for given in self.query.given(terms, &trace.runs[0].values) {
            attacker.learn(terms, given);
        }
        for event in &trace.events {
            if let Act::Adopt(value) = event.act {
                attacker.learn(terms, value);
            }
        }
        for (at, &event) in trace.events.iter().enumerate() {
            if trace
                .node(self.projection, event)
                .is_some_and(|node| node.is_receive())
            {
                require(attacker.had(messages[at], at), Refusal::Underivable(at))?;
            } else {
                attacker.set_moment(at + 1);
                attacker.learn(terms, messages[at]);
            }
        }
        Ok(attacker)
    }

    fn check_window(
        &self,
        trace: &Trace,
        messages: &[Term],
        attacker: &Knowledge,
        window: RangeInclusive<usize>,
    ) -> Result<(), Refusal> {
        let (prover, rule) = self.query.bounding().ok_or(Refusal::WrongClaimant)?;
        let (open, far) = (*window.start(), trace.runs[0].values[prover.0]);
        let step = |at: usize| Some(trace.node(self.projection, trace.events[at])?.step);
        for at in window {
            let run = trace.events[at].run;
            let may_act = match rule {
                WindowRule::Mafia => trace.runs[run].agent() != far,
                WindowRule::Distance => run == 0,
                WindowRule::Hijacking => true,
            };
            require(may_act, Refusal::ActsInWindow(at))?;
            if rule != WindowRule::Mafia && matches!(step(at), Some(Step::Receive(_))) {
                let heard = (open..at).any(|sent| {
                    matches!(step(sent), Some(Step::Send(_)))
                        && trace.events[sent].run != run
                        && messages[sent] == messages[at]
                });
                let in_time = heard || attacker.had(messages[at], open);
                require(in_time, Refusal::TooLate(at))?;
            }
        }
        Ok(())
    }

    /// Whether a run is the partner that an agreement claim asks for.
    fn agrees(&self, terms: &mut Terms, trace: &Trace, run: usize) -> bool {
        let Aim::Disagree { peer, nodes, pairs } = &self.query.aim else {
            return false;
        };
        let (ours, theirs) = (&trace.runs[0], &trace.runs[run]);
        let strand = &self.projection.roles[ours.role.0].nodes;
        let last = strand.iter().rposition(|node| node.message().is_some());
        let deadline = last.and_then(|last| trace.position(0, last));
        let reached = trace.position(run, nodes - 1);
        theirs.role == *peer
            && reached.is_some()
            && reached < deadline
            && pairs
                .iter()
                .all(|&(a, b)| trace.value(terms, 0, a) == trace.value(terms, run, b))
    }
}

fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}

#[cfg(test)]
mod tests;
