//! The one table of rules that take terms apart. Decryption is its first rows, and a file's
//! equations add more. Projection, both engines, replay and timing all read it.
//!
//! A rule's variables are numbered from 0, and never meet those of a strand or a search.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::term::{Maker, Op, Shape, Sort, Term, TermList, Terms, Unary};

/// Which rule it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleName {
    Sdec,
    Adec,
    /// An index into `Protocol::equations`.
    Equation(usize),
}

/// Whoever has arguments that fit gets the result: a constant, or a subterm of one of them.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) name: RuleName,
    pub(crate) arguments: TermList,
    pub(crate) result: Term,
    pub(crate) variables: usize,
}

/// One way to learn from a rule: to have a term that fits `pattern`, which lies on the way from an
/// argument down to the result, and to build the rest of the arguments from `needs`.
#[derive(Clone, Debug)]
pub(crate) struct Opening {
    pub(crate) rule: RuleName,
    pub(crate) pattern: Term,
    pub(crate) result: Term,
    pub(crate) needs: TermList,
    pub(crate) variables: usize,
    /// Whether the pattern is a whole argument.
    pub(crate) is_whole: bool,
    /// Whether the needs have variables that the pattern does not fix.
    pub(crate) is_loose: bool,
    /// Whether the pattern asks for more than pairs on the way to its result, or within it.
    pub(crate) is_deep: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub(crate) rules: Vec<Rule>,
    pub(crate) openings: Vec<Opening>,
}

/// The values that a rule's variables have got so far.
pub(crate) type Values = SmallVec<[Option<Term>; 4]>;

pub(crate) type Matches = SmallVec<[Values; 1]>;

/// Patterns, each with the term that it is to match.
type Pairs = SmallVec<[(Term, Term); 8]>;

impl Terms {
    pub(crate) fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    pub(super) fn add_built_in_rules(&mut self) {
        let [plain, key] = [0, 1].map(|index| self.var(index, Sort::Any));
        let public = self.unary(Unary::Pk, key);
        for (name, op, lock) in [
            (RuleName::Sdec, Op::Senc, key),
            (RuleName::Adec, Op::Aenc, public),
        ] {
            let cipher = self.binary(op, plain, lock);
            self.add_rule(Rule {
                name,
                arguments: TermList::from_slice(&[cipher, key]),
                result: plain,
                variables: 2,
            });
        }
    }

    pub(crate) fn add_rule(&mut self, rule: Rule) {
        let mut openings = Vec::new();
        for (index, &argument) in rule.arguments.iter().enumerate() {
            let mut needs = rule.arguments.clone();
            needs.remove(index);
            self.find_openings(&rule, argument, &needs, &mut openings);
        }
        // Whoever can supply the result itself learns nothing from the rule.
        let supplies = |need: &Term| self.fields_within(*need).contains(&rule.result);
        openings.retain(|opening| !opening.needs.iter().any(supplies));
        let table = Arc::make_mut(&mut self.rules);
        table.openings.extend(openings);
        table.rules.push(rule);
    }

    /// What splitting pairs reaches in a term.
    fn fields_within(&self, term: Term) -> Vec<Term> {
        let mut fields = vec![term];
        if let Shape::Binary(Op::Pair, left, right) = self.shape(term) {
            fields.extend(
                [left, right]
                    .into_iter()
                    .flat_map(|half| self.fields_within(half)),
            );
        }
        fields
    }

    fn find_openings(&self, rule: &Rule, pattern: Term, needs: &TermList, out: &mut Vec<Opening>) {
        let result = rule.result;
        let has_result = pattern != result && self.contains(pattern, result);
        if !has_result || self.is_public(result) || self.is_power(pattern) {
            return;
        }
        let parts = self.arguments(pattern);
        // To have a pair is to have its halves.
        if !self.is_pair(pattern) {
            let variables = self.subterms(needs.iter().copied()).into_iter();
            let mut variables = variables.filter(|&part| matches!(self.shape(part), Shape::Var(_)));
            out.push(Opening {
                rule: rule.name,
                pattern,
                result,
                needs: needs.clone(),
                variables: rule.variables,
                is_whole: rule.arguments.contains(&pattern),
                is_loose: variables.any(|variable| !self.contains(pattern, variable)),
                is_deep: !matches!(self.shape(result), Shape::Var(_))
                    || !parts
                        .iter()
                        .any(|&part| self.fields_within(part).contains(&result)),
            });
        }
        for (index, &part) in parts.iter().enumerate() {
            let mut needs = needs.clone();
            needs.extend(
                parts
                    .iter()
                    .enumerate()
                    .filter(|&(other, _)| other != index)
                    .map(|(_, &other)| other),
            );
            self.find_openings(rule, part, &needs, out);
        }
    }

    /// Whether two terms have the same outermost function.
    pub(crate) fn same_head(&self, a: Term, b: Term) -> bool {
        match (self.shape(a), self.shape(b)) {
            (Shape::Unary(f, _), Shape::Unary(g, _)) => f == g,
            (Shape::Binary(f, ..), Shape::Binary(g, ..)) => f == g,
            _ => false,
        }
    }

    /// Whether some rule may take a part out of a term.
    pub(crate) fn may_open(&self, term: Term) -> bool {
        let mut openings = self.rules.openings.iter();
        openings.any(|opening| self.same_head(opening.pattern, term))
    }

    /// For an agent's private key, its public one, if some rule takes public keys apart. Everyone has
    /// that key, though it may be in no message.
    pub(crate) fn opened_public_key(&mut self, key: Term) -> Option<Term> {
        let opens_keys =
            |opening: &Opening| matches!(self.shape(opening.pattern), Shape::Unary(Unary::Pk, _));
        let is_opened = matches!(self.shape(key), Shape::Unary(Unary::Sk, _))
            && self.rules.openings.iter().any(opens_keys);
        is_opened.then(|| self.unary(Unary::Pk, key))
    }

    /// Every way to give a pattern's variables the values that make it a ground term.
    pub(crate) fn matches(&mut self, pattern: Term, term: Term, values: Values) -> Matches {
        let mut found = Matches::new();
        self.match_all(smallvec![(pattern, term)], values, &mut found);
        if found.len() > 1 {
            found.sort_unstable();
            found.dedup();
        }
        found
    }

    fn match_all(&mut self, mut pairs: Pairs, mut values: Values, found: &mut Matches) {
        while let Some((pattern, term)) = pairs.pop() {
            let fits = match (self.shape(pattern), self.shape(term)) {
                (Shape::Var(var), _) => *values[var.index as usize].get_or_insert(term) == term,
                _ if self.is_ground(pattern) => pattern == term,
                (Shape::Unary(f, part), Shape::Unary(g, other)) => {
                    pairs.push((part, other));
                    f == g
                }
                (Shape::Binary(f, p, q), Shape::Binary(g, left, right)) => {
                    pairs.extend_from_slice(&[(q, right), (p, left)]);
                    f == g
                }
                (Shape::Power(base, exponent), _) => {
                    let (root, exponents) = self.root_and_exponents(term);
                    for (index, &last) in exponents.iter().enumerate() {
                        let (mut others, mut pairs) = (exponents.clone(), pairs.clone());
                        others.remove(index);
                        pairs.extend([(base, self.power(root, others)), (exponent, last)]);
                        self.match_all(pairs, values.clone(), found);
                    }
                    return;
                }
                _ => false,
            };
            if !fits {
                return;
            }
        }
        found.push(values);
    }

    /// A pattern with its variables replaced. One without a value could be anything, and is zero.
    pub(crate) fn filled(&mut self, pattern: Term, values: &Values) -> Term {
        self.map(pattern, &mut |_, shape| match shape {
            Shape::Var(var) => Some(values[var.index as usize].unwrap_or(Term::ZERO)),
            _ => None,
        })
    }

    /// Each way in which a rule that is not loose opens a ground term: the rule, what comes out,
    /// and what that takes.
    pub(crate) fn ground_openings(&mut self, term: Term) -> Vec<(RuleName, Term, TermList)> {
        let mut found = Vec::new();
        for index in 0..self.rules.openings.len() {
            let opening = &self.rules.openings[index];
            if opening.is_loose || !self.same_head(opening.pattern, term) {
                continue;
            }
            let opening = opening.clone();
            let blank = Values::from_elem(None, opening.variables);
            for values in self.matches(opening.pattern, term, blank) {
                let needs = opening.needs.iter().map(|&need| self.filled(need, &values));
                let needs = needs.collect();
                found.push((opening.rule, self.filled(opening.result, &values), needs));
            }
        }
        found
    }

    /// Fits patterns to terms that have variables of their own, each pair in turn. Where a term does
    /// not show the structure that its pattern asks for, the two become a condition, and `local`
    /// makes a variable for each of the rule's that is left. `None` if no instance can fit.
    pub(crate) fn fit(
        &mut self,
        pairs: &[(Term, Term)],
        variables: usize,
        mut local: impl FnMut(&mut Self, usize) -> Term,
    ) -> Option<Fit> {
        let mut values = Values::from_elem(None, variables);
        let (mut pending, mut conditions) = (Pairs::from_slice(pairs), Vec::new());
        pending.reverse();
        while let Some((pattern, term)) = pending.pop() {
            let is_sure = match (self.shape(pattern), self.shape(term)) {
                (Shape::Var(var), _) => *values[var.index as usize].get_or_insert(term) == term,
                _ if pattern == term && self.is_ground(term) => true,
                _ if self.same_head(pattern, term) => {
                    let (parts, others) = (self.arguments(pattern), self.arguments(term));
                    for (&part, &other) in parts.iter().zip(&others).rev() {
                        pending.push((part, other));
                    }
                    true
                }
                (_, Shape::Var(var)) if !var.sort.is_agent() => false,
                (_, Shape::Xor(..)) | (Shape::Power(..), Shape::Power(..)) => false,
                _ => return None,
            };
            if !is_sure {
                conditions.push((term, pattern));
            }
        }
        let values = values.into_iter().enumerate();
        let values: TermList = values
            .map(|(index, value)| value.unwrap_or_else(|| local(self, index)))
            .collect();
        for (_, pattern) in &mut conditions {
            *pattern = self.substitute(*pattern, &values);
        }
        Some(Fit { values, conditions })
    }

    /// A rule's pattern with terms in place of its variables.
    pub(crate) fn substitute(&mut self, pattern: Term, values: &[Term]) -> Term {
        self.instantiate(pattern, values, Maker::Narration)
    }
}

/// How a rule fits terms with variables.
#[derive(Debug)]
pub(crate) struct Fit {
    /// The value of each of the rule's variables.
    pub(crate) values: TermList,
    /// Parts of the terms, each with what it must equal.
    pub(crate) conditions: Vec<(Term, Term)>,
}
