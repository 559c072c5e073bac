//! How much a search has done, and what it has left out.

use super::state::State;
use crate::Reason;
use crate::query::Budget;

/// The most choices on one branch, and the most goals. With the cap on terms they bound memory.
const MAX_DEPTH: usize = 50_000;
const MAX_GOALS: usize = 1 << 19;

#[derive(Debug)]
pub(super) struct Meter {
    pub(super) budget: Budget,
    pub(super) steps: u64,
    /// The choices on the present branch.
    pub(super) depth: usize,
}

impl Meter {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            budget,
            steps: 0,
            depth: 0,
        }
    }

    pub(super) fn check(&self, state: &State) -> Result<(), Reason> {
        self.budget.check(self.steps)?;
        let is_full = self.depth > MAX_DEPTH
            || state.goals.len() > MAX_GOALS
            || state.bindings.terms.is_full();
        if is_full { Err(Reason::Memory) } else { Ok(()) }
    }
}

/// What a search that found no attack did not look at. Its verdict rests on this.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coverage {
    /// Some branch needed more runs than the bound.
    pub(super) met_bound: bool,
    /// Some branch needed more casts than it was allowed, and so was skipped.
    pub(super) met_casts: bool,
    /// Why some branch could not be followed.
    pub(super) skipped: Option<Reason>,
    /// Some branch ended because each claimant had a partner.
    pub(super) met_partners: bool,
}

impl Coverage {
    #[track_caller]
    pub(super) fn skip(&mut self, reason: Reason) {
        tracing::debug!(?reason, at = %std::panic::Location::caller(), "skipped a case");
        self.skipped.get_or_insert(reason);
    }
}
