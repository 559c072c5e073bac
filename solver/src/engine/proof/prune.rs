//! Drops and blurs the premises that are unlikely to matter. The checker accepts any such change, as
//! the clause only gets stronger.

use crate::invariant::clause::{Clause, Fact};
use crate::invariant::term::{Shape, Sort, Symbol, Term, Terms};

/// How much of the records a lemma keeps. Less makes saturation end sooner, and more proves more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    /// How many links to follow from a run to the runs that made its values.
    pub(super) reach: usize,
    /// Whether a run's value stays if it is composed.
    pub(super) keeps_composed: bool,
}

pub(super) struct Pruner<'a> {
    pub(super) precision: Precision,
    pub(super) excuses: Vec<&'a Clause>,
    /// Whether more precision would have kept more.
    pub(super) has_lost: bool,
}

impl Pruner<'_> {
    /// A clause for `conclusion` with those premises of `clause` that bear on it.
    ///
    /// A variable that is in no fact and in no record that is kept never gets a value. So a record
    /// matters if the variables of its key are kept, or those on which an excuse turns.
    pub(super) fn prune(&mut self, terms: &Terms, clause: &Clause, conclusion: Fact) -> Clause {
        let mut kept = Kept(vec![false; variables(terms, clause) as usize]);
        kept.add(terms, conclusion.term);
        for need in clause.needs.iter().filter(|need| !terms.is_var(need.term)) {
            kept.add(terms, need.term);
        }
        let mut records = Vec::with_capacity(clause.records.len());
        for links in 0.. {
            let (earlier, is_last) = (records.len(), links == self.precision.reach);
            for &record in &clause.records {
                if records.contains(&record) {
                    continue;
                }
                let has_key = kept.has_all(terms, record.0);
                if (has_key && !is_last) || self.may_excuse(terms, record, &kept) {
                    records.push(record);
                } else {
                    self.has_lost |= has_key;
                }
            }
            for &(key, value) in &records[earlier..] {
                kept.add(terms, key);
                let slots = items(terms, value).filter(|&slot| !self.blurs(terms, slot));
                slots.for_each(|slot| kept.add(terms, slot));
            }
            if is_last || records.len() == earlier {
                break;
            }
        }

        let is_implied = |need: &Fact| {
            let mut others = clause.needs.iter();
            others.any(|other| other != need && other.implies(*need))
        };
        let needs = clause.needs.iter();
        let needs = needs.filter(|need| kept.has_all(terms, need.term) && !is_implied(need));
        let apart = clause.apart.iter().filter(|&&(a, b)| {
            terms.sort(a).meets(terms.sort(b)) && kept.has_all(terms, a) && kept.has_all(terms, b)
        });
        Clause {
            conclusion,
            needs: needs.copied().collect(),
            records,
            apart: apart.copied().collect(),
        }
    }

    /// Puts new variables for the composed values in records. The result has a value for every
    /// variable, which undoes that.
    pub(super) fn blur(&mut self, terms: &mut Terms, clause: &mut Clause) -> Vec<Term> {
        let mut values = Vec::new();
        for index in 0..clause.records.len() {
            let value = clause.records[index].1;
            if !items(terms, value).any(|slot| self.blurs(terms, slot)) {
                continue;
            }
            if values.is_empty() {
                values = identity(terms, clause);
            }
            let mut slots: Vec<Term> = items(terms, value).collect();
            for slot in &mut slots {
                if self.blurs(terms, *slot) {
                    values.push(*slot);
                    *slot = terms.var(values.len() as u32 - 1, Sort::ANY);
                }
            }
            clause.records[index].1 = terms.list(&slots, Term::NIL);
            self.has_lost = true;
        }
        values
    }

    fn blurs(&self, terms: &Terms, slot: Term) -> bool {
        !self.precision.keeps_composed
            && terms.variables(slot) > 0
            && !terms.is_var(slot)
            && !terms.sort(slot).is_within(Sort::ATOM)
    }

    /// Whether a record has the marks of an excuse, and all that its goal is made of is kept.
    fn may_excuse(&self, terms: &Terms, (key, value): (Term, Term), kept: &Kept) -> bool {
        self.excuses.iter().any(|excuse| {
            let matters = |pattern| {
                let mut matters = false;
                terms.each_variable(pattern, &mut |variable, _| {
                    let mut is_it = |other, _| matters |= other == variable;
                    terms.each_variable(excuse.conclusion.term, &mut is_it);
                });
                matters
            };
            let fits = |(pattern, slot): (Term, Term)| match terms.variables(pattern) {
                0 => pattern == slot,
                _ => kept.has_all(terms, slot) || !matters(pattern),
            };
            let halves = |key| match terms.shape(key) {
                Shape::Apply(_, role, run) => [role, run],
                Shape::Var(..) => [key; 2],
            };
            excuse.records.iter().all(|&(own_key, own_value)| {
                let mut keys = halves(own_key).into_iter().zip(halves(key));
                keys.all(fits) && items(terms, own_value).zip(items(terms, value)).all(fits)
            })
        })
    }
}

/// One more than the highest variable of a clause.
pub(super) fn variables(terms: &Terms, clause: &Clause) -> u32 {
    let variables = clause.terms().map(|term| terms.variables(term));
    variables.max().unwrap_or(0)
}

/// Each variable of a clause, at its own index.
fn identity(terms: &mut Terms, clause: &Clause) -> Vec<Term> {
    let mut sorts = vec![Sort::ANY; variables(terms, clause) as usize];
    for term in clause.terms() {
        terms.each_variable(term, &mut |variable, sort| sorts[variable as usize] = sort);
    }
    let sorts = (0..).zip(sorts);
    sorts.map(|(index, sort)| terms.var(index, sort)).collect()
}

/// The items of a list, or a term alone.
fn items(terms: &Terms, mut rest: Term) -> impl Iterator<Item = Term> {
    std::iter::from_fn(move || match terms.shape(rest) {
        Shape::Apply(Symbol::LIST, item, tail) => {
            rest = tail;
            Some(item)
        }
        _ => Some(std::mem::replace(&mut rest, Term::NIL)).filter(|&last| last != Term::NIL),
    })
}

/// For each variable, whether the pruned clause keeps it.
struct Kept(Vec<bool>);

impl Kept {
    fn add(&mut self, terms: &Terms, term: Term) {
        terms.each_variable(term, &mut |variable, _| self.0[variable as usize] = true);
    }

    fn has_all(&self, terms: &Terms, term: Term) -> bool {
        let mut has_all = true;
        terms.each_variable(term, &mut |variable, _| {
            has_all &= self.0[variable as usize]
        });
        has_all
    }
}
