//! Which search goes next: the lemma or the claim, and with which tactic.
//!
//! Barriers go first on a protocol with sums. Without sums, derivations are most often few and quicker
//! to list, so they get a brief turn before that. Where barriers do not apply, the lemma or the claim may be far the easier, and so may either
//! order of goals. So those take turns of growing length, counted in steps, until the claim is settled.

use super::branch::Tactic;
use super::meter::Coverage;
use super::sources::MAX_CASTS;
use super::{Search, Stop};
use crate::Reason;
use crate::query::Budget;

/// The steps of a brief turn, and the fewest of any other. Each further one is longer.
const BRIEF_STEPS: u64 = 2_500;
const TURN_GROWTH: u64 = 4;

/// How much longer than at one bound a search is expected to take at the next.
const BOUND_GROWTH: u64 = 24;

/// What the searches at lower bounds have shown to work.
#[derive(Debug)]
pub(super) struct Turns {
    /// The tactics that list derivations. The last to settle the claim comes first.
    tactics: Vec<Tactic>,
    /// The steps that this took.
    last_steps: u64,
    has_barriers: bool,
    /// Once barriers have taken over, the steps that the lemma last took with them.
    lemma_steps: Option<u64>,
    pub(super) tactic: Tactic,
    /// The most casts that a state may have.
    pub(super) casts: usize,
    /// Whether a hijacking is split by the run that converts a challenge, and whether one has been.
    pub(super) seeks_converters: bool,
    pub(super) has_sought_converters: bool,
}

impl Turns {
    pub(super) fn new(has_sums: bool, has_barriers: bool) -> Self {
        let mut tactics = vec![Tactic::Blamed];
        tactics.extend(has_sums.then_some(Tactic::SumsLast));
        Self {
            tactics,
            last_steps: 0,
            has_barriers,
            lemma_steps: has_sums.then_some(0),
            tactic: Tactic::Blamed,
            casts: MAX_CASTS,
            seeks_converters: true,
            has_sought_converters: false,
        }
    }
}

impl Search<'_> {
    /// Searches for an attack at the present bound.
    pub(super) fn search_in_turns(&mut self) -> Result<Coverage, Stop> {
        self.keys.raise_bound();
        self.ask_for_secrets();
        if self.turns.has_barriers {
            let is_whole = |coverage: &Coverage| coverage.skipped.is_none();
            if self.turns.lemma_steps.is_none()
                && let Some(coverage) = self.brief_turn(Tactic::Blamed)?.filter(is_whole)
            {
                return Ok(coverage);
            }
            match self.search_by_barriers() {
                Ok(coverage) if !is_whole(&coverage) => {}
                Err(Stop::Early(Reason::SkippedCase)) => {}
                outcome => return outcome,
            }
            // Derivations may cover what was skipped, in the lemma too.
            self.turns.has_barriers = false;
            self.keys.start_again(self.projection);
        }
        self.search_by_derivations()
    }

    /// Whether the search closes in some other way than the one that has just met the bound. Each sees
    /// some reasons why a further run is of no use, and misses others. It is brief, and may go on until
    /// the deadline of `budget`.
    pub(crate) fn closes_otherwise(&mut self, budget: &Budget) -> bool {
        self.meter.budget.deadline = budget.deadline;
        let last = self.turns.tactic;
        let other = match last {
            Tactic::Barriers => Tactic::Blamed,
            Tactic::Blamed | Tactic::SumsLast => Tactic::Barriers,
        };
        if self.turns.has_barriers && self.closes_briefly(other) {
            return true;
        }
        self.turns.seeks_converters = false;
        self.turns.has_sought_converters && self.closes_briefly(last)
    }

    fn closes_briefly(&mut self, tactic: Tactic) -> bool {
        self.keys.raise_bound();
        matches!(self.brief_turn(tactic), Ok(Some(coverage)) if !coverage.met_bound && coverage.skipped.is_none())
    }

    fn brief_turn(&mut self, tactic: Tactic) -> Result<Option<Coverage>, Stop> {
        self.turns.tactic = tactic;
        self.turn(BRIEF_STEPS, |search| {
            search.settle_lemma()?;
            search.search_claim()
        })
    }

    fn search_by_barriers(&mut self) -> Result<Coverage, Stop> {
        self.turns.tactic = Tactic::Barriers;
        // The lemma can be far harder than a claim that has no use for it.
        let last = *self.turns.lemma_steps.get_or_insert(0);
        if !self.keys.is_settled()
            && last > BRIEF_STEPS / 4
            && let Some(coverage) = self.turn(last.saturating_mul(2), Self::search_claim)?
        {
            self.turns.lemma_steps = Some(last.saturating_mul(TURN_GROWTH));
            return Ok(coverage);
        }
        let before = self.meter.steps;
        self.settle_lemma()?;
        self.turns.lemma_steps = Some(self.meter.steps - before);
        self.search_claim()
    }

    fn search_by_derivations(&mut self) -> Result<Coverage, Stop> {
        let mut steps = BRIEF_STEPS.max(self.turns.last_steps.saturating_mul(BOUND_GROWTH));
        let mut is_long = false;
        loop {
            for index in 0..self.turns.tactics.len() {
                self.turns.tactic = self.turns.tactics[index];
                if is_long && self.keys.can_widen() {
                    self.turn(steps, Self::prove_wider_lemma)?;
                }
                self.turn(steps, Self::settle_lemma)?;
                let is_alone = self.keys.is_settled() && self.turns.tactics.len() == 1;
                let (before, steps) = (self.meter.steps, if is_alone { u64::MAX } else { steps });
                if let Some(coverage) = self.turn(steps, Self::search_claim)? {
                    self.turns.tactics.swap(0, index);
                    self.turns.last_steps = self.meter.steps - before;
                    return Ok(coverage);
                }
            }
            is_long = self.turns.tactics.len() > 1;
            steps = steps.saturating_mul(TURN_GROWTH);
        }
    }

    fn settle_lemma(&mut self) -> Result<(), Stop> {
        match self.keys.is_settled() {
            true => Ok(()),
            false => self.prove_lemma(),
        }
    }

    /// Each cast may call for another. So few go first, or such a chain could hide an easy attack.
    fn search_claim(&mut self) -> Result<Coverage, Stop> {
        self.turns.casts = MAX_CASTS.min(self.bound + 2);
        let first = self.afresh(Self::start);
        self.turns.casts = MAX_CASTS;
        match first? {
            coverage if coverage.met_casts => self.afresh(Self::start),
            coverage => Ok(coverage),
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
