//! What a search works out before its first step, kept for the other queries about the protocol.

use std::sync::OnceLock;

use super::sources::Sources;
use crate::algebra::term::Terms;
use crate::projection::Projection;
use crate::query::Query;

/// The runs that a search needs at the lowest bound.
const FIRST_RUNS: usize = 2;

/// The start of all searches on one protocol.
#[derive(Debug)]
pub(crate) struct Groundwork<'a> {
    pub(super) projection: &'a Projection,
    /// For the queries that give the attacker nothing of their own: untyped, and typed.
    plain: [OnceLock<(Terms, Sources)>; 2],
}

impl<'a> Groundwork<'a> {
    pub(crate) fn new(projection: &'a Projection) -> Self {
        Self {
            projection,
            plain: Default::default(),
        }
    }

    /// The sources for a query, and a store that has their terms.
    pub(super) fn for_query(&self, query: &Query) -> (Terms, Sources) {
        let prepare = || {
            let store = query.past.as_ref().map(|past| &past.1);
            let mut terms = store.unwrap_or(&self.projection.terms).clone();
            let mut sources = Sources::new(self.projection, &mut terms, query);
            for _ in 0..FIRST_RUNS {
                sources.prepare_run(self.projection, &mut terms);
            }
            (terms, sources)
        };
        let is_plain = query.past.is_none() && query.site.is_none() && query.lost().is_empty();
        match is_plain {
            true => self.plain[usize::from(query.typed)]
                .get_or_init(prepare)
                .clone(),
            false => prepare(),
        }
    }
}
