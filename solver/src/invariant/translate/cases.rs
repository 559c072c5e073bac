//! Takes the equations out of a clause, by cases.
//!
//! Each value has one form in the free algebra. A symmetric key has its agents in some fixed order.
//! A power has its root and two sorted lists of exponents. A case guesses the form of a value, so one
//! of them is right in every execution. Where it is not worth the cases, a new variable stands in.

use super::signature::{COMMUTE, EITHER, RAISE, power};
use crate::invariant::clause::Clause;
use crate::invariant::term::{Shape, Sort, Term, Terms};
use crate::invariant::unify::{Side, Unifier};

type Equations = Vec<(Term, Term)>;

/// A clause that holds modulo the algebra, and under further equations.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub(super) clause: Clause,
    pub(super) equations: Equations,
}

impl From<Clause> for Draft {
    fn from(clause: Clause) -> Self {
        let equations = Vec::new();
        Self { clause, equations }
    }
}

impl Draft {
    fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let sides = self.equations.iter_mut().flat_map(|(a, b)| [a, b]);
        self.clause.terms_mut().chain(sides)
    }

    /// Adds clauses in the free algebra that have all its instances between them. Some are missing
    /// if the fuel runs out.
    pub(super) fn expand(
        mut self,
        terms: &mut Terms,
        unifier: &mut Unifier,
        out: &mut Vec<Clause>,
    ) {
        let next = self.terms_mut().find_map(|term| innermost(terms, *term));
        let Some(next) = next else {
            if solve(terms, unifier, &self.equations) {
                out.extend(self.clause.under(terms, unifier));
            }
            return;
        };
        let variables = self.terms_mut().map(|term| terms.variables(*term)).max();
        for (guesses, form) in forms(terms, next, variables.unwrap_or(0)) {
            if solve(terms, unifier, &guesses) {
                let mut case = self.clone();
                for term in case.terms_mut() {
                    let replaced = replace(terms, *term, next, form);
                    *term = unifier.build(terms, (replaced, Side::Left));
                }
                case.expand(terms, unifier, out);
            }
        }
    }
}

fn solve(terms: &Terms, unifier: &mut Unifier, equations: &[(Term, Term)]) -> bool {
    unifier.clear();
    let mut equations = equations.iter();
    unifier.spend(1)
        && equations.all(|&(a, b)| unifier.unify(terms, (a, Side::Left), (b, Side::Left)))
}

/// A subterm that has cases, and no smaller one within it.
fn innermost(terms: &Terms, term: Term) -> Option<Term> {
    match terms.shape(term) {
        Shape::Apply(symbol, left, right) if term != Term::NIL => innermost(terms, left)
            .or_else(|| innermost(terms, right))
            .or([RAISE, COMMUTE, EITHER].contains(&symbol).then_some(term)),
        _ => None,
    }
}

fn replace(terms: &mut Terms, term: Term, old: Term, new: Term) -> Term {
    match terms.shape(term) {
        _ if term == old => new,
        Shape::Apply(symbol, left, right) if terms.size(term) > terms.size(old) => {
            let [left, right] = [left, right].map(|part| replace(terms, part, old, new));
            terms.apply(symbol, left, right)
        }
        _ => term,
    }
}

/// The forms that a term can have, each with what it takes of the arguments. Variables from `free`
/// on are new.
fn forms(terms: &mut Terms, term: Term, mut free: u32) -> Vec<(Equations, Term)> {
    let mut new = |terms: &mut Terms, sort| {
        free += 1;
        terms.var(free - 1, sort)
    };
    let Shape::Apply(symbol, first, second) = terms.shape(term) else {
        return vec![(vec![], term)];
    };
    match (symbol, terms.shape(first)) {
        (COMMUTE, Shape::Apply(function, a, b)) => {
            vec![(vec![], first), (vec![], terms.apply(function, b, a))]
        }
        (EITHER, Shape::Apply(_, agent, _)) => {
            let (honest, dishonest) = (new(terms, !Sort::DISHONEST), new(terms, Sort::DISHONEST));
            vec![
                (vec![(agent, honest)], first),
                (vec![(agent, dishonest)], second),
            ]
        }
        _ => {
            let root = new(terms, !Sort::POWER);
            let [e, x] = [(); 2].map(|()| new(terms, Sort::EXPONENT));
            let other = new(terms, !Sort::EXPONENT);
            let [tracked, others, a, b, c, d, more] = [(); 7].map(|()| new(terms, Sort::ANY));
            let nil = Term::NIL;
            let mut list = |items: &[Term], rest| terms.list(items, rest);
            // The exponent, and the two lists without it and with it. `None` is the root alone.
            let table = [
                (e, None, (list(&[e], nil), nil)),
                (e, Some((nil, others)), (list(&[e], nil), others)),
                (
                    e,
                    Some((list(&[x], nil), others)),
                    (list(&[e, x], nil), others),
                ),
                (
                    e,
                    Some((list(&[x], nil), others)),
                    (list(&[x, e], nil), others),
                ),
                (
                    e,
                    Some((list(&[x, a], tracked), others)),
                    (list(&[b, c, d], more), others),
                ),
                (other, None, (nil, list(&[other], nil))),
                (other, Some((tracked, others)), (tracked, list(&[a], more))),
            ];
            let row = |(exponent, before, after): (Term, Option<(Term, Term)>, (Term, Term))| {
                let base = before.map_or(root, |lists| power(terms, root, lists.0, lists.1));
                let guesses = vec![(first, base), (second, exponent)];
                (guesses, power(terms, root, after.0, after.1))
            };
            table.into_iter().map(row).collect()
        }
    }
}
