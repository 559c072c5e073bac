//! A forward check for hijacking: what no run can take off a challenge stays on it.
//!
//! In a window, honest runs hear each other word for word, and all else is from before the Request.
//! So a challenge gets to the Response only by way of their patterns. If the Request has it in a
//! wrapper that fits none of them, or beside a mask that none can add, then so does every message of
//! the window. The search would find that out anew for each order of the runs' steps.

use dbp_syntax::RoleId;

use super::Search;
use crate::algebra::term::{Shape, Term, Terms};
use crate::query::{Searcher, Trip};

/// What goes with a challenge.
#[derive(Clone, Copy, Debug)]
enum Guard {
    /// It is inside this term.
    Wrapper(Term),
    /// It is added to this summand.
    Mask(Term),
}

/// Whether each occurrence of a challenge in a term has its guard.
fn is_guarded(terms: &Terms, term: Term, challenge: Term, guard: Guard) -> bool {
    let mut parts = terms.arguments(term);
    match guard {
        Guard::Wrapper(wrapper) if term == wrapper => return true,
        Guard::Mask(mask) if terms.is_sum(term) && parts.contains(&mask) => {
            parts.retain(|part| *part != challenge)
        }
        _ => {}
    }
    term != challenge
        && parts
            .into_iter()
            .all(|part| is_guarded(terms, part, challenge, guard))
}

/// What goes with the occurrences of a challenge in a term.
fn guards(terms: &Terms, term: Term, challenge: Term) -> Vec<Guard> {
    let mut guards = Vec::new();
    for part in terms
        .subterms([term])
        .into_iter()
        .filter(|&part| part != challenge && terms.contains(part, challenge))
    {
        let summands = terms.summands(part);
        if summands.contains(&challenge) {
            let masks = summands
                .into_iter()
                .filter(|&mask| !terms.contains(mask, challenge));
            guards.extend(
                masks
                    .filter(|&mask| !is_value(terms, mask))
                    .map(Guard::Mask),
            );
        } else if !terms.is_sum(part) && !terms.is_pair(part) && !terms.is_power(part) {
            guards.push(Guard::Wrapper(part));
        }
    }
    guards
}

/// Whether a term is a variable that takes what a run receives.
fn is_value(terms: &Terms, term: Term) -> bool {
    matches!(terms.shape(term), Shape::Var(var) if !var.sort.is_agent())
}

impl Search<'_> {
    /// Whether a trip asks for a challenge without a guard that it cannot lose.
    pub(super) fn cannot_be_relayed(&mut self, trip: Trip) -> bool {
        let strand = &self.projection.roles[self.query.role.0].nodes;
        let (mut sent, mut received) = (Vec::new(), Vec::new());
        for (node, step) in strand
            .iter()
            .enumerate()
            .take(trip.response + 1)
            .skip(trip.request)
        {
            let term = self
                .state
                .bindings
                .apply(self.state.runs[0].instance.patterns[node]);
            if step.is_receive() {
                &mut received
            } else {
                &mut sent
            }
            .push(term);
        }
        let [sent, received] = [sent, received].map(|list| self.terms().tuple(&list));
        let terms = &self.state.bindings.terms;
        let is_new = |&part: &Term| matches!(terms.shape(part), Shape::Fresh(id, _) if self.projection.first_use[id.0] >= Some(trip.request));
        let challenges: Vec<Term> = terms
            .subterms([received])
            .into_iter()
            .filter(is_new)
            .collect();
        challenges.into_iter().any(|challenge| {
            guards(self.terms(), sent, challenge)
                .into_iter()
                .any(|guard| {
                    is_guarded(self.terms(), sent, challenge, guard)
                        && self.is_bare(received, challenge, guard)
                        && self.all_keep(challenge, guard)
                })
        })
    }

    /// Whether every instance of a term has the challenge somewhere without its guard.
    fn is_bare(&mut self, term: Term, challenge: Term, guard: Guard) -> bool {
        let (parts, is_sum) = (self.terms().arguments(term), self.terms().is_sum(term));
        if term == challenge
            || matches!(guard, Guard::Wrapper(wrapper) if !is_sum && self.state.bindings.can_equal(term, wrapper))
        {
            return term == challenge;
        }
        parts.iter().any(|&part| {
            let may_spoil = |search: &mut Self, other: Term| {
                is_value(search.terms(), other)
                    || search.state.bindings.can_equal(other, part)
                    || matches!(guard, Guard::Mask(mask) if part == challenge && search.state.bindings.can_equal(other, mask))
            };
            let mut others = parts.iter().filter(|&&other| is_sum && other != part);
            self.terms().contains(part, challenge) && !others.any(|&other| may_spoil(self, other)) && self.is_bare(part, challenge, guard)
        })
    }

    /// Whether the claiming run, and any other run, keeps the guard on.
    fn all_keep(&mut self, challenge: Term, guard: Guard) -> bool {
        self.keeps(0, challenge, guard)
            && (0..self.projection.roles.len()).all(|role| {
                let (mark, run) = (self.state.mark(), self.state.runs.len());
                let keeps = self.add_run(RoleId(role)) && self.keeps(run, challenge, guard);
                self.state.undo(mark);
                keeps
            })
    }

    fn keeps(&mut self, run: usize, challenge: Term, guard: Guard) -> bool {
        let run = &self.state.runs[run];
        let nodes = self.projection.roles[run.role.0]
            .nodes
            .iter()
            .zip(&run.instance.patterns);
        let patterns =
            nodes.filter(|(node, _)| node.is_receive() || matches!(guard, Guard::Mask(_)));
        let sides = run
            .instance
            .equations
            .iter()
            .flatten()
            .flat_map(|&(left, right)| [left, right]);
        let all = patterns.map(|(_, &pattern)| pattern).chain(sides);
        let all: Vec<Term> = all.map(|term| self.state.bindings.apply(term)).collect();
        self.terms()
            .subterms(all)
            .into_iter()
            .all(|part| match guard {
                Guard::Wrapper(wrapper) => {
                    let is_transparent = self.terms().is_sum(part) || is_value(self.terms(), part);
                    is_transparent
                        || part == wrapper
                        || !self.state.bindings.can_equal(part, wrapper)
                }
                Guard::Mask(mask) => {
                    let terms = &self.state.bindings.terms;
                    let summands = terms.summands(part).into_iter();
                    let (carriers, others): (Vec<Term>, Vec<Term>) =
                        summands.partition(|&s| s == challenge || is_value(terms, s));
                    match carriers[..] {
                        [] => true,
                        [carrier] => others.into_iter().all(|other| {
                            (other == mask && carrier == challenge)
                                || !self.state.bindings.can_equal(other, mask)
                        }),
                        _ => false,
                    }
                }
            })
    }
}
