//! Barriers in the search for a collusion.
//!
//! It matters *how* the helper gets a term in a window, so there the search still lists derivations.
//! All else is the prover's work, and for that a barrier will do. A goal is the helper's if its deadline
//! is a step of a deduction, and no node.

use crate::algebra::term::Term;
use crate::engine::search::order::Vertex;
use crate::engine::search::state::Fact;
use crate::engine::search::{Flow, Search};
use crate::query::Trip;

impl Search<'_> {
    /// Whether the goals with this deadline are met by barriers.
    pub(in crate::engine::search) fn is_for_barriers(&self, by: Vertex) -> bool {
        self.uses_barriers() && (!self.is_colluding() || self.state.order.is_node(by))
    }

    /// Has the helper supply a receive that is forced into a stretch, unless it does already.
    pub(in crate::engine::search) fn require_help(
        &mut self,
        run: usize,
        node: usize,
        stretch: Trip,
    ) {
        let state = &mut self.state;
        let receive = state.runs[run].nodes[node];
        if state
            .facts
            .iter()
            .any(|fact| matches!(*fact, Fact::Helped(other) if other == receive))
        {
            return;
        }
        let step = state.order.vertex();
        state.order.link(state.runs[0].nodes[stretch.request], step);
        if let Some(previous) = node.checked_sub(1) {
            state.order.link(state.runs[run].nodes[previous], step);
        }
        state.order.link(step, receive);
        state.facts.push(Fact::Helped(receive));
        state.know(state.runs[run].instance.patterns[node], step);
    }

    /// The Request of the window towards which a step of the helper's works.
    pub(super) fn request_for(&mut self, step: Vertex) -> Vertex {
        let stretches = self.stretches();
        let (nodes, order) = (&self.state.runs[0].nodes, &mut self.state.order);
        let stretch = stretches
            .iter()
            .find(|stretch| order.reaches(step, nodes[stretch.response]));
        stretch.map_or(self.state.outset, |stretch| nodes[stretch.request])
    }

    /// Whether the attacker is sure to get a term only after a Request.
    pub(super) fn is_late(&mut self, term: Term, request: Vertex) -> bool {
        self.origins(term).into_iter().any(|(run, node)| {
            let state = &mut self.state;
            state.runs[run]
                .nodes
                .get(node)
                .is_some_and(|&origin| state.order.reaches(request, origin))
        })
    }

    /// Either the prover has a term before the window, or the attacker first gets it later.
    pub(in crate::engine::search) fn branch_hand(
        &mut self,
        goal: usize,
        term: Term,
        by: Vertex,
    ) -> Flow {
        let (term, request) = (self.state.bindings.apply(term), self.request_for(by));
        if !self.is_late(term, request) {
            self.case(|search| {
                search.state.know(term, request);
                true
            })?;
        }
        self.case(|search| {
            // The first case has left an index of its own.
            if !search.reindex() {
                return false;
            }
            let at = search.moment_of(goal, term, by);
            search.state.order.precede(request, at) && search.state.order.precede(at, by)
        })
    }
}
