//! Shares out time among the queries of a file.

use std::time::Duration;

use rayon::prelude::*;

use super::claims::Claims;
use super::decide::{Answer, Decider};
use crate::engine::proof::Ledger;
use crate::{Reason, stack};

/// The time for which the calling thread works alone. Most files are done by then, and to start or
/// wake other threads would take longer than they save.
const ALONE: Duration = Duration::from_millis(8);

/// The time that each query gets after that. Each further turn is longer by `SLICE_GROWTH`.
const FIRST_SLICE: Duration = Duration::from_millis(100);
const SLICE_GROWTH: u32 = 8;

/// A query, and its answer so far.
struct Task {
    query: usize,
    answer: Answer,
    /// Whether more time may change the answer.
    is_open: bool,
}

impl Task {
    fn new(query: usize) -> Self {
        Self {
            query,
            answer: Answer::unknown(Reason::Timeout, 0),
            is_open: true,
        }
    }
}

/// A query, and those that need not be asked if it has an attack.
type Chain = Vec<Task>;

fn pending(chain: &Chain) -> usize {
    chain.iter().filter(|task| task.is_open).count()
}

impl Decider<'_> {
    /// Answers the queries of some claims in parallel. They take turns of growing length, so that a
    /// hard one cannot use up the time of an easy one. A turn starts afresh, so no answer depends on
    /// the clock unless time runs out.
    pub(super) fn decide_all(&self, claims: &Claims) -> Vec<Answer> {
        let ledger = Ledger::new(&claims.queries, self.budget.clone());
        let mut decider = self.clone();
        if let Some(prover) = &mut decider.prover {
            prover.ledger = Some(&ledger);
        }
        decider.decide_in_turns(claims)
    }

    fn decide_in_turns(&self, claims: &Claims) -> Vec<Answer> {
        let mut chains: Vec<Chain> = Vec::new();
        for claim in &claims.claims {
            let first = claim.implied_by().map_or(claim.query, |(query, _)| query);
            let at = chains
                .iter()
                .position(|chain| chain[0].query == first)
                .unwrap_or_else(|| {
                    chains.push(vec![Task::new(first)]);
                    chains.len() - 1
                });
            if first != claim.query {
                chains[at].push(Task::new(claim.query));
            }
        }
        self.start_alone(claims, &mut chains);
        let mut slice = FIRST_SLICE;
        loop {
            let mut waiting: Vec<&mut Chain> = chains
                .iter_mut()
                .filter(|chain| pending(chain) > 0)
                .collect();
            let is_late = slice > FIRST_SLICE && self.budget.check(0) == Err(Reason::Timeout);
            if waiting.is_empty() || is_late {
                break;
            }
            // With a thread for each, nothing has to wait. The pool may have other work, though.
            let threads = match slice {
                FIRST_SLICE => 1,
                _ => rayon::current_num_threads(),
            };
            let is_alone =
                waiting.len() <= threads && waiting.iter().all(|chain| pending(chain) == 1);
            let turn = if is_alone { Duration::MAX } else { slice };
            waiting
                .par_iter_mut()
                .for_each(|chain| stack::with_room(|| self.take_turn(claims, chain, turn)));
            slice = slice.saturating_mul(SLICE_GROWTH);
        }
        let mut answers: Vec<Answer> = claims
            .queries
            .iter()
            .map(|_| Answer::unknown(Reason::Timeout, 0))
            .collect();
        for task in chains.into_iter().flatten() {
            answers[task.query] = task.answer;
        }
        answers
    }

    /// Answers queries in order for a moment. That may cut a proof short, so an answer that is not
    /// ready in time does not count.
    fn start_alone(&self, claims: &Claims, chains: &mut [Chain]) {
        let mut hurried = self.clone();
        hurried.budget = self.budget.at_most(ALONE);
        if let Some(prover) = &mut hurried.prover {
            prover.budget = hurried.budget.clone();
        }
        for chain in chains {
            let mut is_moot = false;
            for task in chain {
                if !is_moot {
                    let answer =
                        hurried.decide(&claims.queries[task.query], hurried.budget.clone());
                    if hurried.budget.check(0).is_err() {
                        return;
                    }
                    is_moot = matches!(answer, Answer::Attack(_));
                    task.answer = answer;
                }
                task.is_open = false;
            }
        }
    }

    fn take_turn(&self, claims: &Claims, chain: &mut Chain, slice: Duration) {
        let mut is_moot = false;
        for task in chain {
            if task.is_open && !is_moot {
                let budget = self.budget.at_most(slice);
                let mut answer = self.decide(&claims.queries[task.query], budget.clone());
                task.is_open = false;
                if let (Answer::Unknown(old), Answer::Unknown(new)) = (&task.answer, &mut answer) {
                    new.covered_runs = new.covered_runs.max(old.covered_runs);
                    // With time left, it was cut by steps, and would be again.
                    task.is_open = new.reason == Reason::Timeout && budget.check(0).is_err();
                }
                task.answer = answer;
            }
            task.is_open &= !is_moot;
            is_moot |= matches!(task.answer, Answer::Attack(_));
        }
    }
}
