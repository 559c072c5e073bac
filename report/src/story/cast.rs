//! The frame of a story: who takes part, where, and what its short names stand for.

use dbp_solver::{Action, Agent, Channel, Definition, Place, Run};

use crate::story::Story;
use crate::words::prose::{Prose, code, list, numbered, prose, terms};
use crate::words::scene::coordinates;
use crate::words::units::distance;

impl Story<'_> {
    /// One sentence for each party: its role, its place, and whom it takes for its peers.
    pub(crate) fn cast(&self) -> Vec<Prose> {
        let mut shown = self.columns.clone();
        shown.sort_unstable();
        let parties = shown
            .into_iter()
            .map(|index| self.introduce(index).sentence());
        self.layout().into_iter().chain(parties).collect()
    }

    fn introduce(&self, index: usize) -> Prose {
        let party = &self.bundle.parties[index];
        let place = match (party.place, self.scene()) {
            _ if self.bundle.windows.is_empty() => String::new(),
            (_, Some(_)) if party.position.is_none() => String::new(),
            (_, Some(_)) => format!(", at {},", self.whereabouts(index)),
            (Place::Origin, None) => String::new(),
            (_, None) => format!(", {} away,", self.whereabouts(index)),
        };
        if let Some(role) = party.colludes_as {
            let role = self.protocol.roles[role.0].text.as_str();
            let lead = prose![
                "the prover ",
                code(&party.agent),
                place,
                " is a dishonest ",
                role
            ];
            return match self.scene() {
                Some(_) => lead,
                None => prose![lead, ": it ", self.collusion(index)],
            };
        }
        let Some(run) = &party.run else {
            let keys = match party.acts_for.as_slice() {
                [] => " holds no agent's keys".into(),
                agents => prose![" holds the keys of ", terms(agents)],
            };
            return prose![self.the_attacker(party), place, keys];
        };
        let role = self.protocol.roles[run.role.0].text.as_str();
        let lead = prose![format!("run {}: ", run.number), code(&party.agent), place];
        let beliefs = self.peers(run).map(|(role, agent)| {
            let kind = if agent.honest { "" } else { "dishonest " };
            prose![kind, code(&agent.name), " for ", role]
        });
        prose![lead, " plays ", role, " and takes ", list(beliefs)]
    }

    /// All that a colluding prover does, as verb phrases.
    fn collusion(&self, prover: usize) -> Prose {
        let sends = |channel| {
            let events = 0..self.bundle.events.len();
            events.filter(move |&event| self.event(event).action == Action::Send(channel))
        };
        let own = sends(Channel::Message).filter(|&event| self.event(event).party == prover);
        let mut numbers: Vec<_> = own
            .filter_map(|event| Some(self.event(event).message?.number()))
            .collect();
        numbers.sort_unstable();
        numbers.dedup();
        let passed = |channel| list(sends(channel).map(|event| self.term(event)));
        let lies = self
            .bundle
            .windows
            .iter()
            .any(|window| window.false_delay.is_some());
        let deeds = [
            passed(Channel::HandOver).after("hands the helper "),
            passed(Channel::Adopt).after("lets the helper pick "),
            numbered("message", &numbers)
                .after("sends ")
                .before(" itself"),
            Prose::from(if lies { "lies about its delay" } else { "" }),
        ];
        match list(deeds.into_iter().filter(|deed| !deed.is_empty())) {
            deeds if deeds.is_empty() => "does nothing".into(),
            deeds => deeds,
        }
    }

    /// What each of the file's abbreviations stands for here.
    pub(crate) fn legend(&self) -> Vec<Prose> {
        let all = &self.bundle.definitions;
        let lines = all.iter().enumerate().filter_map(|(index, definition)| {
            let term = code(&definition.term);
            if !definition.is_cut {
                return Some(prose![code(&definition.name), " is ", term]);
            }
            let is_sibling = |other: &&Definition| other.is_cut && other.term == definition.term;
            let is_first = all[..index].iter().find(is_sibling).is_none();
            let cuts: Vec<_> = all
                .iter()
                .filter(is_sibling)
                .map(|cut| code(&cut.name))
                .collect();
            let verb = if cuts.len() == 1 { " is" } else { " are" };
            is_first.then(|| prose![list(cuts), verb, " cut from ", term])
        });
        lines.map(Prose::sentence).collect()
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
        if let Some(role) = party.colludes_as {
            let role = &self.protocol.roles[role.0].text;
            let kind = if self.scene().is_some() {
                "dishonest"
            } else {
                "colluding"
            };
            return (format!("{} as {role}", party.agent), kind.to_owned());
        }
        let Some(run) = &party.run else {
            let agents = match party.acts_for.as_slice() {
                [] => "no keys".to_owned(),
                agents => format!("as {}", agents.join(", ")),
            };
            return (
                self.the_attacker(party)
                    .trim_start_matches("the ")
                    .to_owned(),
                agents,
            );
        };
        let role = &self.protocol.roles[run.role.0].text;
        (
            format!("{} as {role}", party.agent),
            format!("run {}", run.number),
        )
    }

    /// Where a party is: its distance from the verifier or, in a scene, its coordinates.
    pub(crate) fn whereabouts(&self, index: usize) -> String {
        let (party, environment) = (&self.bundle.parties[index], &self.protocol.environment);
        match (self.scene(), party.position, party.place) {
            (Some(scene), ..) if index == 0 && scene.antennas.len() > 1 => "its anchors".to_owned(),
            (Some(scene), Some(point), _) => coordinates(scene, point),
            (Some(_), None, _) => "any place".to_owned(),
            (None, _, Place::Origin) => distance(0.0),
            (None, _, Place::Near) => distance(environment.near_m),
            (None, _, Place::Far) => distance(environment.far_m),
        }
    }
}
