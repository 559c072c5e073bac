//! The lemmas found so far, filed by the outermost symbols of their conclusions and selected needs.

use crate::invariant::check::Lemma;
use crate::invariant::clause::{Clause, Fact, Predicate};
use crate::invariant::term::{Shape, Term, Terms};

/// The drawer for facts about a variable, which may match a fact in any other.
const VARIABLE: usize = 0;

/// Numbers of lemmas, in drawers by one fact of each.
#[derive(Debug, Default)]
pub(super) struct Drawers(Vec<Vec<usize>>);

impl Drawers {
    fn drawer(terms: &Terms, fact: Fact) -> usize {
        match (fact.predicate, terms.shape(fact.term)) {
            (Predicate::Goal, _) => 1,
            (Predicate::InTime, _) => 2,
            (Predicate::Knows(_), Shape::Var(..)) => VARIABLE,
            (Predicate::Knows(_), Shape::Apply(symbol, ..)) => 3 + symbol.id() as usize,
        }
    }

    fn get(&self, drawer: usize) -> &[usize] {
        self.0.get(drawer).map_or(&[], Vec::as_slice)
    }

    pub(super) fn insert(&mut self, terms: &Terms, fact: Fact, lemma: usize) {
        let drawer = Self::drawer(terms, fact);
        if drawer >= self.0.len() {
            self.0.resize_with(drawer + 1, Vec::new);
        }
        self.0[drawer].push(lemma);
    }

    pub(super) fn remove(&mut self, terms: &Terms, fact: Fact, lemma: usize) {
        if let Some(drawer) = self.0.get_mut(Self::drawer(terms, fact)) {
            drawer.retain(|&other| other != lemma);
        }
    }

    /// The lemmas whose fact may be at least as general as this one.
    pub(super) fn above(&self, terms: &Terms, fact: Fact) -> impl Iterator<Item = usize> + use<'_> {
        let drawer = Self::drawer(terms, fact);
        let variables = if drawer > 2 { self.get(VARIABLE) } else { &[] };
        self.get(drawer).iter().chain(variables).copied()
    }

    /// The lemmas whose fact may have an instance in common with this one.
    pub(super) fn around(&self, terms: &Terms, fact: Fact) -> Vec<usize> {
        match Self::drawer(terms, fact) {
            VARIABLE => self.0.concat(),
            _ => self.above(terms, fact).collect(),
        }
    }
}

/// For each term, its symbols as a set of bits. An instance has all the bits of its pattern.
#[derive(Debug, Default)]
pub(super) struct Prints(Vec<u64>);

impl Prints {
    pub(super) fn of(&mut self, terms: &Terms, term: Term) -> u64 {
        let Shape::Apply(symbol, left, right) = terms.shape(term) else {
            return 0;
        };
        if term.index() >= self.0.len() {
            self.0.resize(2 * term.index() + 1, 0);
        }
        if self.0[term.index()] == 0 && term != Term::NIL {
            let below = self.of(terms, left) | self.of(terms, right);
            self.0[term.index()] = below | 1 << (symbol.id() % 64);
        }
        self.0[term.index()]
    }

    pub(super) fn of_clause(&mut self, terms: &Terms, clause: &Clause) -> Print {
        let (mut needs, mut records) = (0, 0);
        for need in &clause.needs {
            needs |= self.of(terms, need.term);
        }
        for &(key, value) in &clause.records {
            records |= self.of(terms, key) | self.of(terms, value);
        }
        Print {
            conclusion: self.of(terms, clause.conclusion.term),
            needs,
            records,
        }
    }
}

/// The symbols in each part of a clause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Print {
    conclusion: u64,
    needs: u64,
    records: u64,
}

impl Print {
    pub(super) fn may_cover(self, other: Self) -> bool {
        let lacking = self.needs & !other.needs | self.records & !other.records;
        lacking | self.conclusion & !other.conclusion == 0
    }

    /// The same premises, with a conclusion that has these symbols.
    pub(super) fn concluding(self, conclusion: u64) -> Self {
        Self { conclusion, ..self }
    }
}

/// The lemmas, with what it takes to look them up.
#[derive(Debug, Default)]
pub(super) struct Library {
    pub(super) lemmas: Vec<Lemma>,
    /// For each lemma, its symbols and the number of its variables.
    pub(super) outlines: Vec<(Print, usize)>,
    /// The lemmas that are not retired, by their conclusions.
    pub(super) live: Drawers,
}
