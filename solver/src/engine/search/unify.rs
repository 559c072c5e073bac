//! Unification modulo exclusive or, together with free symbols.
//!
//! Equations between free symbols are decomposed. What is left are sums that must vanish; see
//! [`Unification::cancel`].

use smallvec::SmallVec;

use super::bindings::{Bindings, BindingsMark, Honesty};
use crate::algebra::term::{Maker, Op, Shape, Sort, Term, TermList, Var};

/// Bindings to make, in order.
pub(super) type Unifier = SmallVec<[(Var, Term); 8]>;

/// The ways to make two terms equal.
#[derive(Debug, Default)]
pub(super) struct Unifiers {
    pub(super) found: SmallVec<[Unifier; 1]>,
    /// The procedure gave up on some case, so there may be other ways.
    pub(super) incomplete: bool,
}

/// The most inner sums to name on the way to one unifier, and the most cases for one problem.
const MAX_ABSTRACTIONS: usize = 16;
const MAX_CASES: usize = 20_000;

#[derive(Clone, Debug, Default)]
struct Problem {
    equations: SmallVec<[(Term, Term); 8]>,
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
    pub(super) fn unifiers(&mut self, left: Term, right: Term) -> Unifiers {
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

    /// A quick test that is true whenever two terms have a unifier.
    pub(super) fn may_unify(&self, left: Term, right: Term) -> bool {
        self.resembles(left, right, Side::Run)
    }

    /// Like [`Bindings::may_unify`], for a term of a strand in a run that is yet to be chosen.
    pub(super) fn may_instantiate(&self, pattern: Term, term: Term) -> bool {
        self.resembles(pattern, term, Side::Strand)
    }

    fn resembles(&self, a: Term, b: Term, side: Side) -> bool {
        let a = if side == Side::Run { self.peek(a) } else { a };
        let b = self.peek(b);
        match (self.terms.shape(a), self.terms.shape(b)) {
            _ if a == b => true,
            (Shape::Xor(..), _) | (_, Shape::Xor(..)) => true,
            (Shape::Var(x), _) if side == Side::Strand && x.sort != Sort::Agent => true,
            (Shape::Var(x), Shape::Var(y)) if x.sort == Sort::Agent && y.sort == Sort::Agent => {
                let (x, y) = (self.honesty(a), self.honesty(b));
                side == Side::Strand || x == y || x == Honesty::Open || y == Honesty::Open
            }
            (Shape::Var(x), Shape::Var(y)) => admits(x, Shape::Var(y)) || admits(y, Shape::Var(x)),
            (Shape::Var(var), other) | (other, Shape::Var(var)) => admits(var, other),
            (Shape::Fresh(x, Maker::Narration), Shape::Fresh(y, _)) => x == y,
            (Shape::Unary(f, x), Shape::Unary(g, y)) => f == g && self.resembles(x, y, side),
            // Tuples tend to differ in their first fields, and ciphertexts in their keys.
            (Shape::Binary(Op::Pair, x1, x2), Shape::Binary(Op::Pair, y1, y2)) => {
                self.resembles(x1, y1, side) && self.resembles(x2, y2, side)
            }
            (Shape::Binary(f, x1, x2), Shape::Binary(g, y1, y2)) => {
                f == g && self.resembles(x2, y2, side) && self.resembles(x1, y1, side)
            }
            _ => false,
        }
    }
}

/// Whose variables the first of two compared terms has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Run,
    Strand,
}

/// Whether a variable may take a value of this shape.
fn admits(var: Var, value: Shape) -> bool {
    match (var.sort, value) {
        (Sort::Any, _) | (Sort::Fresh, Shape::Fresh(..)) => true,
        (sort, Shape::Var(other)) => sort == other.sort,
        _ => false,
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
                problem.equations.extend([(x1, y1), (x2, y2)]);
                return true;
            }
            (Shape::Var(var), other) if admits(var, other) => (var, right),
            (other, Shape::Var(var)) if admits(var, other) => (var, left),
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
        let shape = match self.bindings.terms.shape(term) {
            Shape::Xor(..) if self.bindings.terms.contains(term, variable) => {
                let name = self.bindings.new_variable(Sort::Any);
                problem.sums.push(self.bindings.terms.sum([name, term]));
                return name;
            }
            Shape::Unary(f, x) => Shape::Unary(f, self.name_sums(x, variable, problem)),
            Shape::Binary(op, x, y) => Shape::Binary(
                op,
                self.name_sums(x, variable, problem),
                self.name_sums(y, variable, problem),
            ),
            _ => return term,
        };
        self.bindings.terms.intern(shape)
    }
}

/// What it would take for a substitution to make a term no larger than a variable inside it.
#[derive(Debug, Default)]
pub(super) struct Escapes {
    /// A summand on the way to the variable equals another of the same sum.
    pub(super) cancellations: Vec<(Term, Term)>,
    /// The variable is a summand beside these, and its value has one of them as a summand.
    pub(super) neighbours: Vec<Term>,
}

impl Escapes {
    /// Adds those for one way down from `term` to `variable`. False if there is no way that avoids
    /// the sums with other variables, in which anything may cancel.
    pub(super) fn trace(&mut self, bindings: &Bindings, term: Term, variable: Term) -> bool {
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
    pub(super) fn cases(mut self, holders: &[Term], rigid: &[Term]) -> Vec<(Term, Term)> {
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
    use crate::algebra::term::{Terms, Unary};

    fn random_term(terms: &mut Terms, rng: &mut fastrand::Rng, leaves: &[Term], depth: u8) -> Term {
        let kind = if depth == 0 { 0 } else { rng.u8(..6) };
        let leaf = leaves[rng.usize(..leaves.len())];
        let mut part = |terms: &mut Terms| random_term(terms, rng, leaves, depth - 1);
        let shape = match kind {
            0 => return leaf,
            1 | 2 => Shape::Unary(Unary::OneWay(Callee::Hash), part(terms)),
            3 => Shape::Binary(Op::Pair, part(terms), part(terms)),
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
        for _ in 0..400 {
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
                    sides.map(|side| terms.instantiate(side, &values, Maker::Helped));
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
