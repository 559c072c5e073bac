//! The symbols and variables of one problem, and what the attacker can do with them.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::invariant::clause::{Clause, Fact, Predicate};
use crate::invariant::term::{Sort, Symbol, Term, Terms};

const fn reserved(index: u32, sort: Sort) -> Symbol {
    Symbol::new(Symbol::FIRST_FREE + index, sort)
}

/// A root, and a list of two lists: the exponents of sort `EXPONENT`, and the others.
pub(super) const POWER: Symbol = reserved(0, Sort::POWER);
/// A term with one more exponent. Like the next two, it stands only until `cases` replaces it.
pub(super) const RAISE: Symbol = reserved(1, Sort::POWER);
/// The term in its first argument, of which the two arguments may change places.
pub(super) const COMMUTE: Symbol = reserved(2, Sort::COMPOSED);
/// A private value that is an exponent: its form for an honest agent, and for a dishonest one.
pub(super) const EITHER: Symbol = reserved(3, Sort::COMPOSED);
/// The claiming run, where it is set apart.
pub(super) const CLAIMANT: Symbol = reserved(4, Sort::COMPOSED);
/// The key of the record of a run, from the number of its role and the run.
pub(super) const RUN: Symbol = reserved(5, Sort::COMPOSED);
/// The key of the record of the run that accepts a counter.
pub(super) const ACCEPTS: Symbol = reserved(6, Sort::COMPOSED);
const NUMBER: Symbol = reserved(7, Sort::COMPOSED);
const RESERVED: u32 = 8;

/// What the attacker can do with a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// It applies it to this many terms that it has.
    Builds(usize),
    /// It has it for this many agents if one of them is dishonest.
    Holds(usize),
    /// Nothing, unless its sort is public.
    None,
}

/// The terms of one problem. A `Key` names a symbol of the protocol.
#[derive(Debug)]
pub(super) struct Signature<Key> {
    pub(super) terms: Terms,
    index: FxHashMap<Key, Symbol>,
    symbols: Vec<(Symbol, Access)>,
    variables: u32,
}

impl<Key: Eq + Hash> Signature<Key> {
    pub(super) fn new() -> Self {
        Self {
            terms: Terms::default(),
            index: FxHashMap::default(),
            symbols: Vec::new(),
            variables: 0,
        }
    }

    pub(super) fn symbol(&mut self, key: Key, sort: Sort, access: Access) -> Symbol {
        *self.index.entry(key).or_insert_with(|| {
            let symbol = reserved(RESERVED + self.symbols.len() as u32, sort);
            self.symbols.push((symbol, access));
            symbol
        })
    }

    /// A variable that no term has so far.
    pub(super) fn variable(&mut self, sort: Sort) -> Term {
        self.variables += 1;
        self.terms.var(self.variables - 1, sort)
    }

    /// A ground term for a number, for use in records.
    pub(super) fn number(&mut self, number: usize) -> Term {
        let next = |term, _| self.terms.apply(NUMBER, term, Term::NIL);
        (0..=number).fold(Term::NIL, next)
    }

    /// What the attacker has and makes in each phase up to `last`, whatever the runs do. Pairs, sums
    /// and public values need no rule: see [`Terms::parts`].
    pub(super) fn attacker(&mut self, last: u8, has_powers: bool) -> Vec<Clause> {
        let terms = &mut self.terms;
        let [x, y, z, other] = [0, 1, 2, 3].map(|index| terms.var(index, Sort::ANY));
        let (cheat, agent) = (terms.var(0, Sort::DISHONEST), terms.var(1, Sort::AGENT));
        let (mut rules, mut deductions) = (Vec::new(), Vec::new());
        for &(symbol, access) in &self.symbols {
            let mut apply = |left, right| terms.apply(symbol, left, right);
            match access {
                Access::Builds(1) => deductions.push((vec![x], apply(x, Term::NIL))),
                Access::Builds(_) => deductions.push((vec![x, y], apply(x, y))),
                Access::Holds(1) => deductions.push((vec![], apply(cheat, Term::NIL))),
                Access::Holds(_) => {
                    deductions.push((vec![], apply(cheat, agent)));
                    deductions.push((vec![], apply(agent, cheat)));
                }
                Access::None => {}
            }
            if symbol.sort() == Sort::EXPONENT {
                let lost = Fact::knows(last, apply(x, Term::NIL));
                rules.push(Clause::new(vec![lost], goal(Term::NIL)));
            }
        }
        if has_powers {
            // It never has an `EXPONENT`, and is granted any change to the other exponents.
            let root = terms.var(0, !Sort::POWER);
            let mut power = |tracked, others| power(terms, root, tracked, others);
            deductions.push((vec![root], power(Term::NIL, z)));
            deductions.push((vec![power(Term::NIL, z)], root));
            deductions.push((vec![power(y, z)], power(y, other)));
        }
        for (needs, result) in deductions {
            rules.extend(in_each_phase(last, &needs, result));
        }
        rules
    }
}

pub(super) fn power(terms: &mut Terms, root: Term, tracked: Term, others: Term) -> Term {
    let exponents = terms.list(&[tracked], others);
    terms.apply(POWER, root, exponents)
}

/// The rules by which the attacker gets `result` from `needs`, in the phases up to `last`.
pub(super) fn in_each_phase(
    last: u8,
    needs: &[Term],
    result: Term,
) -> impl Iterator<Item = Clause> {
    (0..=last).map(move |phase| {
        let needs = needs.iter().map(|&need| Fact::knows(phase, need));
        Clause::new(needs.collect(), Fact::knows(phase, result))
    })
}

pub(super) fn goal(term: Term) -> Fact {
    let predicate = Predicate::Goal;
    Fact { predicate, term }
}
