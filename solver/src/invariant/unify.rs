//! Syntactic unification of sorted terms from two clauses.

use super::term::{Shape, Sort, Term, Terms};

/// The largest term that may be built. A unifier can double a term with each variable.
const MAX_SIZE: u32 = 1 << 13;

/// Which of two clauses a term is from. Their variables are different ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

type Sided = (Term, Side);

/// What is known of a variable.
#[derive(Clone, Copy, Debug)]
struct Cell {
    sort: Sort,
    value: Option<Sided>,
    built: Option<Term>,
}

const UNBOUND: Cell = Cell {
    sort: Sort::ANY,
    value: None,
    built: None,
};

/// A most general unifier of the equations since it was last cleared.
#[derive(Debug)]
pub(crate) struct Unifier {
    cells: Vec<Cell>,
    /// How many variables the built terms have.
    built: u32,
    /// The steps that are left.
    fuel: u64,
}

impl Unifier {
    pub(crate) fn new(fuel: u64) -> Self {
        Self {
            cells: Vec::new(),
            built: 0,
            fuel,
        }
    }

    /// The steps that are left. Once it is 0, no answer means anything.
    pub(crate) fn fuel(&self) -> u64 {
        self.fuel
    }

    /// Takes steps off the fuel, and says whether any is left.
    pub(crate) fn spend(&mut self, steps: u64) -> bool {
        self.fuel = self.fuel.saturating_sub(steps);
        self.fuel > 0
    }

    pub(crate) fn clear(&mut self) {
        self.cells.clear();
        self.built = 0;
    }

    fn cell(&mut self, variable: u32, side: Side) -> usize {
        let cell = 2 * variable as usize + side as usize;
        if cell >= self.cells.len() {
            self.cells.resize(cell + 1, UNBOUND);
        }
        cell
    }

    /// Follows bindings to a symbol, or to an unbound variable and its cell.
    fn follow(&mut self, terms: &Terms, mut term: Sided) -> (Sided, Option<usize>) {
        while let Shape::Var(variable, sort) = terms.shape(term.0) {
            let cell = self.cell(variable, term.1);
            match self.cells[cell].value {
                Some(value) => term = value,
                None => {
                    self.cells[cell].sort = self.cells[cell].sort & sort;
                    return (term, Some(cell));
                }
            }
        }
        (term, None)
    }

    /// Adds an equation, and says whether there is still a solution.
    pub(crate) fn unify(&mut self, terms: &Terms, a: Sided, b: Sided) -> bool {
        if a.0 == b.0 && (a.1 == b.1 || terms.variables(a.0) == 0) {
            return true;
        }
        if !self.spend(1) {
            return false;
        }
        match (self.follow(terms, a), self.follow(terms, b)) {
            ((_, Some(x)), (b, Some(y))) => {
                let sorts = (self.cells[x].sort, self.cells[y].sort);
                if x != y {
                    self.cells[x].value = Some(b);
                    self.cells[y].sort = sorts.0 & sorts.1;
                }
                sorts.0.meets(sorts.1)
            }
            ((_, Some(cell)), (value, None)) | ((value, None), (_, Some(cell))) => {
                let fits = terms.sort(value.0).meets(self.cells[cell].sort)
                    && self.lacks(terms, value, cell);
                self.cells[cell].value = fits.then_some(value);
                fits
            }
            ((a, None), (b, None)) => match (terms.shape(a.0), terms.shape(b.0)) {
                (Shape::Apply(f, a1, a2), Shape::Apply(g, b1, b2)) => {
                    f == g
                        && self.unify(terms, (a1, a.1), (b1, b.1))
                        && self.unify(terms, (a2, a.1), (b2, b.1))
                }
                _ => unreachable!("a variable has a cell"),
            },
        }
    }

    /// Whether the equations so far make two terms equal.
    pub(crate) fn is_same(&mut self, terms: &Terms, a: Sided, b: Sided) -> bool {
        if terms.variables(a.0) == 0 && terms.variables(b.0) == 0 {
            return a.0 == b.0;
        }
        let ((a, x), (b, y)) = (self.follow(terms, a), self.follow(terms, b));
        match (terms.shape(a.0), terms.shape(b.0)) {
            (Shape::Apply(f, a1, a2), Shape::Apply(g, b1, b2)) => {
                f == g
                    && self.spend(1)
                    && self.is_same(terms, (a1, a.1), (b1, b.1))
                    && self.is_same(terms, (a2, a.1), (b2, b.1))
            }
            _ => x == y,
        }
    }

    /// The occurs check.
    fn lacks(&mut self, terms: &Terms, term: Sided, cell: usize) -> bool {
        if terms.variables(term.0) == 0 {
            return true;
        }
        let ((term, side), own) = self.follow(terms, term);
        match terms.shape(term) {
            Shape::Var(..) => own != Some(cell),
            Shape::Apply(_, left, right) => {
                self.spend(1)
                    && self.lacks(terms, (left, side), cell)
                    && self.lacks(terms, (right, side), cell)
            }
        }
    }

    /// A term under the unifier, with variables numbered in the order in which they turn up. No
    /// equation may be added afterwards.
    #[inline]
    pub(crate) fn build(&mut self, terms: &mut Terms, term: Sided) -> Term {
        match terms.variables(term.0) {
            0 => term.0,
            _ => self.build_open(terms, term),
        }
    }

    fn build_open(&mut self, terms: &mut Terms, (term, side): Sided) -> Term {
        if !self.spend(1) {
            return Term::NIL;
        }
        match terms.shape(term) {
            Shape::Apply(symbol, first, second) => {
                let left = self.build(terms, (first, side));
                let right = self.build(terms, (second, side));
                if (left, right) == (first, second) {
                    return term;
                }
                if terms.size(left).max(terms.size(right)) > MAX_SIZE {
                    self.fuel = 0;
                    return Term::NIL;
                }
                terms.apply(symbol, left, right)
            }
            Shape::Var(variable, sort) => {
                let cell = self.cell(variable, side);
                let built = match self.cells[cell] {
                    Cell {
                        built: Some(built), ..
                    } => built,
                    Cell {
                        value: Some(value), ..
                    } => self.build(terms, value),
                    Cell { sort: narrowed, .. } => {
                        self.built += 1;
                        terms.var(self.built - 1, sort & narrowed)
                    }
                };
                *self.cells[cell].built.insert(built)
            }
        }
    }
}
