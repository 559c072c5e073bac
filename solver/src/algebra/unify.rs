//! Unification modulo exclusive or, commuting exponents and symmetric keys, together with free
//! symbols.
//!
//! Equations between free symbols are decomposed. What is left are equations whose arguments can be
//! paired in several ways, see [`Unification::pair_up`], and sums that must vanish, see
//! [`Unification::cancel`].

use smallvec::SmallVec;

use super::bindings::{Bindings, BindingsMark};
use super::escapes::Entanglement;
use super::term::{Shape, Sort, Term, TermList, Var, differences};

/// Bindings to make, in order.
pub(crate) type Unifier = SmallVec<[(Var, Term); 8]>;

/// The ways to make two terms equal.
#[derive(Debug, Default)]
pub(crate) struct Unifiers {
    pub(crate) found: SmallVec<[Unifier; 1]>,
    /// The procedure gave up on some case, so there may be other ways.
    pub(crate) incomplete: bool,
}

/// The most cases for one problem, and the most choices on the way to one unifier.
const MAX_CASES: usize = 20_000;
const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, Default)]
struct Problem {
    equations: SmallVec<[(Term, Term); 8]>,
    /// Equations between two powers, or two symmetric keys. They wait, like the sums.
    unordered: Vec<(Term, Term)>,
    /// Terms that must be zero. They wait, because the equations may settle them without a choice.
    sums: TermList,
    /// Once inner sums have been named: the variables that have been solved for, with their values.
    /// They are bound last, so that no inner sum comes back.
    solved: Option<Vec<(Term, Term)>>,
    depth: usize,
}

struct Unification<'a> {
    bindings: &'a mut Bindings,
    start: BindingsMark,
    cases: usize,
    result: Unifiers,
}

impl Bindings {
    /// A complete set of unifiers, unless it says otherwise. The substitution is left as it was.
    pub(crate) fn unifiers(&mut self, left: Term, right: Term) -> Unifiers {
        let mut problem = Problem::default();
        problem.equations.push((left, right));
        let mut unification = Unification {
            start: self.mark(),
            bindings: self,
            cases: 0,
            result: Unifiers::default(),
        };
        unification.case(problem);
        unification.result
    }

    /// Whether two terms have a unifier, or that is too hard to tell.
    pub(crate) fn can_equal(&mut self, left: Term, right: Term) -> bool {
        self.may_unify(left, right) && {
            let mark = self.mark();
            let unifiers = self.unifiers(left, right);
            self.undo(mark);
            unifiers.incomplete || !unifiers.found.is_empty()
        }
    }
}

impl Unification<'_> {
    fn case(&mut self, mut problem: Problem) {
        self.cases += 1;
        problem.depth += 1;
        if self.cases > MAX_CASES || problem.depth > MAX_DEPTH {
            self.result.incomplete = true;
            return;
        }
        let mark = self.bindings.mark();
        self.solve(problem);
        self.bindings.unbind(mark);
    }

    fn solve(&mut self, mut problem: Problem) {
        loop {
            while let Some((left, right)) = problem.equations.pop() {
                if !self.decompose(left, right, &mut problem) {
                    return;
                }
            }
            if let Some((left, right)) = problem.unordered.pop() {
                return self.pair_up(left, right, &problem);
            }
            let Some(sum) = problem.sums.pop() else {
                break;
            };
            let goes_on = match problem.solved {
                Some(_) => self.eliminate(sum, &mut problem),
                None => self.cancel(sum, &mut problem),
            };
            if !goes_on {
                return;
            }
        }
        let mut solved = problem.solved.into_iter().flatten();
        if !solved.all(|(variable, value)| self.bind_open(variable, value)) {
            return;
        }
        let mut unifier = Unifier::new();
        for binding in self.bindings.since(self.start) {
            // An agent may have had its honesty settled before it was bound.
            if !unifier.contains(&binding) {
                unifier.push(binding);
            }
        }
        if !self.result.found.contains(&unifier) {
            self.result.found.push(unifier);
        }
    }

    fn decompose(&mut self, left: Term, right: Term, problem: &mut Problem) -> bool {
        let bindings = &mut *self.bindings;
        let (left, right) = (bindings.peek(left), bindings.peek(right));
        let is_pure = problem.solved.is_some();
        let (var, value) = match (bindings.terms.shape(left), bindings.terms.shape(right)) {
            _ if left == right => return true,
            // Elimination has named the sums with open variables, and would never bind one to another sum.
            (Shape::Var(var), Shape::Xor(..)) if is_pure && var.sort == Sort::Any => (var, right),
            (Shape::Xor(..), Shape::Var(var)) if is_pure && var.sort == Sort::Any => (var, left),
            (Shape::Xor(..), _) | (_, Shape::Xor(..)) => {
                problem.sums.push(bindings.terms.sum([left, right]));
                return true;
            }
            (Shape::Unary(f, x), Shape::Unary(g, y)) if f == g => {
                problem.equations.push((x, y));
                return true;
            }
            (Shape::Binary(f, x1, x2), Shape::Binary(g, y1, y2)) if f == g => {
                match bindings.terms.commutes(f) {
                    true => problem.unordered.push((left, right)),
                    false => problem.equations.extend([(x1, y1), (x2, y2)]),
                }
                return true;
            }
            (Shape::Power(..), Shape::Power(..)) => {
                problem.unordered.push((left, right));
                return true;
            }
            (Shape::Var(var), other) if bindings.admits(var, other) => (var, right),
            (other, Shape::Var(var)) if bindings.admits(var, other) => (var, left),
            _ => return false,
        };
        let variable = if value == right { left } else { right };
        let value = bindings.apply(value);
        if bindings.terms.is_full() {
            self.result.incomplete = true;
            return false;
        }
        if !bindings.terms.contains(value, variable) {
            return bindings.bind(var, value);
        }
        // Only cancellation can make a term equal to a part of itself.
        problem.sums.push(bindings.terms.sum([variable, value]));
        !is_pure && bindings.terms.has_sum(value)
    }

    /// Solves `problem` with further equations, the last of them first.
    fn case_with(&mut self, problem: &Problem, equations: &[(Term, Term)]) {
        let mut case = problem.clone();
        case.equations.extend_from_slice(equations);
        self.case(case);
    }

    /// The cases of an equation between two symmetric keys, or two powers. An exponent on the left
    /// is one of those on the right, or lies hidden in the root there.
    fn pair_up(&mut self, left: Term, right: Term, problem: &Problem) {
        let [left, right] = [left, right].map(|side| self.bindings.apply(side));
        let terms = &mut self.bindings.terms;
        if let (Shape::Binary(_, x1, x2), Shape::Binary(_, y1, y2)) =
            (terms.shape(left), terms.shape(right))
        {
            self.case_with(problem, &[(x1, y1), (x2, y2)]);
            if left != right {
                self.case_with(problem, &[(x1, y2), (x2, y1)]);
            }
            return;
        }
        let (our_root, ours) = terms.root_and_exponents(left);
        let (their_root, theirs) = terms.root_and_exponents(right);
        let (mut ours, theirs) = differences(&ours, &theirs);
        let Some(exponent) = (!theirs.is_empty()).then(|| ours.pop()).flatten() else {
            let sides = (terms.power(our_root, ours), terms.power(their_root, theirs));
            return self.case_with(problem, &[sides]);
        };
        let rest = terms.power(our_root, ours);
        for (index, &twin) in theirs.iter().enumerate() {
            if !theirs[..index].contains(&twin) && self.bindings.may_unify(exponent, twin) {
                let mut others = theirs.clone();
                others.remove(index);
                let others = self.bindings.terms.power(their_root, others);
                self.case_with(problem, &[(rest, others), (exponent, twin)]);
            }
        }
        if their_root != our_root && self.bindings.is_pliant(their_root) {
            let inner = self.bindings.new_variable(Sort::Any);
            let hidden = self.bindings.terms.power(inner, [exponent]);
            let others = self.bindings.terms.power(inner, theirs);
            self.case_with(problem, &[(rest, others), (their_root, hidden)]);
        }
    }

    /// One step towards making a sum vanish. Returns whether `problem` is still to be solved.
    fn cancel(&mut self, sum: Term, problem: &mut Problem) -> bool {
        let bindings = &mut *self.bindings;
        let sum = bindings.apply(sum);
        if bindings.terms.is_full() {
            self.result.incomplete = true;
            return false;
        }
        let summands = bindings.terms.summands(sum);
        let is_open = |summand: &Term| bindings.as_open(*summand).is_some();
        let (variables, rigid): (TermList, TermList) = summands.into_iter().partition(is_open);
        let terms = &bindings.terms;

        // A variable that occurs nowhere else takes the rest of the sum: the most general solution.
        let is_alone = |&&variable: &&Term| !rigid.iter().any(|&r| terms.contains(r, variable));
        if let Some(&variable) = variables.iter().rev().find(is_alone) {
            let rest = bindings.terms.sum([sum, variable]);
            return self.bind_open(variable, rest);
        }

        // A variable that occurs only beside others in inner sums may cancel there.
        let Ok(Entanglement { mut equations, .. }) = bindings.entanglement(sum) else {
            problem.sums.push(sum);
            self.purify(problem);
            return true;
        };

        // The largest summand that holds a variable is no part of any variable's value, short of an
        // escape, so it cancels against another. Without variables that is so for any summand.
        if let Some((&first, others)) = rigid.split_first().filter(|_| variables.is_empty()) {
            equations.extend(others.iter().map(|&other| (first, other)));
        }
        problem.sums.push(sum);
        self.try_pairs(&equations, problem);
        problem.sums.pop();
        sum == Term::ZERO
    }

    fn try_pairs(&mut self, pairs: &[(Term, Term)], problem: &Problem) {
        for &(first, second) in pairs {
            if self.bindings.may_unify(first, second) {
                self.case_with(problem, &[(first, second)]);
            }
        }
    }

    /// Gives each inner sum that holds an open variable a name, and an equation of its own.
    fn purify(&mut self, problem: &mut Problem) {
        let mut names: Vec<(Term, Term)> = Vec::new();
        for index in 0..problem.sums.len() {
            let sum = self.bindings.apply(problem.sums[index]);
            problem.sums[index] = self.with_names_inside(sum, &mut names);
        }
        let mut next = 0;
        while let Some(&(sum, name)) = names.get(next) {
            let sum = self.with_names_inside(sum, &mut names);
            problem.sums.push(self.bindings.terms.sum([name, sum]));
            next += 1;
        }
        problem.solved = Some(Vec::new());
    }

    fn with_names_inside(&mut self, term: Term, names: &mut Vec<(Term, Term)>) -> Term {
        let mut parts = self.bindings.terms.arguments(term);
        for part in &mut parts {
            let bindings = &*self.bindings;
            if !bindings.terms.has_sum(*part)
                || !bindings
                    .terms
                    .any(*part, &mut |t| bindings.as_open(t).is_some())
            {
                continue;
            }
            *part = match names.iter().find(|name| name.0 == *part) {
                Some(&(_, name)) => name,
                None if bindings.terms.is_sum(*part) => {
                    names.push((*part, self.bindings.new_variable(Sort::Any)));
                    names[names.len() - 1].1
                }
                None => self.with_names_inside(*part, names),
            };
        }
        self.bindings.terms.with_arguments(term, &parts)
    }

    /// One step towards making all sums vanish, when no inner sum holds an open variable. It solves for a
    /// variable, or makes two terms one, and so the steps come to an end.
    fn eliminate(&mut self, last: Term, problem: &mut Problem) -> bool {
        let bindings = &mut *self.bindings;
        problem.sums.push(last);
        problem.sums.retain(|sum| {
            *sum = bindings.apply(*sum);
            *sum != Term::ZERO
        });
        let terms = &bindings.terms;
        let is_open = |summand: &Term| bindings.as_open(*summand).is_some();
        let summands = problem
            .sums
            .iter()
            .flat_map(|&sum| terms.each_summand(sum).map(move |summand| (summand, sum)));
        let (variables, rigid): (Vec<_>, Vec<_>) =
            summands.partition(|(summand, _)| is_open(summand));
        let holder = |variable| {
            rigid
                .iter()
                .find(|holder| terms.contains(holder.0, variable))
        };

        if let Some(&(variable, sum)) = variables
            .iter()
            .rev()
            .find(|(variable, _)| holder(*variable).is_none())
        {
            let terms = &mut bindings.terms;
            for other in &mut problem.sums {
                if terms
                    .each_summand(*other)
                    .any(|summand| summand == variable)
                {
                    *other = terms.sum([*other, sum]);
                }
            }
            problem
                .solved
                .get_or_insert_default()
                .push((variable, terms.sum([sum, variable])));
            return true;
        }

        // The largest holder is no part of any variable's value, so it cancels within its sum. So does
        // any summand of a sum without variables. The newest of those goes first, since it is what is left
        // to do for a pair of an older one.
        let plain = rigid
            .iter()
            .rfind(|(_, sum)| !terms.each_summand(*sum).any(|summand| is_open(&summand)));
        let holders = variables.iter().filter_map(|variable| holder(variable.0));
        let mut pairs = Vec::new();
        for &(first, sum) in plain.into_iter().chain(holders.filter(|_| plain.is_none())) {
            let others = terms
                .each_summand(sum)
                .filter(|other| *other != first && !is_open(other));
            pairs.extend(others.map(|other| (first.min(other), first.max(other))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        self.try_pairs(&pairs, problem);
        problem.sums.is_empty()
    }

    fn bind_open(&mut self, variable: Term, value: Term) -> bool {
        let var = self.bindings.as_open(variable);
        var.is_some_and(|var| self.bindings.bind(var, value))
    }
}

#[cfg(test)]
mod tests {
    use dbp_syntax::Callee;

    use super::*;
    use crate::algebra::term::{Maker, Op, Terms, Unary};

    fn random_term(terms: &mut Terms, rng: &mut fastrand::Rng, leaves: &[Term], depth: u8) -> Term {
        let kind = if depth == 0 { 0 } else { rng.u8(..8) };
        let leaf = leaves[rng.usize(..leaves.len())];
        let mut part = |terms: &mut Terms| random_term(terms, rng, leaves, depth - 1);
        let shape = match kind {
            0 => return leaf,
            1 | 2 => Shape::Unary(Unary::OneWay(Callee::Hash), part(terms)),
            3 => Shape::Binary(Op::Pair, part(terms), part(terms)),
            4 | 5 => {
                let (base, exponent) = (part(terms), part(terms));
                return terms.power(base, [exponent]);
            }
            _ => {
                let summands = [part(terms), part(terms)];
                return terms.sum(summands);
            }
        };
        terms.intern(shape)
    }

    /// Each unifier unifies, and each ground solution from a pool of values is an instance of one.
    #[test]
    fn unifiers_are_sound_and_complete() {
        let (mut rng, mut solvable) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..6000 {
            let mut terms = Terms::default();
            let [a, b] = [0, 1].map(|n| terms.intern(Shape::Constant(n)));
            let variables = [0, 1].map(|n| terms.var(n, Sort::Any));
            let mut leaves = vec![a, b, variables[0], variables[1]];
            // Sums that come back are what makes a variable cancel inside and outside.
            if round % 2 == 1 {
                leaves.extend([terms.sum([a, b]), terms.sum(variables)]);
            }
            let sides = [(); 2].map(|()| random_term(&mut terms, &mut rng, &leaves, 3));
            let mut pool = vec![Term::ZERO, a, b];
            pool.extend([(); 12].map(|()| random_term(&mut terms, &mut rng, &[a, b], 2)));
            let mut bindings = Bindings::new(terms, 2);
            let unifiers = bindings.unifiers(sides[0], sides[1]);
            assert!(!unifiers.incomplete);
            let mut general = Vec::new();
            for unifier in unifiers.found {
                let mark = bindings.mark();
                assert!(
                    unifier
                        .into_iter()
                        .all(|(var, value)| bindings.bind(var, value))
                );
                assert_eq!(bindings.apply(sides[0]), bindings.apply(sides[1]));
                let values = variables.map(|variable| bindings.apply(variable));
                general.push(bindings.terms.tuple(&values));
                bindings.undo(mark);
            }
            for values in pool.iter().flat_map(|&x| pool.iter().map(move |&y| [x, y])) {
                let terms = &mut bindings.terms;
                let [left, right] =
                    sides.map(|side| terms.instantiate(side, &values, Maker::Narration));
                if left == right {
                    let solution = terms.tuple(&values);
                    let mut general = general.iter();
                    assert!(general.any(|&g| !bindings.unifiers(g, solution).found.is_empty()));
                    solvable += 1;
                }
            }
        }
        assert!(solvable > 800);
    }
}
