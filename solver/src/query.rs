//! What an engine is asked, and the form of its answer.

use std::time::{Duration, Instant};

use dbp_syntax::RoleId;

use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::trace::Trace;
use crate::{Cancel, Options, Reason};

/// The nodes of a Request and its Response on the verifier's strand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub(crate) request: usize,
    pub(crate) response: usize,
}

/// What may happen in a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WindowRule {
    /// The prover is honest, and no run of its acts.
    Mafia,
    /// The prover is dishonest. Only the claiming run acts, and receives only what the attacker
    /// could derive before the Request.
    Distance,
    /// The prover is dishonest. A run receives what the attacker could derive before the Request,
    /// or what another run sent in the window.
    Hijacking,
}

/// What an attack has to achieve, besides completing the claiming run.
#[derive(Clone, Debug)]
pub(crate) enum Aim {
    Bounding {
        prover: RoleId,
        rounds: Vec<Round>,
        rule: WindowRule,
    },
    /// To derive this pattern of the claiming strand.
    Secret(Term),
    /// To leave the claiming run without a run of `peer` that has passed `nodes` nodes and gives
    /// its pattern of each pair the value of the claimant's. The two agents are among the pairs.
    Disagree {
        peer: RoleId,
        nodes: usize,
        pairs: Vec<(Term, Term)>,
    },
}

/// One question for an engine.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    /// The role of the claiming run, which is run 0.
    pub(crate) role: RoleId,
    pub(crate) aim: Aim,
    /// Terms of the narration that the attacker has from a finished execution between the agents
    /// of the claiming run.
    pub(crate) given: Vec<Term>,
    /// Whether a received fresh value matches only a fresh value.
    pub(crate) typed: bool,
}

impl Query {
    pub(crate) fn rounds(&self) -> &[Round] {
        match &self.aim {
            Aim::Bounding { rounds, .. } => rounds,
            _ => &[],
        }
    }

    /// What the attacker is given, when the claiming run has these agents.
    pub(crate) fn given(&self, terms: &mut Terms, agents: &[Term]) -> Vec<Term> {
        let mut leaf = |terms: &mut Terms, shape| match shape {
            Shape::Agent(role) => Some(agents[role as usize]),
            Shape::Fresh(id, _) => Some(terms.intern(Shape::Fresh(id, Maker::Helped))),
            _ => None,
        };
        let given = self.given.iter();
        given.map(|&term| terms.map(term, &mut leaf)).collect()
    }

    /// The prover and the rule, if it is about a distance bound.
    pub(crate) fn bounding(&self) -> Option<(RoleId, WindowRule)> {
        match self.aim {
            Aim::Bounding { prover, rule, .. } => Some((prover, rule)),
            _ => None,
        }
    }

    /// The one role of the claiming run that a dishonest agent plays, if any.
    pub(crate) fn dishonest_role(&self) -> Option<RoleId> {
        let (prover, rule) = self.bounding()?;
        (rule != WindowRule::Mafia).then_some(prover)
    }
}

/// What a search with a bound on runs finds.
#[derive(Debug)]
pub(crate) enum Finding {
    /// A proposal for the replay checker.
    Attack(Trace),
    /// No attack within the bound.
    Bounded,
    /// No attack at all: the search never met the bound.
    Unbounded,
    /// No attack in the part of the search that was possible.
    Incomplete,
    /// The search was cut short.
    Stopped(Reason),
}

/// An engine at work on one query.
pub(crate) trait Searcher {
    /// Looks for an attack with `bound` runs, there being none with fewer.
    fn run(&mut self, bound: usize) -> Finding;

    /// The store that holds the terms of the traces that it finds.
    fn terms(&mut self) -> &mut Terms;
}

/// When a search must stop.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    /// A limit that, unlike time, cuts every search at the same place.
    pub(crate) max_steps: u64,
    pub(crate) cancel: Cancel,
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            deadline: Instant::now().checked_add(options.timeout),
            max_steps: u64::MAX,
            cancel: options.cancel.clone(),
        }
    }

    /// This budget, cut to `slice` from now.
    pub(crate) fn at_most(&self, slice: Duration) -> Self {
        let end = Instant::now().checked_add(slice);
        Self {
            deadline: self.deadline.into_iter().chain(end).min(),
            ..self.clone()
        }
    }

    pub(crate) fn check(&self, steps: u64) -> Result<(), Reason> {
        if self.cancel.is_cancelled() {
            Err(Reason::Cancelled)
        } else if steps > self.max_steps || self.deadline.is_some_and(|end| Instant::now() >= end) {
            Err(Reason::Timeout)
        } else {
            Ok(())
        }
    }
}
