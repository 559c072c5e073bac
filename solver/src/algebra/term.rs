//! Interned terms, always in normal form: sums and exponents are sorted, and so are the agents of
//! a symmetric key.
//!
//! Two terms are equal in the algebra exactly when they are the same [`Term`].

use std::hash::BuildHasher;
use std::sync::Arc;

use dbp_syntax::{Callee, FreshId};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::rules::Rules;

/// A term in some [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

impl Term {
    /// The unit of exclusive or.
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A short list of terms.
pub(crate) type TermList = SmallVec<[Term; 4]>;

/// What a variable can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    /// An agent of the roles that are not trusted.
    Agent,
    /// One of the agents that the trusted role with this index has to itself.
    Trusted(u8),
    Fresh,
    Any,
}

impl Sort {
    pub(crate) fn is_agent(self) -> bool {
        matches!(self, Self::Agent | Self::Trusted(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Var {
    pub(crate) index: u32,
    pub(crate) sort: Sort,
}

/// The run that made a fresh value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Maker {
    /// The one run of its role in the narration, or in a strand that is not yet a run.
    Narration,
    /// The run with this index.
    Run(u16),
}

impl Maker {
    pub(crate) fn run(index: usize) -> Self {
        Self::Run(index as u16)
    }
}

/// A function of two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Pair,
    Sh,
    Senc,
    Aenc,
    Sign,
}

/// A function of one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// The public half of a private key. A file's `pk(A)` is this of `sk(A)`.
    Pk,
    Sk,
    /// An agent's private value.
    Private(FreshId),
    /// `h`, `mac` or a declared function, of the tuple of its arguments.
    OneWay(Callee),
}

/// The outermost symbol of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Zero,
    Constant(u32),
    /// Agent `n` plays role `n` in the narration, and in the claiming run of a trace.
    Agent(u32),
    Fresh(FreshId, Maker),
    Counter(FreshId, Maker),
    /// A fresh value of the attacker's.
    Made(u32),
    /// A value from a finished execution, and whether it has the type of a fresh value.
    Past(u32, bool),
    Var(Var),
    Unary(Unary, Term),
    Binary(Op, Term, Term),
    /// The least summand, and the sum of the others. No summand is a sum or zero.
    Xor(Term, Term),
    /// A base with all other exponents on it, and the greatest exponent.
    Power(Term, Term),
}

impl Shape {
    /// A hash from one word, as interning is much of a search's time.
    #[inline]
    pub(super) fn digest(self) -> u64 {
        let run = |maker| match maker {
            Maker::Narration => 0,
            Maker::Run(run) => u32::from(run) + 1,
        };
        let (symbol, first, second) = match self {
            Self::Zero => (0, 0, 0),
            Self::Constant(n) => (1, n, 0),
            Self::Agent(n) => (2, n, 0),
            Self::Made(n) => (3, n, 0),
            Self::Past(n, _) => (4, n, 0),
            Self::Var(var) => (5, var.index, 0),
            Self::Fresh(id, maker) | Self::Counter(id, maker) => (6, id.0 as u32, run(maker)),
            Self::Unary(Unary::Pk, term) => (7, term.0, 0),
            Self::Unary(Unary::Sk, term) => (8, term.0, 0),
            Self::Unary(Unary::Private(id), term) => (9, term.0, id.0 as u32),
            Self::Unary(Unary::OneWay(Callee::Declared(id)), term) => (10, term.0, id.0 as u32),
            Self::Unary(Unary::OneWay(callee), term) => {
                (11, term.0, (callee == Callee::Mac).into())
            }
            Self::Xor(left, right) => (12, left.0, right.0),
            Self::Power(left, right) => (13, left.0, right.0),
            Self::Binary(op, left, right) => (14 + op as u64, left.0, right.0),
        };
        FxBuildHasher.hash_one(symbol << 52 ^ u64::from(first) << 26 ^ u64::from(second))
    }

    /// Whether it can stand for a fresh value under `matching typed`.
    pub(crate) fn has_fresh_type(self) -> bool {
        matches!(
            self,
            Self::Fresh(..)
                | Self::Counter(..)
                | Self::Made(_)
                | Self::Past(_, true)
                | Self::Unary(Unary::Private(_), _)
        )
    }

    /// The same value of another run, if it is one that each run makes anew.
    pub(crate) fn made_by(self, maker: Maker) -> Option<Self> {
        match self {
            Self::Fresh(id, _) => Some(Self::Fresh(id, maker)),
            Self::Counter(id, _) => Some(Self::Counter(id, maker)),
            _ => None,
        }
    }

    /// The declaration of the fresh value, counter or private value that it is.
    pub(crate) fn value_id(self) -> Option<FreshId> {
        match self {
            Self::Fresh(id, _) | Self::Counter(id, _) | Self::Unary(Unary::Private(id), _) => {
                Some(id)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    shape: Shape,
    /// Nodes when written out, saturating.
    size: u32,
    ground: bool,
    has_sum: bool,
}

/// The largest term, and the most terms, that a search may make. The second keeps one search
/// under some 200 MB.
const MAX_TERM_SIZE: u32 = 1 << 16;
const MAX_TERMS: usize = 1 << 21;

/// Room for the terms of a small protocol.
const FIRST_TERMS: usize = 100;

/// The store in which terms are interned.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    entries: Vec<Entry>,
    index: HashTable<Term>,
    largest: u32,
    /// Whether `sh(a, b)` is `sh(b, a)`.
    symmetric_keys: bool,
    pub(super) rules: Arc<Rules>,
}

impl Default for Terms {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Terms {
    /// A store that has the built-in rules.
    pub(crate) fn new(symmetric_keys: bool) -> Self {
        let mut terms = Self {
            entries: Vec::with_capacity(FIRST_TERMS),
            index: HashTable::with_capacity(FIRST_TERMS),
            largest: 0,
            symmetric_keys,
            rules: Arc::default(),
        };
        terms.intern(Shape::Zero);
        terms.add_built_in_rules();
        terms
    }

    /// Whether the two arguments of a function may change places.
    pub(crate) fn commutes(&self, op: Op) -> bool {
        op == Op::Sh && self.symmetric_keys
    }

    fn oriented(&self, shape: Shape) -> Shape {
        match shape {
            Shape::Binary(op, left, right) if right < left && self.commutes(op) => {
                Shape::Binary(op, right, left)
            }
            _ => shape,
        }
    }

    pub(crate) fn shape(&self, term: Term) -> Shape {
        self.entries[term.index()].shape
    }

    pub(crate) fn is_ground(&self, term: Term) -> bool {
        self.entries[term.index()].ground
    }

    pub(crate) fn has_sum(&self, term: Term) -> bool {
        self.entries[term.index()].has_sum
    }

    pub(crate) fn has_powers(&self) -> bool {
        let mut entries = self.entries.iter();
        entries.any(|entry| matches!(entry.shape, Shape::Power(..)))
    }

    /// Whether the store has outgrown its memory cap.
    pub(crate) fn is_full(&self) -> bool {
        self.largest > MAX_TERM_SIZE || self.entries.len() > MAX_TERMS
    }

    /// Interns a shape. Sums and powers are made by [`Terms::sum`] and [`Terms::power`], which keep
    /// them normal.
    pub(crate) fn intern(&mut self, shape: Shape) -> Term {
        self.find(shape)
            .unwrap_or_else(|| self.add(self.oriented(shape)))
    }

    #[inline(never)]
    fn add(&mut self, shape: Shape) -> Term {
        let mut entry = Entry {
            shape,
            size: 1,
            ground: !matches!(shape, Shape::Var(_)),
            has_sum: matches!(shape, Shape::Xor(..)),
        };
        for child in &children(shape) {
            let child = &self.entries[child.index()];
            entry.size = entry.size.saturating_add(child.size);
            entry.ground &= child.ground;
            entry.has_sum |= child.has_sum;
        }
        let term = Term(self.entries.len() as u32);
        self.largest = self.largest.max(entry.size);
        self.entries.push(entry);
        let digest = |term: &Term| self.entries[term.index()].shape.digest();
        self.index.insert_unique(shape.digest(), term, digest);
        term
    }

    /// The term of this shape, if it has been interned.
    #[inline]
    pub(crate) fn find(&self, shape: Shape) -> Option<Term> {
        let shape = self.oriented(shape);
        let is_it = |&term: &Term| self.shape(term) == shape;
        self.index.find(shape.digest(), is_it).copied()
    }

    pub(crate) fn agent(&mut self, index: usize) -> Term {
        self.intern(Shape::Agent(index as u32))
    }

    pub(crate) fn var(&mut self, index: usize, sort: Sort) -> Term {
        let index = index as u32;
        self.intern(Shape::Var(Var { index, sort }))
    }

    pub(crate) fn unary(&mut self, function: Unary, argument: Term) -> Term {
        self.intern(Shape::Unary(function, argument))
    }

    pub(crate) fn binary(&mut self, op: Op, left: Term, right: Term) -> Term {
        self.intern(Shape::Binary(op, left, right))
    }

    /// Pairs nested to the right.
    pub(crate) fn tuple(&mut self, fields: &[Term]) -> Term {
        let pair = |rest, field| self.binary(Op::Pair, field, rest);
        let fields = fields.iter().rev().copied();
        fields.reduce(pair).unwrap_or(Term::ZERO)
    }

    /// The fields of a tuple, or the term alone.
    pub(crate) fn fields(&self, mut term: Term) -> TermList {
        let mut fields = TermList::new();
        while let Shape::Binary(Op::Pair, field, rest) = self.shape(term) {
            fields.push(field);
            term = rest;
        }
        fields.push(term);
        fields
    }

    /// What is left of a term when every pair at its top is split.
    pub(crate) fn all_fields(&self, term: Term) -> TermList {
        let mut fields = TermList::new();
        self.add_fields(term, &mut fields);
        fields
    }

    pub(crate) fn add_fields(&self, mut term: Term, fields: &mut TermList) {
        while let Shape::Binary(Op::Pair, field, rest) = self.shape(term) {
            self.add_fields(field, fields);
            term = rest;
        }
        fields.push(term);
    }

    /// The summands in ascending order: none for zero, and the term alone if it is no sum.
    pub(crate) fn summands(&self, term: Term) -> TermList {
        let mut summands = TermList::new();
        self.each_summand(term)
            .for_each(|summand| summands.push(summand));
        summands
    }

    /// The same, one by one.
    #[inline]
    pub(crate) fn each_summand(&self, mut term: Term) -> impl Iterator<Item = Term> {
        std::iter::from_fn(move || match self.shape(term) {
            Shape::Zero => None,
            Shape::Xor(summand, rest) => {
                term = rest;
                Some(summand)
            }
            _ => Some(std::mem::replace(&mut term, Term::ZERO)),
        })
    }

    /// The normal form of the exclusive or of any terms.
    pub(crate) fn sum(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut all: SmallVec<[Term; 8]> = SmallVec::new();
        for operand in operands {
            self.each_summand(operand)
                .for_each(|summand| all.push(summand));
        }
        all.sort_unstable();
        let mut sum = Term::ZERO;
        while let Some(summand) = all.pop() {
            if all.last() == Some(&summand) {
                all.pop();
            } else if sum == Term::ZERO {
                sum = summand;
            } else {
                sum = self.intern(Shape::Xor(summand, sum));
            }
        }
        sum
    }

    /// The normal form of any term with further exponents put on it.
    pub(crate) fn power(&mut self, base: Term, more: impl IntoIterator<Item = Term>) -> Term {
        let (root, mut exponents) = self.root_and_exponents(base);
        exponents.extend(more);
        exponents.sort_unstable();
        let raise = |power, exponent| self.intern(Shape::Power(power, exponent));
        exponents.into_iter().fold(root, raise)
    }

    /// The *root* of a term, which is no power, and the exponents on it in ascending order.
    pub(crate) fn root_and_exponents(&self, mut term: Term) -> (Term, TermList) {
        let mut exponents = TermList::new();
        while let Shape::Power(base, exponent) = self.shape(term) {
            exponents.push(exponent);
            term = base;
        }
        exponents.reverse();
        (term, exponents)
    }

    pub(crate) fn is_power(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Power(..))
    }

    pub(crate) fn is_sum(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Xor(..))
    }

    pub(crate) fn is_pair(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Binary(Op::Pair, ..))
    }

    /// The arguments of a term, the summands of a sum, or the root and the exponents of a power.
    pub(crate) fn arguments(&self, term: Term) -> TermList {
        match self.shape(term) {
            Shape::Xor(..) => self.summands(term),
            Shape::Power(..) => {
                let (root, mut arguments) = self.root_and_exponents(term);
                arguments.insert(0, root);
                arguments
            }
            shape => children(shape),
        }
    }

    /// The normal form of a term with other [`arguments`](Terms::arguments).
    pub(crate) fn with_arguments(&mut self, term: Term, arguments: &[Term]) -> Term {
        match self.shape(term) {
            Shape::Unary(function, _) => self.unary(function, arguments[0]),
            Shape::Binary(op, ..) => self.binary(op, arguments[0], arguments[1]),
            Shape::Xor(..) => self.sum(arguments.iter().copied()),
            Shape::Power(..) => self.power(arguments[0], arguments[1..].iter().copied()),
            _ => term,
        }
    }

    /// The agents who hold a long-term secret; none for any other term.
    pub(crate) fn key_holders(&self, term: Term) -> TermList {
        match self.shape(term) {
            shape if is_long_term(shape) => children(shape),
            _ => TermList::new(),
        }
    }

    /// Whether whoever has the arguments can make the term. Long-term secrets cannot be made.
    pub(crate) fn is_composable(&self, term: Term) -> bool {
        let shape = self.shape(term);
        matches!(
            shape,
            Shape::Unary(..) | Shape::Binary(..) | Shape::Power(..)
        ) && !is_long_term(shape)
    }

    /// The agent whose public key a term is, if it is one.
    pub(crate) fn public_key_owner(&self, term: Term) -> Option<Term> {
        let Shape::Unary(Unary::Pk, private) = self.shape(term) else {
            return None;
        };
        match self.shape(private) {
            Shape::Unary(Unary::Sk, agent) => Some(agent),
            _ => None,
        }
    }

    /// Whether the attacker has it from the start, whoever is honest: a constant, a name, an agent's
    /// public key or a counter.
    pub(crate) fn is_public(&self, term: Term) -> bool {
        match self.shape(term) {
            Shape::Zero | Shape::Constant(_) | Shape::Agent(_) | Shape::Counter(..) => true,
            Shape::Var(var) => var.sort.is_agent(),
            _ => self.public_key_owner(term).is_some(),
        }
    }

    /// Each different subterm of some terms, a term before its parts.
    pub(crate) fn subterms(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut found = Vec::with_capacity(FIRST_TERMS / 2);
        let mut seen = FxHashSet::with_capacity_and_hasher(found.capacity(), FxBuildHasher);
        let mut pending: Vec<Term> = terms.into_iter().collect();
        pending.reverse();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                found.push(term);
                pending.extend(self.arguments(term).iter().rev());
            }
        }
        found
    }

    /// Whether `test` holds for the term or one of its subterms.
    pub(crate) fn any(&self, term: Term, test: &mut impl FnMut(Term) -> bool) -> bool {
        test(term)
            || match self.shape(term) {
                Shape::Unary(_, argument) => self.any(argument, test),
                Shape::Binary(_, a, b) | Shape::Xor(a, b) | Shape::Power(a, b) => {
                    self.any(a, test) || self.any(b, test)
                }
                _ => false,
            }
    }

    pub(crate) fn contains(&self, term: Term, part: Term) -> bool {
        // A term is interned after its subterms.
        part <= term && self.any(term, &mut |subterm| subterm == part)
    }
}

fn is_long_term(shape: Shape) -> bool {
    matches!(
        shape,
        Shape::Unary(Unary::Sk | Unary::Private(_), _) | Shape::Binary(Op::Sh, ..)
    )
}

#[inline]
fn children(shape: Shape) -> TermList {
    let (first, second, count) = match shape {
        Shape::Unary(_, argument) => (argument, argument, 1),
        Shape::Binary(_, a, b) | Shape::Xor(a, b) | Shape::Power(a, b) => (a, b, 2),
        _ => return TermList::new(),
    };
    TermList::from_buf_and_len([first, second, second, second], count)
}

/// What each of two lists of exponents has that the other lacks, counting repeats.
pub(crate) fn differences(left: &[Term], right: &[Term]) -> (TermList, TermList) {
    let (mut ours, mut theirs) = (TermList::new(), TermList::from_slice(right));
    for &exponent in left {
        match theirs.iter().position(|&other| other == exponent) {
            Some(twin) => drop(theirs.remove(twin)),
            None => ours.push(exponent),
        }
    }
    (ours, theirs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_associative_commutative_and_self_cancelling() {
        let mut terms = Terms::default();
        let [a, b, c] = [1, 2, 3].map(|n| terms.intern(Shape::Made(n)));
        let (ab, cb) = (terms.sum([a, b]), terms.sum([c, b]));
        assert_eq!(terms.sum([ab, c]), terms.sum([cb, a]));
        assert_eq!(terms.sum([ab, cb]), terms.sum([c, a]));
        assert_eq!(terms.sum([ab, b, Term::ZERO]), a);
        assert_eq!(terms.sum([ab, a, b]), Term::ZERO);
        assert_eq!(terms.sum([a, a, a]), a);
    }

    #[test]
    fn exponents_commute_at_any_depth_and_do_not_cancel() {
        let mut terms = Terms::default();
        let [g, a, b, c] = [0, 1, 2, 3].map(|n| terms.intern(Shape::Made(n)));
        let (ca, b_only) = (terms.power(g, [c, a]), terms.power(g, [b]));
        assert_eq!(terms.power(ca, [b]), terms.power(b_only, [a, c]));
        assert_ne!(terms.power(b_only, [b]), g);
        let x = terms.var(0, Sort::Any);
        let pattern = terms.power(x, [b]);
        let instance = terms.instantiate(pattern, &[ca], Maker::run(0));
        assert_eq!(instance, terms.power(g, [a, b, c]));
    }

    #[test]
    fn instantiation_renormalises_sums_under_functions() {
        let mut terms = Terms::default();
        let [a, b] = [1, 2].map(|n| terms.intern(Shape::Made(n)));
        let x = terms.var(0, Sort::Any);
        let (masked, ab) = (terms.sum([x, a]), terms.sum([a, b]));
        let pattern = terms.binary(Op::Senc, masked, a);
        let instance = terms.instantiate(pattern, &[ab], Maker::run(0));
        assert_eq!(instance, terms.binary(Op::Senc, b, a));
    }
}
