//! Terms with their leaves replaced, in normal form again.

use super::term::{Maker, Shape, Term, TermList, Terms};

impl Terms {
    /// Replaces the leaves for which `leaf` has an answer.
    pub(crate) fn map(
        &mut self,
        term: Term,
        leaf: &mut impl FnMut(&mut Self, Shape) -> Option<Term>,
    ) -> Term {
        self.map_once(term, leaf, &mut [])
    }

    /// The same, keeping the image of each term that has a place in `images`. Zero marks a free one.
    fn map_once(
        &mut self,
        term: Term,
        leaf: &mut impl FnMut(&mut Self, Shape) -> Option<Term>,
        images: &mut [Term],
    ) -> Term {
        if let Some(&image) = images.get(term.index()).filter(|&&i| i != Term::ZERO) {
            return image;
        }
        let mut map = |terms: &mut Self, part| terms.map_once(part, leaf, images);
        let image = match self.shape(term) {
            Shape::Unary(function, argument) => match map(self, argument) {
                same if same == argument => term,
                other => self.unary(function, other),
            },
            Shape::Binary(op, left, right) => match (map(self, left), map(self, right)) {
                same if same == (left, right) => term,
                (left, right) => self.binary(op, left, right),
            },
            Shape::Xor(..) | Shape::Power(..) => {
                let mut arguments = self.arguments(term);
                for argument in &mut arguments {
                    *argument = map(self, *argument);
                }
                self.with_arguments(term, &arguments)
            }
            shape => leaf(self, shape).unwrap_or(term),
        };
        if let Some(place) = images.get_mut(term.index()) {
            *place = image;
        }
        image
    }

    /// A strand's term in a run that gives `values` to the strand's variables.
    pub(crate) fn instantiate(&mut self, term: Term, values: &[Term], maker: Maker) -> Term {
        self.map(term, &mut in_run(values, maker))
    }

    /// The same for many terms of one run, which have much in common.
    pub(crate) fn instantiator(
        &mut self,
        values: &[Term],
        maker: Maker,
    ) -> impl FnMut(Term) -> Term {
        let mut images = Vec::new();
        move |term| {
            // A term is interned after its subterms.
            images.resize(images.len().max(term.index() + 1), Term::ZERO);
            self.map_once(term, &mut in_run(values, maker), &mut images)
        }
    }

    /// A term of another store as one of this, with the leaves replaced for which `leaf` has an
    /// answer. The two stores must number their constants alike.
    pub(crate) fn import(
        &mut self,
        other: &Self,
        term: Term,
        leaf: &mut impl FnMut(Shape) -> Option<Shape>,
    ) -> Term {
        let parts = other.arguments(term).into_iter();
        let parts: TermList = parts.map(|part| self.import(other, part, leaf)).collect();
        match other.shape(term) {
            Shape::Unary(function, _) => self.unary(function, parts[0]),
            Shape::Binary(op, ..) => self.binary(op, parts[0], parts[1]),
            Shape::Xor(..) => self.sum(parts),
            Shape::Power(..) => self.power(parts[0], parts[1..].iter().copied()),
            shape => self.intern(leaf(shape).unwrap_or(shape)),
        }
    }
}

fn in_run(values: &[Term], maker: Maker) -> impl Fn(&mut Terms, Shape) -> Option<Term> {
    move |terms, shape| match shape {
        Shape::Var(var) => Some(values[var.index as usize]),
        _ => Some(terms.intern(shape.made_by(maker)?)),
    }
}
