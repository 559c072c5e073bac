//! The production engine: a backward search from the claim, over partial orders.
//!
//! It starts from the claiming run, and explains each term that the attacker needs, adding runs on
//! demand. `docs/algorithm.md` gives the method and the reason why each cut loses no attack. The
//! argument is always the same: fix any attack, and in it the moment at which the attacker first
//! gets each term; then one branch stays true of that attack, and is never cut.

mod bindings;
mod blame;
mod branch;
mod derive;
mod extract;
mod keys;
mod open_sum;
mod order;
mod settle;
mod sources;
mod span;
mod state;
mod unify;
mod window;

use std::sync::Arc;

use dbp_syntax::RoleId;
use rustc_hash::FxHashMap;

use self::bindings::{Bindings, Honesty};
use self::blame::Blame;
use self::keys::Keys;
use self::order::Vertex;
use self::sources::{Instance, Sources};
use self::state::{Goal, Run, State};
use crate::algebra::term::{Maker, Term, Terms};
use crate::projection::Projection;
use crate::query::{Aim, Budget, Finding, Query, Searcher, WindowRule};
use crate::trace::Trace;
use crate::{Reason, stack};

/// The most choices on one branch, and the most goals. With the cap on terms they bound memory.
const MAX_DEPTH: usize = 50_000;
const MAX_GOALS: usize = 1 << 19;

/// Why the search ends before it has tried everything.
#[derive(Debug)]
enum Stop {
    Attack(Box<Trace>),
    Early(Reason),
}

/// `Ok` means that a branch holds no attack.
type Flow = Result<(), Stop>;

/// The search for one query, at one bound after another.
#[derive(Debug)]
pub(crate) struct Search<'a> {
    projection: &'a Projection,
    query: Query,
    budget: Budget,
    sources: Arc<Sources>,
    /// The terms of each run, by its number and its role.
    instances: Vec<Vec<Arc<Instance>>>,
    state: State,
    /// The moment, before all others, at which the attacker gets what the query gives it.
    outset: Vertex,
    keys: Keys,
    blame: Blame,
    bound: usize,
    met_bound: bool,
    skipped: bool,
    depth: usize,
    steps: u64,
    /// What `settle` has gathered from the goals, under the substitution of that moment: the
    /// `Derive` goal of each term, the moment of each sum, and the terms that are `Plain`.
    derived: FxHashMap<Term, usize>,
    sums: FxHashMap<Term, Vertex>,
    plain: Vec<Term>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(projection: &'a Projection, query: Query, budget: Budget) -> Self {
        let mut terms = projection.terms.clone();
        let sources = Sources::new(projection, &mut terms, &query);
        let reserved = sources.stride * (dbp_syntax::MAX_RUNS + 1);
        let mut state = State::new(Bindings::new(terms, reserved));
        Self {
            projection,
            query,
            budget,
            sources: Arc::new(sources),
            instances: Vec::new(),
            outset: state.order.vertex(),
            state,
            keys: Keys::Unproved,
            blame: Blame::default(),
            bound: 0,
            met_bound: false,
            skipped: false,
            depth: 0,
            steps: 0,
            derived: FxHashMap::default(),
            sums: FxHashMap::default(),
            plain: Vec::new(),
        }
    }
}

impl Searcher for Search<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.state.bindings.terms
    }

    fn run(&mut self, bound: usize) -> Finding {
        self.bound = bound;
        // One run beyond the bound is needed to tell whether the bound is met.
        let flow = self
            .prepare_instances(bound + 1)
            .and_then(|()| self.search_with_lemma());
        match flow {
            Err(Stop::Attack(trace)) => Finding::Attack(*trace),
            Err(Stop::Early(reason)) => Finding::Stopped(reason),
            Ok(()) if self.terms().is_full() => Finding::Stopped(Reason::Memory),
            Ok(()) if self.skipped => Finding::Incomplete,
            Ok(()) if self.met_bound => Finding::Bounded,
            Ok(()) => Finding::Unbounded,
        }
    }
}

impl Search<'_> {
    /// Adds the claiming run, which has passed no node yet.
    #[must_use]
    fn add_claimant(&mut self) -> bool {
        let cheat = self.query.dishonest_role();
        self.add_run(self.query.role)
            && (0..self.projection.roles.len()).all(|role| {
                let honesty = match cheat == Some(RoleId(role)) {
                    true => Honesty::Dishonest,
                    false => Honesty::Honest,
                };
                let agent = self.state.runs[0].instance.variables[role];
                self.state.bindings.assume(agent, honesty)
            })
    }

    fn start(&mut self) -> Flow {
        if !self.add_claimant() {
            return Ok(());
        }
        let claimant = Arc::clone(&self.state.runs[0].instance);
        let last = self.reach(0, claimant.patterns.len() - 1);
        if let Aim::Secret(secret) = self.query.aim {
            let secret = self
                .terms()
                .instantiate(secret, &claimant.variables, Maker::run(0));
            let end = self.state.order.vertex();
            self.state.order.link(last, end);
            self.state.know(secret, end);
        }
        self.explore()
    }

    fn prepare_instances(&mut self, runs: usize) -> Flow {
        for run in self.instances.len()..runs {
            let mut instances = Vec::new();
            for role in (0..self.projection.roles.len()).map(RoleId) {
                self.check_limits()?;
                let terms = &mut self.state.bindings.terms;
                let instance = self.sources.instance(self.projection, terms, role, run);
                instances.push(Arc::new(instance));
            }
            self.instances.push(instances);
        }
        Ok(())
    }

    /// Searches every attack that extends the present state.
    fn explore(&mut self) -> Flow {
        self.steps += 1;
        self.check_limits()?;
        if !self.settle() {
            return Ok(());
        }
        if self.state.runs.len() > self.bound {
            self.met_bound = true;
            return Ok(());
        }
        self.depth += 1;
        let flow = match self.depth.is_multiple_of(64) {
            true => stack::with_room(|| self.branch()),
            false => self.branch(),
        };
        self.depth -= 1;
        flow
    }

    fn check_limits(&mut self) -> Flow {
        self.budget.check(self.steps).map_err(Stop::Early)?;
        if self.depth > MAX_DEPTH || self.state.goals.len() > MAX_GOALS || self.terms().is_full() {
            return Err(Stop::Early(Reason::Memory));
        }
        Ok(())
    }

    /// Runs one case, and then takes back all that it did.
    fn attempt(&mut self, case: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let mark = self.state.mark();
        let flow = case(self);
        self.state.undo(mark);
        flow
    }

    /// Explores one case, if `assume` finds it possible.
    fn case(&mut self, assume: impl FnOnce(&mut Self) -> bool) -> Flow {
        self.attempt(|search| match assume(search) {
            true => search.explore(),
            false => Ok(()),
        })
    }

    /// Explores one case for each way to make two terms equal.
    fn unified(&mut self, left: Term, right: Term, assume: impl Fn(&mut Self) -> bool) -> Flow {
        self.attempt(|search| {
            let unifiers = search.state.bindings.unifiers(left, right);
            search.skipped |= unifiers.incomplete;
            unifiers.found.into_iter().try_for_each(|unifier| {
                search.case(|search| {
                    let bindings = &mut search.state.bindings;
                    let mut unifier = unifier.into_iter();
                    unifier.all(|(var, value)| bindings.bind(var, value)) && assume(search)
                })
            })
        })
    }

    /// The roles in which a new run is worth trying. Runs that have not started are all alike, so
    /// one for each role is enough.
    fn new_runs(&self) -> &[Arc<Instance>] {
        let run = self.state.runs.len();
        match run < self.bound || !self.met_bound {
            true => &self.instances[run],
            false => &[],
        }
    }

    /// Adds a run that has passed no node. Only an honest agent has runs.
    #[must_use]
    fn add_run(&mut self, role: RoleId) -> bool {
        let run = Run {
            role,
            instance: Arc::clone(&self.instances[self.state.runs.len()][role.0]),
            nodes: Vec::new(),
        };
        let agent = run.agent();
        self.state.runs.push(run);
        self.state.bindings.assume(agent, Honesty::Honest)
    }

    /// The vertex of a node of a run, which is made to get that far.
    fn reach(&mut self, run: usize, node: usize) -> Vertex {
        for index in self.state.runs[run].nodes.len()..=node {
            let vertex = self.state.grow(run);
            let Run { role, instance, .. } = &self.state.runs[run];
            if self.projection.roles[role.0].nodes[index].is_receive() {
                let instance = Arc::clone(instance);
                let by = self.deadline(run, index).unwrap_or(vertex);
                self.state.know(instance.patterns[index], by);
                for &(left, right) in &instance.equations[index] {
                    self.state.add(Goal::Equal(left, right));
                }
            }
        }
        self.state.runs[run].nodes[node]
    }

    /// In a distance fraud, what the claiming run receives in a window is due at its Request.
    fn deadline(&self, run: usize, node: usize) -> Option<Vertex> {
        let (_, rule) = self
            .query
            .bounding()
            .filter(|_| self.keys != Keys::OnTrial)?;
        let mut rounds = self.query.rounds().iter();
        let round = rounds.find(|round| (round.request..=round.response).contains(&node))?;
        (run == 0 && rule == WindowRule::Distance).then(|| self.state.runs[0].nodes[round.request])
    }
}
