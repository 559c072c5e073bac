//! The places in sent messages from which the attacker can first get a term.

use dbp_syntax::RoleId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::term::{Maker, Op, Shape, Sort, Term, TermList, Terms};
use crate::projection::{Projection, Role, StrandNode};
use crate::query::Query;

/// A part of a message that splitting, decrypting and unmasking can reach.
#[derive(Clone, Debug)]
pub(super) struct Spot {
    pub(super) term: Term,
    /// The sum of which it is a summand, if any.
    pub(super) sum: Option<Term>,
    /// The keys and masks that it takes to reach it, or its sum.
    pub(super) locks: TermList,
}

/// What the attacker has from the fields that a run has sent or received in the clear.
#[derive(Debug, Default)]
pub(super) struct Clear {
    fields: FxHashSet<Term>,
    /// For a variable that was a summand of such a field, the rest of that sum. To have the one is
    /// to have the other. Each rest is free of the variables that were entered before it.
    masks: FxHashMap<Term, Term>,
}

impl Clear {
    fn has(&self, terms: &Terms, term: Term) -> bool {
        terms.is_public(term) || self.fields.contains(&term)
    }

    /// A term that the attacker has exactly if it has this one, without what it has anyway.
    fn reduce(&self, terms: &mut Terms, mut term: Term) -> Term {
        let masked = |summand| Some([summand, *self.masks.get(&summand)?]);
        while !self.has(terms, term)
            && let Some([variable, rest]) = terms.summands(term).into_iter().find_map(masked)
        {
            term = terms.sum([term, variable, rest]);
        }
        let mut summands = terms.summands(term);
        summands.retain(|summand| !self.has(terms, *summand) && !self.has(terms, term));
        terms.sum(summands)
    }

    /// A variable for which the rest of a sum can stand, without leading back to itself.
    fn unmasked_by(&self, terms: &Terms, sum: Term) -> Option<Term> {
        let summands = terms.summands(sum);
        summands.iter().copied().rfind(|&variable| {
            let mut loops = |part| part == variable || self.masks.contains_key(&part);
            let mut rest = summands.iter().filter(|&&other| other != variable);
            matches!(terms.shape(variable), Shape::Var(_))
                && summands.len() > 1
                && !rest.any(|&other| terms.any(other, &mut loops))
        })
    }

    fn add(&mut self, terms: &mut Terms, message: Term) {
        let mut pending = vec![message];
        while let Some(field) = pending.pop() {
            let field = self.reduce(terms, field);
            if let Shape::Binary(Op::Pair, left, right) = terms.shape(field) {
                pending.extend([right, left]);
            } else if let Some(variable) = self.unmasked_by(terms, field) {
                self.masks.insert(variable, terms.sum([field, variable]));
            }
            self.fields.insert(field);
        }
    }
}

/// Collects the spots of a term, leaving out what the attacker has anyway.
pub(super) struct Walk<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) clear: &'a Clear,
    pub(super) spots: Vec<Spot>,
}

impl Walk<'_> {
    /// Visits a term that is a part of `sum`, if that is given.
    pub(super) fn visit(&mut self, term: Term, sum: Option<Term>, locks: &TermList) {
        let term = self.clear.reduce(self.terms, term);
        let shape = self.terms.shape(term);
        if let Shape::Xor(..) | Shape::Zero = shape {
            for summand in self.terms.summands(term) {
                self.visit(summand, sum.or(Some(term)), locks);
            }
            return;
        }
        let mut locks = locks.clone();
        // A pair is never wanted whole, except to cancel it from a sum.
        if sum.is_some() || !matches!(shape, Shape::Binary(Op::Pair, ..)) {
            let locks = locks.clone();
            self.spots.push(Spot { term, sum, locks });
        }
        locks.extend(sum.map(|sum| self.terms.sum([sum, term])));
        if let Shape::Binary(Op::Pair, left, right) = shape {
            self.visit(left, None, &locks);
            self.visit(right, None, &locks);
        } else if let Some((plain, key)) = self.terms.opening(term) {
            locks.push(key);
            self.visit(plain, None, &locks);
        }
    }
}

fn spots(terms: &mut Terms, term: Term, clear: &Clear) -> Vec<Spot> {
    let spots = Vec::new();
    let mut walk = Walk {
        terms,
        clear,
        spots,
    };
    walk.visit(term, None, &TermList::new());
    walk.spots
}

/// The terms of one run.
#[derive(Debug, Default)]
pub(super) struct Instance {
    /// Its variables, the agents first.
    pub(super) variables: Vec<Term>,
    pub(super) patterns: Vec<Term>,
    pub(super) equations: Vec<Vec<(Term, Term)>>,
    /// The spots of its sends, each with its node.
    pub(super) spots: Vec<(usize, Spot)>,
}

/// What can be worked out about the sources of terms before any search.
#[derive(Debug)]
pub(super) struct Sources {
    /// For each role, the spots of its strand.
    spots: Vec<Vec<(usize, Spot)>>,
    /// The spots of what the attacker is given, as if node 0 of some run had sent them.
    pub(super) given: Instance,
    /// The terms that can reach a run's variable while the attacker does not know them: those that
    /// travel under a key or a mask, and the masks that receivers take off.
    pub(super) carried: Vec<Term>,
    /// The variables of run `n` start at `n * stride`.
    pub(super) stride: usize,
    typed: bool,
}

impl Sources {
    pub(super) fn new(projection: &Projection, terms: &mut Terms, query: &Query) -> Self {
        let roles = projection.roles.iter();
        let mut sources = Self {
            spots: roles.clone().map(|role| role_spots(role, terms)).collect(),
            given: Instance::default(),
            carried: Vec::new(),
            stride: roles.map(|role| role.variables.len()).max().unwrap_or(0),
            typed: query.typed,
        };
        let nothing = Clear::default();
        // The agents of the claiming run are the first variables.
        let agents = (0..projection.roles.len()).map(|role| terms.var(role, Sort::Agent));
        let agents: Vec<Term> = agents.collect();
        for term in query.given(terms, &agents) {
            let spots = spots(terms, term, &nothing).into_iter();
            sources.given.spots.extend(spots.map(|spot| (0, spot)));
        }

        let sent = sources.spots.iter().flatten().chain(&sources.given.spots);
        let hidden = sent.filter(|(_, spot)| spot.sum.is_some() || !spot.locks.is_empty());
        let mut carried: Vec<Term> = hidden.map(|(_, spot)| spot.term).collect();
        for role in &projection.roles {
            carried.extend(masks(role, terms));
        }
        carried.retain(|&term| !matches!(terms.shape(term), Shape::Var(_)));
        carried.sort_unstable();
        carried.dedup();
        sources.carried = carried;
        sources
    }

    /// The terms of run number `run`, if it plays `role`.
    pub(super) fn instance(
        &self,
        projection: &Projection,
        terms: &mut Terms,
        role: RoleId,
        run: usize,
    ) -> Instance {
        let strand = &projection.roles[role.0];
        let variables = strand
            .variables
            .iter()
            .enumerate()
            .map(|(index, variable)| {
                let sort = match variable.sort {
                    Sort::Fresh if !self.typed => Sort::Any,
                    sort => sort,
                };
                terms.var(run * self.stride + index, sort)
            });
        let variables: Vec<Term> = variables.collect();
        let mut own = |term| terms.instantiate(term, &variables, Maker::run(run));
        let mut instance = Instance::default();
        for node in &strand.nodes {
            instance.patterns.push(own(node.pattern));
            let equations = node.equations.iter().map(|&(a, b)| (own(a), own(b)));
            instance.equations.push(equations.collect());
        }
        for (node, spot) in &self.spots[role.0] {
            let spot = Spot {
                term: own(spot.term),
                sum: spot.sum.map(&mut own),
                locks: spot.locks.iter().map(|&lock| own(lock)).collect(),
            };
            instance.spots.push((*node, spot));
        }
        instance.variables = variables;
        instance
    }
}

/// The spots of whatever a role may take off a sum that it receives.
fn masks(role: &Role, terms: &mut Terms) -> Vec<Term> {
    let nothing = Clear::default();
    let receives = role.nodes.iter().filter(|node| node.is_receive());
    let mut masks = Vec::new();
    for term in receives.clone().flat_map(StrandNode::terms) {
        let summands = spots(terms, term, &nothing).into_iter();
        masks.extend(summands.filter_map(|spot| spot.sum.and(Some(spot.term))));
    }
    // A mask may be a variable at first, and show its shape only in a later equation.
    if !masks.is_empty() {
        masks.extend(
            receives
                .flat_map(|node| &node.equations)
                .map(|&(_, shape)| shape),
        );
    }
    let within = masks.iter().flat_map(|&mask| spots(terms, mask, &nothing));
    let within: Vec<Term> = within.map(|spot| spot.term).collect();
    masks.extend(within);
    masks
}

/// The spots of a strand's sends.
fn role_spots(role: &Role, terms: &mut Terms) -> Vec<(usize, Spot)> {
    let (mut clear, mut found) = (Clear::default(), Vec::new());
    for (index, node) in role.nodes.iter().enumerate() {
        if !node.is_receive() {
            let spots = spots(terms, node.pattern, &clear).into_iter();
            found.extend(spots.map(|spot| (index, spot)));
        }
        clear.add(terms, node.pattern);
    }
    found
}
