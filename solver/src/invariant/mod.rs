//! The judge of proofs, and all that a proof has to trust.
//!
//! `translate` states a query as Horn clauses that every attack satisfies. `check` accepts an
//! invariant only if it is closed under those clauses and leaves the attack out. Nothing here knows
//! how an invariant is found. `docs/algorithm/proofs.md` has the argument.

pub(crate) mod check;
pub(crate) mod clause;
pub(crate) mod term;
pub(crate) mod translate;
pub(crate) mod unify;

use self::check::{Invariant, Problem, check};
use self::term::Terms;
use self::translate::{plans, translate};
use self::unify::Unifier;
use crate::projection::Projection;
use crate::query::Query;

/// Whether a query has no attack with any number of runs. `find` proposes an invariant for each
/// problem, and shares the fuel of the unifier with the translation. It need not be trusted.
pub(crate) fn is_proved(
    projection: &Projection,
    query: &Query,
    unifier: &mut Unifier,
    mut find: impl FnMut(&Problem, &mut Terms, &mut Unifier) -> Option<Invariant>,
) -> bool {
    // The check repeats a part of the work of finding.
    let fuel = unifier.fuel().saturating_mul(4);
    let mut holds = |obligation| {
        let (problem, mut terms) = translate(projection, query, obligation, unifier)?;
        let invariant = find(&problem, &mut terms, unifier)?;
        let verdict = check(&problem, &invariant, &mut terms, fuel);
        debug_assert_eq!(verdict, Ok(()), "the prover's invariant is refused");
        verdict.ok()
    };
    let plans = plans(projection, query);
    let mut plans = plans.iter();
    plans.any(|plan| plan.iter().all(|obligation| holds(obligation).is_some()))
}

#[cfg(test)]
mod tests;
