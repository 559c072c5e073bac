//! Builds the barrier of one goal.
//!
//! Take the attacker's first deduction that crosses one of the cuts. It is no addition. So it makes an
//! atom of a cut, or takes an offer. Each of those is either barred, since something that it needs
//! crosses a cut too, or is a breach.

mod offers;
mod plan;

use self::plan::{Bar, LOOKAHEAD, MAKING_COST, Plan};
use super::Barrier;
use super::breach::Breach;
use super::closure::{Atoms, Closure};
use super::offer::Offers;
use crate::algebra::bindings::Honesty;
use crate::algebra::bits::Bits;
use crate::algebra::escapes::Entanglement;
use crate::algebra::term::{Shape, Term, Unary};
use crate::engine::search::Search;
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;

/// How an offer stands to the deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// It comes before, and its rules fit.
    Made,
    Possible,
    /// It comes before, and one of its locks is barred.
    Barred,
    Later,
}

impl Standing {
    fn is_open(self) -> bool {
        matches!(self, Self::Made | Self::Possible)
    }
}

pub(super) struct Builder<'a, 'b> {
    search: &'a mut Search<'b>,
    offers: &'a mut Offers,
    atoms: &'a Atoms,
    closure: &'a Closure,
    by: Vertex,
    standings: Vec<Standing>,
    /// The secrets that the lemma may keep, each with what it equals for the attacker.
    secrets: Vec<(Term, Bits)>,
    /// For each atom that has been weighed, how many offers may give it.
    ways: Vec<Option<usize>>,
    cuts: Vec<Bits>,
    /// The atoms of all cuts.
    fenced: Bits,
    /// The supplied variables that were dropped from the arguments of those.
    late: Bits,
    barrier: Barrier,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub(super) fn new(
        search: &'a mut Search<'b>,
        offers: &'a mut Offers,
        atoms: &'a Atoms,
        closure: &'a Closure,
        by: Vertex,
    ) -> Self {
        let state = &mut search.state;
        state.order.select_around(by);
        let standings = offers.all.iter().map(|offer| {
            let moment = offer.moment(state);
            let is_sent = match offer.sender {
                Sender::Past | Sender::Cast(_) => true,
                Sender::Run(run) => state.runs[run]
                    .nodes
                    .get(offer.node)
                    .is_some_and(|&send| state.order.is_selected(send)),
                Sender::NewCast(_) | Sender::New(_) => false,
            };
            match moment.is_some_and(|moment| state.order.is_later(moment)) {
                true => Standing::Later,
                false if is_sent && offer.conditions.is_empty() => Standing::Made,
                false => Standing::Possible,
            }
        });
        let standings = standings.collect();
        // At the moment at which the key on trial is lost, the closure may hold what comes of that.
        let is_exact = !search.is_moment_of_loss(by);
        let secrets = atoms
            .all
            .iter()
            .enumerate()
            .filter(|(_, atom)| search.may_be_kept(atom.term));
        let secrets = secrets
            .filter(|_| is_exact)
            .map(|(number, atom)| (atom.term, closure.space.reduce(Bits::of(number))));
        Self {
            secrets: secrets.collect(),
            search,
            offers,
            atoms,
            closure,
            by,
            standings,
            ways: vec![None; atoms.all.len()],
            cuts: Vec::new(),
            fenced: Bits::default(),
            late: Bits::default(),
            barrier: Barrier::default(),
        }
    }

    /// The barrier of the goal with this index, or `None` if it has to wait for earlier goals.
    pub(super) fn build(mut self, goal: usize, term: Term) -> Option<Barrier> {
        let vector = self.vector(term)?.without(self.closure.supplied);
        if vector.meets(self.atoms.open) {
            let Entanglement { holders, equations } =
                self.search.state.bindings.entanglement(term).ok()?;
            equations
                .into_iter()
                .for_each(|(a, b)| self.add_equation(a, b));
            for holder in holders {
                self.add_cut(Bits::of(self.atoms.number(holder)?));
            }
        } else if self.search.keys.meets_bound(goal).is_none() {
            let plan = self.plan_cut(vector, LOOKAHEAD)?;
            self.carry_out(plan);
        } else {
            let plan = self.plan(term, vector, LOOKAHEAD)?;
            self.carry_out(plan);
        }
        let (mut next, mut done) = (0, Bits::default());
        while let Some(&cut) = self.cuts.get(next) {
            for atom in cut.without(done).atoms() {
                self.bar_making(atom)?;
            }
            self.bar_offers(cut)?;
            (next, done) = (next + 1, done | cut);
        }
        self.add_offers()?;
        self.barrier.breaches.sort_by_key(Breach::turn);
        Some(self.barrier)
    }

    fn vector(&self, term: Term) -> Option<Bits> {
        self.atoms.vector(&self.search.state.bindings.terms, term)
    }

    fn term(&self, atom: usize) -> Term {
        self.atoms.all[atom].term
    }

    fn carry_out(&mut self, plan: Plan) {
        match plan.bar {
            Bar::Lemma(secret) => {
                self.barrier.rests_on_lemma = true;
                self.open_holders(secret)
                    .into_iter()
                    .for_each(|agent| self.add_dishonest(agent));
            }
            Bar::Cut(cut) => {
                self.add_cut(cut);
                for outside in plan.vector.without(cut).atoms() {
                    for inside in cut.atoms() {
                        self.add_equation(self.term(outside), self.term(inside));
                    }
                }
            }
        }
    }

    fn add_cut(&mut self, cut: Bits) {
        if !self.cuts.contains(&cut) {
            self.cuts.push(cut);
            self.fenced = self.fenced | cut;
        }
    }

    fn add_dishonest(&mut self, agent: Term) {
        let (agent, breaches) = (
            self.search.state.bindings.peek(agent),
            &mut self.barrier.breaches,
        );
        if !breaches
            .iter()
            .any(|breach| matches!(*breach, Breach::Dishonest(other) if other == agent))
        {
            breaches.push(Breach::Dishonest(agent));
        }
    }

    fn has_equation(&self, a: Term, b: Term) -> bool {
        let mut breaches = self.barrier.breaches.iter();
        breaches.any(
            |breach| matches!(*breach, Breach::Equal(c, d) if (a, b) == (c, d) || (a, b) == (d, c)),
        )
    }

    fn add_equation(&mut self, a: Term, b: Term) {
        if self.search.state.bindings.can_equal(a, b)
            && !self.has_equation(a, b)
            && !self.search.are_apart(a, b)
        {
            self.barrier.breaches.push(Breach::Equal(a, b));
        }
    }

    /// Accounts for the ways in which the attacker can have an atom without a message.
    fn bar_making(&mut self, atom: usize) -> Option<()> {
        let (term, bindings) = (self.term(atom), &self.search.state.bindings);
        match bindings.terms.shape(term) {
            Shape::Var(_) => self.barrier.breaches.push(Breach::Supplied(term)),
            Shape::Unary(Unary::Pk, key) if bindings.is_pliant(key) => {
                self.barrier.breaches.push(Breach::AgentsKey(key))
            }
            _ => {
                let mut holders = bindings.terms.key_holders(term);
                holders.retain(|&mut agent| bindings.honesty(agent) != Honesty::Honest);
                holders
                    .into_iter()
                    .for_each(|agent| self.add_dishonest(agent));
            }
        }
        let Some(parts) = self.atoms.parts(atom) else {
            return Some(());
        };
        // An argument that has a variable of its own, and is not asked for yet, can make a case.
        let is_news = parts.iter().any(|&(part, whole)| {
            let mut unsupplied = whole.without(self.closure.supplied).atoms();
            unsupplied.any(|atom| {
                matches!(
                    self.search.state.bindings.terms.shape(self.term(atom)),
                    Shape::Var(_)
                )
            }) && !self.search.is_required(part, self.by)
        });
        match self.plan_making(atom, LOOKAHEAD) {
            Some((plan, whole)) if !is_news || plan.cost < MAKING_COST => {
                if let Bar::Cut(_) = plan.bar {
                    self.late = self.late | whole.within(self.closure.supplied);
                }
                self.carry_out(plan);
            }
            _ if is_news => self
                .barrier
                .breaches
                .push(Breach::Has(parts.iter().map(|part| part.0).collect())),
            _ => return None,
        }
        Some(())
    }

    fn crosses(&self, offer: usize, cut: Bits) -> bool {
        let summands = self.offers.summands[offer].rigid.iter();
        let inside =
            summands.filter(|&&term| self.atoms.number(term).is_some_and(|atom| cut.has(atom)));
        inside.count() % 2 == 1
    }

    fn may_carry(&mut self, offer: usize, cut: Bits) -> bool {
        self.offers.summands[offer].is_opaque
            && cut.atoms().any(|atom| self.is_carried(self.term(atom)))
    }

    /// Bars a lock of each offer that is made already, and may cross a cut as it is.
    fn bar_offers(&mut self, cut: Bits) -> Option<()> {
        for offer in 0..self.standings.len() {
            if self.standings[offer] == Standing::Made
                && (self.crosses(offer, cut) || self.may_carry(offer, cut))
            {
                let plan = self.plan_lock(offer, LOOKAHEAD)?;
                self.carry_out(plan);
                self.standings[offer] = Standing::Barred;
            }
        }
        Some(())
    }
}
