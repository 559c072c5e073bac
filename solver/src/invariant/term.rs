//! Interned terms of a free algebra with sorted variables.

use std::hash::BuildHasher;
use std::ops::{BitAnd, BitOr, Not};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A set of kinds of value. Every value is of exactly one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sort(u32);

impl Sort {
    /// A pair or a sum. No lemma makes it known: see `docs/algorithm/proofs.md`.
    pub(crate) const PAIR: Self = Self(1);
    /// Any other term with arguments, except a power.
    pub(crate) const COMPOSED: Self = Self(1 << 1);
    pub(crate) const POWER: Self = Self(1 << 2);
    /// A fresh or private value that is no `EXPONENT`.
    pub(crate) const NONCE: Self = Self(1 << 3);
    /// A fresh or private value that is kept track of in powers, and shown to stay secret.
    pub(crate) const EXPONENT: Self = Self(1 << 4);
    /// A run that is not set apart as the claiming one.
    pub(crate) const RUN: Self = Self(1 << 5);
    /// A counter, or a fresh value of the attacker's.
    pub(crate) const OPEN_NONCE: Self = Self(1 << 6);
    pub(crate) const CONSTANT: Self = Self(1 << 7);
    pub(crate) const DISHONEST: Self = Self(1 << 8);
    /// An honest agent of no trusted role.
    pub(crate) const HONEST: Self = Self(1 << 9);

    pub(crate) const ANY: Self = Self(u32::MAX);
    /// What the attacker always has: the kinds from `OPEN_NONCE` on.
    pub(crate) const PUBLIC: Self = Self(u32::MAX << 6);
    /// The kinds from `DISHONEST` on.
    pub(crate) const AGENT: Self = Self(u32::MAX << 8);
    /// What a fresh value matches under `matching typed`.
    pub(crate) const ATOM: Self = Self(Self::NONCE.0 | Self::EXPONENT.0 | Self::OPEN_NONCE.0);

    /// The agents of the trusted role with this index, if there is a kind to spare for them.
    pub(crate) fn trusted(role: usize) -> Option<Self> {
        (role < 22).then(|| Self(1 << (10 + role)))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        !self.meets(!other)
    }
}

impl BitAnd for Sort {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Sort {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Sort {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// A function of two arguments, and the one kind of its values. A spare argument is `Term::NIL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    id: u32,
    sort: Sort,
}

impl Symbol {
    const NIL: Self = Self::new(0, Sort::CONSTANT);
    pub(crate) const PAIR: Self = Self::new(1, Sort::PAIR);
    /// Joins terms for bookkeeping. It is no pair, and no message is a list.
    pub(crate) const LIST: Self = Self::new(2, Sort::COMPOSED);
    /// The first `id` that is free for other symbols.
    pub(super) const FIRST_FREE: u32 = 3;

    pub(super) const fn new(id: u32, sort: Sort) -> Self {
        Self { id, sort }
    }

    pub(crate) fn id(self) -> u32 {
        self.id
    }

    pub(super) fn sort(self) -> Sort {
        self.sort
    }
}

/// A term in some [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

impl Term {
    /// The empty list.
    pub(crate) const NIL: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Var(u32, Sort),
    Apply(Symbol, Term, Term),
}

impl Shape {
    /// A hash from one word, as interning is much of a proof's time.
    fn digest(self) -> u64 {
        let [high, middle, low] = match self {
            Self::Var(index, sort) => [u32::MAX, index, sort.0],
            Self::Apply(symbol, left, right) => [symbol.id, left.0, right.0],
        };
        FxBuildHasher.hash_one(u64::from(high) << 52 ^ u64::from(middle) << 26 ^ u64::from(low))
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    shape: Shape,
    /// Symbols and variables when written out, saturating. `NIL` counts for nothing.
    size: u32,
    /// One more than the highest variable, or 0 if there is none.
    variables: u32,
}

/// Room for the terms of a small proof.
const FIRST_TERMS: usize = 1700;

/// The store in which terms are interned. It only grows, so a term never changes its meaning.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    nodes: Vec<Node>,
    index: HashTable<Term>,
}

impl Default for Terms {
    fn default() -> Self {
        let nil = Node {
            shape: Shape::Apply(Symbol::NIL, Term::NIL, Term::NIL),
            size: 0,
            variables: 0,
        };
        let mut terms = Self {
            nodes: Vec::with_capacity(FIRST_TERMS),
            index: HashTable::with_capacity(FIRST_TERMS),
        };
        terms.add(nil);
        terms
    }
}

impl Terms {
    pub(crate) fn shape(&self, term: Term) -> Shape {
        self.nodes[term.index()].shape
    }

    pub(crate) fn size(&self, term: Term) -> u32 {
        self.nodes[term.index()].size
    }

    /// One more than the highest variable in a term, or 0 if it has none.
    pub(crate) fn variables(&self, term: Term) -> u32 {
        self.nodes[term.index()].variables
    }

    pub(crate) fn is_var(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Var(..))
    }

    /// The kinds of value that a term can have.
    pub(crate) fn sort(&self, term: Term) -> Sort {
        match self.shape(term) {
            Shape::Var(_, sort) | Shape::Apply(Symbol { sort, .. }, ..) => sort,
        }
    }

    #[inline]
    fn intern(&mut self, shape: Shape) -> Term {
        let is_it = |&term: &Term| self.shape(term) == shape;
        if let Some(&term) = self.index.find(shape.digest(), is_it) {
            return term;
        }
        let (size, variables) = match shape {
            Shape::Var(index, _) => (1, index + 1),
            Shape::Apply(_, left, right) => {
                let (left, right) = (self.nodes[left.index()], self.nodes[right.index()]);
                let size = left.size.saturating_add(right.size).saturating_add(1);
                (size, left.variables.max(right.variables))
            }
        };
        self.add(Node {
            shape,
            size,
            variables,
        })
    }

    #[inline(never)]
    fn add(&mut self, node: Node) -> Term {
        let term = Term(self.nodes.len() as u32);
        self.nodes.push(node);
        let digest = |term: &Term| self.nodes[term.index()].shape.digest();
        self.index.insert_unique(node.shape.digest(), term, digest);
        term
    }

    pub(crate) fn var(&mut self, index: u32, sort: Sort) -> Term {
        assert!(sort.meets(Sort::ANY), "a variable must have values");
        self.intern(Shape::Var(index, sort))
    }

    pub(super) fn apply(&mut self, symbol: Symbol, left: Term, right: Term) -> Term {
        self.intern(Shape::Apply(symbol, left, right))
    }

    /// The items, followed by the list `rest`.
    pub(crate) fn list(&mut self, items: &[Term], rest: Term) -> Term {
        let join = |rest, &item| self.apply(Symbol::LIST, item, rest);
        items.iter().rev().fold(rest, join)
    }

    /// Visits each occurrence of a variable.
    pub(crate) fn each_variable(&self, term: Term, visit: &mut impl FnMut(u32, Sort)) {
        match self.shape(term) {
            _ if self.variables(term) == 0 => {}
            Shape::Var(index, sort) => visit(index, sort),
            Shape::Apply(_, left, right) => {
                self.each_variable(left, visit);
                self.each_variable(right, visit);
            }
        }
    }

    /// Visits what the attacker needs to have a term: what is left when pairs are split and public
    /// values dropped.
    pub(crate) fn parts(&self, term: Term, visit: &mut impl FnMut(Term)) {
        match self.shape(term) {
            Shape::Apply(Symbol::PAIR, left, right) => {
                self.parts(left, visit);
                self.parts(right, visit);
            }
            _ if self.sort(term).is_within(Sort::PUBLIC) => {}
            _ => visit(term),
        }
    }

    /// Whether [`Terms::substitute`] makes `term` of a pattern.
    pub(crate) fn is_instance(&self, pattern: Term, values: &[Term], term: Term) -> bool {
        match (self.shape(pattern), self.shape(term)) {
            _ if self.variables(pattern) == 0 || values.is_empty() => pattern == term,
            (Shape::Var(index, sort), _) => {
                term == values.get(index as usize).copied().unwrap_or(pattern)
                    && self.sort(term).is_within(sort)
            }
            (Shape::Apply(f, p, q), Shape::Apply(g, left, right)) => {
                f == g && self.is_instance(p, values, left) && self.is_instance(q, values, right)
            }
            (Shape::Apply(..), Shape::Var(..)) => false,
        }
    }

    /// The term with `values` for its first variables, if they are of the right sorts.
    pub(crate) fn substitute(&mut self, term: Term, values: &[Term]) -> Option<Term> {
        match self.shape(term) {
            _ if self.variables(term) == 0 || values.is_empty() => Some(term),
            Shape::Var(index, sort) => {
                let value = values.get(index as usize).copied().unwrap_or(term);
                self.sort(value).is_within(sort).then_some(value)
            }
            Shape::Apply(symbol, left, right) => {
                let left = self.substitute(left, values)?;
                let right = self.substitute(right, values)?;
                Some(self.apply(symbol, left, right))
            }
        }
    }
}
