//! From a bounded search to an answer for any number of runs.

use super::decide::{Answer, Decider};
use crate::Reason;
use crate::engine::proof::Prover;
use crate::engine::search::{Ally, Search};
use crate::query::{Budget, Query};

/// How far to look for an untyped search that closes, where the typed one does not.
const UNTYPED_STEPS: u64 = 2_500;

impl Decider<'_> {
    /// A search that a proof may end, and all other ways to show its result for any number of runs.
    pub(super) fn search_or_prove(
        &self,
        prover: &Prover,
        query: &Query,
        budget: &Budget,
    ) -> Answer {
        let attempts = prover.attempts(self.projection, query);
        if attempts.has_proof(0) {
            return Answer::UNBOUNDED;
        }
        let search = Search::new(&self.groundwork, query.clone(), budget.clone());
        let mut search = search.with_ally(&attempts);
        let answer = self.deepen(query, &mut search);
        let is_closed = match &answer {
            Answer::Safe {
                unbounded: false, ..
            } if !prover.is_shortcut => {
                attempts.has_proof(u64::MAX)
                    || search.closes_otherwise(&self.budget)
                    || (query.typed && self.closes_untyped(query))
            }
            // With time left, it is the last turn.
            Answer::Unknown(unknown) if unknown.reason != Reason::ReplayRefused => {
                budget.check(0).is_ok() && attempts.has_proof(u64::MAX)
            }
            _ => false,
        };
        if is_closed { Answer::UNBOUNDED } else { answer }
    }

    /// Whether a brief search closes without `matching typed`, where a variable has fewer cases. Each
    /// typed execution is an untyped one.
    fn closes_untyped(&self, query: &Query) -> bool {
        let (mut untyped, mut budget) = (query.clone(), self.budget.clone());
        (untyped.typed, budget.max_steps) = (false, budget.max_steps.min(UNTYPED_STEPS));
        let mut search = Search::new(&self.groundwork, untyped.clone(), budget);
        match self.deepen(&untyped, &mut search) {
            Answer::Safe { unbounded, .. } => unbounded || search.closes_otherwise(&self.budget),
            _ => false,
        }
    }
}
