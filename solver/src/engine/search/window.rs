//! The window rule as a condition on paths from Request to Response.
//!
//! A node that lies on no such path can be moved out of the window, and is when the trace is
//! written out. So the rule binds exactly the nodes that do.

use std::sync::Arc;

use dbp_syntax::RoleId;

use super::order::Vertex;
use super::state::Goal;
use super::{Flow, Search};
use crate::Step;
use crate::query::WindowRule;

impl Search<'_> {
    /// Checks the nodes that are forced into a window, and adds the goals that they bring.
    pub(super) fn window_is_possible(&mut self) -> bool {
        let Some((prover, rule)) = self.query.bounding() else {
            return true;
        };
        let state = &mut self.state;
        let far = state
            .bindings
            .peek(state.runs[0].instance.variables[prover.0]);
        for round in self.query.rounds() {
            let request = state.runs[0].nodes[round.request];
            let response = state.runs[0].nodes[round.response];
            state.order.select_between(request, response);
            for run in 0..state.runs.len() {
                let is_barred = match rule {
                    WindowRule::Mafia => state.bindings.peek(state.runs[run].agent()) == far,
                    WindowRule::Distance => run != 0,
                    WindowRule::Hijacking => false,
                };
                let strand = &self.projection.roles[state.runs[run].role.0].nodes;
                for (node, step) in strand.iter().enumerate().take(state.runs[run].nodes.len()) {
                    if !state.order.is_between(state.runs[run].nodes[node]) {
                        continue;
                    }
                    if is_barred {
                        return false;
                    }
                    let is_its_goal = |(goal, _): &(Goal, _)| match *goal {
                        Goal::InTime {
                            run: r, node: n, ..
                        } => (r, n) == (run, node),
                        _ => false,
                    };
                    if rule == WindowRule::Hijacking
                        && step.is_receive()
                        && !state.goals.iter().any(is_its_goal)
                    {
                        state.add(Goal::InTime { run, node, request });
                    }
                }
            }
        }
        true
    }

    /// A message that is received in the window was either sent there by another run, or was
    /// derivable before the Request.
    pub(super) fn branch_in_time(&mut self, run: usize, node: usize, request: Vertex) -> Flow {
        let message = self.state.runs[run].instance.patterns[node];
        let receive = self.state.runs[run].nodes[node];
        let started = self.state.runs.iter().enumerate();
        let started = started.map(|(sender, run)| (sender, run.role, Arc::clone(&run.instance)));
        let new = self.new_runs().iter().enumerate();
        let new = new.map(|(role, new)| (self.state.runs.len(), RoleId(role), Arc::clone(new)));
        let senders: Vec<_> = started
            .chain(new)
            .filter(|sender| sender.0 != run)
            .collect();

        for (sender, role, instance) in senders {
            let strand = &self.projection.roles[role.0].nodes;
            for (index, &sent) in instance.patterns.iter().enumerate() {
                if !matches!(strand[index].step, Step::Send(_))
                    || !self.state.bindings.may_unify(sent, message)
                {
                    continue;
                }
                self.unified(sent, message, |search| {
                    (sender < search.state.runs.len() || search.add_run(role)) && {
                        let send = search.reach(sender, index);
                        let order = &mut search.state.order;
                        (send == request || order.precede(request, send))
                            && order.precede(send, receive)
                    }
                })?;
            }
        }
        self.case(|search| {
            search.state.know(message, request);
            true
        })
    }
}
