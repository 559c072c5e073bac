//! A substitution that can be rolled back, and what is known of each agent's honesty.

use crate::algebra::term::{Shape, Sort, Term, TermList, Terms, Var};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Honesty {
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
pub(crate) struct BindingsMark {
    trail: usize,
    spare: usize,
}

#[derive(Debug)]
pub(crate) struct Bindings {
    pub(crate) terms: Terms,
    slots: Vec<Slot>,
    /// Each changed variable with its former slot.
    trail: Vec<(Var, Slot)>,
    /// The first variable that is not in use.
    spare: usize,
    /// Counts changes of the substitution, to tell which entries of `applied` still hold.
    epoch: u64,
    applied: Vec<(u64, Term)>,
    /// The sort and the honesty of each ground agent, by its number.
    pub(crate) agents: Vec<(Sort, Honesty)>,
}

impl Bindings {
    /// Variables below `reserved` belong to runs.
    pub(crate) fn new(terms: Terms, reserved: usize) -> Self {
        Self {
            terms,
            slots: Vec::new(),
            trail: Vec::new(),
            spare: reserved,
            epoch: 1,
            applied: Vec::new(),
            agents: Vec::new(),
        }
    }

    pub(crate) fn mark(&self) -> BindingsMark {
        BindingsMark {
            trail: self.trail.len(),
            spare: self.spare,
        }
    }

    pub(crate) fn undo(&mut self, mark: BindingsMark) {
        self.unbind(mark);
        self.spare = mark.spare;
    }

    /// Takes back the bindings since `mark`, but keeps the variables made since then in use.
    pub(crate) fn unbind(&mut self, mark: BindingsMark) {
        for (var, slot) in self.trail.drain(mark.trail..).rev() {
            self.slots[var.index as usize] = slot;
            self.epoch += 1;
        }
    }

    /// The bindings made since `mark`, in order.
    pub(crate) fn since(&self, mark: BindingsMark) -> impl Iterator<Item = (Var, Term)> {
        let changed = self.trail[mark.trail..].iter();
        let bound = changed.filter(|(_, old)| old.value.is_none());
        bound.filter_map(|&(var, _)| Some((var, self.slot(var).value?)))
    }

    pub(crate) fn new_variable(&mut self, sort: Sort) -> Term {
        self.spare += 1;
        self.terms.var(self.spare - 1, sort)
    }

    /// The store, and the first variable that is not in use, for whoever makes several.
    pub(crate) fn terms_and_spare(&mut self) -> (&mut Terms, &mut usize) {
        (&mut self.terms, &mut self.spare)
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
    pub(crate) fn bind(&mut self, var: Var, value: Term) -> bool {
        let honesty = self.slot(var).honesty;
        self.change(var).value = Some(value);
        self.epoch += 1;
        honesty == Honesty::Open || self.assume(value, honesty)
    }

    pub(crate) fn honesty(&self, agent: Term) -> Honesty {
        match self.terms.shape(self.peek(agent)) {
            Shape::Var(var) if matches!(var.sort, Sort::Trusted(_)) => Honesty::Honest,
            Shape::Var(var) => self.slot(var).honesty,
            Shape::Agent(number) => self.agents[number as usize].1,
            _ => Honesty::Open,
        }
    }

    /// Settles an agent's honesty, unless it is already settled the other way.
    #[must_use]
    pub(crate) fn assume(&mut self, agent: Term, honesty: Honesty) -> bool {
        match (self.honesty(agent), self.terms.shape(self.peek(agent))) {
            (Honesty::Open, Shape::Var(var)) => {
                self.change(var).honesty = honesty;
                true
            }
            (settled, _) => settled == honesty,
        }
    }

    /// Follows bound variables at the top of a term.
    pub(crate) fn peek(&self, mut term: Term) -> Term {
        while let Shape::Var(var) = self.terms.shape(term)
            && let Some(value) = self.slot(var).value
        {
            term = value;
        }
        term
    }

    /// The normal form of a term under the substitution.
    pub(crate) fn apply(&mut self, term: Term) -> Term {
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
        let result = if let Shape::Xor(..) | Shape::Power(..) = shape {
            let (mut arguments, mut is_same) = (self.terms.arguments(term), true);
            for argument in &mut arguments {
                let applied = self.apply(*argument);
                is_same &= std::mem::replace(argument, applied) == applied;
            }
            if is_same {
                term
            } else {
                self.terms.with_arguments(term, &arguments)
            }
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

    /// The summands of `value` that a sum owes to its open variables, and did not have as `written`.
    pub(crate) fn unwritten_summands(&mut self, value: Term, written: Term) -> TermList {
        let mut summands = self.terms.summands(value);
        for summand in self.terms.summands(written) {
            if self.as_open(summand).is_none() {
                let summand = self.apply(summand);
                summands.retain(|other| *other != summand);
            }
        }
        summands
    }

    /// Whether a variable may take a value of this shape.
    pub(super) fn admits(&self, var: Var, value: Shape) -> bool {
        match (var.sort, value) {
            (Sort::Any, _) => true,
            (sort, Shape::Var(other)) => sort == other.sort,
            (sort, Shape::Agent(number)) => sort == self.agents[number as usize].0,
            (sort, value) => sort == Sort::Fresh && value.has_fresh_type(),
        }
    }

    /// Whether a root may yet turn out to be a power.
    pub(crate) fn is_pliant(&self, root: Term) -> bool {
        self.as_open(root).is_some() || (self.terms.is_sum(root) && !self.terms.is_ground(root))
    }

    /// The variable that a term is, if it is one that can stand for any term, a sum included.
    pub(crate) fn as_open(&self, term: Term) -> Option<Var> {
        match self.terms.shape(term) {
            Shape::Var(var) if var.sort == Sort::Any => Some(var),
            _ => None,
        }
    }
}
