//! What a party can derive from ground terms, how, and since when.
//!
//! A shortest derivation passes only through subterms of its premises and its conclusion, if it is
//! one step to add up any number of terms, to go from one power to another with the same root, or to
//! apply a rule. So it is enough to saturate the set of *watched* subterms. Each event wakes only the
//! terms that wait for it, which keeps the work in step with the size of the terms.

mod fits;
mod powers;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::linear::add_sorted;
use super::rules::RuleName;
use super::term::{Op, Shape, Term, TermList, Terms};

/// Room for the terms of a short trace.
const FIRST_WATCHES: usize = 48;

const UNWATCHED: u32 = u32::MAX;

/// The last step of the first derivation of a term.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    /// It is public, a key of the party's or, for the attacker, a value of its own.
    Initial,
    /// It was given to [`Knowledge::learn`].
    Learnt,
    /// It is made from its arguments.
    Compose,
    /// It is a half of this pair.
    Split(Term),
    /// A rule takes it out of the first of these terms, with the help of the others.
    Open(RuleName, TermList),
    /// It comes from this term, which has the same root, by putting on or taking off exponents.
    Shift(Term),
    /// It is the exclusive or of these terms.
    Xor(Vec<Term>),
}

/// Whose knowledge it is.
#[derive(Clone, Debug)]
pub(crate) enum Holder {
    Agent(Term),
    /// The attacker, with the dishonest agents.
    Attacker(Vec<Term>),
    /// A far prover's helper, with the other dishonest agents. It starts with no made-up value.
    Helper(Vec<Term>),
}

#[derive(Clone, Debug, Default)]
struct Watch {
    /// The moment at which it became known, and how.
    known: Option<(usize, Proof)>,
    /// The terms that it helps to make or to open.
    users: TermList,
    /// Each way in which a rule opens it: the rule, what comes out, and what that takes.
    openings: Vec<(RuleName, Term, TermList)>,
    /// Whether it is a sum or a summand, and so takes part in the linear algebra.
    linear: bool,
}

/// A vector over the summands, and the known terms that have been added into it.
#[derive(Clone, Debug)]
struct Row {
    summands: Vec<Term>,
    parts: Vec<Term>,
}

/// The knowledge of one party.
#[derive(Clone, Debug)]
pub(crate) struct Knowledge {
    holder: Holder,
    now: usize,
    /// The watched terms in the order in which they came, and the watch of each.
    order: Vec<Term>,
    watches: Vec<Watch>,
    /// By the index of a term, its place in both, or `UNWATCHED`.
    places: Vec<u32>,
    /// The watched powers of each root.
    powers: FxHashMap<Term, Vec<Term>>,
    news: VecDeque<Term>,
    /// An echelon basis of the known sums, by greatest summand.
    basis: FxHashMap<Term, Row>,
    /// Unknown terms reduced by the basis, by the greatest summand that is left.
    stuck: FxHashMap<Term, Vec<(Term, Row)>>,
}

impl Knowledge {
    pub(crate) fn new(holder: Holder) -> Self {
        Self {
            holder,
            now: 0,
            order: Vec::with_capacity(FIRST_WATCHES),
            watches: Vec::with_capacity(FIRST_WATCHES),
            places: Vec::new(),
            powers: FxHashMap::default(),
            news: VecDeque::with_capacity(FIRST_WATCHES),
            basis: FxHashMap::default(),
            stuck: FxHashMap::default(),
        }
    }

    /// Sets the moment with which new knowledge is stamped.
    pub(crate) fn set_moment(&mut self, now: usize) {
        self.now = now;
    }

    /// Follows a term and its subterms from now on. Only then is its moment the earliest.
    pub(crate) fn watch(&mut self, terms: &mut Terms, term: Term) {
        self.register(terms, term);
        self.saturate(terms);
    }

    pub(crate) fn learn(&mut self, terms: &mut Terms, term: Term) {
        self.watch(terms, term);
        self.prove(term, Proof::Learnt);
        self.saturate(terms);
    }

    pub(crate) fn derives(&mut self, terms: &mut Terms, term: Term) -> bool {
        self.watch(terms, term);
        self.has(term)
    }

    /// The terms that it watches.
    pub(crate) fn watched(&self) -> &[Term] {
        &self.order
    }

    /// The sums and summands that it had at `moment`. They span all the sums that it had.
    pub(crate) fn rows(&self, moment: usize) -> impl Iterator<Item = Term> {
        let watched = self.order.iter().zip(&self.watches);
        let linear = watched.filter_map(|(&term, watch)| watch.linear.then_some(term));
        linear.filter(move |&term| self.had(term, moment))
    }

    /// The moment at which a watched term became known.
    pub(crate) fn since(&self, term: Term) -> Option<usize> {
        Some(self.get(term)?.known.as_ref()?.0)
    }

    /// Whether a watched term was known at `moment`.
    pub(crate) fn had(&self, term: Term, moment: usize) -> bool {
        self.since(term).is_some_and(|since| since <= moment)
    }

    pub(crate) fn proof(&self, term: Term) -> Option<&Proof> {
        Some(&self.get(term)?.known.as_ref()?.1)
    }

    /// The terms from which the last step of its proof derives a term.
    pub(crate) fn premises(&self, terms: &Terms, term: Term) -> TermList {
        match self.proof(term) {
            None | Some(Proof::Initial | Proof::Learnt) => TermList::new(),
            Some(Proof::Compose) => terms.arguments(term),
            Some(&Proof::Split(pair)) => TermList::from_slice(&[pair]),
            Some(Proof::Open(_, premises)) => premises.clone(),
            Some(&Proof::Shift(from)) => {
                let mut premises = powers::between(terms, from, term);
                premises.insert(0, from);
                premises
            }
            Some(Proof::Xor(parts)) => TermList::from_slice(parts),
        }
    }

    pub(crate) fn has(&self, term: Term) -> bool {
        self.since(term).is_some()
    }

    fn get(&self, term: Term) -> Option<&Watch> {
        self.watches.get(*self.places.get(term.index())? as usize)
    }

    /// The watch of a term that has one.
    fn entry(&mut self, term: Term) -> &mut Watch {
        &mut self.watches[self.places[term.index()] as usize]
    }

    fn register(&mut self, terms: &mut Terms, term: Term) {
        if self.get(term).is_some() {
            return;
        }
        if self.places.len() <= term.index() {
            self.places.resize(term.index() + FIRST_WATCHES, UNWATCHED);
        }
        self.places[term.index()] = self.order.len() as u32;
        self.order.push(term);
        self.watches.push(Watch::default());
        let arguments = terms.arguments(term);
        let openings = terms.ground_openings(term);
        self.register_parts(terms, &arguments, term);
        for (_, result, needs) in &openings {
            self.register_parts(terms, needs, term);
            self.register_parts(terms, &[*result], term);
        }
        if !openings.is_empty() {
            self.entry(term).openings = openings;
        }
        if let Some(public) = terms.opened_public_key(term) {
            self.register(terms, public);
        }
        if terms.is_power(term) {
            self.powers.entry(arguments[0]).or_default().push(term);
        }
        if self.is_initial(terms, term) {
            self.prove(term, Proof::Initial);
        }
        self.examine(terms, term);
        if matches!(terms.shape(term), Shape::Xor(..)) {
            for part in arguments.into_iter().chain([term]) {
                if !std::mem::replace(&mut self.entry(part).linear, true) {
                    self.enter_algebra(terms, part);
                }
            }
        }
    }

    fn register_parts(&mut self, terms: &mut Terms, parts: &[Term], user: Term) {
        for &part in parts {
            self.register(terms, part);
            self.entry(part).users.push(user);
        }
    }

    fn is_initial(&self, terms: &Terms, term: Term) -> bool {
        let (holders, shape) = (terms.key_holders(term), terms.shape(term));
        let holds = |agents: &[Term]| holders.iter().any(|holder| agents.contains(holder));
        let is_public = terms.is_public(term);
        match &self.holder {
            // An honest agent does not guess at the counters of others.
            Holder::Agent(agent) => {
                (is_public && !matches!(shape, Shape::Counter(..))) || holds(&[*agent])
            }
            Holder::Attacker(agents) => {
                is_public || holds(agents) || matches!(shape, Shape::Made(_))
            }
            Holder::Helper(agents) => is_public || holds(agents),
        }
    }

    fn prove(&mut self, term: Term, proof: Proof) {
        let now = self.now;
        if let known @ None = &mut self.entry(term).known {
            *known = Some((now, proof));
            self.news.push_back(term);
        }
    }

    /// Makes or opens a term, if that has become possible.
    fn examine(&mut self, terms: &mut Terms, term: Term) {
        if terms.is_power(term) {
            self.examine_powers(terms, term);
        } else if !self.has(term) {
            if terms.is_composable(term) && terms.arguments(term).iter().all(|&a| self.has(a)) {
                self.prove(term, Proof::Compose);
            }
        } else if let Shape::Binary(Op::Pair, left, right) = terms.shape(term) {
            self.prove(left, Proof::Split(term));
            self.prove(right, Proof::Split(term));
        } else {
            let place = self.places[term.index()] as usize;
            for index in 0..self.watches[place].openings.len() {
                let (rule, result, needs) = &self.watches[place].openings[index];
                if !self.has(*result) && needs.iter().all(|&need| self.has(need)) {
                    let premises = std::iter::once(term).chain(needs.iter().copied());
                    self.prove(*result, Proof::Open(*rule, premises.collect()));
                }
            }
        }
    }

    fn saturate(&mut self, terms: &mut Terms) {
        while !self.news.is_empty() {
            self.drain_news(terms);
            self.try_loose_openings(terms);
        }
    }

    fn drain_news(&mut self, terms: &mut Terms) {
        while let Some(term) = self.news.pop_front() {
            self.examine(terms, term);
            let watch = self.entry(term);
            let (users, is_linear) = (std::mem::take(&mut watch.users), watch.linear);
            for &user in &users {
                self.examine(terms, user);
            }
            if is_linear {
                self.enter_algebra(terms, term);
            }
        }
    }

    /// Adds a known term to the basis, or sets an unknown one to wait for it.
    fn enter_algebra(&mut self, terms: &Terms, term: Term) {
        let known = self.has(term);
        let mut row = Row {
            summands: terms.summands(term).into_vec(),
            parts: if known { vec![term] } else { Vec::new() },
        };
        if !known {
            return self.await_span(terms, term, row);
        }
        // The shorter of two rows with one lead is the better pivot: it keeps proofs short.
        let rival = row
            .summands
            .last()
            .and_then(|lead| self.basis.get_mut(lead));
        if let Some(rival) = rival.filter(|rival| rival.summands.len() > row.summands.len()) {
            std::mem::swap(rival, &mut row);
        }
        if let Some(lead) = self.reduce(&mut row) {
            self.basis.insert(lead, row);
            for (waiting, row) in self.stuck.remove(&lead).unwrap_or_default() {
                self.await_span(terms, waiting, row);
            }
        }
    }

    fn await_span(&mut self, terms: &Terms, term: Term, mut row: Row) {
        if self.has(term) {
            return;
        }
        match self.reduce(&mut row) {
            Some(lead) => self.stuck.entry(lead).or_default().push((term, row)),
            None => {
                // The plainest proof of a sum is from its own summands.
                let summands = terms.summands(term);
                let plain = summands.iter().all(|&summand| self.has(summand));
                let parts = if plain {
                    summands.into_vec()
                } else {
                    row.parts
                };
                self.prove(term, Proof::Xor(parts));
            }
        }
    }

    /// Reduces a row by the basis, and gives the greatest summand that is left.
    fn reduce(&self, row: &mut Row) -> Option<Term> {
        loop {
            let lead = *row.summands.last()?;
            let Some(pivot) = self.basis.get(&lead) else {
                return Some(lead);
            };
            row.summands = add_sorted(&row.summands, &pivot.summands);
            row.parts = add_sorted(&row.parts, &pivot.parts);
        }
    }
}

#[cfg(test)]
mod tests {
    use dbp_syntax::{Callee, FreshId};

    use super::*;
    use crate::algebra::term::{Maker, Unary};

    fn secrets<const N: usize>(terms: &mut Terms) -> [Term; N] {
        std::array::from_fn(|n| terms.intern(Shape::Fresh(FreshId(n), Maker::Narration)))
    }

    #[test]
    fn a_key_that_comes_later_opens_a_ciphertext_then() {
        let mut terms = Terms::default();
        let [m, k] = secrets(&mut terms);
        let cipher = terms.binary(Op::Senc, m, k);
        let mut knowledge = Knowledge::new(Holder::Attacker(vec![]));
        knowledge.learn(&mut terms, cipher);
        assert!(!knowledge.derives(&mut terms, m));
        knowledge.set_moment(3);
        knowledge.learn(&mut terms, k);
        assert_eq!(knowledge.since(m), Some(3));
    }

    #[test]
    fn linear_combinations_are_derived_and_nothing_else() {
        let mut terms = Terms::default();
        let [a, b, c] = secrets(&mut terms);
        let [ab, ac, bc] = [[a, b], [a, c], [b, c]].map(|pair| terms.sum(pair));
        let mut knowledge = Knowledge::new(Holder::Attacker(vec![]));
        knowledge.learn(&mut terms, ab);
        knowledge.learn(&mut terms, ac);
        assert!(knowledge.derives(&mut terms, bc));
        assert!(!knowledge.derives(&mut terms, a));
        let abc = terms.sum([a, b, c]);
        knowledge.learn(&mut terms, abc);
        assert!(knowledge.derives(&mut terms, a));
    }

    #[test]
    fn a_mask_that_must_be_computed_first_comes_off() {
        let mut terms = Terms::default();
        let [a, b, c, d] = secrets(&mut terms);
        let key = terms.sum([a, b]);
        let mask = terms.intern(Shape::Unary(Unary::OneWay(Callee::Hash), key));
        let pair = terms.binary(Op::Pair, c, d);
        let masked = terms.sum([pair, mask]);
        let mut knowledge = Knowledge::new(Holder::Attacker(vec![]));
        knowledge.learn(&mut terms, masked);
        assert!(!knowledge.derives(&mut terms, d));
        knowledge.learn(&mut terms, key);
        assert!(knowledge.derives(&mut terms, d));
        assert!(!knowledge.derives(&mut terms, a));
    }
}
