//! States a query as problems: Horn clauses that are true of every attack, and lead to a goal.
//!
//! Leaving out a premise or adding a clause is always sound here. Leaving out a clause never is.

mod cases;
mod goals;
mod masks;
mod obligation;
mod signature;
mod strands;
mod timeline;

use dbp_syntax::RoleId;

use self::cases::Draft;
use self::masks::Yield;
pub(crate) use self::obligation::{Obligation, plans};
use self::signature::{CLAIMANT, RUN, goal, in_each_phase};
use self::strands::{Node, Reader, Scope};
use self::timeline::{Timeline, Timing};
use super::check::Problem;
use super::clause::{Clause, Fact, Predicate};
use super::term::{Sort, Term, Terms};
use super::unify::Unifier;
use crate::Step;
use crate::projection::Projection;
use crate::query::Query;

/// The problem for some obligations, unless it is too large for the fuel or cannot be stated. Several
/// share their rules, and the number of each is at the head of its goals.
pub(crate) fn translate(
    projection: &Projection,
    obligations: &[(&Query, &Obligation)],
    unifier: &mut Unifier,
) -> Option<(Problem, Terms)> {
    let (timeline, query) = (Timeline::new(obligations)?, obligations.first()?.0);
    let mut translator = Translator {
        projection,
        query,
        reader: Reader::new(projection, query),
        timeline,
        unifier,
        problem: Problem::default(),
    };
    let mut claimant = None;
    for &(query, obligation) in obligations {
        translator.query = query;
        let claimant = claimant.insert(translator.claimant()?);
        translator.add_goal(claimant, obligation)?;
        translator
            .unifier
            .spend(claimant.nodes.len() as u64)
            .then_some(())?;
    }
    // Among several obligations, no other rule speaks of the claiming run.
    let mut claimant = claimant?;
    translator.add_runs(&claimant)?;
    translator.add_gifts(&mut claimant);
    translator.add_attacker();
    let is_whole = translator.reader.is_faithful && translator.unifier.fuel() > 0;
    is_whole.then_some((translator.problem, translator.reader.signature.terms))
}

/// Any run of a role, or the claiming run.
struct Run {
    role: RoleId,
    scope: Scope,
    nodes: Vec<Node>,
}

struct Translator<'a> {
    projection: &'a Projection,
    query: &'a Query,
    reader: Reader<'a>,
    timeline: Timeline,
    unifier: &'a mut Unifier,
    problem: Problem,
}

impl Translator<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.reader.signature.terms
    }

    fn add(&mut self, draft: Draft) {
        if self.reader.is_faithful {
            let terms = &mut self.reader.signature.terms;
            draft.expand(terms, self.unifier, &mut self.problem.rules);
        }
    }

    /// Adds that the attacker has a term in a phase, on the premises of a draft.
    fn add_yields(&mut self, premises: &Draft, phase: u8, yields: &[Yield]) {
        for one in yields {
            let last = one.mask.map_or(phase, |_| self.timeline.last_phase());
            for phase in phase..=last {
                let mut draft = premises.clone();
                draft.clause.conclusion = Fact::knows(phase, one.term);
                let mask = one.mask.map(|mask| Fact::knows(phase, mask));
                draft.clause.needs.extend(mask);
                draft.equations.extend(one.equation);
                self.add(draft);
            }
        }
    }

    fn run(&mut self, role: RoleId, id: Term, values: Vec<Term>) -> Run {
        let mut scope = Scope::new(id, values);
        let nodes = self.reader.nodes(role, &mut scope);
        Run { role, scope, nodes }
    }

    /// Any run of a role, except a claiming run that is set apart.
    fn any_run(&mut self, role: RoleId) -> Option<Run> {
        let cast = |other| {
            if other == role {
                !Sort::DISHONEST
            } else {
                Sort::ANY
            }
        };
        let values = self.reader.variables(role, cast)?;
        let id = self.reader.signature.variable(Sort::RUN);
        Some(self.run(role, id, values))
    }

    fn claimant(&mut self) -> Option<Run> {
        let (role, cheat) = (self.query.role, self.query.dishonest_role());
        let cast = |other| {
            if Some(other) == cheat {
                Sort::DISHONEST
            } else {
                !Sort::DISHONEST
            }
        };
        let mut values = self.reader.variables(role, cast)?;
        let past = self.query.past().map_or(&[][..], |past| &past.cast);
        for (value, &agent) in values.iter_mut().zip(past) {
            *value = self
                .reader
                .term(agent, &mut Scope::new(Term::NIL, Vec::new()));
        }
        let id = match self.timeline.sets_claimant_apart() {
            true => self.terms().apply(CLAIMANT, Term::NIL, Term::NIL),
            false => self.reader.signature.variable(Sort::RUN),
        };
        Some(self.run(role, id, values))
    }

    /// The record of a run: its marks, as far as they are known, and the values of its variables. Those
    /// of nodes that it never reaches have some value of their sort.
    fn record(&mut self, run: &Run, marks: &[Option<usize>]) -> (Term, Term) {
        let signature = &mut self.reader.signature;
        let mut all = Vec::new();
        for index in 0..self.timeline.marks(run.role, |_| false).len() {
            all.push(match marks.get(index) {
                Some(&Some(mark)) => signature.number(mark),
                _ => signature.variable(Sort::ANY),
            });
        }
        let role = signature.number(run.role.0);
        let values = signature.terms.list(&run.scope.values, Term::NIL);
        let key = signature.terms.apply(RUN, role, run.scope.run);
        (key, signature.terms.list(&all, values))
    }

    /// Adds the premises that hold once a run has passed as many nodes as `timing` is about.
    fn assume(&mut self, draft: &mut Draft, run: &Run, timing: &Timing) {
        let clause = &mut draft.clause;
        clause.records.push(self.record(run, &timing.marks));
        for (node, &predicate) in run.nodes.iter().zip(&timing.receives) {
            if let Step::Receive(_) = node.step {
                let term = node.term;
                clause.needs.push(Fact { predicate, term });
            }
            draft.equations.extend(&node.equations);
            clause
                .records
                .extend(node.accepts.iter().map(|&key| (key, run.scope.run)));
        }
        let cast = &run.scope.values[..self.projection.roles.len()];
        for (index, &agent) in cast.iter().enumerate() {
            let others = cast[..index].iter().filter(|_| !self.projection.agents_any);
            clause.apart.extend(others.map(|&other| (other, agent)));
        }
    }

    /// What runs send and leak.
    fn add_runs(&mut self, claimant: &Run) -> Option<()> {
        let mut runs = Vec::new();
        for role in (0..self.projection.roles.len()).map(RoleId) {
            runs.push(self.any_run(role)?);
        }
        let runs = runs.iter().map(|run| (run, false));
        let own = self
            .timeline
            .sets_claimant_apart()
            .then_some((claimant, true));
        for (run, is_claimant) in runs.chain(own) {
            for (index, node) in run.nodes.iter().enumerate() {
                if matches!(node.step, Step::Receive(_)) {
                    continue;
                }
                for send in self
                    .timeline
                    .sends((!is_claimant).then_some(run.role), index)
                {
                    let (predicate, term) = (send.predicate, node.term);
                    let mut draft = Draft::from(Clause::new(Vec::new(), Fact { predicate, term }));
                    self.assume(&mut draft, run, &send.timing);
                    if let Some(prover) = send.unless_of {
                        draft.clause.records.push(self.record(claimant, &[]));
                        let agents = (
                            run.scope.values[run.role.0],
                            claimant.scope.values[prover.0],
                        );
                        draft.clause.apart.push(agents);
                    }
                    match predicate {
                        Predicate::Knows(phase) => self.add_yields(&draft, phase, &node.yields),
                        _ if node.step == Step::Leak => {}
                        _ => self.add(draft),
                    }
                    self.unifier.spend(index as u64).then_some(())?;
                }
            }
        }
        Some(())
    }

    /// What the attacker has from dishonest agents, from an earlier execution, and from `despite`.
    fn add_gifts(&mut self, claimant: &mut Run) {
        let mut gifts = Vec::new();
        for (index, strand) in self.projection.roles.iter().enumerate() {
            let cast = |other: RoleId| {
                if other.0 == index {
                    Sort::DISHONEST
                } else {
                    Sort::ANY
                }
            };
            if let Some(values) = self.reader.variables(RoleId(index), cast) {
                let mut scope = Scope::new(Term::NIL, values);
                gifts.extend(
                    strand
                        .knows
                        .iter()
                        .flat_map(|&term| self.reader.yields(term, &[], &mut scope)),
                );
            }
        }
        let given = self.query.past().into_iter().flat_map(|past| &past.given);
        gifts.extend(given.flat_map(|&term| self.reader.yields(term, &[], &mut claimant.scope)));
        let mut premises = Draft::from(Clause::new(Vec::new(), goal(Term::NIL)));
        self.add_yields(&premises, 0, &gifts);
        premises.clause.records.push(self.record(claimant, &[]));
        for &lost in self.query.lost() {
            let lost = self.reader.yields(lost, &[], &mut claimant.scope);
            self.add_yields(&premises, self.timeline.last_phase(), &lost);
        }
    }

    /// The attacker's own rules. They come first, as they make many others redundant.
    fn add_attacker(&mut self) {
        let (last, others) = (self.timeline.last_phase(), self.problem.rules.len());
        let deductions = self.reader.deductions();
        let mut rules = self.reader.signature.attacker(last, self.reader.has_powers);
        for (needs, result) in &deductions {
            rules.extend(in_each_phase(last, needs, *result));
        }
        if self.timeline.has_far_attacker() {
            let term = self.reader.signature.variable(Sort::ANY);
            let predicate = Predicate::InTime;
            rules.push(Clause::new(
                vec![Fact::knows(0, term)],
                Fact { predicate, term },
            ));
        }
        for rule in rules {
            self.add(rule.into());
        }
        self.problem.rules.rotate_left(others);
    }
}
