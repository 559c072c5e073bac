//! Interned terms, always in the normal form of exclusive or.
//!
//! Two terms are equal modulo XOR exactly when they are the same [`Term`].

use dbp_syntax::{Callee, FreshId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Agent,
    Fresh,
    Any,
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
    /// A finished run whose prover helped the attacker.
    Helped,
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
    Pk,
    Sk,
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
    /// A fresh value of the attacker's.
    Made(u32),
    Var(Var),
    Unary(Unary, Term),
    Binary(Op, Term, Term),
    /// The least summand, and the sum of the others. No summand is a sum or zero.
    Xor(Term, Term),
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

/// The store in which terms are interned.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    entries: Vec<Entry>,
    index: FxHashMap<Shape, Term>,
    largest: u32,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            entries: Vec::new(),
            index: FxHashMap::default(),
            largest: 0,
        };
        terms.intern(Shape::Zero);
        terms
    }
}

impl Terms {
    pub(crate) fn shape(&self, term: Term) -> Shape {
        self.entries[term.index()].shape
    }

    pub(crate) fn is_ground(&self, term: Term) -> bool {
        self.entries[term.index()].ground
    }

    pub(crate) fn has_sum(&self, term: Term) -> bool {
        self.entries[term.index()].has_sum
    }

    /// Whether the store has outgrown its memory cap.
    pub(crate) fn is_full(&self) -> bool {
        self.largest > MAX_TERM_SIZE || self.entries.len() > MAX_TERMS
    }

    /// Interns a shape. Sums are made by [`Terms::sum`], which keeps them normal.
    pub(crate) fn intern(&mut self, shape: Shape) -> Term {
        if let Some(&term) = self.index.get(&shape) {
            return term;
        }
        let mut entry = Entry {
            shape,
            size: 1,
            ground: !matches!(shape, Shape::Var(_)),
            has_sum: matches!(shape, Shape::Xor(..)),
        };
        for child in children(shape) {
            let child = &self.entries[child.index()];
            entry.size = entry.size.saturating_add(child.size);
            entry.ground &= child.ground;
            entry.has_sum |= child.has_sum;
        }
        let term = Term(self.entries.len() as u32);
        self.largest = self.largest.max(entry.size);
        self.entries.push(entry);
        self.index.insert(shape, term);
        term
    }

    /// The term of this shape, if it has been interned.
    pub(crate) fn find(&self, shape: Shape) -> Option<Term> {
        self.index.get(&shape).copied()
    }

    pub(crate) fn agent(&mut self, index: usize) -> Term {
        self.intern(Shape::Agent(index as u32))
    }

    pub(crate) fn var(&mut self, index: usize, sort: Sort) -> Term {
        let index = index as u32;
        self.intern(Shape::Var(Var { index, sort }))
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

    /// The summands in ascending order: none for zero, and the term alone if it is no sum.
    pub(crate) fn summands(&self, mut term: Term) -> TermList {
        let mut summands = TermList::new();
        while let Shape::Xor(summand, rest) = self.shape(term) {
            summands.push(summand);
            term = rest;
        }
        if term != Term::ZERO {
            summands.push(term);
        }
        summands
    }

    /// The normal form of the exclusive or of any terms.
    pub(crate) fn sum(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut all: SmallVec<[Term; 8]> = SmallVec::new();
        for operand in operands {
            all.extend(self.summands(operand));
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

    /// The arguments of a term, or the summands of a sum.
    pub(crate) fn arguments(&self, term: Term) -> TermList {
        match self.shape(term) {
            Shape::Xor(..) => self.summands(term),
            shape => children(shape).collect(),
        }
    }

    /// The plaintext of a ciphertext, and the key that opens it.
    pub(crate) fn opening(&mut self, term: Term) -> Option<(Term, Term)> {
        match self.shape(term) {
            Shape::Binary(Op::Senc, plain, key) => Some((plain, key)),
            Shape::Binary(Op::Aenc, plain, key) => match self.shape(key) {
                Shape::Unary(Unary::Pk, owner) => {
                    Some((plain, self.intern(Shape::Unary(Unary::Sk, owner))))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The agents who hold a long-term secret key; none for any other term.
    pub(crate) fn key_holders(&self, term: Term) -> TermList {
        match self.shape(term) {
            shape @ (Shape::Unary(Unary::Sk, _) | Shape::Binary(Op::Sh, ..)) => {
                children(shape).collect()
            }
            _ => TermList::new(),
        }
    }

    /// Whether whoever has the arguments can make the term. Secret keys cannot be made.
    pub(crate) fn is_composable(&self, term: Term) -> bool {
        match self.shape(term) {
            Shape::Unary(function, _) => function != Unary::Sk,
            Shape::Binary(op, ..) => op != Op::Sh,
            _ => false,
        }
    }

    /// Whether it is a constant, a name or a public key.
    pub(crate) fn is_public(&self, term: Term) -> bool {
        match self.shape(term) {
            Shape::Zero | Shape::Constant(_) | Shape::Agent(_) => true,
            Shape::Unary(Unary::Pk, _) => true,
            Shape::Var(var) => var.sort == Sort::Agent,
            _ => false,
        }
    }

    /// The term without the summands that everybody knows.
    pub(crate) fn without_public(&mut self, term: Term) -> Term {
        let mut summands = self.summands(term);
        summands.retain(|summand| !self.is_public(*summand));
        self.sum(summands)
    }

    /// Whether `test` holds for the term or one of its subterms.
    pub(crate) fn any(&self, term: Term, test: &mut impl FnMut(Term) -> bool) -> bool {
        test(term) || children(self.shape(term)).any(|child| self.any(child, test))
    }

    pub(crate) fn contains(&self, term: Term, part: Term) -> bool {
        // A term is interned after its subterms.
        part <= term && self.any(term, &mut |subterm| subterm == part)
    }

    /// Replaces the leaves for which `leaf` has an answer.
    pub(crate) fn map(
        &mut self,
        term: Term,
        leaf: &mut impl FnMut(&mut Self, Shape) -> Option<Term>,
    ) -> Term {
        match self.shape(term) {
            Shape::Unary(function, argument) => {
                let argument = self.map(argument, leaf);
                self.intern(Shape::Unary(function, argument))
            }
            Shape::Binary(op, left, right) => {
                let (left, right) = (self.map(left, leaf), self.map(right, leaf));
                self.binary(op, left, right)
            }
            Shape::Xor(..) => {
                let summands = self.summands(term).into_iter();
                let summands: TermList = summands.map(|s| self.map(s, leaf)).collect();
                self.sum(summands)
            }
            shape => leaf(self, shape).unwrap_or(term),
        }
    }

    /// A strand's term in a run that gives `values` to the strand's variables.
    pub(crate) fn instantiate(&mut self, term: Term, values: &[Term], maker: Maker) -> Term {
        self.map(term, &mut |terms, shape| match shape {
            Shape::Var(var) => Some(values[var.index as usize]),
            Shape::Fresh(id, Maker::Narration) => Some(terms.intern(Shape::Fresh(id, maker))),
            _ => None,
        })
    }
}

fn children(shape: Shape) -> impl Iterator<Item = Term> {
    let children = match shape {
        Shape::Unary(_, argument) => [Some(argument), None],
        Shape::Binary(_, left, right) | Shape::Xor(left, right) => [Some(left), Some(right)],
        _ => [None, None],
    };
    children.into_iter().flatten()
}

/// The sum of two ascending lists of summands, as such a list.
pub(crate) fn add_sorted<T: Ord + Copy>(left: &[T], right: &[T]) -> Vec<T> {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while i < left.len() && j < right.len() {
        let order = left[i].cmp(&right[j]);
        if order.is_ne() {
            sum.push(left[i].min(right[j]));
        }
        i += usize::from(order.is_le());
        j += usize::from(order.is_ge());
    }
    sum.extend_from_slice(&left[i..]);
    sum.extend_from_slice(&right[j..]);
    sum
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
