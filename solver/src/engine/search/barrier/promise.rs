//! Offers that are taken for what a variable will hold.

use std::sync::Arc;

use super::breach::{Breach, Cuts, Use, applied};
use super::offer::{Offer, Supplies};
use crate::algebra::term::{Term, TermList};
use crate::engine::search::order::Vertex;
use crate::engine::search::state::{Goal, State, Status};
use crate::engine::search::{Flow, Search};

/// An offer has been taken for the value of an open variable, and waits for that.
#[derive(Clone, Debug)]
pub(in crate::engine::search) struct Promise {
    pub(super) offer: Offer,
    pub(super) cuts: Cuts,
    pub(super) by: Vertex,
}

impl Promise {
    pub(in crate::engine::search) fn term(&self) -> Term {
        self.offer.term
    }
}

impl Search<'_> {
    /// Whether each open variable of a promised offer has a value, or is one that the attacker supplies.
    pub(in crate::engine::search) fn is_due(&mut self, promise: &Promise) -> bool {
        let state = &mut self.state;
        let (term, send) = (
            state.bindings.apply(promise.offer.term),
            promise.offer.moment(state),
        );
        !Supplies::new(state).summands(state, term, send).is_opaque
    }

    /// The open variables for which promises wait.
    pub(in crate::engine::search) fn promised_variables(&mut self) -> TermList {
        let (
            State {
                goals, bindings, ..
            },
            mut variables,
        ) = (&mut self.state, TermList::new());
        for goal in goals.iter() {
            if let (Goal::Promise(promise), Status::Open) = goal {
                let term = bindings.apply(promise.offer.term);
                let summands = bindings.terms.summands(term).into_iter();
                variables.extend(summands.filter(|&summand| bindings.as_open(summand).is_some()));
            }
        }
        variables
    }

    /// The cases in which an offer, or something in the values of its variables, crosses a cut.
    pub(in crate::engine::search) fn branch_promise(&mut self, promise: &Promise) -> Flow {
        let state = &mut self.state;
        let (supplies, cuts) = (
            Supplies::new(state),
            applied(&mut state.bindings, &promise.cuts),
        );
        let mut whole = promise.offer.clone();
        (whole.term, whole.spot) = (state.bindings.apply(whole.term), None);
        let mut offers = vec![whole.clone()];
        whole.add_inner(&mut state.bindings, promise.offer.term, &mut offers);

        let mut breaches = Vec::new();
        for offer in offers {
            let summands = supplies.summands(state, offer.term, offer.moment(state));
            let is_odd = |cut: &TermList| {
                summands
                    .rigid
                    .iter()
                    .filter(|term| cut.contains(term))
                    .count()
                    % 2
                    == 1
            };
            if cuts.iter().any(is_odd) {
                breaches.push(Breach::Offer(offer, Use::Whole));
            } else if summands.is_opaque {
                breaches.push(Breach::Offer(offer, Use::Value(Arc::clone(&promise.cuts))));
            } else {
                let mut pairs = Vec::new();
                for cut in &cuts {
                    for &found in summands.rigid.iter().filter(|found| !cut.contains(found)) {
                        pairs.extend(cut.iter().map(|&wanted| (found, wanted)));
                    }
                }
                pairs.sort_unstable();
                pairs.dedup();
                pairs.retain(|&(found, wanted)| state.bindings.may_unify(found, wanted));
                let twin = |(found, wanted)| Breach::Offer(offer.clone(), Use::Twin(found, wanted));
                breaches.extend(pairs.into_iter().map(twin));
            }
        }
        breaches.sort_by_key(Breach::turn);
        self.branch_breaches(breaches, promise.by)
    }
}
