//! When to try a proof: a search goes first, and each gets about as much work as the other has had.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use dbp_syntax::FreshId;
use web_time::Instant;

use super::secrets::secret_values;
use super::{Attempt, prove, prove_together};
use crate::engine::search::Ally;
use crate::projection::Projection;
use crate::query::{Budget, Query};

/// The fuel that a proof gets once the search has taken so many steps. The last is all that it ever
/// gets, so whether a claim is proved does not depend on the search, the bound or the clock.
const STAGES: [(u64, u64); 3] = [(400, 50_000), (4_000, 500_000), (40_000, 4_000_000)];

/// The steps of a search after which the joint proof is tried, and its fuel.
const JOINT_STAGE: (u64, u64) = (40, 100_000);

/// The fuel for the proof of which fresh values stay secret.
const SECRETS_FUEL: u64 = 300_000;

/// In a large protocol, steps are slow. So each such span of time counts as one.
const SLOW_STEP: Duration = Duration::from_micros(20);

/// What is known of the proofs for the queries of a file, so that none is tried twice.
#[derive(Debug)]
pub(crate) struct Ledger<'a> {
    queries: &'a [Query],
    /// That of the whole check.
    budget: Budget,
    /// For each query, whether the one proof for all flat ones covers it.
    joint: OnceLock<Vec<bool>>,
    /// For each query, the stages that have failed.
    failed: Vec<AtomicUsize>,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(queries: &'a [Query], budget: Budget) -> Self {
        Self {
            queries,
            budget,
            joint: OnceLock::new(),
            failed: queries.iter().map(|_| AtomicUsize::new(0)).collect(),
        }
    }
}

/// The settings that all proofs of one check share.
#[derive(Clone, Debug)]
pub(crate) struct Prover<'a> {
    /// A search's turn may end sooner, and must not cut a proof short.
    pub(crate) budget: Budget,
    /// Whether the caller asks only about the bound, so that a proof is of use only to save time.
    pub(crate) is_shortcut: bool,
    pub(crate) ledger: Option<&'a Ledger<'a>>,
}

impl Prover<'_> {
    pub(crate) fn attempts<'a>(
        &'a self,
        projection: &'a Projection,
        query: &'a Query,
    ) -> Attempts<'a> {
        let entry = self.ledger.and_then(|ledger| {
            let mut queries = ledger.queries.iter();
            Some((ledger, queries.position(|own| std::ptr::eq(own, query))?))
        });
        Attempts {
            budget: &self.budget,
            projection,
            query,
            entry,
            failed: AtomicUsize::new(0),
            start: Instant::now(),
        }
    }
}

/// The attempts at a proof that go with one search.
pub(crate) struct Attempts<'a> {
    budget: &'a Budget,
    projection: &'a Projection,
    query: &'a Query,
    /// Its place in the ledger, if it is a query of the file's.
    entry: Option<(&'a Ledger<'a>, usize)>,
    /// Otherwise, the stages that have failed.
    failed: AtomicUsize,
    start: Instant,
}

impl Attempts<'_> {
    fn is_proved_jointly(&self, steps: u64) -> bool {
        let Some((ledger, index)) = self.entry.filter(|_| self.query.is_flat()) else {
            return false;
        };
        // A sum makes a proof less likely to succeed.
        let (due, _) = match self.projection.has_sums() {
            true => STAGES[0],
            false => JOINT_STAGE,
        };
        let prove = || {
            prove_together(
                self.projection,
                ledger.queries,
                JOINT_STAGE.1,
                &ledger.budget,
            )
        };
        match steps >= due {
            true => ledger.joint.get_or_init(prove)[index],
            false => ledger.joint.get().is_some_and(|proved| proved[index]),
        }
    }

    /// Tries the last stage that is due, unless it has failed.
    fn is_proved_alone(&self, steps: u64) -> bool {
        let failed = self
            .entry
            .map_or(&self.failed, |(ledger, index)| &ledger.failed[index]);
        let stages = STAGES.iter();
        let due = stages
            .take_while(|stage| {
                stage.0 <= steps || SLOW_STEP * stage.0 as u32 <= self.start.elapsed()
            })
            .count();
        if due <= failed.load(Ordering::Relaxed) {
            return false;
        }
        match prove(self.projection, self.query, STAGES[due - 1].1, self.budget) {
            Attempt::Proved => return true,
            _ if self.budget.check(0).is_err() => {}
            Attempt::Unfinished => failed.store(due, Ordering::Relaxed),
            Attempt::Hopeless => failed.store(STAGES.len(), Ordering::Relaxed),
        }
        false
    }
}

impl Ally for Attempts<'_> {
    fn has_proof(&self, steps: u64) -> bool {
        self.is_proved_jointly(steps) || self.is_proved_alone(steps)
    }

    fn secret_values(&self) -> Vec<FreshId> {
        secret_values(self.projection, self.query, SECRETS_FUEL, self.budget)
    }
}
