//! When to try a proof: a search goes first, and each gets about as much work as the other has had.

use super::{Attempt, prove};
use crate::Reason;
use crate::algebra::term::Terms;
use crate::engine::search::Search;
use crate::projection::Projection;
use crate::query::{Budget, Finding, Query, Searcher};

/// The fuel that a proof gets once the search has taken so many steps. The last is all that it ever
/// gets, so whether a claim is proved does not depend on the search, the bound or the clock.
const STAGES: [(u64, u64); 4] = [
    (50, 25_000),
    (400, 50_000),
    (4_000, 500_000),
    (40_000, 4_000_000),
];

/// The settings that all proofs of one check share.
#[derive(Clone, Debug)]
pub(crate) struct Prover {
    /// That of the whole check. A search's turn may end sooner, and must not cut a proof short.
    pub(crate) budget: Budget,
    /// Whether the caller asks only about the bound, so that a proof is of use only to save time.
    pub(crate) is_shortcut: bool,
}

impl Prover {
    /// The search for attacks on a query with up to `runs` runs, which a proof may end.
    pub(crate) fn beside<'a>(
        &'a self,
        search: Search<'a>,
        projection: &'a Projection,
        query: &'a Query,
        runs: usize,
    ) -> impl Searcher {
        // A window makes a proof dearer, and a sum less likely to succeed.
        let is_cheap = query.bounding().is_none() && !projection.has_sums();
        Proving {
            prover: self,
            search,
            projection,
            query,
            runs,
            stages: &STAGES[usize::from(!is_cheap)..],
        }
    }
}

struct Proving<'a> {
    prover: &'a Prover,
    search: Search<'a>,
    projection: &'a Projection,
    query: &'a Query,
    runs: usize,
    /// The stages that may still give a proof.
    stages: &'static [(u64, u64)],
}

impl Proving<'_> {
    /// Tries the last stage that is due after so many steps of the search.
    fn is_proved(&mut self, steps: u64) -> bool {
        let due = self
            .stages
            .iter()
            .take_while(|stage| stage.0 <= steps)
            .count();
        let (due, later) = self.stages.split_at(due);
        let Some(&(_, fuel)) = due.last() else {
            return false;
        };
        let attempt = prove(self.projection, self.query, fuel, &self.prover.budget);
        self.stages = if attempt == Attempt::Unfinished {
            later
        } else {
            &[]
        };
        attempt == Attempt::Proved
    }
}

impl Searcher for Proving<'_> {
    fn run(&mut self, bound: usize) -> Finding {
        let finding = self.search.run(bound);
        let steps = match finding {
            Finding::Attack(_) | Finding::Unbounded | Finding::Stopped(Reason::Cancelled) => {
                return finding;
            }
            Finding::Stopped(_) | Finding::Incomplete(_) => u64::MAX,
            Finding::Bounded if bound == self.runs && self.prover.is_shortcut => return finding,
            Finding::Bounded if bound == self.runs => u64::MAX,
            Finding::Bounded => self.search.steps(),
        };
        let is_last = bound == self.runs && matches!(finding, Finding::Bounded);
        if self.is_proved(steps) || (is_last && self.search.closes_otherwise()) {
            Finding::Unbounded
        } else {
            finding
        }
    }

    fn terms(&mut self) -> &mut Terms {
        self.search.terms()
    }
}
