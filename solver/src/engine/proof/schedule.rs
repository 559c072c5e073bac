//! When to try a proof: a search goes first, and each gets about as much work as the other has had.

use std::sync::OnceLock;

use super::{Attempt, prove, prove_together};
use crate::Reason;
use crate::algebra::term::Terms;
use crate::engine::search::Search;
use crate::projection::Projection;
use crate::query::{Budget, Finding, Query, Searcher};

/// The fuel that a proof gets once the search has taken so many steps. The last is all that it ever
/// gets, so whether a claim is proved does not depend on the search, the bound or the clock.
const STAGES: [(u64, u64); 3] = [(400, 50_000), (4_000, 500_000), (40_000, 4_000_000)];

/// The steps of a search after which the joint proof is tried, and its fuel.
const JOINT_STAGE: (u64, u64) = (30, 100_000);

/// One proof for all the flat queries of a file, which the first search that is not short sets off.
#[derive(Debug)]
pub(crate) struct Joint<'a> {
    queries: &'a [Query],
    budget: Budget,
    /// For each query, whether it is proved.
    proved: OnceLock<Vec<bool>>,
}

impl<'a> Joint<'a> {
    pub(crate) fn new(queries: &'a [Query], budget: Budget) -> Self {
        Self {
            queries,
            budget,
            proved: OnceLock::new(),
        }
    }

    /// Whether it proves one of its own queries. It is tried only if it `is_due`.
    fn proves(&self, projection: &Projection, query: &Query, is_due: bool) -> bool {
        let mut queries = self.queries.iter();
        let index = queries.position(|own| std::ptr::eq(own, query) && own.is_flat());
        let prove = || prove_together(projection, self.queries, JOINT_STAGE.1, &self.budget);
        index.is_some_and(|index| match is_due {
            true => self.proved.get_or_init(prove)[index],
            false => self.proved.get().is_some_and(|proved| proved[index]),
        })
    }
}

/// The settings that all proofs of one check share.
#[derive(Clone, Debug)]
pub(crate) struct Prover<'a> {
    /// That of the whole check. A search's turn may end sooner, and must not cut a proof short.
    pub(crate) budget: Budget,
    /// Whether the caller asks only about the bound, so that a proof is of use only to save time.
    pub(crate) is_shortcut: bool,
    pub(crate) joint: Option<&'a Joint<'a>>,
}

impl Prover<'_> {
    /// Whether a query has been proved along with another.
    pub(crate) fn has_proved(&self, projection: &Projection, query: &Query) -> bool {
        self.joint
            .is_some_and(|joint| joint.proves(projection, query, false))
    }

    /// The search for attacks on a query with up to `runs` runs, which a proof may end.
    pub(crate) fn beside<'a>(
        &'a self,
        search: Search<'a>,
        projection: &'a Projection,
        query: &'a Query,
        runs: usize,
    ) -> impl Searcher {
        Proving {
            prover: self,
            search,
            projection,
            query,
            runs,
            stages: &STAGES,
        }
    }
}

struct Proving<'a> {
    prover: &'a Prover<'a>,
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
        // A sum makes a proof less likely to succeed.
        let (first, _) = match self.projection.has_sums() {
            true => STAGES[0],
            false => JOINT_STAGE,
        };
        if let Some(joint) = self.prover.joint
            && joint.proves(self.projection, self.query, steps >= first)
        {
            return true;
        }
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
