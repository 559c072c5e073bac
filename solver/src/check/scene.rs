//! The query of a scene, and the further questions that a designer has about one.

use std::sync::Arc;

use dbp_syntax::{Protocol, Scene};
use rustc_hash::FxHashMap;

use super::decide::{Answer, Decider};
use crate::projection::Projection;
use crate::query::{Budget, Query, Round, Trip};
use crate::site::{Point, Site, distance};

/// The most searches for a margin, and the most steps for each of them and for each point of a map.
const MAX_MARGIN_SEARCHES: usize = 24;
const MAX_STEPS: u64 = 20_000;

/// Margins that differ by less than this are not told apart.
const MARGIN_PRECISION_M: f64 = 1e-3;

pub(super) fn site(
    protocol: &Protocol,
    projection: &Projection,
    scene: &Scene,
    rounds: &[Round],
) -> Site {
    let (strand, mut antennas) = (
        &projection.roles[scene.verifier.0].nodes,
        FxHashMap::default(),
    );
    for round in rounds {
        let mut last_request = scene.claimed.metres;
        for (node, step) in strand
            .iter()
            .enumerate()
            .take(round.whole.response + 1)
            .skip(round.whole.request)
        {
            let message = step.message().map(|id| &protocol.messages[id.0]);
            let antenna = message.and_then(|message| scene.antenna(message));
            let place = antenna.map_or(last_request, |antenna| antenna.position.metres);
            if !step.is_receive() {
                last_request = place;
            }
            antennas.insert(node, place);
        }
    }
    let cheat = scene.is_dishonest.then_some(&scene.prover_at);
    Site {
        antennas,
        prover: (!scene.is_dishonest).then_some(scene.prover_at.metres),
        attackers: cheat
            .into_iter()
            .chain(&scene.attackers)
            .map(|position| position.metres)
            .collect(),
        claimed: scene.claimed.metres,
        slack_m: 2.0 * scene.radius_m,
    }
}

/// The form that the rule of a scene says nothing about, if its windows have one.
pub(super) fn uncovered(query: &Query) -> Option<&'static str> {
    let rounds = query.site.as_ref().map(|_| query.rounds())?;
    if rounds.iter().any(|round| round.delay.is_some()) {
        return Some("minus in a scene");
    }
    let stretches = Trip::stretches(rounds.iter().map(|round| round.whole));
    (stretches.len() < rounds.len()).then_some("overlapping windows in a scene")
}

impl Decider<'_> {
    /// A query about the same protocol in another place, within a small budget.
    fn ask_about(&self, query: &Query, site: Site) -> Answer {
        let query = Query {
            site: Some(Arc::new(site)),
            ..query.clone()
        };
        let budget = Budget {
            max_steps: self.budget.max_steps.min(MAX_STEPS),
            ..self.budget.clone()
        };
        self.decide(&query, budget)
    }

    /// By how many metres the longest path of the best attempt on a safe scene is too long.
    pub(super) fn margin_m(&self, query: &Query) -> Option<f64> {
        let site = query.site.as_deref()?;
        // No attempt fails by `low` or less, and the best so far fails by `high`.
        let (mut low, mut high) = (0.0, f64::MAX);
        for search in 0..MAX_MARGIN_SEARCHES {
            if high - low <= 2.0 * MARGIN_PRECISION_M {
                return Some(high);
            }
            let extra = if search % 2 == 1 || search == 0 {
                high - MARGIN_PRECISION_M
            } else {
                (low + high) / 2.0
            };
            match self.ask_about(
                query,
                Site {
                    slack_m: site.slack_m + extra,
                    ..site.clone()
                },
            ) {
                Answer::Attack(mut witness) => {
                    high = self
                        .judge(query)
                        .lateness_m(&mut witness.terms, &witness.trace)
                        .ok()?
                }
                Answer::Safe { .. } if search > 0 => low = extra,
                Answer::Safe { .. } | Answer::Unknown(_) => return None,
            }
        }
        None
    }

    /// For each point, whether a dishonest prover there passes for the claimed one by itself.
    pub(crate) fn passes_alone(&self, query: &Query, points: &[Point]) -> Vec<Option<bool>> {
        let Some(site) = query.site.as_deref() else {
            return vec![None; points.len()];
        };
        let strand = &self.projection.roles[query.role.0].nodes;
        let mut paths = Vec::new();
        for round in query.rounds() {
            let nodes = round.whole.request..=round.whole.response;
            let (responses, requests): (Vec<usize>, Vec<usize>) =
                nodes.partition(|&node| strand[node].is_receive());
            paths.extend(
                requests.iter().flat_map(|&request| {
                    responses.iter().map(move |&response| (request, response))
                }),
            );
        }
        // The answer depends only on which paths are short enough, and more of them never hurt.
        let mut known: Vec<(Vec<bool>, Option<bool>)> = Vec::new();
        let is_within = |few: &[bool], many: &[bool]| few.iter().zip(many).all(|(a, b)| a <= b);
        let answers = points.iter().map(|&point| {
            let is_short = |&(request, response): &(usize, usize)| {
                site.arrival(request, point) + distance(point, site.antennas[&response])
                    <= site.deadline(response)
            };
            let short: Vec<bool> = paths.iter().map(is_short).collect();
            let settles = |(other, passes): &&(Vec<bool>, Option<bool>)| match passes {
                Some(true) => is_within(other, &short),
                Some(false) => is_within(&short, other),
                None => *other == short,
            };
            if let Some(&(_, passes)) = known.iter().find(settles) {
                return passes;
            }
            let alone = Site {
                prover: None,
                attackers: vec![point],
                ..site.clone()
            };
            let passes = match self.ask_about(query, alone) {
                Answer::Attack(_) => Some(true),
                Answer::Safe { .. } => Some(false),
                Answer::Unknown(_) => None,
            };
            known.push((short, passes));
            passes
        });
        answers.collect()
    }
}
