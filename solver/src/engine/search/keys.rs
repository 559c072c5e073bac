//! A lemma that the search proves first: the long-term keys of honest agents stay secret.
//!
//! Where a key is used as a mask, nearly every branch asks for it, and each would try all over
//! again to unmask it. The lemma asks once. It looks only at the first such key that the attacker
//! gets, and so may take all others to be secret.

use super::bindings::Honesty;
use super::state::Goal;
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::algebra::term::{Op, Shape, Sort, Term, Unary};

/// The steps that the lemma and the claim each get at first. Each further turn is longer.
const FIRST_TURN_STEPS: u64 = 10_000;
const TURN_GROWTH: u64 = 4;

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
    /// Searches for an attack at the present bound. Either the lemma or the claim may be far easier
    /// than the other, so they take turns of growing length until one is settled.
    pub(super) fn search_with_lemma(&mut self) -> Flow {
        let mut steps = FIRST_TURN_STEPS;
        while !matches!(self.keys, Keys::Kept | Keys::AtRisk) {
            self.keys = Keys::OnTrial;
            let trial = self.turn(steps, |search| {
                search.try_first_key(1)?;
                search.try_first_key(2)
            })?;
            self.keys = match trial {
                None => Keys::Unproved,
                Some(Ok(())) if self.skipped => Keys::AtRisk,
                Some(Ok(())) if self.met_bound => Keys::KeptWithinBound,
                Some(Ok(())) => Keys::Kept,
                Some(Err(_)) => Keys::AtRisk,
            };
            if self.keys != Keys::Unproved {
                break;
            }
            if let Some(flow) = self.turn(steps, Self::start)? {
                return flow;
            }
            steps = steps.saturating_mul(TURN_GROWTH);
        }
        self.afresh(Self::start)
    }

    /// How a search ends, or `None` if it takes more than `steps`.
    fn turn(&mut self, steps: u64, search: fn(&mut Self) -> Flow) -> Result<Option<Flow>, Stop> {
        let allowed = self.budget.max_steps;
        self.budget.max_steps = allowed.min(self.steps.saturating_add(steps));
        let flow = self.afresh(search);
        self.budget.max_steps = allowed;
        match flow {
            Err(Stop::Early(Reason::Timeout | Reason::Cancelled)) => {
                self.check_limits().map(|()| None)
            }
            flow => Ok(Some(flow)),
        }
    }

    fn afresh(&mut self, search: fn(&mut Self) -> Flow) -> Flow {
        (self.met_bound, self.skipped) = (false, false);
        self.attempt(search)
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

    /// Whether a term is, or has as a field, a key that the lemma keeps from the attacker.
    pub(super) fn has_kept_key(&self, term: Term) -> bool {
        let bindings = &self.state.bindings;
        let is_kept = |field: Term| {
            let holders = bindings.terms.key_holders(field);
            let is_honest = |&agent: &Term| bindings.honesty(agent) == Honesty::Honest;
            !holders.is_empty() && holders.iter().all(is_honest)
        };
        !matches!(self.keys, Keys::Unproved | Keys::AtRisk)
            && bindings.terms.fields(term).into_iter().any(is_kept)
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
