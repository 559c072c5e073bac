//! Answers one query: deepens by the number of runs, and has each attack replayed.

use std::sync::Arc;

use dbp_syntax::Protocol;

use crate::algebra::term::{Sort, Terms};
use crate::engine::paper::{self, Paper};
use crate::engine::proof::Prover;
use crate::engine::search::{Groundwork, Search};
use crate::projection::Projection;
use crate::query::{Budget, Finding, Query, Searcher};
use crate::replay::{Judge, Refusal};
use crate::trace::Trace;
use crate::{Engine, Harmless, Reason, Unknown};

/// How far to look for a well-typed twin of an attack that confuses types.
const TYPED_TWIN_STEPS: u64 = 50_000;

/// An attack that the replay checker has accepted, with the store that holds its terms.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) trace: Trace,
    pub(crate) terms: Terms,
    /// For a collusion, how far it is shown to be harmless.
    pub(crate) harmless: Option<Harmless>,
}

#[derive(Debug)]
pub(crate) enum Answer {
    Attack(Box<Witness>),
    Safe {
        unbounded: bool,
        /// For collusions, the plainest of them.
        example: Option<Box<Witness>>,
    },
    Unknown(Unknown),
}

impl Answer {
    pub(super) const UNBOUNDED: Self = Self::Safe {
        unbounded: true,
        example: None,
    };

    pub(crate) fn unknown(reason: Reason, covered_runs: usize) -> Self {
        Self::Unknown(Unknown::new(reason, covered_runs))
    }
}

impl Unknown {
    pub(super) fn new(reason: Reason, covered_runs: usize) -> Self {
        Self {
            reason,
            covered_runs,
            needed_runs: None,
            detail: None,
        }
    }

    pub(super) fn refused(refusal: Refusal, covered_runs: usize) -> Self {
        tracing::error!(%refusal, "replay refused a trace");
        Self {
            detail: Some(refusal.to_string()),
            ..Self::new(Reason::ReplayRefused, covered_runs)
        }
    }
}

/// The settings that all queries of one check share.
#[derive(Clone, Debug)]
pub(crate) struct Decider<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) projection: &'a Projection,
    pub(crate) engine: Engine,
    pub(crate) runs: usize,
    pub(crate) budget: Budget,
    pub(crate) prover: Option<Prover<'a>>,
    pub(crate) groundwork: Arc<Groundwork<'a>>,
}

impl Decider<'_> {
    pub(crate) fn judge<'a>(&'a self, query: &'a Query) -> Judge<'a> {
        Judge {
            projection: self.projection,
            query,
        }
    }

    pub(crate) fn decide(&self, query: &Query, budget: Budget) -> Answer {
        let _span = tracing::debug_span!("query", role = query.role.0, rule = ?query.bounding().map(|(_, rule)| rule)).entered();
        if let Err(reason) = budget.check(0) {
            return Answer::unknown(reason, 0);
        }
        if self.engine == Engine::Paper
            && let Some((reason, form)) = paper::uncovered(self.protocol, self.projection, query)
        {
            return Answer::Unknown(Unknown {
                detail: form.map(str::to_owned),
                ..Unknown::new(reason, 0)
            });
        }
        if let Some(form) = super::scene::uncovered(query) {
            return Answer::Unknown(Unknown {
                detail: Some(form.into()),
                ..Unknown::new(Reason::Uncovered, 0)
            });
        }
        match self.runs_to_reach(query, &budget) {
            Ok(needed) if needed <= self.runs => {}
            Ok(needed) => {
                let unreachable = Unknown::new(Reason::Unreachable, self.runs);
                return Answer::Unknown(Unknown {
                    needed_runs: Some(needed),
                    ..unreachable
                });
            }
            Err(reason) => return Answer::unknown(reason, 0),
        }
        match query.is_collusion() {
            true => self.collude(query, budget),
            false => self.attack_or_not(query, budget),
        }
    }

    /// The bound, if the claiming run can get far enough within it. Else the runs that this takes.
    pub(super) fn runs_to_reach(&self, query: &Query, budget: &Budget) -> Result<usize, Reason> {
        let honest = self.projection.honest_runs();
        if honest <= self.runs {
            return Ok(self.runs);
        }
        let mut search = Search::new(&self.groundwork, query.reach(), budget.clone());
        for bound in self.runs..honest {
            match search.run(bound) {
                Finding::Attack(_) => return Ok(bound),
                Finding::Bounded | Finding::Unbounded => {}
                Finding::Incomplete(reason) | Finding::Stopped(reason) => return Err(reason),
            }
        }
        Ok(honest)
    }

    /// The answer to a query that is about no collusion, and whose claim can be reached.
    pub(super) fn attack_or_not(&self, query: &Query, budget: Budget) -> Answer {
        let answer = match &self.prover {
            Some(prover) if self.engine == Engine::Search => {
                self.search_or_prove(prover, query, &budget)
            }
            _ => self.deepen(query, &mut *self.engine(query.clone(), budget.clone())),
        };
        match answer {
            Answer::Attack(witness) => {
                Answer::Attack(self.typed_twin(query, &witness).unwrap_or(witness))
            }
            // A typed attack is an untyped one, and the typed search has fewer cases to skip.
            Answer::Unknown(unknown) if unknown.reason == Reason::SkippedCase && !query.typed => {
                let typed = Query {
                    typed: true,
                    ..query.clone()
                };
                match self.deepen(query, &mut *self.engine(typed, budget)) {
                    attack @ Answer::Attack(_) => attack,
                    _ => Answer::Unknown(unknown),
                }
            }
            answer => answer,
        }
    }

    /// Tries one run, then two, and so on, so that the attack found is a smallest one.
    pub(super) fn deepen(&self, query: &Query, engine: &mut dyn Searcher) -> Answer {
        let (mut covered, mut doubt) = (0, None);
        for bound in 1..=self.runs {
            match engine.run(bound) {
                Finding::Attack(trace) => {
                    tracing::debug!(bound, "attack");
                    return match self.witness(query, engine, *trace) {
                        Ok(witness) => Answer::Attack(witness),
                        Err(refusal) => Answer::Unknown(Unknown::refused(refusal, covered)),
                    };
                }
                Finding::Unbounded => {
                    tracing::debug!(bound, "closed");
                    return Answer::UNBOUNDED;
                }
                Finding::Bounded => (covered, doubt) = (bound, None),
                Finding::Incomplete(reason) => doubt = Some(reason),
                Finding::Stopped(reason) => return Answer::unknown(reason, covered),
            }
        }
        tracing::debug!(covered, ?doubt, "met the bound");
        match doubt {
            Some(reason) => {
                let detail = (reason == Reason::Uncovered)
                    .then(|| self.tallest_power())
                    .flatten();
                Answer::Unknown(Unknown {
                    detail,
                    ..Unknown::new(reason, covered)
                })
            }
            None => Answer::Safe {
                unbounded: false,
                example: None,
            },
        }
    }

    /// The power of the narration to name when the search gives up on powers.
    fn tallest_power(&self) -> Option<String> {
        let terms = &self.projection.terms;
        let all = terms.subterms(
            self.projection
                .narration
                .messages
                .iter()
                .chain(self.projection.claims.iter().flatten())
                .copied(),
        );
        let powers = all.into_iter().filter(|&term| terms.is_power(term));
        let power =
            powers.max_by_key(|&power| (terms.has_sum(power), terms.arguments(power).len()))?;
        Some(self.speller().term(terms, power))
    }

    fn engine(&self, query: Query, budget: Budget) -> Box<dyn Searcher + '_> {
        match self.engine {
            Engine::Search => Box::new(Search::new(&self.groundwork, query, budget)),
            Engine::Paper => Box::new(Paper::new(self.projection, query, budget)),
        }
    }

    fn witness(
        &self,
        query: &Query,
        engine: &mut dyn Searcher,
        trace: Trace,
    ) -> Result<Box<Witness>, Refusal> {
        let mut terms = std::mem::take(engine.terms());
        self.judge(query).replay(&mut terms, &trace)?;
        Ok(Box::new(Witness {
            trace,
            terms,
            harmless: None,
        }))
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
                variable.sort == Sort::Fresh && !witness.terms.shape(value).has_fresh_type()
            })
        });
        if !is_confused || query.past.is_some() {
            return None;
        }
        let (mut typed, mut budget) = (query.clone(), self.budget.clone());
        (typed.typed, budget.max_steps) = (true, TYPED_TWIN_STEPS);
        let mut engine = self.engine(typed, budget);
        match engine.run(witness.trace.runs.len()) {
            Finding::Attack(trace) => self.witness(query, &mut *engine, *trace).ok(),
            _ => None,
        }
    }
}
