//! Chooses how to keep a term from the attacker. Any plan is right, and the choice affects speed alone.

use super::{Builder, Standing};
use crate::algebra::bindings::Honesty;
use crate::algebra::bits::Bits;
use crate::algebra::term::{Shape, Term, TermList};
use crate::engine::search::derive::Need;

/// How many levels of arguments go into the estimate of what a cut costs.
pub(super) const LOOKAHEAD: usize = 1;

/// What it costs to leave the making of a term as a case.
pub(super) const MAKING_COST: usize = 8;

/// A way to keep a term from the attacker.
#[derive(Clone, Copy, Debug)]
pub(super) enum Bar {
    /// With it, the attacker would have this secret of the key lemma.
    Lemma(Term),
    /// It crosses this cut.
    Cut(Bits),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub(super) bar: Bar,
    /// The summands of the term, less the variables that the attacker has supplied in time.
    pub(super) vector: Bits,
    pub(super) cost: usize,
}

impl Builder<'_, '_> {
    pub(super) fn open_holders(&self, secret: Term) -> TermList {
        let mut holders = self.search.holders(secret);
        holders.retain(|&mut agent| self.search.state.bindings.honesty(agent) == Honesty::Open);
        holders
    }

    /// The cheapest way to keep a term from the attacker, whose summands that matter are `vector`.
    pub(super) fn plan(&mut self, term: Term, vector: Bits, depth: usize) -> Option<Plan> {
        let rest = self.closure.space.reduce(vector);
        if rest.is_empty() {
            return None;
        }
        let equal = self
            .secrets
            .iter()
            .filter(|secret| secret.1 == rest)
            .map(|secret| secret.0);
        let secrets = equal.chain(self.search.may_be_kept(term).then_some(term));
        let lemma = secrets.map(|secret| self.plan_lemma(secret));
        let lemma = lemma.min_by_key(|plan| plan.cost);
        lemma.or_else(|| self.plan_cut(vector, depth))
    }

    pub(super) fn plan_cut(&mut self, vector: Bits, depth: usize) -> Option<Plan> {
        if vector.meets(self.atoms.open) {
            return None;
        }
        let plan = |cut, cost| Plan {
            bar: Bar::Cut(cut),
            vector,
            cost,
        };
        if let Some(&cut) = self.cuts.iter().find(|cut| cut.meets_oddly(vector)) {
            return Some(plan(cut, 0));
        }
        let plans = self.closure.space.reduce(vector).atoms().map(|free| {
            let cut = self.closure.space.separator(free);
            let atoms = cut.without(self.fenced).atoms();
            plan(cut, atoms.map(|atom| self.cost(atom, depth)).sum())
        });
        plans.min_by_key(|plan| plan.cost)
    }

    /// Roughly how many offers may give an atom.
    fn ways(&mut self, atom: usize) -> usize {
        if let Some(ways) = self.ways[atom] {
            return ways;
        }
        let term = self.term(atom);
        let twins = self
            .offers
            .twins(&mut self.search.state.bindings, term)
            .iter();
        let mut cost = twins
            .filter(|twin| self.standings[twin.1].is_open())
            .count();
        for (summands, &standing) in self.offers.summands.iter().zip(&self.standings) {
            cost += usize::from(standing == Standing::Possible && summands.rigid.contains(&term));
        }
        if self.is_carried(term) {
            let offers = self.offers.summands.iter().zip(&self.standings);
            cost += offers
                .filter(|(summands, standing)| summands.is_opaque && standing.is_open())
                .count();
        }
        *self.ways[atom].insert(cost)
    }

    /// Roughly how many breaches it makes to have an atom in a cut.
    fn cost(&mut self, atom: usize, depth: usize) -> usize {
        let term = self.term(atom);
        self.ways(atom)
            + match self.atoms.parts(atom) {
                None if matches!(self.search.state.bindings.terms.shape(term), Shape::Var(_)) => {
                    MAKING_COST
                }
                None => 0,
                Some(_) if depth == 0 => 1,
                Some(_) => self
                    .plan_making(atom, depth - 1)
                    .map_or(MAKING_COST, |plan| plan.0.cost),
            }
    }

    pub(super) fn is_carried(&mut self, term: Term) -> bool {
        *self
            .offers
            .carried
            .entry(term)
            .or_insert_with(|| self.search.is_carried(term, Need::Any))
    }

    /// The cheapest way to keep some argument of an atom from the attacker, with that argument.
    pub(super) fn plan_making(&mut self, atom: usize, depth: usize) -> Option<(Plan, Bits)> {
        let mut best: Option<(Plan, Bits)> = None;
        for &(term, whole) in self.atoms.parts(atom).unwrap_or_default() {
            if let Some(plan) = self.plan(term, whole.without(self.closure.supplied), depth)
                && best.is_none_or(|best| plan.cost < best.0.cost)
            {
                best = Some((plan, whole));
                if plan.cost == 0 {
                    break;
                }
            }
        }
        best
    }

    /// The cheapest way to keep some lock of an offer from the attacker.
    pub(super) fn plan_lock(&mut self, offer: usize, depth: usize) -> Option<Plan> {
        let offer = &self.offers.all[offer];
        let (send, locks) = (offer.moment(&self.search.state), offer.locks.clone());
        let plans = locks.into_iter().filter_map(|lock| {
            let Some(whole) = self.vector(lock) else {
                return self.search.may_be_kept(lock).then(|| self.plan_lemma(lock));
            };
            let mut vector = whole;
            for atom in whole.within(self.closure.supplied).atoms() {
                let variable = self.term(atom);
                if self
                    .offers
                    .supplies
                    .has(&mut self.search.state, variable, send)
                {
                    vector = vector.without(Bits::of(atom));
                }
            }
            self.plan(lock, vector, depth)
        });
        plans.min_by_key(|plan| plan.cost)
    }

    fn plan_lemma(&self, secret: Term) -> Plan {
        Plan {
            bar: Bar::Lemma(secret),
            vector: Bits::default(),
            cost: self.open_holders(secret).len(),
        }
    }
}
