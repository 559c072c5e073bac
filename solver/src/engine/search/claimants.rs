//! The claiming runs with which a search starts, and the partners that end it.

use super::state::Goal;
use super::{Flow, Search};
use crate::algebra::bindings::Honesty;
use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::query::Aim;
use dbp_syntax::RoleId;

impl Search<'_> {
    /// Searches for every kind of attack that the query asks about.
    pub(super) fn start(&mut self) -> Flow {
        let alone =
            |search: &mut Self| search.case(|search| search.add_claimants(1) && search.set_aim());
        if !self.has_hopeless_response(alone)? {
            alone(self)?;
        }
        let Aim::Disagree {
            injective: true,
            pairs,
            ..
        } = &self.query.aim
        else {
            return Ok(());
        };
        let terms = &self.state.bindings.terms;
        let has_one_partner = pairs
            .iter()
            .any(|&(_, theirs)| names_its_run(terms, theirs));
        for claimants in 2.. {
            // With fewer partners than one short of them, fewer claimants would have done.
            if 2 * claimants - 1 > self.bound.max(3) || claimants > self.bound + 1 {
                self.coverage.met_bound = true;
                break;
            }
            self.coverage.met_partners = false;
            self.case(|search| search.add_claimants(claimants) && search.set_aim())?;
            // If it was not for their partners that these failed, more of them fail too.
            if has_one_partner || !self.coverage.met_partners {
                break;
            }
        }
        Ok(())
    }

    /// Adds claiming runs, which have passed no node yet.
    #[must_use]
    pub(super) fn add_claimants(&mut self, count: usize) -> bool {
        let cheat = self.query.dishonest_role();
        let cast = self
            .query
            .past()
            .map(|past| past.cast.clone())
            .unwrap_or_default();
        self.state.claimants = count;
        (0..count).all(|run| {
            self.add_run(self.query.role)
                && (0..self.projection.roles.len()).all(|role| {
                    let honesty = match cheat == Some(RoleId(role)) {
                        true => Honesty::Dishonest,
                        false => Honesty::Honest,
                    };
                    let agent = self.state.runs[run].instance.variables[role];
                    let bindings = &mut self.state.bindings;
                    let is_cast = match (bindings.terms.shape(agent), cast.get(role)) {
                        (Shape::Var(var), Some(&earlier)) => bindings.bind(var, earlier),
                        _ => true,
                    };
                    is_cast && bindings.assume(agent, honesty)
                })
        })
    }

    fn set_aim(&mut self) -> bool {
        let claimed: Vec<_> = (0..self.state.claimants)
            .map(|run| self.reach(run, self.query.node))
            .collect();
        match self.query.aim.clone() {
            Aim::Reach => {}
            Aim::Bounding { rounds, .. } => {
                (0..rounds.len()).for_each(|round| self.require_beaten(round));
            }
            Aim::Secret { secret, .. } => {
                let (secret, end) = (self.value(0, secret), self.state.order.vertex());
                self.state.order.link(claimed[0], end);
                self.state.know(secret, end);
            }
            Aim::Disagree { pairs, .. } => {
                for run in 1..self.state.claimants {
                    for &(ours, _) in &pairs {
                        let same = Goal::Equal(self.value(0, ours), self.value(run, ours));
                        self.state.add(same);
                    }
                }
            }
        }
        true
    }

    /// The value that a run gives to a pattern of its strand, so far.
    pub(super) fn value(&mut self, run: usize, pattern: Term) -> Term {
        let (variables, bindings) = (
            &self.state.runs[run].instance.variables,
            &mut self.state.bindings,
        );
        let term = bindings
            .terms
            .instantiate(pattern, variables, Maker::run(run));
        bindings.apply(term)
    }

    /// Whether an agreement claim is met. Whatever is added to the state, it stays met.
    pub(super) fn has_partners(&mut self) -> bool {
        let Aim::Disagree {
            peer, nodes, pairs, ..
        } = &self.query.aim
        else {
            return false;
        };
        let (peer, nodes, pairs) = (*peer, *nodes, pairs.len());
        let mut partners = 0;
        for run in self.state.claimants..self.state.runs.len() {
            let theirs = &self.state.runs[run];
            let is_far_enough = theirs.role == peer && theirs.nodes.len() >= nodes;
            partners += usize::from(is_far_enough && (0..pairs).all(|pair| self.agrees(run, pair)));
        }
        partners >= self.state.claimants
    }

    fn agrees(&mut self, run: usize, pair: usize) -> bool {
        let Aim::Disagree { pairs, .. } = &self.query.aim else {
            return false;
        };
        let (ours, theirs) = pairs[pair];
        self.value(0, ours) == self.value(run, theirs)
    }
}

/// Whether no two runs can give a pattern the same value, since it has a value of the run's own in a
/// fixed place.
fn names_its_run(terms: &Terms, pattern: Term) -> bool {
    match terms.shape(pattern) {
        Shape::Fresh(..) | Shape::Counter(..) => true,
        Shape::Unary(..) | Shape::Binary(..) => terms
            .arguments(pattern)
            .into_iter()
            .any(|part| names_its_run(terms, part)),
        _ => false,
    }
}
