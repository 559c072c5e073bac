//! Horn clauses about one execution, and the one rule of inference.

use smallvec::SmallVec;

use super::term::{Term, Terms};
use super::unify::{Side, Unifier};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
        let parts = [(self, Side::Left), (solved, Side::Right)];
        Self::joined(&parts, Some(selected), terms, unifier)
    }

    /// The clause under a unifier of its own terms, or `None` if no execution satisfies its
    /// premises.
    pub(crate) fn under(&self, terms: &mut Terms, unifier: &mut Unifier) -> Option<Self> {
        Self::joined(&[(self, Side::Left)], None, terms, unifier)
    }

    /// The first conclusion with all premises but one of the first needs. Records with one key get one
    /// value.
    fn joined(
        parts: &[(&Self, Side)],
        mut except: Option<usize>,
        terms: &mut Terms,
        unifier: &mut Unifier,
    ) -> Option<Self> {
        let mut records: SmallVec<[(Term, Term, Side); 8]> = SmallVec::new();
        for &(clause, side) in parts {
            records.extend(clause.records.iter().map(|own| (own.0, own.1, side)));
        }
        let mut next = 0;
        while let Some(&(key, value, side)) = records.get(next) {
            let mut earlier = records[..next].iter();
            match earlier.find(|own| unifier.is_same(terms, (own.0, own.2), (key, side))) {
                Some(own) if !unifier.unify(terms, (own.1, own.2), (value, side)) => return None,
                // That may have made other keys the same.
                Some(_) => {
                    records.remove(next);
                    next = 0;
                }
                None => next += 1,
            }
        }

        let mut joined = Self::new(Vec::new(), parts[0].0.conclusion);
        joined.conclusion.term = unifier.build(terms, (joined.conclusion.term, Side::Left));
        for &(clause, side) in parts {
            for (index, &need) in clause.needs.iter().enumerate() {
                if Some(index) != except {
                    let term = unifier.build(terms, (need.term, side));
                    Fact { term, ..need }.parts(terms, |part| add(&mut joined.needs, part));
                }
            }
            except = None;
        }
        let mut build = |term, side| unifier.build(terms, (term, side));
        let record = |&(key, value, side): &_| (build(key, side), build(value, side));
        joined.records = records.iter().map(record).collect();
        for &(clause, side) in parts {
            joined.apart.reserve(clause.apart.len());
            for &(a, b) in &clause.apart {
                let (a, b) = (build(a, side), build(b, side));
                (a != b).then(|| add(&mut joined.apart, (a.min(b), a.max(b))))?;
            }
        }
        Some(joined)
    }
}

fn add<T: PartialEq>(set: &mut Vec<T>, item: T) {
    if !set.contains(&item) {
        set.push(item);
    }
}
