//! The places in a message from which the attacker can first get a term.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::algebra::term::{Op, Shape, Sort, Term, Terms};

/// A key, a mask or an exponent that it takes to get further into a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lock {
    pub(super) key: Term,
    /// What it opens, if the two must be in one hand for that. Masks and exponents can come off in
    /// any order, and so in different hands.
    pub(super) opens: Option<Term>,
}

/// What it takes to get at a part of a message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Path {
    /// From the outside in.
    pub(super) locks: SmallVec<[Lock; 3]>,
    /// Equations under which the rules on the way fit.
    pub(super) conditions: Vec<(Term, Term)>,
}

impl Path {
    pub(super) fn is_free(&self) -> bool {
        self.locks.is_empty() && self.conditions.is_empty()
    }

    fn lock(&mut self, keys: impl IntoIterator<Item = Term>, opens: Option<Term>) {
        self.locks
            .extend(keys.into_iter().map(|key| Lock { key, opens }));
    }
}

/// A part of a message that splitting, unmasking, taking off exponents and the rules can reach.
#[derive(Clone, Debug)]
pub(super) struct Spot {
    pub(super) term: Term,
    /// The sum of which it is a summand, if any.
    pub(super) sum: Option<Term>,
    /// The way to it, or to its sum.
    pub(super) path: Path,
}

impl Spot {
    /// Whether it takes more than splitting pairs to get there.
    pub(super) fn is_hidden(&self) -> bool {
        self.sum.is_some() || !self.path.is_free()
    }

    /// Whether two spots are summands of one sum, which is reached in one way.
    pub(super) fn shares_sum(&self, other: &Self) -> bool {
        self.sum.is_some() && self.sum == other.sum && self.path == other.path
    }

    pub(super) fn map(&self, mut change: impl FnMut(Term) -> Term) -> Self {
        let mut spot = self.clone();
        let locks = spot
            .path
            .locks
            .iter_mut()
            .flat_map(|lock| std::iter::once(&mut lock.key).chain(&mut lock.opens));
        let sides = spot
            .path
            .conditions
            .iter_mut()
            .flat_map(|(left, right)| [left, right]);
        for term in locks
            .chain(sides)
            .chain([&mut spot.term])
            .chain(&mut spot.sum)
        {
            *term = change(*term);
        }
        spot
    }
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

    pub(super) fn add(&mut self, terms: &mut Terms, message: Term) {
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

/// Collects the spots of terms, leaving out what the attacker has anyway.
pub(super) struct Walk<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) clear: &'a Clear,
    /// The first variable that is not in use. A rule that does not fit outright takes some.
    pub(super) spare: &'a mut usize,
}

impl Walk<'_> {
    /// The spots of a term that is a part of `sum`, if that is given.
    pub(super) fn spots(&mut self, term: Term, sum: Option<Term>) -> Vec<Spot> {
        let mut spots = Vec::new();
        self.visit(term, sum, &Path::default(), &mut spots);
        spots
    }

    fn visit(&mut self, term: Term, sum: Option<Term>, path: &Path, out: &mut Vec<Spot>) {
        let term = self.clear.reduce(self.terms, term);
        let shape = self.terms.shape(term);
        if let Shape::Xor(..) | Shape::Zero = shape {
            for summand in self.terms.summands(term) {
                self.visit(summand, sum.or(Some(term)), path, out);
            }
            return;
        }
        let mut path = path.clone();
        // A pair is never wanted whole, except to cancel it from a sum.
        if sum.is_some() || !self.terms.is_pair(term) {
            out.push(Spot {
                term,
                sum,
                path: path.clone(),
            });
        }
        path.lock(sum.map(|sum| self.terms.sum([sum, term])), None);
        match shape {
            Shape::Binary(Op::Pair, left, right) => {
                self.visit(left, None, &path, out);
                self.visit(right, None, &path, out);
            }
            Shape::Power(..) => {
                let (root, exponents) = self.terms.root_and_exponents(term);
                path.lock(exponents, None);
                self.visit(root, None, &path, out);
            }
            _ => self.open(term, &path, out),
        }
    }

    /// Goes on into what each rule takes out of a term.
    pub(super) fn open(&mut self, term: Term, path: &Path, out: &mut Vec<Spot>) {
        if !self.terms.may_open(term) {
            return;
        }
        for opening in &Arc::clone(self.terms.rules()).openings {
            let local = |terms: &mut Terms, _| {
                *self.spare += 1;
                terms.var(*self.spare - 1, Sort::Any)
            };
            if !self.terms.same_head(opening.pattern, term) {
                continue;
            }
            let Some(fit) = self
                .terms
                .fit(&[(opening.pattern, term)], opening.variables, local)
            else {
                continue;
            };
            let mut path = path.clone();
            path.conditions.extend(fit.conditions);
            let needs = opening
                .needs
                .iter()
                .map(|&need| self.terms.substitute(need, &fit.values));
            path.lock(needs, opening.is_whole.then_some(term));
            let result = self.terms.substitute(opening.result, &fit.values);
            self.visit(result, None, &path, out);
        }
    }
}
