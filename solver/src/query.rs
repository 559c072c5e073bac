//! What an engine is asked, and the form of its answer.

use std::sync::Arc;
use std::time::Duration;

use dbp_syntax::{FreshId, RoleId};
use web_time::Instant;

use crate::algebra::term::{Sort, Term, Terms};
use crate::site::Site;
use crate::trace::Trace;
use crate::{Cancel, Options, Reason};

/// The nodes of a Request and its Response on a strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Trip {
    pub(crate) request: usize,
    pub(crate) response: usize,
}

impl Trip {
    /// The stretches of a strand that some trips cover, in order. Those that overlap make one.
    pub(crate) fn stretches(trips: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut trips: Vec<Self> = trips.into_iter().collect();
        trips.sort_unstable_by_key(|trip| trip.request);
        trips.dedup_by(|later, earlier| {
            let overlaps = later.request < earlier.response;
            if overlaps {
                earlier.response = earlier.response.max(later.response);
            }
            overlaps
        });
        trips
    }
}

/// The delay that a prover reports for a window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delay {
    pub(crate) value: FreshId,
    /// The verifier's pattern for it.
    pub(crate) taken: Term,
    /// The window's Request and Response on the prover's strand.
    pub(crate) prover: Trip,
}

/// One window of the verifier.
#[derive(Clone, Debug)]
pub(crate) struct Round {
    /// The whole window, on the verifier's strand.
    pub(crate) whole: Trip,
    /// Each time that the signal goes to the prover and back. There is at least one.
    pub(crate) trips: Vec<Trip>,
    pub(crate) delay: Option<Delay>,
}

/// How an attack beats a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beaten {
    /// This trip keeps to the window rule.
    Trip(Trip),
    /// The verifier subtracts a delay that the prover did not take.
    Delay,
}

impl Beaten {
    pub(crate) fn trip(self) -> Option<Trip> {
        match self {
            Self::Trip(trip) => Some(trip),
            Self::Delay => None,
        }
    }
}

impl Round {
    /// The ways to beat it that are worth trying. A prover that may lie needs no other.
    pub(crate) fn ways(&self, rule: WindowRule) -> Vec<Beaten> {
        if self.delay.is_some() && rule != WindowRule::Mafia {
            return vec![Beaten::Delay];
        }
        let trips = self.trips.iter().copied().map(Beaten::Trip);
        trips.chain(self.delay.map(|_| Beaten::Delay)).collect()
    }
}

/// What may happen in a trip that is beaten.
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
    /// The prover is dishonest. No run in its role acts, and a run receives what the prover's helper
    /// can derive.
    Collusion,
    /// Only the claiming run and those of the prover act, and every causal path through the query's
    /// site is short enough.
    Position,
}

/// What an attack has to achieve, besides getting the claiming run far enough.
#[derive(Clone, Debug)]
pub(crate) enum Aim {
    /// Nothing.
    Reach,
    /// To beat every round.
    Bounding {
        prover: RoleId,
        rounds: Vec<Round>,
        rule: WindowRule,
    },
    /// To derive a pattern of the claiming strand. Once that run has ended, the attacker gets `lost`,
    /// which are patterns over its agents.
    Secret { secret: Term, lost: Vec<Term> },
    /// To leave the claiming run without a *partner*: a run of `peer` that has passed `nodes` nodes
    /// and gives its pattern of each pair the value of the claimant's. The two agents are among the
    /// pairs. If it is `injective`, it will also do to leave several claimants with too few partners.
    Disagree {
        peer: RoleId,
        nodes: usize,
        pairs: Vec<(Term, Term)>,
        injective: bool,
    },
}

/// A value that an agent has accepted for a peer's counter, and will not accept again in that role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Accepted {
    pub(crate) role: RoleId,
    pub(crate) counter: FreshId,
    pub(crate) agent: Term,
    pub(crate) peer: Term,
    pub(crate) value: Term,
}

/// What is left of a finished execution. Its values are `Shape::Past`, and its agents ground.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Past {
    /// The sort of each agent, by its number, and whether it is honest.
    pub(crate) agents: Vec<(Sort, bool)>,
    /// The agents that the new claiming run must have.
    pub(crate) cast: Vec<Term>,
    /// What the attacker has from it.
    pub(crate) given: Vec<Term>,
    pub(crate) accepted: Vec<Accepted>,
}

/// One question for an engine.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    /// The role of the claiming run, which is run 0.
    pub(crate) role: RoleId,
    /// The node that the claiming run must pass.
    pub(crate) node: usize,
    pub(crate) aim: Aim,
    /// An earlier execution, with a store that has its terms and those of the projection.
    pub(crate) past: Option<Arc<(Past, Terms)>>,
    /// For a position, where everyone stands.
    pub(crate) site: Option<Arc<Site>>,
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

    pub(crate) fn past(&self) -> Option<&Past> {
        self.past.as_deref().map(|(past, _)| past)
    }

    /// The patterns that the attacker gets once the claiming run has ended.
    pub(crate) fn lost(&self) -> &[Term] {
        match &self.aim {
            Aim::Secret { lost, .. } => lost,
            _ => &[],
        }
    }

    /// The prover and the rule, if it is about a distance bound.
    pub(crate) fn bounding(&self) -> Option<(RoleId, WindowRule)> {
        match self.aim {
            Aim::Bounding { prover, rule, .. } => Some((prover, rule)),
            _ => None,
        }
    }

    /// Whether it is about one stretch of time, with no window and no loss of keys. Such queries differ
    /// only in their goals, if they have one past and match alike.
    pub(crate) fn is_flat(&self) -> bool {
        self.bounding().is_none() && self.lost().is_empty()
    }

    pub(crate) fn is_collusion(&self) -> bool {
        matches!(self.bounding(), Some((_, WindowRule::Collusion)))
    }

    /// The one role of the claiming run that a dishonest agent plays, if any.
    pub(crate) fn dishonest_role(&self) -> Option<RoleId> {
        let (prover, rule) = self.bounding()?;
        let is_honest = rule == WindowRule::Mafia
            || self.site.as_ref().is_some_and(|site| site.prover.is_some());
        (!is_honest).then_some(prover)
    }

    /// The same about a distance bound, under another rule.
    pub(crate) fn under(&self, other: WindowRule) -> Self {
        let mut query = self.clone();
        if let Aim::Bounding { rule, .. } = &mut query.aim {
            *rule = other;
        }
        query
    }

    /// Whether the claiming run can get far enough at all.
    pub(crate) fn reach(&self) -> Self {
        let mut query = self.clone();
        match &mut query.aim {
            Aim::Bounding { rounds, .. } => rounds.clear(),
            aim => *aim = Aim::Reach,
        }
        query
    }
}

/// What a search with a bound on runs finds.
#[derive(Debug)]
pub(crate) enum Finding {
    /// A proposal for the replay checker.
    Attack(Box<Trace>),
    /// No attack within the bound.
    Bounded,
    /// No attack at all: the search never met the bound.
    Unbounded,
    /// No attack in the part of the search that was possible.
    Incomplete(Reason),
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
            max_steps: options.max_steps.unwrap_or(u64::MAX),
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

    /// This budget, stretched to `time` from now.
    pub(crate) fn at_least(&self, time: Duration) -> Self {
        let ends = self.deadline.zip(Instant::now().checked_add(time));
        Self {
            deadline: ends.map(|(own, least)| own.max(least)),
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
