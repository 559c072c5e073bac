//! From times of flight to distances: what a verifier measures, and what its limit lets through.

use dbp_syntax::{Diagnostic, Scene};

use super::Timer;
use super::plan::Plan;
use crate::Timing;
use crate::algebra::term::Terms;

/// How often the search for a break-even distance doubles it, and then halves its range.
const STEPS: usize = 48;

/// The honest time of flight of one window, which grows in a straight line with the distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ideal {
    far_m: f64,
    /// With the prover at `far_m`.
    flight_ns: f64,
    ns_per_m: f64,
    /// The prover's computing, which is part of the flight.
    work_ns: f64,
}

/// What the verifier makes of one window.
pub(super) struct Reading {
    pub(super) timing: Timing,
    /// How much more delay it subtracts than the prover took.
    pub(super) overstated_ns: f64,
}

impl Ideal {
    fn flight_at(self, metres: f64) -> f64 {
        self.flight_ns + (metres - self.far_m) * self.ns_per_m
    }

    /// The distance at which an honest prover takes this long.
    fn distance_of(self, flight_ns: f64) -> f64 {
        (self.far_m - (self.flight_ns - flight_ns) / self.ns_per_m).max(0.0)
    }

    /// The reading of a time that is the same wherever the prover is.
    fn reading(self, real_ns: f64) -> Reading {
        let timing = Timing {
            ideal_ns: self.flight_ns,
            real_ns,
            true_distance_m: self.far_m,
            measured_distance_m: self.distance_of(real_ns),
            break_even_m: self.distance_of(real_ns),
        };
        Reading {
            timing,
            overstated_ns: 0.0,
        }
    }

    pub(super) fn honest(self) -> Reading {
        self.reading(self.flight_ns)
    }

    /// The distance beyond which `real_ns` at that distance is less than the honest time.
    fn break_even_m(self, real_ns: impl Fn(f64) -> f64) -> f64 {
        let wins = |metres| real_ns(metres) < self.flight_at(metres);
        let mut doubled = std::iter::successors(Some(self.far_m), |metres| Some(2.0 * metres));
        let Some(mut high) = doubled
            .by_ref()
            .take(STEPS / 2)
            .find(|&metres| wins(metres))
        else {
            return f64::INFINITY;
        };
        let mut low = 0.0_f64;
        for _ in 0..STEPS {
            let middle = low.midpoint(high);
            *(if wins(middle) { &mut high } else { &mut low }) = middle;
        }
        high
    }
}

impl Timer<'_> {
    /// The honest times of some windows, which index `Protocol::timed`.
    pub(super) fn ideals(self, terms: &mut Terms, rounds: &[usize]) -> Vec<Ideal> {
        let environment = &self.protocol.environment;
        let (far_m, crossing_ns) = (environment.far_m, 1e9 / environment.speed);
        let mut ideals = vec![None; rounds.len()];
        while let Some(first) = ideals.iter().position(Option::is_none) {
            let is_alike =
                |&n: &usize| self.parties_of(rounds[n]) == self.parties_of(rounds[first]);
            let alike: Vec<usize> = (first..rounds.len()).filter(is_alike).collect();
            let (_, plan) =
                self.honest_plan(terms, &Vec::from_iter(alike.iter().map(|&n| rounds[n])));
            let times = [far_m, 2.0 * far_m].map(|metres| plan.times(self.costs(), metres));
            for (index, &slot) in alike.iter().enumerate() {
                let whole = plan.stage.windows[index].whole;
                let [flight_ns, further_ns] = times.each_ref().map(|t| plan.elapsed_ns(t, whole));
                // The signal crosses the distance twice for each trip.
                let crossings = ((further_ns - flight_ns) / far_m / crossing_ns)
                    .round()
                    .max(2.0);
                let work = plan.tasks.iter().filter(|task| {
                    task.rule().is_some()
                        && task.period.is_timed
                        && plan.stage.is_far(task.party)
                        && whole.holds(task.serves)
                });
                ideals[slot] = Some(Ideal {
                    far_m,
                    flight_ns,
                    ns_per_m: crossings * crossing_ns,
                    work_ns: work.map(|task| task.takes_ns).sum(),
                });
            }
        }
        ideals.into_iter().flatten().collect()
    }

    /// What the verifier makes of the window of an attack with this index.
    pub(super) fn reading(self, plan: &Plan, window: usize, ideal: Ideal) -> Reading {
        let window = &plan.stage.windows[window];
        let real_ns = |metres| plan.elapsed_ns(&plan.times(self.costs(), metres), window.whole);
        let elapsed_ns = real_ns(ideal.far_m);
        if window.false_report.is_some() {
            // A liar can pick any distance, and picks that of a near prover.
            let pretended_ns = ideal
                .flight_at(self.protocol.environment.near_m)
                .min(elapsed_ns);
            let overstated_ns = elapsed_ns - pretended_ns;
            return Reading {
                overstated_ns,
                ..ideal.reading(pretended_ns)
            };
        }
        let mut reading = ideal.reading(elapsed_ns);
        // The trips that are not beaten still go all the way.
        if window.beaten != Some(window.whole) {
            reading.timing.break_even_m = ideal.break_even_m(real_ns);
        }
        reading
    }

    /// How long each window of a scene lasts. Its verifier takes the prover to be 0 m from the
    /// claimed point.
    pub(super) fn scene_readings(self, plan: &Plan, scene: &Scene) -> Vec<Reading> {
        let times = plan.times(self.costs(), self.protocol.environment.far_m);
        let readings = plan.stage.windows.iter().map(|window| {
            let own = plan.verifiers_nodes(window.whole).map(|task| times[task]);
            let (first, last) = own.fold((f64::INFINITY, 0.0_f64), |(a, b), time| {
                (a.min(time), b.max(time))
            });
            let timing = Timing {
                ideal_ns: last - first,
                real_ns: last - first,
                true_distance_m: scene.prover_at.distance_m(&scene.claimed),
                measured_distance_m: 0.0,
                break_even_m: 0.0,
            };
            Reading {
                timing,
                overstated_ns: 0.0,
            }
        });
        readings.collect()
    }

    /// For each window, the greatest distance from which an honest answer that is relayed without
    /// delay keeps to the verifier's `limit`; none if there is no limit.
    pub(crate) fn relay_ranges_m(self) -> Vec<f64> {
        let Some((limit_ns, _)) = self.protocol.environment.limit_ns else {
            return Vec::new();
        };
        let rounds: Vec<usize> = (0..self.protocol.timed.len()).collect();
        let ideals = self.ideals(&mut self.projection.terms.clone(), &rounds);
        let ranges = ideals
            .into_iter()
            .zip(&self.protocol.timed)
            .map(|(ideal, timed)| {
                let subtracted_ns = timed.minus.map_or(0.0, |_| ideal.work_ns);
                ideal.distance_of(limit_ns + subtracted_ns)
            });
        ranges.collect()
    }

    /// The range of a relay that has to pass all windows between a verifier and its prover.
    pub(crate) fn relay_range_m(self, ranges_m: &[f64], round: usize) -> Option<f64> {
        let ranges = ranges_m.iter().enumerate();
        let alike = ranges.filter(|&(other, _)| self.parties_of(other) == self.parties_of(round));
        alike.map(|(_, &range)| range).reduce(f64::min)
    }

    /// The warning for a limit that lets a relay from `far` through.
    pub(crate) fn relay_warning(self, ranges_m: &[f64]) -> Option<Diagnostic> {
        let environment = &self.protocol.environment;
        let (_, span) = environment.limit_ns?;
        let reaches = |round| {
            let range = self.relay_range_m(ranges_m, round)?;
            (range >= environment.far_m).then_some((round, range))
        };
        let (round, range) = (0..ranges_m.len()).find_map(reaches)?;
        let verifier = &self.protocol.roles[self.parties_of(round).0.0].text;
        let message = format!(
            "within this limit, {verifier} accepts a plain relay from {} away, and `far` is {}",
            roughly(range),
            roughly(environment.far_m)
        );
        let help = "a safe verdict shows only that no attack makes the prover look nearer than it \
            is; to stop a relay, the limit must be less than the time of flight from `far`";
        Some(Diagnostic::warning("relay-within-limit", span, message).with_help(help))
    }
}

fn roughly(metres: f64) -> String {
    match metres < 1e3 {
        true => format!("{} m", (metres * 10.0).round() / 10.0),
        false => format!("{} km", (metres / 100.0).round() / 10.0),
    }
}
