//! Offers that are taken for what a variable will hold.

use std::sync::Arc;

use super::breach::{Breach, Cuts, Use, applied};
use super::offer::{Offer, Supplies};
use crate::algebra::term::{Term, TermList};
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;
use crate::engine::search::state::{Goal, Status};
use crate::engine::search::{Flow, Search};

/// One of some offers of a send has been taken for the value of an open variable, and waits for that.
#[derive(Clone, Debug)]
pub(in crate::engine::search) struct Promise {
    offers: Vec<Offer>,
    cuts: Cuts,
    by: Vertex,
}

impl Promise {
    pub(in crate::engine::search) fn terms(&self) -> impl Iterator<Item = Term> {
        self.offers.iter().map(|offer| offer.term)
    }
}

impl Search<'_> {
    /// The case in which one of some offers of a send is taken for what a variable will hold. They
    /// share it, or the run's receives would be solved anew for each.
    pub(super) fn branch_promising(&mut self, offers: Vec<Offer>, cuts: &Cuts, by: Vertex) -> Flow {
        let mut shared = offers[0].clone();
        if !self.is_worth_trying(shared.sender) {
            return Ok(());
        }
        shared
            .locks
            .retain(|lock| offers.iter().all(|offer| offer.locks.contains(lock)));
        let mut promise = Promise {
            offers: offers.clone(),
            cuts: Arc::clone(cuts),
            by,
        };
        for offer in &mut promise.offers {
            offer.conditions.clear();
            offer.sender = match offer.sender {
                Sender::New(_) => Sender::Run(self.state.runs.len()),
                Sender::NewCast(_) => Sender::Cast(self.state.casts.len()),
                sender => sender,
            };
        }
        self.case(|search| {
            let is_possible = search.take_offer(&shared, by);
            search.state.add(Goal::Promise(Arc::new(promise)));
            is_possible
        })?;
        for offer in offers {
            self.note_tried(offer, Use::Value(Arc::clone(cuts)), by);
        }
        Ok(())
    }

    /// Whether each open variable of a promise has a value, or is one that the attacker supplies.
    pub(in crate::engine::search) fn is_due(&mut self, promise: &Promise) -> bool {
        let state = &mut self.state;
        let supplies = Supplies::new(state);
        promise.offers.iter().all(|offer| {
            let (term, send) = (state.bindings.apply(offer.term), offer.moment(state));
            !supplies.summands(state, term, send).is_opaque
        })
    }

    /// The open variables for which promises wait.
    pub(in crate::engine::search) fn promised_variables(&mut self) -> TermList {
        let (bindings, mut variables) = (&mut self.state.bindings, TermList::new());
        for goal in &self.state.goals {
            if let (Goal::Promise(promise), Status::Open) = goal {
                for term in promise.terms() {
                    let term = bindings.apply(term);
                    let summands = bindings.terms.each_summand(term);
                    variables
                        .extend(summands.filter(|&summand| bindings.as_open(summand).is_some()));
                }
            }
        }
        variables
    }

    /// The cases in which an offer, or something in the values of its variables, crosses a cut.
    pub(in crate::engine::search) fn branch_promise(&mut self, promise: &Promise) -> Flow {
        let state = &mut self.state;
        let cuts = applied(&mut state.bindings, &promise.cuts);
        let (supplies, mut offers) = (Supplies::new(state), Vec::new());
        for written in &promise.offers {
            let mut whole = written.clone();
            (whole.term, whole.spot) = (state.bindings.apply(whole.term), None);
            offers.push(whole.clone());
            whole.add_inner(&mut state.bindings, written.term, &mut offers);
        }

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
