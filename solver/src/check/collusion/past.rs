//! What a helper takes from a finished collusion into the reuse query.

use rustc_hash::FxHashMap;

use crate::algebra::knowledge::Proof;
use crate::algebra::term::{Shape, Sort, Term, Terms};
use crate::query::{Accepted, Past};
use crate::replay::Judge;
use crate::trace::Trace;

/// Terms from which the helper can build all that it has after a trace, if it also has `used`.
pub(super) fn holdings(judge: Judge, terms: &mut Terms, trace: &Trace, used: &[Term]) -> Vec<Term> {
    let mut heard = trace.terms(judge.projection, terms);
    heard.extend(used);
    let helper = judge.helper(terms, trace, &heard);
    let is_needed = |&term: &Term| {
        let is_built = terms.is_composable(term) || terms.is_sum(term);
        match helper.proof(term) {
            None => false,
            // It foresaw the counters, but in the reuse query they are values like any other.
            Some(Proof::Initial) => matches!(terms.shape(term), Shape::Counter(..)),
            Some(_) => {
                !is_built
                    || !terms
                        .arguments(term)
                        .into_iter()
                        .all(|part| helper.has(part))
            }
        }
    };
    helper.watched().iter().copied().filter(is_needed).collect()
}

/// Whether a term is made of constants and the claiming run's agents alone.
pub(super) fn is_lasting(terms: &Terms, trace: &Trace, term: Term) -> bool {
    !terms.any(term, &mut |part| match terms.shape(part) {
        Shape::Agent(_) => !trace.runs[0].values.contains(&part),
        shape => matches!(
            shape,
            Shape::Fresh(..) | Shape::Counter(..) | Shape::Made(_)
        ),
    })
}

/// The past with these terms of a trace, in `store`. Values and agents are numbered as they come, so
/// that collusions which leave the same behind give the same past.
pub(super) fn past(
    judge: Judge,
    terms: &Terms,
    trace: &Trace,
    given: &[Term],
    accepted: &[Accepted],
    store: &mut Terms,
) -> Past {
    let mut sorts: FxHashMap<Shape, Sort> = FxHashMap::default();
    for run in trace.runs.iter().chain(&trace.casts) {
        let variables = judge.projection.roles[run.role.0].variables.iter();
        let typed = variables
            .zip(&run.values)
            .filter(|(variable, _)| variable.sort != Sort::Any);
        for (variable, &value) in typed {
            if variable.sort.is_agent() == matches!(terms.shape(value), Shape::Agent(_)) {
                sorts.insert(terms.shape(value), variable.sort);
            }
        }
    }
    let prover = judge
        .query
        .bounding()
        .map(|(role, _)| trace.runs[0].values[role.0]);
    let is_honest = |agent| {
        terms
            .find(agent)
            .is_none_or(|a| Some(a) == prover || !trace.dishonest.contains(&a))
    };
    let (mut agents, mut renamed) = (Vec::new(), FxHashMap::default());
    let mut rename = |shape| {
        let number = (renamed.len() - agents.len()) as u32;
        let new = || match shape {
            Shape::Agent(_) => {
                agents.push((
                    sorts.get(&shape).copied().unwrap_or(Sort::Agent),
                    is_honest(shape),
                ));
                Shape::Agent(agents.len() as u32 - 1)
            }
            // Where any term would do, the prover need not have picked one that passes for a nonce.
            Shape::Made(_) => Shape::Past(number, sorts.contains_key(&shape)),
            _ => Shape::Past(number, true),
        };
        let is_of_trace = matches!(
            shape,
            Shape::Agent(_) | Shape::Fresh(..) | Shape::Counter(..) | Shape::Made(_)
        );
        is_of_trace.then(|| *renamed.entry(shape).or_insert_with(new))
    };
    let mut import = |term| store.import(terms, term, &mut rename);
    let roles = judge.projection.roles.len();
    let cast = trace.runs[0].values[..roles]
        .iter()
        .map(|&agent| import(agent))
        .collect();
    let given = given.iter().map(|&term| import(term)).collect();
    let accepted = accepted.iter().map(|old| Accepted {
        agent: import(old.agent),
        peer: import(old.peer),
        value: import(old.value),
        ..*old
    });
    let accepted = accepted.collect();
    Past {
        agents,
        cast,
        given,
        accepted,
    }
}
