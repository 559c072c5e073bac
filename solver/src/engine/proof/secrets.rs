//! The fresh values that stay secret, which spares a search from asking again in each branch.

use std::sync::Arc;

use dbp_syntax::FreshId;

use super::prove_together;
use crate::projection::Projection;
use crate::query::{Aim, Budget, Past, Query};

/// Those that the attacker of a query is proved never to get from a run whose agents are all honest.
pub(super) fn secret_values(
    projection: &Projection,
    query: &Query,
    fuel: u64,
    budget: &Budget,
) -> Vec<FreshId> {
    if !query.lost().is_empty() {
        return Vec::new();
    }
    // It has what it has from the past, but any agents may be in the run.
    let past = query.past.as_deref().map(|(past, terms)| {
        let past = Past {
            cast: Vec::new(),
            accepted: Vec::new(),
            ..past.clone()
        };
        Arc::new((past, terms.clone()))
    });
    let secrecy = |id: FreshId| {
        let (secret, lost) = (projection.narration.values[id.0], Vec::new());
        let query = Query {
            role: projection.maker(id)?,
            // Nobody has it before.
            node: projection.first_use[id.0]?,
            aim: Aim::Secret { secret, lost },
            past: past.clone(),
            site: None,
            typed: query.typed,
        };
        Some((id, query))
    };
    let ids = (0..projection.narration.values.len()).map(FreshId);
    let (ids, queries): (Vec<_>, Vec<_>) = ids.filter_map(secrecy).unzip();
    let proved = prove_together(projection, &queries, fuel, budget);
    let ids = ids.into_iter().zip(proved);
    ids.filter_map(|(id, is_proved)| is_proved.then_some(id))
        .collect()
}
