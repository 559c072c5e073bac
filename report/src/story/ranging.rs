//! What the verifier measures, and what the attack achieves.

use dbp_solver::Window;

use crate::story::Story;
use crate::words::breach::harmless;
use crate::words::prose::Prose;
use crate::words::text::count;
use crate::words::units::{distance, duration, durations};

impl Story<'_> {
    /// The figures of the story: its times of flight or, in a scene, its paths.
    pub(crate) fn timings(&self) -> Vec<Prose> {
        let flights = self.flights().into_iter().map(Prose::from);
        flights.chain(self.paths()).collect()
    }

    /// The ideal and the real time of flight and distance, in a sentence or two for each window,
    /// and then what follows from them.
    fn flights(&self) -> Vec<String> {
        let Some(hardest) = self.timing() else {
            return Vec::new();
        };
        let windows = &self.bundle.windows;
        let lines = windows.iter().zip(1..).map(|(window, round)| {
            let lead = match windows.len() {
                1 => "Time of flight".to_owned(),
                _ if self.overlaps(round - 1) => format!("Window {round}, time of flight"),
                _ => format!("Round {round}, time of flight"),
            };
            format!("{lead}: {}{}", self.round(window), self.how_beaten(window))
        });
        let mut lines: Vec<_> = lines.collect();
        let Some((_, attack)) = self.attack else {
            return lines;
        };
        if hardest.measured_distance_m < 0.005 && hardest.real_ns > 0.0 {
            lines.push("An honest prover at 0 m would be no faster.".to_owned());
        }
        lines.push(match hardest.break_even_m {
            beyond if beyond < 0.005 => "The attack wins at any distance.".to_owned(),
            f64::INFINITY => {
                "The attack costs more time than it saves, at any distance.".to_owned()
            }
            beyond => format!(
                "The attack wins if the prover is beyond {}.",
                distance(beyond)
            ),
        });
        lines.extend(harmless(attack).map(|harmless| {
            let bound = match harmless.unbounded {
                true => "with any number of runs".to_owned(),
                false => format!("with up to {}", count(harmless.runs, "run")),
            };
            format!("Afterwards the helper cannot pass for the prover, {bound}.")
        }));
        lines
    }

    fn round(&self, window: &Window) -> String {
        let timing = &window.timing;
        let far = distance(timing.true_distance_m);
        if self.attack.is_none() {
            return format!("{} with the prover at {far}.", duration(timing.ideal_ns));
        }
        let [ideal, real] = durations([timing.ideal_ns, timing.real_ns]);
        let measured = distance(timing.measured_distance_m);
        let kind = if window.false_delay.is_some() {
            "apparent"
        } else {
            "real"
        };
        format!("ideal {ideal}, {kind} {real}. Distance: true {far}, measured {measured}.")
    }

    /// A further sentence, unless the attack simply beats the whole window.
    fn how_beaten(&self, window: &Window) -> String {
        if let Some(lie) = window.false_delay {
            let [elapsed, lie] = durations([window.elapsed_ns(), lie.overstated_ns]);
            return format!(" The window lasts {elapsed}, and the false delay hides {lie}.");
        }
        let Some(trip) = window.beaten.filter(|trip| trip.trips > 1) else {
            return String::new();
        };
        let [from, to] = [trip.request, trip.response].map(|event| {
            let message = self.event(event).message;
            message.map_or(0, |id| id.number())
        });
        format!(
            " The attack beats the trip from message {from} to message {to}, one of {}.",
            trip.trips
        )
    }
}
