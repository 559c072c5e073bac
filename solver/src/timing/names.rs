//! Names for the agents and the made-up values of a trace.

use dbp_syntax::Protocol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::term::{Shape, Term, Terms};
use crate::projection::Projection;
use crate::trace::{Act, Trace};

#[derive(Debug, Default)]
pub(crate) struct Names {
    pub(crate) of: FxHashMap<Term, String>,
    /// The attacker's own name, which is also that of the first dishonest agent.
    pub(crate) attacker: String,
    taken: FxHashSet<String>,
}

impl Names {
    /// An honest agent is called after the first role that it is seen in, in lower case.
    pub(crate) fn new(
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
        trace: &Trace,
    ) -> Self {
        let mut names = Self::default();
        let stems: Vec<String> = protocol
            .roles
            .iter()
            .map(|r| r.text.to_lowercase())
            .collect();
        let is_free = |name: &&str| !stems.iter().any(|stem| stem == name);
        names.attacker = ["i", "e", "eve"]
            .into_iter()
            .find(is_free)
            .unwrap_or("i'")
            .into();
        let attacker = names.attacker.clone();

        for run in trace.runs.iter().chain(&trace.casts) {
            for (&agent, stem) in run.values.iter().zip(&stems) {
                let is_dishonest = trace.dishonest.contains(&agent);
                names.give(agent, if is_dishonest { &attacker } else { stem });
            }
        }
        let stem = |term: Term, terms: &Terms| match terms.shape(term) {
            Shape::Fresh(id, _) => format!("{}#{attacker}", protocol.fresh[id.0].name.text),
            _ => format!("x#{attacker}"),
        };
        for event in &trace.events {
            if let Act::Adopt(value) = event.act {
                names.give(value, &stem(value, terms));
            }
        }
        // A made-up value is called after the fresh value in whose place it is first used.
        let mut places = FxHashMap::default();
        for run in &trace.runs {
            let variables = &projection.roles[run.role.0].variables;
            for (&value, variable) in run.values.iter().zip(variables) {
                if matches!(terms.shape(variable.meaning), Shape::Fresh(..)) {
                    places.entry(value).or_insert(variable.meaning);
                }
            }
        }
        let used = trace.terms(projection, terms);
        let values = trace.runs.iter().flat_map(|run| &run.values);
        for &term in used.iter().chain(values) {
            terms.any(term, &mut |part| {
                if let Shape::Made(_) = terms.shape(part) {
                    names.give(
                        part,
                        &stem(places.get(&part).copied().unwrap_or(part), terms),
                    );
                }
                false
            });
        }
        names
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
