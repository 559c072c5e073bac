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

use self::check::{Invariant, Problem, Refusal, check};
use self::term::Terms;
use self::translate::{plans, translate};
use self::unify::Unifier;
use crate::projection::Projection;
use crate::query::Query;

/// Far more than the check of any invariant takes that the prover has fuel to find.
const CHECK_FUEL: u64 = 1 << 26;

/// Whether a query has no attack with any number of runs. `find` proposes an invariant for each
/// problem, and shares the fuel of the unifier with the translation. It need not be trusted.
pub(crate) fn is_proved(
    projection: &Projection,
    query: &Query,
    unifier: &mut Unifier,
    mut find: impl FnMut(&Problem, &mut Terms, &mut Unifier) -> Option<Invariant>,
) -> bool {
    let mut holds = |obligation| {
        let (problem, mut terms) = translate(projection, query, obligation, unifier)?;
        let invariant = find(&problem, &mut terms, unifier)?;
        let refusal = check(&problem, &invariant, &mut terms, CHECK_FUEL).err();
        if let Some(refusal) = &refusal {
            tracing::error!(?refusal, "the checker refused an invariant");
            debug_assert_eq!(*refusal, Refusal::OutOfFuel);
        }
        refusal.is_none().then_some(())
    };
    let plans = plans(projection, query);
    let mut plans = plans.iter().filter(|plan| !plan.is_empty());
    plans.any(|plan| plan.iter().all(|obligation| holds(obligation).is_some()))
}

#[cfg(test)]
mod tests;
