//! Resolution with selection, until every new clause follows from the lemmas that are there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::cover::{Cover, Matcher};
use super::index::{Drawers, Library, Prints};
use super::prune::{Precision, Pruner, variables};
use super::select::{Lineage, is_pumped, must_select, select};
use crate::invariant::check::{Derivation, Invariant, Lemma, Problem, Step};
use crate::invariant::clause::{Clause, Fact};
use crate::invariant::term::{Term, Terms};
use crate::invariant::unify::Unifier;

/// The most symbols in a clause. Beyond it, terms are taken to grow for ever.
const MAX_SIZE: u32 = 4096;

/// Why there is no invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// The lemmas allow an attack on every obligation, which may be one of the abstraction alone.
    Derivable,
    /// The same, and more precision might rule it out.
    Imprecise,
    /// The steps ran out, or the caller stopped it.
    Unfinished,
    /// A lemma with this selected need keeps feeding on its own output.
    Pump(Term),
}

/// Looks for an invariant, within the fuel of `unifier`.
pub(super) fn saturate(
    problem: &Problem,
    terms: &mut Terms,
    unifier: &mut Unifier,
    precision: Precision,
    pumps: &[Term],
    is_stopped: &dyn Fn() -> bool,
) -> Result<Invariant, Failure> {
    let mut saturation = Saturation {
        terms,
        unifier,
        concessions: &problem.concessions,
        pruner: Pruner {
            precision,
            excuses: problem.excuses.iter().collect(),
            has_lost: false,
        },
        pumps: pumps.to_vec(),
        lineages: Vec::new(),
        library: Library::default(),
        prints: Prints::default(),
        matcher: Matcher::default(),
        waiting: BinaryHeap::new(),
        is_retired: Vec::new(),
        solved: Drawers::default(),
        unsolved: Drawers::default(),
        invariant: Invariant::default(),
    };
    for excuse in &problem.excuses {
        saturation.add(excuse.clone(), None);
    }
    for rule in &problem.rules {
        let derivation = saturation.admit(rule)?;
        saturation.invariant.rules.push(derivation);
    }
    while let Some(Reverse((_, lemma))) = saturation.waiting.pop() {
        if is_stopped() {
            return Err(Failure::Unfinished);
        }
        saturation.activate(lemma)?;
    }
    saturation.spend(0)?;
    Ok(Invariant {
        lemmas: saturation.library.lemmas,
        ..saturation.invariant
    })
}

struct Saturation<'a> {
    terms: &'a mut Terms,
    unifier: &'a mut Unifier,
    concessions: &'a [Clause],
    pruner: Pruner<'a>,
    /// The needs that have endless cases.
    pumps: Vec<Term>,
    lineages: Vec<Lineage>,
    library: Library,
    prints: Prints,
    matcher: Matcher,
    /// The lemmas that have not been resolved yet, lightest first.
    waiting: BinaryHeap<Reverse<(u32, usize)>>,
    is_retired: Vec<bool>,
    /// The solved lemmas that have been resolved, by their conclusions.
    solved: Drawers,
    /// The others that have, by their selected needs.
    unsolved: Drawers,
    /// The reasons so far. Its lemmas are in the library.
    invariant: Invariant,
}

impl Saturation<'_> {
    fn spend(&mut self, steps: u64) -> Result<(), Failure> {
        let steps = steps + std::mem::take(&mut self.matcher.steps);
        let has_fuel = self.unifier.spend(steps);
        has_fuel.then_some(()).ok_or(Failure::Unfinished)
    }

    /// Runs a search for a derivation from the premises of a clause, or else of lemma `own`.
    fn cover(
        &mut self,
        premises: Result<&Clause, usize>,
        search: impl FnOnce(&mut Cover) -> bool,
    ) -> Option<Derivation> {
        let own = premises.err();
        let (premises, print) = match premises {
            Ok(clause) => (clause, self.prints.of_clause(self.terms, clause)),
            Err(own) => (
                &self.library.lemmas[own].clause,
                self.library.outlines[own].0,
            ),
        };
        let mut cover = Cover {
            terms: self.terms,
            library: &self.library,
            prints: &mut self.prints,
            matcher: &mut self.matcher,
            premises,
            print,
            own,
            fuel: self.unifier.fuel(),
            found: Derivation::new(),
        };
        search(&mut cover).then_some(cover.found)
    }

    /// Derives a clause from the lemmas, adding those that it takes.
    fn admit(&mut self, clause: &Clause) -> Result<Derivation, Failure> {
        let sizes = clause.terms().map(|term| self.terms.size(term));
        let size = sizes.fold(0, u32::saturating_add);
        if size > MAX_SIZE {
            return Err(Failure::Unfinished);
        }
        let mut parts: SmallVec<[Fact; 4]> = SmallVec::new();
        clause.conclusion.parts(self.terms, |part| parts.push(part));
        let mut derivation = Derivation::new();
        for part in parts {
            self.spend(u64::from(size))?;
            match self.cover(Ok(clause), |cover| cover.derives(part)) {
                Some(steps) => derivation.extend(steps),
                None => derivation.push(self.learn(clause, part)?),
            }
        }
        Ok(derivation)
    }

    /// Adds a lemma that gives `conclusion` from the premises of a clause.
    fn learn(&mut self, clause: &Clause, conclusion: Fact) -> Result<Step, Failure> {
        let mut clause = self.pruner.prune(self.terms, clause, conclusion);
        let selected = loop {
            let Some(selected) = select(self.terms, &mut self.matcher, &clause, &self.pumps) else {
                break None;
            };
            // A need that follows from the other premises is not worth its cases.
            let need = clause.needs.remove(selected);
            if self
                .cover(Ok(&clause), |cover| cover.by_any(need, 0))
                .is_none()
            {
                clause.needs.insert(0, need);
                break Some(0);
            }
            clause = self.pruner.prune(self.terms, &clause, conclusion);
        };
        if selected.is_none() && must_select(self.terms, conclusion) {
            self.spend(0)?;
            return self.concede(conclusion).ok_or(match self.pruner.has_lost {
                true => Failure::Imprecise,
                false => Failure::Derivable,
            });
        }
        if selected.is_none() {
            let needs = clause.needs.iter().map(|need| need.term);
            let (terms, matcher) = (&*self.terms, &mut self.matcher);
            let is_new =
                |&need: &Term| !terms.is_var(need) && !is_pumped(terms, matcher, need, &self.pumps);
            let new: Vec<Term> = needs.filter(is_new).collect();
            self.pumps.extend(new);
        }
        let values = self.pruner.blur(self.terms, &mut clause);
        let lemma = self.add(clause, selected);
        self.retire_covered_by(lemma);
        Ok(Step { lemma, values })
    }

    /// Gives up the obligation that has this goal, unless that would leave none to prove.
    fn concede(&mut self, goal: Fact) -> Option<Step> {
        let (terms, matcher) = (&*self.terms, &mut self.matcher);
        let mut allows = |concession: &Clause, fact: Fact| {
            concession.conclusion.predicate == fact.predicate
                && matcher.is_instance(terms, concession.conclusion.term, fact.term)
        };
        let obligation = self.concessions.iter().position(|own| allows(own, goal))?;
        let concession = &self.concessions[obligation];
        self.pruner
            .excuses
            .retain(|excuse| !allows(concession, excuse.conclusion));
        self.invariant.conceded.push(obligation);
        if self.invariant.conceded.len() == self.concessions.len() {
            return None;
        }
        let lemma = self.add(concession.clone(), None);
        self.retire_covered_by(lemma);
        self.cover(Ok(concession), |cover| cover.by(lemma, goal, 0))?
            .pop()
    }

    fn add(&mut self, clause: Clause, selected: Option<usize>) -> usize {
        let (terms, lemma) = (&*self.terms, self.library.lemmas.len());
        let print = self.prints.of_clause(terms, &clause);
        let weight = clause.terms().map(|term| terms.size(term)).sum();
        self.waiting.push(Reverse((weight, lemma)));
        self.is_retired.push(false);
        self.lineages.push(Lineage::default());
        self.library.live.insert(terms, clause.conclusion, lemma);
        self.library
            .outlines
            .push((print, variables(terms, &clause) as usize));
        self.library.lemmas.push(Lemma { clause, selected });
        lemma
    }

    fn retire_covered_by(&mut self, new: usize) {
        let conclusion = self.library.lemmas[new].clause.conclusion;
        let print = self.library.outlines[new].0;
        for old in self.library.live.around(self.terms, conclusion) {
            self.matcher.steps += 1;
            if print.may_cover(self.library.outlines[old].0) {
                let fact = self.library.lemmas[old].clause.conclusion;
                if let Some(derivation) = self.cover(Err(old), |cover| cover.by(new, fact, 0)) {
                    self.retire(old, derivation);
                }
            }
        }
    }

    fn retire(&mut self, lemma: usize, derivation: Derivation) {
        let Lemma { clause, selected } = &self.library.lemmas[lemma];
        self.library
            .live
            .remove(self.terms, clause.conclusion, lemma);
        match *selected {
            Some(need) => self.unsolved.remove(self.terms, clause.needs[need], lemma),
            None => self.solved.remove(self.terms, clause.conclusion, lemma),
        }
        self.is_retired[lemma] = true;
        self.invariant.retired.push((lemma, derivation));
    }

    /// Resolves a lemma with those that have been resolved before, unless it has become redundant.
    fn activate(&mut self, lemma: usize) -> Result<(), Failure> {
        if self.is_retired[lemma] {
            return Ok(());
        }
        let conclusion = self.library.lemmas[lemma].clause.conclusion;
        if let Some(derivation) = self.cover(Err(lemma), |cover| cover.by_any(conclusion, 0)) {
            self.retire(lemma, derivation);
            return Ok(());
        }
        let Lemma { clause, selected } = &self.library.lemmas[lemma];
        if let Some(need) = selected.map(|need| clause.needs[need]) {
            self.unsolved.insert(self.terms, need, lemma);
            let mut sources = self.solved.around(self.terms, need).into_iter();
            sources.try_for_each(|source| self.resolve(lemma, source))
        } else {
            self.solved.insert(self.terms, conclusion, lemma);
            let mut users = self.unsolved.around(self.terms, conclusion).into_iter();
            users.try_for_each(|user| self.resolve(user, lemma))
        }
    }

    fn resolve(&mut self, lemma: usize, source: usize) -> Result<(), Failure> {
        let Lemma { clause, selected } = &self.library.lemmas[lemma];
        let offer = &self.library.lemmas[source].clause;
        if !self.is_retired[lemma]
            && !self.is_retired[source]
            && let Some(need) = *selected
            && let Some(case) = clause.resolve(need, offer, self.terms, self.unifier)
        {
            let (need, offered) = (
                clause.needs[need].term,
                self.terms.size(offer.conclusion.term),
            );
            let may_pump = !must_select(self.terms, clause.conclusion);
            let earlier = self.lineages.len();
            let derivation = self.admit(&case)?;
            for new in earlier..self.lineages.len() {
                let size = self
                    .terms
                    .size(self.library.lemmas[new].clause.conclusion.term);
                let (own, other) = (&self.lineages[lemma], &self.lineages[source]);
                let lineage = own.resolved(lemma, other, may_pump && size > offered);
                self.lineages[new] = lineage.ok_or(Failure::Pump(need))?;
            }
            self.invariant.cases.insert((lemma, source), derivation);
        }
        Ok(())
    }
}
