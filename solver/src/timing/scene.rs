//! A stage with coordinates: where each task of a scene happens, and the path of each Response.
//!
//! As in the rule of a scene, only the signal's way takes time.

use dbp_syntax::Scene;
use rustc_hash::FxHashMap;

use super::Timer;
use super::plan::{Plan, Task};
use crate::Path;
use crate::algebra::term::Terms;
use crate::query::Query;
use crate::replay::{Earliest, Judge};
use crate::site::{Point, distance};
use crate::trace::{Act, Trace};

#[derive(Clone, Debug)]
pub(super) struct Geometry {
    /// Where each party is. An attacker of a scene that places none is with the verifier.
    pub(super) points: Vec<Point>,
    /// For each event of the claiming run, by its position in the trace, its antenna.
    antennas: FxHashMap<usize, Point>,
    pub(super) claimed: Point,
    slack_m: f64,
    /// How many attackers the scene places, a dishonest prover first.
    pub(super) placed: usize,
    pub(super) is_dishonest: bool,
    /// The quickest way for each event in a window, by its position in the trace.
    pub(super) earliest: FxHashMap<usize, Earliest>,
}

impl Geometry {
    pub(super) fn new(
        timer: Timer,
        terms: &mut Terms,
        trace: &Trace,
        query: &Query,
        scene: &Scene,
    ) -> Option<Self> {
        let (site, home) = (
            query.site.as_deref()?,
            scene.antennas.first()?.position.metres,
        );
        let prover = trace.runs[0].values[scene.prover.0];
        let runs = trace.runs.iter().map(|run| match run.agent() == prover {
            true => scene.prover_at.metres,
            false => home,
        });
        let attackers = site.attackers.iter().copied();
        let attackers = attackers.chain(site.attackers.is_empty().then_some(home));
        let antennas = trace.events.iter().enumerate().filter_map(|(at, &event)| {
            let (0, Act::Node(node)) = (event.run, event.act) else {
                return None;
            };
            let named = trace.node(timer.projection, event)?.message();
            let named = named.and_then(|id| scene.antenna(&timer.protocol.messages[id.0]));
            let named = named.map(|antenna| antenna.position.metres);
            Some((at, site.antennas.get(&node).copied().or(named)?))
        });
        let judge = Judge {
            projection: timer.projection,
            query,
        };
        let windows = query
            .rounds()
            .iter()
            .filter_map(|round| judge.earliest(terms, trace, round.whole).ok());
        Some(Self {
            points: runs.chain(attackers).collect(),
            antennas: antennas.collect(),
            claimed: site.claimed,
            slack_m: site.slack_m,
            placed: site.attackers.len(),
            is_dishonest: scene.is_dishonest,
            earliest: windows.flatten().map(|event| (event.at, event)).collect(),
        })
    }

    pub(super) fn point(&self, task: &Task) -> Point {
        let antenna = self.antennas.get(&task.serves).filter(|_| task.party == 0);
        antenna.copied().unwrap_or(self.points[task.party])
    }

    /// How far a task is from the claimed point.
    pub(super) fn reach_m(&self, task: &Task) -> f64 {
        distance(self.point(task), self.claimed)
    }

    /// For each Response, the causal path from a Request that has the least to spare.
    pub(super) fn paths(&self, plan: &Plan, event_of: &[usize]) -> Vec<Path> {
        // For each task that waits for a Request: how long after the Requests reach the claimed
        // point it can be done, in metres, and the task that it waits for longest.
        let mut leads: Vec<Option<(f64, Option<usize>)>> = Vec::new();
        let mut last_of_run: FxHashMap<usize, usize> = FxHashMap::default();
        let mut paths = Vec::new();
        for (index, task) in plan.tasks.iter().enumerate() {
            let is_node = task.rule().is_none() && !plan.stage.is_intruder(task.party);
            let step = (is_node && task.party != 0).then(|| last_of_run.insert(task.party, index));
            let inputs = task.after.iter().copied().chain(step.flatten());
            let inputs = inputs.filter(|&input| plan.tasks[input].period == task.period);
            let arrivals = inputs.filter_map(|input| {
                let way_m = distance(self.point(&plan.tasks[input]), self.point(task));
                Some((leads[input]?.0 + way_m, Some(input)))
            });
            let latest = arrivals.max_by(|a, b| a.0.total_cmp(&b.0));
            let is_verifiers = task.party == 0 && task.period.is_timed && is_node;
            let is_response = is_verifiers && task.sent_by().is_some();
            leads.push(match is_verifiers && !is_response {
                true => Some((-self.reach_m(task), None)),
                false => latest,
            });
            if is_response {
                let back = std::iter::successors(Some(index), |&later| leads[later]?.1);
                let mut stops: Vec<usize> = back
                    .filter(|&stop| plan.tasks[stop].rule().is_none())
                    .collect();
                stops.reverse();
                let out_m = self.reach_m(&plan.tasks[stops[0]]);
                paths.push(Path {
                    events: stops.into_iter().map(|stop| event_of[stop]).collect(),
                    length_m: latest.map(|(lead, _)| out_m + lead),
                    allowed_m: out_m + self.reach_m(task) + self.slack_m,
                });
            }
        }
        paths
    }
}
