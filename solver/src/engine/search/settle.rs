//! The steps that need no choice, and the contradictions that end a branch.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Search;
use super::order::{KnowerId, Vertex};
use super::state::{Fact, Goal, Run, Span, Status};
use crate::algebra::term::{Maker, Op, Shape, Term, Terms};
use crate::query::{Accepted, Searcher};

/// What `settle` has gathered from the state, under the substitution of that moment.
#[derive(Debug, Default)]
pub(super) struct Index {
    /// The `Derive` goal of each term.
    derived: FxHashMap<(Term, KnowerId), usize>,
    /// The moment of each sum.
    sums: FxHashMap<(Term, KnowerId), Vertex>,
    /// The terms that are `Plain`.
    pub(super) plain: Vec<(Term, KnowerId)>,
}

impl Search<'_> {
    /// Simplifies the goals. Returns false if no attack extends the state.
    pub(super) fn settle(&mut self) -> bool {
        self.agents_are_distinct()
            && self.reindex()
            && self.simplify_goals()
            && self.chains_are_useful(false)
            && self.state.keeps_delays()
            && (!self.uses_barriers() || self.is_untried())
            && self.counters_are_new()
            && (self.keys.is_on_trial() || self.aim_is_possible())
    }

    /// Gathers the index anew. False on a contradiction.
    pub(super) fn reindex(&mut self) -> bool {
        self.merge_derivations() && self.merge_sums()
    }

    fn aim_is_possible(&mut self) -> bool {
        let has_partners = self.has_partners();
        self.coverage.met_partners |= has_partners;
        let goals = self.state.goals.len();
        // A helper's new goal may force further nodes into the window.
        !has_partners
            && self.window_is_possible()
            && (self.state.goals.len() == goals || !self.is_colluding() || self.settle())
    }

    /// Under `agents any`, a verifier and its prover still are.
    fn agents_are_distinct(&self) -> bool {
        let (bindings, roles) = (&self.state.bindings, self.projection.roles.len());
        let agent = |run: &Run, role: usize| bindings.peek(run.instance.variables[role]);
        if self.projection.agents_any {
            let claimant = &self.state.runs[0];
            let prover = self
                .query
                .bounding()
                .map(|(prover, _)| agent(claimant, prover.0));
            return prover != Some(agent(claimant, claimant.role.0));
        }
        let mut casts = self.state.runs.iter().chain(&self.state.casts);
        casts.all(|run| {
            (1..roles).all(|role| (0..role).all(|other| agent(run, role) != agent(run, other)))
        })
    }

    /// No agent accepts one value from one peer twice.
    fn counters_are_new(&mut self) -> bool {
        let (bindings, mut used) = (&mut self.state.bindings, Vec::new());
        let earlier = self.query.past().map_or(&[][..], |past| &past.accepted);
        for run in &self.state.runs {
            let acceptances = self.projection.roles[run.role.0].acceptances.iter();
            let acceptances = acceptances.zip(&run.instance.accepted);
            for (acceptance, &value) in acceptances.filter(|(step, _)| step.node < run.nodes.len())
            {
                let accepted = Accepted {
                    role: run.role,
                    counter: acceptance.counter,
                    agent: bindings.peek(run.agent()),
                    peer: bindings.peek(run.instance.variables[acceptance.peer.0]),
                    value: bindings.apply(value),
                };
                if used.contains(&accepted) || earlier.contains(&accepted) {
                    return false;
                }
                used.push(accepted);
            }
        }
        true
    }

    /// A term is first derived once, in one way. So two goals that have come to be about the same
    /// term are the same moment, and a term never serves in its own derivation.
    fn merge_derivations(&mut self) -> bool {
        self.index.derived.clear();
        for index in 0..self.state.goals.len() {
            let (Goal::Derive { term, at }, status) = self.state.goals[index] else {
                continue;
            };
            if status == Status::Closed {
                continue;
            }
            let mut entry = match self
                .index
                .derived
                .entry((self.state.bindings.apply(term), self.state.order.knower(at)))
            {
                Entry::Occupied(entry) => entry,
                Entry::Vacant(entry) => {
                    entry.insert(index);
                    continue;
                }
            };
            let (Goal::Derive { at: first, .. }, earlier) = self.state.goals[*entry.get()] else {
                continue;
            };
            let redundant = match (earlier, status) {
                (Status::Derived(one), Status::Derived(other)) if one != other => return false,
                (Status::Open, Status::Derived(_)) => entry.insert(index),
                _ => index,
            };
            self.state.close(redundant);
            if !self.state.order.identify(first, at) {
                return false;
            }
        }
        true
    }

    /// Likewise a sum comes within reach once, and is no key or mask on the way to itself.
    fn merge_sums(&mut self) -> bool {
        self.index.sums.clear();
        self.index.plain.clear();
        let state = &mut self.state;
        state.facts.iter().all(|fact| match *fact {
            Fact::Sum { term, at } => {
                let first = *self
                    .index
                    .sums
                    .entry((state.bindings.apply(term), state.order.knower(at)))
                    .or_insert(at);
                state.order.identify(first, at)
            }
            Fact::Plain(term, knower) => {
                self.index.plain.push((state.bindings.apply(term), knower));
                true
            }
            _ => true,
        })
    }

    fn simplify_goals(&mut self) -> bool {
        let (mut next, mut has_sums) = (0, false);
        while let Some(goal) = self.state.goals.get(next) {
            match *goal {
                (Goal::Know { term, by }, Status::Open) => {
                    let term = self.state.bindings.apply(term);
                    if self.uses_barriers()
                        && !self.terms().is_pair(term)
                        && !self.follows_origins(term, by)
                    {
                        return false;
                    } else if let Shape::Xor(..) = self.terms().shape(term) {
                        has_sums = true;
                    } else if !self.simplify_know(next, term, by) {
                        return false;
                    }
                }
                (Goal::Span(_), Status::Open) => has_sums = true,
                _ => {}
            }
            next += 1;
            // Sums go last, when the variables that the attacker supplies have come to light.
            if has_sums && next == self.state.goals.len() && !self.simplify_sums() {
                return false;
            }
        }
        true
    }

    fn simplify_know(&mut self, goal: usize, term: Term, by: Vertex) -> bool {
        let terms = &self.state.bindings.terms;
        match terms.shape(term) {
            _ if is_free(terms, term) => {}
            Shape::Var(_) => return true,
            Shape::Binary(Op::Pair, left, right)
                if self.is_for_barriers(by) || !self.state.is_part(goal) =>
            {
                let outset = self.state.outset;
                let joined = self.step_between(outset, by);
                for half in [left, right] {
                    self.state.know(half, joined);
                    self.note_use(half, joined);
                }
            }
            _ if self.uses_barriers() => return true,
            _ => {
                return self.require_moment(goal, term, by);
            }
        }
        self.state.close(goal);
        true
    }

    /// Trades a goal for one on the moment from which the attacker has its term.
    fn require_moment(&mut self, goal: usize, term: Term, by: Vertex) -> bool {
        self.state.close(goal);
        let at = self.moment_of(goal, term, by);
        self.state.order.precede(at, by)
    }

    /// The moment from which the attacker has the term of a goal.
    pub(super) fn moment_of(&mut self, goal: usize, term: Term, by: Vertex) -> Vertex {
        match self.terms().is_sum(term) || self.state.is_part(goal) {
            true => self.first_sum(term, by),
            false => self.first_derivation(term, by),
        }
    }

    /// The moment at which whoever works towards `by` first gets a term.
    fn first_derivation(&mut self, term: Term, by: Vertex) -> Vertex {
        let goal = *self
            .index
            .derived
            .entry((term, self.state.order.knower(by)))
            .or_insert(self.state.goals.len());
        if let Some(&(Goal::Derive { at, .. }, _)) = self.state.goals.get(goal) {
            return at;
        }
        let at = self.state.vertex_for(by);
        self.state.add(Goal::Derive { term, at });
        // Nobody has a fresh value before its maker first uses it.
        if let Shape::Fresh(id, Maker::Run(run)) = self.terms().shape(term)
            && let Some(node) = self.projection.first_use[id.0]
        {
            let origin = self.reach(usize::from(run), node);
            self.state.order.link(origin, at);
        }
        at
    }

    fn simplify_sums(&mut self) -> bool {
        (0..self.state.goals.len()).all(|index| match self.state.goals[index] {
            (Goal::Know { term, by }, Status::Open) => self.simplify_sum(index, term, by),
            _ => self.simplify_span(index),
        })
    }

    fn simplify_sum(&mut self, goal: usize, term: Term, by: Vertex) -> bool {
        let sum = self.state.bindings.apply(term);
        if !matches!(self.terms().shape(sum), Shape::Xor(..)) {
            return true;
        }
        let state = &mut self.state;
        let target = state.without_known(sum, by, by);
        if target != sum {
            state.close(goal);
            state.know_part(target, by);
        } else if !state.has_open_summand(sum) && !self.uses_barriers() {
            return self.require_moment(goal, sum, by);
        }
        true
    }

    /// The moment from which a term can be added up, which has a goal of linear algebra.
    fn first_sum(&mut self, sum: Term, by: Vertex) -> Vertex {
        let state = &mut self.state;
        *self
            .index
            .sums
            .entry((sum, state.order.knower(by)))
            .or_insert_with(|| {
                let at = state.vertex_for(by);
                state.facts.push(Fact::Sum { term: sum, at });
                state.add(Goal::Span(Span::new(sum, at)));
                at
            })
    }

    /// Nothing is first learnt from a value that the attacker had before it was sent.
    /// A part of a sum need not have been in one hand, so that counts only if `is_solved`, when
    /// the value is a variable for good.
    pub(super) fn chains_are_useful(&mut self, is_solved: bool) -> bool {
        let state = &mut self.state;
        for goal in 0..state.goals.len() {
            let (
                Goal::Within {
                    variable,
                    send,
                    ref want,
                    ..
                },
                Status::Open,
            ) = state.goals[goal]
            else {
                continue;
            };
            let (whose, value) = (want.deadline(), state.bindings.apply(variable));
            for other in 0..state.goals.len() {
                if let Goal::Know { term, by } = state.goals[other].0
                    && state.bindings.apply(term) == value
                    && state.order.reaches(by, send)
                    && state.is_shared(by, whose)
                    && (is_solved || !state.is_part(other))
                {
                    return false;
                }
            }
        }
        true
    }

    /// Whether the state already says that the attacker gets a term before a moment.
    pub(super) fn has_before(&mut self, term: Term, by: Vertex) -> bool {
        let goal = self
            .index
            .derived
            .get(&(self.state.bindings.apply(term), self.state.order.knower(by)));
        let Some(&(Goal::Derive { at, .. }, _)) = goal.map(|&goal| &self.state.goals[goal]) else {
            return false;
        };
        self.state.order.reaches(at, by) && !self.state.order.reaches(by, at)
    }
}

/// Whether the attacker has a term, or can make it, from the start.
fn is_free(terms: &Terms, term: Term) -> bool {
    match terms.shape(term) {
        Shape::Made(_) => true,
        Shape::Power(base, exponent) => is_free(terms, base) && is_free(terms, exponent),
        _ => terms.is_public(term),
    }
}
