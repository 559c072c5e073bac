//! Where the parties of a trace stand, and where its windows lie.

use dbp_syntax::{RoleId, Scene};

use super::Timer;
use super::scene::Geometry;
use crate::Place;
use crate::algebra::term::{Term, Terms};
use crate::query::{Aim, Beaten, Query, Trip, WindowRule};
use crate::trace::Trace;

/// The positions in a trace from a Request to its Response, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) open: usize,
    pub(super) close: usize,
}

impl Interval {
    pub(super) fn holds(self, at: usize) -> bool {
        (self.open..=self.close).contains(&at)
    }

    /// What some intervals cover, in order. Those that overlap make one.
    fn merged(intervals: impl Iterator<Item = Self>) -> Vec<Self> {
        let trips = intervals.map(|Self { open, close }| Trip {
            request: open,
            response: close,
        });
        let merged = Trip::stretches(trips).into_iter();
        merged
            .map(|trip| Self {
                open: trip.request,
                close: trip.response,
            })
            .collect()
    }
}

/// One window of the protocol, as a trace plays it.
#[derive(Clone, Debug)]
pub(super) struct StagedWindow {
    /// An index into `Protocol::timed`.
    pub(super) timed: usize,
    pub(super) whole: Interval,
    /// In an attack, its trips.
    pub(super) trips: Vec<Interval>,
    /// The trip that the attack beats, if that is how it beats the window.
    pub(super) beaten: Option<Interval>,
    /// Otherwise, the position at which the verifier learns a delay that is not true.
    pub(super) false_report: Option<usize>,
}

/// A part of a trace: one of its timed stretches, or what lies before one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Period {
    /// How many timed stretches are over.
    passed: usize,
    pub(super) is_timed: bool,
}

impl Period {
    /// The period before a timed one, or any other period itself.
    pub(super) fn ahead(self) -> Self {
        Self {
            is_timed: false,
            ..self
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stage {
    /// The place of each party: the runs, then a colluding prover, then the attacker or helper.
    pub(super) places: Vec<Place>,
    /// How many of the parties are runs.
    pub(super) runs: usize,
    /// In a scene, where everyone stands. Places then say only who is the verifier.
    pub(super) geometry: Option<Geometry>,
    /// The party that is the attacker or the helper, if there is one; in a scene, the first attacker.
    pub(super) attacker: Option<usize>,
    /// The party that is a colluding prover, and its role.
    pub(super) colluder: Option<(usize, RoleId)>,
    pub(super) windows: Vec<StagedWindow>,
    /// The stretches in which some window is open.
    pub(super) timed: Vec<Interval>,
    /// The stretches in which some beaten trip is under way, so that no far party can take part.
    beaten: Vec<Interval>,
    /// A secret that the attacker derives in the end.
    pub(super) secret: Option<Term>,
    /// The position of the claiming run's last step, and the terms that are lost then.
    pub(super) lost: Option<(usize, Vec<Term>)>,
}

impl Stage {
    /// Run 0's agent stands at the origin, and the agent that it takes for `far` far away.
    pub(super) fn honest(
        timer: Timer,
        trace: &Trace,
        far: Option<RoleId>,
        rounds: &[usize],
    ) -> Self {
        let far = far.map(|role| trace.runs[0].values[role.0]);
        let places = trace.runs.iter().map(|run| match run.agent() {
            agent if agent == trace.runs[0].agent() => Place::Origin,
            agent if Some(agent) == far => Place::Far,
            _ => Place::Near,
        });
        let windows = rounds.iter().filter_map(|&round| {
            let (timed, (verifier, _)) = (&timer.protocol.timed[round], timer.parties_of(round));
            let run = trace.runs.iter().position(|run| run.role == verifier)?;
            let position =
                |id| trace.position(run, timer.projection.roles[verifier.0].node_of(id)?);
            let (open, close) = position(timed.request).zip(position(timed.response))?;
            Some(StagedWindow {
                timed: round,
                whole: Interval { open, close },
                trips: Vec::new(),
                beaten: None,
                false_report: None,
            })
        });
        let windows: Vec<_> = windows.collect();
        Self {
            places: places.collect(),
            runs: trace.runs.len(),
            timed: Interval::merged(windows.iter().map(|window| window.whole)),
            windows,
            ..Self::default()
        }
    }

    pub(super) fn attack(
        timer: Timer,
        terms: &mut Terms,
        trace: &Trace,
        query: &Query,
        rounds: &[usize],
        scene: Option<&Scene>,
    ) -> Self {
        if let Some(geometry) =
            scene.and_then(|scene| Geometry::new(timer, terms, trace, query, scene))
        {
            let mut stage = Self::honest(timer, trace, None, rounds);
            stage.places.resize(geometry.points.len(), Place::Near);
            stage.attacker = Some(stage.runs);
            stage.geometry = Some(geometry);
            return stage;
        }
        let bounding = query.bounding();
        let mut stage = Self::honest(timer, trace, bounding.map(|(prover, _)| prover), rounds);
        let place = match bounding {
            Some((_, WindowRule::Distance | WindowRule::Hijacking)) => Place::Far,
            Some((prover, WindowRule::Collusion)) => {
                stage.colluder = Some((stage.join(Place::Far), prover));
                Place::Near
            }
            Some((_, WindowRule::Mafia | WindowRule::Position)) | None => Place::Near,
        };
        stage.attacker = Some(stage.join(place));

        let interval = |trip: Trip| {
            let (open, close) = trace
                .position(0, trip.request)
                .zip(trace.position(0, trip.response))?;
            Some(Interval { open, close })
        };
        let ways = query.rounds().iter().zip(&trace.beaten);
        for (window, (round, &beaten)) in stage.windows.iter_mut().zip(ways) {
            window.trips = round.trips.iter().copied().filter_map(interval).collect();
            window.beaten = beaten.trip().and_then(interval);
            let delay = round.delay.filter(|_| beaten == Beaten::Delay);
            window.false_report = delay.and_then(|delay| {
                let moment = timer.projection.has_since(query.role, delay.value)?;
                trace.position(0, moment.checked_sub(1)?)
            });
        }
        stage.beaten = Interval::merged(stage.windows.iter().filter_map(|window| window.beaten));

        if let Aim::Secret { secret, lost } = &query.aim {
            stage.secret = Some(trace.value(terms, 0, *secret));
            let lost = lost.iter().map(|&term| trace.value(terms, 0, term));
            let last = timer.projection.roles[query.role.0].nodes.len() - 1;
            stage.lost = trace.position(0, last).map(|end| (end, lost.collect()));
        }
        stage
    }

    fn join(&mut self, place: Place) -> usize {
        self.places.push(place);
        self.places.len() - 1
    }

    pub(super) fn is_far(&self, party: usize) -> bool {
        self.places[party] == Place::Far
    }

    pub(super) fn prover(&self) -> Option<usize> {
        self.colluder.map(|(party, _)| party)
    }

    /// Whether a party follows no role. It hears all that is sent, whatever else it is doing.
    pub(super) fn is_intruder(&self, party: usize) -> bool {
        party >= self.runs
    }

    pub(super) fn period(&self, at: usize) -> Period {
        let passed = self.timed.partition_point(|stretch| stretch.close < at);
        let is_timed = self
            .timed
            .get(passed)
            .is_some_and(|stretch| stretch.holds(at));
        Period { passed, is_timed }
    }

    /// The stretch of beaten trips in which a position lies.
    pub(super) fn beaten_at(&self, at: usize) -> Option<Interval> {
        self.beaten
            .iter()
            .copied()
            .find(|stretch| stretch.holds(at))
    }

    /// The latest Request of a trip that is under way at a position.
    pub(super) fn request_before(&self, at: usize) -> Option<usize> {
        let trips = self.windows.iter().flat_map(|window| &window.trips);
        trips
            .filter(|trip| trip.holds(at))
            .map(|trip| trip.open)
            .max()
    }
}
