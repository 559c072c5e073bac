//! A term's first few symbols in one word, to rule most pairs of terms out at a glance.

use super::term::{Op, Shape, Term, Terms};

/// One byte for each of some fixed places: the top, the second argument, and the first six fields of
/// the first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outline {
    symbols: u64,
    /// The bytes of the places at which no substitution can change the symbol.
    fixed: u64,
}

impl Outline {
    pub(crate) fn of(terms: &Terms, term: Term) -> Self {
        let mut outline = Self::default();
        outline.set(0, terms.shape(term));
        let mut rest = match terms.shape(term) {
            Shape::Unary(_, argument) => argument,
            Shape::Binary(op, first, second) if !terms.commutes(op) => {
                outline.set(1, terms.shape(second));
                first
            }
            _ => return outline,
        };
        for place in 2..8 {
            let Shape::Binary(Op::Pair, field, others) = terms.shape(rest) else {
                break;
            };
            outline.set(place, terms.shape(field));
            rest = others;
        }
        outline
    }

    fn set(&mut self, place: u32, shape: Shape) {
        let symbol = match shape {
            Shape::Var(_) | Shape::Xor(..) => return,
            Shape::Unary(function, _) => Shape::Unary(function, Term::ZERO),
            Shape::Binary(op, ..) => Shape::Binary(op, Term::ZERO, Term::ZERO),
            Shape::Power(..) => Shape::Power(Term::ZERO, Term::ZERO),
            leaf => leaf,
        };
        self.symbols |= (symbol.digest() >> 56) << (8 * place);
        self.fixed |= 0xff << (8 * place);
    }

    /// True whenever the two terms have a unifier.
    pub(crate) fn fits(self, other: Self) -> bool {
        (self.symbols ^ other.symbols) & self.fixed & other.fixed == 0
    }
}
