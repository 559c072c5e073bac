//! The shape of a bundle: who passes what to whom, and the work that it takes.

mod derive;
mod route;
mod scene;

use rustc_hash::FxHashMap;

use self::derive::{Holdings, Source};
use super::Timer;
use super::stage::{Interval, Period, Stage};
use crate::algebra::term::{Term, TermList, Terms};
use crate::trace::Trace;
use crate::{Channel, Rule, Step};

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Send(Channel),
    /// From the one task that it waits for.
    Receive,
    Derive {
        rule: Rule,
        premises: TermList,
        /// For [`Rule::Equation`], an index into `Protocol::equations`.
        equation: Option<usize>,
    },
}

/// A node of the bundle, or a step of computation between two nodes.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) party: usize,
    pub(super) kind: Kind,
    pub(super) term: Term,
    /// The earlier tasks that it waits for.
    pub(super) after: Vec<usize>,
    /// The time to compute it or, for a receive, to transmit it.
    pub(super) takes_ns: f64,
    /// When it is done, which may be ahead of the window that it serves.
    pub(super) period: Period,
    /// The position in the trace of the event that it plays or serves.
    pub(super) serves: usize,
}

impl Task {
    pub(super) fn rule(&self) -> Option<Rule> {
        match self.kind {
            Kind::Derive { rule, .. } => Some(rule),
            Kind::Send(_) | Kind::Receive => None,
        }
    }

    /// For a receive, its send.
    pub(super) fn sent_by(&self) -> Option<usize> {
        matches!(self.kind, Kind::Receive).then(|| self.after[0])
    }
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) stage: Stage,
    pub(super) tasks: Vec<Task>,
    /// For each event of the trace, the task that plays it.
    pub(super) played: Vec<usize>,
    /// For each event that receives word for word what another run sent, that send's event.
    pub(super) origin: FxHashMap<usize, usize>,
    /// The task by which the attacker gets the secret of the stage.
    pub(super) exposure: Option<usize>,
}

struct Planner<'a> {
    timer: Timer<'a>,
    terms: &'a mut Terms,
    trace: &'a Trace,
    /// The term of each event of the trace.
    messages: Vec<Term>,
    parties: Vec<Holdings>,
    /// For an intruder and a send, its receive of that.
    heard: FxHashMap<(usize, usize), usize>,
    /// In a scene, what each attacker had as the window opened, and how many sends it has heard since.
    ahead: Vec<(Holdings, usize)>,
    /// The intruder that makes up each value.
    makers: FxHashMap<Term, usize>,
    plan: Plan,
}

impl Plan {
    pub(super) fn new(timer: Timer, terms: &mut Terms, trace: &Trace, stage: Stage) -> Self {
        let mut planner = Planner {
            timer,
            messages: trace.terms(timer.projection, terms),
            terms,
            trace,
            parties: Vec::new(),
            heard: FxHashMap::default(),
            ahead: Vec::new(),
            makers: FxHashMap::default(),
            plan: Self {
                stage,
                tasks: Vec::new(),
                played: Vec::new(),
                origin: FxHashMap::default(),
                exposure: None,
            },
        };
        let parties = 0..planner.plan.stage.places.len();
        planner.parties = parties.map(|party| planner.start(party)).collect();
        for at in 0..trace.events.len() {
            planner.open_scene(at);
            let task = planner.play(at);
            planner.plan.played.push(task);
            planner.lose_keys(at);
        }
        let Stage {
            attacker, secret, ..
        } = planner.plan.stage;
        if let Some((attacker, secret)) = attacker.zip(secret) {
            planner.plan.exposure = planner.derive(attacker, secret, trace.events.len() - 1);
        }
        planner.hear_the_rest();
        planner.plan
    }

    /// The tasks by which the verifier of a window sends and receives in it.
    pub(super) fn verifiers_nodes(&self, window: Interval) -> impl Iterator<Item = usize> {
        let verifier = self.tasks[self.played[window.open]].party;
        let played = self.played[window.open..=window.close].iter().copied();
        played.filter(move |&task| self.tasks[task].party == verifier)
    }

    /// Whether a task is an attacker's send that cannot have waited for its Request.
    pub(super) fn is_early(&self, task: &Task) -> bool {
        let is_blind = match self.stage.geometry {
            Some(_) => task.period < self.stage.period(task.serves),
            None => self.stage.is_far(task.party) && self.stage.beaten_at(task.serves).is_some(),
        };
        matches!(task.kind, Kind::Send(Channel::Message)) && is_blind
    }
}

impl Planner<'_> {
    /// What the event at a position does, unless it is a hand-over.
    fn step(&self, at: usize) -> Option<Step> {
        let node = self
            .trace
            .node(self.timer.projection, self.trace.events[at]);
        node.map(|node| node.step)
    }

    fn push(&mut self, mut task: Task) -> usize {
        if self.plan.stage.geometry.is_some() {
            task.takes_ns = 0.0;
        }
        self.plan.tasks.push(task);
        self.plan.tasks.len() - 1
    }

    /// The earliest period for a task that serves `at`: ahead of the window, if its inputs allow.
    fn earliest(&self, at: usize, after: &[usize]) -> Period {
        let inputs = after.iter().map(|&task| self.plan.tasks[task].period);
        inputs.fold(self.plan.stage.period(at).ahead(), Period::max)
    }

    fn send(
        &mut self,
        party: usize,
        channel: Channel,
        term: Term,
        at: usize,
        after: Vec<usize>,
    ) -> usize {
        let mut task = Task {
            party,
            kind: Kind::Send(channel),
            term,
            after,
            takes_ns: 0.0,
            period: self.plan.stage.period(at),
            serves: at,
        };
        if matches!(channel, Channel::HandOver | Channel::Adopt) || self.plan.is_early(&task) {
            task.period = self.earliest(at, &task.after);
        }
        self.push(task)
    }

    fn receive(&mut self, party: usize, send: usize, period: Period) -> usize {
        let Task { term, serves, .. } = self.plan.tasks[send];
        self.push(Task {
            party,
            kind: Kind::Receive,
            term,
            after: vec![send],
            takes_ns: self.timer.costs().transmission_ns(self.terms, term),
            period,
            serves,
        })
    }

    /// An intruder's receive of a send.
    fn hear(&mut self, intruder: usize, send: usize) -> usize {
        if let Some(&task) = self.heard.get(&(intruder, send)) {
            return task;
        }
        let task = self.receive(intruder, send, self.plan.tasks[send].period);
        self.heard.insert((intruder, send), task);
        task
    }

    /// Lets each intruder but its sender know a send. It gets a receive only if it makes use of it.
    fn broadcast(&mut self, send: usize) {
        let Task { party, term, .. } = self.plan.tasks[send];
        let stage = &self.plan.stage;
        // Only a helper has anything to learn from another intruder.
        let listeners = match stage.attacker {
            Some(helper) if stage.prover() == Some(party) => helper..helper + 1,
            _ if stage.is_intruder(party) => 0..0,
            _ => stage.runs..stage.places.len(),
        };
        for listener in listeners {
            self.learn(listener, term, Source::Heard(send));
        }
    }

    fn play(&mut self, at: usize) -> usize {
        let (run, term) = (self.trace.events[at].run, self.messages[at]);
        let (party, channel) = match self.step(at) {
            Some(Step::Send(_)) => (run, Channel::Message),
            Some(Step::Leak) => (run, Channel::Leak),
            None => (self.plan.stage.prover().unwrap_or(run), Channel::HandOver),
            Some(Step::Receive(_)) => {
                let send = self
                    .deliver_in_scene(at)
                    .unwrap_or_else(|| self.deliver(at));
                let task = self.receive(run, send, self.plan.stage.period(at));
                self.plan.tasks[task].serves = at;
                self.learn(run, term, Source::Received(task));
                return task;
            }
        };
        let made = self.derive(party, term, at);
        let send = self.send(party, channel, term, at, made.into_iter().collect());
        self.broadcast(send);
        send
    }

    /// Gives the attacker what `despite` names, if the claiming run ends at `at`.
    fn lose_keys(&mut self, at: usize) {
        let lost = self.plan.stage.lost.take_if(|(end, _)| *end == at);
        if let Some((attacker, (_, lost))) = self.plan.stage.attacker.zip(lost) {
            for term in lost {
                self.learn(attacker, term, Source::Lost(self.plan.played[at]));
            }
        }
    }

    /// An intruder takes whatever nobody else has received.
    fn hear_the_rest(&mut self) {
        let Some(attacker) = self.plan.stage.attacker else {
            return;
        };
        let mut is_received = vec![false; self.plan.tasks.len()];
        for send in self.plan.tasks.iter().filter_map(Task::sent_by) {
            is_received[send] = true;
        }
        let has_helper = self
            .plan
            .stage
            .windows
            .iter()
            .any(|window| window.beaten.is_some());
        for at in 0..self.messages.len() {
            let send = self.plan.played[at];
            if matches!(self.plan.tasks[send].kind, Kind::Send(_)) && !is_received[send] {
                let is_provers = match self.step(at) {
                    None => false,
                    Some(_) if self.plan.stage.beaten_at(at).is_some() => false,
                    Some(_) => self.is_with_prover(at) || !has_helper,
                };
                let prover = self.plan.stage.prover().filter(|_| is_provers);
                self.hear(prover.unwrap_or(attacker), send);
            }
        }
    }
}
