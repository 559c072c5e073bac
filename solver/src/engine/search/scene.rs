//! The rule of a scene: every causal path through a window is short enough.
//!
//! Deadlines go backward from each Response. A message gets there from an honest run, which must
//! then have had its own messages in time, or from one attacker. That attacker is a [`Knower`]: its
//! goals are apart from all others, and it can use only the sends that get to it by its deadline.

use std::sync::Arc;

use dbp_syntax::RoleId;

use super::order::Vertex;
use super::state::{Due, Goal, Knower};
use super::{Flow, Search, Stop};
use crate::Step;
use crate::algebra::term::Term;
use crate::query::Trip;
use crate::site::{Point, Site, distance};

impl Search<'_> {
    fn site(&self) -> Option<Arc<Site>> {
        self.query.site.clone()
    }

    pub(super) fn prover(&self) -> Option<Term> {
        let (prover, _) = self.query.bounding()?;
        Some(
            self.state
                .bindings
                .peek(self.state.runs[0].instance.variables[prover.0]),
        )
    }

    fn responses(&self, trip: Trip) -> impl Iterator<Item = usize> + use<'_> {
        let strand = &self.projection.roles[self.query.role.0].nodes;
        (trip.request..=trip.response).filter(|&node| strand[node].is_receive())
    }

    /// Whether some Response is late even if the others may be. To find that out first spares the
    /// search from finding it again for each way to deliver the others.
    pub(super) fn has_hopeless_response(
        &mut self,
        start: fn(&mut Self) -> Flow,
    ) -> Result<bool, Stop> {
        let rounds = self
            .query
            .rounds()
            .iter()
            .filter(|_| self.query.site.is_some());
        let responses: Vec<usize> = rounds
            .flat_map(|round| self.responses(round.whole))
            .collect();
        for &response in responses.iter().filter(|_| responses.len() > 1) {
            let coverage = self.coverage;
            self.state.only_response = Some(response);
            let outcome = start(self);
            self.state.only_response = None;
            match outcome {
                Ok(()) if self.coverage.skipped.is_none() => return Ok(true),
                Ok(()) | Err(Stop::Attack(_)) => self.coverage = coverage,
                Err(stop) => return Err(stop),
            }
        }
        Ok(false)
    }

    pub(super) fn require_responses(&mut self, window: Trip) {
        let Some(site) = self.site() else {
            return;
        };
        let wanted = |&node: &usize| self.state.only_response.is_none_or(|only| only == node);
        for node in self.responses(window).filter(wanted).collect::<Vec<_>>() {
            let due = Due {
                window,
                time: site.deadline(node),
            };
            self.state.add(Goal::Deliver { run: 0, node, due });
        }
    }

    /// A run of the prover passes a node in time: it has had all that it receives before.
    fn require_ready(&mut self, run: usize, before: usize, due: Due) {
        let strand = &self.projection.roles[self.state.runs[run].role.0].nodes;
        for node in (0..before).filter(|&node| strand[node].is_receive()) {
            let is_stricter = |(goal, _): &(Goal, _)| {
                matches!(*goal, Goal::Deliver { run: r, node: n, due: other }
                    if (r, n, other.window) == (run, node, due.window) && other.time <= due.time)
            };
            if !self.state.goals.iter().any(is_stricter) {
                self.state.add(Goal::Deliver { run, node, due });
            }
        }
    }

    fn opening(&self, window: Trip) -> Vertex {
        self.state.runs[0].nodes[window.request]
    }

    /// Whether a knower hears the verifier's send at a node in time.
    pub(super) fn hears_verifier(&self, knower: Knower, node: usize) -> bool {
        let (window, site) = (knower.due.window, self.query.site.as_deref());
        node < window.request
            || (node <= window.response
                && site.is_some_and(|site| site.arrival(node, knower.place) <= knower.due.time))
    }

    /// Has whoever works towards a moment hear a send that a run has passed.
    #[must_use]
    pub(super) fn hear(&mut self, run: usize, node: usize, by: Vertex) -> bool {
        let Some(knower) = self.state.knower(by) else {
            return true;
        };
        if run == 0 {
            return self.hears_verifier(knower, node);
        }
        let Some(prover) = self.site().and_then(|site| site.prover) else {
            return self
                .state
                .order
                .precede(self.state.runs[run].nodes[node], knower.opening);
        };
        let due = knower.due.sooner(distance(prover, knower.place));
        self.state.add(Goal::Sent { run, node, due });
        true
    }

    pub(super) fn is_provers(&self, run: usize) -> bool {
        Some(self.state.bindings.peek(self.state.runs[run].agent())) == self.prover()
    }

    /// A send of another run than the claimant's is before the window, or the prover's and in time.
    pub(super) fn branch_sent(&mut self, run: usize, node: usize, due: Due) -> Flow {
        if !self.is_provers(run) {
            let (send, opening) = (self.state.runs[run].nodes[node], self.opening(due.window));
            self.case(|search| search.state.order.precede(send, opening))?;
        }
        let Some(prover) = self.prover() else {
            return Ok(());
        };
        self.unified(self.state.runs[run].agent(), prover, |search| {
            search.require_ready(run, node, due);
            true
        })
    }

    /// Whether any Request can get to a place in time.
    fn is_in_earshot(&self, place: Point, due: Due) -> bool {
        let strand = &self.projection.roles[self.query.role.0].nodes;
        let mut sends =
            (due.window.request..due.window.response).filter(|&node| !strand[node].is_receive());
        let site = self.query.site.as_deref();
        sends.any(|node| site.is_some_and(|site| site.arrival(node, place) <= due.time))
    }

    /// Whether a receive of the prover can only be before the window.
    fn is_early(&mut self, run: usize, node: usize, due: Due) -> bool {
        let prover = self.query.site.as_ref().and_then(|site| site.prover);
        let (receive, opening) = (self.state.runs[run].nodes[node], self.opening(due.window));
        run != 0
            && (prover.is_none_or(|place| !self.is_in_earshot(place, due))
                || self.state.order.reaches(receive, opening))
    }

    pub(super) fn ways_to_deliver(&mut self, run: usize, node: usize, due: Due) -> usize {
        let attackers = self
            .query
            .site
            .as_ref()
            .map_or(0, |site| site.attackers.len());
        if self.is_early(run, node, due) {
            0
        } else {
            attackers + 2
        }
    }

    pub(super) fn branch_deliver(&mut self, run: usize, node: usize, due: Due) -> Flow {
        let Some(site) = self.site() else {
            return Ok(());
        };
        let Some(place) = (if run == 0 {
            site.antennas.get(&node).copied()
        } else {
            site.prover
        }) else {
            return Ok(());
        };
        let (receive, opening) = (self.state.runs[run].nodes[node], self.opening(due.window));
        let message = self.state.runs[run].instance.patterns[node];
        if self.is_early(run, node, due) {
            return self.case(|search| search.state.order.precede(receive, opening));
        }
        self.branch_direct(&site, (run, node), place, due)?;
        self.case(|search| search.state.order.precede(receive, opening))?;
        let knowers = self.worthwhile_knowers(&site, place, due);
        // Any attacker can also hold back what was made before the window.
        if knowers.is_empty() {
            self.case(|search| {
                search.state.know(message, opening);
                true
            })?;
        }
        for knower in knowers {
            self.case(|search| {
                let sent = search.state.vertex_of(knower);
                search.state.order.link(sent, receive);
                search.state.know(message, sent);
                true
            })?;
        }
        Ok(())
    }

    /// The attackers that might deliver to a place, nearest first. Where only the verifier speaks,
    /// one that hears no more than another is of no use.
    fn worthwhile_knowers(&self, site: &Site, to: Point, due: Due) -> Vec<Knower> {
        let opening = self.opening(due.window);
        let knowers = site.attackers.iter().map(|&place| Knower {
            place,
            opening,
            due: due.sooner(distance(place, to)),
        });
        let mut knowers: Vec<Knower> = knowers.collect();
        knowers.retain(|knower| self.is_in_earshot(knower.place, knower.due));
        knowers.sort_by(|a, b| b.due.time.total_cmp(&a.due.time));
        let hears_no_more = |one, other| {
            let strand = &self.projection.roles[self.query.role.0].nodes;
            let mut sends = (due.window.request..due.window.response)
                .filter(|&node| !strand[node].is_receive());
            site.prover.is_none()
                && sends
                    .all(|node| !self.hears_verifier(one, node) || self.hears_verifier(other, node))
        };
        let mut kept: Vec<Knower> = Vec::new();
        for knower in knowers {
            if !kept.iter().any(|&other| hears_no_more(knower, other)) {
                kept.retain(|&other| !hears_no_more(other, knower));
                kept.push(knower);
            }
        }
        kept
    }

    /// The cases in which a receive hears a send of the verifier or of the prover as it is.
    fn branch_direct(
        &mut self,
        site: &Site,
        (run, node): (usize, usize),
        place: Point,
        due: Due,
    ) -> Flow {
        let (Some(prover_at), Some(prover)) = (site.prover, self.prover()) else {
            return Ok(());
        };
        let receive = self.state.runs[run].nodes[node];
        let message = self.state.runs[run].instance.patterns[node];
        for (sender, role, index, sent) in self.sends_like(message) {
            let is_request = (due.window.request..due.window.response).contains(&index);
            if sender == 0 && (run == 0 || !is_request || site.arrival(index, place) > due.time) {
                continue;
            }
            self.unified(sent, message, |search| {
                search.enlist(sender, role, index).is_some_and(|send| {
                    if sender != 0 {
                        search
                            .state
                            .add(Goal::Equal(search.state.runs[sender].agent(), prover));
                        search.require_ready(sender, index, due.sooner(distance(prover_at, place)));
                    }
                    search.state.order.precede(send, receive)
                })
            })?;
        }
        Ok(())
    }

    /// The sends that may equal a message, in the runs that are there and in new ones: the run, its
    /// role, the node and the term of each.
    pub(super) fn sends_like(&self, message: Term) -> Vec<(usize, RoleId, usize, Term)> {
        let started = self.state.runs.iter().enumerate();
        let started = started.map(|(number, run)| (number, run.role, &run.instance));
        let new = self.new_runs().iter().enumerate();
        let new = new.map(|(role, instance)| (self.state.runs.len(), RoleId(role), instance));
        let mut sends = Vec::new();
        for (number, role, instance) in started.chain(new) {
            let strand = &self.projection.roles[role.0].nodes;
            for (index, &sent) in instance.patterns.iter().enumerate() {
                if matches!(strand[index].step, Step::Send(_))
                    && self.state.bindings.may_unify(sent, message)
                {
                    sends.push((number, role, index, sent));
                }
            }
        }
        sends
    }
}
