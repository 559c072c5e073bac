//! Which search goes next: the lemma or the claim, and with which tactic.
//!
//! Either may be far easier than the other, and so may either tactic. So they take turns of growing
//! length, counted in steps, until the claim is settled.

use super::branch::Tactic;
use super::meter::Coverage;
use super::{Search, Stop};
use crate::Reason;

/// The fewest steps of a first turn. Each further one is longer.
const FIRST_TURN_STEPS: u64 = 2_500;
const TURN_GROWTH: u64 = 4;

/// How much longer than at one bound a search is expected to take at the next.
const BOUND_GROWTH: u64 = 24;

/// What the searches at lower bounds have shown to work.
#[derive(Debug)]
pub(super) struct Turns {
    /// The last to settle the claim comes first.
    tactics: Vec<Tactic>,
    /// The steps that this took.
    last_steps: u64,
    pub(super) tactic: Tactic,
}

impl Turns {
    pub(super) fn new(has_sums: bool) -> Self {
        let mut tactics = vec![Tactic::Blamed];
        tactics.extend(has_sums.then_some(Tactic::SumsLast));
        Self {
            tactics,
            last_steps: 0,
            tactic: Tactic::Blamed,
        }
    }
}

impl Search<'_> {
    /// Searches for an attack at the present bound.
    pub(super) fn search_in_turns(&mut self) -> Result<Coverage, Stop> {
        self.keys.raise_bound();
        let mut steps = FIRST_TURN_STEPS.max(self.turns.last_steps.saturating_mul(BOUND_GROWTH));
        let mut is_long = false;
        loop {
            for index in 0..self.turns.tactics.len() {
                self.turns.tactic = self.turns.tactics[index];
                if is_long && self.keys.can_widen() {
                    self.turn(steps, Self::prove_wider_lemma)?;
                }
                if !self.keys.is_settled() {
                    self.turn(steps, Self::prove_lemma)?;
                }
                let is_alone = self.keys.is_settled() && self.turns.tactics.len() == 1;
                let (before, steps) = (self.meter.steps, if is_alone { u64::MAX } else { steps });
                if let Some(coverage) = self.turn(steps, |search| search.afresh(Self::start))? {
                    self.turns.tactics.swap(0, index);
                    self.turns.last_steps = self.meter.steps - before;
                    return Ok(coverage);
                }
            }
            is_long = self.turns.tactics.len() > 1;
            steps = steps.saturating_mul(TURN_GROWTH);
        }
    }

    /// How a search ends, or `None` if it takes more than `steps`.
    fn turn<T>(
        &mut self,
        steps: u64,
        search: fn(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let allowed = self.meter.budget.max_steps;
        let end = self.meter.steps.saturating_add(steps);
        self.meter.budget.max_steps = allowed.min(end);
        let outcome = search(self);
        self.meter.budget.max_steps = allowed;
        match outcome {
            Err(Stop::Early(Reason::Timeout)) if self.meter.steps > end => {
                self.check_limits().map(|()| None)
            }
            outcome => outcome.map(Some),
        }
    }
}
