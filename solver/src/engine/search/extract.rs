//! From a solved state to a ground trace.

use super::Search;
use super::bindings::Honesty;
use super::order::Vertex;
use crate::algebra::term::Term;
use crate::trace::{Act, Trace, TraceEvent, TraceRun};

impl Search<'_> {
    pub(super) fn extract(&mut self) -> Trace {
        let mut trace = Trace {
            runs: Vec::new(),
            events: self.linearise(),
            dishonest: Vec::new(),
        };
        let bindings = &mut self.state.bindings;
        for run in &self.state.runs {
            let variables = run.instance.variables.iter();
            let values: Vec<Term> = variables
                .map(|&variable| bindings.apply(variable))
                .collect();
            let is_dishonest = |&&value: &&Term| bindings.honesty(value) == Honesty::Dishonest;
            trace.dishonest.extend(values.iter().filter(is_dishonest));
            let role = run.role;
            trace.runs.push(TraceRun { role, values });
        }
        trace.ground(&mut bindings.terms);
        trace
    }

    /// A total order in which a window holds only the nodes that are forced into it. Beyond that
    /// it follows the narration.
    fn linearise(&mut self) -> Vec<TraceEvent> {
        let needs = self.predecessors();
        let runs = &self.state.runs;
        let mut passed = vec![0; runs.len()];
        let mut events = Vec::new();
        loop {
            let next = |run: usize| needs[run].get(passed[run]);
            let mut rounds = self.query.rounds().iter();
            let round = rounds.find(|round| passed[0] <= round.response);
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
