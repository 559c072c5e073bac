//! A time for every task of a plan.

use super::cost::CostModel;
use super::plan::{Kind, Plan, Task};
use super::stage::Interval;
use crate::Place;
use crate::site::distance;

impl Plan {
    /// The tasks in an order in which each comes after all that it waits for, period by period.
    pub(super) fn causal_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.tasks.len()).collect();
        order.sort_by_key(|&task| self.tasks[task].period);
        order
    }

    /// When each task is done, with far parties at `far_m`.
    pub(super) fn times(&self, costs: CostModel, far_m: f64) -> Vec<f64> {
        let mut clock = Clock {
            plan: self,
            costs,
            far_m,
            times: vec![0.0; self.tasks.len()],
            is_done: vec![false; self.tasks.len()],
            busy_until: vec![0.0; self.stage.places.len()],
            floor: 0.0,
            instant: 0.0,
        };
        let mut is_close = vec![false; self.tasks.len()];
        let mut opened = vec![None; self.tasks.len()];
        for window in &self.stage.windows {
            // Of the windows that one Request opens, the last is the longest.
            opened[self.played[window.whole.open]] = Some(window.whole);
            for interval in window.beaten.iter().chain([&window.whole]) {
                is_close[self.played[interval.close]] = true;
            }
        }
        let order = self.causal_order();
        for period in order.chunk_by(|&a, &b| self.tasks[a].period == self.tasks[b].period) {
            if self.tasks[period[0]].period.is_timed {
                clock.settle(period);
            }
            for &task in period {
                if let Some(window) =
                    opened[task].filter(|_| task != period[0] && self.stage.attacker.is_some())
                {
                    clock.prepare(window, period);
                }
                clock.run(task);
                if is_close[task] {
                    clock.floor = clock.floor.max(clock.busy_until[self.tasks[task].party]);
                }
            }
        }
        clock.times
    }

    /// The time from a Request to its Response.
    pub(super) fn elapsed_ns(&self, times: &[f64], interval: Interval) -> f64 {
        times[self.played[interval.close]] - times[self.played[interval.open]]
    }
}

/// A party does one thing at a time, except that an intruder is always listening, and within a
/// window sends each message as soon as it has it.
struct Clock<'a> {
    plan: &'a Plan,
    costs: CostModel<'a>,
    far_m: f64,
    times: Vec<f64>,
    is_done: Vec<bool>,
    busy_until: Vec<f64>,
    /// Nothing further starts before this.
    floor: f64,
    /// In a window of a scene, when the Requests reach the claimed point.
    instant: f64,
}

impl Clock<'_> {
    /// The time that a receive takes from its send.
    fn edge_ns(&self, send: usize, receive: &Task) -> f64 {
        if let Some(geometry) = &self.plan.stage.geometry {
            let [from, to] = [&self.plan.tasks[send], receive].map(|task| geometry.point(task));
            return self.costs.way_ns(distance(from, to));
        }
        let [from, to] = [&self.plan.tasks[send], receive].map(|t| self.plan.stage.places[t.party]);
        receive.takes_ns + self.costs.propagation_ns(from, to, self.far_m)
    }

    /// Holds a timed period back until all before it is done, and what is sent ahead has had time
    /// to arrive, so that a window holds its own work alone.
    fn settle(&mut self, period: &[usize]) {
        let tasks = &self.plan.tasks;
        let arrivals = period.iter().filter_map(|&receive| {
            let receive = &tasks[receive];
            let send = receive
                .sent_by()
                .filter(|&send| tasks[send].period < receive.period)?;
            Some(self.times[send] + self.edge_ns(send, receive))
        });
        self.floor = arrivals
            .chain(self.times.iter().copied())
            .fold(0.0, f64::max);
        let requests = period
            .iter()
            .map(|&task| &tasks[task])
            .filter(|task| task.sent_by().is_none());
        let leads = requests.filter_map(|task| self.lead_ns(task));
        self.instant = self.floor + leads.fold(0.0, f64::max);
    }

    /// For a node of the verifier in a window of a scene, the signal's time to the claimed point.
    fn lead_ns(&self, task: &Task) -> Option<f64> {
        let geometry = self.plan.stage.geometry.as_ref()?;
        let is_timed = task.party == 0 && task.period.is_timed && task.rule().is_none();
        is_timed.then(|| self.costs.way_ns(geometry.reach_m(task)))
    }

    /// Holds back a window that opens within another until the intruders have done what they can
    /// for it ahead. They can see to that, by delaying the verifier's last message.
    fn prepare(&mut self, window: Interval, period: &[usize]) {
        let (tasks, stage) = (&self.plan.tasks, &self.plan.stage);
        let mut ready = self.floor;
        for &index in period {
            let task = &tasks[index];
            if !stage.is_intruder(task.party) || task.serves > window.close {
                continue;
            }
            if task.after.iter().all(|&input| self.is_done[input]) {
                self.run(index);
            }
            if window.holds(task.serves) {
                let way_ns = match task.kind {
                    Kind::Send(_) => self.costs.propagation_ns(
                        stage.places[task.party],
                        Place::Origin,
                        self.far_m,
                    ),
                    Kind::Receive | Kind::Derive { .. } => 0.0,
                };
                let done = task
                    .after
                    .iter()
                    .chain([&index])
                    .filter(|&&task| self.is_done[task]);
                ready = done
                    .map(|&task| self.times[task] + way_ns)
                    .fold(ready, f64::max);
            }
        }
        self.floor = ready;
    }

    fn run(&mut self, index: usize) {
        if std::mem::replace(&mut self.is_done[index], true) {
            return;
        }
        let task = &self.plan.tasks[index];
        let is_intruder = self.plan.stage.is_intruder(task.party);
        let is_instant = self.plan.stage.geometry.is_some() && task.period.is_timed && is_intruder;
        let ready = match (self.lead_ns(task), task.sent_by()) {
            // The verifier of a scene keeps to its timetable, and so do those who answer it.
            (Some(lead), Some(_)) => self.instant + lead,
            (Some(lead), None) => (self.instant - lead).max(self.floor),
            (None, _) if is_instant => self.floor,
            (None, _) => self.busy_until[task.party].max(self.floor),
        };
        let inputs = task.after.iter().map(|&input| self.times[input]);
        let (time, occupies) = match (task.sent_by(), &task.kind) {
            (Some(send), _) if is_intruder => (self.times[send] + self.edge_ns(send, task), false),
            (Some(send), _) => (self.arrive(send, task, ready), true),
            (None, Kind::Send(_)) if is_intruder && task.period.is_timed => {
                (inputs.fold(self.floor, f64::max), false)
            }
            (None, _) => (inputs.fold(ready, f64::max) + task.takes_ns, true),
        };
        self.times[index] = time;
        if occupies {
            self.busy_until[task.party] = self.busy_until[task.party].max(time);
        }
    }

    /// When a run receives. An intruder holds its message back until the run is `ready` for it, but
    /// an early one no longer than until the Request.
    fn arrive(&mut self, send: usize, receive: &Task, ready: f64) -> f64 {
        let (plan, edge) = (self.plan, self.edge_ns(send, receive));
        let sender = &plan.tasks[send];
        let arrival = (self.times[send] + edge).max(ready);
        if plan.stage.is_intruder(sender.party) {
            let trip = plan
                .stage
                .beaten_at(sender.serves)
                .filter(|_| plan.is_early(sender));
            let latest = trip.map_or(f64::INFINITY, |trip| self.times[plan.played[trip.open]]);
            self.times[send] = self.times[send].max((arrival - edge).min(latest));
            if !receive.period.is_timed {
                let busy = &mut self.busy_until[sender.party];
                *busy = busy.max(self.times[send]);
            }
        }
        arrival
    }
}
