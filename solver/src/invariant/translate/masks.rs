//! What it gives the attacker to have a term that may have sums among its fields.
//!
//! All that it has is a sum of known terms and of *couples*, whose two summands are known only together.
//! No such sum is an unknown term by itself. `docs/algorithm/proofs.md` has the argument.

use super::strands::{Reader, Scope};
use crate::algebra::term::{self as source, TermList, differences};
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
    /// All that comes of having a term, short of opening its fields. The attacker has the sums in
    /// `heard` already.
    pub(super) fn yields(
        &mut self,
        term: source::Term,
        heard: &[source::Term],
        scope: &mut Scope,
    ) -> Vec<Yield> {
        let fields = self.source.all_fields(term).into_iter();
        let mut pending: Vec<_> = fields.map(|field| self.unmasked(field, heard)).collect();
        let (mut yields, mut plain) = (Vec::new(), Term::NIL);
        while let Some(mut summands) = pending.pop() {
            if let Some(couple) = self.couple(&summands) {
                summands.retain(|summand| !couple.contains(summand));
                let couple = couple.map(|summand| self.term(summand, scope));
                self.add_couple(couple, &mut yields);
            }
            for field in summands.iter().flat_map(|&one| self.source.all_fields(one)) {
                if self.source.is_sum(field) {
                    pending.push(self.source.summands(field));
                } else {
                    let field = self.term(field, scope);
                    plain = self.signature.terms.apply(Symbol::PAIR, field, plain);
                }
            }
        }
        yields.insert(0, Yield::plain(plain));
        yields
    }

    /// The summands of a field plus some sums that were heard, so that the variables which a run got
    /// by taking off a mask drop out. The clauses know nothing of those.
    fn unmasked(&self, field: source::Term, heard: &[source::Term]) -> TermList {
        let mut summands = self.source.summands(field);
        for &sum in heard.iter().rev() {
            let theirs = self.source.summands(sum);
            let mut shared = theirs.iter().filter(|summand| summands.contains(summand));
            if shared.any(|&summand| self.is_variable(summand)) {
                let (ours, theirs) = differences(&summands, &theirs);
                summands = ours.into_iter().chain(theirs).collect();
            }
        }
        summands
    }

    fn is_variable(&self, term: source::Term) -> bool {
        matches!(self.source.shape(term), source::Shape::Var(_)) && !self.source.is_public(term)
    }

    /// Two summands that are to hide each other. The rest are given away. Any choice is sound.
    fn couple(&self, summands: &[source::Term]) -> Option<[source::Term; 2]> {
        let (terms, mut summands) = (self.source, TermList::from_slice(summands));
        summands.retain(|&mut summand| {
            let mut fields = terms.all_fields(summand).into_iter();
            !terms.is_public(summand) && !fields.any(|field| terms.is_sum(field))
        });
        // What a run has received, the attacker most often knows.
        summands.sort_by_key(|&summand| self.is_variable(summand));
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
