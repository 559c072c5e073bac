//! Terrorist fraud: what a far prover must hand over so that a near helper can answer for it.

use dbp_syntax::{Protocol, RoleId};
use rustc_hash::FxHashSet;

use crate::Step;
use crate::knowledge::{Holder, Knowledge, Proof};
use crate::projection::Projection;
use crate::term::{Op, Shape, Term, Terms, Unary, add_sorted};
use crate::trace::{Act, Trace, TraceEvent};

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
    /// Adds to the terms of `projection`, since a hand-over may be a sum that no message has.
    pub(crate) fn new(protocol: &Protocol, projection: &mut Projection, rounds: &[usize]) -> Self {
        let request = &protocol.messages[protocol.timed[rounds[0]].request.0];
        let (verifier, prover) = (request.from, request.to);
        let (terms, role) = (&mut projection.terms, &projection.roles[prover.0]);
        let narration = &projection.narration;
        let mut helper = Knowledge::new(Holder::Attacker(Vec::new()));
        let (mut heard, mut helps) = (0, Vec::new());
        for &round in rounds {
            let timed = &protocol.timed[round];
            let window = timed.request..=timed.response;
            let mut needs = Needs {
                knowledge: &role.knowledge,
                before: role.node_of(timed.request).unwrap_or(0),
                seen: FxHashSet::default(),
                items: Vec::new(),
            };
            for node in &role.nodes {
                if matches!(node.step, Step::Send(message) if window.contains(&message)) {
                    needs.visit(terms, node.meaning);
                }
            }

            for &message in &narration.messages[heard..timed.request.0] {
                helper.learn(terms, message);
            }
            heard = timed.request.0;
            for (leak, &term) in protocol.leaks.iter().zip(&narration.leaks) {
                if leak.after <= heard {
                    helper.learn(terms, term);
                }
            }
            let is_new = |item: &Term| match terms.shape(*item) {
                Shape::Fresh(id, _) => {
                    protocol.fresh[id.0].owner == prover
                        && projection.first_use[id.0] > Some(needs.before)
                }
                _ => false,
            };
            let (adopted, mut shared): (Vec<Term>, _) =
                needs.items.iter().copied().partition(is_new);
            for &value in &adopted {
                helper.learn(terms, value);
            }
            shared.retain(|&item| !helper.derives(terms, item));
            for &item in &shared {
                helper.learn(terms, item);
            }
            helps.push(Help {
                round,
                shared,
                adopted,
            });
        }
        Self {
            verifier,
            prover,
            rounds: helps,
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
            trace.events[open..=close].sort_by_key(|event| event.run == run);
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

/// Finds the largest terms that the prover has before a Request and uses in answering it.
struct Needs<'a> {
    knowledge: &'a Knowledge,
    /// The prover's moment just before the Request.
    before: usize,
    seen: FxHashSet<Term>,
    items: Vec<Term>,
}

impl Needs<'_> {
    fn is_early(&self, term: Term) -> bool {
        self.knowledge.had(term, self.before)
    }

    fn visit(&mut self, terms: &mut Terms, term: Term) {
        if self.is_early(term) {
            return self.add(terms, term);
        }
        if !self.seen.insert(term) {
            return;
        }
        let mut premises = self.knowledge.premises(terms, term).into_vec();
        if let Some(Proof::Xor(_)) = self.knowledge.proof(term) {
            // Masks that the prover takes off and puts on need be handed over only as their sum.
            let (early, late) = self
                .operands(term)
                .into_iter()
                .partition(|&t| self.is_early(t));
            let early: Vec<Term> = early;
            let mask = terms.sum(early);
            self.add(terms, mask);
            premises = late;
        }
        for premise in premises {
            self.visit(terms, premise);
        }
    }

    /// The terms, in ascending order, that nested exclusive ors after the Request add up.
    fn operands(&self, term: Term) -> Vec<Term> {
        let mut operands = vec![term];
        let nested = |&term: &Term| match self.knowledge.proof(term) {
            Some(Proof::Xor(parts)) if !self.is_early(term) => Some((term, parts)),
            _ => None,
        };
        while let Some((sum, parts)) = operands.iter().find_map(nested) {
            operands = add_sorted(&add_sorted(&operands, &[sum]), parts);
        }
        operands
    }

    fn add(&mut self, terms: &mut Terms, term: Term) {
        let term = terms.without_public(term);
        if let Shape::Binary(Op::Pair, left, right) = terms.shape(term) {
            self.add(terms, left);
            self.add(terms, right);
        } else if term != Term::ZERO && self.seen.insert(term) {
            self.items.push(term);
        }
    }
}
