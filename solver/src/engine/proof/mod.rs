//! Proves that a query has no attack with any number of runs, by saturating Horn clauses.
//!
//! It only proposes: `invariant` states the clauses and judges the result. It never finds an attack.

mod cover;
mod index;
mod prune;
mod saturate;
mod schedule;
mod secrets;
mod select;

use self::prune::Precision;
use self::saturate::{Failure, saturate};
pub(crate) use self::schedule::{Ledger, Prover};
use crate::invariant::check::{Invariant, Problem};
use crate::invariant::term::Terms;
use crate::invariant::unify::Unifier;
use crate::invariant::{Find, is_proved, proved_together};
use crate::projection::Projection;
use crate::query::{Budget, Query};

/// The precisions to try, in this order.
const PRECISIONS: [Precision; 2] = [
    Precision {
        reach: 2,
        keeps_composed: false,
    },
    Precision {
        reach: 4,
        keeps_composed: true,
    },
];

/// How an attempt at a proof ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Attempt {
    Proved,
    /// More fuel would not help.
    Hopeless,
    Unfinished,
}

/// Tries to prove a query in `fuel` steps. More fuel never loses a proof.
fn prove(projection: &Projection, query: &Query, fuel: u64, budget: &Budget) -> Attempt {
    let mut unifier = Unifier::new(fuel);
    let is_proved = is_proved(projection, query, &mut unifier, finder(budget));
    let attempt = match unifier.fuel() {
        _ if is_proved => Attempt::Proved,
        0 => Attempt::Unfinished,
        _ => Attempt::Hopeless,
    };
    tracing::debug!(?attempt, steps = fuel - unifier.fuel(), "proof");
    attempt
}

/// For each query, whether one invariant for all the flat ones proves it within `fuel` steps.
fn prove_together(
    projection: &Projection,
    queries: &[Query],
    fuel: u64,
    budget: &Budget,
) -> Vec<bool> {
    let mut unifier = Unifier::new(fuel);
    let proved = proved_together(projection, queries, &mut unifier, finder(budget));
    tracing::debug!(?proved, steps = fuel - unifier.fuel(), "joint proof");
    proved
}

fn finder(budget: &Budget) -> impl Find {
    |problem: &Problem, terms: &mut Terms, unifier: &mut Unifier| {
        find(problem, terms, unifier, &|| budget.check(0).is_err())
    }
}

/// Saturates until it has an invariant, starting again whenever a failure says what to change.
fn find(
    problem: &Problem,
    terms: &mut Terms,
    unifier: &mut Unifier,
    is_stopped: &dyn Fn() -> bool,
) -> Option<Invariant> {
    let mut pumps = Vec::new();
    for precision in PRECISIONS {
        loop {
            let found = saturate(problem, terms, unifier, precision, &pumps, is_stopped);
            let lemmas = found.as_ref().map(|invariant| invariant.lemmas.len());
            tracing::trace!(
                rules = problem.rules.len(),
                ?precision,
                ?lemmas,
                "saturated"
            );
            match found {
                Ok(invariant) => return Some(invariant),
                Err(Failure::Pump(need)) => pumps.push(need),
                Err(Failure::Imprecise) => break,
                Err(Failure::Derivable | Failure::Unfinished) => return None,
            }
        }
    }
    None
}

#[cfg(test)]
mod tests;
