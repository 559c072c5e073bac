//! The claims of a protocol, and the queries that settle them.

use std::sync::Arc;

use dbp_syntax::{ClaimKind, Matching, Protocol, RoleId, Scenario, Span, Timed};

use super::scene;
use crate::algebra::term::{Shape, Term};
use crate::projection::Projection;
use crate::query::{Aim, Delay, Query, Round, Trip, WindowRule};
use crate::{Outcome, Property, Step, Subject};

/// What a claim's verdict takes beyond the answer to its own query.
#[derive(Clone, Debug)]
pub(crate) enum Logic {
    /// Nothing.
    Direct,
    /// Hijacking: an attack on this distance query is one too.
    Implied(usize),
    /// Terrorist fraud: so is an attack on this mafia query, and the claim is no safer than that.
    Terrorist { mafia: usize },
}

/// One line of the results.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) property: Property,
    pub(crate) subject: Subject,
    pub(crate) role: RoleId,
    pub(crate) peer: Option<RoleId>,
    pub(crate) span: Span,
    /// An index into [`Claims::queries`].
    pub(crate) query: usize,
    pub(crate) logic: Logic,
    pub(crate) relay_range_m: Option<f64>,
}

impl Claim {
    /// The query of which an attack settles this claim too, and its scenario.
    pub(crate) fn implied_by(&self) -> Option<(usize, Scenario)> {
        match self.logic {
            Logic::Direct => None,
            Logic::Implied(distance) => Some((distance, Scenario::Distance)),
            Logic::Terrorist { mafia } => Some((mafia, Scenario::Mafia)),
        }
    }

    /// Whether an outcome is this claim's.
    pub(crate) fn has(&self, outcome: &Outcome) -> bool {
        self.property == outcome.property && self.subject == outcome.subject
    }

    /// Its rounds, as indices into `Protocol::timed`.
    pub(crate) fn rounds(&self) -> &[usize] {
        match &self.subject {
            Subject::Rounds(rounds) => rounds,
            Subject::Claim(_) => &[],
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Claims {
    pub(crate) claims: Vec<Claim>,
    pub(crate) queries: Vec<Query>,
}

impl Claims {
    /// The claims of a protocol without errors.
    pub(crate) fn new(protocol: &Protocol, projection: &mut Projection) -> Self {
        let mut claims = Self::default();
        let mut bounds: Vec<((RoleId, RoleId), Vec<usize>)> = Vec::new();
        for (index, timed) in protocol.timed.iter().enumerate() {
            let request = &protocol.messages[timed.request.0];
            let parties = (request.from, request.to);
            match bounds.iter_mut().find(|(other, _)| *other == parties) {
                Some((_, rounds)) => rounds.push(index),
                None => bounds.push((parties, vec![index])),
            }
        }
        for (parties, rounds) in bounds {
            claims.add_bound(protocol, projection, parties, &rounds);
        }
        for index in 0..protocol.scenes.len() {
            claims.add_scene(protocol, projection, index);
        }
        for index in 0..protocol.claims.len() {
            claims.add_statement(protocol, projection, index);
        }
        claims
    }

    /// The claims that are `wanted`, and those whose attack would be theirs too.
    pub(crate) fn only(&self, wanted: &[bool]) -> Self {
        let claims = || self.claims.iter().zip(wanted);
        let implying =
            claims().filter_map(|(claim, &is_wanted)| claim.implied_by().filter(|_| is_wanted));
        let implying: Vec<usize> = implying.map(|(query, _)| query).collect();
        let kept =
            claims().filter(|&(claim, &is_wanted)| is_wanted || implying.contains(&claim.query));
        Self {
            claims: kept.map(|(claim, _)| claim.clone()).collect(),
            queries: self.queries.clone(),
        }
    }

    fn ask(&mut self, protocol: &Protocol, role: RoleId, node: usize, aim: Aim) -> usize {
        self.queries.push(Query {
            role,
            node,
            aim,
            past: None,
            site: None,
            typed: protocol.matching == Matching::Typed,
        });
        self.queries.len() - 1
    }

    fn add_bound(
        &mut self,
        protocol: &Protocol,
        projection: &Projection,
        (verifier, prover): (RoleId, RoleId),
        blocks: &[usize],
    ) {
        let timed = blocks.iter().map(|&block| &protocol.timed[block]);
        let rounds: Vec<Round> = timed
            .clone()
            .filter_map(|timed| round(protocol, projection, timed))
            .collect();
        let last = timed.map(|timed| timed.response).max();
        let span = last
            .map(|response| protocol.messages[response.0].span)
            .unwrap_or_default();
        let end = projection.roles[verifier.0].nodes.len() - 1;

        let (mut mafia, mut distance) = (None, None);
        for &scenario in &protocol.scenarios {
            let mut ask = |rule| {
                let rounds = rounds.clone();
                self.ask(
                    protocol,
                    verifier,
                    end,
                    Aim::Bounding {
                        prover,
                        rounds,
                        rule,
                    },
                )
            };
            let (query, logic) = match scenario {
                Scenario::Mafia => (*mafia.insert(ask(WindowRule::Mafia)), Logic::Direct),
                Scenario::Distance => (*distance.insert(ask(WindowRule::Distance)), Logic::Direct),
                Scenario::Hijacking => {
                    let logic = distance.map_or(Logic::Direct, Logic::Implied);
                    (ask(WindowRule::Hijacking), logic)
                }
                Scenario::Terrorist => {
                    let mafia = mafia.unwrap_or_else(|| ask(WindowRule::Mafia));
                    (ask(WindowRule::Collusion), Logic::Terrorist { mafia })
                }
                other => unreachable!("no case for {other:?}"),
            };
            self.claims.push(Claim {
                property: Property::Bounding(scenario),
                subject: Subject::Rounds(blocks.to_vec()),
                role: verifier,
                peer: Some(prover),
                span,
                query,
                logic,
                relay_range_m: None,
            });
        }
    }

    fn add_scene(&mut self, protocol: &Protocol, projection: &Projection, index: usize) {
        let scene = &protocol.scenes[index];
        let timed = scene.windows.iter().map(|&window| &protocol.timed[window]);
        let rounds: Vec<Round> = timed
            .filter_map(|timed| round(protocol, projection, timed))
            .collect();
        let site = Arc::new(scene::site(protocol, projection, scene, &rounds));
        let aim = Aim::Bounding {
            prover: scene.prover,
            rounds,
            rule: WindowRule::Position,
        };
        let end = projection.roles[scene.verifier.0].nodes.len() - 1;
        let query = self.ask(protocol, scene.verifier, end, aim);
        self.queries[query].site = Some(site);
        self.claims.push(Claim {
            property: Property::Position(index),
            subject: Subject::Rounds(scene.windows.clone()),
            role: scene.verifier,
            peer: Some(scene.prover),
            span: scene.header,
            query,
            logic: Logic::Direct,
            relay_range_m: None,
        });
    }

    fn add_statement(&mut self, protocol: &Protocol, projection: &mut Projection, index: usize) {
        let claim = &protocol.claims[index];
        let roles = (0..projection.roles.len()).map(|role| projection.sort_of(RoleId(role)));
        let sorts: Vec<_> = roles.collect();
        let agents = sorts
            .iter()
            .enumerate()
            .map(|(role, &sort)| projection.terms.var(role, sort));
        let agents: Vec<Term> = agents.collect();
        let view = |role: RoleId| {
            let terms = projection.claims[index].iter();
            terms
                .map(|&term| projection.roles[role.0].view(term))
                .collect::<Vec<_>>()
        };
        let ours = view(claim.role);
        let (property, peer, aim) = match claim.kind {
            ClaimKind::Secret(_) => {
                let mut in_run = |_: &mut _, shape| match shape {
                    Shape::Agent(role) => Some(agents[role as usize]),
                    _ => None,
                };
                let lost = projection.lost[index].iter();
                let lost = lost
                    .map(|&term| projection.terms.map(term, &mut in_run))
                    .collect();
                (
                    Property::Secret,
                    None,
                    Aim::Secret {
                        secret: ours[0],
                        lost,
                    },
                )
            }
            ClaimKind::Agree { peer, .. } => {
                let agents = [peer, claim.role].map(|role| (agents[role.0], agents[role.0]));
                let aim = Aim::Disagree {
                    peer,
                    nodes: projection.peer_nodes(protocol, index, peer),
                    pairs: agents
                        .into_iter()
                        .chain(ours.into_iter().zip(view(peer)))
                        .collect(),
                    injective: claim.injective,
                };
                (Property::Agree, Some(peer), aim)
            }
            ref other => unreachable!("no case for {other:?}"),
        };
        let query = self.ask(protocol, claim.role, projection.claim_node(claim), aim);
        self.claims.push(Claim {
            property,
            subject: Subject::Claim(index),
            role: claim.role,
            peer,
            span: claim.span,
            query,
            logic: Logic::Direct,
            relay_range_m: None,
        });
    }
}

/// A window on the strands of its verifier and its prover.
pub(crate) fn round(protocol: &Protocol, projection: &Projection, timed: &Timed) -> Option<Round> {
    let request = &protocol.messages[timed.request.0];
    let (verifier, prover) = (
        &projection.roles[request.from.0],
        &projection.roles[request.to.0],
    );
    let ends = |role: &crate::projection::Role| {
        Some(Trip {
            request: role.node_of(timed.request)?,
            response: role.node_of(timed.response)?,
        })
    };
    let whole = ends(verifier)?;
    let (mut trips, mut has_returned) = (Vec::<Trip>::new(), true);
    for node in whole.request..=whole.response {
        match verifier.nodes[node].step {
            Step::Send(id) if protocol.messages[id.0].to == request.to && has_returned => {
                trips.push(Trip {
                    request: node,
                    response: node,
                });
                has_returned = false;
            }
            Step::Receive(id) if protocol.messages[id.0].from == request.to => {
                trips.last_mut()?.response = node;
                has_returned = true;
            }
            Step::Send(_) | Step::Receive(_) | Step::Leak => {}
        }
    }
    let delay = match timed.minus {
        Some((value, _)) => Some(Delay {
            value,
            taken: verifier
                .view_if_any(projection.narration.values[value.0])
                .unwrap_or(Term::ZERO),
            prover: ends(prover)?,
        }),
        None => None,
    };
    Some(Round {
        whole,
        trips,
        delay,
    })
}
