//! The breaches that have been searched, which later cases take to be false.

use std::sync::Arc;

use super::breach::{Use, applied};
use super::offer::Offer;
use crate::algebra::term::Term;
use crate::engine::search::Search;
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;
use crate::engine::search::state::{Fact, Goal};

/// A case that has been searched. One in a new run stands for the same in every later run.
#[derive(Clone, Debug)]
pub(in crate::engine::search) struct Tried {
    offer: Offer,
    usage: Use,
    by: Vertex,
    /// How many runs there were.
    runs: usize,
}

impl Tried {
    /// What it says of a sender: the offer and its use, under the present substitution.
    fn for_sender(
        &self,
        search: &mut Search,
        sender: Sender,
    ) -> Option<(Offer, Option<(Term, Term)>)> {
        let (own, state) = (&self.offer, &mut search.state);
        let bindings = &mut state.bindings;
        let twin = match self.usage {
            Use::Twin(found, wanted) => Some((found, bindings.apply(wanted))),
            Use::Whole | Use::Value(_) => None,
        };
        let Sender::New(role) = own.sender else {
            return (own.sender == sender).then(|| {
                let mut offer = own.clone();
                for term in offer.locks.iter_mut().chain([&mut offer.term]) {
                    *term = bindings.apply(*term);
                }
                (
                    offer,
                    twin.map(|(found, wanted)| (bindings.apply(found), wanted)),
                )
            });
        };
        let instance = match sender {
            Sender::Run(run) if run >= self.runs && state.runs[run].role == role => {
                &state.runs[run].instance
            }
            Sender::New(other) if other == role => &search.sources.run(state.runs.len())[role.0],
            _ => return None,
        };
        let twin = match twin {
            Some((found, wanted)) => {
                let mut spots = search.sources.run(self.runs)[role.0].spots.iter();
                let index = spots.position(|(_, spot)| spot.term == found)?;
                Some((bindings.apply(instance.spots[index].1.term), wanted))
            }
            None => None,
        };
        Some((Offer::at(bindings, sender, instance, own.spot?), twin))
    }

    /// Whether every attack that takes an offer for some use by a moment has been searched with it.
    fn covers(&self, search: &mut Search, offer: &Offer, usage: &Use, by: Vertex) -> bool {
        let may_cover = match (&self.usage, usage) {
            (Use::Whole, _) => self.offer.node <= offer.node,
            (Use::Twin(..), Use::Twin(..)) => self.offer.node <= offer.node,
            (Use::Value(_), Use::Value(_)) => self.offer.node == offer.node,
            _ => false,
        };
        let Some((own, twin)) = may_cover
            .then(|| self.for_sender(search, offer.sender))
            .flatten()
        else {
            return false;
        };
        let is_alike = match (&self.usage, usage) {
            (Use::Twin(..), &Use::Twin(found, wanted)) => twin == Some((found, wanted)),
            (Use::Value(ours), Use::Value(theirs)) => {
                let ours = applied(&mut search.state.bindings, ours);
                own.term == offer.term && theirs.iter().all(|cut| ours.contains(cut))
            }
            _ => true,
        };
        is_alike
            && own.locks.iter().all(|lock| offer.locks.contains(lock))
            && search.state.order.reaches(by, self.by)
    }

    /// Whether the state has come to hold what it assumed.
    fn has_recurred(&self, search: &mut Search) -> bool {
        let runs = match (self.offer.sender, &self.usage) {
            (_, Use::Value(_)) | (Sender::Past | Sender::Cast(_) | Sender::NewCast(_), _) => 0..0,
            (Sender::Run(run), _) => run..run + 1,
            (Sender::New(_), _) => self.runs..search.state.runs.len(),
        };
        runs.into_iter().any(|run| {
            search.state.runs[run].nodes.len() > self.offer.node
                && self
                    .for_sender(search, Sender::Run(run))
                    .is_some_and(|(offer, twin)| {
                        let state = &mut search.state;
                        twin.is_none_or(|(found, wanted)| found == wanted)
                            && state.runs[run].nodes[offer.node] != self.by
                            && state.is_before(run, offer.node, self.by)
                            && offer
                                .locks
                                .iter()
                                .all(|&lock| search.is_required(lock, self.by))
                    })
        })
    }
}

impl Search<'_> {
    /// Whether some goal, met or not, asks for a term by a moment. A key on trial does not count: the
    /// other goals are due before it is lost.
    pub(super) fn is_required(&mut self, term: Term, moment: Vertex) -> bool {
        let state = &mut self.state;
        let mut goals = state
            .goals
            .iter()
            .skip(usize::from(self.keys.is_on_trial()));
        goals.any(|(goal, _)| {
            matches!(*goal, Goal::Know { term: other, by }
                if state.bindings.apply(other) == term && state.order.reaches(by, moment))
        })
    }

    /// Has the cases that follow take one to be false, unless it had conditions or a new cast.
    pub(super) fn note_tried(&mut self, offer: Offer, usage: Use, by: Vertex) {
        if offer.conditions.is_empty() && !matches!(offer.sender, Sender::NewCast(_)) {
            let runs = self.state.runs.len();
            let tried = Tried {
                offer,
                usage,
                by,
                runs,
            };
            self.state.facts.push(Fact::Tried(Arc::new(tried)));
        }
    }

    /// Whether a case has been searched already, as part of an earlier one.
    pub(super) fn is_tried(&mut self, offer: &Offer, usage: &Use, by: Vertex) -> bool {
        let facts = 0..self.state.facts.len();
        facts
            .into_iter()
            .any(|index| match &self.state.facts[index] {
                Fact::Tried(tried) => Arc::clone(tried).covers(self, offer, usage, by),
                _ => false,
            })
    }

    /// Whether the state keeps clear of the cases that have been searched.
    pub(in crate::engine::search) fn is_untried(&mut self) -> bool {
        (0..self.state.facts.len()).all(|index| match self.state.facts[index] {
            Fact::Tried(ref tried) => !Arc::clone(tried).has_recurred(self),
            Fact::Apart(a, b) => self.state.bindings.apply(a) != self.state.bindings.apply(b),
            _ => true,
        })
    }
}
