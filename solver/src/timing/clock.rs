//! A time for every work of a plan.

use super::cost::Tariff;
use super::plan::{Kind, Plan, Work};

impl Plan {
    /// The works in an order in which each comes after all that it waits for, window by window.
    pub(super) fn causal_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.works.len()).collect();
        order.sort_by_key(|&work| self.works[work].phase);
        order
    }

    /// When each work is done, with far parties at `far_m`.
    ///
    /// A party does one thing at a time, except that the attacker is always listening. A Request
    /// goes out once everything before it is done, so that a window holds its own work alone.
    pub(super) fn times(&self, tariff: Tariff, far_m: f64) -> Vec<f64> {
        let edge = |receive: &Work| {
            let [from, to] = [&self.works[receive.after[0]], receive].map(|work| work.party);
            let places = &self.stage.places;
            receive.takes_ns + tariff.propagation_ns(places[from], places[to], far_m)
        };
        let mut times = vec![0.0_f64; self.works.len()];
        let mut clocks = vec![0.0_f64; self.stage.places.len()];
        let (mut floor, mut latest) = (0.0_f64, 0.0_f64);
        let mut windows = self.stage.windows.iter().peekable();
        for index in self.causal_order() {
            let work = &self.works[index];
            if windows
                .peek()
                .is_some_and(|&&(open, _)| self.played[open] == index)
            {
                // What is sent ahead must have time to arrive.
                let ahead = self.works.iter().filter(|other| {
                    other.phase == work.phase
                        && matches!(other.kind, Kind::Receive)
                        && self.works[other.after[0]].phase < work.phase
                });
                let arrivals = ahead.map(|receive| times[receive.after[0]] + edge(receive));
                floor = arrivals.fold(latest, f64::max);
            }

            let ready = clocks[work.party].max(floor);
            let inputs = work.after.iter().map(|&input| times[input]);
            let is_listening = Some(work.party) == self.attacker;
            times[index] = match work.kind {
                Kind::Send(_) | Kind::Derive(..) => inputs.fold(ready, f64::max) + work.takes_ns,
                Kind::Receive if is_listening => times[work.after[0]] + edge(work),
                Kind::Receive => {
                    let (send, edge) = (work.after[0], edge(work));
                    let arrival = (times[send] + edge).max(ready);
                    // The attacker holds a message back until its receiver is ready for it.
                    if Some(self.works[send].party) == self.attacker {
                        let is_ahead = self.works[send].phase < work.phase;
                        let limit = if is_ahead { floor } else { f64::INFINITY };
                        times[send] = times[send].max((arrival - edge).min(limit));
                        let clock = &mut clocks[self.works[send].party];
                        *clock = clock.max(times[send]);
                    }
                    arrival
                }
            };
            if !(is_listening && matches!(work.kind, Kind::Receive)) {
                clocks[work.party] = times[index];
            }
            latest = latest.max(times[index]);
            if windows
                .next_if(|&&(_, close)| self.played[close] == index)
                .is_some()
            {
                floor = times[index];
            }
        }
        times
    }

    /// The time from Request to Response in the window with this index.
    pub(super) fn flight_ns(&self, times: &[f64], window: usize) -> f64 {
        let (open, close) = self.stage.windows[window];
        times[self.played[close]] - times[self.played[open]]
    }
}
