//! A shortcut for hijacking: if a challenge comes back in another guise, some run has changed it.
//!
//! In a window, honest runs hear each other word for word, and all else is from before the Request.
//! So a challenge gets to the Response only by way of their patterns. It keeps its wrapper or its mask
//! unless one of them fits that. To ask for such a run first spares the search each order of the runs'
//! steps. `docs/algorithm/windows.md` has the argument.

use dbp_syntax::RoleId;
use rustc_hash::FxHashSet;

use super::sources::Instance;
use super::state::{Goal, Run};
use super::{Flow, Search};
use crate::algebra::term::{Shape, Term, Terms};
use crate::query::{Searcher, Trip};

/// How each occurrence of a challenge looks.
#[derive(Clone, Copy, Debug)]
enum Guise {
    /// It is inside this term.
    Inside(Term),
    /// It is added to this summand.
    With(Term),
    /// It is not added to this summand.
    Without(Term),
}

impl Guise {
    /// What a run must have in a pattern to change it.
    fn handle(self) -> Term {
        let (Self::Inside(term) | Self::With(term) | Self::Without(term)) = self;
        term
    }

    /// Whether an occurrence has it among these summands, if no wrapper is around them.
    fn holds_among(self, summands: &[Term]) -> bool {
        match self {
            Self::Inside(_) => false,
            Self::With(mask) => summands.contains(&mask),
            Self::Without(mask) => !summands.contains(&mask),
        }
    }
}

/// A challenge that goes out in a guise, and has to come back in another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conversion {
    challenge: Term,
    guise: Guise,
    /// The patterns that could make it when it was first asked for.
    pub(super) cases: usize,
}

/// A part of a run's pattern that makes a conversion, if it equals the handle.
struct Converter {
    run: usize,
    role: RoleId,
    node: usize,
    part: Term,
}

impl Conversion {
    /// Whether each occurrence of the challenge that a pattern shows has the guise.
    fn is_kept_in(&self, terms: &Terms, pattern: Term) -> bool {
        let summands = terms.summands(pattern);
        summands.iter().all(|&part| match self.guise {
            Guise::Inside(wrapper) if part == wrapper => true,
            guise if part == self.challenge => guise.holds_among(&summands),
            _ => {
                let mut arguments = terms.arguments(part).into_iter();
                arguments.all(|argument| self.is_kept_in(terms, argument))
            }
        })
    }

    /// The terms that must be the handle for a part of a pattern to make it, or `None` if it may anyway.
    fn handles_in(&self, terms: &Terms, part: Term) -> Option<Vec<Term>> {
        let handle = self.guise.handle();
        if let Guise::Inside(_) = self.guise {
            let is_transparent = terms.is_sum(part) || is_value(terms, part) || part == handle;
            return Some(Vec::from_iter((!is_transparent).then_some(part)));
        }
        let (carriers, mut others): (Vec<_>, Vec<_>) = terms
            .each_summand(part)
            .partition(|&summand| summand == self.challenge || is_value(terms, summand));
        match carriers[..] {
            [] => others.clear(),
            [carrier] => others.retain(|&other| other != handle || carrier != self.challenge),
            _ => return None,
        }
        Some(others)
    }
}

/// The guises that a challenge may lose: what is on it in a Request, and the lack of what is in a Response.
fn guises(terms: &Terms, [sent, received]: [Term; 2], challenge: Term) -> Vec<Guise> {
    let holders = |term| {
        let parts = terms.subterms([term]).into_iter();
        parts.filter(|&part| part != challenge && terms.contains(part, challenge))
    };
    let masks = |term| {
        let sums = holders(term).map(|part| terms.summands(part));
        let summands = sums.filter(|sum| sum.contains(&challenge)).flatten();
        summands.filter(|&mask| !terms.contains(mask, challenge) && !is_value(terms, mask))
    };
    let is_wrapper =
        |&part: &Term| !terms.is_sum(part) && !terms.is_pair(part) && !terms.is_power(part);
    let wrappers = holders(sent).filter(is_wrapper).map(Guise::Inside);
    let with = masks(sent).map(Guise::With);
    let without = masks(received).map(Guise::Without);
    wrappers.chain(with).chain(without).collect()
}

/// Whether a term is a variable that takes what a run receives.
fn is_value(terms: &Terms, term: Term) -> bool {
    matches!(terms.shape(term), Shape::Var(var) if !var.sort.is_agent())
}

/// The pattern of a node, and the sides of its equations.
fn patterns(instance: &Instance, node: usize) -> impl Iterator<Item = Term> {
    let sides = instance.equations[node].iter().flat_map(|&(a, b)| [a, b]);
    [instance.patterns[node]].into_iter().chain(sides)
}

impl Search<'_> {
    /// Asks for the conversion with the fewest cases, of those that a trip needs.
    pub(super) fn require_conversion(&mut self, trip: Trip) {
        let strand = &self.projection.roles[self.query.role.0].nodes;
        let claimant = &self.state.runs[0].instance;
        let nodes = trip.request..trip.response + 1;
        let sent = self.sent_in(trip);
        let received = nodes.filter(|&node| strand[node].is_receive());
        let received: Vec<_> = received.map(|node| claimant.patterns[node]).collect();
        let [sent, received] = [sent, received].map(|list| self.terms().tuple(&list));

        let terms = &self.state.bindings.terms;
        let is_new = |&part: &Term| matches!(terms.shape(part), Shape::Fresh(id, _) if self.projection.first_use[id.0] >= Some(trip.request));
        let mut conversions = Vec::new();
        for challenge in terms.subterms([received]).into_iter().filter(is_new) {
            let conversion = |guise| Conversion {
                challenge,
                guise,
                cases: 0,
            };
            let all = guises(terms, [sent, received], challenge).into_iter();
            conversions.extend(
                all.map(conversion)
                    .filter(|one| one.is_kept_in(terms, sent)),
            );
        }
        let needed = conversions.into_iter().filter_map(|conversion| {
            self.shows(&conversion, received).then_some(())?;
            let cases = self.converters(&conversion)?.len();
            Some(Conversion {
                cases,
                ..conversion
            })
        });
        if let Some(conversion) = needed.min_by_key(|conversion| conversion.cases)
            && (conversion.cases == 0 || self.turns.seeks_converters)
        {
            self.turns.has_sought_converters |= conversion.cases > 0;
            self.state.add(Goal::Conversion(conversion));
        }
    }

    /// The terms by which the claiming run can let a challenge out in a trip. A receive only checks it,
    /// unless it is in a sum with a variable, which may get its value from that and be sent later.
    fn sent_in(&self, trip: Trip) -> Vec<Term> {
        let (terms, claimant) = (&self.state.bindings.terms, &self.state.runs[0].instance);
        let strand = &self.projection.roles[self.query.role.0].nodes[..=trip.response];
        let last_send = strand.iter().rposition(|node| !node.is_receive());
        let nodes = strand[..=last_send.unwrap_or(0)].iter().enumerate();
        let mut sent = Vec::new();
        for (index, node) in nodes.skip(trip.request) {
            sent.extend(patterns(claimant, index).skip(node.is_receive().into()));
            if node.is_receive() {
                let has_variable = |&sum: &Term| terms.any(sum, &mut |part| is_value(terms, part));
                let parts = terms.subterms([claimant.patterns[index]]).into_iter();
                sent.extend(
                    parts
                        .filter(|&part| terms.is_sum(part))
                        .filter(has_variable),
                );
            }
        }
        sent
    }

    /// Whether a trip needs a conversion, and another run is there.
    pub(super) fn may_have_converter(&self) -> bool {
        let mut goals = self.state.goals.iter();
        self.state.runs.len() > 1 && goals.any(|goal| matches!(goal.0, Goal::Conversion(_)))
    }

    /// The other goals imply this one, so it may always be dropped.
    pub(super) fn branch_conversion(&mut self, conversion: &Conversion) -> Flow {
        let (handle, converters) = (conversion.guise.handle(), self.converters(conversion));
        let bindings = &mut self.state.bindings;
        let mut is_there = |one: &Converter| bindings.apply(one.part) == bindings.apply(handle);
        let Some(converters) = converters.filter(|all| !all.iter().any(&mut is_there)) else {
            return self.explore();
        };
        converters.into_iter().try_for_each(|one| {
            self.unified(one.part, handle, |search| {
                search.enlist(one.run, one.role, one.node).is_some()
            })
        })
    }

    /// Whether every instance of a pattern has the challenge somewhere out of its guise.
    fn shows(&mut self, conversion: &Conversion, pattern: Term) -> bool {
        let (summands, handle) = (self.terms().summands(pattern), conversion.guise.handle());
        summands.iter().any(|&part| {
            let bindings = &mut self.state.bindings;
            let mut may_cancel = |&other: &Term| {
                other != part
                    && (is_value(&bindings.terms, other) || bindings.can_equal(other, part))
            };
            if summands.iter().any(&mut may_cancel) {
                return false;
            }
            if part == conversion.challenge {
                // A further summand that may be the mask is among the converters.
                return !conversion.guise.holds_among(&summands);
            }
            let is_wrapper = matches!(conversion.guise, Guise::Inside(_));
            bindings.terms.contains(part, conversion.challenge)
                && !(is_wrapper && bindings.can_equal(part, handle))
                && (bindings.terms.arguments(part).into_iter())
                    .any(|argument| self.shows(conversion, argument))
        })
    }

    /// The patterns that may make a conversion, in the runs that are there and in a new one of each role.
    /// `None` if one may do so whatever its variables are.
    fn converters(&mut self, conversion: &Conversion) -> Option<Vec<Converter>> {
        let (count, mut converters) = (self.state.runs.len(), Vec::new());
        for run in 0..count {
            converters.extend(self.converters_of(run, conversion)?);
        }
        for role in 0..self.projection.roles.len() {
            let mark = self.state.mark();
            let own = match self.add_run(RoleId(role)) {
                true => self.converters_of(count, conversion),
                false => Some(Vec::new()),
            };
            self.state.undo(mark);
            converters.extend(own?);
        }
        Some(converters)
    }

    fn converters_of(&mut self, run: usize, conversion: &Conversion) -> Option<Vec<Converter>> {
        let (Run { role, instance, .. }, bindings) =
            (&self.state.runs[run], &mut self.state.bindings);
        let (role, strand) = (*role, &self.projection.roles[role.0].nodes);
        let (mut converters, mut seen) = (Vec::new(), FxHashSet::default());
        // A step outside the window counts too, as one inside may fix the variables of its sum.
        for (node, step) in strand.iter().enumerate() {
            // To send a term takes nothing out of it.
            let is_idle = matches!(conversion.guise, Guise::Inside(_)) && !step.is_receive();
            for part in bindings
                .terms
                .subterms(patterns(instance, node).skip(is_idle.into()))
            {
                for part in conversion.handles_in(&bindings.terms, part)? {
                    if seen.insert(part) && bindings.can_equal(part, conversion.guise.handle()) {
                        converters.push(Converter {
                            run,
                            role,
                            node,
                            part,
                        });
                    }
                }
            }
        }
        Some(converters)
    }
}
