//! Answers queries: deepens by the number of runs, has each attack replayed, and shares out time.

use std::time::Duration;

use dbp_syntax::Protocol;
use rayon::prelude::*;

use crate::algebra::term::{Shape, Sort, Terms};
use crate::engine::paper::Paper;
use crate::engine::search::Search;
use crate::projection::Projection;
use crate::query::{Budget, Finding, Query, Searcher};
use crate::replay::{Collusion, Judge};
use crate::trace::Trace;
use crate::{Engine, Reason, Unknown, stack};

/// The time that each query gets at first. Each further turn is longer by `SLICE_GROWTH`.
const FIRST_SLICE: Duration = Duration::from_millis(100);
const SLICE_GROWTH: u32 = 8;

/// How far to look for a well-typed twin of an attack that confuses types.
const TYPED_TWIN_STEPS: u64 = 50_000;

/// An attack that the replay checker has accepted, with the store that holds its terms.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) trace: Trace,
    pub(crate) terms: Terms,
}

#[derive(Debug)]
pub(crate) enum Answer {
    Attack(Box<Witness>),
    Safe { unbounded: bool },
    Unknown(Unknown),
}

/// The settings that all queries of one check share.
#[derive(Clone, Debug)]
pub(crate) struct Decider<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) projection: &'a Projection,
    pub(crate) engine: Engine,
    pub(crate) runs: usize,
    pub(crate) budget: Budget,
}

impl Decider<'_> {
    pub(crate) fn judge<'a>(&'a self, query: &'a Query, collusion: Collusion) -> Judge<'a> {
        Judge {
            protocol: self.protocol,
            projection: self.projection,
            query,
            collusion,
        }
    }

    /// Answers queries in parallel. They take turns of growing length, so that a hard one cannot
    /// use up the time of an easy one. A turn starts afresh, so no answer depends on the clock
    /// unless time runs out. A query is dropped once `is_moot` says so.
    pub(crate) fn decide_all(
        &self,
        queries: &[Query],
        is_moot: impl Fn(usize, &[Answer]) -> bool,
    ) -> Vec<Answer> {
        let mut answers: Vec<Answer> = queries
            .iter()
            .map(|_| unknown(Reason::Timeout, 0))
            .collect();
        let mut slice = FIRST_SLICE;
        loop {
            let covered = |index: usize| match &answers[index] {
                Answer::Unknown(unknown) if unknown.reason == Reason::Timeout => {
                    (!is_moot(index, &answers)).then_some((index, unknown.covered_runs))
                }
                _ => None,
            };
            let open: Vec<(usize, usize)> = (0..queries.len()).filter_map(covered).collect();
            if open.is_empty()
                || (slice > FIRST_SLICE && self.budget.check(0) == Err(Reason::Timeout))
            {
                return answers;
            }
            if open.len() <= rayon::current_num_threads() && slice > FIRST_SLICE {
                slice = Duration::MAX;
            }
            let turn = open.par_iter().map(|&(index, _)| {
                stack::with_room(|| self.decide(&queries[index], self.budget.at_most(slice)))
            });
            let turn: Vec<Answer> = turn.collect();
            for (&(index, covered), mut answer) in open.iter().zip(turn) {
                if let Answer::Unknown(unknown) = &mut answer {
                    unknown.covered_runs = unknown.covered_runs.max(covered);
                }
                answers[index] = answer;
            }
            slice = slice.saturating_mul(SLICE_GROWTH);
        }
    }

    /// Tries one run, then two, and so on, so that the attack found is a smallest one.
    pub(crate) fn decide(&self, query: &Query, budget: Budget) -> Answer {
        if let Err(reason) = budget.check(0) {
            return unknown(reason, 0);
        }
        let mut engine = self.engine(query.clone(), budget);
        let (mut covered, mut doubt) = (0, None);
        for bound in 1..=self.runs {
            match engine.run(bound) {
                Finding::Attack(trace) => match self.witness(query, &mut *engine, trace) {
                    Some(witness) => {
                        let twin = self.typed_twin(query, &witness);
                        return Answer::Attack(twin.unwrap_or(witness));
                    }
                    None => return unknown(Reason::ReplayRefused, covered),
                },
                Finding::Unbounded => return Answer::Safe { unbounded: true },
                Finding::Bounded => (covered, doubt) = (bound, None),
                Finding::Incomplete => doubt = Some(Reason::SkippedCase),
                Finding::Stopped(reason) => return unknown(reason, covered),
            }
        }
        match doubt {
            Some(reason) => unknown(reason, covered),
            None => Answer::Safe { unbounded: false },
        }
    }

    fn engine(&self, query: Query, budget: Budget) -> Box<dyn Searcher + '_> {
        match self.engine {
            Engine::Search => Box::new(Search::new(self.projection, query, budget)),
            Engine::Paper => Box::new(Paper::new(self.projection, query, budget)),
        }
    }

    fn witness(
        &self,
        query: &Query,
        engine: &mut dyn Searcher,
        trace: Trace,
    ) -> Option<Box<Witness>> {
        let mut terms = std::mem::take(engine.terms());
        let judge = self.judge(query, Collusion::Forbidden);
        judge.replay(&mut terms, &trace).ok()?;
        Some(Box::new(Witness { trace, terms }))
    }

    /// An attack of the same size that confuses no types, if this one does: it is easier to follow,
    /// and harder to dismiss.
    fn typed_twin(&self, query: &Query, witness: &Witness) -> Option<Box<Witness>> {
        let is_confused = witness.trace.runs.iter().any(|run| {
            let mut values = self.projection.roles[run.role.0]
                .variables
                .iter()
                .zip(&run.values);
            values.any(|(variable, &value)| {
                let is_atom = matches!(
                    witness.terms.shape(value),
                    Shape::Fresh(..) | Shape::Made(_)
                );
                variable.sort == Sort::Fresh && !is_atom
            })
        });
        if !is_confused {
            return None;
        }
        let (mut typed, mut budget) = (query.clone(), self.budget.clone());
        (typed.typed, budget.max_steps) = (true, TYPED_TWIN_STEPS);
        let mut engine = self.engine(typed, budget);
        match engine.run(witness.trace.runs.len()) {
            Finding::Attack(trace) => self.witness(query, &mut *engine, trace),
            _ => None,
        }
    }
}

fn unknown(reason: Reason, covered_runs: usize) -> Answer {
    Answer::Unknown(Unknown {
        reason,
        covered_runs,
        needed_runs: None,
        detail: None,
    })
}
