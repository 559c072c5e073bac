//! The terms that a prover has before a Request, and needs in order to answer it.

use dbp_syntax::{Message, MessageId, Protocol, RoleId, Span};
use rustc_hash::FxHashSet;

use crate::algebra::knowledge::{Holder, Knowledge, Proof};
use crate::algebra::term::{Op, Shape, Term, Terms, add_sorted};
use crate::projection::Projection;
use crate::stack;

/// With more candidates than this, the prover's own way to its answer is the only one tried.
const MAX_CANDIDATES: usize = 32;
/// The most sets of candidates in which to look for another way.
const MAX_POOLS: usize = 16;

/// The ways to help, or as many of them as are worth the time.
#[derive(Debug)]
pub(crate) struct Ways<T> {
    /// At least one.
    pub(crate) found: Vec<T>,
    /// Whether there may be others.
    pub(crate) is_partial: bool,
}

/// One timed block, without the messages that its Response does not wait for.
pub(super) struct Round<'a> {
    verifier: RoleId,
    prover: RoleId,
    /// In order, the Request first.
    messages: Vec<(MessageId, &'a Message)>,
}

impl<'a> Round<'a> {
    pub(super) fn new(protocol: &'a Protocol, round: usize) -> Self {
        let timed = &protocol.timed[round];
        let request = &protocol.messages[timed.request.0];
        let (mut awaited, mut messages) = (vec![request.from, request.to], Vec::new());
        for id in (timed.request.0..=timed.response.0).rev() {
            let message = &protocol.messages[id];
            if awaited.contains(&message.to) {
                awaited.push(message.from);
                messages.push((MessageId(id), message));
            }
        }
        messages.reverse();
        Self {
            verifier: request.from,
            prover: request.to,
            messages,
        }
    }

    /// Whether a role can put off its step at `place` until the helper has answered.
    pub(super) fn can_wait(&self, role: RoleId, place: Span) -> bool {
        let mut later = self
            .messages
            .iter()
            .filter(|(_, message)| message.span >= place);
        let is_awaited = role == self.verifier || later.any(|(_, message)| message.from == role);
        role == self.prover || !is_awaited
    }

    /// The sets of terms that let a helper answer, and have no secret term to spare. The first does
    /// without long-term keys if any can. The terms that it examines come off `effort`.
    pub(super) fn hand_overs(
        &self,
        projection: &mut Projection,
        eavesdropper: &mut Knowledge,
        effort: &mut usize,
    ) -> Ways<Vec<Term>> {
        let (terms, role) = (&mut projection.terms, &projection.roles[self.prover.0]);
        let exchange = self.messages.iter().map(|(id, message)| {
            (
                projection.narration.messages[id.0],
                message.from == self.prover,
            )
        });
        let exchange: Vec<(Term, bool)> = exchange.collect();
        let mut needs = Needs {
            knowledge: &role.knowledge,
            before: role.node_of(self.messages[0].0).unwrap_or(0),
            seen: FxHashSet::default(),
            items: Vec::new(),
        };
        for &(answer, _) in exchange.iter().filter(|(_, is_answer)| *is_answer) {
            needs.follow_proof(terms, answer);
        }
        let own_way = needs.items.clone();
        needs.seen = own_way.iter().copied().collect();
        for &(message, _) in &exchange {
            needs.follow_shape(terms, message);
        }
        let is_public = |item: &Term| eavesdropper.derives(terms, *item);
        let (public, mut secret): (Vec<Term>, Vec<Term>) =
            needs.items.into_iter().partition(is_public);
        if secret.len() > MAX_CANDIDATES || *effort == 0 {
            return Ways {
                found: vec![own_way],
                is_partial: true,
            };
        }

        // Terms are given up from the last: long-term keys, then those off the prover's own way.
        secret.sort_by_key(|&item| !terms.key_holders(item).is_empty());
        least_sufficient_sets(secret, |items| {
            let mut helper = Knowledge::new(Holder::Attacker(Vec::new()));
            for &item in public.iter().chain(items) {
                helper.learn(terms, item);
            }
            let suffices = exchange.iter().all(|&(message, is_answer)| {
                let can_go_on = !is_answer || helper.derives(terms, message);
                helper.learn(terms, message);
                can_go_on
            });
            *effort = effort.saturating_sub(helper.size());
            suffices
        })
    }
}

/// The subsets of `all` that suffice and have nothing to spare. Later terms are given up first.
fn least_sufficient_sets(
    all: Vec<Term>,
    mut suffices: impl FnMut(&[Term]) -> bool,
) -> Ways<Vec<Term>> {
    let without = |items: &[Term], item: Term| -> Vec<Term> {
        items
            .iter()
            .copied()
            .filter(|&other| other != item)
            .collect()
    };
    let (mut found, mut pools) = (Vec::new(), vec![all]);
    for next in 0..MAX_POOLS {
        let Some(pool) = pools.get(next).cloned() else {
            break;
        };
        let mut kept = pool.clone();
        for &item in pool.iter().rev() {
            let fewer = without(&kept, item);
            if suffices(&fewer) {
                kept = fewer;
            }
        }
        // Any other set in this pool does without some term of this one.
        for &item in &kept {
            let other = without(&pool, item);
            if !pools.contains(&other) && suffices(&other) {
                pools.push(other);
            }
        }
        if !found.contains(&kept) {
            found.push(kept);
        }
    }
    Ways {
        found,
        is_partial: pools.len() > MAX_POOLS,
    }
}

/// Gathers the largest terms that the prover has before a Request.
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

    /// Those that the prover's own derivation of a term uses.
    fn follow_proof(&mut self, terms: &mut Terms, term: Term) {
        self.follow(terms, term, |needs, terms, term| {
            match needs.knowledge.proof(term) {
                Some(Proof::Xor(_)) => needs.add_early_sum(terms, needs.operands(term)),
                _ => needs.knowledge.premises(terms, term).into_vec(),
            }
        });
    }

    /// Those that could serve to make a term, or to open it.
    fn follow_shape(&mut self, terms: &mut Terms, term: Term) {
        self.follow(terms, term, |needs, terms, term| {
            let mut parts = terms.arguments(term).into_vec();
            parts.extend(terms.opening(term).map(|(_, key)| key));
            match terms.shape(term) {
                Shape::Xor(..) => needs.add_early_sum(terms, parts),
                _ => parts,
            }
        });
    }

    fn follow(
        &mut self,
        terms: &mut Terms,
        term: Term,
        next: fn(&mut Self, &mut Terms, Term) -> Vec<Term>,
    ) {
        if self.is_early(term) {
            self.add(terms, term);
        } else if self.seen.insert(term) {
            for part in next(self, terms, term) {
                stack::with_room(|| self.follow(terms, part, next));
            }
        }
    }

    /// Masks need be handed over only as their sum. Returns the other operands.
    fn add_early_sum(&mut self, terms: &mut Terms, operands: Vec<Term>) -> Vec<Term> {
        let (early, late): (Vec<Term>, _) = operands.into_iter().partition(|&t| self.is_early(t));
        let mask = terms.sum(early);
        self.add(terms, mask);
        late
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_least_set_is_found_although_two_pools_lead_to_the_same_one() {
        let mut terms = Terms::default();
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|n| terms.intern(Shape::Made(n)));
        let least = [vec![a, b], vec![c], vec![a, d], vec![b, e]];
        let mut ways = least_sufficient_sets(vec![a, b, c, d, e], |items| {
            least
                .iter()
                .any(|set| set.iter().all(|item| items.contains(item)))
        });
        ways.found.sort();
        assert_eq!(ways.found, [vec![a, b], vec![a, d], vec![b, e], vec![c]]);
        assert!(!ways.is_partial);
    }
}
