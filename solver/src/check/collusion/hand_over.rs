//! What the prover hands its helper before each window of a ground execution.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use crate::algebra::knowledge::{Knowledge, Proof};
use crate::algebra::linear::{Echelon, add_sorted};
use crate::algebra::term::{Shape, Term, Terms};
use crate::query::Trip;
use crate::replay::Judge;
use crate::trace::{Act, Trace, TraceEvent};

/// The most terms to try doing without, where the helper needs more than it is sure to get.
const MAX_SPARE_TERMS: usize = 256;

/// A collusion in full.
pub(super) struct Arrangement {
    pub(super) trace: Trace,
    /// Whether the helper ends with no more than the messages and the terms that it was said to use.
    pub(super) is_least: bool,
}

/// Adds hand-overs to an execution of prover and helper, such that the helper can play its part.
pub(super) fn arrange(
    judge: Judge,
    terms: &mut Terms,
    mut trace: Trace,
    used: &[Term],
) -> Option<Arrangement> {
    let messages = trace.terms(judge.projection, terms);
    let all = [&messages, used].concat();
    let is_receive = |&event| {
        trace
            .node(judge.projection, event)
            .is_some_and(|node| node.is_receive())
    };
    let mut stage = Stage {
        prover: judge.attacker(terms, &trace, &all),
        at_last: judge.helper(terms, &trace, &all),
        helper: judge.helper(terms, &trace, &[]),
        is_receive: trace.events.iter().map(is_receive).collect(),
        messages,
        terms,
        is_least: true,
    };
    let trips = Trip::stretches(trace.beaten.iter().filter_map(|way| way.trip()));
    let windows = trips
        .iter()
        .map(|trip| Some(trace.position(0, trip.request)?..=trace.position(0, trip.response)?));
    let windows: Vec<_> = windows.collect::<Option<_>>()?;

    let (mut extra, mut heard) = (Vec::new(), 0);
    for window in &windows {
        let open = *window.start();
        for at in std::mem::replace(&mut heard, open)..open {
            stage.helper.learn(stage.terms, stage.messages[at]);
        }
        let items = stage.hand_over(window)?;
        for &item in &items {
            stage.helper.learn(stage.terms, item);
            // A value that nobody has used yet, the helper may as well pick itself.
            let others = items
                .iter()
                .filter(|&&other| other != item)
                .chain(extra.iter().filter_map(handed));
            let mut earlier = stage.messages[..open].iter().chain(others);
            let is_new = matches!(stage.terms.shape(item), Shape::Made(_))
                && !earlier.any(|&term| stage.terms.contains(term, item));
            if !is_new {
                extra.push((open, Act::HandOver(item)));
                continue;
            }
            trace.helpers_own.push(item);
            let is_provers = |at: &usize| {
                stage.is_receive[*at] && !windows.iter().any(|window| window.contains(at))
            };
            let mut later = (open..stage.messages.len()).filter(is_provers);
            let first_use = later.find(|&at| stage.terms.contains(stage.messages[at], item));
            extra.extend(first_use.map(|at| (at, Act::Adopt(item))));
        }
    }
    extra.sort_by_key(|&(at, _)| at);
    for (at, act) in extra.into_iter().rev() {
        trace.events.insert(at, TraceEvent { run: 0, act });
    }
    Some(Arrangement {
        trace,
        is_least: stage.is_least,
    })
}

fn handed((_, act): &(usize, Act)) -> Option<&Term> {
    match act {
        Act::HandOver(term) => Some(term),
        Act::Node(_) | Act::Adopt(_) => None,
    }
}

struct Stage<'a> {
    terms: &'a mut Terms,
    messages: Vec<Term>,
    is_receive: Vec<bool>,
    /// What the prover has, and since when.
    prover: Knowledge,
    /// What the helper will have in the end, whatever it is handed.
    at_last: Knowledge,
    /// What the helper has so far.
    helper: Knowledge,
    is_least: bool,
}

impl Stage<'_> {
    /// Terms that the prover has at the Request, with which the helper gets through a window.
    fn hand_over(&mut self, window: &RangeInclusive<usize>) -> Option<Vec<Term>> {
        let (mut offered, mut spare) = (Vec::new(), Vec::new());
        for term in self.early_terms(*window.start()) {
            if !self.terms.is_pair(term) && !self.helper.derives(self.terms, term) {
                match self.at_last.derives(self.terms, term) {
                    true => offered.push(term),
                    false => spare.push(term),
                }
            }
        }
        let helper = match self.play(window, &offered) {
            Some(helper) => helper,
            None => {
                self.is_least = false;
                // A term comes after its parts, and it is they that tell more.
                spare.sort_unstable();
                for term in spare.clone().into_iter().take(MAX_SPARE_TERMS) {
                    let fewer: Vec<Term> = spare
                        .iter()
                        .copied()
                        .filter(|&other| other != term)
                        .collect();
                    if self
                        .play(window, &[&offered[..], &fewer].concat())
                        .is_some()
                    {
                        spare = fewer;
                    }
                }
                offered.extend(spare);
                self.play(window, &offered)?
            }
        };
        Some(self.needed(window, &helper, &offered.into_iter().collect()))
    }

    /// What the prover has at a moment: parts of messages, the sums that the helper will get anyway,
    /// and powers as far as it can raise them.
    fn early_terms(&mut self, open: usize) -> Vec<Term> {
        let (prover, terms) = (&self.prover, &mut *self.terms);
        let mut early = Vec::new();
        for &term in prover.watched() {
            let (root, mut exponents) = terms.root_and_exponents(term);
            exponents.retain(|exponent| prover.had(*exponent, open));
            if prover.had(term, open) {
                early.push(term);
            } else if !exponents.is_empty() && prover.had(root, open) {
                early.push(terms.power(root, exponents));
            }
        }
        let mut span = Echelon::default();
        for row in self.at_last.rows(usize::MAX) {
            span.insert(&terms.summands(row));
        }
        let shared = span.intersection(prover.rows(open).map(|row| terms.summands(row).into_vec()));
        early.extend(shared.into_iter().map(|summands| terms.sum(summands)));
        early
    }

    /// What the helper has after a window, if it gets through with these terms.
    fn play(&mut self, window: &RangeInclusive<usize>, offered: &[Term]) -> Option<Knowledge> {
        let mut helper = self.helper.clone();
        for &term in offered {
            helper.learn(self.terms, term);
        }
        for at in window.clone() {
            if self.is_receive[at] && !helper.derives(self.terms, self.messages[at]) {
                return None;
            }
            helper.learn(self.terms, self.messages[at]);
        }
        Some(helper)
    }

    /// The largest terms in the helper's proofs that the prover has at the Request.
    fn needed(
        &mut self,
        window: &RangeInclusive<usize>,
        helper: &Knowledge,
        offered: &FxHashSet<Term>,
    ) -> Vec<Term> {
        let is_early =
            |term: &Term| offered.contains(term) || self.prover.had(*term, *window.start());
        let receives = window.clone().rev().filter(|&at| self.is_receive[at]);
        // Each term goes with whether it is a sum of early ones.
        let mut pending: Vec<(Term, bool)> =
            receives.map(|at| (self.messages[at], false)).collect();
        let (mut seen, mut items) = (FxHashSet::default(), Vec::new());
        while let Some((term, is_mask)) = pending.pop() {
            if !seen.insert(term) || self.helper.derives(self.terms, term) {
                continue;
            }
            let is_had = is_mask || is_early(&term);
            let mut next = Vec::new();
            if is_had && self.terms.is_pair(term) {
                next.extend(
                    self.terms
                        .arguments(term)
                        .into_iter()
                        .map(|half| (half, true)),
                );
            } else if is_had {
                // The helper can add what it has by itself.
                let mut summands = self.terms.summands(term);
                summands.retain(|part| !self.helper.derives(self.terms, *part));
                match self.terms.sum(summands) {
                    smaller if smaller == term => items.push(term),
                    smaller => next.push((smaller, true)),
                }
            } else if let Some(Proof::Xor(_)) = helper.proof(term) {
                // Masks need be handed over only as their sum.
                let (mut early, late): (Vec<Term>, Vec<Term>) = operands(helper, term, is_early)
                    .into_iter()
                    .partition(is_early);
                early.retain(|&part| !self.helper.derives(self.terms, part));
                next.push((self.terms.sum(early), true));
                next.extend(late.into_iter().map(|part| (part, false)));
            } else {
                next.extend(
                    helper
                        .premises(self.terms, term)
                        .into_iter()
                        .map(|part| (part, false)),
                );
            }
            pending.extend(next.into_iter().rev());
        }
        items
    }
}

/// The terms that nested exclusive ors add up to get one, short of those that are early.
fn operands(helper: &Knowledge, term: Term, is_early: impl Fn(&Term) -> bool) -> Vec<Term> {
    let mut operands = vec![term];
    let nested = |&term: &Term| match helper.proof(term) {
        Some(Proof::Xor(parts)) if !is_early(&term) => Some((term, parts)),
        _ => None,
    };
    while let Some((sum, parts)) = operands.iter().find_map(nested) {
        operands = add_sorted(&add_sorted(&operands, &[sum]), parts);
    }
    operands
}
