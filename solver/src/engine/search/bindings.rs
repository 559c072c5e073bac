//! A substitution that can be rolled back, and what is known of each agent's honesty.

use crate::algebra::term::{Shape, Sort, Term, TermList, Terms, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Honesty {
    #[default]
    Open,
    Honest,
    Dishonest,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    value: Option<Term>,
    honesty: Honesty,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct BindingsMark {
    trail: usize,
    spare: usize,
}

#[derive(Debug)]
pub(super) struct Bindings {
    pub(super) terms: Terms,
    slots: Vec<Slot>,
    /// Each changed variable with its former slot.
    trail: Vec<(Var, Slot)>,
    /// The first variable that is not in use.
    spare: usize,
    /// Counts changes of the substitution, to tell which entries of `applied` still hold.
    epoch: u64,
    applied: Vec<(u64, Term)>,
}

impl Bindings {
    /// Variables below `reserved` belong to runs.
    pub(super) fn new(terms: Terms, reserved: usize) -> Self {
        Self {
            terms,
            slots: Vec::new(),
            trail: Vec::new(),
            spare: reserved,
            epoch: 1,
            applied: Vec::new(),
        }
    }

    pub(super) fn mark(&self) -> BindingsMark {
        BindingsMark {
            trail: self.trail.len(),
            spare: self.spare,
        }
    }

    pub(super) fn undo(&mut self, mark: BindingsMark) {
        self.unbind(mark);
        self.spare = mark.spare;
    }

    /// Takes back the bindings since `mark`, but keeps the variables made since then in use.
    pub(super) fn unbind(&mut self, mark: BindingsMark) {
        for (var, slot) in self.trail.drain(mark.trail..).rev() {
            self.slots[var.index as usize] = slot;
            self.epoch += 1;
        }
    }

    /// The bindings made since `mark`, in order.
    pub(super) fn since(&self, mark: BindingsMark) -> impl Iterator<Item = (Var, Term)> {
        let changed = self.trail[mark.trail..].iter();
        let bound = changed.filter(|(_, old)| old.value.is_none());
        bound.filter_map(|&(var, _)| Some((var, self.slot(var).value?)))
    }

    pub(super) fn new_variable(&mut self, sort: Sort) -> Term {
        self.spare += 1;
        self.terms.var(self.spare - 1, sort)
    }

    fn slot(&self, var: Var) -> Slot {
        let slot = self.slots.get(var.index as usize);
        slot.copied().unwrap_or_default()
    }

    fn change(&mut self, var: Var) -> &mut Slot {
        let index = var.index as usize;
        if self.slots.len() <= index {
            self.slots.resize(index + 1, Slot::default());
        }
        self.trail.push((var, self.slots[index]));
        &mut self.slots[index]
    }

    /// Binds a free variable. Fails only if that would make one agent honest and dishonest.
    #[must_use]
    pub(super) fn bind(&mut self, var: Var, value: Term) -> bool {
        let honesty = self.slot(var).honesty;
        self.change(var).value = Some(value);
        self.epoch += 1;
        honesty == Honesty::Open || self.assume(value, honesty)
    }

    pub(super) fn honesty(&self, agent: Term) -> Honesty {
        match self.terms.shape(self.peek(agent)) {
            Shape::Var(var) => self.slot(var).honesty,
            _ => Honesty::Open,
        }
    }

    /// Settles an agent's honesty, unless it is already settled the other way.
    #[must_use]
    pub(super) fn assume(&mut self, agent: Term, honesty: Honesty) -> bool {
        match (self.honesty(agent), self.terms.shape(self.peek(agent))) {
            (Honesty::Open, Shape::Var(var)) => {
                self.change(var).honesty = honesty;
                true
            }
            (settled, _) => settled == honesty,
        }
    }

    /// Follows bound variables at the top of a term.
    pub(super) fn peek(&self, mut term: Term) -> Term {
        while let Shape::Var(var) = self.terms.shape(term)
            && let Some(value) = self.slot(var).value
        {
            term = value;
        }
        term
    }

    /// The normal form of a term under the substitution.
    pub(super) fn apply(&mut self, term: Term) -> Term {
        let term = self.peek(term);
        let shape = self.terms.shape(term);
        if self.terms.is_ground(term) || matches!(shape, Shape::Var(_)) {
            return term;
        }
        if let Some(&(epoch, result)) = self.applied.get(term.index())
            && epoch == self.epoch
        {
            return result;
        }
        let applied = match shape {
            Shape::Unary(function, argument) => Shape::Unary(function, self.apply(argument)),
            Shape::Binary(op, left, right) => {
                Shape::Binary(op, self.apply(left), self.apply(right))
            }
            _ => shape,
        };
        let result = if let Shape::Xor(..) = shape {
            let summands = self.terms.summands(term).into_iter();
            let summands: TermList = summands.map(|summand| self.apply(summand)).collect();
            self.terms.sum(summands)
        } else if applied == shape {
            term
        } else {
            self.terms.intern(applied)
        };
        if self.applied.len() <= term.index() {
            self.applied.resize(term.index() + 64, (0, Term::ZERO));
        }
        self.applied[term.index()] = (self.epoch, result);
        result
    }

    /// The variable that a term is, if it is one that can stand for any term, a sum included.
    pub(super) fn as_open(&self, term: Term) -> Option<Var> {
        match self.terms.shape(term) {
            Shape::Var(var) if var.sort == Sort::Any => Some(var),
            _ => None,
        }
    }
}
