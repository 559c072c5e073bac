//! Once the cuts are chosen, makes a breach of each offer that is not barred and may cross one.

use super::plan::Bar;
use super::{Builder, Standing};
use crate::algebra::bits::Bits;
use crate::algebra::term::TermList;
use crate::engine::search::barrier::breach::{Breach, Cuts, Use};

impl Builder<'_, '_> {
    /// `None` if the goal has to wait.
    pub(super) fn add_offers(&mut self) -> Option<()> {
        let mut uses = self.uses_as_they_are()?;
        let mut twins = self.uses_as_twins();
        twins.retain(|twin| uses.iter().all(|other| other.0 != twin.0));
        // Where the attacker has the offer, the equation is all, and then covers the other offers.
        twins.sort_by_key(|twin| !self.is_had(twin.0));
        uses.extend(twins);
        for (index, usage) in uses {
            if let Use::Twin(found, wanted) = usage {
                if self.is_had(index) {
                    self.add_equation(found, wanted);
                }
                if self.has_equation(found, wanted) || self.search.are_apart(found, wanted) {
                    continue;
                }
            }
            let offer = self.offers.all[index].clone();
            let is_barred = !self.is_too_early(index) && self.is_barred_anyway(index);
            if !is_barred && !self.search.is_tried(&offer, &usage, self.by) {
                self.barrier.breaches.push(Breach::Offer(offer, usage));
            }
        }
        Some(())
    }

    /// The offers that cross a cut, or may once their variables have values.
    fn uses_as_they_are(&mut self) -> Option<Vec<(usize, Use)>> {
        let (mut uses, promised) = (Vec::new(), self.promised_cuts());
        for offer in 0..self.standings.len() {
            let standing = self.standings[offer];
            if standing == Standing::Later {
                continue;
            }
            let is_too_early = self.is_too_early(offer);
            if standing != Standing::Possible {
                (!is_too_early).then_some(())?;
            } else if is_too_early || self.cuts.iter().any(|&cut| self.crosses(offer, cut)) {
                uses.push((offer, Use::Whole));
            } else if self.may_carry(offer, self.fenced) {
                uses.push((offer, Use::Value(promised.clone())));
            }
        }
        Some(uses)
    }

    /// An atom with a late variable may not count yet. So if there is one, any atom keeps a promise.
    fn promised_cuts(&self) -> Cuts {
        let terms = |cut: Bits| {
            let mut terms: TermList = cut.atoms().map(|atom| self.term(atom)).collect();
            terms.sort_unstable();
            terms
        };
        match self.late.is_empty() {
            true => self.cuts.iter().copied().map(terms).collect(),
            false => self.fenced.atoms().map(Bits::of).map(terms).collect(),
        }
    }

    /// The summands outside a cut that may turn out to be in it.
    fn uses_as_twins(&mut self) -> Vec<(usize, Use)> {
        let mut uses = Vec::new();
        for atom in self.fenced.atoms() {
            let wanted = self.term(atom);
            for &(found, offer) in self.offers.twins(&mut self.search.state.bindings, wanted) {
                let number = self.atoms.number(found);
                let is_outside =
                    |cut: &Bits| cut.has(atom) && number.is_none_or(|number| !cut.has(number));
                if self.standings[offer].is_open() && self.cuts.iter().any(is_outside) {
                    uses.push((offer, Use::Twin(found, wanted)));
                }
            }
        }
        uses
    }

    /// Whether the lemma or a cut that is there bars a lock of an offer, with no further breach.
    fn is_barred_anyway(&mut self, offer: usize) -> bool {
        let breaches = self.barrier.breaches.len();
        let plan = self.plan_lock(offer, 0);
        let plan =
            plan.filter(|plan| !matches!(plan.bar, Bar::Cut(cut) if !self.cuts.contains(&cut)));
        plan.is_some_and(|plan| {
            self.carry_out(plan);
            let is_free = self.barrier.breaches.len() == breaches;
            self.barrier.breaches.truncate(breaches);
            is_free
        })
    }

    /// Whether an offer has a late variable, and may come before the attacker supplies that.
    fn is_too_early(&mut self, offer: usize) -> bool {
        let (offer, state) = (&self.offers.all[offer], &mut self.search.state);
        self.late.atoms().any(|atom| {
            let variable = self.atoms.all[atom].term;
            let mut terms = offer.locks.iter().chain([&offer.term]);
            terms.any(|&term| state.bindings.terms.contains(term, variable))
                && !self
                    .offers
                    .supplies
                    .has(state, variable, offer.moment(state))
        })
    }

    /// Whether an offer is made, and the attacker has its locks.
    fn is_had(&self, offer: usize) -> bool {
        let mut locks = self.offers.all[offer].locks.iter();
        self.standings[offer] == Standing::Made
            && locks.all(|&lock| self.vector(lock).is_some_and(|lock| self.closure.has(lock)))
    }
}
