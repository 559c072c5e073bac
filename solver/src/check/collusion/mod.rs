//! Terrorist fraud: what a far prover must hand over so that a near helper can answer for it.

mod needs;

use dbp_syntax::{Protocol, RoleId};
use rustc_hash::FxHashSet;

use self::needs::{Round, Ways};
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Op, Shape, Term, Terms, Unary};
use crate::projection::Projection;
use crate::trace::{Act, Trace, TraceEvent};

/// The most hand-overs to try for one claim.
const MAX_HAND_OVERS: usize = 16;

/// How many terms to examine, in all claims of a file, for ways to help other than the prover's own.
pub(crate) const HELP_EFFORT: usize = 500_000;

/// The terms to hand over for each round.
type Plan = Vec<Vec<Term>>;

/// The help for one round, in terms of the narration.
#[derive(Debug, Default)]
struct Help {
    /// An index into `Protocol::timed`.
    round: usize,
    shared: Vec<Term>,
    adopted: Vec<Term>,
}

/// The help for all rounds of one claim.
#[derive(Debug)]
pub(crate) struct HandOver {
    verifier: RoleId,
    prover: RoleId,
    rounds: Vec<Help>,
}

impl HandOver {
    /// One or more: a prover may have several ways to its answer, none of which needs all that
    /// another does. Adds to the terms of `projection`, since it may hand over a new sum.
    pub(crate) fn all(
        protocol: &Protocol,
        projection: &mut Projection,
        rounds: &[usize],
        effort: &mut usize,
    ) -> Ways<Self> {
        let mut eavesdropper = Listener::new();
        let (mut plans, mut is_partial): (Vec<Plan>, _) = (vec![Vec::new()], false);
        for &round in rounds {
            eavesdropper.listen(protocol, projection, round);
            let ways = Round::new(protocol, round).hand_overs(
                projection,
                &mut eavesdropper.knowledge,
                effort,
            );
            let longer = ways.found.iter().flat_map(|items| {
                plans
                    .iter()
                    .map(move |plan| [plan, std::slice::from_ref(items)].concat())
            });
            plans = thriftiest(longer);
            is_partial |= ways.is_partial || plans.len() > MAX_HAND_OVERS;
            plans.truncate(MAX_HAND_OVERS);
        }
        let sorted = |plan| Self::new(protocol, projection, rounds, plan);
        Ways {
            found: plans.into_iter().map(sorted).collect(),
            is_partial,
        }
    }

    /// Sorts the items of each round into those that the helper picks, and those that it is given.
    fn new(protocol: &Protocol, projection: &mut Projection, rounds: &[usize], plan: Plan) -> Self {
        let request = &protocol.messages[protocol.timed[rounds[0]].request.0];
        let (verifier, prover) = (request.from, request.to);
        let mut helper = Listener::new();
        let helps = rounds.iter().zip(plan).map(|(&round, items)| {
            helper.listen(protocol, projection, round);
            let request = projection.roles[prover.0].node_of(protocol.timed[round].request);
            let is_new = |item: &Term| match projection.terms.shape(*item) {
                Shape::Fresh(id, _) => {
                    protocol.fresh[id.0].owner == prover && projection.first_use[id.0] > request
                }
                _ => false,
            };
            let (adopted, mut shared): (Vec<Term>, Vec<Term>) = items.into_iter().partition(is_new);
            let (helper, terms) = (&mut helper.knowledge, &mut projection.terms);
            for &value in &adopted {
                helper.learn(terms, value);
            }
            shared.retain(|&item| !helper.derives(terms, item));
            for &item in &shared {
                helper.learn(terms, item);
            }
            Help {
                round,
                shared,
                adopted,
            }
        });
        Self {
            verifier,
            prover,
            rounds: helps.collect(),
        }
    }

    /// The secret terms that the prover hands over.
    pub(crate) fn shared(&self) -> Vec<Term> {
        self.rounds
            .iter()
            .flat_map(|help| help.shared.clone())
            .collect()
    }

    /// The fresh values that the helper picks.
    pub(crate) fn adopted(&self) -> Vec<Term> {
        self.rounds
            .iter()
            .flat_map(|help| help.adopted.clone())
            .collect()
    }

    /// All that the helper has once the run is over.
    pub(crate) fn afterwards(&self, projection: &Projection) -> Vec<Term> {
        let narration = &projection.narration;
        let parts = [
            &narration.messages,
            &narration.leaks,
            &self.shared(),
            &self.adopted(),
        ];
        parts.into_iter().flatten().copied().collect()
    }

    /// The long-term keys that the help reveals or, if there are none, the help itself.
    pub(crate) fn exposed(&self, projection: &Projection, terms: &mut Terms) -> Vec<Term> {
        let agents: Vec<Term> = (0..projection.roles.len())
            .map(|n| terms.agent(n))
            .collect();
        let mut keys = Vec::new();
        for &first in &agents {
            keys.push(terms.intern(Shape::Unary(Unary::Sk, first)));
            keys.extend(
                agents
                    .iter()
                    .map(|&second| terms.binary(Op::Sh, first, second)),
            );
        }
        let mut helper = Knowledge::new(Holder::Attacker(Vec::new()));
        for term in self.afterwards(projection) {
            helper.learn(terms, term);
        }
        keys.retain(|&key| helper.derives(terms, key));
        if keys.is_empty() { self.shared() } else { keys }
    }

    /// The narration, except that the helper stands in for the prover during each window, and the
    /// prover catches up afterwards.
    pub(crate) fn trace(
        &self,
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
    ) -> Trace {
        let mut trace = Trace::honest(protocol, projection, terms, self.verifier);
        let prover = trace.runs.iter().position(|run| run.role == self.prover);
        let run = prover.unwrap_or(0);
        for help in &self.rounds {
            let timed = &protocol.timed[help.round];
            let position = |message| {
                let node = projection.roles[self.verifier.0].node_of(message);
                node.and_then(|node| trace.position(0, node)).unwrap_or(0)
            };
            let (open, close) = (position(timed.request), position(timed.response));
            let round = Round::new(protocol, help.round);
            let mut events = std::mem::take(&mut trace.events);
            events[open..=close].sort_by_key(|&event| {
                let (role, node) = (trace.runs[event.run].role, trace.node(projection, event));
                node.is_some_and(|node| round.can_wait(role, node.span))
            });
            trace.events = events;
            let shared = help.shared.iter().map(|&item| TraceEvent {
                run,
                act: Act::HandOver(trace.honest_value(protocol, terms, item)),
            });
            let shared: Vec<TraceEvent> = shared.collect();
            trace.events.splice(open..open, shared);
        }
        // The prover needs an adopted value only when it comes to use it.
        for value in self.adopted() {
            let value = trace.honest_value(protocol, terms, value);
            let messages = trace.terms(projection, terms);
            let mut events = trace.events.iter().zip(messages);
            let first = events.position(|(e, term)| e.run == run && terms.contains(term, value));
            let act = Act::Adopt(value);
            trace
                .events
                .insert(first.unwrap_or(0), TraceEvent { run, act });
        }
        trace
    }
}

/// The plans that do not give away all that another does. To give more is never less harmful.
fn thriftiest(plans: impl Iterator<Item = Plan>) -> Vec<Plan> {
    let mut kept: Vec<(FxHashSet<Term>, Plan)> = Vec::new();
    for plan in plans {
        let items: FxHashSet<Term> = plan.iter().flatten().copied().collect();
        if !kept.iter().any(|(other, _)| other.is_subset(&items)) {
            kept.retain(|(other, _)| !items.is_subset(other));
            kept.push((items, plan));
        }
    }
    kept.into_iter().map(|(_, plan)| plan).collect()
}

/// Someone who hears the narration, up to one Request after another.
struct Listener {
    knowledge: Knowledge,
    heard: usize,
}

impl Listener {
    fn new() -> Self {
        Self {
            knowledge: Knowledge::new(Holder::Attacker(Vec::new())),
            heard: 0,
        }
    }

    fn listen(&mut self, protocol: &Protocol, projection: &mut Projection, round: usize) {
        let (narration, request) = (&projection.narration, protocol.timed[round].request.0);
        let leaks = protocol.leaks.iter().zip(&narration.leaks);
        let leaks = leaks.filter(|(leak, _)| (self.heard..=request).contains(&leak.after));
        let messages = narration.messages[self.heard..request].iter();
        for &term in messages.chain(leaks.map(|(_, term)| term)) {
            self.knowledge.learn(&mut projection.terms, term);
        }
        self.heard = request;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ways_that_there_was_no_effort_left_to_look_for_are_owned_up_to() {
        let text = "protocol Two\nroles V, P\nfresh V: c\nfresh P: n\nP -> V: senc(n, sh(V, P))\n\
            timed {\nV -> P: senc(c, h(sh(V, P))), senc(c, n)\nP -> V: c\n}\n";
        let ways = |mut effort: usize| {
            let (protocol, _) = dbp_syntax::parse(text);
            let mut projection = Projection::new(&protocol);
            let ways = HandOver::all(&protocol, &mut projection, &[0], &mut effort);
            (ways.found.len(), ways.is_partial)
        };
        assert_eq!(ways(HELP_EFFORT), (2, false));
        assert_eq!(ways(0), (1, true));
    }
}
