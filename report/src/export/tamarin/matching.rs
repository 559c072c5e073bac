//! Turns what a role expects into premises that Tamarin accepts.
//!
//! Tamarin does not let a premise bind a variable under XOR. So each expected sum is received as
//! one variable, and what the role learns from it is solved for: `alpha ^ beta` becomes `sum`, with
//! `let beta = sum XOR alpha`.

use std::collections::{BTreeMap, BTreeSet};

use crate::export::term::{Term, Var, unify};

/// The variables of a run, from one rule to the next.
#[derive(Default)]
pub(super) struct Bindings {
    /// Those that have a value.
    known: BTreeSet<Var>,
    /// Those that stand for a term: a part that has been seen into, or one unknown of a sum in
    /// terms of the other unknowns. They are replaced wherever they occur.
    replaced: BTreeMap<Var, Term>,
    sums: usize,
}

/// How one rule takes its input.
#[derive(Default)]
pub(super) struct Match {
    /// The arguments of the state fact that it consumes.
    pub(super) state: Vec<Term>,
    pub(super) input: Option<Term>,
    /// Its `let` block. Each value uses only earlier ones.
    pub(super) definitions: Vec<(Var, Term)>,
    /// Pairs that must be equal.
    pub(super) checks: Vec<(Term, Term)>,
    /// Whether a premise binds a variable that no splitting or decrypting takes out of it.
    pub(super) sees_inside: bool,
}

/// A term that the role has, and the pattern that it should fit.
struct Goal {
    value: Term,
    pattern: Term,
}

impl Bindings {
    /// Whether `var` is new.
    pub(super) fn add(&mut self, var: Var) -> bool {
        self.known.insert(var)
    }

    pub(super) fn state(&self) -> Vec<Term> {
        self.known.iter().copied().map(Term::Var).collect()
    }

    pub(super) fn resolve(&self, term: &Term) -> Term {
        term.substitute(&self.replaced)
    }

    /// Takes one step: from `state`, with an `input` if it receives, and with the `equations` that
    /// hold from here on.
    pub(super) fn step(
        &mut self,
        state: &[Term],
        input: Option<&Term>,
        equations: &[(Term, Term)],
        is_untyped: impl Fn(Var) -> bool,
    ) -> Match {
        let left_over = unify(equations, &mut self.replaced, is_untyped);
        self.known.retain(|var| !self.replaced.contains_key(var));
        let has_sum = |term: &Term| term.subterms().any(Term::is_sum);
        let (sums, checks): (Vec<_>, Vec<_>) =
            (left_over.into_iter()).partition(|(part, shape)| has_sum(part) || has_sum(shape));
        let goal = |(part, shape)| Goal {
            value: Term::ZERO,
            pattern: Term::xor([part, shape]),
        };
        let mut goals: Vec<Goal> = sums.into_iter().map(goal).collect();
        let first_sum = self.sums;
        let mut premise = |term| self.premise(&self.resolve(term), &mut goals);
        let mut found = Match {
            state: state.iter().map(&mut premise).collect(),
            input: input.map(premise),
            ..Match::default()
        };
        // An equation of the file, or a signature's key, is a match on what lies inside a function.
        let unmasked = goals.iter().flat_map(|goal| goal.pattern.unmasked());
        let unmasked: BTreeSet<Var> = unmasked.filter_map(Term::as_var).collect();
        for var in found.state.iter().chain(&found.input).flat_map(matched) {
            found.sees_inside |= !unmasked.contains(&var) && self.known.insert(var);
        }
        let wanted: Vec<_> = goals
            .iter()
            .map(|goal| (goal.value.clone(), goal.pattern.clone()))
            .collect();
        self.solve(goals, &mut found.definitions);
        for premise in found.state.iter_mut().chain(&mut found.input) {
            *premise = self.resolve(premise);
        }
        for (value, pattern) in wanted {
            let pattern = self.resolve(&pattern);
            if !holds_by_definition(&value, &pattern, &found.definitions) {
                self.known.extend(pattern.vars());
                found.checks.push((value, pattern));
            }
        }
        for (part, shape) in checks {
            found
                .checks
                .push((self.resolve(&part), self.resolve(&shape)));
        }
        let needed: BTreeSet<Var> = self.replaced.values().flat_map(Term::vars).collect();
        for spent in (first_sum..self.sums)
            .map(Var::Sum)
            .filter(|sum| !needed.contains(sum))
        {
            self.known.remove(&spent);
        }
        found
    }

    /// `pattern` with a new variable, and a goal, for each sum that can be read out of it.
    fn premise(&mut self, pattern: &Term, goals: &mut Vec<Goal>) -> Term {
        match pattern {
            Term::Xor(summands) if !summands.is_empty() => {
                let sum = Var::Sum(self.sums);
                self.sums += 1;
                self.known.insert(sum);
                goals.push(Goal {
                    value: Term::Var(sum),
                    pattern: pattern.clone(),
                });
                Term::Var(sum)
            }
            Term::Var(var) => {
                self.known.insert(*var);
                pattern.clone()
            }
            Term::Tuple(_) => pattern.map(|field| self.premise(field, goals)),
            // A key, or what is hashed or signed, is compared with what the role has from elsewhere.
            _ => match pattern.as_cipher() {
                Some(cipher) => {
                    let plain = self.premise(cipher.plain, goals);
                    Term::apply(cipher.function, [plain, cipher.key.clone()])
                }
                None => pattern.clone(),
            },
        }
    }

    /// Gives a value to each unknown of `goals` that they determine.
    fn solve(&mut self, mut goals: Vec<Goal>, definitions: &mut Vec<(Var, Term)>) {
        loop {
            let (mut stuck, mut has_moved) = (Vec::new(), false);
            goals.reverse();
            while let Some(goal) = goals.pop() {
                let pattern = self.resolve(&goal.pattern);
                match self.take_apart(&goal.value, &pattern, definitions) {
                    Some(parts) => {
                        has_moved = true;
                        goals.extend(parts.into_iter().rev());
                    }
                    None => stuck.push(Goal { pattern, ..goal }),
                }
            }
            goals = stuck;
            if !has_moved {
                match goals.iter().position(|goal| self.eliminate(goal)) {
                    Some(solved) => drop(goals.remove(solved)),
                    None => return,
                }
            }
        }
    }

    /// The smaller goals that a goal comes to, or `None` if more must be known first.
    fn take_apart(
        &mut self,
        value: &Term,
        pattern: &Term,
        definitions: &mut Vec<(Var, Term)>,
    ) -> Option<Vec<Goal>> {
        let goal = |value, pattern: &Term| Goal {
            value,
            pattern: pattern.clone(),
        };
        match pattern {
            _ if self.has(pattern) => Some(Vec::new()),
            Term::Var(var) => {
                self.known.insert(*var);
                definitions.push((*var, value.clone()));
                Some(Vec::new())
            }
            Term::Xor(summands) => {
                let (known, unknown): (Vec<_>, Vec<_>) =
                    summands.iter().partition(|summand| self.has(summand));
                let [only] = unknown[..] else { return None };
                Some(vec![goal(
                    Term::xor(known.into_iter().chain([value]).cloned()),
                    only,
                )])
            }
            Term::Tuple(fields) => {
                let (last, fields) = fields.split_last()?;
                let (mut goals, mut rest) = (Vec::new(), value.clone());
                for field in fields {
                    goals.push(goal(Term::apply("fst", [rest.clone()]), field));
                    rest = Term::apply("snd", [rest]);
                }
                goals.push(goal(rest, last));
                Some(goals)
            }
            _ => {
                let cipher = pattern.as_cipher().filter(|cipher| self.has(cipher.key))?;
                let opened = Term::apply(cipher.inverse, [value.clone(), cipher.opening_key()]);
                Some(vec![goal(opened, cipher.plain)])
            }
        }
    }

    /// Solves a sum of several unknowns for one of them. The others stay open, and cancel out of
    /// anything that the role can build before it learns them.
    fn eliminate(&mut self, goal: &Goal) -> bool {
        let Term::Xor(summands) = &goal.pattern else {
            return false;
        };
        let occurs_once = |var| goal.pattern.vars().filter(|&other| other == var).count() == 1;
        let pivot = summands.iter().find_map(|summand| match *summand {
            Term::Var(var) if !self.known.contains(&var) && occurs_once(var) => Some(var),
            _ => None,
        });
        if let Some(var) = pivot {
            let rest = Term::xor([goal.value.clone(), goal.pattern.clone(), Term::Var(var)]);
            self.replaced.insert(var, rest);
        }
        pivot.is_some()
    }

    fn has(&self, term: &Term) -> bool {
        term.vars().all(|var| self.known.contains(&var))
    }
}

/// The variables that a premise binds: those that lie in no sum, power or symmetric key.
pub(super) fn matched(premise: &Term) -> impl Iterator<Item = Var> {
    let parts = premise.walk(|term| if term.commutes() { &[] } else { term.parts() });
    parts.filter_map(Term::as_var)
}

/// Whether a check would only repeat how a variable was solved for.
fn holds_by_definition(value: &Term, pattern: &Term, definitions: &[(Var, Term)]) -> bool {
    let difference = Term::xor([value.clone(), pattern.clone()]);
    let restates = |(var, definition): &(Var, Term)| {
        Term::xor([Term::Var(*var), definition.clone()]) == difference
    };
    difference == Term::ZERO || definitions.iter().any(restates)
}
