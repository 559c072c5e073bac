//! One ground execution, step by step, under the rules of the manual.

use dbp_solver::{Outcome, Property, Subject};
use dbp_syntax::Scenario;

use super::Mind;
use crate::sketch::{Claim, Line, Sketch};
use crate::term::{T, atom};

#[derive(Clone, Debug)]
pub(super) struct Run<'a> {
    pub(super) role: &'a str,
    pub(super) mind: Mind,
    /// Its lines, as indices, and how many it has passed.
    pub(super) strand: Vec<usize>,
    pub(super) passed: usize,
}

#[derive(Clone, Debug)]
pub(super) struct World<'a> {
    pub(super) sketch: &'a Sketch,
    pub(super) outcome: &'a Outcome,
    pub(super) runs: Vec<Run<'a>>,
    pub(super) attacker: Mind,
    /// Every message so far, with its run.
    pub(super) sent: Vec<(usize, T)>,
    /// In a window: what the attacker had before it, and the Request's place in `sent`.
    pub(super) window: Option<(Mind, usize)>,
}

impl<'a> World<'a> {
    /// Each run is a role with an agent for every role. The attacker also has the values `made`.
    pub(super) fn new(
        sketch: &'a Sketch,
        outcome: &'a Outcome,
        runs: &[(usize, Vec<T>)],
        dishonest: Vec<T>,
        made: Vec<T>,
    ) -> Self {
        let names = runs.iter().flat_map(|(_, agents)| agents.clone());
        let attacker = Mind::new(
            dishonest,
            names.chain(made).map(|name| (name.clone(), name)),
        );
        let runs = runs.iter().zip(1..).map(|((role, agents), number)| {
            let role = &sketch.roles[*role];
            let names = sketch
                .roles
                .iter()
                .map(|name| atom(name))
                .zip(agents.clone());
            let own = sketch.fresh.iter().filter(|(_, maker)| maker == role);
            let own = own.map(|(name, _)| (atom(name), atom(&format!("{name}#{number}"))));
            let takes_part = |&n: &usize| {
                sketch.lines[n].from == *role || sketch.lines[n].to.as_ref() == Some(role)
            };
            Run {
                role,
                mind: Mind::new(vec![atom(role)], names.chain(own)),
                strand: (0..sketch.lines.len()).filter(takes_part).collect(),
                passed: 0,
            }
        });
        Self {
            sketch,
            outcome,
            runs: runs.collect(),
            attacker,
            sent: Vec::new(),
            window: None,
        }
    }

    pub(super) fn next(&self, run: usize) -> Option<&'a Line> {
        let run = &self.runs[run];
        Some(&self.sketch.lines[*run.strand.get(run.passed)?])
    }

    pub(super) fn sends_next(&self, run: usize) -> bool {
        self.next(run)
            .is_some_and(|line| line.from == self.runs[run].role)
    }

    fn prover(&self) -> Option<&'a str> {
        let is_bounding = matches!(self.outcome.property, Property::Bounding(_));
        Some(&self.sketch.roles[self.outcome.peer.filter(|_| is_bounding)?.0])
    }

    pub(super) fn opens_window(&self, run: usize) -> bool {
        let is_request = |line: &Line| line.opens && line.to.as_deref() == self.prover();
        run == 0 && self.sends_next(0) && self.next(0).is_some_and(is_request)
    }

    pub(super) fn may_act(&self, run: usize) -> bool {
        let agent = |run: usize, role: &str| self.runs[run].mind.build(&atom(role));
        match (self.outcome.property, self.prover()) {
            _ if self.window.is_none() => true,
            (Property::Bounding(Scenario::Mafia), Some(prover)) => {
                agent(run, self.runs[run].role) != agent(0, prover)
            }
            (Property::Bounding(Scenario::Distance), _) => run == 0,
            _ => true,
        }
    }

    /// The knowledge from which the attacker can make a message now.
    pub(super) fn reach(&self) -> &Mind {
        match &self.window {
            Some((before, _)) if self.outcome.property != Property::Bounding(Scenario::Mafia) => {
                before
            }
            _ => &self.attacker,
        }
    }

    /// What a run can hear in a window without the attacker.
    pub(super) fn on_the_air(&self, run: usize) -> Vec<T> {
        let since = self
            .window
            .as_ref()
            .map_or(self.sent.len(), |(_, since)| *since);
        let others = self.sent[since..]
            .iter()
            .filter(|(sender, _)| *sender != run);
        others.map(|(_, term)| term.clone()).collect()
    }

    pub(super) fn send(&mut self, run: usize) -> T {
        let line = self.next(run).unwrap();
        if self.opens_window(run) {
            self.window = Some((self.attacker.clone(), self.sent.len()));
        }
        let value = self.runs[run].mind.build(&line.term).unwrap();
        assert!(self.attacker.receive(&value, &value));
        self.sent
            .extend(line.to.iter().map(|_| (run, value.clone())));
        self.runs[run].passed += 1;
        value
    }

    /// Passes a receive, by which the run comes to have `mind`. False if it refuses its values.
    pub(super) fn accept(&mut self, run: usize, mind: Mind) -> bool {
        if run == 0 && self.next(0).unwrap().closes {
            self.window = None;
        }
        let is_nonce = |value: T| matches!(value, T::Atom(name) if name.contains('#'));
        let mut values = self
            .sketch
            .fresh
            .iter()
            .filter_map(|(name, _)| mind.build(&atom(name)));
        let is_well_typed = !self.sketch.typed || values.all(is_nonce);
        self.runs[run].mind = mind;
        self.runs[run].passed += 1;
        is_well_typed
    }

    pub(super) fn is_attack(&self) -> bool {
        let ours = &self.runs[0];
        match self.outcome.subject {
            _ if self.next(0).is_some() => false,
            Subject::Rounds(_) => true,
            Subject::Claim(index) => match &self.sketch.claims[index] {
                Claim {
                    peer: None, terms, ..
                } => self
                    .attacker
                    .build(&ours.mind.build(&terms[0]).unwrap())
                    .is_some(),
                claim => !self.runs.iter().any(|run| self.agrees(claim, run)),
            },
        }
    }

    fn agrees(&self, claim: &Claim, theirs: &Run) -> bool {
        let (ours, lines) = (&self.runs[0], &self.sketch.lines);
        let last = ours
            .strand
            .iter()
            .rfind(|&&line| lines[line].to.is_some())
            .unwrap();
        let is_due = |&line: &usize| {
            line <= *last && lines[line].from == theirs.role && lines[line].to.is_some()
        };
        let agents = [ours.role, theirs.role].map(atom);
        let is_same = |term| ours.mind.build(term) == theirs.mind.build(term);
        claim.peer.as_deref() == Some(theirs.role)
            && theirs.passed > theirs.strand.iter().rposition(is_due).unwrap_or(0)
            && agents.iter().chain(&claim.terms).all(is_same)
    }
}
