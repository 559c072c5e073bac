//! Who knows what when, within one window of a scene. Times are in metres of signal path, from
//! the instant at which the Requests reach the claimed point.

use std::collections::BTreeMap;

use super::mind::Mind;
use super::term::T;
use crate::sketch::{Line, Point, Scene};

const TOLERANCE: f64 = 1e-6;
/// The time of what does not depend on a Request.
const AHEAD: f64 = f64::NEG_INFINITY;

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

#[derive(Clone)]
struct Signal {
    run: usize,
    value: T,
    is_leak: bool,
    from: Point,
    time: f64,
}

impl Signal {
    fn arrival(&self, at: Point) -> f64 {
        self.time + distance(self.from, at)
    }
}

/// Run 0 stands at its antennas, and any other where the prover is.
#[derive(Clone)]
pub(super) struct Space<'a> {
    scene: &'a Scene,
    /// What every attacker has before the window.
    before: Mind,
    signals: Vec<Signal>,
    /// The time of each run's latest step.
    clocks: BTreeMap<usize, f64>,
}

impl<'a> Space<'a> {
    pub(super) fn new(scene: &'a Scene, before: Mind) -> Self {
        Self {
            scene,
            before,
            signals: Vec::new(),
            clocks: BTreeMap::new(),
        }
    }

    fn place(&self, run: usize, line: &Line) -> Point {
        let antennas = &self.scene.antennas;
        let named = antennas
            .iter()
            .find(|(name, _)| Some(name) == line.anchor.as_ref());
        match run {
            0 => named.unwrap_or(&antennas[0]).1,
            _ => self.scene.prover_at,
        }
    }

    pub(super) fn send(&mut self, run: usize, line: &Line, value: T) {
        let from = self.place(run, line);
        let time = match run {
            0 => -distance(from, self.scene.claimed),
            _ => self.clocks.get(&run).copied().unwrap_or(AHEAD),
        };
        let is_leak = line.to.is_none();
        self.signals.push(Signal {
            run,
            value,
            is_leak,
            from,
            time,
        });
    }

    pub(super) fn receive(&mut self, run: usize, line: &Line, message: &T) {
        let time = self.earliest(run, line, message);
        let clock = self.clocks.entry(run).or_insert(AHEAD);
        *clock = clock.max(time);
    }

    pub(super) fn can_deliver(&self, run: usize, line: &Line, message: &T) -> bool {
        let time = self.earliest(run, line, message);
        let deadline =
            distance(self.scene.claimed, self.place(run, line)) + 2.0 * self.scene.radius;
        time < f64::INFINITY && (run != 0 || time <= deadline + TOLERANCE)
    }

    /// When a message can be at a run: straight from another, or from any attacker.
    fn earliest(&self, run: usize, line: &Line, message: &T) -> f64 {
        if self.before.has(message) {
            return AHEAD;
        }
        let (scene, at) = (self.scene, self.place(run, line));
        let is_it =
            |signal: &&Signal| signal.run != run && !signal.is_leak && signal.value == *message;
        let direct = self
            .signals
            .iter()
            .filter(is_it)
            .map(|signal| signal.arrival(at));
        let attackers = scene
            .attackers
            .iter()
            .copied()
            .chain(scene.is_dishonest.then_some(scene.prover_at));
        let built =
            attackers.map(|attacker| self.knows_since(attacker, message) + distance(attacker, at));
        direct.chain(built).fold(f64::INFINITY, f64::min)
    }

    /// An attacker hears every signal by itself, no later than another could pass it on.
    fn knows_since(&self, attacker: Point, message: &T) -> f64 {
        let mut signals: Vec<&Signal> = self.signals.iter().collect();
        signals.sort_by(|a, b| a.arrival(attacker).total_cmp(&b.arrival(attacker)));
        let mut mind = self.before.clone();
        let last = signals.into_iter().find(|signal| {
            mind.learn([signal.value.clone()]);
            mind.has(message)
        });
        last.map_or(f64::INFINITY, |signal| signal.arrival(attacker))
    }
}
