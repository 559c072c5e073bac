//! Executes the bundles that the solver shows.

use std::collections::BTreeSet;

use dbp_solver::{Action, Bundle, Channel, Event, Party};
use dbp_syntax::{Scenario, ValueKind};

use super::agents::Agents;
use super::question::{Aim, Question};
use super::script::{Run, Script, is_nonce, private};
use super::term::{T, atom, public_key};
use super::world::World;

/// A bundle in the terms of the ground attacker.
pub(super) struct Reading<'a> {
    script: &'a Script,
    question: Question<'a>,
    bundle: &'a Bundle,
    /// For each event.
    values: Vec<T>,
    /// The parties that are honest runs.
    parties: Vec<usize>,
    /// The name of the attacker, or of the helper.
    attacker: &'a str,
    pub(super) agents: Agents,
}

impl<'a> Reading<'a> {
    pub(super) fn new(script: &'a Script, question: Question<'a>, bundle: &'a Bundle) -> Self {
        let sketch = &script.sketch;
        let is_attacker = |party: &&Party| party.run.is_none() && party.colludes_as.is_none();
        let attacker = bundle.parties.iter().find(is_attacker);
        let dishonest = attacker.iter().flat_map(|party| &party.acts_for);
        let is_run = |&index: &usize| bundle.parties[index].run.is_some();
        let mut reading = Self {
            script,
            question,
            bundle,
            values: Vec::new(),
            parties: (0..bundle.parties.len()).filter(is_run).collect(),
            attacker: attacker.map_or("i", |party| &party.agent),
            agents: Agents {
                dishonest: dishonest.map(|name| atom(name)).collect(),
                ..Agents::default()
            },
        };
        let mut all = BTreeSet::from_iter(reading.agents.dishonest.clone());
        for run in bundle.parties.iter().filter_map(|party| party.run.as_ref()) {
            for (role, agent) in run.agents.iter().enumerate() {
                let is_new = all.insert(atom(&agent.name));
                // In a collusion, the prover's keys are not the helper's.
                if is_new && !agent.honest && question.scenario() != Some(Scenario::Terrorist) {
                    reading.agents.dishonest.push(atom(&agent.name));
                }
                if sketch.trusted.contains(&sketch.roles[role]) {
                    reading.agents.trusted.insert(atom(&agent.name), role);
                }
            }
        }
        // An agent in no cast is called after its role.
        let written: Vec<T> = bundle.events.iter().map(|e| T::parse(&e.term)).collect();
        for name in written.iter().flat_map(T::subterms) {
            if reading.is_agent(name) && all.insert(name.clone()) {
                let stem = name.head().trim_end_matches(char::is_numeric);
                let roles = sketch.trusted.iter();
                let named = roles.filter(|role| role.head().to_lowercase() == stem);
                (reading.agents.trusted)
                    .extend(named.map(|role| (name.clone(), sketch.role(role))));
            }
        }
        reading.agents.all = all.into_iter().collect();
        let values = written
            .iter()
            .map(|term| sketch.meaning(&reading.meant(term)));
        reading.values = values.collect();
        reading
    }

    fn constant(&self, name: &T) -> Option<T> {
        let constant = atom(&format!("\"{}\"", name.head()));
        self.script
            .sketch
            .constants
            .contains(&constant)
            .then_some(constant)
    }

    fn is_agent(&self, name: &T) -> bool {
        name.is_atom() && !name.is_constant() && !is_nonce(name) && self.constant(name).is_none()
    }

    fn meant(&self, written: &T) -> T {
        let values = &self.script.sketch.values;
        let is_private = |head: &str| {
            let mut named = values.iter().filter(|value| value.name.is(head));
            named.any(|value| value.kind == ValueKind::Private)
        };
        written.map(&mut |part| match (part.head(), part.parts()) {
            ("pk", [agent]) if self.is_agent(agent) => Some(public_key(agent)),
            (head, [agent]) if is_private(head) => Some(private(head, agent)),
            (_, []) => self.constant(part),
            _ => None,
        })
    }

    fn runs(&self) -> impl Iterator<Item = &dbp_solver::Run> {
        let parties = self.parties.iter();
        parties.filter_map(|&party| self.bundle.parties[party].run.as_ref())
    }

    /// The fresh values that are no honest run's.
    fn made(&self) -> impl Iterator<Item = T> {
        let is_made = |term: &&T| match term.head().split_once('#') {
            Some((_, maker)) => self.runs().all(|run| run.number.to_string() != maker),
            None => false,
        };
        let parts = self.values.iter().flat_map(T::subterms);
        parts.filter(is_made).cloned()
    }

    /// Those of them that the attacker, or the helper, made.
    pub(super) fn made_by_attacker(&self) -> Vec<T> {
        let mark = format!("#{}", self.attacker);
        self.made().filter(|v| v.head().contains(&mark)).collect()
    }

    pub(super) fn handed(&self) -> Vec<T> {
        let events = self.bundle.events.iter().zip(&self.values);
        let handed = events.filter(|(event, _)| event.action == Action::Send(Channel::HandOver));
        handed.map(|(_, value)| value.clone()).collect()
    }

    /// The execution under each way to beat the windows, or why there is none that breaks the claim.
    pub(super) fn executions(&self) -> Vec<Result<World<'_>, String>> {
        let (script, question) = (self.script, self.question);
        let runs = self.runs().map(|run| {
            let cast = run.agents.iter().map(|agent| atom(&agent.name));
            Run::new(script, run.role.0, cast.collect(), run.number)
        });
        let runs: Vec<Run> = runs.collect();
        let colluder = question
            .prover()
            .filter(|_| question.scenario() == Some(Scenario::Terrorist));
        let mut start = self
            .agents
            .attacker(script, colluder.map(|role| &runs[0].cast[role]));
        start.learn(self.made());
        let plans = question.plans(&script.sketch).into_iter();
        let world = |plan| {
            World::new(
                script,
                &self.agents,
                question,
                plan,
                runs.clone(),
                start.clone(),
            )
        };
        plans.map(|plan| self.execute(world(plan))).collect()
    }

    fn execute<'w>(&self, mut world: World<'w>) -> Result<World<'w>, String> {
        if !world.is_well_cast() {
            return Err("the agents may not play these roles".into());
        }
        let steps = self
            .bundle
            .events
            .iter()
            .zip(&self.values)
            .filter_map(|(event, value)| {
                let run = self
                    .parties
                    .iter()
                    .position(|&party| party == event.party)?;
                Some(Step { run, event, value })
            });
        let mut steps: Vec<Step> = steps.collect();
        match self.question.aim {
            Aim::Position(..) => take_in_some_order(&mut steps, &mut world)?,
            _ => steps.iter().try_for_each(|step| step.take(&mut world))?,
        }
        match world.is_attack() {
            true => Ok(world),
            false => Err("the claim holds".into()),
        }
    }
}

/// An event of an honest run.
struct Step<'a> {
    run: usize,
    event: &'a Event,
    value: &'a T,
}

impl Step<'_> {
    fn take(&self, world: &mut World) -> Result<(), String> {
        let Self { run, event, value } = *self;
        let is_send = matches!(event.action, Action::Send(_));
        let fault = if !world.may_act(run) || world.runs[run].sends_next() != is_send {
            Some("may not take the step with")
        } else if is_send {
            (world.send(run) != *value).then_some("sends something other than")
        } else if !world.can_deliver(run, value) {
            Some("cannot be sent")
        } else {
            (!world.receive(run, value)).then_some("refuses")
        };
        fault.map_or(Ok(()), |fault| {
            Err(format!("run {} {fault} {}", run + 1, event.term))
        })
    }
}

/// In a scene, the anchors send and hear in the order of their distances and not of the file. So
/// each run goes by the file, and the others go as far as they can before the claiming run does.
fn take_in_some_order(steps: &mut Vec<Step>, world: &mut World) -> Result<(), String> {
    steps.sort_by_key(|step| step.event.span.start);
    while !steps.is_empty() {
        let mut fault = String::new();
        let next = |run: usize| steps.iter().position(|step| step.run == run);
        let taken = (0..world.runs.len())
            .rev()
            .filter_map(next)
            .find_map(|index| {
                let mut after = world.clone();
                let result = steps[index].take(&mut after).map_err(|why| fault = why);
                result.ok().map(|()| (index, after))
            });
        let (index, after) = taken.ok_or(fault)?;
        steps.remove(index);
        *world = after;
    }
    Ok(())
}
