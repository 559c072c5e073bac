//! From a solved state to a ground trace.

use super::Search;
use super::order::Vertex;
use super::state::{Fact, Run};
use crate::algebra::bindings::{Bindings, Honesty};
use crate::algebra::term::Term;
use crate::trace::{Act, Trace, TraceEvent, TraceRun};

impl Search<'_> {
    /// The trace of the state. The variables in `more` get the same values as in it.
    pub(super) fn extract(&mut self, more: &mut [Term]) -> Trace {
        let events = self.linearise();
        let mut beaten: Vec<_> = self
            .state
            .facts
            .iter()
            .filter_map(|fact| match *fact {
                Fact::Beaten(round, way) => Some((round, way)),
                _ => None,
            })
            .collect();
        beaten.sort_unstable_by_key(|&(round, _)| round);
        let bindings = &mut self.state.bindings;
        let mut trace = Trace {
            runs: self
                .state
                .runs
                .iter()
                .map(|run| with_values(run, bindings))
                .collect(),
            casts: self
                .state
                .casts
                .iter()
                .map(|cast| with_values(cast, bindings))
                .collect(),
            events,
            beaten: beaten.into_iter().map(|(_, way)| way).collect(),
            ..Trace::default()
        };
        let earlier = bindings.agents.len();
        let mut agents: Vec<Term> = (0..earlier)
            .map(|agent| bindings.terms.agent(agent))
            .collect();
        agents.extend(
            trace
                .runs
                .iter()
                .chain(&trace.casts)
                .flat_map(|run| &run.values),
        );
        // An agent that is in no cast can still be in a message, for the sake of its keys.
        let values = agents
            .iter()
            .copied()
            .filter(|&value| !bindings.terms.is_ground(value));
        agents.extend(bindings.terms.subterms(values.collect::<Vec<_>>()));
        for agent in agents {
            if bindings.honesty(agent) == Honesty::Dishonest && !trace.dishonest.contains(&agent) {
                trace.dishonest.push(agent);
            }
        }
        trace.ground(&mut bindings.terms, earlier, more);
        trace
    }

    /// A total order in which a window holds only the nodes that are forced into it. Beyond that
    /// it follows the narration.
    fn linearise(&mut self) -> Vec<TraceEvent> {
        let needs = self.predecessors();
        let (runs, stretches) = (&self.state.runs, self.stretches());
        let mut passed = vec![0; runs.len()];
        let mut events = Vec::new();
        loop {
            let next = |run: usize| needs[run].get(passed[run]);
            let round = stretches.iter().find(|round| passed[0] <= round.response);
            let feeds_response =
                |run: usize| round.is_some_and(|round| passed[run] < needs[0][round.response][run]);
            let is_ready = |&run: &usize| {
                let Some(need) = next(run) else {
                    return false;
                };
                let fits_window = match round {
                    Some(round) if run == 0 && passed[0] == round.request => {
                        (1..runs.len()).all(|other| {
                            let follows = next(other).is_some_and(|n| n[0] > round.request);
                            follows || !feeds_response(other)
                        })
                    }
                    Some(round) if run != 0 && passed[0] > round.request => feeds_response(run),
                    _ => true,
                };
                fits_window && need.iter().zip(&passed).all(|(need, has)| need <= has)
            };
            let place = |&run: &usize| {
                let node = &self.projection.roles[runs[run].role.0].nodes[passed[run]];
                (node.span.start, node.is_receive())
            };
            let Some(run) = (0..runs.len()).filter(is_ready).min_by_key(place) else {
                return events;
            };
            let act = Act::Node(passed[run]);
            events.push(TraceEvent { run, act });
            passed[run] += 1;
        }
    }

    /// For each node of each run, how many nodes of each run come before it.
    fn predecessors(&mut self) -> Vec<Vec<Vec<usize>>> {
        let (runs, order) = (&self.state.runs, &mut self.state.order);
        let mut before = |(node, &vertex): (usize, &Vertex)| {
            // What is before one node of a run is before the next too.
            match node {
                0 => order.select_up_to(vertex),
                _ => order.also_select_up_to(vertex),
            }
            let is_before = |&node: &_| node != vertex && order.is_selected(node);
            let counts = runs.iter().map(|run| run.nodes.partition_point(is_before));
            counts.collect()
        };
        let strands = runs.iter().map(|run| run.nodes.iter().enumerate());
        strands
            .map(|nodes| nodes.map(&mut before).collect())
            .collect()
    }
}

fn with_values(run: &Run, bindings: &mut Bindings) -> TraceRun {
    let variables = run.instance.variables.iter();
    TraceRun {
        role: run.role,
        values: variables
            .map(|&variable| bindings.apply(variable))
            .collect(),
    }
}
