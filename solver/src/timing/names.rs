//! Names for the agents and the made-up values of a trace.

use dbp_syntax::{FreshId, Protocol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::term::{Shape, Term, Terms};
use crate::projection::Projection;
use crate::query::Query;
use crate::trace::{Trace, TraceRun};

#[derive(Debug, Default)]
pub(crate) struct Names {
    pub(crate) of: FxHashMap<Term, String>,
    /// The attacker's own name, which is also that of the first dishonest agent that it acts for.
    pub(crate) attacker: String,
    /// For a made-up value, the declared value in whose place it is first used.
    pub(crate) stands_for: FxHashMap<Term, FreshId>,
    taken: FxHashSet<String>,
}

impl Names {
    /// An honest agent is called after the first role that it is seen in, in lower case, and so is
    /// a dishonest prover that has others to help it. A made-up value ends in the name of its maker.
    pub(crate) fn new(
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
        trace: &Trace,
        query: Option<&Query>,
    ) -> Self {
        let stems = protocol.roles.iter().map(|role| role.text.to_lowercase());
        let stems: Vec<String> = stems.collect();
        let is_free = |name: &&str| !stems.iter().any(|stem| stem == name);
        let attacker = ["i", "e", "eve"].into_iter().find(is_free).unwrap_or("i'");
        let mut names = Self {
            attacker: attacker.into(),
            ..Self::default()
        };

        let helped = query.filter(|query| query.is_collusion() || query.site.is_some());
        let colluder = helped
            .and_then(Query::dishonest_role)
            .map(|role| trace.runs[0].values[role.0]);
        let used = trace.terms(projection, terms).into_iter();
        let values = trace.runs.iter().flat_map(|run| run.values.iter().copied());
        // What a dishonest agent starts with can serve without being sent.
        let known = trace.known_to(projection, terms, &trace.dishonest);
        let holders = trace.casts.iter().map(TraceRun::agent);
        let parts = terms.subterms(used.chain(values).chain(known).chain(holders));
        for run in trace.runs.iter().chain(&trace.casts) {
            let cast = run.values.iter().zip(&stems);
            for (&agent, stem) in cast.filter(|(agent, _)| parts.contains(agent)) {
                let is_attackers = trace.dishonest.contains(&agent) && Some(agent) != colluder;
                names.give(agent, if is_attackers { attacker } else { stem });
            }
        }
        for run in &trace.runs {
            let variables = &projection.roles[run.role.0].variables;
            for (&value, variable) in run.values.iter().zip(variables) {
                names.note_places(terms, variable.meaning, value);
            }
        }
        let prover = colluder.filter(|_| query.is_some_and(Query::is_collusion));
        let prover = prover.map(|agent| names.of[&agent].clone());
        let is_declared = protocol.fresh.iter().any(|value| value.name.text == "x");
        let anything = if is_declared { "junk" } else { "x" };
        for part in parts {
            match terms.shape(part) {
                Shape::Made(_) => {
                    let place = names.stands_for.get(&part);
                    let stem = place.map_or(anything, |id| &protocol.fresh[id.0].name.text);
                    let maker = prover
                        .as_deref()
                        .filter(|_| !trace.helpers_own.contains(&part));
                    names.give(part, &format!("{stem}#{}", maker.unwrap_or(attacker)));
                }
                // An agent in no run's cast, whose name or key the attacker uses.
                Shape::Agent(_) if trace.dishonest.contains(&part) => names.give(part, attacker),
                Shape::Agent(_) => names.give(part, "other"),
                _ => {}
            }
        }
        names
    }

    /// Notes which made-up values a run has where the narration has declared ones.
    fn note_places(&mut self, terms: &Terms, meaning: Term, value: Term) {
        match (terms.shape(meaning).value_id(), terms.shape(value)) {
            (Some(id), Shape::Made(_)) => drop(self.stands_for.entry(value).or_insert(id)),
            _ if terms.same_head(meaning, value)
                || terms.is_power(meaning) && terms.is_power(value) =>
            {
                for (meaning, value) in terms
                    .arguments(meaning)
                    .into_iter()
                    .zip(terms.arguments(value))
                {
                    self.note_places(terms, meaning, value);
                }
            }
            _ => {}
        }
    }

    fn give(&mut self, term: Term, stem: &str) {
        if self.of.contains_key(&term) {
            return;
        }
        let mut name = stem.to_owned();
        for number in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{stem}{number}");
        }
        self.of.insert(term, name);
    }
}
