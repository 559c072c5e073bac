//! The changes of a state that may get the attacker past a barrier, and the cases that they make.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Barrier;
use super::offer::Offer;
use crate::Reason;
use crate::algebra::bindings::{Bindings, Honesty};
use crate::algebra::term::{Term, TermList};
use crate::engine::search::derive::Sender;
use crate::engine::search::order::Vertex;
use crate::engine::search::state::{Fact, Goal};
use crate::engine::search::{Flow, Search, Stop};

/// No bound on runs ends a chain of casts. One this long is left to derivations.
const MAX_CASTS: usize = 8;

/// Sets of terms, of which the attacker has nothing with an odd number among its summands.
pub(super) type Cuts = Arc<[TermList]>;

/// The cuts under the present substitution.
pub(super) fn applied(bindings: &mut Bindings, cuts: &Cuts) -> Vec<TermList> {
    let cut = |cut: &TermList| {
        let mut cut: TermList = cut.iter().map(|&term| bindings.apply(term)).collect();
        cut.sort_unstable();
        cut.dedup();
        cut
    };
    cuts.iter().map(cut).collect()
}

/// What an offer is wanted for.
#[derive(Clone, Debug)]
pub(super) enum Use {
    /// For what it is.
    Whole,
    /// For a summand, if that is the other term.
    Twin(Term, Term),
    /// For what a variable will hold, if that crosses one of these.
    Value(Cuts),
}

#[derive(Clone, Debug)]
pub(super) enum Breach {
    Dishonest(Term),
    Equal(Term, Term),
    /// The attacker supplies a variable that stands for a fresh value.
    Supplied(Term),
    /// The attacker has these in time. Some are, or hold, variables that it has not supplied so far.
    Has(TermList),
    /// The key of this term is some agent's private one.
    AgentsKey(Term),
    /// An offer is in time, and the attacker has its locks.
    Offer(Offer, Use),
}

impl Breach {
    /// A new run costs more than one that is there, and a variable more than a term.
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::Offer(offer, usage) => {
                1 + usize::from(matches!(offer.sender, Sender::New(_)))
                    + usize::from(matches!(usage, Use::Value(_)))
            }
            _ => 1,
        }
    }

    /// The lower, the sooner it is tried. Later cases assume that it is false.
    pub(super) fn turn(&self) -> usize {
        match self {
            // A value of its own spoils the least, should the attack be carried over to others.
            Self::Dishonest(_) | Self::Supplied(_) => 0,
            Self::Equal(..) => 1,
            Self::Offer(_, Use::Whole) => 2,
            Self::Offer(..) => 2 * self.weight() + 1,
            Self::Has(_) | Self::AgentsKey(_) => 4,
        }
    }
}

impl Search<'_> {
    pub(in crate::engine::search) fn branch_barrier(
        &mut self,
        goal: usize,
        barrier: Barrier,
        by: Vertex,
    ) -> Flow {
        if let Some(content) = barrier.same_as {
            self.state.close(goal);
            self.state.know(content, by);
            return self.explore();
        }
        self.coverage.met_bound |= barrier.rests_on_lemma && self.keys.is_bounded();
        self.branch_breaches(barrier.breaches, by)
    }

    pub(super) fn branch_breaches(&mut self, breaches: Vec<Breach>, by: Vertex) -> Flow {
        let mut breaches = VecDeque::from(breaches);
        while let Some(breach) = breaches.pop_front() {
            tracing::trace!(
                depth = self.meter.depth,
                runs = self.state.runs.len(),
                "  {}",
                self.describe_breach(&breach)
            );
            match breach {
                Breach::Dishonest(agent) => {
                    self.case(|search| search.state.bindings.assume(agent, Honesty::Dishonest))?;
                    if !self.state.bindings.assume(agent, Honesty::Honest) {
                        break;
                    }
                }
                Breach::Equal(a, b) => {
                    self.unified(a, b, |_| true)?;
                    self.state.facts.push(Fact::Apart(a, b));
                }
                Breach::Supplied(variable) => self.case(|search| {
                    search.state.know(variable, by);
                    true
                })?,
                Breach::Has(terms) => self.case(|search| {
                    terms.iter().for_each(|&term| search.state.know(term, by));
                    true
                })?,
                Breach::AgentsKey(key) => self.branch_agents_key(key)?,
                Breach::Offer(offer, _)
                    if matches!(offer.sender, Sender::NewCast(_))
                        && self.state.casts.len() >= MAX_CASTS =>
                {
                    return Err(Stop::Early(Reason::SkippedCase));
                }
                Breach::Offer(offer, Use::Value(cuts)) => {
                    let mut offers = vec![offer];
                    breaches.retain(|other| match other {
                        Breach::Offer(other, Use::Value(_)) if other.goes_with(&offers[0]) => {
                            offers.push(other.clone());
                            false
                        }
                        _ => true,
                    });
                    self.branch_promising(offers, &cuts, by)?;
                }
                Breach::Offer(offer, usage) => self.branch_offer(offer, usage, by)?,
            }
        }
        Ok(())
    }

    fn branch_offer(&mut self, offer: Offer, usage: Use, by: Vertex) -> Flow {
        if self.is_worth_trying(offer.sender) {
            let assume = |search: &mut Self| search.take_offer(&offer, by);
            match usage {
                Use::Twin(found, wanted) => self.unified(found, wanted, assume)?,
                Use::Whole | Use::Value(_) => self.case(assume)?,
            }
            self.note_tried(offer, usage, by);
        }
        Ok(())
    }

    /// Puts an offer before a moment, with goals for its locks and its conditions.
    #[must_use]
    pub(super) fn take_offer(&mut self, offer: &Offer, by: Vertex) -> bool {
        let send = self.place(offer.sender, offer.node, by);
        for &lock in &offer.locks {
            self.state.know(lock, by);
        }
        for &(left, right) in &offer.conditions {
            self.state.add(Goal::Equal(left, right));
        }
        send.is_some_and(|send| self.state.order.precede(send, by))
    }

    fn describe_breach(&self, breach: &Breach) -> String {
        match breach {
            Breach::Dishonest(agent) => format!("{} is dishonest", self.text(*agent)),
            Breach::Equal(a, b) => self.list(&[*a, *b], " = "),
            Breach::Supplied(variable) => format!("it supplies {}", self.text(*variable)),
            Breach::Has(terms) => format!("it has {}", self.list(terms, ", ")),
            Breach::AgentsKey(key) => format!("{} is an agent's key", self.text(*key)),
            Breach::Offer(offer, usage) => {
                let what = match *usage {
                    Use::Whole => self.text(offer.term),
                    Use::Twin(found, wanted) => self.list(&[found, wanted], " = "),
                    Use::Value(_) => format!("within {}", self.text(offer.term)),
                };
                format!(
                    "{:?} at {}: {what} [{}]",
                    offer.sender,
                    offer.node,
                    self.list(&offer.locks, ", ")
                )
            }
        }
    }
}
