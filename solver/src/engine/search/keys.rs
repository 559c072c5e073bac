//! A lemma that the search proves first: the long-term secrets of honest agents stay secret.
//!
//! Where a key is used as a mask, nearly every branch asks for it, and each would try all over
//! again to unmask it. The lemma asks once. It looks only at the first such key that the attacker
//! gets, and so may take all others to be secret. A kind of key that fails is left out of the lemma,
//! and the others are tried again.

use super::meter::Coverage;
use super::state::Goal;
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::algebra::bindings::Honesty;
use crate::algebra::term::{Op, Shape, Sort, Term, TermList, Terms, Unary};
use crate::projection::Projection;

/// A kind of long-term secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Own(Unary),
    Shared,
}

impl Kind {
    fn of(terms: &Terms, term: Term) -> Option<Self> {
        match terms.shape(term) {
            Shape::Unary(function @ (Unary::Sk | Unary::Private(_)), _) => {
                Some(Self::Own(function))
            }
            Shape::Binary(Op::Sh, ..) => Some(Self::Shared),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unproved,
    /// The search is about the lemma, not the claim. Its first goal is the key.
    OnTrial,
    ProvedWithinBound,
    Proved,
}

/// What is known of the long-term secrets of honest agents.
#[derive(Debug)]
pub(super) struct Keys {
    stage: Stage,
    /// The kinds that are not known to be at risk.
    kinds: Vec<Kind>,
}

impl Keys {
    pub(super) fn new(projection: &Projection) -> Self {
        let values = projection.narration.values.iter();
        let mut kinds = vec![Kind::Own(Unary::Sk), Kind::Shared];
        kinds.extend(values.filter_map(|&value| Kind::of(&projection.terms, value)));
        Self {
            stage: Stage::Unproved,
            kinds,
        }
    }

    pub(super) fn is_on_trial(&self) -> bool {
        self.stage == Stage::OnTrial
    }

    pub(super) fn is_settled(&self) -> bool {
        matches!(self.stage, Stage::Proved | Stage::ProvedWithinBound)
    }

    /// Forgets what held only within the last bound.
    pub(super) fn raise_bound(&mut self) {
        if self.is_bounded() {
            self.stage = Stage::Unproved;
        }
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.stage == Stage::ProvedWithinBound
    }

    /// Whether the lemma keeps a term from the attacker, if its holders are honest.
    pub(super) fn covers(&self, terms: &Terms, term: Term) -> bool {
        self.stage != Stage::Unproved
            && Kind::of(terms, term).is_some_and(|kind| self.kinds.contains(&kind))
    }

    /// What a branch leaves out by relying on the lemma for the goal with this index, or `None` if
    /// that goal is the one on trial.
    pub(super) fn meets_bound(&self, goal: usize) -> Option<bool> {
        (goal != 0 || !self.is_on_trial()).then_some(self.stage == Stage::ProvedWithinBound)
    }
}

impl Search<'_> {
    /// Settles the lemma at the present bound, unless it is cut short.
    pub(super) fn prove_lemma(&mut self) -> Flow {
        self.keys.stage = Stage::OnTrial;
        let trial = self.try_keys();
        self.keys.stage = match trial {
            Ok(coverage) if coverage.met_bound => Stage::ProvedWithinBound,
            Ok(_) => Stage::Proved,
            Err(_) => Stage::Unproved,
        };
        trial.map(drop)
    }

    /// Drops kinds of key from the lemma until it holds for those that are left.
    fn try_keys(&mut self) -> Result<Coverage, Stop> {
        let (mut next, mut all) = (0, Coverage::default());
        while let Some(&kind) = self.keys.kinds.get(next) {
            match self.afresh(|search| search.try_first_key(kind)) {
                Ok(coverage) if coverage.skipped.is_none() => {
                    all.met_bound |= coverage.met_bound;
                    next += 1;
                }
                Err(stop @ Stop::Early(Reason::Timeout | Reason::Cancelled)) => return Err(stop),
                Ok(_) | Err(_) => {
                    self.keys.kinds.remove(next);
                    (next, all) = (0, Coverage::default());
                }
            }
        }
        Ok(all)
    }

    /// Searches for a way to a key of this kind whose holders are honest.
    fn try_first_key(&mut self, kind: Kind) -> Flow {
        let sorts = self.projection.agent_sorts();
        for &first in &sorts {
            match kind {
                Kind::Own(function) => {
                    self.try_key(&[first], |agents| Shape::Unary(function, agents[0]))?
                }
                Kind::Shared => sorts.iter().try_for_each(|&second| {
                    self.try_key(&[first, second], |agents| {
                        Shape::Binary(Op::Sh, agents[0], agents[1])
                    })
                })?,
            }
        }
        Ok(())
    }

    fn try_key(&mut self, holders: &[Sort], key: impl FnOnce(&[Term]) -> Shape) -> Flow {
        self.case(|search| {
            let bindings = &mut search.state.bindings;
            let agents: TermList = holders
                .iter()
                .map(|&sort| bindings.new_variable(sort))
                .collect();
            let term = bindings.terms.intern(key(&agents));
            let at = search.state.order.vertex();
            search.state.add(Goal::Derive { term, at });
            let mut agents = agents.into_iter();
            agents.all(|agent| search.state.bindings.assume(agent, Honesty::Honest))
                && search.add_claimants(1)
        })
    }

    /// Whether a term is, or has as a field, a key that the lemma keeps from the attacker.
    pub(super) fn has_kept_key(&self, term: Term) -> bool {
        let bindings = &self.state.bindings;
        let is_kept = |field: Term| {
            let is_honest = |agent: Term| bindings.honesty(agent) == Honesty::Honest;
            self.keys.covers(&bindings.terms, field)
                && bindings.terms.key_holders(field).into_iter().all(is_honest)
        };
        bindings.terms.fields(term).into_iter().any(is_kept)
    }
}
