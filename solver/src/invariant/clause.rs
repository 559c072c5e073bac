//! Horn clauses about one execution, and the one rule of inference.

use super::term::{Term, Terms};
use super::unify::{Side, Unifier};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Predicate {
    /// The attacker can derive the term by the end of this phase.
    Knows(u8),
    /// A run can receive the term inside the window although the attacker is far.
    InTime,
    /// The claiming run has got as far as the attack needs, with these values.
    Goal,
}

impl Predicate {
    pub(crate) fn implies(self, other: Self) -> bool {
        match (self, other) {
            (Self::Knows(earlier), Self::Knows(later)) => earlier <= later,
            _ => self == other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub(crate) predicate: Predicate,
    pub(crate) term: Term,
}

impl Fact {
    pub(crate) fn knows(phase: u8, term: Term) -> Self {
        let predicate = Predicate::Knows(phase);
        Self { predicate, term }
    }

    pub(crate) fn implies(self, other: Self) -> bool {
        self.term == other.term && self.predicate.implies(other.predicate)
    }

    /// Visits the facts that together are this one.
    pub(crate) fn parts(self, terms: &Terms, mut visit: impl FnMut(Self)) {
        match self.predicate {
            Predicate::Knows(_) => terms.parts(self.term, &mut |term| visit(Self { term, ..self })),
            Predicate::InTime | Predicate::Goal => visit(self),
        }
    }
}

/// If all premises hold, so does the conclusion. `records` and `apart` are never derived: the
/// execution makes them true or false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    pub(crate) conclusion: Fact,
    pub(crate) needs: Vec<Fact>,
    /// Keys, each with the one value that the execution has for it: a run with its variables, or a
    /// counter with the run that accepts it.
    pub(crate) records: Vec<(Term, Term)>,
    /// Pairs of different values.
    pub(crate) apart: Vec<(Term, Term)>,
}

impl Clause {
    pub(crate) fn new(needs: Vec<Fact>, conclusion: Fact) -> Self {
        Self {
            conclusion,
            needs,
            records: Vec::new(),
            apart: Vec::new(),
        }
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        let facts = std::iter::once(&self.conclusion).chain(&self.needs);
        let pairs = self.records.iter().chain(&self.apart);
        let facts = facts.map(|fact| fact.term);
        facts.chain(pairs.flat_map(|&(a, b)| [a, b]))
    }

    pub(crate) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let facts = std::iter::once(&mut self.conclusion).chain(&mut self.needs);
        let pairs = self.records.iter_mut().chain(&mut self.apart);
        let facts = facts.map(|fact| &mut fact.term);
        facts.chain(pairs.flat_map(|(a, b)| [a, b]))
    }

    /// Whether the premises say that two terms have different values.
    pub(crate) fn keeps_apart(&self, terms: &Terms, a: Term, b: Term) -> bool {
        !terms.sort(a).meets(terms.sort(b)) || self.apart.contains(&(a.min(b), a.max(b)))
    }

    /// The clause in which the premises of `solved` stand for need number `selected`, or `None` if
    /// no execution satisfies its premises.
    pub(crate) fn resolve(
        &self,
        selected: usize,
        solved: &Self,
        terms: &mut Terms,
        unifier: &mut Unifier,
    ) -> Option<Self> {
        let (need, offer) = (self.needs[selected], solved.conclusion);
        unifier.clear();
        if !offer.predicate.implies(need.predicate)
            || !unifier.unify(terms, (offer.term, Side::Right), (need.term, Side::Left))
        {
            return None;
        }
        let mut resolvent = Self::new(Vec::new(), self.conclusion);
        resolvent.conclusion.term = unifier.build(terms, (self.conclusion.term, Side::Left));
        resolvent.take_premises(self, Some(selected), Side::Left, terms, unifier);
        resolvent.take_premises(solved, None, Side::Right, terms, unifier);
        resolvent.merged(terms, unifier)
    }

    /// The clause under a unifier of its own terms, or `None` if no execution satisfies its
    /// premises.
    pub(crate) fn under(&self, terms: &mut Terms, unifier: &mut Unifier) -> Option<Self> {
        let mut clause = Self::new(Vec::new(), self.conclusion);
        clause.conclusion.term = unifier.build(terms, (self.conclusion.term, Side::Left));
        clause.take_premises(self, None, Side::Left, terms, unifier);
        clause.merged(terms, unifier)
    }

    fn take_premises(
        &mut self,
        from: &Self,
        except: Option<usize>,
        side: Side,
        terms: &mut Terms,
        unifier: &mut Unifier,
    ) {
        for (index, &need) in from.needs.iter().enumerate() {
            if Some(index) != except {
                let term = unifier.build(terms, (need.term, side));
                Fact { term, ..need }.parts(terms, |part| add(&mut self.needs, part));
            }
        }
        let mut build = |term| unifier.build(terms, (term, side));
        for &(key, value) in &from.records {
            add(&mut self.records, (build(key), build(value)));
        }
        self.apart.reserve(from.apart.len());
        for &(a, b) in &from.apart {
            let (a, b) = (build(a), build(b));
            add(&mut self.apart, (a.min(b), a.max(b)));
        }
    }

    /// Makes the values of one key equal.
    fn merged(self, terms: &mut Terms, unifier: &mut Unifier) -> Option<Self> {
        if self.apart.iter().any(|(a, b)| a == b) {
            return None;
        }
        unifier.clear();
        let mut is_merged = true;
        for (index, &(key, value)) in self.records.iter().enumerate() {
            if let Some(&(_, other)) = self.records[..index].iter().find(|other| other.0 == key) {
                is_merged = false;
                if !unifier.unify(terms, (value, Side::Left), (other, Side::Left)) {
                    return None;
                }
            }
        }
        if is_merged {
            Some(self)
        } else {
            self.under(terms, unifier)
        }
    }
}

fn add<T: PartialEq>(set: &mut Vec<T>, item: T) {
    if !set.contains(&item) {
        set.push(item);
    }
}
