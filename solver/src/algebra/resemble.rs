//! Quick tests that rule out most pairs of terms before unification has to.

use super::bindings::{Bindings, Honesty};
use super::term::{Maker, Op, Shape, Term, TermList};

/// Whose variables the first of two compared terms has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    /// Those of the search, like the second.
    Run,
    /// Those of a strand, in a run that is yet to be chosen.
    Strand,
}

/// A root, whether it may yet turn out to be a power, and the exponents on it.
type Tower = (Term, bool, TermList);

impl Bindings {
    /// True whenever two terms have a unifier.
    pub(crate) fn may_unify(&self, left: Term, right: Term) -> bool {
        self.resembles(left, right, Side::Run)
    }

    /// True whenever some instances of two terms are equal.
    #[inline]
    pub(crate) fn resembles(&self, a: Term, b: Term, side: Side) -> bool {
        a == b || self.resembles_unequal(a, b, side)
    }

    fn resembles_unequal(&self, a: Term, b: Term, side: Side) -> bool {
        let a = if side == Side::Run { self.peek(a) } else { a };
        let b = self.peek(b);
        let both = |x1, y1, x2, y2| self.resembles(x1, y1, side) && self.resembles(x2, y2, side);
        match (self.terms.shape(a), self.terms.shape(b)) {
            _ if a == b => true,
            (Shape::Xor(..), _) | (_, Shape::Xor(..)) => true,
            (Shape::Var(x), _) if side == Side::Strand && !x.sort.is_agent() => true,
            (Shape::Var(x), Shape::Var(y)) if x.sort.is_agent() && x.sort == y.sort => {
                let (x, y) = (self.honesty(a), self.honesty(b));
                side == Side::Strand || x == y || x == Honesty::Open || y == Honesty::Open
            }
            (Shape::Var(x), Shape::Var(y)) => {
                self.admits(x, Shape::Var(y)) || self.admits(y, Shape::Var(x))
            }
            (Shape::Var(var), other) | (other, Shape::Var(var)) => self.admits(var, other),
            (Shape::Fresh(x, Maker::Narration), Shape::Fresh(y, _))
            | (Shape::Counter(x, Maker::Narration), Shape::Counter(y, _)) => x == y,
            (Shape::Unary(f, x), Shape::Unary(g, y)) => f == g && self.resembles(x, y, side),
            // Tuples tend to differ in their first fields, and ciphertexts in their keys.
            (Shape::Binary(Op::Pair, x1, x2), Shape::Binary(Op::Pair, y1, y2)) => {
                both(x1, y1, x2, y2)
            }
            (Shape::Binary(f, x1, x2), Shape::Binary(g, y1, y2)) if f == g => {
                both(x2, y2, x1, y1) || (self.terms.commutes(f) && both(x1, y2, x2, y1))
            }
            (Shape::Power(..), Shape::Power(..)) => self.may_shift(a, b, side, |_| true),
            _ => false,
        }
    }

    /// True whenever some instances of two terms have one root, and share each exponent of theirs
    /// that `is_stuck`.
    pub(crate) fn may_shift(
        &self,
        a: Term,
        b: Term,
        side: Side,
        is_stuck: impl Fn(Term) -> bool,
    ) -> bool {
        let (our_root, we_bend, ours) = self.tower(a, side);
        let (their_root, they_bend, theirs) = self.tower(b, Side::Run);
        let theirs_has = |&x: &Term| theirs.iter().any(|&y| self.resembles(x, y, side));
        let ours_has = |&y: &Term| ours.iter().any(|&x| self.resembles(x, y, side));
        (we_bend || they_bend || self.resembles(our_root, their_root, side))
            && (they_bend || ours.iter().filter(|&&x| is_stuck(x)).all(theirs_has))
            && (we_bend || theirs.iter().filter(|&&y| is_stuck(y)).all(ours_has))
    }

    fn tower(&self, mut term: Term, side: Side) -> Tower {
        let mut exponents = TermList::new();
        loop {
            if side == Side::Run {
                term = self.peek(term);
            }
            match self.terms.shape(term) {
                Shape::Power(base, exponent) => {
                    exponents.push(exponent);
                    term = base;
                }
                Shape::Var(var) if side == Side::Strand => {
                    return (term, !var.sort.is_agent(), exponents);
                }
                _ => return (term, self.is_pliant(term), exponents),
            }
        }
    }
}
