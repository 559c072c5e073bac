//! The claims of a protocol, and the queries that settle them.

use dbp_syntax::{ClaimKind, Matching, Protocol, RoleId, Scenario, Span};

use crate::algebra::term::Sort;
use crate::check::collusion::{HELP_EFFORT, HandOver};
use crate::projection::Projection;
use crate::query::{Aim, Query, Round, WindowRule};
use crate::{Property, Subject};

/// What a claim's verdict takes beyond the answer to its own query.
#[derive(Debug)]
pub(crate) enum Logic {
    /// Nothing.
    Direct,
    /// Hijacking: an attack on this distance query is one too.
    Implied(usize),
    /// Terrorist fraud. Each way to help has a query: whether it lets the helper in again.
    Terrorist {
        mafia: usize,
        helps: Vec<(usize, HandOver)>,
        /// Whether the prover may have further ways.
        is_partial: bool,
    },
}

/// One line of the results.
#[derive(Debug)]
pub(crate) struct Claim {
    pub(crate) property: Property,
    pub(crate) subject: Subject,
    pub(crate) role: RoleId,
    pub(crate) peer: Option<RoleId>,
    pub(crate) span: Span,
    /// An index into [`Claims::queries`].
    pub(crate) query: usize,
    pub(crate) logic: Logic,
}

impl Claim {
    /// The query of which an attack settles this claim too, and its scenario.
    pub(crate) fn implied_by(&self) -> Option<(usize, Scenario)> {
        match self.logic {
            Logic::Direct => None,
            Logic::Implied(distance) => Some((distance, Scenario::Distance)),
            Logic::Terrorist { mafia, .. } => Some((mafia, Scenario::Mafia)),
        }
    }

    /// The queries that are asked for this claim alone.
    pub(crate) fn own_queries(&self) -> Vec<usize> {
        match &self.logic {
            Logic::Terrorist { helps, .. } => helps.iter().map(|(again, _)| *again).collect(),
            Logic::Direct | Logic::Implied(_) => vec![self.query],
        }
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
        let mut effort = HELP_EFFORT;
        for (parties, rounds) in bounds {
            claims.add_bound(protocol, projection, parties, &rounds, &mut effort);
        }
        for index in 0..protocol.claims.len() {
            claims.add_statement(protocol, projection, index);
        }
        claims
    }

    fn ask(&mut self, protocol: &Protocol, role: RoleId, aim: Aim) -> usize {
        self.queries.push(Query {
            role,
            aim,
            given: Vec::new(),
            typed: protocol.matching == Matching::Typed,
        });
        self.queries.len() - 1
    }

    fn add_bound(
        &mut self,
        protocol: &Protocol,
        projection: &mut Projection,
        (verifier, prover): (RoleId, RoleId),
        blocks: &[usize],
        help_effort: &mut usize,
    ) {
        let strand = &projection.roles[verifier.0];
        let timed = blocks.iter().map(|&block| &protocol.timed[block]);
        let rounds = timed.clone().filter_map(|timed| {
            Some(Round {
                request: strand.node_of(timed.request)?,
                response: strand.node_of(timed.response)?,
            })
        });
        let rounds: Vec<Round> = rounds.collect();
        let mut responses = timed.map(|timed| protocol.messages[timed.response.0].span);
        let span = responses.next_back().unwrap_or_default();

        let (mut mafia, mut distance) = (None, None);
        for &scenario in &protocol.scenarios {
            let mut ask = |rule| {
                let rounds = rounds.clone();
                let aim = Aim::Bounding {
                    prover,
                    rounds,
                    rule,
                };
                self.ask(protocol, verifier, aim)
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
                    let ways = HandOver::all(protocol, projection, blocks, help_effort);
                    let is_partial = ways.is_partial;
                    let helps: Vec<_> = ways
                        .found
                        .into_iter()
                        .map(|help| (ask(WindowRule::Mafia), help))
                        .collect();
                    for (again, help) in &helps {
                        self.queries[*again].given = help.afterwards(projection);
                    }
                    (
                        helps[0].0,
                        Logic::Terrorist {
                            mafia,
                            helps,
                            is_partial,
                        },
                    )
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
            });
        }
    }

    fn add_statement(&mut self, protocol: &Protocol, projection: &mut Projection, index: usize) {
        let claim = &protocol.claims[index];
        let view = |role: RoleId| {
            let terms = projection.claims[index].iter();
            terms
                .map(|&term| projection.roles[role.0].view(term))
                .collect::<Vec<_>>()
        };
        let ours = view(claim.role);
        let (property, peer, aim) = match claim.kind {
            ClaimKind::Secret(_) => (Property::Secret, None, Aim::Secret(ours[0])),
            ClaimKind::Agree { peer, .. } => {
                let theirs = view(peer);
                let agents = [peer, claim.role].map(|r| projection.terms.var(r.0, Sort::Agent));
                let agents = agents.into_iter().map(|agent| (agent, agent));
                let aim = Aim::Disagree {
                    peer,
                    nodes: projection.peer_nodes(index, claim.role, peer),
                    pairs: agents.chain(ours.into_iter().zip(theirs)).collect(),
                };
                (Property::Agree, Some(peer), aim)
            }
            ref other => unreachable!("no case for {other:?}"),
        };
        let query = self.ask(protocol, claim.role, aim);
        self.claims.push(Claim {
            property,
            subject: Subject::Claim(index),
            role: claim.role,
            peer,
            span: claim.span,
            query,
            logic: Logic::Direct,
        });
    }
}
