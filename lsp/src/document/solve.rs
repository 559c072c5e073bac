//! The solver's work on one text. It runs on the thread that asks for it.

use std::sync::{Arc, OnceLock};

use dbp_report::{map, own_attack};
use dbp_solver::{Cancel, Outcome, Property, Reason, Repairs, Verdict};

use super::source::Source;
use crate::client::settings::Bounds;
use crate::error::Fault;

/// A finished solve.
#[derive(Debug)]
pub(crate) struct Solve {
    pub(crate) source: Arc<Source>,
    pub(crate) bounds: Bounds,
    pub(crate) outcomes: Result<Vec<Outcome>, Fault>,
    /// For each outcome, the map of its scene; empty until they are drawn.
    pub(crate) maps: Vec<Option<String>>,
    /// The passes that have yet to go over the outcomes.
    pending: &'static [Pass],
}

/// Slower work, which adds to the verdicts that have been shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    Maps,
    Proofs,
    Assumptions,
}

impl Pass {
    const ALL: &[Self] = &[Self::Maps, Self::Proofs, Self::Assumptions];

    fn can_add_to(self, outcome: &Outcome) -> bool {
        match (self, &outcome.verdict) {
            (Self::Maps, _) => matches!(outcome.property, Property::Position(_)),
            (Self::Proofs, Verdict::Safe(safe)) => !safe.unbounded,
            (Self::Proofs, Verdict::Attack(attack)) => {
                attack.harmless.is_some_and(|h| !h.unbounded)
            }
            (Self::Proofs, Verdict::Unknown(unknown)) => unknown.reason != Reason::Unreachable,
            (Self::Assumptions, verdict) => matches!(verdict, Verdict::Safe(_)),
        }
    }
}

impl Solve {
    pub(crate) fn new(
        source: Arc<Source>,
        bounds: Bounds,
        outcomes: Result<Vec<Outcome>, Fault>,
    ) -> Self {
        Self {
            source,
            bounds,
            outcomes,
            maps: Vec::new(),
            pending: Pass::ALL,
        }
    }

    /// The first verdicts, those of the bounded search.
    pub(crate) fn run(source: Arc<Source>, bounds: Bounds, cancel: &Cancel) -> Self {
        let mut options = bounds.options(cancel);
        options.proofs = false;
        let outcomes = Fault::catch(|| source.model().check(&options));
        Self::new(source, bounds, outcomes)
    }

    /// Whether a pass is still to come.
    pub(crate) fn awaits(&self, pass: Pass) -> bool {
        let outcomes = || self.outcomes().iter();
        // Whoever stopped the search does not want it to start again.
        let was_stopped = outcomes()
            .any(|o| matches!(&o.verdict, Verdict::Unknown(u) if u.reason == Reason::Cancelled));
        self.pending.contains(&pass) && !was_stopped && outcomes().any(|o| pass.can_add_to(o))
    }

    pub(crate) fn is_refined(&self) -> bool {
        !self.pending.iter().any(|&pass| self.awaits(pass))
    }

    /// This solve after its next pass. What that leaves undecided stays as it was.
    pub(crate) fn refined(&self, cancel: &Cancel) -> Self {
        let mut next = Self::new(self.source.clone(), self.bounds, self.outcomes.clone());
        let at = self.pending.iter().position(|&pass| self.awaits(pass));
        next.pending = at.map_or(&[], |at| &self.pending[at + 1..]);
        next.maps = self.maps.clone();
        let (model, mut options) = (self.source.model(), self.bounds.options(cancel));
        match (at.map(|at| self.pending[at]), &mut next.outcomes) {
            (Some(Pass::Maps), Ok(outcomes)) => {
                let draw = || outcomes.iter().map(|o| map(model, o, &options)).collect();
                next.maps = Fault::catch(draw).unwrap_or_default();
            }
            (Some(pass), Ok(outcomes)) => {
                options.assumptions = pass == Pass::Assumptions;
                let later = Fault::catch(|| model.check(&options));
                let pairs = outcomes.iter_mut().zip(later.unwrap_or_default());
                pairs.for_each(|(outcome, later)| add(&mut outcome.verdict, later.verdict));
            }
            _ => {}
        }
        next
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

fn add(verdict: &mut Verdict, later: Verdict) {
    match (verdict, later) {
        (Verdict::Safe(safe), Verdict::Safe(later)) => {
            safe.unbounded |= later.unbounded;
            safe.assumptions = later.assumptions.or(safe.assumptions.take());
        }
        (Verdict::Attack(attack), Verdict::Attack(later)) if attack.bundle == later.bundle => {
            attack.harmless = later.harmless.filter(|h| h.unbounded).or(attack.harmless);
        }
        (_, Verdict::Unknown(_)) | (Verdict::Attack(_), _) => {}
        (verdict, later) => *verdict = later,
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
