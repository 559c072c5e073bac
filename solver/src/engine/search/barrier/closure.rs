//! What the attacker is sure to have at a moment: a vector space over the terms of the state.

use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::offer::Offers;
use crate::algebra::bindings::{Bindings, Honesty};
use crate::algebra::bits::{Bits, Quotient};
use crate::algebra::term::{Op, Shape, Term, TermList, Terms, Unary};
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;
use crate::engine::search::state::{Goal, State};

/// A term that is no sum, and not public.
#[derive(Debug)]
pub(super) struct Atom {
    pub(super) term: Term,
    /// If it can be made, the fields of its arguments.
    parts: Option<Range<usize>>,
}

/// The atoms of the goals and of the runs that are there, numbered.
#[derive(Debug, Default)]
pub(super) struct Atoms {
    pub(super) all: Vec<Atom>,
    /// The fields of all their arguments.
    parts: Vec<(Term, Bits)>,
    numbers: FxHashMap<Term, usize>,
    /// The variables that can stand for a sum.
    pub(super) open: Bits,
    /// The long-term secrets of dishonest agents.
    held: Bits,
    /// The terms of the goals, met or not, each with its deadline.
    needed: Vec<(Bits, Vertex)>,
    /// The offers that are made and fit their rules: the send unless it is a cast's, the term and its
    /// locks.
    offered: Vec<(Option<Vertex>, Bits, SmallVec<[Bits; 1]>)>,
    is_full: bool,
}

impl Atoms {
    pub(super) fn new(state: &mut State, offers: &Offers) -> Self {
        let room = 2 * offers.all.len();
        let mut atoms = Self {
            all: Vec::with_capacity(room),
            parts: Vec::with_capacity(2 * room),
            numbers: FxHashMap::with_capacity_and_hasher(room, FxBuildHasher),
            needed: Vec::with_capacity(state.goals.len()),
            offered: Vec::with_capacity(offers.all.len()),
            ..Self::default()
        };
        let bindings = &mut state.bindings;
        for (goal, _) in &state.goals {
            if let Goal::Know { term, by } = *goal
                && let term = bindings.apply(term)
                && !bindings.terms.is_pair(term)
            {
                let vector = atoms.add(bindings, term);
                atoms.needed.push((vector, by));
            }
        }
        for offer in &offers.all {
            let send = match offer.sender {
                Sender::Past => Some(state.outset),
                Sender::Run(run) => state.runs[run].nodes.get(offer.node).copied(),
                Sender::Cast(_) | Sender::NewCast(_) | Sender::New(_) => None,
            };
            let is_made = send.is_some() || matches!(offer.sender, Sender::Cast(_));
            if is_made && offer.conditions.is_empty() {
                let locks = offer
                    .locks
                    .iter()
                    .map(|&lock| atoms.add(bindings, lock))
                    .collect();
                let vector = atoms.add(bindings, offer.term);
                atoms.offered.push((send, vector, locks));
            }
        }
        atoms
    }

    /// Whether there are more of them than a vector has room for.
    pub(super) fn is_full(&self) -> bool {
        self.is_full
    }

    fn add(&mut self, bindings: &Bindings, term: Term) -> Bits {
        let (terms, mut vector) = (&bindings.terms, Bits::default());
        for summand in terms.each_summand(term) {
            if let Some(&number) = self.numbers.get(&summand) {
                vector.set(number);
                continue;
            }
            if terms.is_public(summand) || self.is_full {
                continue;
            }
            if let Shape::Binary(Op::Aenc, _, public) = terms.shape(summand)
                && let Shape::Unary(Unary::Pk, private) = terms.shape(public)
            {
                self.add(bindings, private);
            }
            let parts = terms.is_composable(summand).then(|| {
                let mut fields = TermList::new();
                for argument in terms.arguments(summand) {
                    terms.add_fields(argument, &mut fields);
                }
                let range = self.parts.len()..self.parts.len() + fields.len();
                self.parts.resize(range.end, (Term::ZERO, Bits::default()));
                for (index, field) in range.clone().zip(fields) {
                    self.parts[index] = (field, self.add(bindings, field));
                }
                range
            });
            let number = self.all.len();
            if number == Bits::ROOM {
                self.is_full = true;
                continue;
            }
            if bindings.as_open(summand).is_some() {
                self.open.set(number);
            }
            let mut holders = terms.key_holders(summand).into_iter();
            if holders.any(|holder| bindings.honesty(holder) == Honesty::Dishonest) {
                self.held.set(number);
            }
            self.all.push(Atom {
                term: summand,
                parts,
            });
            self.numbers.insert(summand, number);
            vector.set(number);
        }
        vector
    }

    /// Closes a space under making atoms, and under taking the offers that `is_heard`, by send and term.
    fn saturate(&self, space: &mut Quotient, is_heard: impl Fn(Option<Vertex>, Bits) -> bool) {
        let mut locked: Vec<_> = self
            .offered
            .iter()
            .filter(|offer| is_heard(offer.0, offer.1))
            .collect();
        let unmade = (0..self.all.len()).filter_map(|atom| Some((atom, self.parts(atom)?)));
        let mut unmade: Vec<_> = unmade.collect();
        loop {
            let rank = space.rank();
            locked.retain(|(_, vector, locks)| {
                let is_open = locks.iter().all(|&lock| space.has(lock));
                if is_open {
                    space.add(*vector);
                }
                !is_open
            });
            unmade.retain(|&(atom, parts)| {
                let is_made = parts.iter().all(|part| space.has(part.1));
                if is_made {
                    space.add(Bits::of(atom));
                }
                !is_made
            });
            if space.rank() == rank {
                return;
            }
        }
    }

    /// If an atom can be made, the fields of its arguments.
    pub(super) fn parts(&self, atom: usize) -> Option<&[(Term, Bits)]> {
        Some(&self.parts[self.all[atom].parts.clone()?])
    }

    pub(super) fn number(&self, term: Term) -> Option<usize> {
        self.numbers.get(&term).copied()
    }

    /// A term as a vector, if its summands are public or have numbers.
    pub(super) fn vector(&self, terms: &Terms, term: Term) -> Option<Bits> {
        let summands = terms.each_summand(term);
        let secret = summands.filter(|&summand| !terms.is_public(summand));
        secret.map(|summand| self.number(summand)).collect()
    }
}

/// Terms that the attacker can derive before a moment, in every attack that extends the state.
#[derive(Debug)]
pub(super) struct Closure {
    pub(super) space: Quotient,
    /// The variables that it has supplied by then.
    pub(super) supplied: Bits,
}

impl Closure {
    /// Goals with earlier deadlines count as met. Sums with an open variable that it has not supplied
    /// are left out, so that no cut has such a variable.
    pub(super) fn new(state: &mut State, offers: &Offers, atoms: &Atoms, by: Vertex) -> Self {
        let order = &mut state.order;
        order.select_up_to(by);
        let supplies = offers
            .supplies
            .0
            .iter()
            .filter(|supply| order.is_selected(supply.1));
        let supplied: Bits = supplies
            .filter_map(|supply| atoms.number(supply.0))
            .collect();
        let opaque = atoms.open.without(supplied);
        let is_before =
            |vertex| vertex == state.outset || (vertex != by && order.is_selected(vertex));

        let mut space = Quotient::of_atoms(supplied | atoms.held);
        for &(vector, deadline) in &atoms.needed {
            if is_before(deadline) && !vector.meets(opaque) {
                space.add(vector);
            }
        }
        atoms.saturate(&mut space, |send, vector| {
            send.is_none_or(is_before) && !vector.meets(opaque)
        });
        Self { space, supplied }
    }

    /// With this closure the prover's, the sums of that and of what a helper makes of the sends before a
    /// moment, if it is `given` some more.
    pub(super) fn beside_helper(
        &self,
        state: &mut State,
        atoms: &Atoms,
        given: &[Bits],
        by: Vertex,
    ) -> Quotient {
        let mut own = Quotient::of_atoms(Bits::default());
        given
            .iter()
            .filter(|&&vector| self.has(vector))
            .for_each(|&vector| own.add(vector));
        state.order.select_up_to(by);
        // A cast may be the prover's.
        atoms.saturate(&mut own, |send, _| {
            send.is_some_and(|send| state.order.is_selected(send))
        });
        let mut both = self.space.clone();
        own.basis().for_each(|vector| both.add(vector));
        both
    }

    pub(super) fn has(&self, vector: Bits) -> bool {
        self.space.has(vector)
    }

    /// A part of a vector that the attacker has exactly if it has the whole: the one summand that it
    /// lacks if that is a pair, or its plaintext if the attacker has the key.
    pub(super) fn content(&self, terms: &Terms, atoms: &Atoms, vector: Bits) -> Option<Term> {
        let mut lacking = vector.atoms().filter(|&atom| !self.has(Bits::of(atom)));
        let term = atoms.all[lacking.next().filter(|_| lacking.next().is_none())?].term;
        let (plain, key) = match terms.shape(term) {
            Shape::Binary(Op::Pair, ..) => return Some(term),
            Shape::Binary(Op::Senc, plain, key) => (plain, key),
            Shape::Binary(Op::Aenc, plain, public) => match terms.shape(public) {
                Shape::Unary(Unary::Pk, key) => (plain, key),
                _ => return None,
            },
            _ => return None,
        };
        let mut fields = terms.all_fields(key).into_iter();
        fields
            .all(|field| {
                atoms
                    .vector(terms, field)
                    .is_some_and(|field| self.has(field))
            })
            .then_some(plain)
    }
}
