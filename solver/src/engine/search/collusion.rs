//! The search for a collusion that does the prover no harm.
//!
//! Prover and helper together are one attacker, so the usual search lists their executions. What the
//! order forces into a window is the helper's work, and all else can be left to the prover. So each
//! state gives terms that the helper has in every collusion that extends it.

use rustc_hash::FxHashSet;

use super::order::Vertex;
use super::state::{Fact, Goal, State, Status};
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::algebra::bindings::Honesty;
use crate::algebra::term::{Shape, Term, Terms};
use crate::trace::Trace;

/// An execution of prover and helper, or the part of one that a state has so far.
pub(crate) struct Sighting {
    pub(crate) trace: Trace,
    /// What the helper has in it besides all messages, whatever the prover hands over.
    pub(crate) used: Vec<Term>,
}

/// What a finished collusion costs the prover.
pub(crate) enum Harm {
    /// Nothing, with the hand-overs of this trace.
    None(Box<Trace>),
    /// The helper can come back, after this one and any other that the same state stands for.
    Certain,
    Unsure(Reason),
}

/// Decides whether the helper can pass for the prover again. An error ends the search.
pub(crate) trait Referee {
    /// If `are_agents_apart`, each collusion in which two of its agents are one is weighed too.
    fn weigh(
        &mut self,
        terms: &mut Terms,
        sighting: Sighting,
        are_agents_apart: bool,
    ) -> Result<Harm, Reason>;

    /// Whether it can after every collusion that extends a part.
    fn dooms(&mut self, terms: &mut Terms, sighting: &Sighting) -> Result<bool, Reason>;
}

pub(super) struct Collusions<'a> {
    referee: &'a mut dyn Referee,
    /// The first collusion is most often harmless, so parts are weighed only once one was not.
    has_seen_harm: bool,
    /// What the helper used in the parts that were not doomed.
    spared: FxHashSet<Vec<Term>>,
}

impl<'a> Collusions<'a> {
    pub(super) fn new(referee: &'a mut dyn Referee) -> Self {
        Self {
            referee,
            has_seen_harm: false,
            spared: FxHashSet::default(),
        }
    }
}

impl Search<'_> {
    pub(super) fn is_colluding(&self) -> bool {
        self.collusions.is_some() && !self.keys.is_on_trial()
    }

    /// Notes that whoever takes the step at a moment has a term.
    pub(super) fn note_use(&mut self, term: Term, at: Vertex) {
        if self.is_colluding() && !self.is_for_barriers(at) {
            self.state.facts.push(Fact::Uses { term, at });
        }
    }

    /// Notes that an exponent is put on a root, once somebody has that at a moment.
    pub(super) fn note_raising(&mut self, root: Term, exponent: Term, at: Vertex) {
        if self.is_colluding() {
            self.state.facts.push(Fact::Raises { root, exponent, at });
        }
    }

    /// A moment for one step of a deduction that starts at `start` and is done by `end`. It needs one
    /// of its own only where it matters who takes the step.
    pub(super) fn step_between(&mut self, start: Vertex, end: Vertex) -> Vertex {
        if !self.is_colluding() || self.is_for_barriers(end) {
            return end;
        }
        let step = self.state.order.vertex();
        self.state.order.link(start, step);
        self.state.order.link(step, end);
        step
    }

    /// The terms that are derived or used in a window.
    pub(super) fn used_by_helper(&mut self) -> Vec<Term> {
        let mut used = Vec::new();
        for stretch in self.stretches() {
            self.select_window(stretch);
            let state = &mut self.state;
            let derived = state.goals.iter().filter_map(|goal| match *goal {
                (Goal::Derive { term, at }, Status::Open | Status::Derived(_)) => Some((term, at)),
                _ => None,
            });
            let uses = state.facts.iter().filter_map(|fact| match *fact {
                Fact::Uses { term, at } => Some((term, at)),
                // If the root has turned out to be a power, the prover may have raised its true root.
                Fact::Raises { root, exponent, at } => {
                    let root = state.bindings.apply(root);
                    (!state.bindings.terms.is_power(root)).then_some((exponent, at))
                }
                _ => None,
            });
            let inside = derived
                .chain(uses)
                .filter(|&(_, at)| state.order.is_between(at));
            let inside: Vec<Term> = inside.map(|(term, _)| term).collect();
            used.extend(inside.into_iter().map(|term| state.bindings.apply(term)));
        }
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The variables that are left in the runs and the casts.
    fn free_variables(&mut self) -> Vec<Term> {
        let state = &mut self.state;
        let variables = state
            .runs
            .iter()
            .chain(&state.casts)
            .flat_map(|run| &run.instance.variables);
        let values: Vec<Term> = variables
            .map(|&variable| state.bindings.apply(variable))
            .collect();
        let mut free = state.bindings.terms.subterms(values);
        free.retain(|&part| matches!(state.bindings.terms.shape(part), Shape::Var(_)));
        free
    }

    /// Whether two terms may yet be made equal, and that has not been tried.
    fn is_undecided(&mut self, [a, b]: [Term; 2]) -> bool {
        a != b && !self.are_apart(a, b) && self.state.bindings.may_unify(a, b)
    }

    /// Whether the case in which two terms are equal has been tried.
    pub(super) fn are_apart(&mut self, a: Term, b: Term) -> bool {
        let State {
            facts, bindings, ..
        } = &mut self.state;
        facts.iter().any(|fact| match *fact {
            Fact::Apart(c, d) => [(a, b), (b, a)].contains(&(bindings.apply(c), bindings.apply(d))),
            _ => false,
        })
    }

    /// The dishonest agents that may yet turn out to be the prover. The helper would then lack their keys.
    fn possible_provers(&mut self) -> Vec<Term> {
        let (mut agents, prover) = (self.free_variables(), self.prover());
        agents.retain(|&agent| {
            self.state.bindings.honesty(agent) == Honesty::Dishonest
                && prover.is_some_and(|prover| self.is_undecided([agent, prover]))
        });
        agents
    }

    /// Two agents that the prover might make one, to spoil a fraud that needs both in one run.
    fn undecided_agents(&mut self) -> Option<[Term; 2]> {
        let mut agents = self.free_variables();
        agents.retain(|&agent| self.state.bindings.terms.is_public(agent));
        let mut pairs =
            (0..agents.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.find_map(|pair| {
            Some(pair.map(|at| agents[at])).filter(|&pair| self.is_undecided(pair))
        })
    }

    /// A value that the prover might make one of the counters that are used up.
    fn undecided_counter(&mut self) -> Option<[Term; 2]> {
        let mut values = self.free_variables();
        values.retain(|&value| !self.state.bindings.terms.is_public(value));
        let accepted = self
            .state
            .runs
            .iter()
            .flat_map(|run| &run.instance.accepted);
        let accepted: Vec<Term> = accepted
            .map(|&value| self.state.bindings.apply(value))
            .collect();
        let mut pairs = values
            .iter()
            .flat_map(|&value| accepted.iter().map(move |&counter| [value, counter]));
        pairs.find(|&pair| self.is_undecided(pair))
    }

    /// The cases in which two terms are equal, and in which they are not.
    fn decide(&mut self, [a, b]: [Term; 2]) -> Flow {
        self.unified(a, b, |_| true)?;
        self.case(|search| {
            search.state.facts.push(Fact::Apart(a, b));
            true
        })
    }

    /// Whether every collusion that extends the state lets the helper come back.
    pub(super) fn is_harmful_already(&mut self) -> Result<bool, Stop> {
        if !self.is_colluding()
            || !self
                .collusions
                .as_ref()
                .is_some_and(|all| all.has_seen_harm)
        {
            return Ok(false);
        }
        let key = self.used_by_helper();
        if self
            .collusions
            .as_ref()
            .is_some_and(|all| all.spared.contains(&key))
        {
            return Ok(false);
        }
        let mut used = [key.clone(), self.possible_provers()].concat();
        let mut trace = self.extract(&mut used);
        let keyless = used.split_off(key.len());
        trace.dishonest.retain(|agent| !keyless.contains(agent));
        let Some(collusions) = &mut self.collusions else {
            return Ok(false);
        };
        let terms = &mut self.state.bindings.terms;
        let is_doomed = collusions
            .referee
            .dooms(terms, &Sighting { trace, used })
            .map_err(Stop::Early)?;
        if !is_doomed {
            collusions.spared.insert(key);
        }
        Ok(is_doomed)
    }

    /// Ends the search with a solved state, unless it is a collusion that is not harmless.
    pub(super) fn propose(&mut self) -> Flow {
        if self.is_colluding()
            && let Some((agent, prover)) = self.possible_provers().pop().zip(self.prover())
        {
            return self.decide([agent, prover]);
        }
        let agents = self
            .is_colluding()
            .then(|| self.undecided_agents())
            .flatten();
        let mut used = if self.is_colluding() {
            self.used_by_helper()
        } else {
            Vec::new()
        };
        let trace = self.extract(&mut used);
        let Some(collusions) = &mut self.collusions else {
            return Err(Stop::Attack(Box::new(trace)));
        };
        let harm = collusions.referee.weigh(
            &mut self.state.bindings.terms,
            Sighting { trace, used },
            agents.is_none(),
        );
        collusions.has_seen_harm = true;
        match harm.map_err(Stop::Early)? {
            Harm::None(trace) => return Err(Stop::Attack(trace)),
            Harm::Certain => {}
            Harm::Unsure(reason) => match agents.or_else(|| self.undecided_counter()) {
                Some(pair) if reason == Reason::SkippedHelp => return self.decide(pair),
                _ => self.coverage.skip(reason),
            },
        }
        Ok(())
    }
}
