//! Makes an attack easier to read without changing what it shows.
//!
//! An engine gives every value that does not matter a name of its own. Where the honest value
//! would do as well, the replay checker says so, and the reader is spared a red herring.

use dbp_syntax::{MAX_RUNS, RoleId};

use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::query::Budget;
use crate::replay::Judge;
use crate::trace::Trace;

/// Each try is a replay, so a long trace gets fewer.
const MAX_REPLAYED_EVENTS: usize = 20_000;

pub(crate) fn tidy(judge: Judge, budget: &Budget, terms: &mut Terms, mut trace: Trace) -> Trace {
    // Other values could tell a helper more than those that were found harmless.
    if judge.query.is_collusion() {
        number_runs_by_appearance(terms, &mut trace);
        return trace;
    }
    let mut replayed = 0;
    let mut holds = |terms: &mut Terms, trace: &Trace| {
        replayed += trace.events.len();
        replayed <= MAX_REPLAYED_EVENTS
            && budget.check(0).is_ok()
            && judge.replay(terms, trace).is_ok()
    };
    // The last nodes of other runs go, as long as the attack does without them.
    for run in 1..trace.runs.len() {
        while let Some(last) = trace.events.iter().rposition(|event| event.run == run) {
            let event = trace.events.remove(last);
            if !holds(terms, &trace) {
                trace.events.insert(last, event);
                break;
            }
        }
    }
    number_runs_by_appearance(terms, &mut trace);
    for run in 0..trace.runs.len() {
        for variable in 0..trace.runs[run].values.len() {
            if budget.check(0).is_err() {
                return trace;
            }
            for wanted in honest_values(judge, terms, &trace, run, variable) {
                let free = trace.runs[run].values[variable];
                let mut plainer = trace.clone();
                plainer.dishonest.retain(|&agent| agent != free);
                let free = terms.shape(free);
                plainer.map(terms, |_, leaf| (leaf == free).then_some(wanted));
                if holds(terms, &plainer) {
                    trace = plainer;
                    break;
                }
            }
        }
    }
    trace
}

/// What a variable that an engine was free to fill might be in an undisturbed execution.
fn honest_values(
    judge: Judge,
    terms: &mut Terms,
    trace: &Trace,
    run: usize,
    variable: usize,
) -> Vec<Term> {
    let variables = |role: RoleId| &judge.projection.roles[role.0].variables;
    let value = trace.runs[run].values[variable];
    let meaning = variables(trace.runs[run].role)[variable].meaning;
    let is_free = match terms.shape(value) {
        Shape::Agent(_) => !trace.runs[0].values.contains(&value),
        shape => matches!(shape, Shape::Made(_)),
    };
    let mut found = Vec::new();
    for (index, other) in trace.runs.iter().enumerate().filter(|_| is_free) {
        if let Some(own) = terms.shape(meaning).made_by(Maker::run(index))
            && judge.projection.roles[other.role.0]
                .knowledge
                .had(meaning, 0)
        {
            found.push(terms.intern(own));
        }
        let same = variables(other.role)
            .iter()
            .position(|v| v.meaning == meaning);
        found.extend(same.map(|variable| other.values[variable]));
    }
    let is_made = |term: Term| matches!(terms.shape(term), Shape::Made(_));
    found.retain(|&other| !terms.contains(other, value) && !is_made(other));
    found.dedup();
    found
}

/// Run 0 stays the claiming run. A run without events goes.
fn number_runs_by_appearance(terms: &mut Terms, trace: &mut Trace) {
    let mut order = vec![0];
    for event in &mut trace.events {
        if !order.contains(&event.run) {
            order.push(event.run);
        }
        event.run = order.iter().position(|&run| run == event.run).unwrap_or(0);
    }
    trace.runs = order.iter().map(|&run| trace.runs[run].clone()).collect();
    trace.map(terms, |terms, leaf| {
        let (Shape::Fresh(id, Maker::Run(old)) | Shape::Counter(id, Maker::Run(old))) = leaf else {
            return None;
        };
        Some(terms.intern(
            match order.iter().position(|&run| run == usize::from(old)) {
                Some(new) => leaf.made_by(Maker::run(new))?,
                // The counter of a run that never acts is as good as any value that the attacker makes up.
                None => Shape::Made(u32::MAX - (id.0 * MAX_RUNS + usize::from(old)) as u32),
            },
        ))
    });
}
