//! A claim as the ground attacker sees it, and the ways to beat the windows of a distance bound.

use dbp_solver::{Outcome, Property, Subject};
use dbp_syntax::Scenario;

use crate::sketch::{Claim, Scene, Sketch, Window};

#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) role: usize,
    pub(super) aim: Aim<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// With the prover's role.
    Bound(Scenario, usize),
    Claim(&'a Claim),
    /// With the prover's role.
    Position(&'a Scene, usize),
}

/// How one window is beaten.
#[derive(Clone, Copy)]
pub(super) enum Beat<'a> {
    /// The scenario's rule holds from the first of these lines to the second.
    Trip(usize, usize),
    /// The reported delay is false.
    Delay(&'a Window),
}

impl<'a> Question<'a> {
    pub(super) fn new(sketch: &'a Sketch, outcome: &Outcome) -> Self {
        let aim = match (&outcome.subject, outcome.property) {
            (_, Property::Position(index)) => {
                Aim::Position(&sketch.scenes[index], outcome.peer.unwrap().0)
            }
            (Subject::Claim(index), _) => Aim::Claim(&sketch.claims[*index]),
            (_, Property::Bounding(scenario)) => Aim::Bound(scenario, outcome.peer.unwrap().0),
            other => unreachable!("no case for {other:?}"),
        };
        let role = outcome.role.0;
        Self { role, aim }
    }

    pub(super) fn scenario(self) -> Option<Scenario> {
        match self.aim {
            Aim::Bound(scenario, _) => Some(scenario),
            Aim::Claim(_) | Aim::Position(..) => None,
        }
    }

    pub(super) fn prover(self) -> Option<usize> {
        match self.aim {
            Aim::Bound(_, prover) | Aim::Position(_, prover) => Some(prover),
            Aim::Claim(_) => None,
        }
    }

    /// The same distance bound in another scenario.
    pub(super) fn under(self, scenario: Scenario) -> Self {
        let aim = Aim::Bound(scenario, self.prover().unwrap());
        Self { aim, ..self }
    }

    pub(super) fn has_dishonest_prover(self) -> bool {
        self.has_far_attacker() || matches!(self.aim, Aim::Position(scene, _) if scene.is_dishonest)
    }

    pub(super) fn has_far_attacker(self) -> bool {
        matches!(
            self.scenario(),
            Some(Scenario::Distance | Scenario::Hijacking)
        )
    }

    /// Every choice of one way for each window.
    pub(super) fn plans(self, sketch: &'a Sketch) -> Vec<Vec<Beat<'a>>> {
        let mut plans = vec![Vec::new()];
        let Some(prover) = self.prover() else {
            return plans;
        };
        let ends = (&sketch.roles[self.role], Some(&sketch.roles[prover]));
        for window in &sketch.windows {
            let request = &sketch.lines[window.request];
            let is_lied_about = window.minus.is_some() && self.scenario() != Some(Scenario::Mafia);
            if (&request.from, request.to.as_ref()) != ends || is_lied_about {
                continue;
            }
            let mut beats = trips(sketch, window);
            beats.extend(window.minus.as_ref().map(|_| Beat::Delay(window)));
            let longer = |plan: &Vec<Beat<'a>>| {
                Vec::from_iter(beats.iter().map(|&beat| [plan, &[beat][..]].concat()))
            };
            plans = plans.iter().flat_map(longer).collect();
        }
        plans
    }
}

fn trips<'a>(sketch: &Sketch, window: &Window) -> Vec<Beat<'a>> {
    let ends = |line: usize| {
        (
            Some(&sketch.lines[line].from),
            sketch.lines[line].to.as_ref(),
        )
    };
    let (out, back) = (ends(window.request), ends(window.response));
    let between = (window.request..=window.response).filter(|&n| [out, back].contains(&ends(n)));
    let between: Vec<usize> = between.collect();
    let trips = between.chunk_by(|&a, &b| (ends(a), ends(b)) != (back, out));
    trips
        .map(|trip| Beat::Trip(trip[0], trip[trip.len() - 1]))
        .collect()
}
