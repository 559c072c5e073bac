//! From one power to another. Anyone can put on an exponent that it has, and an attacker can also
//! take one off.

use super::{Holder, Knowledge, Proof};
use crate::algebra::term::{Term, TermList, Terms, differences};

/// The exponents to take off and to put on, between two terms with one root.
fn changes(terms: &Terms, from: Term, to: Term) -> (TermList, TermList) {
    differences(
        &terms.root_and_exponents(from).1,
        &terms.root_and_exponents(to).1,
    )
}

/// All the exponents that it takes to get from one term to another with the same root.
pub(super) fn between(terms: &Terms, from: Term, to: Term) -> TermList {
    let (mut off, on) = changes(terms, from, to);
    off.extend(on);
    off
}

impl Knowledge {
    /// The root of a power, and all its watched powers.
    fn kin(&self, terms: &Terms, power: Term) -> Vec<Term> {
        let root = terms.root_and_exponents(power).0;
        let powers = self.powers.get(&root).into_iter().flatten().copied();
        std::iter::once(root).chain(powers).collect()
    }

    pub(super) fn can_take_off(&self) -> bool {
        !matches!(self.holder, Holder::Agent(_))
    }

    fn can_shift(&self, terms: &Terms, from: Term, to: Term) -> bool {
        let (off, on) = changes(terms, from, to);
        (off.is_empty() || self.can_take_off())
            && off.iter().chain(&on).all(|&exponent| self.has(exponent))
    }

    /// Takes every step that has become possible from a power, or to it.
    pub(super) fn examine_powers(&mut self, terms: &Terms, power: Term) {
        for other in self.kin(terms, power) {
            let (from, to) = if self.has(power) {
                (power, other)
            } else {
                (other, power)
            };
            if self.has(from) && !self.has(to) && self.can_shift(terms, from, to) {
                let proof = if terms.is_power(from) {
                    Proof::Shift(from)
                } else {
                    Proof::Compose
                };
                self.prove(to, proof);
            }
        }
    }

    /// Each way to build a power by putting on exponents, the earliest first: the moment from which
    /// it can, what it starts from, and what it puts on.
    pub(crate) fn rebuilds(&self, terms: &Terms, power: Term) -> Vec<(usize, Term, TermList)> {
        let ways = self.kin(terms, power).into_iter().filter_map(|from| {
            let (off, on) = changes(terms, from, power);
            let mut moment = self
                .since(from)
                .filter(|_| off.is_empty() && !on.is_empty())?;
            for &exponent in &on {
                moment = moment.max(self.since(exponent)?);
            }
            Some((moment, from, on))
        });
        let mut ways: Vec<_> = ways.collect();
        ways.sort_by_key(|(moment, _, on)| (*moment, std::cmp::Reverse(on.len())));
        ways
    }
}
