//! Algorithm PB: from a ground trace to a bundle with a penetrator strand and a time on every node.
//!
//! `stage` places the parties and the windows, `plan` works out who passes what to whom, `clock`
//! gives each step a time by the figures of `cost`, and `ranging` turns times into distances.
//! `scene` gives the stage coordinates.
//! `events` and `offences` then write the bundle, in the words of `names` and `abbreviations`.

mod abbreviations;
pub(crate) mod bundle;
mod clock;
mod cost;
mod events;
mod names;
mod offences;
mod plan;
mod ranging;
mod scene;
mod stage;

use dbp_syntax::{Protocol, RoleId, Scene};

use self::cost::CostModel;
pub(crate) use self::names::Names;
use self::plan::Plan;
use self::stage::Stage;
use crate::algebra::term::Terms;
use crate::projection::{Projection, StrandNode};
use crate::query::Query;
use crate::trace::{Act, Trace};
use crate::{Bundle, Step};

/// Makes the bundles of one protocol.
#[derive(Clone, Copy)]
pub(crate) struct Timer<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) projection: &'a Projection,
}

impl<'a> Timer<'a> {
    fn costs(self) -> CostModel<'a> {
        CostModel {
            environment: &self.protocol.environment,
            narration: &self.projection.narration,
        }
    }

    /// The honest execution, with every window of the protocol.
    pub(crate) fn honest(self, terms: &mut Terms) -> Bundle {
        let rounds: Vec<usize> = (0..self.protocol.timed.len()).collect();
        let (trace, plan) = self.honest_plan(terms, &rounds);
        let names = Names::new(self.protocol, self.projection, terms, &trace, None);
        // Later windows may be between other parties than the two that the picture sets apart.
        let ideals = self.ideals(terms, &rounds).into_iter();
        let readings = ideals.map(|ideal| ideal.honest());
        self.bundle(terms, &trace, &plan, &names, readings.collect())
    }

    /// The bundle of a trace that the replay checker has accepted. `rounds` index `Protocol::timed`.
    pub(crate) fn attack(
        self,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
        query: &Query,
        rounds: &[usize],
        scene: Option<&Scene>,
    ) -> Bundle {
        // The plan has a helper tell its pick when the prover needs it.
        let mut trace = trace.clone();
        trace
            .events
            .retain(|event| !matches!(event.act, Act::Adopt(_)));
        let stage = Stage::attack(self, terms, &trace, query, rounds, scene);
        let plan = Plan::new(self, terms, &trace, stage);
        if let Some(scene) = scene {
            let readings = self.scene_readings(&plan, scene);
            return self.bundle(terms, &trace, &plan, names, readings);
        }
        let ideals = self.ideals(terms, rounds).into_iter().enumerate();
        let readings = ideals.map(|(window, ideal)| self.reading(&plan, window, ideal));
        self.bundle(terms, &trace, &plan, names, readings.collect())
    }

    /// The narration, placed for the first of `rounds`.
    fn honest_plan(self, terms: &mut Terms, rounds: &[usize]) -> (Trace, Plan) {
        let parties = rounds.first().map(|&round| self.parties_of(round));
        let opener = self.protocol.messages.first().map(|message| message.from);
        let first = parties.map(|(verifier, _)| verifier).or(opener);
        let first = first.unwrap_or(RoleId(0));
        let mut trace = Trace::honest(self.protocol, self.projection, terms, first);
        let is_leak = |node: &StrandNode| node.step == Step::Leak;
        let mut events = std::mem::take(&mut trace.events);
        events.retain(|&event| !trace.node(self.projection, event).is_some_and(is_leak));
        trace.events = events;
        let stage = Stage::honest(self, &trace, parties.map(|(_, prover)| prover), rounds);
        let plan = Plan::new(self, terms, &trace, stage);
        (trace, plan)
    }

    /// The verifier and the prover of a window.
    fn parties_of(self, round: usize) -> (RoleId, RoleId) {
        let request = &self.protocol.messages[self.protocol.timed[round].request.0];
        (request.from, request.to)
    }
}
