//! The rule of a scene, by simulation: when each message can get to where it is received.

use super::Judge;
use super::refusal::{Refusal, require};
use super::windows::positions;
use crate::Step;
use crate::algebra::knowledge::Knowledge;
use crate::algebra::term::{Term, Terms};
use crate::query::Trip;
use crate::site::{Point, Site, distance};
use crate::trace::{Act, Trace};

/// The quickest way for a message to get to a receive in a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Via {
    /// It was made before the window.
    Ahead,
    /// The attacker with this index derives it from what it has heard.
    Attacker(usize),
    /// It is, word for word, the send at this position of the trace.
    Direct(usize),
}

/// When an event in a window of a scene can happen at the earliest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Earliest {
    /// Its position in the trace.
    pub(crate) at: usize,
    pub(crate) place: Point,
    /// In metres of signal path. It is infinitely early if it does not depend on a Request.
    pub(crate) time: f64,
    /// For a receive, unless nobody can deliver it.
    pub(crate) via: Option<Via>,
}

impl Judge<'_> {
    /// By how much the latest Response of a scene's attack is late. It is not positive if all are in time.
    pub(crate) fn lateness_m(&self, terms: &mut Terms, trace: &Trace) -> Result<f64, Refusal> {
        let site = self.query.site.as_deref().ok_or(Refusal::WrongClaimant)?;
        let mut worst = f64::NEG_INFINITY;
        for round in self.query.rounds() {
            for event in self.earliest(terms, trace, round.whole)? {
                let node = self
                    .claimants_node(trace, event.at)
                    .filter(|_| self.step(trace, event.at).is_some_and(is_receive));
                worst = node.map_or(worst, |node| worst.max(event.time - site.deadline(node)));
            }
        }
        Ok(worst)
    }

    fn claimants_node(&self, trace: &Trace, at: usize) -> Option<usize> {
        match (trace.events[at].run, trace.events[at].act) {
            (0, Act::Node(node)) => Some(node),
            _ => None,
        }
    }

    fn step(&self, trace: &Trace, at: usize) -> Option<Step> {
        Some(trace.node(self.projection, trace.events[at])?.step)
    }

    /// Each event of a window, in the order of the trace.
    pub(crate) fn earliest(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        window: Trip,
    ) -> Result<Vec<Earliest>, Refusal> {
        let (site, (prover, _)) = self
            .query
            .site
            .as_deref()
            .zip(self.query.bounding())
            .ok_or(Refusal::WrongClaimant)?;
        let (window, messages) = (
            positions(trace, window)?,
            trace.terms(self.projection, terms),
        );
        let mut before = trace.clone();
        before.events.truncate(*window.start());
        let ahead = self.attacker(terms, &before, &messages);
        let mut clocks = vec![f64::NEG_INFINITY; trace.runs.len()];
        let mut events: Vec<Earliest> = Vec::new();
        for at in window {
            let (run, node) = (trace.events[at].run, self.claimants_node(trace, at));
            let is_provers = trace.runs[run].agent() == trace.runs[0].values[prover.0];
            require(node.is_some() || is_provers, Refusal::ActsInWindow(at))?;
            let place = node.map_or(site.prover, |node| site.antennas.get(&node).copied());
            let place = place.ok_or(Refusal::ActsInWindow(at))?;
            let (mut time, mut via) = (
                node.map_or(f64::NEG_INFINITY, |node| site.departure(node)),
                None,
            );
            if self.step(trace, at).is_some_and(is_receive) {
                let sends = events
                    .iter()
                    .filter(|event| !self.step(trace, event.at).is_some_and(is_receive));
                let sends: Vec<Earliest> = sends.copied().collect();
                let is_heard = |send: &&Earliest| {
                    messages[send.at] == messages[at]
                        && self.step(trace, send.at) != Some(Step::Leak)
                        && (run != 0 || trace.events[send.at].run != 0)
                };
                let direct = sends.iter().filter(is_heard).map(|send| {
                    (
                        send.time + distance(send.place, place),
                        Via::Direct(send.at),
                    )
                });
                let mut ways: Vec<(f64, Via)> = direct.collect();
                ways.extend(derived(site, terms, &ahead, &sends, &messages, (at, place)));
                let best = ways.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
                (time, via) = best.map_or((f64::INFINITY, None), |(time, via)| (time, Some(via)));
            }
            if run != 0 {
                time = time.max(clocks[run]);
                clocks[run] = time;
            }
            events.push(Earliest {
                at,
                place,
                time,
                via,
            });
        }
        Ok(events)
    }
}

fn is_receive(step: Step) -> bool {
    matches!(step, Step::Receive(_))
}

/// When each attacker can have the message of a receive there. To pool what they know gains them
/// nothing, since each hears every send no later than by way of another.
fn derived(
    site: &Site,
    terms: &mut Terms,
    ahead: &Knowledge,
    sends: &[Earliest],
    messages: &[Term],
    (at, place): (usize, Point),
) -> Vec<(f64, Via)> {
    if ahead.has(messages[at]) {
        return vec![(f64::NEG_INFINITY, Via::Ahead)];
    }
    let ways = site
        .attackers
        .iter()
        .enumerate()
        .filter_map(|(index, &attacker)| {
            let heard = sends.iter().map(|send| {
                (
                    send.time + distance(send.place, attacker),
                    messages[send.at],
                )
            });
            let mut heard: Vec<(f64, Term)> = heard.collect();
            heard.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut knowledge = ahead.clone();
            let (time, _) = heard.into_iter().find(|&(_, message)| {
                knowledge.learn(terms, message);
                knowledge.has(messages[at])
            })?;
            Some((time + distance(attacker, place), Via::Attacker(index)))
        });
    ways.collect()
}
