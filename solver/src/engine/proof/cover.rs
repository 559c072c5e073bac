//! Subsumption: finds lemmas and values by which a fact follows from the premises of a clause.

use smallvec::SmallVec;

use super::index::{Library, Print, Prints};
use crate::invariant::check::{Derivation, Step};
use crate::invariant::clause::{Clause, Fact};
use crate::invariant::term::{Shape, Sort, Term, Terms};

/// How many lemmas a derivation may stack on each other.
const MAX_DEPTH: usize = 8;

/// Values for the variables of patterns, which can be taken back.
#[derive(Debug, Default)]
pub(super) struct Matcher {
    values: Vec<Option<Term>>,
    trail: Vec<usize>,
    /// The steps taken since the caller last asked.
    pub(super) steps: u64,
}

impl Matcher {
    /// Whether a term is an instance of a pattern that may share its variables.
    pub(super) fn is_instance(&mut self, terms: &Terms, pattern: Term, term: Term) -> bool {
        let base = self.open(terms.variables(pattern) as usize);
        let trail = self.trail.len();
        let fits = self.fit(terms, base, pattern, term);
        self.close(base, trail);
        fits
    }

    /// Whether it is an instance that has a variable wherever the pattern has one for any term.
    pub(super) fn is_like(&mut self, terms: &Terms, pattern: Term, term: Term) -> bool {
        let base = self.open(terms.variables(pattern) as usize);
        let trail = self.trail.len();
        let mut fits = self.fit(terms, base, pattern, term);
        terms.each_variable(pattern, &mut |variable, sort| {
            let value = self.values[base + variable as usize];
            fits &= !sort.meets(Sort::COMPOSED) || value.is_some_and(|value| terms.is_var(value));
        });
        self.close(base, trail);
        fits
    }

    /// Makes room for the variables of one more pattern, and says where they start.
    fn open(&mut self, variables: usize) -> usize {
        let base = self.values.len();
        self.values.resize(base + variables, None);
        base
    }

    fn close(&mut self, base: usize, trail: usize) {
        self.values.truncate(base);
        self.trail.truncate(trail);
    }

    fn undo(&mut self, trail: usize) {
        for variable in self.trail.drain(trail..) {
            self.values[variable] = None;
        }
    }

    fn fit(&mut self, terms: &Terms, base: usize, pattern: Term, term: Term) -> bool {
        if terms.variables(pattern) == 0 {
            return pattern == term;
        }
        self.steps += 1;
        match (terms.shape(pattern), terms.shape(term)) {
            (Shape::Var(variable, sort), _) => {
                let variable = base + variable as usize;
                if let Some(value) = self.values[variable] {
                    return value == term;
                }
                self.values[variable] = Some(term);
                self.trail.push(variable);
                terms.sort(term).is_within(sort)
            }
            (Shape::Apply(f, p, q), Shape::Apply(g, left, right)) => {
                f == g && self.fit(terms, base, p, left) && self.fit(terms, base, q, right)
            }
            (Shape::Apply(..), Shape::Var(..)) => false,
        }
    }

    /// The value of a variable or of a ground term.
    fn value(&self, terms: &Terms, base: usize, term: Term) -> Option<Term> {
        match terms.shape(term) {
            Shape::Var(variable, _) => self.values[base + variable as usize],
            Shape::Apply(..) => (terms.variables(term) == 0).then_some(term),
        }
    }
}

/// The search for a derivation from the premises of one clause.
pub(super) struct Cover<'a> {
    pub(super) terms: &'a Terms,
    pub(super) library: &'a Library,
    pub(super) prints: &'a mut Prints,
    pub(super) matcher: &'a mut Matcher,
    pub(super) premises: &'a Clause,
    pub(super) print: Print,
    /// The lemma whose premises they are, if any. It cannot be its own reason.
    pub(super) own: Option<usize>,
    /// The steps after which the search gives up.
    pub(super) fuel: u64,
    pub(super) found: Derivation,
}

/// One try at using a lemma.
#[derive(Clone, Copy)]
struct Attempt {
    lemma: usize,
    /// Where its variables start in the matcher.
    base: usize,
    depth: usize,
    /// The needs of the clause that it has used up, as a set of bits.
    used: u128,
}

impl Cover<'_> {
    /// Whether a fact that is no pair follows. If so, `found` has the steps.
    pub(super) fn derives(&mut self, fact: Fact) -> bool {
        self.follows(fact, 0)
    }

    fn follows(&mut self, fact: Fact, depth: usize) -> bool {
        self.premises.needs.iter().any(|need| need.implies(fact)) || self.by_any(fact, depth)
    }

    /// Whether a fact follows by some lemma, even if it is a premise.
    pub(super) fn by_any(&mut self, fact: Fact, depth: usize) -> bool {
        let print = self.print.concluding(self.prints.of(self.terms, fact.term));
        let library = self.library;
        let mut lemmas = library.live.above(self.terms, fact);
        depth < MAX_DEPTH
            && lemmas.any(|lemma| {
                self.matcher.steps += 1;
                library.outlines[lemma].0.may_cover(print) && self.by(lemma, fact, depth)
            })
    }

    /// Whether a fact follows with this lemma as the last step.
    pub(super) fn by(&mut self, lemma: usize, fact: Fact, depth: usize) -> bool {
        let is_solved = |lemma: usize| self.library.lemmas[lemma].selected.is_none();
        let conclusion = self.library.lemmas[lemma].clause.conclusion;
        if !conclusion.predicate.implies(fact.predicate)
            || self.own == Some(lemma)
            || (self.own.is_some_and(is_solved) && !is_solved(lemma))
        {
            return false;
        }
        let base = self.matcher.open(self.library.outlines[lemma].1);
        let trail = self.matcher.trail.len();
        let attempt = Attempt {
            lemma,
            base,
            depth,
            used: 0,
        };
        let follows = self
            .matcher
            .fit(self.terms, base, conclusion.term, fact.term)
            && self.match_needs(attempt, 0);
        if follows {
            let values = self.matcher.values[base..].iter();
            let values = values.map(|value| value.unwrap_or(Term::NIL)).collect();
            self.found.push(Step { lemma, values });
        }
        self.matcher.close(base, trail);
        follows
    }

    /// Matches the lemma's needs that are no variables, from number `next` on, and goes on.
    fn match_needs(&mut self, attempt: Attempt, next: usize) -> bool {
        let (terms, lemma) = (self.terms, &self.library.lemmas[attempt.lemma]);
        let mut needs = lemma.clause.needs.iter().enumerate().skip(next);
        let Some((index, need)) = needs.find(|(_, need)| !terms.is_var(need.term)) else {
            return self.match_records(attempt, 0);
        };
        let trail = self.matcher.trail.len();
        for (bit, premise) in self.unused(attempt) {
            let used = attempt.used | bit;
            if premise.predicate.implies(need.predicate)
                && self
                    .matcher
                    .fit(terms, attempt.base, need.term, premise.term)
                && self.match_needs(Attempt { used, ..attempt }, index + 1)
            {
                return true;
            }
            self.matcher.undo(trail);
        }
        false
    }

    fn match_records(&mut self, attempt: Attempt, next: usize) -> bool {
        let records = &self.library.lemmas[attempt.lemma].clause.records;
        let Some(&(key, value)) = records.get(next) else {
            return self.check_rest(attempt);
        };
        let trail = self.matcher.trail.len();
        for record in &self.premises.records {
            if self.matcher.steps < self.fuel
                && self.matcher.fit(self.terms, attempt.base, key, record.0)
                && self.matcher.fit(self.terms, attempt.base, value, record.1)
                && self.match_records(attempt, next + 1)
            {
                return true;
            }
            self.matcher.undo(trail);
        }
        false
    }

    /// With values for all variables, checks the premises that are about variables alone.
    fn check_rest(&mut self, mut attempt: Attempt) -> bool {
        let (terms, lemma) = (self.terms, &self.library.lemmas[attempt.lemma]);
        let value = |term| self.matcher.value(terms, attempt.base, term);
        let is_apart = |&(a, b): &(Term, Term)| {
            let values = value(a).zip(value(b));
            values.is_some_and(|(a, b)| self.premises.keeps_apart(terms, a, b))
        };
        if !lemma.clause.apart.iter().all(is_apart) {
            return false;
        }
        let mut parts: SmallVec<[Fact; 8]> = SmallVec::new();
        for &need in &lemma.clause.needs {
            if terms.is_var(need.term) {
                let Some(term) = value(need.term) else {
                    return false;
                };
                Fact { term, ..need }.parts(terms, |part| parts.push(part));
            }
        }
        let found = self.found.len();
        let holds = parts.into_iter().all(|part| match lemma.selected {
            None => self.follows(part, attempt.depth + 1),
            Some(_) => {
                let premise = self.unused(attempt).find(|(_, need)| need.implies(part));
                premise.inspect(|(bit, _)| attempt.used |= bit).is_some()
            }
        });
        if !holds {
            self.found.truncate(found);
        }
        holds
    }
}

impl<'a> Cover<'a> {
    /// The needs of the clause that an attempt has not used, each with its bit.
    fn unused(&self, attempt: Attempt) -> impl Iterator<Item = (u128, Fact)> + use<'a> {
        let has_fuel = self.matcher.steps < self.fuel;
        let needs = self.premises.needs.iter().zip(0..u128::BITS);
        let needs = needs.map(|(&need, index)| (1 << index, need));
        needs.filter(move |(bit, _)| has_fuel && attempt.used & bit == 0)
    }
}
