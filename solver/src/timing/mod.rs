//! Algorithm PB: from a ground trace to a bundle with a penetrator strand and a time on every node.

pub(crate) mod bundle;
mod clock;
mod cost;
mod names;
mod offences;
mod plan;

use dbp_syntax::{Protocol, RoleId};

use self::cost::Tariff;
pub(crate) use self::names::Names;
use self::plan::{Kind, Plan, Stage};
use crate::algebra::term::{Term, Terms};
use crate::projection::narration::as_call;
use crate::projection::spelling::Speller;
use crate::projection::{Projection, StrandNode};
use crate::query::{Aim, Query, WindowRule};
use crate::trace::Trace;
use crate::{Action, Agent, Bundle, Event, Party, Place, Rule, Run, Step, Timing, Window};

/// The honest time of flight of one round, which grows in a straight line with the distance.
#[derive(Clone, Copy, Debug)]
struct Ideal {
    flight_ns: f64,
    ns_per_m: f64,
}

/// Makes the bundles of one protocol.
#[derive(Clone, Copy)]
pub(crate) struct Timer<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) projection: &'a Projection,
}

impl<'a> Timer<'a> {
    fn tariff(self) -> Tariff<'a> {
        Tariff {
            environment: &self.protocol.environment,
            narration: &self.projection.narration,
        }
    }

    /// The honest execution, with a window for every `timed` block.
    pub(crate) fn honest(self, terms: &mut Terms) -> Bundle {
        let rounds: Vec<usize> = (0..self.protocol.timed.len()).collect();
        let (trace, plan) = self.honest_plan(terms, &rounds);
        let names = Names::new(self.protocol, self.projection, terms, &trace);
        let ideals = self.ideals(terms, &rounds);
        let mut bundle = self.bundle(terms, &trace, &plan, &names, &ideals);
        // Later blocks may be between other parties than the two that the picture sets apart.
        for (window, ideal) in bundle.windows.iter_mut().zip(ideals) {
            window.timing = self.timing(ideal, ideal.flight_ns);
        }
        bundle
    }

    /// The bundle of a trace that the replay checker has accepted. `rounds` index `Protocol::timed`.
    pub(crate) fn attack(
        self,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
        query: &Query,
        rounds: &[usize],
    ) -> Bundle {
        let (far, attacker) = match query.bounding() {
            Some((prover, WindowRule::Mafia | WindowRule::Collusion)) => {
                (Some(prover), Place::Near)
            }
            Some(_) => (None, Place::Far),
            None => (None, Place::Near),
        };
        let mut stage = self.stage(trace, far, rounds);
        stage.places.push(attacker);
        if let Aim::Secret { secret, .. } = query.aim {
            stage.secret = Some(trace.value(terms, 0, secret));
        }
        let plan = Plan::new(self.protocol, self.projection, terms, trace, stage);
        let ideals = self.ideals(terms, rounds);
        self.bundle(terms, trace, &plan, names, &ideals)
    }

    /// Run 0's agent stands at the origin, and the agent that it takes for `far` far away.
    fn stage(self, trace: &Trace, far: Option<RoleId>, rounds: &[usize]) -> Stage {
        let far = far.map(|role| trace.runs[0].values[role.0]);
        let places = trace.runs.iter().map(|run| match run.agent() {
            agent if agent == trace.runs[0].agent() => Place::Origin,
            agent if Some(agent) == far => Place::Far,
            _ => Place::Near,
        });
        let windows = rounds.iter().filter_map(|&round| {
            let timed = &self.protocol.timed[round];
            let verifier = self.protocol.messages[timed.request.0].from;
            let run = trace.runs.iter().position(|run| run.role == verifier)?;
            let position = |m| trace.position(run, self.projection.roles[verifier.0].node_of(m)?);
            position(timed.request).zip(position(timed.response))
        });
        Stage {
            places: places.collect(),
            windows: windows.collect(),
            secret: None,
        }
    }

    /// The narration, placed for the first of `rounds`.
    fn honest_plan(self, terms: &mut Terms, rounds: &[usize]) -> (Trace, Plan) {
        let messages = &self.protocol.messages;
        let request = rounds
            .first()
            .map(|&r| &messages[self.protocol.timed[r].request.0]);
        let first = request
            .or(messages.first())
            .map_or(RoleId(0), |message| message.from);
        let mut trace = Trace::honest(self.protocol, self.projection, terms, first);
        let is_leak = |node: &StrandNode| node.step == Step::Leak;
        let mut events = std::mem::take(&mut trace.events);
        events.retain(|&event| !trace.node(self.projection, event).is_some_and(is_leak));
        trace.events = events;
        let stage = self.stage(&trace, request.map(|message| message.to), rounds);
        let plan = Plan::new(self.protocol, self.projection, terms, &trace, stage);
        (trace, plan)
    }

    fn ideals(self, terms: &mut Terms, rounds: &[usize]) -> Vec<Ideal> {
        let environment = &self.protocol.environment;
        let parties = |round: usize| {
            let request = &self.protocol.messages[self.protocol.timed[round].request.0];
            (request.from, request.to)
        };
        let mut ideals = Vec::new();
        for same in rounds.chunk_by(|&a, &b| parties(a) == parties(b)) {
            let (_, plan) = self.honest_plan(terms, same);
            let [at_far, at_twice] =
                [1.0, 2.0].map(|factor| plan.times(self.tariff(), factor * environment.far_m));
            for window in 0..same.len() {
                let flight_ns = plan.flight_ns(&at_far, window);
                // The signal crosses the distance twice, or more often in a block of many messages.
                let crossing_ns = 1e9 / environment.speed;
                let growth = (plan.flight_ns(&at_twice, window) - flight_ns) / environment.far_m;
                ideals.push(Ideal {
                    flight_ns,
                    ns_per_m: (growth / crossing_ns).round().max(2.0) * crossing_ns,
                });
            }
        }
        ideals
    }

    fn timing(self, ideal: Ideal, real_ns: f64) -> Timing {
        let far_m = self.protocol.environment.far_m;
        let measured = (far_m - (ideal.flight_ns - real_ns) / ideal.ns_per_m).max(0.0);
        Timing {
            ideal_ns: ideal.flight_ns,
            real_ns,
            true_distance_m: far_m,
            measured_distance_m: measured,
            // No far party acts in the window of an attack, so its time does not depend on `far`.
            break_even_m: measured,
        }
    }

    fn bundle(
        self,
        terms: &Terms,
        trace: &Trace,
        plan: &Plan,
        names: &Names,
        ideals: &[Ideal],
    ) -> Bundle {
        let times = plan.times(self.tariff(), self.protocol.environment.far_m);
        let is_shown = shown_works(plan);
        let mut order = plan.causal_order();
        order.retain(|&work| is_shown[work]);
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut event_of = vec![0; plan.works.len()];
        for (event, &work) in order.iter().enumerate() {
            event_of[work] = event;
        }
        let windows = plan.stage.windows.iter().zip(ideals).enumerate();
        let windows = windows.map(|(index, (&(open, close), &ideal))| Window {
            request: event_of[plan.played[open]],
            response: event_of[plan.played[close]],
            timing: self.timing(ideal, plan.flight_ns(&times, index)),
        });
        let windows: Vec<Window> = windows.collect();

        let speller = Speller::of_narration(self.protocol, &self.projection.narration);
        let speller = speller.with_names(&names.of);
        let start = order.first().map_or(0.0, |&work| times[work]);
        let events = order.iter().enumerate().map(|(event, &index)| {
            let work = &plan.works[index];
            let node = self.node_served(trace, work.serves);
            let is_played = trace
                .node(self.projection, trace.events[work.serves])
                .is_some();
            let is_away = plan.attacker.is_some() && plan.stage.places[work.party] == Place::Far;
            let holds = |window: &Window| (window.request..=window.response).contains(&event);
            let (action, term) = match &work.kind {
                Kind::Send(channel) => (Action::Send(*channel), speller.message(terms, work.term)),
                Kind::Receive => {
                    let from = event_of[work.after[0]];
                    (Action::Receive { from }, speller.message(terms, work.term))
                }
                &Kind::Derive(rule, _) => {
                    let inputs = speller.all(terms, &self.shown_inputs(terms, plan, index));
                    (
                        Action::Derive { rule, inputs },
                        speller.term(terms, work.term),
                    )
                }
            };
            Event {
                party: work.party,
                action,
                term,
                message: node.filter(|_| is_played).and_then(StrandNode::message),
                span: node.map(|node| node.span).unwrap_or_default(),
                time_ns: times[index] - start,
                in_window: !is_away && windows.iter().any(holds),
            }
        });
        Bundle {
            parties: self.parties(trace, plan, names),
            events: events.collect(),
            windows,
            cryptography_in_windows: cryptography_in_windows(plan),
            offences: offences::offences(self.protocol, self.projection, trace, plan, &event_of),
        }
    }

    /// The node that an event plays or, for help from the prover, the prover's next send.
    fn node_served(self, trace: &Trace, at: usize) -> Option<&'a StrandNode> {
        let events = trace.events[at..]
            .iter()
            .filter(|event| event.run == trace.events[at].run);
        let mut nodes = events.map(|&event| trace.node(self.projection, event));
        let own = nodes.next()?;
        own.or_else(|| nodes.flatten().find(|node| !node.is_receive()))
    }

    /// What a step starts from, with the hidden steps before it folded in.
    fn shown_inputs(self, terms: &Terms, plan: &Plan, index: usize) -> Vec<Term> {
        let mut work = &plan.works[index];
        match &work.kind {
            Kind::Derive(Rule::Pair, _) => terms.fields(work.term).into_vec(),
            Kind::Derive(Rule::Split, _) => {
                while let (Kind::Derive(Rule::Split, _), &[input]) = (&work.kind, &work.after[..]) {
                    work = &plan.works[input];
                }
                vec![work.term]
            }
            Kind::Derive(Rule::Hash, premises) => as_call(self.protocol, terms, work.term)
                .map_or(premises.to_vec(), |(_, arguments)| arguments.into_vec()),
            Kind::Derive(_, premises) => premises.to_vec(),
            Kind::Send(_) | Kind::Receive => Vec::new(),
        }
    }

    fn parties(self, trace: &Trace, plan: &Plan, names: &Names) -> Vec<Party> {
        let agent = |agent: &Term| Agent {
            name: names.of[agent].clone(),
            honest: !trace.dishonest.contains(agent),
        };
        let party = |(index, &place): (usize, &Place)| {
            let run = trace.runs.get(index);
            Party {
                agent: run
                    .map_or(&names.attacker, |run| &names.of[&run.agent()])
                    .clone(),
                place,
                run: run.map(|run| Run {
                    number: index + 1,
                    role: run.role,
                    agents: run.values[..self.protocol.roles.len()]
                        .iter()
                        .map(agent)
                        .collect(),
                }),
            }
        };
        plan.stage.places.iter().enumerate().map(party).collect()
    }
}

fn cryptography_in_windows(plan: &Plan) -> usize {
    let is_light = |rule| matches!(rule, Rule::Fresh | Rule::Pair | Rule::Split | Rule::Xor);
    let works = plan.works.iter().filter(|work| work.phase.is_window());
    works
        .filter(|work| matches!(work.kind, Kind::Derive(rule, _) if !is_light(rule)))
        .count()
}

/// Which works are events. An honest run's computing is not, nor is a pair or a split that only
/// leads to another step of the same sentence.
fn shown_works(plan: &Plan) -> Vec<bool> {
    let is_shown = plan.works.iter().map(|work| match work.kind {
        Kind::Derive(Rule::Pair | Rule::Split, _) => false,
        Kind::Derive(..) => Some(work.party) == plan.attacker,
        Kind::Send(_) | Kind::Receive => true,
    });
    let mut is_shown: Vec<bool> = is_shown.collect();
    for work in plan
        .works
        .iter()
        .filter(|work| Some(work.party) == plan.attacker)
    {
        for &input in &work.after {
            is_shown[input] |= match (&plan.works[input].kind, &work.kind) {
                (Kind::Derive(Rule::Split, _), Kind::Derive(Rule::Split, _)) => false,
                (Kind::Derive(Rule::Pair, _), Kind::Derive(rule, _)) => *rule == Rule::Xor,
                _ => true,
            };
        }
    }
    if let Some(exposure) = plan.exposure {
        is_shown[exposure] = true;
    }
    is_shown
}
