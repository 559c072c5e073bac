//! Which goals have led to dead ends. Taking those first spares the search from refuting one goal
//! anew under every case of others that have nothing to do with it. It affects speed alone.

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The goal in one of whose cases this one arose.
    parent: Option<usize>,
    /// The dead ends below it, and those that its parent had by then.
    dead_ends: u64,
    /// How many cases it had, and at which step.
    weighed: Option<(usize, u64)>,
}

/// A record for each goal, by its index.
#[derive(Debug, Default)]
pub(super) struct Blame {
    records: Vec<Record>,
    /// The goal whose cases are being explored.
    current: Option<usize>,
    /// Whether one of its cases has come to a further choice.
    has_gone_on: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct BlameMark {
    records: usize,
    current: Option<usize>,
}

impl Blame {
    /// Starts a choice among `goals` goals, of which the new ones stem from the current goal.
    pub(super) fn enter(&mut self, goals: usize) -> BlameMark {
        let mark = BlameMark {
            records: self.records.len(),
            current: self.current,
        };
        let heir = self.current.map(|parent| Record {
            parent: Some(parent),
            weighed: None,
            ..self.records[parent]
        });
        self.records.resize(goals, heir.unwrap_or_default());
        self.current = None;
        mark
    }

    /// The lower, the sooner a goal with this many cases should be taken.
    pub(super) fn rank(&self, goal: usize, cases: usize) -> f64 {
        match cases {
            usize::MAX => f64::MAX,
            _ => cases as f64 / (self.records[goal].dead_ends as f64 + 1.0).sqrt(),
        }
    }

    /// How many cases a goal had, if it was weighed at step `since` or later.
    pub(super) fn weight(&self, goal: usize, since: u64) -> Option<usize> {
        let (cases, step) = self.records[goal].weighed?;
        (step >= since).then_some(cases)
    }

    pub(super) fn note_weight(&mut self, goal: usize, cases: usize, step: u64) {
        self.records[goal].weighed = Some((cases, step));
    }

    pub(super) fn choose(&mut self, goal: usize) {
        (self.current, self.has_gone_on) = (Some(goal), false);
    }

    /// Ends a choice. If every case failed at once, the goal and its ancestors take the blame.
    pub(super) fn leave(&mut self, mark: BlameMark) {
        let mut culprit = self.current.filter(|_| !self.has_gone_on);
        while let Some(goal) = culprit {
            self.records[goal].dead_ends += 1;
            culprit = self.records[goal].parent;
        }
        self.records.truncate(mark.records);
        (self.current, self.has_gone_on) = (mark.current, true);
    }
}
