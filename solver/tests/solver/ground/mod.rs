//! A second opinion that shares no code with the solver: concrete runs and a concrete attacker.
//!
//! It re-executes the bundles that the solver shows, and it looks for attacks and collusions by
//! random walks. It can miss an attack, but each that it finds is real.

mod agents;
mod bundle;
mod collusion;
mod forge;
mod hunt;
mod mind;
mod question;
mod rule;
mod script;
mod space;
pub(crate) mod term;
mod world;

use std::fmt::Write;

use dbp_solver::{Attack, Outcome};
use dbp_syntax::Scenario;
use fastrand::Rng;

use self::bundle::Reading;
use self::collusion::Collusion;
use self::hunt::{Hunt, population};
pub(crate) use self::mind::Mind;
use self::question::Question;
pub(crate) use self::rule::Rule;
pub(crate) use self::script::Script;
use self::world::World;

/// How many walks a helper gets to come back in: where the solver says that it cannot, and where
/// the solver says that it can. The first to succeed ends the search.
const WALKS_TO_REFUTE: usize = 40;
const WALKS_TO_COME_BACK: usize = 4000;

/// An execution that the ground search has found.
pub(crate) struct Found {
    pub(crate) runs: usize,
    pub(crate) story: String,
}

impl Found {
    fn new(world: &World) -> Self {
        let mut story = String::new();
        for event in &world.log {
            let (run, sign) = (
                &world.runs[event.run],
                if event.is_send { '+' } else { '-' },
            );
            let (role, cast) = (&world.script.sketch.roles[run.role], &run.cast);
            let window = if event.is_inside {
                " (in a window)"
            } else {
                ""
            };
            let (number, value) = (event.run + 1, &event.value);
            writeln!(
                story,
                "run {number}, {role:?} of {cast:?}: {sign} {value:?}{window}"
            )
            .unwrap();
        }
        let runs = world.size();
        Self { runs, story }
    }
}

impl Script {
    /// Whether the runs of an attack accept it, the attacker can produce it, and it breaks the claim.
    /// For a collusion, the hand-over must be enough, and no walk may bring the helper back.
    pub(crate) fn confirm(&self, outcome: &Outcome, attack: &Attack) -> Result<(), String> {
        let question = Question::new(&self.sketch, outcome);
        let question = attack.implied_by.map_or(question, |s| question.under(s));
        let reading = Reading::new(self, question, &attack.bundle);
        let judge = |execution: Result<World, String>| {
            let world = execution?;
            if question.scenario() != Some(Scenario::Terrorist) {
                return Ok(());
            }
            let bound = attack
                .harmless
                .map_or(outcome.runs, |harmless| harmless.runs);
            let mut helper = Hunt::new(self, &reading.agents, question, bound.min(4));
            helper.start.learn(reading.made_by_attacker());
            let handed = reading.handed();
            let collusion = Collusion { world, handed };
            if collusion.afterwards(&helper.start).is_none() {
                return Err("the helper cannot answer from the hand-over".into());
            }
            match collusion.lets_helper_back(&helper, &mut Rng::with_seed(0), WALKS_TO_REFUTE) {
                true => Err("the helper can come back".into()),
                false => Ok(()),
            }
        };
        let results = reading.executions().into_iter().map(judge);
        let faults: Option<Vec<String>> = results.map(Result::err).collect();
        faults.map_or(Ok(()), |faults| Err(faults.join(", or ")))
    }

    /// An attack with up to `bound` runs, if one of so many walks is one. Not for terrorist fraud.
    pub(crate) fn find_attack(
        &self,
        outcome: &Outcome,
        bound: usize,
        walks: usize,
    ) -> Option<Found> {
        let (agents, mut rng) = (population(self), Rng::with_seed(0));
        let hunt = Hunt::new(self, &agents, Question::new(&self.sketch, outcome), bound);
        let world = (0..walks).find_map(|_| hunt.walk(&mut rng))?;
        Some(Found::new(&world))
    }

    /// How many collusions so many walks find, up to the first after which the helper finds no way
    /// back, and that one.
    pub(crate) fn find_collusions(
        &self,
        outcome: &Outcome,
        walks: usize,
    ) -> (usize, Option<Found>) {
        let (agents, mut rng) = (population(self), Rng::with_seed(0));
        let helper = Hunt::new(
            self,
            &agents,
            Question::new(&self.sketch, outcome),
            outcome.runs,
        );
        let (together, mut count) = (Collusion::together(&helper), 0);
        for _ in 0..walks {
            let Some(collusion) = Collusion::draw(&together, &helper.start, &mut rng) else {
                continue;
            };
            count += 1;
            if !collusion.lets_helper_back(&helper, &mut rng, WALKS_TO_COME_BACK) {
                let mut found = Found::new(&collusion.world);
                writeln!(found.story, "handed over: {:?}", collusion.handed).unwrap();
                return (count, Some(found));
            }
        }
        (count, None)
    }
}
