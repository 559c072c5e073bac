//! Unification modulo exclusive or, commuting exponents and symmetric keys, together with free
//! symbols.
//!
//! Equations between free symbols are decomposed. What is left are equations whose arguments can be
//! paired in several ways, see [`Unification::pair_up`], and sums that must vanish, see
//! [`Unification::cancel`].

use smallvec::SmallVec;

use super::bindings::{Bindings, BindingsMark};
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

/// The most inner sums to name on the way to one unifier, and the most cases for one problem.
const MAX_ABSTRACTIONS: usize = 16;
const MAX_CASES: usize = 20_000;

#[derive(Clone, Debug, Default)]
struct Problem {
    equations: SmallVec<[(Term, Term); 8]>,
    /// Equations between two powers, or two symmetric keys. They wait, like the sums.
    unordered: Vec<(Term, Term)>,
    /// Terms that must be zero. They wait, because the equations may settle them without a choice.
    sums: TermList,
    abstractions: usize,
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
}

impl Unification<'_> {
    fn case(&mut self, problem: Problem) {
        self.cases += 1;
        if self.cases > MAX_CASES {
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
            if !self.cancel(sum, &mut problem) {
                return;
            }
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
        let (var, value) = match (bindings.terms.shape(left), bindings.terms.shape(right)) {
            _ if left == right => return true,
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
        bindings.terms.has_sum(value)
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

        // A variable that occurs only beside others in inner sums may cancel there. Name those sums.
        let (mut escapes, mut holders) = (Escapes::default(), Vec::new());
        let is_shielded = |&&variable: &&Term| {
            let holder = rigid
                .iter()
                .find(|&&r| escapes.trace(bindings, r, variable));
            holders.extend(holder);
            holder.is_none()
        };
        if let Some(&variable) = variables.iter().find(is_shielded) {
            problem.abstractions += 1;
            if problem.abstractions > MAX_ABSTRACTIONS {
                self.result.incomplete = true;
                return false;
            }
            let mut rest = variables.clone();
            rest.retain(|other| *other != variable);
            rest.extend(rigid.iter().map(|&r| self.name_sums(r, variable, problem)));
            let rest = self.bindings.terms.sum(rest);
            return self.bind_open(variable, rest);
        }

        // The largest summand that holds a variable is no part of any variable's value, short of an
        // escape, so it cancels against another. Without variables that is so for any summand.
        holders.extend(rigid.first().filter(|_| variables.is_empty()));
        for (first, second) in escapes.cases(&holders, &rigid) {
            if self.bindings.may_unify(first, second) {
                let mut case = problem.clone();
                case.equations.push((first, second));
                case.sums.push(sum);
                self.case(case);
            }
        }
        sum == Term::ZERO
    }

    fn bind_open(&mut self, variable: Term, value: Term) -> bool {
        let var = self.bindings.as_open(variable);
        var.is_some_and(|var| self.bindings.bind(var, value))
    }

    /// Replaces each outermost sum that holds `variable` by a new variable that must equal it.
    fn name_sums(&mut self, term: Term, variable: Term, problem: &mut Problem) -> Term {
        let terms = &self.bindings.terms;
        if !terms.contains(term, variable) {
            return term;
        }
        if terms.is_sum(term) {
            let name = self.bindings.new_variable(Sort::Any);
            problem.sums.push(self.bindings.terms.sum([name, term]));
            return name;
        }
        let parts = terms.arguments(term).into_iter();
        let parts: TermList = parts
            .map(|part| self.name_sums(part, variable, problem))
            .collect();
        self.bindings.terms.with_arguments(term, &parts)
    }
}

/// What it would take for a substitution to make a term no larger than a variable inside it.
#[derive(Debug, Default)]
pub(crate) struct Escapes {
    /// A summand on the way to the variable equals another of the same sum.
    pub(crate) cancellations: Vec<(Term, Term)>,
    /// The variable is a summand beside these, and its value has one of them as a summand.
    pub(crate) neighbours: Vec<Term>,
}

impl Escapes {
    /// Adds those for one way down from `term` to `variable`. False if there is no way that avoids
    /// the sums with other variables, in which anything may cancel.
    pub(crate) fn trace(&mut self, bindings: &Bindings, term: Term, variable: Term) -> bool {
        let arguments = bindings.terms.arguments(term);
        let is_sum = matches!(bindings.terms.shape(term), Shape::Xor(..));
        let is_other =
            |&argument: &Term| argument != variable && bindings.as_open(argument).is_some();
        if term == variable || (is_sum && arguments.iter().any(is_other)) {
            return term == variable;
        }
        let way = match arguments.contains(&variable) {
            true => Some(variable),
            false => arguments
                .iter()
                .copied()
                .find(|&part| self.trace(bindings, part, variable)),
        };
        let others = arguments
            .iter()
            .copied()
            .filter(|&other| is_sum && Some(other) != way);
        match way {
            Some(way) if way == variable => self.neighbours.extend(others),
            Some(way) => self.cancellations.extend(others.map(|other| (way, other))),
            None => {}
        }
        way.is_some()
    }

    /// The pairs of which one is equal, unless the largest of `holders` survives in a sum with
    /// `rigid` and the traced variables.
    pub(crate) fn cases(mut self, holders: &[Term], rigid: &[Term]) -> Vec<(Term, Term)> {
        for &holder in holders {
            let rivals = rigid
                .iter()
                .chain(&self.neighbours)
                .filter(|&&rival| rival != holder);
            self.cancellations
                .extend(rivals.map(|&rival| (holder.min(rival), holder.max(rival))));
        }
        self.cancellations.sort_unstable();
        self.cancellations.dedup();
        self.cancellations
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
        for _ in 0..1500 {
            let mut terms = Terms::default();
            let [a, b] = [0, 1].map(|n| terms.intern(Shape::Constant(n)));
            let variables = [0, 1].map(|n| terms.var(n, Sort::Any));
            let leaves = [a, b, variables[0], variables[1]];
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
        assert!(solvable > 200);
    }
}
