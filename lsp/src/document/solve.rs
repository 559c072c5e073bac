//! The solver's work on one text. It runs on the thread that asks for it.

use std::sync::{Arc, OnceLock};

use dbp_solver::{Attack, Cancel, Outcome, Repairs, Verdict};

use super::source::Source;
use crate::client::settings::Bounds;
use crate::error::Fault;

/// A finished solve.
#[derive(Debug)]
pub(crate) struct Solve {
    pub(crate) source: Arc<Source>,
    pub(crate) bounds: Bounds,
    pub(crate) outcomes: Result<Vec<Outcome>, Fault>,
}

impl Solve {
    pub(crate) fn run(source: Arc<Source>, bounds: Bounds, cancel: &Cancel) -> Self {
        Self {
            outcomes: Fault::catch(|| source.model().check(&bounds.options(cancel))),
            source,
            bounds,
        }
    }

    /// The outcomes; none if the solver failed.
    pub(crate) fn outcomes(&self) -> &[Outcome] {
        self.outcomes.as_deref().unwrap_or_default()
    }

    /// Whether every claim is decided. If not, another try may get further.
    pub(crate) fn is_final(&self) -> bool {
        let mut verdicts = self.outcomes().iter().map(|outcome| &outcome.verdict);
        self.outcomes.is_ok() && !verdicts.any(|v| matches!(v, Verdict::Unknown(_)))
    }

    /// A search for each attack. None has started.
    pub(crate) fn searches(self: &Arc<Self>, cancel: &Cancel) -> Vec<Arc<Search>> {
        let outcomes = self.outcomes().iter().enumerate();
        let attacked = outcomes.filter(|(_, outcome)| own_attack(outcome).is_some());
        let search = |(claim, _)| Search {
            solve: self.clone(),
            claim,
            cancel: cancel.clone(),
            found: OnceLock::new(),
        };
        attacked.map(search).map(Arc::new).collect()
    }
}

/// The search for repairs of one attack. It runs at most once, and then keeps its answer.
#[derive(Debug)]
pub(crate) struct Search {
    solve: Arc<Solve>,
    /// The index of the attack's outcome.
    pub(crate) claim: usize,
    cancel: Cancel,
    found: OnceLock<Result<Repairs, Fault>>,
}

impl Search {
    pub(crate) fn outcome(&self) -> &Outcome {
        &self.solve.outcomes()[self.claim]
    }

    pub(crate) fn run(&self) {
        let (solve, options) = (&self.solve, self.solve.bounds.options(&self.cancel));
        let model = solve.source.model();
        let search = || model.repairs(solve.outcomes(), self.claim, &options);
        self.found.get_or_init(|| Fault::catch(search));
    }

    /// Its answer, once it has ended.
    pub(crate) fn found(&self) -> Option<&Result<Repairs, Fault>> {
        self.found.get()
    }
}

/// An outcome's attack, unless it is an earlier outcome's over again.
pub(crate) fn own_attack(outcome: &Outcome) -> Option<&Attack> {
    match &outcome.verdict {
        Verdict::Attack(attack) if attack.implied_by.is_none() => Some(attack),
        _ => None,
    }
}
