//! What it gives the attacker to have a term that may have sums among its fields.
//!
//! The clauses keep the number of unknown summands even in all that the attacker has. Adding such terms
//! then never leaves an unknown one by itself. `docs/algorithm/proofs.md` has the argument.

use super::strands::{Reader, Scope};
use crate::algebra::term as source;
use crate::invariant::term::{Sort, Symbol, Term};

/// A term that the attacker gets.
#[derive(Debug)]
pub(super) struct Yield {
    pub(super) term: Term,
    /// What it takes besides, in that phase or in a later one.
    pub(super) mask: Option<Term>,
    /// The case in which it does.
    pub(super) equation: Option<(Term, Term)>,
}

impl Yield {
    pub(super) fn plain(term: Term) -> Self {
        Self {
            term,
            mask: None,
            equation: None,
        }
    }
}

impl Reader<'_> {
    /// All that comes of having a term, short of opening its fields.
    pub(super) fn yields(&mut self, term: source::Term, scope: &mut Scope) -> Vec<Yield> {
        let (mut yields, mut pending, mut plain) = (Vec::new(), vec![term], Term::NIL);
        while let Some(term) = pending.pop() {
            if !self.source.is_pair(term) && !self.source.is_sum(term) {
                let field = self.term(term, scope);
                plain = self.signature.terms.apply(Symbol::PAIR, field, plain);
                continue;
            }
            let mut parts = self.source.arguments(term);
            if let Some(couple) = self.couple(term) {
                parts.retain(|part| !couple.contains(part));
                let couple = couple.map(|summand| self.term(summand, scope));
                self.add_couple(couple, &mut yields);
            }
            pending.extend(parts);
        }
        yields.insert(0, Yield::plain(plain));
        yields
    }

    /// Two summands of a sum that are to hide each other. The rest are given away. Any choice is sound.
    fn couple(&self, sum: source::Term) -> Option<[source::Term; 2]> {
        let terms = self.source;
        let mut summands = terms.summands(sum);
        summands.retain(|&mut summand| {
            let mut fields = terms.all_fields(summand).into_iter();
            !terms.is_public(summand) && !fields.any(|field| terms.is_sum(field))
        });
        // What a run has received, the attacker most often knows.
        summands.sort_by_key(|&summand| matches!(terms.shape(summand), source::Shape::Var(_)));
        summands.first_chunk().copied()
    }

    fn add_couple(&mut self, [a, b]: [Term; 2], yields: &mut Vec<Yield>) {
        for (term, other) in [(a, b), (b, a)] {
            let mask = Some(other);
            yields.push(Yield {
                mask,
                ..Yield::plain(term)
            });
            // A variable may hold a sum, with any number of unknown summands.
            let terms = &mut self.signature.terms;
            if terms.is_var(term) && terms.sort(term).meets(Sort::PAIR) {
                let both = terms.apply(Symbol::PAIR, a, b);
                yields.push(Yield {
                    equation: Some((term, self.signature.variable(Sort::PAIR))),
                    ..Yield::plain(both)
                });
            }
        }
    }
}
