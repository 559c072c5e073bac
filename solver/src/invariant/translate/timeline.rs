//! The phases of an execution, and in which of them a run can send what.

use std::sync::Arc;

use dbp_syntax::RoleId;

use super::Obligation;
use crate::invariant::clause::Predicate::{self, InTime, Knows};
use crate::query::{Query, Trip, WindowRule};

/// How an obligation divides an execution.
#[derive(Clone, Debug)]
pub(super) enum Timeline {
    /// One phase, which for agreement ends at the claiming run's last step. A run has a mark for each
    /// entry with its role, which says whether it has passed so many nodes.
    Flat(Vec<(RoleId, usize)>),
    /// Until the claiming run has ended, and afterwards.
    Loss,
    /// Before, in and after a trip, in which no run of the prover in this role acts.
    Mafia(Trip, RoleId),
    /// Before, in and after a window. A run in this role is marked with the phases in which it
    /// passes the two nodes of the second trip.
    Delay(Trip, RoleId, Trip),
    /// Before the Request of a trip, and from then on. The attacker is far.
    Distance(Trip),
    /// The same, and runs hear each other in the trip.
    Hijacking(Trip),
}

/// What is true of a run that has got to some node.
#[derive(Debug)]
pub(super) struct Timing {
    /// For each node so far, what holds of its term if it is a receive.
    pub(super) receives: Vec<Predicate>,
    /// The values of its first marks.
    pub(super) marks: Vec<Option<usize>>,
}

/// One of the cases of a send.
#[derive(Debug)]
pub(super) struct Send {
    /// What holds of the term that is sent.
    pub(super) predicate: Predicate,
    pub(super) timing: Timing,
    /// The role of the claiming run whose agent the sender is not.
    pub(super) unless_of: Option<RoleId>,
}

impl Timeline {
    /// The mark of a partner, and of a prover that passes both nodes in the window.
    const EXCUSED: usize = mark(1, 1);

    /// The timeline of some obligations, if one does for them all.
    pub(super) fn new(obligations: &[(&Query, &Obligation)]) -> Option<Self> {
        if let [(query, obligation)] = obligations
            && let Some(timeline) = Self::in_phases(query, obligation)
        {
            return Some(timeline);
        }
        let (first, others) = obligations.split_first()?;
        let setting = |query: &Query| (query.typed, query.past.as_ref().map(Arc::as_ptr));
        let is_alike = |query: &Query| query.is_flat() && setting(query) == setting(first.0);
        if !others.is_empty() && !obligations.iter().all(|(query, _)| is_alike(query)) {
            return None;
        }
        let mut partners = Vec::new();
        for (_, obligation) in obligations {
            if let Obligation::Agree(peer, nodes, _) = **obligation
                && !partners.contains(&(peer, nodes))
            {
                partners.push((peer, nodes));
            }
        }
        Some(Self::Flat(partners))
    }

    fn in_phases(query: &Query, obligation: &Obligation) -> Option<Self> {
        Some(match *obligation {
            Obligation::Secret(_) if !query.lost().is_empty() => Self::Loss,
            Obligation::Secret(_) | Obligation::Unique(_) | Obligation::Agree(..) => return None,
            Obligation::Delay(prover, window, delay) => Self::Delay(window, prover, delay.prover),
            Obligation::Trip(prover, WindowRule::Mafia, trip) => Self::Mafia(trip, prover),
            Obligation::Trip(_, WindowRule::Distance, trip) => Self::Distance(trip),
            Obligation::Trip(_, WindowRule::Hijacking, trip) => Self::Hijacking(trip),
            // One phase allows anything.
            Obligation::Trip(_, WindowRule::Collusion | WindowRule::Position, _) => return None,
        })
    }

    /// The marks of a run in a role. Those for whose number of nodes `has_passed` holds are excused,
    /// and the others open.
    pub(super) fn marks(
        &self,
        role: RoleId,
        has_passed: impl Fn(usize) -> bool,
    ) -> Vec<Option<usize>> {
        let mark = |nodes| has_passed(nodes).then_some(Self::EXCUSED);
        match *self {
            Self::Flat(ref partners) => {
                let own = partners.iter().filter(|partner| partner.0 == role);
                own.map(|partner| mark(partner.1)).collect()
            }
            Self::Delay(_, prover, own) if role == prover => vec![mark(own.response + 1)],
            _ => Vec::new(),
        }
    }

    pub(super) fn last_phase(&self) -> u8 {
        match *self {
            Self::Flat(_) => 0,
            Self::Loss | Self::Distance(_) | Self::Hijacking(_) => 1,
            Self::Mafia(..) | Self::Delay(..) => 2,
        }
    }

    /// Whether the claiming run has rules of its own. Otherwise those of its role cover it.
    pub(super) fn sets_claimant_apart(&self) -> bool {
        self.last_phase() > 0
    }

    pub(super) fn has_far_attacker(&self) -> bool {
        matches!(self, Self::Hijacking(_))
    }

    /// The phase in which the claiming run passes a node.
    fn phase(&self, node: usize) -> u8 {
        match *self {
            Self::Flat(_) | Self::Loss => 0,
            Self::Distance(trip) | Self::Hijacking(trip) => u8::from(node >= trip.request),
            Self::Mafia(trip, _) | Self::Delay(trip, ..) => {
                u8::from(node >= trip.request) + u8::from(node > trip.response)
            }
        }
    }

    /// The claiming run, once it has passed a node.
    pub(super) fn claimant(&self, node: usize) -> Timing {
        let receives = (0..=node).map(|node| match *self {
            Self::Distance(trip) if is_in(trip, node) => Knows(0),
            Self::Hijacking(trip) if is_in(trip, node) => InTime,
            _ => Knows(self.phase(node)),
        });
        let receives = receives.collect();
        Timing {
            receives,
            marks: Vec::new(),
        }
    }

    /// The cases of a send by any run of a role, or else by the claiming run.
    pub(super) fn sends(&self, role: Option<RoleId>, node: usize) -> Vec<Send> {
        let send = |predicate, timing| Send {
            predicate,
            timing,
            unless_of: None,
        };
        let Some(role) = role else {
            let is_heard = matches!(*self, Self::Hijacking(trip) if is_in(trip, node));
            let predicates = [Knows(self.phase(node))]
                .into_iter()
                .chain(is_heard.then_some(InTime));
            return predicates
                .map(|predicate| send(predicate, self.claimant(node)))
                .collect();
        };
        let mut sends = Vec::new();
        let phases = (0..=self.last_phase()).map(Knows);
        for predicate in phases.chain(self.has_far_attacker().then_some(InTime)) {
            // What a run has received by then, it could have received then.
            let receives = vec![predicate; node + 1];
            let mut plain = send(
                predicate,
                Timing {
                    receives,
                    marks: Vec::new(),
                },
            );
            match (self, predicate) {
                (Self::Flat(_), _) => {
                    plain.timing.marks = self.marks(role, |nodes| node + 1 >= nodes);
                }
                (&Self::Mafia(_, prover), Knows(1)) => plain.unless_of = Some(prover),
                (&Self::Delay(_, prover, own), Knows(now))
                    if role == prover && own.request < own.response && own.response <= node =>
                {
                    let answers =
                        (0..=now).flat_map(|answer| (0..=answer).map(move |ask| (ask, answer)));
                    sends.extend(answers.map(|(ask, answer)| {
                        let receives = (0..=node).map(|node| match node {
                            _ if node <= own.request => Knows(ask),
                            _ if node <= own.response => Knows(answer),
                            _ => predicate,
                        });
                        let marks = vec![Some(mark(ask, answer))];
                        send(
                            predicate,
                            Timing {
                                receives: receives.collect(),
                                marks,
                            },
                        )
                    }));
                    continue;
                }
                _ => {}
            }
            sends.push(plain);
        }
        sends
    }
}

const fn mark(ask: u8, answer: u8) -> usize {
    3 * ask as usize + answer as usize
}

fn is_in(trip: Trip, node: usize) -> bool {
    (trip.request..=trip.response).contains(&node)
}
