//! The frame of a story: who takes part, where, and what the verifier measures.

use dbp_solver::{Agent, Place, Run, Timing};

use crate::story::Story;
use crate::words::prose::{Prose, code, list, prose, terms};
use crate::words::units::{distance, duration, durations};

impl Story<'_> {
    /// One sentence for each party: its role, its place, and whom it takes for its peers.
    pub(crate) fn cast(&self) -> Vec<Prose> {
        let parties = self.bundle.parties.iter().map(|party| {
            let place = match party.place {
                _ if self.bundle.windows.is_empty() => String::new(),
                Place::Origin => String::new(),
                place => format!(", {} away,", self.how_far(place)),
            };
            let Some(run) = &party.run else {
                let keys = match self.dishonest().as_slice() {
                    [] => " holds no agent's keys".into(),
                    agents => prose![" holds the keys of ", terms(agents)],
                };
                return prose!["the ", self.attacker(), place, keys];
            };
            let role = self.protocol.roles[run.role.0].text.as_str();
            let lead = prose![format!("run {}: ", run.number), code(&party.agent), place];
            let beliefs = self.peers(run).map(|(role, agent)| {
                let kind = if agent.honest { "" } else { "dishonest " };
                prose![kind, code(&agent.name), " for ", role]
            });
            prose![lead, " plays ", role, " and takes ", list(beliefs)]
        });
        parties.map(Prose::sentence).collect()
    }

    /// The agents for whom the attacker acts.
    fn dishonest(&self) -> Vec<String> {
        let runs = self.bundle.parties.iter().filter_map(|p| p.run.as_ref());
        let agents = runs
            .flat_map(|run| &run.agents)
            .filter(|agent| !agent.honest);
        let mut names: Vec<_> = agents.map(|agent| agent.name.clone()).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Each of the other roles, with the agent that a run takes for it.
    pub(crate) fn peers<'r>(&'r self, run: &'r Run) -> impl Iterator<Item = (&'r str, &'r Agent)> {
        let peers = self.protocol.roles.iter().zip(&run.agents).enumerate();
        let peers = peers.filter(|(index, _)| *index != run.role.0);
        peers.map(|(_, (role, agent))| (role.text.as_str(), agent))
    }

    /// A party's name, and its run or the agents that it acts for, for the head of its column.
    pub(crate) fn heading(&self, party: usize) -> (String, String) {
        let party = &self.bundle.parties[party];
        let Some(run) = &party.run else {
            let agents = match self.dishonest().as_slice() {
                [] => "no keys".to_owned(),
                agents => format!("as {}", agents.join(", ")),
            };
            return (self.attacker().to_owned(), agents);
        };
        let role = &self.protocol.roles[run.role.0].text;
        (
            format!("{} as {role}", party.agent),
            format!("run {}", run.number),
        )
    }

    /// How far a place is from the verifier.
    pub(crate) fn how_far(&self, place: Place) -> String {
        let environment = &self.protocol.environment;
        distance(match place {
            Place::Origin => 0.0,
            Place::Near => environment.near_m,
            Place::Far => environment.far_m,
        })
    }

    /// The ideal and the real time of flight and distance: a sentence or two for each window.
    pub(crate) fn timings(&self) -> Vec<String> {
        let Some(hardest) = self.timing() else {
            return Vec::new();
        };
        let windows = &self.bundle.windows;
        let lines = windows.iter().zip(1..).map(|(window, round)| {
            let lead = match windows.len() {
                1 => "Time of flight".to_owned(),
                _ => format!("Round {round}, time of flight"),
            };
            format!("{lead}: {}", self.round(&window.timing))
        });
        let mut lines: Vec<_> = lines.collect();
        if self.attack.is_some() {
            lines.push(match hardest.break_even_m {
                beyond if beyond < 0.005 => "The attack wins at any distance.".to_owned(),
                beyond => format!(
                    "The attack wins if the prover is beyond {}.",
                    distance(beyond)
                ),
            });
        }
        lines
    }

    fn round(&self, timing: &Timing) -> String {
        let far = distance(timing.true_distance_m);
        if self.attack.is_none() {
            return format!("{} with the prover at {far}.", duration(timing.ideal_ns));
        }
        let [ideal, real] = durations([timing.ideal_ns, timing.real_ns]);
        let measured = distance(timing.measured_distance_m);
        format!("ideal {ideal}, real {real}. Distance: true {far}, measured {measured}.")
    }
}
