//! Deduction by barriers, for protocols with sums.
//!
//! The other tactics list the *derivations* of a term, and with sums there are very many. This one
//! works out what the attacker has in the state as it is. A goal that follows is met. For any other it
//! builds a *barrier*, which shows that the term stays out of reach unless the state changes, and the
//! cases are those changes. `docs/algorithm/barriers.md` has the argument.

mod breach;
mod build;
mod closure;
mod helper;
mod offer;
mod origin;
mod promise;
mod tried;

use self::breach::Breach;
use self::build::Builder;
use self::closure::{Atoms, Closure};
use self::offer::Offers;
pub(super) use self::promise::Promise;
pub(super) use self::tried::Tried;
use super::Search;
use super::branch::Tactic;
use super::order::Vertex;
use super::state::{Goal, Status};
use crate::algebra::rules::Opening;
use crate::algebra::term::{Shape, Term, Unary};
use crate::projection::Projection;
use crate::query::Query;

/// Why a goal cannot be met in the state as it is.
#[derive(Debug, Default)]
pub(super) struct Barrier {
    /// One of these is true of every attack that extends the state.
    breaches: Vec<Breach>,
    /// A smaller goal that takes its place.
    same_as: Option<Term>,
    /// Whether it takes the key lemma for granted.
    rests_on_lemma: bool,
}

/// What the state gives the attacker, worked out once for all the goals that are weighed in it.
#[derive(Debug)]
pub(super) struct Survey {
    offers: Offers,
    atoms: Atoms,
    closures: Vec<(Vertex, Closure)>,
    /// The barrier of each goal that has one, by its index.
    barriers: Vec<(usize, Barrier)>,
}

/// Whether barriers cover a query. They know nothing of powers, of several knowers, or of rules that
/// take more than a message and what it fixes.
pub(super) fn applies(projection: &Projection, query: &Query) -> bool {
    let terms = &projection.terms;
    let is_plain = |opening: &Opening| {
        !opening.is_loose && !matches!(terms.shape(opening.pattern), Shape::Unary(Unary::Pk, _))
    };
    query.site.is_none() && !terms.has_powers() && terms.rules().openings.iter().all(is_plain)
}

impl Search<'_> {
    pub(super) fn uses_barriers(&self) -> bool {
        self.turns.tactic == Tactic::Barriers
    }

    /// Roughly how many cases the goal on a term has, or `None` if it is met or has to wait.
    pub(super) fn weigh_barrier(&mut self, goal: usize, term: Term, by: Vertex) -> Option<usize> {
        let mut survey = self.survey.take().unwrap_or_else(|| self.new_survey());
        let cost = match self.is_for_barriers(by) {
            _ if survey.is_full() => None,
            true => survey.weigh(self, goal, term, by),
            false => survey.weigh_for_helper(self, goal, term, by),
        };
        self.survey = Some(survey);
        cost
    }

    /// The barrier that was found for a goal when it was weighed.
    pub(super) fn take_barrier(&mut self, goal: usize) -> Option<Barrier> {
        let mut found = self.survey.take()?.barriers.into_iter();
        Some(found.find(|found| found.0 == goal)?.1)
    }

    fn new_survey(&mut self) -> Box<Survey> {
        let offers = Offers::new(self);
        Box::new(Survey {
            atoms: Atoms::new(&mut self.state, &offers),
            offers,
            closures: Vec::new(),
            barriers: Vec::new(),
        })
    }

    /// Whether a goal is left that has found no barrier, and is not met either.
    pub(super) fn is_stuck(&mut self) -> bool {
        let state = &mut self.state;
        state.goals.iter().any(|goal| match *goal {
            (Goal::Know { term, .. }, Status::Open) => {
                let term = state.bindings.apply(term);
                !matches!(state.bindings.terms.shape(term), Shape::Var(_))
            }
            (Goal::Promise(_), Status::Open) => true,
            _ => false,
        })
    }
}

impl Survey {
    /// Whether the state is too large for barriers.
    pub(super) fn is_full(&self) -> bool {
        self.atoms.is_full()
    }

    /// The index of the closure at a moment.
    fn closure(&mut self, search: &mut Search, by: Vertex) -> usize {
        let known = self.closures.iter().position(|known| known.0 == by);
        known.unwrap_or_else(|| {
            let closure = Closure::new(&mut search.state, &self.offers, &self.atoms, by);
            self.closures.push((by, closure));
            self.closures.len() - 1
        })
    }

    /// A goal of the helper's is met if one term of the prover's makes up for what the helper lacks. With
    /// its goal the helper has that term anyway, so no other way costs the prover less.
    fn weigh_for_helper(
        &mut self,
        search: &mut Search,
        goal: usize,
        term: Term,
        by: Vertex,
    ) -> Option<usize> {
        let (request, used) = (search.request_for(by), search.used_by_helper());
        let index = self.closure(search, request);
        let vector = |&term: &Term| self.atoms.vector(&search.state.bindings.terms, term);
        let (wanted, given): (_, Vec<_>) =
            (vector(&term), used.iter().filter_map(vector).collect());
        let space =
            self.closures[index]
                .1
                .beside_helper(&mut search.state, &self.atoms, &given, by);
        if wanted.is_some_and(|wanted| space.has(wanted)) {
            search.state.close(goal);
            return None;
        }
        Some(if search.is_late(term, request) { 1 } else { 2 })
    }

    fn weigh(&mut self, search: &mut Search, goal: usize, term: Term, by: Vertex) -> Option<usize> {
        let index = self.closure(search, by);
        let closure = &self.closures[index].1;
        let terms = &search.state.bindings.terms;
        let vector = self.atoms.vector(terms, term)?;
        if closure.has(vector) {
            search.state.close(goal);
            return None;
        }
        if let Some(content) = closure
            .content(terms, &self.atoms, vector)
            .filter(|_| !search.is_moment_of_loss(by))
        {
            let barrier = Barrier {
                same_as: Some(content),
                ..Barrier::default()
            };
            self.barriers.push((goal, barrier));
            return Some(1);
        }
        let barrier =
            Builder::new(search, &mut self.offers, &self.atoms, closure, by).build(goal, term)?;
        let cost = barrier.breaches.iter().map(Breach::weight).sum();
        self.barriers.push((goal, barrier));
        Some(cost)
    }
}
