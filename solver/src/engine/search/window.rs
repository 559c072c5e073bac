//! The window rule as a condition on paths from Request to Response.
//!
//! A node that lies on no such path can be moved out of the window, and is when the trace is
//! written out. So the rule binds exactly the nodes that do.

use smallvec::SmallVec;

use super::order::Vertex;
use super::state::{Fact, Goal, State};
use super::{Flow, Search};
use crate::algebra::term::{Maker, Shape};
use crate::query::{Beaten, Searcher, Trip, WindowRule};

impl Search<'_> {
    fn ways(&self, round: usize) -> Vec<Beaten> {
        let rule = self.query.bounding().map(|(_, rule)| rule);
        rule.map(|rule| self.query.rounds()[round].ways(rule))
            .unwrap_or_default()
    }

    pub(super) fn require_beaten(&mut self, round: usize) {
        match self.ways(round)[..] {
            [only] => self.beat(round, only),
            _ => self.state.add(Goal::Round(round)),
        }
    }

    pub(super) fn branch_round(&mut self, round: usize) -> Flow {
        self.ways(round).into_iter().try_for_each(|way| {
            self.attempt(|search| {
                search.beat(round, way);
                search.explore()
            })
        })
    }

    fn beat(&mut self, round: usize, way: Beaten) {
        self.state.facts.push(Fact::Beaten(round, way));
        match (way, self.query.bounding()) {
            (Beaten::Delay, Some((_, WindowRule::Mafia))) => {
                self.state.add(Goal::FalseDelay(round))
            }
            (Beaten::Trip(trip), Some((_, WindowRule::Position))) => self.require_responses(trip),
            // In a distance fraud, what the claiming run receives in a trip is due at its Request.
            (Beaten::Trip(trip), Some((_, WindowRule::Distance))) => {
                let strand = &self.projection.roles[self.query.role.0].nodes;
                for node in (trip.request..=trip.response).filter(|&n| strand[n].is_receive()) {
                    let claimant = &self.state.runs[0];
                    self.state.know(
                        claimant.instance.patterns[node],
                        claimant.nodes[trip.request],
                    );
                }
            }
            (Beaten::Trip(trip), Some((_, WindowRule::Hijacking))) => self.require_conversion(trip),
            _ => {}
        }
    }

    /// The run whose delay the claiming run takes for a round, if that may be a true one.
    pub(super) fn true_delay(&mut self, round: usize) -> Option<usize> {
        let (delay, (prover, _)) = self.query.rounds()[round]
            .delay
            .zip(self.query.bounding())?;
        let taken = self.value(0, delay.taken);
        let Shape::Fresh(id, Maker::Run(run)) = self.terms().shape(taken) else {
            return None;
        };
        let (runs, bindings) = (&self.state.runs, &self.state.bindings);
        let (run, far) = (
            usize::from(run),
            bindings.peek(runs[0].instance.variables[prover.0]),
        );
        let is_true = id == delay.value
            && bindings.peek(runs[run].agent()) == far
            && runs[run].nodes.len() > delay.prover.response;
        is_true.then_some(run)
    }

    /// That run had its Request before the window opened, or answered after it closed.
    pub(super) fn branch_delay(&mut self, round: usize) -> Flow {
        let run = self.true_delay(round);
        let round = &self.query.rounds()[round];
        let Some((run, delay)) = run.zip(round.delay) else {
            return Ok(());
        };
        let (ours, theirs) = (&self.state.runs[0].nodes, &self.state.runs[run].nodes);
        let cases = [
            (theirs[delay.prover.request], ours[round.whole.request]),
            (ours[round.whole.response], theirs[delay.prover.response]),
        ];
        cases.into_iter().try_for_each(|(early, late)| {
            self.case(|search| search.state.order.precede(early, late))
        })
    }

    fn trips(&self) -> impl Iterator<Item = Trip> {
        self.state.facts.iter().filter_map(|fact| match fact {
            Fact::Beaten(_, way) => way.trip(),
            _ => None,
        })
    }

    /// The stretches of the claiming strand in which the rule holds so far.
    pub(super) fn stretches(&self) -> Vec<Trip> {
        Trip::stretches(self.trips())
    }

    /// Selects what is forced into a stretch, for `Order::is_between`.
    pub(super) fn select_window(&mut self, stretch: Trip) {
        let nodes = &self.state.runs[0].nodes;
        self.state
            .order
            .select_between(nodes[stretch.request], nodes[stretch.response]);
    }

    /// Checks the nodes that are forced into a window, and adds the goals that they bring.
    pub(super) fn window_is_possible(&mut self) -> bool {
        let Some((prover, rule)) = self.query.bounding() else {
            return true;
        };
        let is_helped = self.is_colluding() && self.uses_barriers();
        for stretch in self.stretches() {
            self.select_window(stretch);
            let State {
                runs,
                bindings,
                order,
                ..
            } = &self.state;
            let far = bindings.peek(runs[0].instance.variables[prover.0]);
            let (mut receives, mut strangers) = (Vec::new(), Vec::new());
            for (number, run) in runs.iter().enumerate() {
                let is_barred = match rule {
                    WindowRule::Mafia => bindings.peek(run.agent()) == far,
                    WindowRule::Distance => number != 0,
                    WindowRule::Hijacking | WindowRule::Position => false,
                    WindowRule::Collusion => run.role == prover,
                };
                let mut inside =
                    (0..run.nodes.len()).filter(|&node| order.is_between(run.nodes[node]));
                if is_barred && inside.next().is_some() {
                    return false;
                }
                let agent = bindings.peek(run.agent());
                if rule == WindowRule::Position
                    && number != 0
                    && agent != far
                    && inside.next().is_some()
                {
                    strangers.push(agent);
                }
                if rule == WindowRule::Hijacking || is_helped {
                    let strand = &self.projection.roles[run.role.0].nodes;
                    receives.extend(
                        inside
                            .filter(|&node| strand[node].is_receive())
                            .map(|node| (number, node)),
                    );
                }
            }
            for agent in strangers {
                let is_asked = |(goal, _): &(Goal, _)| matches!(*goal, Goal::Equal(a, b) if (a, b) == (agent, far));
                if !self.state.goals.iter().any(is_asked) {
                    self.state.add(Goal::Equal(agent, far));
                }
            }
            for (run, node) in receives {
                match is_helped {
                    true => self.require_help(run, node, stretch),
                    false => self.require_in_time(run, node, stretch),
                }
            }
        }
        true
    }

    /// Holds a receive in a stretch to the hijacking rule of each trip that it lies in. Where trips
    /// overlap, that is still to be chosen.
    fn require_in_time(&mut self, run: usize, node: usize, stretch: Trip) {
        let is_inside =
            |trip: &Trip| stretch.request <= trip.request && trip.response <= stretch.response;
        let trips: SmallVec<[Trip; 2]> = self.trips().filter(is_inside).collect();
        let state = &mut self.state;
        for trip in trips {
            let [request, response] =
                [trip.request, trip.response].map(|end| state.runs[0].nodes[end]);
            let (receive, order) = (state.runs[run].nodes[node], &mut state.order);
            let goal = if trip == stretch
                || (order.reaches(request, receive) && order.reaches(receive, response))
            {
                Goal::InTime { run, node, request }
            } else if order.reaches(receive, request) || order.reaches(response, receive) {
                continue;
            } else if order.reaches(request, receive) {
                Goal::Ordered(response, receive)
            } else {
                Goal::Ordered(receive, request)
            };
            let is_same = |(other, _): &(Goal, _)| match (other, &goal) {
                (
                    &Goal::InTime {
                        run: r,
                        node: n,
                        request: v,
                    },
                    Goal::InTime { .. },
                ) => (r, n, v) == (run, node, request),
                (Goal::Ordered(a, b), Goal::Ordered(c, d)) => (a, b) == (c, d),
                _ => false,
            };
            if !state.goals.iter().any(is_same) {
                state.add(goal);
            }
        }
    }

    /// A message that is received in the window was either sent there by another run, or was
    /// derivable before the Request.
    pub(super) fn branch_in_time(&mut self, run: usize, node: usize, request: Vertex) -> Flow {
        let message = self.state.runs[run].instance.patterns[node];
        let receive = self.state.runs[run].nodes[node];
        for (sender, role, index, sent) in self.sends_like(message) {
            if sender == run {
                continue;
            }
            self.unified(sent, message, |search| {
                search.enlist(sender, role, index).is_some_and(|send| {
                    let order = &mut search.state.order;
                    (send == request || order.precede(request, send))
                        && order.precede(send, receive)
                })
            })?;
        }
        self.case(|search| {
            search.state.know(message, request);
            true
        })
    }
}
