//! Searches small edits of a narration for those that remove an attack and harm no other claim.

mod challenge;
mod change;
mod edits;
mod field;
mod harm;
mod keys;
mod limits;
mod marks;
mod places;
mod trial;

use std::cmp::Reverse;

use dbp_syntax::{MAX_RUNS, MessageId, TextEdit};
use rayon::prelude::*;

pub use self::change::Change;
use self::change::{Edit, completed, text_edits};
pub use self::field::{Field, Purpose};
use self::harm::Virtues;
pub use self::limits::Limit;
use self::places::Places;
pub use self::places::{Container, Location};
use self::trial::{Standing, Trial, edited};
use crate::query::Budget;
use crate::{Action, Bundle, Model, Options, Outcome, Verdict, Window, stack};

/// How many repairs to offer.
const BEST_FEW: usize = 3;
/// The most pairs of edits to try, and the most search steps for each query of a trial. Unlike the
/// time-out, they cut the search at the same place on every machine.
const MAX_PAIRS: usize = 2_000;
const MAX_TRIAL_STEPS: u64 = 200_000;
/// An edit may only make an attack too large for the bound. So it is tried with this many more runs
/// too, for at most this many steps.
const SPARE_RUNS: usize = 2;
const MAX_SPARE_STEPS: u64 = 10_000;

/// An edit under which the solver finds a claim safe, at the same bound.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repair {
    /// What it does: one change or two, after the new challenge if they need one.
    pub changes: Vec<Change>,
    /// The edits that do it, in the order of the text. Only an `expect attack` is ever deleted.
    pub edits: Vec<TextEdit>,
    /// The whole repaired file.
    pub text: String,
    /// The attacked claims that it makes safe, as indices into the outcomes.
    pub fixes: Vec<usize>,
    /// Whether it puts a new cipher, MAC, hash or signature into a timed message, or makes one
    /// wait for the Request that could be computed ahead.
    pub adds_cryptography_in_window: bool,
    /// The long-term keys that it needs and the protocol does not use yet, as it writes them.
    pub new_keys: Vec<String>,
    /// What it adds to the honest prover's computing between a Request and its Response.
    pub added_work_ns: f64,
    /// What it adds to the ideal time of flight, the transmission of longer messages included.
    pub added_flight_ns: f64,
    /// Whether it takes `expect attack` off a claim that it makes safe.
    pub lifts_expectation: bool,
}

/// The result of a search for repairs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repairs {
    /// The best few, best first. None does not mean that the protocol is beyond repair.
    pub found: Vec<Repair>,
    /// How many edited protocols were checked.
    pub tried: usize,
    /// Whether the time-out or a cancellation cut the search short.
    pub interrupted: bool,
    /// If none was found, what in the file no edit reaches.
    pub limits: Vec<Limit>,
}

/// What became of one candidate.
enum Tried {
    NotExecutable,
    NoRepair,
    Repairs(Box<Repair>),
    Interrupted,
}

impl Model {
    /// Repairs for the attack on `outcomes[claim]`, where `outcomes` come from [`Model::check`] with
    /// the same engine and bound. It runs on the current `rayon` pool.
    pub fn repairs(&self, outcomes: &[Outcome], claim: usize, options: &Options) -> Repairs {
        let mut repairs = Repairs {
            found: Vec::new(),
            tried: 0,
            interrupted: false,
            limits: Vec::new(),
        };
        let Some((outcome, Verdict::Attack(attack))) = outcomes.get(claim).map(|o| (o, &o.verdict))
        else {
            return repairs;
        };
        repairs
            .limits
            .extend(limits::refusal(self.protocol(), outcome));
        if !repairs.limits.is_empty() {
            return repairs;
        }
        let offending =
            Vec::from_iter(attack.bundle.offences.iter().map(|offence| offence.message));
        let values = Vec::from_iter(
            self.protocol()
                .fresh
                .iter()
                .map(|value| value.name.text.as_str()),
        );
        stack::with_room(|| {
            let places = Places::new(self.protocol());
            let mut search = RepairSearch {
                model: self,
                outcomes,
                claim,
                options,
                budget: Budget::new(options),
                honest: self.honest_run(),
                virtues: Virtues::new(self, &values),
                values: &values,
                found: Vec::new(),
                tried: 0,
            };
            search.run(edits::edits(self, &places.open, outcome), &offending);
            (repairs.tried, repairs.interrupted) = (search.tried, search.budget.check(0).is_err());
            let best = search.found.into_iter().take(BEST_FEW);
            repairs.found = best.map(|(_, repair)| repair).collect();
            if repairs.found.is_empty() {
                repairs.limits = limits::limits(self.protocol(), &places, outcome);
            }
        });
        repairs
    }
}

struct RepairSearch<'a> {
    model: &'a Model,
    outcomes: &'a [Outcome],
    claim: usize,
    options: &'a Options,
    budget: Budget,
    honest: Option<Bundle>,
    virtues: Virtues,
    /// The names of the declared values.
    values: &'a [&'a str],
    /// Each with its size.
    found: Vec<(usize, Repair)>,
    tried: usize,
}

impl RepairSearch<'_> {
    fn run(&mut self, mut edits: Vec<Edit>, offending: &[MessageId]) {
        let is_aside = |edit: &Edit| !offending.contains(&edit.message);
        let rank = |edit: &Edit| {
            (
                edit.adds_cryptography_in_window,
                edit.full_size(),
                is_aside(edit),
            )
        };
        edits.sort_by_key(rank);
        let is_good = |(_, repair): &(usize, Repair)| !repair.adds_cryptography_in_window;
        let (plain, challenges): (Vec<&Edit>, _) = edits.iter().partition(|e| e.needs.is_none());
        let mut halves = self.try_singles(&plain);
        // A new challenge, or a pair, is worth having only if it is better than what one edit gives.
        if !self.found.iter().any(is_good) {
            let is_useful =
                |edit: &&Edit| self.found.is_empty() || !edit.adds_cryptography_in_window;
            let challenges: Vec<&Edit> = challenges.into_iter().filter(is_useful).collect();
            halves.extend(self.try_singles(&challenges));
        }
        if !self.found.iter().any(is_good) {
            halves.retain(|edit| self.found.is_empty() || !edit.adds_cryptography_in_window);
            halves.sort_by_key(|edit| rank(edit));
            let pairs = (0..halves.len()).flat_map(|second| (0..second).map(move |f| [f, second]));
            let pairs = pairs.map(|pair| pair.map(|index| halves[index]));
            let guided = pairs
                .filter(|[this, that]| this.goes_with(that))
                .filter(|pair| offending.is_empty() || !pair.iter().all(|e| is_aside(e)))
                .map(|pair| completed(&pair));
            let most = if self.found.is_empty() {
                MAX_PAIRS
            } else {
                MAX_PAIRS / 8
            };
            self.try_all(&guided.take(most).collect::<Vec<_>>());
        }
        // The sort is stable, so among equals an edit of an offending message stays ahead.
        self.found.sort_by_key(|(size, repair)| {
            let added = (repair.added_flight_ns * 1e3) as u64;
            (
                repair.adds_cryptography_in_window,
                repair.new_keys.len(),
                *size,
                Reverse(repair.fixes.len()),
                added,
            )
        });
    }

    /// Returns the edits that are no repair alone, but may be half of one.
    fn try_singles<'e>(&mut self, edits: &[&'e Edit]) -> Vec<&'e Edit> {
        let singles: Vec<Vec<&Edit>> = edits.iter().map(|edit| completed(&[edit])).collect();
        let halves = self.try_all(&singles).into_iter();
        halves.map(|index| edits[index]).collect()
    }

    /// Keeps the candidates that repair. Returns the others that can at least be executed.
    fn try_all(&mut self, candidates: &[Vec<&Edit>]) -> Vec<usize> {
        // Making room on the stack has a cost, so a batch shares it.
        let batches = candidates.par_chunks(16).map(|batch| {
            stack::with_room(|| {
                batch
                    .iter()
                    .map(|edits| self.try_one(edits))
                    .collect::<Vec<_>>()
            })
        });
        let results: Vec<Tried> = batches.flatten_iter().collect();
        let mut executable = Vec::new();
        for (index, result) in results.into_iter().enumerate() {
            match result {
                Tried::NotExecutable | Tried::Interrupted => continue,
                Tried::NoRepair => executable.push(index),
                Tried::Repairs(repair) => {
                    let size = candidates[index].iter().map(|edit| edit.size).sum();
                    self.found.push((size, *repair));
                }
            }
            self.tried += 1;
        }
        executable
    }

    fn try_one(&self, candidate: &[&Edit]) -> Tried {
        if self.budget.check(0).is_err() {
            return Tried::Interrupted;
        }
        let mut edits = text_edits(candidate);
        let model = Model::new(&edited(&self.model.text, &edits));
        if !model.is_valid() {
            return Tried::NotExecutable;
        }
        let Some(fixes) = self.fixes(&model) else {
            return Tried::NoRepair;
        };
        let marks = marks::lift_marks(self.model, self.outcomes, &fixes);
        let lifts_expectation = !marks.is_empty();
        edits.extend(marks);
        edits.sort_by_key(|edit| edit.span);
        let honest = model.honest_run();
        let runs = self.honest.as_ref().zip(honest.as_ref());
        let [added_work_ns, added_flight_ns] =
            runs.map_or([0.0; 2], |(old, new)| added_time(old, new));
        let mut new_keys: Vec<String> =
            candidate.iter().filter_map(|e| e.new_key.clone()).collect();
        new_keys.dedup();
        Tried::Repairs(Box::new(Repair {
            changes: candidate.iter().map(|edit| edit.change.clone()).collect(),
            adds_cryptography_in_window: candidate.iter().any(|e| e.adds_cryptography_in_window)
                || runs.is_some_and(|(old, new)| {
                    new.cryptography_in_windows > old.cryptography_in_windows
                }),
            new_keys,
            text: edited(&self.model.text, &edits),
            edits,
            fixes,
            added_work_ns,
            added_flight_ns,
            lifts_expectation,
        }))
    }

    /// The attacked claims that are safe in an edited protocol, if it is a repair. A claim that
    /// can no longer be reached is not safe.
    fn fixes(&self, model: &Model) -> Option<Vec<usize>> {
        let trial = |options: &Options, max_steps: u64| {
            let mut budget = self.budget.clone();
            budget.max_steps = budget.max_steps.min(max_steps);
            Trial::new(model, options, budget)
        };
        let mut wider = self.options.clone();
        wider.runs = Some((self.outcomes[self.claim].runs + SPARE_RUNS).min(MAX_RUNS));
        let (same, wider) = (
            trial(self.options, MAX_TRIAL_STEPS),
            trial(&wider, MAX_SPARE_STEPS),
        );
        let is_fixed = |claim: &usize| match same.standing(*claim) {
            Standing::Safe { unbounded } => {
                unbounded || wider.standing(*claim) != Standing::Attacked
            }
            Standing::Attacked | Standing::Unknown => false,
        };
        let claims = |had: fn(&Verdict) -> bool| {
            (0..self.outcomes.len()).filter(move |&claim| had(&self.outcomes[claim].verdict))
        };
        let mut safe = claims(|verdict| matches!(verdict, Verdict::Safe(_)));
        let is_repair = self.virtues.survive_in(&Virtues::new(model, self.values))
            && is_fixed(&self.claim)
            && safe.all(|claim| matches!(same.standing(claim), Standing::Safe { .. }));
        let attacked = claims(|verdict| matches!(verdict, Verdict::Attack(_)));
        is_repair.then(|| attacked.filter(is_fixed).collect())
    }
}

/// The most that any round of the honest run gains in the prover's work, and in flight.
fn added_time(old: &Bundle, new: &Bundle) -> [f64; 2] {
    let mut added = [0.0_f64; 2];
    for (before, after) in old.windows.iter().zip(&new.windows) {
        added[0] = added[0].max(work_ns(new, after) - work_ns(old, before));
        added[1] = added[1].max(after.timing.ideal_ns - before.timing.ideal_ns);
    }
    // Differences of sums of floats are not quite zero where they should be.
    added.map(|ns| (ns * 1e3).round() / 1e3)
}

/// How long the prover computes within a window of the honest run.
fn work_ns(bundle: &Bundle, window: &Window) -> f64 {
    let Action::Receive { from } = bundle.events[window.response].action else {
        return 0.0;
    };
    let events = bundle.events[window.request..window.response].iter();
    let own: Vec<_> = events
        .filter(|event| event.party == bundle.events[from].party)
        .collect();
    let sends = own
        .windows(2)
        .filter(|pair| matches!(pair[1].action, Action::Send(_)));
    sends.map(|pair| pair[1].time_ns - pair[0].time_ns).sum()
}
