//! What it takes to show that a query has no attack.

use dbp_syntax::RoleId;

use super::strands::Reader;
use crate::algebra::term::Term as Pattern;
use crate::projection::Projection;
use crate::query::{Aim, Beaten, Delay, Query, Trip, WindowRule};

/// One thing to prove.
#[derive(Clone, Debug)]
pub(crate) enum Obligation {
    /// The attacker does not get the claiming run's value for this pattern.
    Secret(Pattern),
    /// The claiming run has a partner that has passed so many nodes, and agrees on these pairs.
    Agree(RoleId, usize, Vec<(Pattern, Pattern)>),
    /// No two claiming runs have the same values for these patterns.
    Unique(Vec<Pattern>),
    /// The trip does not keep to the rule about the prover in this role.
    Trip(RoleId, WindowRule, Trip),
    /// The delay for this window is a true one of the prover in this role.
    Delay(RoleId, Trip, Delay),
}

/// The ways to show that a query has no attack. Each takes all of its obligations.
pub(crate) fn plans(projection: &Projection, query: &Query) -> Vec<Vec<Obligation>> {
    match query.aim {
        Aim::Reach => Vec::new(),
        Aim::Secret { secret, .. } => vec![vec![Obligation::Secret(secret)]],
        Aim::Disagree {
            peer,
            nodes,
            ref pairs,
            injective: false,
        } => {
            vec![vec![Obligation::Agree(peer, nodes, pairs.clone())]]
        }
        // Claimants that differ in what they agree on have different partners.
        Aim::Disagree {
            peer,
            nodes,
            ref pairs,
            injective: true,
        } => {
            let more = Reader::new(projection, query).shared_values([query.role, peer]);
            let more = more
                .into_iter()
                .filter(|pair| !pairs.contains(pair))
                .map(Some);
            let plan = |more| {
                let pairs: Vec<_> = pairs.iter().copied().chain(more).collect();
                let ours = pairs.iter().map(|pair| pair.0).collect();
                vec![
                    Obligation::Unique(ours),
                    Obligation::Agree(peer, nodes, pairs),
                ]
            };
            std::iter::once(None).chain(more).map(plan).collect()
        }
        // An attack beats every round, in one of its ways.
        Aim::Bounding {
            prover,
            ref rounds,
            rule,
        } => {
            let plans = rounds.iter().filter_map(|round| {
                let ways = round.ways(rule).into_iter().map(|way| match (way, rule) {
                    (_, WindowRule::Collusion | WindowRule::Position) => None,
                    (Beaten::Trip(trip), _) => Some(Obligation::Trip(prover, rule, trip)),
                    (Beaten::Delay, WindowRule::Mafia) => {
                        Some(Obligation::Delay(prover, round.whole, round.delay?))
                    }
                    (Beaten::Delay, WindowRule::Distance | WindowRule::Hijacking) => None,
                });
                ways.collect()
            });
            plans.collect()
        }
    }
}
