//! What runs, casts and an earlier execution can give the attacker, worked out before any search.

use std::sync::Arc;

use dbp_syntax::{MAX_RUNS, RoleId};
use rustc_hash::FxHashSet;

use super::reach::{drop_echoes, inside_knows, masks, unmasked_knows};
use super::spots::{Clear, Spot, Walk};
use crate::algebra::outline::Outline;
use crate::algebra::rules::RuleName;
use crate::algebra::term::{Maker, Shape, Sort, Term, Terms};
use crate::projection::{Projection, Role};
use crate::query::Query;
use crate::site::Site;

/// The most casts whose `knows` terms one attack may use.
pub(super) const MAX_CASTS: usize = 24;

/// The terms of one run, or of one cast.
#[derive(Debug, Default)]
pub(super) struct Instance {
    /// Its variables, the agents first.
    pub(super) variables: Vec<Term>,
    pub(super) patterns: Vec<Term>,
    pub(super) equations: Vec<Vec<(Term, Term)>>,
    /// The spots of its sends, each with its node.
    pub(super) spots: Vec<(usize, Spot)>,
    /// The outline of each of those spots.
    pub(super) outlines: Vec<Outline>,
    /// The numbers of those spots, with only one for each sum.
    pub(super) offers: Vec<usize>,
    /// The value that it takes for each counter that its role accepts.
    pub(super) accepted: Vec<Term>,
}

impl Instance {
    fn outlined(mut self, terms: &Terms) -> Self {
        let spots = self.spots.iter();
        self.outlines = spots
            .map(|(_, spot)| Outline::of(terms, spot.term))
            .collect();
        let is_first = |&index: &usize| {
            let (node, spot) = &self.spots[index];
            let mut earlier = self.spots[..index]
                .iter()
                .rev()
                .take_while(|other| other.0 == *node);
            spot.sum.is_none() || !earlier.any(|other| other.1.shares_sum(spot))
        };
        self.offers = (0..self.spots.len()).filter(is_first).collect();
        self
    }
}

/// The spots of one role, over the variables of its strand and some more.
#[derive(Debug, Default)]
struct RoleSpots {
    sent: Vec<(usize, Spot)>,
    /// Those of what the attacker gets when the claiming run has ended, as if its last node sent it.
    lost: Vec<(usize, Spot)>,
    /// Those of its `knows`, if the attacker can play it.
    known: Vec<(usize, Spot)>,
    variables: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Sources {
    roles: Arc<[RoleSpots]>,
    /// The terms of each run, and of each cast, by its number and its role.
    runs: Vec<Vec<Arc<Instance>>>,
    casts: Vec<Vec<Arc<Instance>>>,
    /// The spots of what the attacker has from the past.
    pub(super) given: Arc<Instance>,
    /// The terms that can reach a run's variable while the attacker does not know them: those that
    /// travel under a key or a mask, and the masks that receivers take off. With a rule that reaches
    /// under a second function or into a sum, any term can.
    pub(super) carried: Option<Vec<Term>>,
    /// For each fresh value, whether it is at no spot at all, so that the attacker never gets it.
    out_of_reach: Vec<bool>,
    /// Each run and each cast has a block of this many variables, after those of `given`.
    stride: usize,
    first_variable: usize,
    typed: bool,
}

impl Sources {
    pub(super) fn new(projection: &Projection, terms: &mut Terms, query: &Query) -> Self {
        let (nothing, mut first_variable) = (Clear::default(), 0);
        let mut given = Instance::default();
        let mut walk = Walk {
            terms,
            clear: &nothing,
            spare: &mut first_variable,
        };
        for &term in query.past().into_iter().flat_map(|past| &past.given) {
            given
                .spots
                .extend(walk.spots(term, None).into_iter().map(|spot| (0, spot)));
        }

        let (mut roles, mut carried) = (Vec::new(), Vec::new());
        for (index, role) in projection.roles.iter().enumerate() {
            let lost = if index == query.role.0 {
                query.lost()
            } else {
                &[]
            };
            let site = query.site.as_deref().filter(|_| index == query.role.0);
            let known = match projection.sort_of(RoleId(index)) {
                Sort::Agent => unmasked_knows(role, terms.var(index, Sort::Agent), terms),
                _ => Vec::new(),
            };
            roles.push(RoleSpots::new(role, &known, lost, site, terms));
            carried.extend(inside_knows(role, terms));
            carried.extend(masks(role, terms));
        }
        let sent = roles
            .iter()
            .flat_map(|role| role.sent.iter().chain(&role.lost));
        let sent = sent.chain(&given.spots).map(|(_, spot)| spot);
        let hidden = sent.clone().filter(|spot| spot.is_hidden());
        carried.extend(hidden.map(|spot| spot.term));
        carried.retain(|&term| !matches!(terms.shape(term), Shape::Var(_)));
        carried.sort_unstable();
        carried.dedup();

        // Where a rule wants to see a pair, a sum may turn into one.
        let is_deep = terms.rules().openings.iter().any(|opening| {
            opening.is_deep
                || (matches!(opening.rule, RuleName::Equation(_)) && projection.has_sums())
        });
        let reached: FxHashSet<Term> = sent
            .map(|spot| spot.term)
            .chain(carried.iter().copied())
            .collect();
        // In a scene, who hears the earlier message may not be who hears the later.
        for (spots, role) in roles
            .iter_mut()
            .zip(&projection.roles)
            .filter(|_| query.site.is_none())
        {
            drop_echoes(&mut spots.sent, role, terms);
        }
        let values = projection.narration.values.iter();
        let mut sources = Self {
            stride: roles.iter().map(|role| role.variables).max().unwrap_or(0),
            roles: roles.into(),
            runs: Vec::new(),
            casts: Vec::new(),
            given: given.outlined(terms).into(),
            carried: (!is_deep).then_some(carried),
            out_of_reach: values
                .map(|value| !is_deep && !reached.contains(value))
                .collect(),
            first_variable,
            typed: query.typed,
        };
        sources.prepare_cast(projection, terms, 0);
        sources
    }

    fn has_casts(&self) -> bool {
        self.roles.iter().any(|role| !role.known.is_empty())
    }

    pub(super) fn has_sums_in_casts(&self) -> bool {
        let mut known = self.roles.iter().flat_map(|role| &role.known);
        known.any(|(_, spot)| spot.sum.is_some())
    }

    /// The first variable that belongs to no run or cast.
    pub(super) fn reserved(&self) -> usize {
        let casts = if self.has_casts() { MAX_CASTS + 1 } else { 0 };
        self.first_variable + self.stride * (MAX_RUNS + 1 + casts)
    }

    /// Whether a term is a fresh value that the attacker can never get.
    pub(super) fn is_out_of_reach(&self, terms: &Terms, term: Term) -> bool {
        matches!(terms.shape(term), Shape::Fresh(id, _) if self.out_of_reach[id.0])
    }

    /// The terms of the run with this number, in each role.
    pub(super) fn run(&self, number: usize) -> &[Arc<Instance>] {
        &self.runs[number]
    }

    /// The terms of the cast with this number, in each role, if any role has some to give.
    pub(super) fn cast(&self, number: usize) -> &[Arc<Instance>] {
        self.casts.get(number).map_or(&[], Vec::as_slice)
    }

    pub(super) fn prepared_runs(&self) -> usize {
        self.runs.len()
    }

    pub(super) fn prepare_run(&mut self, projection: &Projection, terms: &mut Terms) {
        let run = self.runs.len();
        let instances = projection
            .roles
            .iter()
            .zip(&*self.roles)
            .map(|(strand, spots)| {
                let mut variables = self.block(strand, spots, terms, run);
                let mut own = terms.instantiator(&variables, Maker::run(run));
                let mut instance = Instance::default();
                for node in &strand.nodes {
                    instance.patterns.push(own(node.pattern));
                    let equations = node.equations.iter().map(|&(a, b)| (own(a), own(b)));
                    instance.equations.push(equations.collect());
                }
                instance.accepted = strand
                    .acceptances
                    .iter()
                    .map(|taken| own(taken.value))
                    .collect();
                let sent = spots
                    .sent
                    .iter()
                    .chain(spots.lost.iter().filter(|_| run == 0));
                instance.spots = sent
                    .map(|(node, spot)| (*node, spot.map(&mut own)))
                    .collect();
                drop(own);
                variables.truncate(strand.variables.len());
                Arc::new(
                    Instance {
                        variables,
                        ..instance
                    }
                    .outlined(terms),
                )
            });
        self.runs.push(instances.collect());
    }

    pub(super) fn prepare_cast(
        &mut self,
        projection: &Projection,
        terms: &mut Terms,
        number: usize,
    ) {
        if number != self.casts.len() || number > MAX_CASTS || !self.has_casts() {
            return;
        }
        let instances = projection
            .roles
            .iter()
            .zip(&*self.roles)
            .map(|(strand, spots)| {
                let mut variables = self.block(strand, spots, terms, MAX_RUNS + 1 + number);
                let mut own = |term| terms.substitute(term, &variables);
                let spots = spots
                    .known
                    .iter()
                    .map(|(_, spot)| (0, spot.map(&mut own)))
                    .collect();
                variables.truncate(projection.roles.len());
                Arc::new(
                    Instance {
                        variables,
                        spots,
                        ..Instance::default()
                    }
                    .outlined(terms),
                )
            });
        self.casts.push(instances.collect());
    }

    fn block(
        &self,
        strand: &Role,
        spots: &RoleSpots,
        terms: &mut Terms,
        number: usize,
    ) -> Vec<Term> {
        let variables = (0..spots.variables).map(|index| {
            let sort = match strand.variables.get(index).map(|variable| variable.sort) {
                Some(Sort::Fresh) if !self.typed => Sort::Any,
                sort => sort.unwrap_or(Sort::Any),
            };
            terms.var(self.first_variable + number * self.stride + index, sort)
        });
        variables.collect()
    }
}

impl RoleSpots {
    fn new(
        role: &Role,
        known: &[Term],
        lost: &[Term],
        site: Option<&Site>,
        terms: &mut Terms,
    ) -> Self {
        let mut found = Self {
            variables: role.variables.len(),
            ..Self::default()
        };
        let spare = &mut found.variables;
        let mut spots = |terms: &mut Terms, clear: &Clear, node: usize, term: Term| {
            let spots = Walk {
                terms,
                clear,
                spare,
            }
            .spots(term, None)
            .into_iter();
            spots.map(move |spot| (node, spot))
        };
        let mut clear = Clear::default();
        for &term in known {
            found.known.extend(spots(terms, &clear, 0, term));
        }
        for (index, node) in role.nodes.iter().enumerate() {
            if !node.is_receive() {
                found.sent.extend(spots(terms, &clear, index, node.pattern));
            }
            // What one anchor sends may get to an attacker later than the same from another.
            if site.is_none_or(|site| !site.antennas.contains_key(&index)) {
                clear.add(terms, node.pattern);
            }
        }
        for &term in lost {
            found
                .lost
                .extend(spots(terms, &clear, role.nodes.len() - 1, term));
        }
        found
    }
}
