//! When a term is larger than a variable inside it, although sums can cancel.

use super::bindings::Bindings;
use super::term::{Term, TermList};

/// What it would take for a substitution to make a term no larger than a variable inside it.
#[derive(Debug, Default)]
struct Escapes {
    /// A summand on the way to the variable equals another of the same sum.
    cancellations: Vec<(Term, Term)>,
    /// The variable is a summand beside these, and its value has one of them as a summand.
    neighbours: Vec<Term>,
}

/// A sum of which each open variable is also inside another summand, its *holder*.
#[derive(Debug)]
pub(crate) struct Entanglement {
    pub(crate) holders: Vec<Term>,
    /// Unless one of these holds, the largest holder is a summand of the sum's value.
    pub(crate) equations: Vec<(Term, Term)>,
}

impl Bindings {
    /// Fails with a variable that has no holder, or is inside one only where it may cancel.
    pub(crate) fn entanglement(&self, sum: Term) -> Result<Entanglement, Term> {
        let mut escapes = Escapes::default();
        let holders = escapes.hold(self, sum, None)?;
        let mut equations = escapes.cancellations;
        equations.sort_unstable();
        equations.dedup();
        Ok(Entanglement { holders, equations })
    }
}

impl Escapes {
    /// Finds a holder in a sum for each of its open variables, and for one `more`.
    fn hold(
        &mut self,
        bindings: &Bindings,
        sum: Term,
        more: Option<Term>,
    ) -> Result<Vec<Term>, Term> {
        let is_open = |summand: &Term| bindings.as_open(*summand).is_some();
        let (variables, rigid): (TermList, TermList) =
            bindings.terms.each_summand(sum).partition(is_open);
        let (mut inner, mut holders) = (Self::default(), Vec::new());
        for variable in variables.into_iter().chain(more) {
            let holder = rigid.iter().find(|&&r| inner.trace(bindings, r, variable));
            let holder = *holder.ok_or(variable)?;
            if !holders.contains(&holder) {
                holders.push(holder);
            }
        }
        for &holder in &holders {
            let rivals = rigid
                .iter()
                .chain(&inner.neighbours)
                .filter(|&&rival| rival != holder);
            self.cancellations
                .extend(rivals.map(|&rival| (holder.min(rival), holder.max(rival))));
        }
        self.cancellations.extend(inner.cancellations);
        self.neighbours.extend(inner.neighbours);
        Ok(holders)
    }

    /// Adds those for one way down from `term` to `variable`. False if each way has a sum in which
    /// another variable may cancel anything.
    fn trace(&mut self, bindings: &Bindings, term: Term, variable: Term) -> bool {
        if term == variable || !bindings.terms.contains(term, variable) {
            return term == variable;
        }
        let arguments = bindings.terms.arguments(term);
        if !bindings.terms.is_sum(term) {
            return arguments.contains(&variable)
                || arguments
                    .iter()
                    .any(|&part| self.trace(bindings, part, variable));
        }
        let mut open = arguments
            .iter()
            .filter(|&&summand| bindings.as_open(summand).is_some());
        if open.next() == Some(&variable) && open.next().is_none() {
            self.neighbours
                .extend(arguments.iter().filter(|&&other| other != variable));
            return true;
        }
        self.hold(bindings, term, Some(variable)).is_ok()
    }
}
