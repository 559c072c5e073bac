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
use self::translate::{Obligation, plans, translate};
use self::unify::Unifier;
use crate::projection::{Projection, Role};
use crate::query::Query;

/// Far more than the check of any invariant takes that the prover has fuel to find.
const CHECK_FUEL: u64 = 1 << 26;

/// Proposes an invariant for a problem.
pub(crate) trait Find:
    FnMut(&Problem, &mut Terms, &mut Unifier) -> Option<Invariant>
{
}

impl<F: FnMut(&Problem, &mut Terms, &mut Unifier) -> Option<Invariant>> Find for F {}

/// For each obligation, whether it holds with any number of runs. `find` proposes an invariant, and
/// shares the fuel of the unifier with the translation. It need not be trusted.
fn holding(
    projection: &Projection,
    obligations: &[(&Query, &Obligation)],
    unifier: &mut Unifier,
    find: &mut impl Find,
) -> Vec<bool> {
    let conceded = translate(projection, obligations, unifier).and_then(|(problem, mut terms)| {
        let invariant = find(&problem, &mut terms, unifier)?;
        let refusal = check(&problem, &invariant, &mut terms, CHECK_FUEL).err();
        if let Some(refusal) = &refusal {
            tracing::error!(?refusal, "the checker refused an invariant");
            debug_assert_eq!(*refusal, Refusal::OutOfFuel);
        }
        refusal.is_none().then_some(invariant.conceded)
    });
    let holds = |index| conceded.as_ref().is_some_and(|open| !open.contains(&index));
    (0..obligations.len()).map(holds).collect()
}

/// Each claim and each plan reads the protocol, so a great many would outlast the time-out for free.
fn pay_for_reading(projection: &Projection, unifier: &mut Unifier) -> bool {
    let size = |role: &Role| (role.nodes.len() + role.variables.len()) as u64;
    unifier.spend(projection.roles.iter().map(size).sum())
}

/// Whether a query has no attack with any number of runs.
pub(crate) fn is_proved(
    projection: &Projection,
    query: &Query,
    unifier: &mut Unifier,
    mut find: impl Find,
) -> bool {
    let mut holds = |one| {
        pay_for_reading(projection, unifier)
            && holding(projection, &[(query, one)], unifier, &mut find)[0]
    };
    let plans = plans(projection, query);
    let mut plans = plans.iter().filter(|plan| !plan.is_empty());
    plans.any(|plan| plan.iter().all(&mut holds))
}

/// The same for each of some queries, from one invariant for all that are [flat](Query::is_flat).
/// It tries only the first plan of each.
pub(crate) fn proved_together(
    projection: &Projection,
    queries: &[Query],
    unifier: &mut Unifier,
    mut find: impl Find,
) -> Vec<bool> {
    let plan = |query: &Query| match query.is_flat() && pay_for_reading(projection, unifier) {
        true => plans(projection, query).into_iter().next(),
        false => None,
    };
    let plans: Vec<_> = queries.iter().map(plan).collect();
    let all = queries.iter().zip(&plans);
    let all = all.flat_map(|(query, plan)| plan.iter().flatten().map(move |one| (query, one)));
    let mut holding = holding(projection, &Vec::from_iter(all), unifier, &mut find).into_iter();
    let proved = plans.iter().map(|plan| {
        let count = plan.as_ref().map_or(0, Vec::len);
        count > 0 && holding.by_ref().take(count).filter(|&holds| holds).count() == count
    });
    proved.collect()
}

#[cfg(test)]
mod tests;
