//! The production engine: a backward search from the claim, over partial orders.
//!
//! It starts from the claiming run, and explains each term that the attacker needs, adding runs on
//! demand. `docs/algorithm/search.md` gives the method and the reason why each cut loses no attack.
//! The argument is always the same: fix any attack, and in it the moment at which the attacker first
//! gets each term; then one branch stays true of that attack, and is never cut.

mod barrier;
mod blame;
mod branch;
mod claimants;
mod collusion;
mod derive;
mod extract;
mod groundwork;
mod keys;
mod log;
mod meter;
mod open_sum;
mod order;
mod power;
mod reach;
mod relay;
mod scene;
mod settle;
mod sources;
mod span;
mod spots;
mod state;
mod turns;
mod window;

use std::sync::Arc;

use dbp_syntax::{FreshId, RoleId};

use self::barrier::Survey;
use self::blame::Blame;
use self::collusion::Collusions;
pub(crate) use self::collusion::{Harm, Referee, Sighting};
pub(crate) use self::groundwork::Groundwork;
use self::keys::Keys;
use self::meter::{Coverage, Meter};
use self::order::Vertex;
use self::settle::Index;
use self::sources::{Instance, Sources};
use self::state::{Goal, Run, State};
use self::turns::Turns;
use crate::algebra::bindings::{Bindings, Honesty};
use crate::algebra::term::{Term, Terms};
use crate::projection::Projection;
use crate::query::{Budget, Finding, Query, Searcher};
use crate::trace::Trace;
use crate::{Reason, stack};

/// Why the search ends before it has tried everything.
#[derive(Debug)]
enum Stop {
    Attack(Box<Trace>),
    Proved,
    Early(Reason),
}

/// `Ok` means that a branch holds no attack.
type Flow = Result<(), Stop>;

/// Whoever may show meanwhile that there is no attack with any number of runs.
pub(crate) trait Ally {
    /// Whether it has a proof, after as much work as is due when the search has taken so many steps.
    fn has_proof(&self, steps: u64) -> bool;

    /// Fresh values that the attacker never gets from a run whose agents are all honest.
    fn secret_values(&self) -> Vec<FreshId>;
}

/// The search for one query, at one bound after another.
pub(crate) struct Search<'a> {
    projection: &'a Projection,
    query: Query,
    bound: usize,
    /// What runs, casts and the past can give the attacker.
    sources: Sources,
    /// The present branch.
    state: State,
    /// What `settle` has gathered from it.
    index: Index,
    /// What the goals of the present choice have been weighed against, if barriers are in use.
    survey: Option<Box<Survey>>,
    keys: Keys,
    turns: Turns,
    blame: Blame,
    meter: Meter,
    /// What the branches so far have left out.
    coverage: Coverage,
    /// For a collusion, who decides whether it is harmless.
    collusions: Option<Collusions<'a>>,
    ally: Option<&'a dyn Ally>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(groundwork: &Groundwork<'a>, query: Query, budget: Budget) -> Self {
        let projection = groundwork.projection;
        let (terms, sources) = groundwork.for_query(&query);
        let mut bindings = Bindings::new(terms, sources.reserved());
        let agents = query.past().into_iter().flat_map(|past| &past.agents);
        bindings
            .agents
            .extend(agents.map(|&(sort, is_honest)| match is_honest {
                true => (sort, Honesty::Honest),
                false => (sort, Honesty::Dishonest),
            }));
        // Each such sum would call for a further cast, in more ways than derivations have.
        let has_barriers = barrier::applies(projection, &query) && !sources.has_sums_in_casts();
        Self {
            survey: None,
            projection,
            query,
            bound: 0,
            keys: Keys::new(projection),
            sources,
            state: State::new(bindings),
            index: Index::default(),
            turns: Turns::new(projection.has_sums(), has_barriers),
            blame: Blame::default(),
            meter: Meter::new(budget),
            coverage: Coverage::default(),
            collusions: None,
            ally: None,
        }
    }

    /// A search that ends as soon as `ally` has a proof.
    pub(crate) fn with_ally(self, ally: &'a dyn Ally) -> Self {
        let ally = Some(ally);
        Self { ally, ..self }
    }

    /// A search that goes on past each collusion that `referee` finds harmful.
    pub(crate) fn with_referee(mut self, referee: &'a mut dyn Referee) -> Self {
        self.state.tells_parts = self.projection.has_sums();
        Self {
            collusions: Some(Collusions::new(referee)),
            ..self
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
        let outcome = self
            .prepare_runs(bound + 1)
            .and_then(|()| self.search_in_turns());
        tracing::trace!(bound, steps = self.meter.steps, "searched");
        match outcome {
            Err(Stop::Attack(trace)) => Finding::Attack(trace),
            Err(Stop::Proved) => Finding::Unbounded,
            Err(Stop::Early(reason)) => Finding::Stopped(reason),
            Ok(_) if self.terms().is_full() => Finding::Stopped(Reason::Memory),
            Ok(Coverage {
                skipped: Some(reason),
                ..
            }) => Finding::Incomplete(reason),
            Ok(coverage) if coverage.met_bound => Finding::Bounded,
            Ok(_) => Finding::Unbounded,
        }
    }
}

impl Search<'_> {
    fn prepare_runs(&mut self, runs: usize) -> Flow {
        while self.sources.prepared_runs() < runs {
            self.check_limits()?;
            self.sources
                .prepare_run(self.projection, &mut self.state.bindings.terms);
        }
        Ok(())
    }

    /// Runs a search from the empty state, and gives what it left out.
    fn afresh(&mut self, search: impl FnOnce(&mut Self) -> Flow) -> Result<Coverage, Stop> {
        self.coverage = Coverage::default();
        self.attempt(search)?;
        Ok(self.coverage)
    }

    /// Searches every attack that extends the present state.
    fn explore(&mut self) -> Flow {
        self.meter.steps += self.turns.tactic.steps_per_state();
        self.check_limits()?;
        if self
            .ally
            .is_some_and(|ally| ally.has_proof(self.meter.steps))
        {
            return Err(Stop::Proved);
        }
        if !self.settle() || self.is_harmful_already()? {
            return Ok(());
        }
        if self.state.runs.len() > self.bound {
            self.coverage.met_bound = true;
            return Ok(());
        }
        self.meter.depth += 1;
        let flow = match self.meter.depth.is_multiple_of(64) {
            true => stack::with_room(|| self.branch()),
            false => self.branch(),
        };
        self.meter.depth -= 1;
        flow
    }

    fn check_limits(&self) -> Flow {
        self.meter.check(&self.state).map_err(Stop::Early)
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
            if unifiers.incomplete {
                search.coverage.skip(Reason::SkippedCase);
            }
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
        match run < self.bound || !self.coverage.met_bound {
            true => self.sources.run(run),
            false => &[],
        }
    }

    /// Adds a run that has passed no node. Only an honest agent has runs.
    #[must_use]
    fn add_run(&mut self, role: RoleId) -> bool {
        let instance = Arc::clone(&self.sources.run(self.state.runs.len())[role.0]);
        let run = Run::new(role, instance);
        let agent = run.agent();
        self.state.runs.push(run);
        self.state.bindings.assume(agent, Honesty::Honest)
    }

    /// The vertex of a node of a run in a role, which is added if it is not there yet.
    fn enlist(&mut self, run: usize, role: RoleId, node: usize) -> Option<Vertex> {
        (run < self.state.runs.len() || self.add_run(role)).then(|| self.reach(run, node))
    }

    /// The vertex of a node of a run, which is made to get that far.
    fn reach(&mut self, run: usize, node: usize) -> Vertex {
        for index in self.state.runs[run].nodes.len()..=node {
            let vertex = self.state.grow(run);
            let Run { role, instance, .. } = &self.state.runs[run];
            let (role, instance) = (*role, Arc::clone(instance));
            if self.projection.roles[role.0].nodes[index].is_receive() {
                self.state.know(instance.patterns[index], vertex);
            }
            for &(left, right) in &instance.equations[index] {
                self.state.add(Goal::Equal(left, right));
            }
        }
        self.state.runs[run].nodes[node]
    }
}
