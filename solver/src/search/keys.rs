//! A lemma that the search proves first: the long-term keys of honest agents stay secret.
//!
//! Where a key is used as a mask, nearly every branch asks for it, and each would try all over
//! again to unmask it. The lemma asks once. It looks only at the first such key that the attacker
//! gets, and so may take all others to be secret.

use super::bindings::Honesty;
use super::state::Goal;
use super::{Flow, Search};
use crate::term::{Op, Shape, Sort, Unary};

/// The most steps to spend on the lemma at one bound. The claim may well be easier.
const MAX_TRIAL_STEPS: u64 = 30_000;

/// What is known of the long-term keys of honest agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keys {
    Unproved,
    /// The search is about the lemma, not the claim. Its first goal is the key.
    OnTrial,
    KeptWithinBound,
    Kept,
    /// The attacker can get some key, or the search could not tell.
    AtRisk,
}

impl Search<'_> {
    pub(super) fn prove_keys_kept(&mut self) -> Flow {
        if matches!(self.keys, Keys::Kept | Keys::AtRisk) {
            return Ok(());
        }
        (self.keys, self.met_bound, self.skipped) = (Keys::OnTrial, false, false);
        let allowed = self.budget.max_steps;
        self.budget.max_steps = allowed.min(self.steps + MAX_TRIAL_STEPS);
        let mut trials = [1, 2].into_iter();
        let trial = trials.try_for_each(|holders| self.attempt(|s| s.try_first_key(holders)));
        self.budget.max_steps = allowed;
        self.check_limits()?;
        self.keys = match trial {
            Ok(()) if self.skipped => Keys::AtRisk,
            Ok(()) if self.met_bound => Keys::KeptWithinBound,
            Ok(()) => Keys::Kept,
            Err(_) => Keys::AtRisk,
        };
        Ok(())
    }

    /// Searches for a way to the private key of one honest agent, or the key that two share.
    fn try_first_key(&mut self, holders: usize) -> Flow {
        self.case(|search| {
            let bindings = &mut search.state.bindings;
            let agents = [(); 2].map(|()| bindings.new_variable(Sort::Agent));
            let term = bindings.terms.intern(match holders {
                1 => Shape::Unary(Unary::Sk, agents[0]),
                _ => Shape::Binary(Op::Sh, agents[0], agents[1]),
            });
            let at = search.state.order.vertex();
            search.state.add(Goal::Derive { term, at });
            let mut agents = agents.into_iter();
            agents.all(|agent| search.state.bindings.assume(agent, Honesty::Honest))
                && search.add_claimant()
        })
    }

    /// Whether the lemma rules out a goal for a key of honest agents.
    pub(super) fn is_key_kept(&mut self, goal: usize) -> bool {
        self.met_bound |= self.keys == Keys::KeptWithinBound;
        match self.keys {
            Keys::Kept | Keys::KeptWithinBound => true,
            Keys::OnTrial => goal != 0,
            Keys::Unproved | Keys::AtRisk => false,
        }
    }
}
