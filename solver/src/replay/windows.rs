//! The window rule, on a trace that is otherwise sound.

use std::ops::RangeInclusive;

use dbp_syntax::RoleId;

use super::Judge;
use super::refusal::{Refusal, require};
use crate::Step;
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::query::{Beaten, Delay, Round, Trip, WindowRule};
use crate::trace::{Act, Trace};

/// The positions in the trace from the claiming run's Request to its Response.
pub(super) fn positions(trace: &Trace, trip: Trip) -> Result<RangeInclusive<usize>, Refusal> {
    let ends = trace
        .position(0, trip.request)
        .zip(trace.position(0, trip.response));
    ends.map(|(open, close)| open..=close)
        .ok_or(Refusal::Unfinished)
}

impl Judge<'_> {
    pub(super) fn check_windows(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        messages: &[Term],
        attacker: &Knowledge,
    ) -> Result<(), Refusal> {
        let (prover, rule) = self.query.bounding().ok_or(Refusal::WrongClaimant)?;
        let rounds = self.query.rounds();
        require(trace.beaten.len() == rounds.len(), Refusal::NotBeaten)?;
        if rule == WindowRule::Position {
            return require(self.lateness_m(terms, trace)? <= 0.0, Refusal::PathTooLong);
        }
        let helper = (rule == WindowRule::Collusion).then(|| self.helper(terms, trace, messages));
        for (round, &beaten) in rounds.iter().zip(&trace.beaten) {
            match (beaten, round.delay) {
                (Beaten::Trip(trip), _) if round.trips.contains(&trip) => {
                    let sender = helper.as_ref().unwrap_or(attacker);
                    self.check_trip(trace, messages, sender, positions(trace, trip)?)?;
                }
                (Beaten::Delay, Some(delay)) => {
                    let is_true = rule == WindowRule::Mafia
                        && is_true_delay(terms, trace, round, delay, prover)?;
                    require(!is_true, Refusal::NotBeaten)?;
                }
                _ => return Err(Refusal::NotBeaten),
            }
        }
        Ok(())
    }

    /// What a colluding prover's helper ends with. Moment `n` is just before event `n`.
    pub(crate) fn helper(&self, terms: &mut Terms, trace: &Trace, messages: &[Term]) -> Knowledge {
        let prover = self
            .query
            .bounding()
            .map(|(role, _)| trace.runs[0].values[role.0]);
        let mut friends = trace.dishonest.clone();
        friends.retain(|&agent| Some(agent) != prover);
        let known = trace.known_to(self.projection, terms, &friends);
        let mut helper = Knowledge::new(Holder::Helper(friends));
        for &message in messages {
            helper.watch(terms, message);
        }
        for &term in known.iter().chain(&trace.helpers_own) {
            helper.learn(terms, term);
        }
        for (at, &message) in messages.iter().enumerate() {
            helper.set_moment(at + 1);
            helper.learn(terms, message);
        }
        helper
    }

    /// `sender` is whoever supplies the messages that runs receive in the trip.
    fn check_trip(
        &self,
        trace: &Trace,
        messages: &[Term],
        sender: &Knowledge,
        window: RangeInclusive<usize>,
    ) -> Result<(), Refusal> {
        let (prover, rule) = self.query.bounding().ok_or(Refusal::WrongClaimant)?;
        let (open, far) = (*window.start(), trace.runs[0].values[prover.0]);
        let step = |at: usize| Some(trace.node(self.projection, trace.events[at])?.step);
        for at in window {
            let run = trace.events[at].run;
            require(
                matches!(trace.events[at].act, Act::Node(_)),
                Refusal::BadCollusion(at),
            )?;
            let may_act = match rule {
                WindowRule::Mafia => trace.runs[run].agent() != far,
                WindowRule::Distance => run == 0,
                WindowRule::Hijacking | WindowRule::Position => true,
                WindowRule::Collusion => trace.runs[run].role != prover,
            };
            require(may_act, Refusal::ActsInWindow(at))?;
            if !matches!(step(at), Some(Step::Receive(_))) {
                continue;
            }
            match rule {
                WindowRule::Mafia | WindowRule::Position => {}
                WindowRule::Collusion => {
                    require(sender.had(messages[at], at), Refusal::BeyondHelper(at))?
                }
                WindowRule::Distance | WindowRule::Hijacking => {
                    let heard = (open..at).any(|sent| {
                        matches!(step(sent), Some(Step::Send(_)))
                            && trace.events[sent].run != run
                            && messages[sent] == messages[at]
                    });
                    require(
                        heard || sender.had(messages[at], open),
                        Refusal::TooLate(at),
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// Whether the claiming run subtracts the delay of a run of its prover that answered in the window.
fn is_true_delay(
    terms: &mut Terms,
    trace: &Trace,
    round: &Round,
    delay: Delay,
    prover: RoleId,
) -> Result<bool, Refusal> {
    let window = positions(trace, round.whole)?;
    let taken = trace.value(terms, 0, delay.taken);
    let Shape::Fresh(id, Maker::Run(run)) = terms.shape(taken) else {
        return Ok(false);
    };
    let run = usize::from(run);
    let is_inside = |node| {
        trace
            .position(run, node)
            .is_some_and(|at| window.contains(&at))
    };
    Ok(id == delay.value
        && trace.runs[run].agent() == trace.runs[0].values[prover.0]
        && is_inside(delay.prover.request)
        && is_inside(delay.prover.response))
}
