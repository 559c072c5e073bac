//! Chooses the need on which a lemma is proved by cases. The choice decides only whether saturation
//! ends, and how soon.

use smallvec::SmallVec;

use super::cover::Matcher;
use crate::invariant::clause::{Clause, Fact, Predicate};
use crate::invariant::term::{Shape, Sort, Term, Terms};

/// How often a lemma may make its own output larger before it counts as a pump.
const MAX_TURNS: u8 = 2;

/// Whether a clause must have a selected need, as a solved one would allow an attack or everything.
pub(super) fn must_select(terms: &Terms, conclusion: Fact) -> bool {
    match conclusion.predicate {
        Predicate::Goal => true,
        Predicate::Knows(_) => terms.sort(conclusion.term).meets(Sort::PAIR),
        Predicate::InTime => false,
    }
}

/// The need to resolve on. A variable is none, as everything would supply it. A long-term key has
/// the fewest cases, and then the largest term. One that is like a need in `pumps` has endless
/// cases, and is left to the lemma's users, which may know more of it.
pub(super) fn select(
    terms: &Terms,
    matcher: &mut Matcher,
    clause: &Clause,
    pumps: &[Term],
) -> Option<usize> {
    let conclusion = clause.conclusion;
    let needs = clause.needs.iter().enumerate();
    let needs = needs.filter(|(_, need)| !terms.is_var(need.term));
    let ranks = needs.map(|(index, need)| {
        let feeds_itself = conclusion.predicate.implies(need.predicate)
            && terms.size(conclusion.term) > terms.size(need.term)
            && matcher.is_instance(terms, need.term, conclusion.term);
        let is_finite = !feeds_itself && !is_pumped(terms, matcher, need.term, pumps);
        (
            is_finite,
            is_key(terms, need.term),
            terms.size(need.term),
            index,
        )
    });
    let (is_finite, .., index) = ranks.max()?;
    (is_finite || must_select(terms, conclusion)).then_some(index)
}

/// Whether a need is as open as one that is known to have endless cases.
pub(super) fn is_pumped(terms: &Terms, matcher: &mut Matcher, need: Term, pumps: &[Term]) -> bool {
    pumps.iter().any(|&pump| matcher.is_like(terms, pump, need))
}

fn is_key(terms: &Terms, term: Term) -> bool {
    let is_agent = |term| term == Term::NIL || terms.sort(term).is_within(Sort::AGENT);
    matches!(terms.shape(term), Shape::Apply(_, a, b) if is_agent(a) && is_agent(b))
}

/// For one lemma, how often each other has enlarged a term on the way to it.
#[derive(Clone, Debug, Default)]
pub(super) struct Lineage(SmallVec<[(u32, u8); 4]>);

impl Lineage {
    /// That of a resolvent of `lemma`, which has this one, with a solved lemma that has `source`.
    /// It is `None` if `lemma` is a pump.
    pub(super) fn resolved(&self, lemma: usize, source: &Self, has_grown: bool) -> Option<Self> {
        let (mut merged, lemma) = (self.clone(), lemma as u32);
        let earlier = source.0.iter().find(|entry| entry.0 == lemma);
        let turns = earlier.map_or(1, |entry| entry.1 + 1);
        if has_grown && turns > MAX_TURNS {
            return None;
        }
        for (other, turns) in source
            .0
            .iter()
            .copied()
            .chain(has_grown.then_some((lemma, turns)))
        {
            match merged.0.iter_mut().find(|entry| entry.0 == other) {
                Some(entry) => entry.1 = entry.1.max(turns),
                None => merged.0.push((other, turns)),
            }
        }
        Some(merged)
    }
}
