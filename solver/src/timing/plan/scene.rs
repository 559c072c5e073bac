//! How a message reaches a run in a window of a scene: by the quickest way that replay has found.

use super::Planner;
use super::derive::Source;
use crate::Channel;
use crate::replay::Via;
use crate::site::{Point, distance};

impl Planner<'_> {
    /// Keeps what the attackers have as a window of a scene opens at `at`.
    pub(super) fn open_scene(&mut self, at: usize) {
        let stage = &self.plan.stage;
        if stage.geometry.is_some() && stage.timed.iter().any(|window| window.open == at) {
            let attackers = self.parties[self.trace.runs.len()..].iter();
            self.ahead = attackers.map(|holdings| (holdings.clone(), 0)).collect();
        }
    }

    /// The send from which a run receives at `at`, if that is in a window of a scene.
    pub(super) fn deliver_in_scene(&mut self, at: usize) -> Option<usize> {
        let geometry = self.plan.stage.geometry.as_ref()?;
        let (earliest, first) = (*geometry.earliest.get(&at)?, self.trace.runs.len());
        let way_m = |party: &usize| distance(geometry.points[*party], earliest.place);
        let sender = match earliest.via? {
            Via::Direct(sent) => {
                self.plan.origin.insert(at, sent);
                return Some(self.plan.played[sent]);
            }
            Via::Attacker(index) => first + index,
            Via::Ahead => {
                (first..geometry.points.len()).min_by(|a, b| way_m(a).total_cmp(&way_m(b)))?
            }
        };
        self.listen(sender, geometry.points[sender], at);
        let made = self.derive(sender, self.messages[at], at);
        let heard = made
            .and_then(|task| self.plan.tasks[task].sent_by())
            .map(|send| &self.plan.tasks[send]);
        let relayed =
            heard.filter(|send| send.party < first && send.party != self.trace.events[at].run);
        self.plan
            .origin
            .extend(relayed.map(|send| (at, send.serves)));
        let after = Vec::from_iter(made);
        let period = self.earliest(at, &after);
        let send = self.send(sender, Channel::Message, self.messages[at], at, after);
        self.plan.tasks[send].period = period;
        Some(send)
    }

    /// Lets an attacker learn the window's sends before `at` in the order in which they reach it,
    /// so that it derives each term from the first that will do.
    fn listen(&mut self, attacker: usize, point: Point, at: usize) {
        let Some(geometry) = &self.plan.stage.geometry else {
            return;
        };
        let period = self.plan.stage.period(at);
        let sends = (0..at).filter(|&sent| {
            self.plan.stage.period(sent) == period
                && self.plan.tasks[self.plan.played[sent]].sent_by().is_none()
        });
        let arrival = |sent| {
            geometry
                .earliest
                .get(&sent)
                .map(|send| (send.time + distance(send.place, point), sent))
        };
        let mut arrivals: Vec<(f64, usize)> = sends.filter_map(arrival).collect();
        let (ahead, heard) = &mut self.ahead[attacker - self.trace.runs.len()];
        if std::mem::replace(heard, arrivals.len()) == arrivals.len() {
            return;
        }
        let known = std::mem::replace(&mut self.parties[attacker], ahead.clone());
        self.keep_ahead(attacker, known);
        arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, sent) in arrivals {
            self.learn(
                attacker,
                self.messages[sent],
                Source::Heard(self.plan.played[sent]),
            );
        }
    }
}
