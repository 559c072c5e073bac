//! Finding arguments that fit a rule, among what a party has and what it can build.

use std::sync::Arc;

use super::{Knowledge, Proof};
use crate::algebra::rules::Values;
use crate::algebra::term::{Shape, Term, TermList, Terms, Unary};

impl Knowledge {
    /// Each way to give the variables of patterns values such that it can derive them all. A
    /// variable that may be anything gets none.
    pub(crate) fn fits(
        &self,
        terms: &mut Terms,
        patterns: &[Term],
        variables: usize,
    ) -> Vec<Values> {
        let mut found = Vec::new();
        let blank = Values::from_elem(None, variables);
        self.extend_fit(terms, patterns.into(), blank, &mut found);
        found
    }

    fn extend_fit(
        &self,
        terms: &mut Terms,
        mut patterns: TermList,
        values: Values,
        out: &mut Vec<Values>,
    ) {
        let is_unset = |terms: &Terms, part| matches!(terms.shape(part), Shape::Var(var) if values[var.index as usize].is_none());
        let is_fixed = |terms: &Terms, p| !terms.any(p, &mut |part| is_unset(terms, part));
        // What is fixed is only tested. A power fixes little, a public key may be any agent's, and a
        // variable alone fixes nothing.
        let rank = |p| {
            (
                !is_fixed(terms, p),
                is_unset(terms, p),
                matches!(terms.shape(p), Shape::Unary(Unary::Pk, _)),
                terms.is_power(p),
            )
        };
        let next = (0..patterns.len()).min_by_key(|&index| rank(patterns[index]));
        let Some(pattern) = next
            .map(|index| patterns.remove(index))
            .filter(|&p| !is_unset(terms, p))
        else {
            if !out.contains(&values) {
                out.push(values);
            }
            return;
        };
        if is_fixed(terms, pattern) {
            let term = terms.filled(pattern, &values);
            if self.can_build(terms, term) {
                self.extend_fit(terms, patterns, values, out);
            }
            return;
        }
        for term in self.candidates(terms, pattern) {
            for values in terms.matches(pattern, term, values.clone()) {
                self.extend_fit(terms, patterns.clone(), values, out);
            }
        }
        // Or it builds the term. Any exponent of a power may be the one that it puts on last.
        let (root, exponents) = terms.root_and_exponents(pattern);
        for last in 0..exponents.len() {
            let (mut others, mut patterns) = (exponents.clone(), patterns.clone());
            patterns.extend([others.remove(last), terms.power(root, others)]);
            self.extend_fit(terms, patterns, values.clone(), out);
        }
        if exponents.is_empty() {
            patterns.extend(terms.arguments(pattern));
            self.extend_fit(terms, patterns, values, out);
        }
    }

    /// The terms with the same outermost function as a pattern that it has without building them.
    fn candidates(&self, terms: &mut Terms, pattern: Term) -> Vec<Term> {
        let is_alike = |&term: &Term| match terms.is_power(pattern) {
            true => terms.is_power(term),
            false => terms.same_head(pattern, term) && !terms.is_pair(term),
        };
        let known = self.order.iter().copied().filter(is_alike);
        let mut found: Vec<Term> = known.filter(|&term| self.has(term)).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next).filter(|_| self.can_take_off()) {
            next += 1;
            let (root, exponents) = terms.root_and_exponents(term);
            for off in (0..exponents.len()).filter(|&off| self.has(exponents[off])) {
                let mut others = exponents.clone();
                others.remove(off);
                let lower = terms.power(root, others);
                if !found.contains(&lower) {
                    found.push(lower);
                }
            }
        }
        found
    }

    /// Whether it can derive a term that it may not be watching.
    fn can_build(&self, terms: &mut Terms, term: Term) -> bool {
        if self.get(term).is_some() {
            return self.has(term);
        }
        if terms.is_power(term) || terms.is_sum(term) {
            let mut trial = self.clone();
            trial.register(terms, term);
            trial.drain_news(terms);
            return trial.has(term);
        }
        self.is_initial(terms, term)
            || (terms.is_composable(term)
                && terms
                    .arguments(term)
                    .into_iter()
                    .all(|part| self.can_build(terms, part)))
    }

    /// Applies the rules whose needs depend on what else it has.
    pub(super) fn try_loose_openings(&mut self, terms: &mut Terms) {
        if !terms
            .rules()
            .openings
            .iter()
            .any(|opening| opening.is_loose)
        {
            return;
        }
        let rules = Arc::clone(terms.rules());
        for opening in rules.openings.iter().filter(|opening| opening.is_loose) {
            for index in 0..self.order.len() {
                let term = self.order[index];
                if !terms.same_head(opening.pattern, term) || !self.has(term) {
                    continue;
                }
                for values in terms.matches(
                    opening.pattern,
                    term,
                    Values::from_elem(None, opening.variables),
                ) {
                    let (result, mut fits) = (terms.filled(opening.result, &values), Vec::new());
                    if !self.has(result) {
                        self.extend_fit(terms, opening.needs.clone(), values, &mut fits);
                    }
                    if let Some(values) = fits.first() {
                        let mut premises = TermList::from_slice(&[term]);
                        premises
                            .extend(opening.needs.iter().map(|&need| terms.filled(need, values)));
                        for &part in premises.iter().chain([&result]) {
                            self.register(terms, part);
                        }
                        self.drain_news(terms);
                        self.prove(result, Proof::Open(opening.rule, premises));
                    }
                }
            }
        }
    }
}
