//! A search for attacks by random walks: it draws runs, an order and messages, and sees what comes.

use fastrand::Rng;

use super::agents::Agents;
use super::forge::{Forger, Intent};
use super::mind::Mind;
use super::question::{Aim, Question};
use super::script::{Run, Script};
use super::term::{T, atom};
use super::world::{Event, World};

/// How many messages to offer a run before another has its turn.
const OFFERS: usize = 6;

/// Two agents for each role, and a dishonest one.
pub(super) fn population(script: &Script) -> Agents {
    let sketch = &script.sketch;
    let mut agents = Agents {
        all: vec![atom("i")],
        dishonest: vec![atom("i")],
        ..Agents::default()
    };
    for (index, role) in sketch.roles.iter().enumerate() {
        agents.all.push(usual_agent(index));
        if sketch.trusted.contains(role) {
            let second = atom(&format!("other{index}"));
            agents.all.push(second.clone());
            agents
                .trusted
                .extend([(usual_agent(index), index), (second, index)]);
        }
    }
    agents.all.push(atom("other"));
    agents
}

fn usual_agent(role: usize) -> T {
    atom(&format!("agent{role}"))
}

#[derive(Clone)]
pub(super) struct Hunt<'a> {
    pub(super) script: &'a Script,
    pub(super) agents: &'a Agents,
    pub(super) question: Question<'a>,
    /// The most runs in a walk.
    pub(super) bound: usize,
    /// What the attacker starts with, its own fresh values included.
    pub(super) start: Mind,
    pub(super) made: Vec<T>,
    /// An execution that is over. The claiming run has the same agents as there.
    pub(super) past: Option<&'a World<'a>>,
}

impl<'a> Hunt<'a> {
    pub(super) fn new(
        script: &'a Script,
        agents: &'a Agents,
        question: Question<'a>,
        bound: usize,
    ) -> Self {
        let made = vec![atom("x#i"), atom("y#i")];
        let mut start = agents.attacker(script, None);
        start.learn(made.clone());
        Self {
            script,
            agents,
            question,
            bound,
            start,
            made,
            past: None,
        }
    }

    /// The agents of a claiming run, unless one of them has several roles.
    pub(super) fn usual_cast(&self) -> Vec<T> {
        let cheat = self
            .question
            .prover()
            .filter(|_| self.question.has_dishonest_prover());
        let agent = |role| match cheat == Some(role) {
            true => atom("i"),
            false => usual_agent(role),
        };
        (0..self.script.sketch.roles.len()).map(agent).collect()
    }

    /// One walk, if it ends in an attack.
    pub(super) fn walk(&self, rng: &mut Rng) -> Option<World<'a>> {
        let mut world = self.cast(rng)?;
        let past: &[Event] = self.past.map_or(&[], |past| &past.log);
        let count = world.runs.len();
        let honesty = rng.choice([0.2, 0.6, 0.9])?;
        let mut intents = vec![Intent::new(); count];
        // A patient run is offered nothing until someone has sent the message that it waits for.
        let mut is_patient: Vec<bool> = (0..count).map(|_| rng.bool()).collect();
        let haste: Vec<u32> = (0..count).map(|_| 1 << rng.u32(..6)).collect();
        let mut refusals = vec![0; count];
        let is_agreement = matches!(self.question.aim, Aim::Claim(claim) if claim.peer.is_some());
        while !world.is_attack() {
            let able = (0..count).filter(|&run| world.may_act(run) && refusals[run] < 2);
            let able: Vec<usize> = able.collect();
            let is_ready = |&run: &usize| {
                let is_sent = |event: &Event| Some(event.line) == world.runs[run].next();
                !is_patient[run] || world.runs[run].sends_next() || world.log.iter().any(is_sent)
            };
            let ready: Vec<usize> = able.iter().copied().filter(is_ready).collect();
            // An early send never hurts the attacker, unless it opens a window or completes a partner.
            let is_due = |&run: &usize| {
                world.runs[run].sends_next()
                    && !world.opens_window(run)
                    && (run == 0 || !is_agreement)
            };
            let due = ready.iter().copied().find(is_due);
            let drawn = ready
                .iter()
                .copied()
                .max_by_key(|&run| rng.u32(..haste[run] * 16));
            let Some(run) = due.or(drawn) else {
                is_patient[rng.choice(able)?] = false;
                continue;
            };
            if world.runs[run].sends_next() {
                world.send(run);
                refusals.fill(0);
                continue;
            }
            refusals[run] += 1;
            for _ in 0..OFFERS {
                let mut forger = Forger {
                    rng,
                    world: &world,
                    past,
                    made: &self.made,
                    honesty,
                    run,
                    intent: intents[run].clone(),
                };
                let (message, intent) = (forger.message(), forger.intent);
                if message.is_some_and(|m| world.can_deliver(run, &m) && world.receive(run, &m)) {
                    (intents[run], refusals[run]) = (intent, 0);
                    break;
                }
            }
        }
        Some(world)
    }

    fn cast(&self, rng: &mut Rng) -> Option<World<'a>> {
        let (script, question) = (self.script, self.question);
        let first = self.past.map_or(1, |_| 101);
        let mut ours = self
            .past
            .map_or(self.usual_cast(), |past| past.runs[0].cast.clone());
        let roles = ours.len();
        if script.sketch.any && self.past.is_none() && rng.u8(..3) == 0 {
            let (role, other) = (rng.usize(..roles), rng.usize(..roles));
            if question.prover() != Some(role) {
                ours[role] = ours[other].clone();
            }
        }
        let claimant = Run::new(script, question.role, ours.clone(), first);
        let plan = rng.choice(question.plans(&script.sketch))?;
        let start = self.start.clone();
        let mut world = World::new(script, self.agents, question, plan, vec![claimant], start);
        world.is_well_cast().then_some(())?;
        let count = rng.usize(1..=self.bound).max(rng.usize(1..=self.bound));
        for _ in 0..40 {
            if world.runs.len() == count {
                break;
            }
            let (role, mut cast) = (rng.usize(..roles), ours.clone());
            while rng.bool() {
                match rng.bool() {
                    true => cast.swap(rng.usize(..roles), rng.usize(..roles)),
                    false => cast[rng.usize(..roles)] = rng.choice(&self.agents.all)?.clone(),
                }
            }
            let is_again = world.runs.iter().any(|run| run.role == role);
            let run = Run::new(script, role, cast, first + world.runs.len());
            let is_idle = run.next().is_none();
            world.runs.push(run);
            if is_idle || (is_again && rng.bool()) || !world.is_well_cast() {
                world.runs.pop();
            }
        }
        world.attacker.learn(world.counters());
        world.accepted = self.past.map_or(Vec::new(), |past| past.accepted.clone());
        Some(world)
    }
}
