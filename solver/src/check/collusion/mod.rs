//! Terrorist fraud: is there a collusion after which the helper cannot pass for the prover?
//!
//! The search engine lists collusions. Each is put to the *reuse query*, a mafia fraud by an attacker
//! who has what the helper ends with. `docs/algorithm/collusion.md` has the argument.

mod hand_over;
mod past;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::hand_over::Arrangement;
use super::decide::{Answer, Decider, Witness};
use crate::algebra::term::{Shape, Term, Terms};
use crate::engine::search::{Harm, Referee, Search, Sighting};
use crate::query::{Budget, Past, Query, WindowRule};
use crate::trace::Trace;
use crate::{Engine, Harmless, Reason};

/// The most reuse queries for one claim.
const MAX_REUSE_QUERIES: usize = 2_000;

/// The most steps to spend on whether a part of a collusion is harmful already. That only saves time.
const DOOM_STEPS: u64 = 2_000;

/// How long a reuse query may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Effort {
    Brief,
    Full,
}

/// Whether a helper can commit a mafia fraud with what it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Comeback {
    Impossible {
        unbounded: bool,
    },
    /// It can, and could too if the prover had chosen other values or agents.
    Certain,
    /// It can, as long as the collusion's agents differ.
    IfApart,
    Unsure(Reason),
}

struct Reuse<'a> {
    /// With the bound of the reuse query.
    decider: Decider<'a>,
    query: &'a Query,
    /// The store for the terms of every past.
    store: Terms,
    answers: FxHashMap<Past, Comeback>,
    /// The pasts for which a brief search was not enough.
    deferred: FxHashSet<Past>,
    harmless: Option<Harmless>,
    /// The first collusion that was harmful.
    example: Option<Box<Witness>>,
}

impl Decider<'_> {
    pub(super) fn collude(&self, query: &Query, budget: Budget) -> Answer {
        let runs = match self.runs_to_reach(&query.under(WindowRule::Mafia), &budget) {
            Ok(runs) => runs,
            Err(reason) => return Answer::unknown(reason, 0),
        };
        let mut reuse = Reuse {
            decider: Decider {
                engine: Engine::Search,
                runs,
                budget: budget.clone(),
                ..self.clone()
            },
            query,
            store: self.projection.terms.clone(),
            answers: FxHashMap::default(),
            deferred: FxHashSet::default(),
            harmless: None,
            example: None,
        };
        let prover = self.prover.as_ref();
        let attempts = prover.map(|prover| prover.attempts(self.projection, query));
        let mut search = Search::new(&self.groundwork, query.clone(), budget);
        if let Some(attempts) = &attempts {
            search = search.with_ally(attempts);
        }
        let mut search = search.with_referee(&mut reuse);
        let mut answer = self.deepen(query, &mut search);
        if let Answer::Safe { unbounded, .. } = &mut answer {
            *unbounded = *unbounded || search.closes_otherwise(&self.budget);
        }
        drop(search);
        match &mut answer {
            Answer::Attack(witness) => witness.harmless = reuse.harmless,
            Answer::Safe { example, .. } => *example = reuse.example,
            Answer::Unknown(_) => {}
        }
        answer
    }
}

impl Referee for Reuse<'_> {
    fn weigh(
        &mut self,
        terms: &mut Terms,
        sighting: Sighting,
        are_agents_apart: bool,
    ) -> Result<Harm, Reason> {
        let Sighting { trace, used } = sighting;
        let least = match self.comeback(terms, &trace, &used, Effort::Full)? {
            Comeback::IfApart if are_agents_apart => Comeback::Certain,
            Comeback::IfApart => return Ok(Harm::Unsure(Reason::SkippedHelp)),
            least => least,
        };
        if let Comeback::Unsure(reason) = least {
            return Ok(Harm::Unsure(reason));
        }
        if least == Comeback::Certain && self.example.is_some() {
            return Ok(Harm::Certain);
        }
        let arranged = hand_over::arrange(self.decider.judge(self.query), terms, trace, &used);
        let Some(Arrangement { trace, is_least }) = arranged else {
            return Ok(if least == Comeback::Certain {
                Harm::Certain
            } else {
                Harm::Unsure(Reason::SkippedHelp)
            });
        };
        if least == Comeback::Certain {
            let terms = terms.clone();
            self.example = Some(Box::new(Witness {
                trace,
                terms,
                harmless: None,
            }));
            return Ok(Harm::Certain);
        }
        Ok(
            match if is_least {
                least
            } else {
                self.comeback(terms, &trace, &[], Effort::Full)?
            } {
                Comeback::Impossible { unbounded } => {
                    let runs = self.decider.runs;
                    self.harmless = Some(Harmless { unbounded, runs });
                    Harm::None(Box::new(trace))
                }
                // A thriftier hand-over than the one that was found might still be harmless.
                Comeback::Certain | Comeback::IfApart => Harm::Unsure(Reason::SkippedHelp),
                Comeback::Unsure(reason) => Harm::Unsure(reason),
            },
        )
    }

    fn dooms(&mut self, terms: &mut Terms, sighting: &Sighting) -> Result<bool, Reason> {
        Ok(
            self.comeback(terms, &sighting.trace, &sighting.used, Effort::Brief)?
                == Comeback::Certain,
        )
    }
}

impl Reuse<'_> {
    /// For a helper that has heard a trace, and has `used` too.
    fn comeback(
        &mut self,
        terms: &mut Terms,
        trace: &Trace,
        used: &[Term],
        effort: Effort,
    ) -> Result<Comeback, Reason> {
        let judge = self.decider.judge(self.query);
        let has = past::holdings(judge, terms, trace, used);
        // Most harm is done by long-term secrets alone, and they are the same in most collusions.
        let mut lasting = has.clone();
        lasting.retain(|&term| past::is_lasting(terms, trace, term));
        if lasting
            .iter()
            .any(|&term| !terms.key_holders(term).is_empty())
        {
            let past = past::past(judge, terms, trace, &lasting, &[], &mut self.store);
            if self.ask(past, Effort::Brief)? == Comeback::Certain {
                return Ok(Comeback::Certain);
            }
        }
        let judge = self.decider.judge(self.query);
        let accepted = trace.accepted(judge.projection, terms);
        let past = past::past(judge, terms, trace, &has, &accepted, &mut self.store);
        self.ask(past, effort)
    }

    fn ask(&mut self, past: Past, effort: Effort) -> Result<Comeback, Reason> {
        if let Some(&known) = self.answers.get(&past) {
            return Ok(known);
        }
        if effort == Effort::Brief && self.deferred.contains(&past) {
            return Ok(Comeback::Unsure(Reason::Timeout));
        }
        if self.answers.len() + self.deferred.len() >= MAX_REUSE_QUERIES {
            return Err(Reason::SkippedHelp);
        }
        let _span = tracing::debug_span!("reuse", given = past.given.len()).entered();
        let mut query = self.query.under(WindowRule::Mafia);
        query.past = Some(Arc::new((past.clone(), self.store.clone())));
        let mut decider = self.decider.clone();
        if effort == Effort::Brief {
            decider.budget.max_steps = decider.budget.max_steps.min(DOOM_STEPS);
            decider.prover = None;
        }
        let comeback = match decider.attack_or_not(&query, decider.budget.clone()) {
            // With a proof it might hold for any number of runs.
            Answer::Safe {
                unbounded: false, ..
            } if effort == Effort::Brief => {
                self.deferred.insert(past);
                return Ok(Comeback::Unsure(Reason::Timeout));
            }
            Answer::Safe { unbounded, .. } => Comeback::Impossible { unbounded },
            Answer::Attack(mut witness) => self.carries_over(&past, &mut witness),
            Answer::Unknown(unknown) => match unknown.reason {
                Reason::Timeout if effort == Effort::Brief && decider.budget.check(0).is_ok() => {
                    self.deferred.insert(past);
                    return Ok(Comeback::Unsure(Reason::Timeout));
                }
                Reason::Timeout | Reason::Cancelled => return Err(unknown.reason),
                reason => Comeback::Unsure(reason),
            },
        };
        self.answers.insert(past, comeback);
        Ok(comeback)
    }

    /// Whether a fraud is also one if values or agents of the collusion are made equal. That can spoil
    /// only what must differ: the agents of one run, and the counters that one agent accepts.
    fn carries_over(&self, past: &Past, fraud: &mut Witness) -> Comeback {
        let Witness { trace, terms, .. } = fraud;
        let accepted = trace.accepted(self.decider.projection, terms);
        let is_own = |part| {
            matches!(
                terms.shape(part),
                Shape::Counter(..) | Shape::Fresh(..) | Shape::Made(_)
            )
        };
        let is_new = |value| {
            terms.summands(value).into_iter().any(is_own)
                || (!terms.has_sum(value) && terms.any(value, &mut { is_own }))
        };
        let is_bystander = |agent: &Term| {
            matches!(terms.shape(*agent), Shape::Agent(n) if (n as usize) < past.agents.len())
                && !past.cast.contains(agent)
        };
        let roles = self.decider.projection.roles.len();
        let mut casts = trace.runs.iter().chain(&trace.casts);
        if !accepted.iter().all(|accepted| is_new(accepted.value)) {
            Comeback::Unsure(Reason::SkippedHelp)
        } else if casts.any(|run| run.values[..roles].iter().any(is_bystander)) {
            Comeback::IfApart
        } else {
            Comeback::Certain
        }
    }
}
