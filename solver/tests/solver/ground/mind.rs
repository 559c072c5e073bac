//! What a party holds, and all that follows from it.
//!
//! A role holds terms of the narration, each with a *recipe*: how to compute its value from the
//! run's own values and its inputs. Where there are two recipes for one term, the role has a check.
//! So a run needs no patterns and no variables, and tests the solver's projection too. The attacker
//! holds values, and its recipes are never read.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::rule::{Binding, Rule, filled, fit, value};
use super::term::{POWER, SUM, T, atom, exp, xor};

/// A sum, and its recipe.
type Row = (T, T);

#[derive(Clone, Debug)]
pub(crate) struct Mind {
    rules: Rc<[Rule]>,
    is_attacker: bool,
    facts: BTreeMap<T, T>,
    /// The held sums less what can be built, in reduced echelon form, each led by its first summand.
    rows: Vec<Row>,
    /// Pairs of recipes that must have a value, and the same one.
    pub(super) checks: BTreeSet<(T, T)>,
}

impl Mind {
    pub(super) fn of_role(rules: &Rc<[Rule]>) -> Self {
        Self {
            rules: rules.clone(),
            is_attacker: false,
            facts: BTreeMap::new(),
            rows: Vec::new(),
            checks: BTreeSet::new(),
        }
    }

    pub(super) fn of_attacker(rules: &Rc<[Rule]>) -> Self {
        Self {
            is_attacker: true,
            ..Self::of_role(rules)
        }
    }

    /// What it holds and could not build at the time.
    pub(crate) fn holdings(&self) -> impl Iterator<Item = &T> {
        self.facts.keys()
    }

    pub(crate) fn has(&self, term: &T) -> bool {
        self.facts.contains_key(term)
            || match term.head() {
                SUM | POWER => self.compose(term).is_some(),
                _ if term.is_atom() => term.is_constant(),
                _ => !term.is_long_term_key() && term.parts().iter().all(|part| self.has(part)),
            }
    }

    pub(super) fn recipe(&self, term: &T) -> Option<T> {
        self.facts.get(term).cloned().or_else(|| self.compose(term))
    }

    fn compose(&self, term: &T) -> Option<T> {
        match term.head() {
            SUM => {
                let (rest, recipe) = reduce(&self.rows, self.without_built(term, xor([])));
                rest.summands().is_empty().then_some(recipe)
            }
            POWER => self.ways_to_power(term).next(),
            _ if term.is_atom() => term.is_constant().then(|| term.clone()),
            _ if term.is_long_term_key() => None,
            _ => {
                let parts = term.parts().iter().map(|part| self.recipe(part));
                Some(term.with_parts(parts.collect::<Option<_>>()?))
            }
        }
    }

    fn ways_to_power(&self, power: &T) -> impl Iterator<Item = T> {
        power.peelings().filter_map(|(rest, exponent)| {
            let exponent = self.recipe(exponent)?;
            Some(exp(self.recipe(&rest)?, exponent))
        })
    }

    /// Whether it can get at a power from two others, neither of which it can check. The language
    /// leaves open which of them a role takes.
    pub(super) fn has_a_choice_for(&self, power: &T) -> bool {
        let is_root = |held: &&T| {
            held.is(POWER) && self.compose(held).is_none() && self.leads_to(held, power)
        };
        self.holdings().filter(is_root).count() > 1
    }

    fn leads_to(&self, held: &T, power: &T) -> bool {
        let mut ways = power.peelings();
        held == power || ways.any(|(rest, one)| self.has(one) && self.leads_to(held, &rest))
    }

    fn without_built(&self, sum: &T, recipe: T) -> Row {
        let (mut rest, mut recipes) = (Vec::new(), vec![recipe]);
        for summand in sum.summands() {
            match self.recipe(summand) {
                Some(recipe) => recipes.push(recipe),
                None => rest.push(summand.clone()),
            }
        }
        (xor(rest), xor(recipes))
    }

    /// Takes in terms that are their own recipes.
    pub(super) fn learn(&mut self, terms: impl IntoIterator<Item = T>) {
        self.receive(terms.into_iter().map(|term| (term.clone(), term)).collect());
    }

    /// Opens all that it can and checks all that it can.
    pub(super) fn receive(&mut self, mut news: Vec<(T, T)>) {
        let mut has_new_rows = false;
        loop {
            let before = self.facts.len();
            for (term, recipe) in news {
                if !self.has(&term) {
                    let recipe = if self.is_attacker {
                        term.clone()
                    } else {
                        recipe
                    };
                    self.facts.insert(term, recipe);
                } else if !self.is_attacker {
                    self.check(self.recipe(&term).unwrap(), recipe);
                }
            }
            if self.facts.len() == before && !has_new_rows {
                return;
            }
            let old = self.rows.clone();
            news = self.eliminate();
            has_new_rows = !old
                .iter()
                .map(|row| &row.0)
                .eq(self.rows.iter().map(|row| &row.0));
            news.extend(self.apply_rules());
            for (term, _) in self.facts.iter().filter(|(term, _)| !term.is(SUM)) {
                if self.is_attacker {
                    let ways = term.peelings().filter(|(_, exponent)| self.has(exponent));
                    news.extend(ways.map(|(rest, _)| (rest.clone(), rest)));
                } else {
                    news.extend(self.compose(term).map(|rebuilt| (term.clone(), rebuilt)));
                }
            }
        }
    }

    fn check(&mut self, this: T, that: T) {
        if this != that && !self.is_attacker {
            self.checks.insert((this, that));
        }
    }

    /// Gaussian elimination on the held sums. Gives the summands that come free.
    fn eliminate(&mut self) -> Vec<(T, T)> {
        let sums = self.facts.iter().filter(|(term, _)| term.is(SUM));
        let sums: Vec<Row> = sums
            .map(|(sum, recipe)| self.without_built(sum, recipe.clone()))
            .collect();
        let mut rows: Vec<Row> = Vec::new();
        for row in sums {
            let new = reduce(&rows, row);
            if new.0.summands().is_empty() {
                self.check(new.0, new.1);
                continue;
            }
            for row in &mut rows {
                *row = reduce(std::slice::from_ref(&new), row.clone());
            }
            rows.push(new);
        }
        self.rows = rows;
        let free = self.rows.iter().filter(|(sum, _)| !sum.is(SUM));
        free.cloned().collect()
    }

    fn apply_rules(&mut self) -> Vec<(T, T)> {
        let mut news = Vec::new();
        for (index, rule) in self.rules.clone().iter().enumerate() {
            if self.is_attacker && rule.result.is_constant() {
                continue;
            }
            let mut fits = Vec::new();
            self.supply(rule.arguments.clone(), Vec::new(), &mut fits);
            for binding in fits.iter().filter(|binding| !binding.is_empty()) {
                let result = filled(&rule.result, binding);
                if self.is_attacker {
                    news.push((result.clone(), result));
                    continue;
                }
                let arguments = rule.arguments.iter();
                let recipes = arguments.map(|a| self.recipe(&filled(a, binding)).unwrap());
                let recipe = atom(&format!("@{index}")).with_parts(recipes.collect());
                self.checks.insert((recipe.clone(), recipe.clone()));
                news.push((result, recipe));
            }
        }
        news
    }

    /// Finds the values for variables with which it has all the patterns: each is held, or built.
    fn supply(&self, mut patterns: Vec<T>, binding: Binding, found: &mut Vec<Binding>) {
        let Some(next) = patterns.iter().position(|pattern| !pattern.is_variable()) else {
            let mut values = patterns.iter().filter_map(|p| value(&binding, p));
            if values.all(|value| self.has(value)) {
                found.push(binding);
            }
            return;
        };
        let pattern = patterns.remove(next);
        for held in self.holdings().filter(|held| held.is(pattern.head())) {
            for binding in fit(&pattern, held, binding.clone()) {
                self.supply(patterns.clone(), binding, found);
            }
        }
        if pattern.is(POWER) {
            for (rest, exponent) in pattern.peelings() {
                let parts = [rest, exponent.clone()];
                self.supply([&patterns, &parts[..]].concat(), binding.clone(), found);
            }
        } else {
            self.supply([&patterns, pattern.parts()].concat(), binding, found);
        }
    }
}

fn reduce(rows: &[Row], (mut sum, mut recipe): Row) -> Row {
    for (row, row_recipe) in rows {
        if sum.summands().contains(&row.summands()[0]) {
            sum = xor([sum, row.clone()]);
            recipe = xor([recipe, row_recipe.clone()]);
        }
    }
    (sum, recipe)
}
