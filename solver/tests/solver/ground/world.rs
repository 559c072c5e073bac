//! One ground execution, step by step, under the rules of the manual. Run 0 is the claiming run.

use dbp_syntax::{Scenario, ValueKind};

use super::agents::Agents;
use super::mind::Mind;
use super::question::{Aim, Beat, Question};
use super::script::{Run, Script};
use super::space::Space;
use super::term::T;
use crate::sketch::{Claim, Line, Window};

#[derive(Clone, Debug)]
pub(super) struct Event {
    pub(super) run: usize,
    pub(super) line: usize,
    pub(super) is_send: bool,
    pub(super) value: T,
    /// Whether a window was open before it.
    pub(super) is_inside: bool,
}

/// A trip, once its Request is sent.
#[derive(Clone)]
pub(super) struct Opening {
    /// The Request's place in the log.
    pub(super) at: usize,
    /// What the attacker had before.
    pub(super) before: Mind,
    response: usize,
    is_open: bool,
}

#[derive(Clone)]
pub(super) struct World<'a> {
    pub(super) script: &'a Script,
    pub(super) agents: &'a Agents,
    pub(super) question: Question<'a>,
    plan: Vec<Beat<'a>>,
    pub(super) runs: Vec<Run<'a>>,
    /// In a collusion, the prover and the helper together.
    pub(super) attacker: Mind,
    pub(super) log: Vec<Event>,
    pub(super) openings: Vec<Opening>,
    /// In a window of a scene.
    space: Option<Space<'a>>,
    /// The counters that have been accepted: agent, role, counter, peer and value.
    pub(super) accepted: Vec<[T; 5]>,
    /// The runs that have claimed agreement, each with those that agreed with it then.
    partners: Vec<(usize, Vec<usize>)>,
}

impl<'a> World<'a> {
    pub(super) fn new(
        script: &'a Script,
        agents: &'a Agents,
        question: Question<'a>,
        plan: Vec<Beat<'a>>,
        runs: Vec<Run<'a>>,
        attacker: Mind,
    ) -> Self {
        let mut world = Self {
            script,
            agents,
            question,
            plan,
            runs,
            attacker,
            log: Vec::new(),
            openings: Vec::new(),
            space: None,
            accepted: Vec::new(),
            partners: Vec::new(),
        };
        world.attacker.learn(world.counters());
        world
    }

    pub(super) fn counters(&self) -> Vec<T> {
        let sketch = &self.script.sketch;
        let counters = sketch
            .values
            .iter()
            .filter(|v| v.kind == ValueKind::Counter);
        let values = counters.flat_map(|counter| {
            let runs = self.runs.iter();
            runs.filter(|run| sketch.roles[run.role] == counter.owner)
                .filter_map(|run| run.evaluate(&counter.name))
        });
        values.collect()
    }

    /// The agent that the claiming run takes for the prover.
    pub(super) fn prover(&self) -> Option<&T> {
        Some(&self.runs[0].cast[self.question.prover()?])
    }

    /// Whether the agents of the runs are as the claim and the file say.
    pub(super) fn is_well_cast(&self) -> bool {
        let (ours, question) = (&self.runs[0], self.question);
        let cheat = self.prover().filter(|_| question.has_dishonest_prover());
        let is_as_claimed = |(role, agent): (usize, &T)| {
            self.agents.is_honest(agent) != (cheat.is_some() && question.prover() == Some(role))
        };
        let colludes = question.scenario() == Some(Scenario::Terrorist);
        ours.role == question.role
            && self.prover() != Some(ours.agent())
            && ours.cast.iter().enumerate().all(is_as_claimed)
            && self.runs.iter().all(|run| {
                self.agents.is_cast(&self.script.sketch, &run.cast)
                    && self.agents.is_honest(run.agent())
                    && !(colludes && self.prover() == Some(run.agent()))
            })
    }

    /// How many runs have taken a step.
    pub(super) fn size(&self) -> usize {
        self.runs.iter().filter(|run| run.passed > 0).count()
    }

    fn open(&self) -> impl Iterator<Item = &Opening> {
        self.openings.iter().filter(|opening| opening.is_open)
    }

    /// The Responses of the trips that the next step of a run starts.
    fn starts(&self, run: usize) -> Vec<usize> {
        let next = self.runs[0].next().filter(|_| run == 0);
        let responses = self.plan.iter().filter_map(|beat| match *beat {
            Beat::Trip(request, response) if Some(request) == next => Some(response),
            _ => None,
        });
        responses.collect()
    }

    pub(super) fn opens_window(&self, run: usize) -> bool {
        !self.starts(run).is_empty()
    }

    pub(super) fn may_act(&self, run: usize) -> bool {
        let theirs = &self.runs[run];
        theirs.next().is_some()
            && match self.question.aim {
                _ if self.open().next().is_none() => true,
                Aim::Bound(Scenario::Mafia, _) => self.prover() != Some(theirs.agent()),
                Aim::Bound(Scenario::Distance, _) => run == 0,
                Aim::Position(..) => run == 0 || self.prover() == Some(theirs.agent()),
                Aim::Bound(Scenario::Terrorist, prover) => theirs.role != prover,
                _ => true,
            }
    }

    /// The knowledge from which the attacker can make a message now.
    pub(super) fn reach(&self) -> &Mind {
        let first = self
            .open()
            .next()
            .filter(|_| self.question.has_far_attacker());
        first.map_or(&self.attacker, |opening| &opening.before)
    }

    /// What other runs have sent from some place in the log on.
    pub(super) fn on_the_air(&self, run: usize, since: usize) -> impl Iterator<Item = &T> {
        let lines = &self.script.sketch.lines;
        let events = self.log[since..].iter();
        events
            .filter(move |event| {
                event.is_send && event.run != run && lines[event.line].to.is_some()
            })
            .map(|event| &event.value)
    }

    pub(super) fn can_deliver(&self, run: usize, message: &T) -> bool {
        let is_in_time = |opening: &Opening| {
            opening.before.has(message) || self.on_the_air(run, opening.at).any(|m| m == message)
        };
        self.attacker.has(message)
            && (!self.question.has_far_attacker() || self.open().all(is_in_time))
            && self
                .space
                .iter()
                .all(|space| space.can_deliver(run, self.line(run), message))
    }

    fn line(&self, run: usize) -> &'a Line {
        &self.script.sketch.lines[self.runs[run].next().unwrap()]
    }

    pub(super) fn send(&mut self, run: usize) -> T {
        let line = self.line(run);
        let value = self.runs[run]
            .value(&line.term)
            .expect("a message that can be built");
        let starts = self.starts(run).into_iter().map(|response| Opening {
            at: self.log.len(),
            before: self.attacker.clone(),
            response,
            is_open: true,
        });
        let starts: Vec<Opening> = starts.collect();
        if let (Aim::Position(scene, _), [opening]) = (self.question.aim, &starts[..]) {
            self.space = Some(Space::new(scene, opening.before.clone()));
        }
        if let Some(space) = &mut self.space {
            space.send(run, line, value.clone());
        }
        self.attacker.learn([value.clone()]);
        self.pass(run, value.clone());
        self.openings.extend(starts);
        value
    }

    /// False, with nothing changed, if the run refuses the message.
    pub(super) fn receive(&mut self, run: usize, message: &T) -> bool {
        let Some(learnt) = self.runs[run].examine(message) else {
            return false;
        };
        let (theirs, sketch) = (&self.runs[run], &self.script.sketch);
        let counters = learnt
            .into_iter()
            .filter(|(v, _)| v.kind == ValueKind::Counter);
        let counters = counters.map(|(counter, value)| {
            let (role, peer) = (
                &sketch.roles[theirs.role],
                &theirs.cast[sketch.role(&counter.owner)],
            );
            [theirs.agent(), role, &counter.name, peer, &value].map(T::clone)
        });
        let counters: Vec<[T; 5]> = counters.collect();
        if counters.iter().any(|entry| self.accepted.contains(entry)) {
            return false;
        }
        self.accepted.extend(counters);
        let line = theirs.next().filter(|_| run == 0);
        let heard = self.line(run);
        self.pass(run, message.clone());
        for opening in &mut self.openings {
            opening.is_open &= Some(opening.response) != line;
        }
        let is_open = self.open().next().is_some();
        self.space.take_if(|_| !is_open);
        if let Some(space) = self.space.as_mut().filter(|_| run != 0) {
            space.receive(run, heard, message);
        }
        true
    }

    fn pass(&mut self, run: usize, value: T) {
        let line = self.runs[run].next().unwrap();
        let is_inside = self.open().next().is_some();
        self.log.push(Event {
            run,
            line,
            is_send: self.runs[run].sends_next(),
            value,
            is_inside,
        });
        self.runs[run].passed += 1;
        let (Aim::Claim(claim), ours) = (self.question.aim, &self.runs[run]) else {
            return;
        };
        if run == 0 && ours.next().is_none() {
            let lost = claim.despite.iter().filter_map(|term| ours.evaluate(term));
            self.attacker.learn(lost);
        }
        let is_claimant = ours.role == self.question.role
            && (run == 0 || claim.injective)
            && ours.cast.iter().all(|agent| self.agents.is_honest(agent));
        if claim.peer.is_some() && is_claimant && Some(line) == self.claimed_line(claim) {
            let agree = |other: &usize| self.agrees(claim, ours, &self.runs[*other]);
            self.partners
                .push((run, (0..self.runs.len()).filter(agree).collect()));
        }
    }

    /// The last message of a claiming run that agreement is about.
    fn claimed_line(&self, claim: &Claim) -> Option<usize> {
        let mut lines = self.runs[0].program().lines.iter().copied();
        let last = lines.rfind(|&line| self.script.sketch.lines[line].to.is_some());
        claim.after.or(last)
    }

    fn agrees(&self, claim: &Claim, ours: &Run, theirs: &Run) -> bool {
        let sketch = &self.script.sketch;
        let role = &sketch.roles[theirs.role];
        let is_due = |&line: &usize| {
            let sent = &sketch.lines[line];
            Some(line) <= self.claimed_line(claim) && sent.from == *role && sent.to.is_some()
        };
        claim.peer.as_ref() == Some(role)
            && theirs.passed > theirs.program().lines.iter().rposition(is_due).unwrap_or(0)
            && [ours.role, theirs.role]
                .iter()
                .all(|&r| ours.cast[r] == theirs.cast[r])
            && claim.terms.iter().all(|t| ours.value(t) == theirs.value(t))
    }

    /// Whether a run has come as far as the claim is about.
    pub(super) fn has_claimed(&self, run: usize) -> bool {
        match (self.question.aim, self.runs[run].next()) {
            (_, None) => true,
            (Aim::Claim(claim), Some(next)) => claim.after.is_some_and(|line| line < next),
            (Aim::Bound(..) | Aim::Position(..), _) => false,
        }
    }

    /// For a collusion, it says only that the claiming run has ended.
    pub(super) fn is_attack(&self) -> bool {
        match self.question.aim {
            _ if !self.has_claimed(0) => false,
            Aim::Bound(..) | Aim::Position(..) => self.plan.iter().all(|beat| match beat {
                Beat::Trip(..) => true,
                Beat::Delay(window) => !self.is_delay_true(window),
            }),
            Aim::Claim(claim) if claim.peer.is_none() => {
                let secret = self.runs[0].value(&claim.terms[0]);
                self.attacker
                    .has(&secret.expect("a secret that the role has"))
            }
            Aim::Claim(_) => {
                let claimants = self
                    .partners
                    .iter()
                    .filter(|(run, _)| self.has_claimed(*run));
                let choices: Vec<&[usize]> = claimants.map(|(_, runs)| &runs[..]).collect();
                !can_each_have_one(&choices, &[])
            }
        }
    }

    fn is_delay_true(&self, window: &Window) -> bool {
        let delay = window.minus.as_ref().unwrap();
        let span = |run: usize| {
            let at = |line| self.log.iter().position(|e| (e.run, e.line) == (run, line));
            at(window.request).zip(at(window.response))
        };
        let (open, close) = span(0).unwrap();
        self.runs.iter().enumerate().any(|(index, run)| {
            Some(run.role) == self.question.prover()
                && Some(run.agent()) == self.prover()
                && run.value(delay) == self.runs[0].value(delay)
                && span(index).is_some_and(|(heard, answered)| open < heard && answered < close)
        })
    }
}

fn can_each_have_one(choices: &[&[usize]], taken: &[usize]) -> bool {
    choices.split_first().is_none_or(|(first, rest)| {
        let mut free = first.iter().filter(|run| !taken.contains(run));
        free.any(|&run| can_each_have_one(rest, &[taken, &[run]].concat()))
    })
}
