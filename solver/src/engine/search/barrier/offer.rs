//! What each send offers the attacker, under the substitution of the moment.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::algebra::bindings::{Bindings, Honesty};
use crate::algebra::outline::Outline;
use crate::algebra::term::{Shape, Term, TermList};
use crate::engine::search::Search;
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;
use crate::engine::search::sources::Instance;
use crate::engine::search::spots::{Clear, Path, Walk};
use crate::engine::search::state::{Goal, State, Status};

/// A field of a message, or a whole sum in one, that the attacker gets once it has the locks.
#[derive(Clone, Debug)]
pub(super) struct Offer {
    pub(super) sender: Sender,
    pub(super) node: usize,
    /// Its spot in the sender's instance, unless it lies in the value of a variable.
    pub(super) spot: Option<usize>,
    pub(super) term: Term,
    /// None of them is a pair, or public.
    pub(super) locks: TermList,
    /// The equations on the way that do not hold yet.
    pub(super) conditions: Vec<(Term, Term)>,
}

/// The summands of an offer that may be news to the attacker.
#[derive(Clone, Debug, Default)]
pub(super) struct Summands {
    /// Those that are no open variables.
    pub(super) rigid: TermList,
    /// Whether one is an open variable that the attacker has not supplied before the send.
    pub(super) is_opaque: bool,
}

#[derive(Debug)]
pub(super) struct Offers {
    pub(super) all: Vec<Offer>,
    pub(super) summands: Vec<Summands>,
    /// Each rigid summand, with its offer.
    outlines: Vec<(Outline, Term, usize)>,
    /// For each role, the holder of its new cast, if there are casts.
    holders: Vec<Term>,
    /// For a term, the other summands that it may equal.
    twins: FxHashMap<Term, Twins>,
    /// For a term, whether a variable may hold it before the attacker does.
    pub(super) carried: FxHashMap<Term, bool>,
    pub(super) supplies: Supplies,
}

/// Summands, each with its offer.
pub(super) type Twins = SmallVec<[(Term, usize); 4]>;

/// The variables that the attacker supplies, each with a deadline.
#[derive(Debug)]
pub(super) struct Supplies(pub(super) Vec<(Term, Vertex)>);

impl Supplies {
    pub(super) fn new(state: &mut State) -> Self {
        let simple = state.goals.iter().filter_map(|goal| match *goal {
            (Goal::Know { term, by }, Status::Open) => {
                let term = state.bindings.apply(term);
                matches!(state.bindings.terms.shape(term), Shape::Var(_)).then_some((term, by))
            }
            _ => None,
        });
        Self(simple.collect())
    }

    /// Whether the attacker has supplied a term by a moment.
    pub(super) fn has(&self, state: &mut State, term: Term, moment: Option<Vertex>) -> bool {
        moment.is_some_and(|moment| {
            let mut supplies = self.0.iter();
            supplies.any(|&(variable, by)| variable == term && state.order.reaches(by, moment))
        })
    }

    pub(super) fn summands(
        &self,
        state: &mut State,
        term: Term,
        moment: Option<Vertex>,
    ) -> Summands {
        let mut summands = Summands::default();
        for summand in state.bindings.terms.summands(term) {
            if state.bindings.terms.is_public(summand) || self.has(state, summand, moment) {
                continue;
            }
            match state.bindings.as_open(summand) {
                Some(_) => summands.is_opaque = true,
                None => summands.rigid.push(summand),
            }
        }
        summands
    }
}

impl Offer {
    /// The same send, further along a path.
    fn further(&self, bindings: &mut Bindings, term: Term, path: &Path) -> Self {
        let mut offer = Self {
            term: bindings.apply(term),
            ..self.clone()
        };
        for lock in &path.locks {
            let key = bindings.apply(lock.key);
            bindings.terms.add_fields(key, &mut offer.locks);
        }
        offer
            .locks
            .retain(|&mut lock| !bindings.terms.is_public(lock));
        let sides = path
            .conditions
            .iter()
            .map(|&(a, b)| (bindings.apply(a), bindings.apply(b)));
        offer.conditions.extend(sides.filter(|(a, b)| a != b));
        offer
    }

    /// The offer at a spot of an instance.
    pub(super) fn at(
        bindings: &mut Bindings,
        sender: Sender,
        instance: &Instance,
        index: usize,
    ) -> Self {
        let (node, ref spot) = instance.spots[index];
        let send = Self {
            sender,
            node,
            spot: Some(index),
            term: Term::ZERO,
            locks: TermList::new(),
            conditions: Vec::new(),
        };
        send.further(bindings, spot.sum.unwrap_or(spot.term), &spot.path)
    }

    /// The offers inside the values that its open variables have got since it was `written`.
    pub(super) fn add_inner(&self, bindings: &mut Bindings, written: Term, out: &mut Vec<Self>) {
        let sum = bindings.terms.is_sum(self.term).then_some(self.term);
        for summand in bindings.unwritten_summands(self.term, written) {
            if !bindings.terms.is_pair(summand) && !bindings.terms.may_open(summand) {
                continue;
            }
            let (terms, spare) = bindings.terms_and_spare();
            let clear = &Clear::default();
            let spots = Walk {
                terms,
                clear,
                spare,
            }
            .spots(summand, sum);
            for (index, spot) in spots.iter().enumerate() {
                let is_itself = index == 0 && spot.term == summand;
                if !is_itself && !spots[..index].iter().any(|other| other.shares_sum(spot)) {
                    let offer = self.further(bindings, spot.sum.unwrap_or(spot.term), &spot.path);
                    out.push(Self {
                        spot: None,
                        ..offer
                    });
                }
            }
        }
    }

    /// Whether two offers are in one send, and fit their rules.
    pub(super) fn goes_with(&self, other: &Self) -> bool {
        (self.sender, self.node) == (other.sender, other.node)
            && self.conditions.is_empty()
            && other.conditions.is_empty()
    }

    /// Its node or, if its run is yet to get there, the last moment that is sure to come before.
    pub(super) fn moment(&self, state: &State) -> Option<Vertex> {
        match self.sender {
            Sender::Run(run) => {
                let nodes = &state.runs[run].nodes;
                nodes.get(self.node).or(nodes.last()).copied()
            }
            _ => None,
        }
    }
}

impl Offers {
    pub(super) fn new(search: &mut Search) -> Self {
        let casts = search.state.casts.iter().enumerate();
        let casts = casts.map(|(index, cast)| (Sender::Cast(index), &cast.instance));
        let senders = casts.chain(search.senders());
        let senders: Vec<_> = senders.map(|(who, own)| (who, Arc::clone(own))).collect();
        let (mut all, bindings) = (Vec::with_capacity(128), &mut search.state.bindings);
        let mut holders = Vec::new();
        for &(sender, ref instance) in &senders {
            if let Sender::NewCast(role) = sender {
                holders.push(instance.variables[role.0]);
            }
            for &index in &instance.offers {
                let (offer, spot) = (
                    Offer::at(bindings, sender, instance, index),
                    &instance.spots[index].1,
                );
                let written = spot.sum.unwrap_or(spot.term);
                if offer.term != written {
                    offer.add_inner(bindings, written, &mut all);
                }
                if !bindings.terms.is_pair(offer.term) {
                    all.push(offer);
                }
            }
        }
        let state = &mut search.state;
        let supplies = Supplies::new(state);
        let summands = all
            .iter()
            .map(|offer| supplies.summands(state, offer.term, offer.moment(state)));
        let summands: Vec<Summands> = summands.collect();
        let mut outlines = Vec::new();
        for (index, summands) in summands.iter().enumerate() {
            let outline = |&term: &Term| (Outline::of(&state.bindings.terms, term), term, index);
            outlines.extend(summands.rigid.iter().map(outline));
        }
        Self {
            all,
            summands,
            outlines,
            holders,
            twins: FxHashMap::default(),
            carried: FxHashMap::default(),
            supplies,
        }
    }

    /// The summands on offer that are not this term, but may turn out to be.
    pub(super) fn twins(&mut self, bindings: &mut Bindings, term: Term) -> &Twins {
        self.twins.entry(term).or_insert_with(|| {
            let outline = Outline::of(&bindings.terms, term);
            let fitting = self
                .outlines
                .iter()
                .filter(|found| found.1 != term && found.0.fits(outline));
            let twins = fitting.filter(|&&(_, twin, offer)| {
                let Sender::NewCast(role) = self.all[offer].sender else {
                    return bindings.can_equal(twin, term);
                };
                let mark = bindings.mark();
                let fits = bindings.assume(self.holders[role.0], Honesty::Dishonest)
                    && bindings.can_equal(twin, term);
                bindings.undo(mark);
                fits
            });
            twins.map(|&(_, twin, offer)| (twin, offer)).collect()
        })
    }
}
