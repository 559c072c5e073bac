//! Checks an invariant in one pass. It adds no clause and looks for none: the invariant names the
//! lemmas and the values for every step.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clause::{Clause, Fact, Predicate};
use super::term::{Sort, Term, Terms};
use super::unify::Unifier;

/// What is to be shown: that every goal which follows from the rules is excused, or conceded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// Clauses that are true of every execution.
    pub(crate) rules: Vec<Clause>,
    /// The ways to reach a goal that are no attack.
    pub(crate) excuses: Vec<Clause>,
    /// For each obligation, the clause that allows all its goals, and no goal of another.
    pub(crate) concessions: Vec<Clause>,
}

/// A clause of an invariant.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub(crate) clause: Clause,
    /// The need on whose origins the lemma is proved by cases. A lemma without one is *solved*:
    /// the solved lemmas define the facts that the invariant allows.
    pub(crate) selected: Option<usize>,
}

/// The use of a lemma, with values for its first variables.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) lemma: usize,
    pub(crate) values: Vec<Term>,
}

/// Steps that lead from the premises of a clause to its conclusion.
pub(crate) type Derivation = Vec<Step>;

/// Lemmas, and the reasons why they are closed under the rules.
#[derive(Clone, Debug, Default)]
pub(crate) struct Invariant {
    pub(crate) lemmas: Vec<Lemma>,
    /// One for each rule.
    pub(crate) rules: Vec<Derivation>,
    /// One for each resolvent of a lemma with a solved one, unless either is retired.
    pub(crate) cases: FxHashMap<(usize, usize), Derivation>,
    /// Lemmas that follow from those that are not retired before them.
    pub(crate) retired: Vec<(usize, Derivation)>,
    /// The obligations that it does not prove.
    pub(crate) conceded: Vec<usize>,
}

/// Why an invariant is no proof. Numbers are those of lemmas, except for a rule's.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Rule(usize),
    Retirement(usize),
    /// A case of the first lemma, in which the second supplies its selected need.
    Case(usize, usize),
    /// A variable has two sorts, or the fact on which it is resolved may stand for several or none.
    IllFormed(usize),
    /// It allows an attack.
    Unexcused(usize),
    OutOfFuel,
}

/// Accepts an invariant that proves the problem, taking at most `fuel` steps of unification.
pub(crate) fn check(
    problem: &Problem,
    invariant: &Invariant,
    terms: &mut Terms,
    fuel: u64,
) -> Result<(), Refusal> {
    let lemmas = &invariant.lemmas[..];
    let mut checker = Checker {
        lemmas,
        is_retired: vec![false; lemmas.len()],
        terms,
    };
    let mut is_live = vec![true; lemmas.len()];
    for &(lemma, _) in &invariant.retired {
        *is_live.get_mut(lemma).ok_or(Refusal::Retirement(lemma))? = false;
    }
    let live: Vec<usize> = (0..lemmas.len()).filter(|&lemma| is_live[lemma]).collect();
    for lemma in 0..lemmas.len() {
        require(checker.is_well_sorted(lemma), Refusal::IllFormed(lemma))?;
    }
    for &lemma in &live {
        let Lemma { clause, selected } = &lemmas[lemma];
        require(checker.is_well_formed(lemma), Refusal::IllFormed(lemma))?;
        let allows_goal = selected.is_none() && clause.conclusion.predicate == Predicate::Goal;
        let concedes = |&obligation: &usize| problem.concessions.get(obligation) == Some(clause);
        let is_safe = !allows_goal
            || problem.excuses.contains(clause)
            || invariant.conceded.iter().any(concedes);
        require(is_safe, Refusal::Unexcused(lemma))?;
    }
    for (index, rule) in problem.rules.iter().enumerate() {
        let derivation = invariant.rules.get(index).ok_or(Refusal::Rule(index))?;
        require(checker.derives(rule, derivation), Refusal::Rule(index))?;
    }
    checker.check_cases(invariant, &live, fuel)?;
    for (lemma, derivation) in &invariant.retired {
        checker.is_retired[*lemma] = true;
        // A solved lemma may be used on derived facts, and so must what takes its place.
        let is_solved = |lemma: usize| lemmas.get(lemma).is_some_and(|l| l.selected.is_none());
        let holds = (!is_solved(*lemma) || derivation.iter().all(|step| is_solved(step.lemma)))
            && checker.derives(&lemmas[*lemma].clause, derivation);
        require(holds, Refusal::Retirement(*lemma))?;
    }
    Ok(())
}

type Facts = SmallVec<[Fact; 16]>;

struct Checker<'a> {
    lemmas: &'a [Lemma],
    is_retired: Vec<bool>,
    terms: &'a mut Terms,
}

impl Checker<'_> {
    /// Whether each variable of a lemma has one sort.
    fn is_well_sorted(&self, lemma: usize) -> bool {
        let (mut sorts, mut holds) = (Vec::new(), true);
        for term in self.lemmas[lemma].clause.terms() {
            sorts.resize(sorts.len().max(self.terms.variables(term) as usize), None);
            self.terms.each_variable(term, &mut |index, sort| {
                holds &= *sorts[index as usize].get_or_insert(sort) == sort;
            });
        }
        holds
    }

    /// Whether unification finds every solved lemma that can supply a selected need.
    fn is_well_formed(&self, lemma: usize) -> bool {
        let Lemma { clause, selected } = &self.lemmas[lemma];
        let avoids = |fact: &Fact, sort| match fact.predicate {
            Predicate::Knows(_) => !self.terms.sort(fact.term).meets(sort),
            Predicate::InTime | Predicate::Goal => true,
        };
        match *selected {
            Some(need) => {
                let need = clause.needs.get(need);
                need.is_some_and(|need| avoids(need, Sort::PAIR | Sort::PUBLIC))
            }
            None => avoids(&clause.conclusion, Sort::PAIR),
        }
    }

    /// Each lemma holds, whichever solved lemma supplies its selected need.
    fn check_cases(
        &mut self,
        invariant: &Invariant,
        live: &[usize],
        fuel: u64,
    ) -> Result<(), Refusal> {
        let (lemmas, mut unifier) = (self.lemmas, Unifier::new(fuel));
        let is_solved = |&lemma: &usize| lemmas[lemma].selected.is_none();
        let solved: Vec<usize> = live.iter().copied().filter(is_solved).collect();
        for &lemma in live {
            let Some(selected) = lemmas[lemma].selected else {
                continue;
            };
            for &source in &solved {
                let (clause, offer) = (&lemmas[lemma].clause, &lemmas[source].clause);
                let case = clause.resolve(selected, offer, self.terms, &mut unifier);
                require(unifier.fuel() > 0, Refusal::OutOfFuel)?;
                if let Some(case) = case {
                    let derivation = invariant.cases.get(&(lemma, source));
                    let holds = self.derives(&case, derivation.map_or(&[], Vec::as_slice));
                    require(holds, Refusal::Case(lemma, source))?;
                }
            }
        }
        Ok(())
    }

    fn derives(&mut self, clause: &Clause, derivation: &[Step]) -> bool {
        let mut known = Facts::new();
        for need in &clause.needs {
            need.parts(self.terms, |part| known.push(part));
        }
        let premises = known.len();
        for step in derivation {
            match self.take(step, clause, &known, premises) {
                Some(fact) => fact.parts(self.terms, |part| known.push(part)),
                None => return false,
            }
        }
        let mut holds = true;
        clause.conclusion.parts(self.terms, |part| {
            holds &= known.iter().any(|fact| fact.implies(part));
        });
        holds
    }

    /// What a step concludes, if its premises hold. The first facts in `known` are the premises of
    /// the clause. A lemma that is not solved is a hypothesis of induction: it may use only those,
    /// and each of them once.
    fn take(&mut self, step: &Step, of: &Clause, known: &[Fact], premises: usize) -> Option<Fact> {
        let lemma = self.lemmas.get(step.lemma)?;
        let terms = &mut *self.terms;
        let mut holds = !self.is_retired[step.lemma];
        let mut unused = Facts::from_slice(&known[..premises]);
        for &need in &lemma.clause.needs {
            let term = terms.substitute(need.term, &step.values)?;
            Fact { term, ..need }.parts(terms, |part| {
                let supplies = |fact: &Fact| fact.implies(part);
                holds &= match lemma.selected {
                    None => known.iter().any(supplies),
                    Some(_) => {
                        // That of the latest phase, as another need may ask for an earlier one.
                        let fitting = (0..unused.len()).filter(|&at| supplies(&unused[at]));
                        let premise = fitting.max_by_key(|&at| unused[at].predicate);
                        premise.map(|premise| unused.remove(premise)).is_some()
                    }
                };
            });
        }
        for &(key, value) in &lemma.clause.records {
            let is = |pattern, term| terms.is_instance(pattern, &step.values, term);
            let mut records = of.records.iter();
            holds &= records.any(|record| is(key, record.0) && is(value, record.1));
        }
        for &(a, b) in &lemma.clause.apart {
            let [a, b] = [a, b].map(|term| terms.substitute(term, &step.values));
            holds &= of.keeps_apart(terms, a?, b?);
        }
        let conclusion = lemma.clause.conclusion;
        let term = terms.substitute(conclusion.term, &step.values)?;
        holds.then_some(Fact { term, ..conclusion })
    }
}

fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
