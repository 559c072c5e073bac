//! From a timed plan to the bundle that reports read.

use dbp_syntax::RoleId;
use rustc_hash::FxHashMap;

use super::abbreviations::Abbreviations;
use super::offences::offences;
use super::plan::{Kind, Plan, Task};
use super::ranging::Reading;
use super::{Names, Timer};
use crate::algebra::term::{Term, Terms};
use crate::projection::StrandNode;
use crate::projection::narration::as_call;
use crate::projection::spelling::Speller;
use crate::trace::Trace;
use crate::{
    Action, Agent, BeatenTrip, Bundle, Channel, Event, FalseDelay, Party, Rule, Run, Window,
};

impl<'a> Timer<'a> {
    /// The bundle of a plan, with a reading for each of its windows.
    pub(super) fn bundle(
        self,
        terms: &mut Terms,
        trace: &Trace,
        plan: &Plan,
        names: &Names,
        readings: Vec<Reading>,
    ) -> Bundle {
        let times = plan.times(self.costs(), self.protocol.environment.far_m);
        let is_shown = shown_tasks(plan);
        let mut order = plan.causal_order();
        order.retain(|&task| is_shown[task]);
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut event_of = vec![0; plan.tasks.len()];
        for (event, &task) in order.iter().enumerate() {
            event_of[task] = event;
        }
        let event_at = |at: usize| event_of[plan.played[at]];
        let windows = windows(plan, readings, &event_of);

        let inputs: Vec<_> = order
            .iter()
            .map(|&task| self.shown_inputs(terms, plan, task))
            .collect();
        let shown = order.iter().map(|&task| plan.tasks[task].term);
        let shown = shown
            .chain(inputs.iter().flatten().copied())
            .chain(plan.stage.secret);
        let abbreviations = Abbreviations::new(self, terms, trace, names, shown.collect());
        let speller = || Speller::of_narration(self.protocol, &self.projection.narration);
        let spellers = [&names.of, &abbreviations.names].map(|names| speller().with_names(names));
        let mut briefs = FxHashMap::default();
        let mut spell = |term: Term, is_message: bool| {
            let write = |speller: &Speller| match is_message {
                true => speller.message(terms, term),
                false => speller.term(terms, term),
            };
            let full = write(&spellers[0]);
            if !abbreviations.definitions.is_empty() {
                briefs
                    .entry(full.clone())
                    .or_insert_with(|| write(&spellers[1]));
            }
            full
        };
        if let Some(secret) = plan.stage.secret {
            spell(secret, false);
        }

        let geometry = plan.stage.geometry.as_ref();
        let start = order.first().map_or(0.0, |&task| times[task]);
        let events = order
            .iter()
            .zip(&inputs)
            .enumerate()
            .map(|(event, (&index, inputs))| {
                let task = &plan.tasks[index];
                let (action, equation) = match task.kind {
                    Kind::Send(channel) => (Action::Send(channel), None),
                    Kind::Receive => (
                        Action::Receive {
                            from: event_of[task.after[0]],
                        },
                        None,
                    ),
                    Kind::Derive { rule, equation, .. } => {
                        let inputs = inputs.iter().map(|&input| spell(input, false)).collect();
                        (Action::Derive { rule, inputs }, equation)
                    }
                };
                let node = self.node_served(trace, task.serves);
                let is_played = trace
                    .node(self.projection, trace.events[task.serves])
                    .is_some();
                let sender = task.sent_by().map_or(task, |send| &plan.tasks[send]);
                let is_pick = matches!(sender.kind, Kind::Send(Channel::Adopt));
                let origin = plan
                    .origin
                    .get(&task.serves)
                    .filter(|_| plan.played[task.serves] == index);
                Event {
                    party: task.party,
                    action,
                    term: spell(task.term, task.rule().is_none()),
                    message: node
                        .filter(|_| is_played && !is_pick)
                        .and_then(StrandNode::message),
                    span: node.map(|node| node.span).unwrap_or_default(),
                    time_ns: times[index] - start,
                    in_window: is_in_window(plan, &windows, task, event),
                    origin: origin.map(|&sent| event_at(sent)),
                    equation,
                    position: geometry.map(|geometry| geometry.point(task)),
                }
            });
        Bundle {
            parties: self.parties(trace, plan, names),
            events: events.collect(),
            windows,
            offences: offences(self, trace, plan, &event_of),
            definitions: abbreviations.definitions.clone(),
            briefs,
            paths: geometry
                .map(|geometry| geometry.paths(plan, &event_of))
                .unwrap_or_default(),
            cryptography_in_windows: cryptography_in_windows(plan),
        }
    }

    /// The node that an event plays or, for a hand-over, the claiming run's next receive.
    fn node_served(self, trace: &Trace, at: usize) -> Option<&'a StrandNode> {
        let node = |&event| trace.node(self.projection, event);
        let claimants = || {
            trace
                .events
                .iter()
                .filter(|event| event.run == 0)
                .filter_map(node)
        };
        let later = trace.events[at..].iter().filter(|event| event.run == 0);
        node(&trace.events[at])
            .or_else(|| later.filter_map(node).find(|node| node.is_receive()))
            .or_else(|| claimants().next_back())
    }

    /// What a step starts from, with the hidden steps before it folded in.
    fn shown_inputs(self, terms: &Terms, plan: &Plan, index: usize) -> Vec<Term> {
        let mut task = &plan.tasks[index];
        let Kind::Derive { rule, premises, .. } = &task.kind else {
            return Vec::new();
        };
        match rule {
            Rule::Pair => terms.fields(task.term).into_vec(),
            Rule::Split => {
                while let (Some(Rule::Split), Kind::Derive { premises, .. }) =
                    (task.rule(), &task.kind)
                {
                    match task.after[..] {
                        [input] => task = &plan.tasks[input],
                        _ => return premises.to_vec(),
                    }
                }
                vec![task.term]
            }
            Rule::Hash => as_call(self.protocol, terms, task.term)
                .map_or(premises.to_vec(), |(_, arguments)| arguments.into_vec()),
            _ => premises.to_vec(),
        }
    }

    fn parties(self, trace: &Trace, plan: &Plan, names: &Names) -> Vec<Party> {
        let (stage, geometry) = (&plan.stage, plan.stage.geometry.as_ref());
        let agent = |agent: &Term| Agent {
            name: names.of[agent].clone(),
            honest: !trace.dishonest.contains(agent),
        };
        let agent_in = |role: RoleId| trace.runs[0].values[role.0];
        // A helper lacks the prover's keys, but the attackers of a scene have them.
        let withheld = stage.colluder.map(|(_, role)| agent_in(role));
        let others = trace
            .dishonest
            .iter()
            .filter(|&&agent| Some(agent) != withheld);
        let mut acts_for: Vec<String> = others
            .filter_map(|agent| names.of.get(agent).cloned())
            .collect();
        acts_for.sort_unstable();
        acts_for.dedup();
        let cheat = geometry
            .filter(|geometry| geometry.is_dishonest)
            .and(stage.windows.first());
        let cheat = cheat
            .map(|window| (stage.runs, self.parties_of(window.timed).1))
            .or(stage.colluder);
        let first_attacker = stage.runs + usize::from(cheat.is_some());
        let parties = stage.places.iter().enumerate().map(|(index, &place)| {
            let run = trace.runs.get(index);
            let colludes_as = cheat
                .filter(|&(party, _)| party == index)
                .map(|(_, role)| role);
            let own = colludes_as.map(agent_in).or(run.map(|run| run.agent()));
            let placed = geometry.filter(|geometry| index < stage.runs + geometry.placed);
            Party {
                agent: own.map_or(&names.attacker, |own| &names.of[&own]).clone(),
                place,
                run: run.map(|run| Run {
                    number: index + 1,
                    role: run.role,
                    agents: run.values[..self.protocol.roles.len()]
                        .iter()
                        .map(agent)
                        .collect(),
                }),
                colludes_as,
                acts_for: own.map_or_else(|| acts_for.clone(), |_| Vec::new()),
                position: placed.map(|geometry| geometry.points[index]),
                attacker: placed.and(index.checked_sub(first_attacker)).map(|n| n + 1),
            }
        });
        let mut parties: Vec<Party> = parties.collect();
        // A prover that lies about its delay needs no helper.
        let is_idle = |helper| plan.tasks.iter().all(|task| task.party != helper);
        if stage.colluder.is_some() && stage.attacker.is_some_and(is_idle) {
            parties.pop();
        }
        parties
    }
}

fn windows(plan: &Plan, readings: Vec<Reading>, event_of: &[usize]) -> Vec<Window> {
    let event_at = |at: usize| event_of[plan.played[at]];
    // In a scene, neither Requests nor Responses need come in the order of the file.
    let events = |whole| plan.verifiers_nodes(whole).map(|task| event_of[task]);
    let windows = plan
        .stage
        .windows
        .iter()
        .zip(readings)
        .map(|(window, reading)| Window {
            timed: window.timed,
            request: events(window.whole).min().unwrap_or_default(),
            response: events(window.whole).max().unwrap_or_default(),
            timing: reading.timing,
            beaten: window.beaten.map(|trip| BeatenTrip {
                request: event_at(trip.open),
                response: event_at(trip.close),
                trips: window.trips.len(),
            }),
            false_delay: window.false_report.map(|at| FalseDelay {
                report: event_at(at),
                overstated_ns: reading.overstated_ns,
            }),
        });
    windows.collect()
}

/// A far party has no part in a beaten trip, even if it acts while that is under way.
fn is_in_window(plan: &Plan, windows: &[Window], task: &Task, event: usize) -> bool {
    let mut open = windows
        .iter()
        .filter(|w| (w.request..=w.response).contains(&event));
    let is_beaten = |w: &Window| {
        w.beaten
            .is_some_and(|trip| (trip.request..=trip.response).contains(&event))
    };
    let is_away = plan.stage.is_far(task.party)
        && (!task.period.is_timed || plan.is_early(task) || open.clone().any(is_beaten));
    !is_away && open.next().is_some()
}

fn cryptography_in_windows(plan: &Plan) -> usize {
    let is_light = |rule: &Rule| matches!(rule, Rule::Fresh | Rule::Pair | Rule::Split | Rule::Xor);
    let tasks = plan.tasks.iter().filter(|task| task.period.is_timed);
    tasks
        .filter_map(Task::rule)
        .filter(|rule| !is_light(rule))
        .count()
}

/// Which tasks are events. An honest run's computing is not, nor is a pair or a split that only
/// leads to another step of the same sentence.
fn shown_tasks(plan: &Plan) -> Vec<bool> {
    let is_intruders = |task: &Task| plan.stage.is_intruder(task.party);
    let is_shown = plan.tasks.iter().map(|task| match task.rule() {
        Some(Rule::Pair | Rule::Split) => false,
        Some(_) => is_intruders(task),
        None => true,
    });
    let mut is_shown: Vec<bool> = is_shown.collect();
    for task in plan
        .tasks
        .iter()
        .filter(|task| is_intruders(task) && task.sent_by().is_none())
    {
        for &input in &task.after {
            is_shown[input] |= match (plan.tasks[input].rule(), task.rule()) {
                (Some(Rule::Split), Some(Rule::Split)) => false,
                (Some(Rule::Pair), Some(rule)) => rule == Rule::Xor,
                _ => true,
            };
        }
    }
    if let Some(exposure) = plan.exposure {
        is_shown[exposure] = true;
    }
    is_shown
}
