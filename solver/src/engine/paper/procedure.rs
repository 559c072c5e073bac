//! Procedure P of Millen and Shmatikov, as the paper gives it: reduces a constraint sequence until
//! every constraint is simple.
//!
//! Two things differ from the page. There may be several attacker names, so `pk(ε)` is the key of
//! any agent that is assumed dishonest. And the rules `split`, `pdec`, `ksub` and `sdec` are applied
//! only on the way to an `un`, which skips their useless permutations.

use crate::algebra::term::{Op, Shape, Sort, Term, Terms};

/// `target : T`, where `T` is the first `stage` terms that were sent.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Constraint {
    pub(super) stage: usize,
    pub(super) target: Term,
    /// Ciphertexts that `sdec` has set aside, since this constraint serves to find their keys.
    pub(super) aside: Vec<Term>,
}

/// A constraint sequence, with the substitution so far already applied.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Sequence {
    pub(super) constraints: Vec<Constraint>,
    pub(super) sent: Vec<Term>,
    /// The value of each variable of each strand.
    pub(super) values: Vec<Vec<Term>>,
    pub(super) honest: Vec<Term>,
    pub(super) dishonest: Vec<Term>,
    /// Pairs of agents that must differ.
    pub(super) distinct: Vec<[Term; 2]>,
}

impl Sequence {
    pub(super) fn require(&mut self, target: Term, stage: usize) {
        let aside = Vec::new();
        self.constraints.push(Constraint {
            stage,
            target,
            aside,
        });
    }

    pub(super) fn is_consistent(&self) -> bool {
        self.distinct.iter().all(|[a, b]| a != b)
            && !self
                .dishonest
                .iter()
                .any(|agent| self.honest.contains(agent))
    }

    /// The sequence under the most general unifier of two terms, if there is one.
    pub(super) fn unify(&self, terms: &mut Terms, left: Term, right: Term) -> Option<Self> {
        let mut bindings = Vec::new();
        if !mgu(terms, left, right, &mut bindings) {
            return None;
        }
        let mut next = self.clone();
        let constraints = next.constraints.iter_mut();
        let all = constraints.flat_map(|c| c.aside.iter_mut().chain([&mut c.target]));
        let all = all
            .chain(&mut next.sent)
            .chain(next.values.iter_mut().flatten());
        let all = all.chain(&mut next.honest).chain(&mut next.dishonest);
        for term in all.chain(next.distinct.iter_mut().flatten()) {
            *term = substitute(terms, *term, &bindings);
        }
        next.is_consistent().then_some(next)
    }

    /// The sequence in which an agent is the attacker, if it can be.
    fn corrupt(&self, agent: Term) -> Option<Self> {
        let mut next = self.clone();
        if !next.dishonest.contains(&agent) {
            next.dishonest.push(agent);
        }
        next.is_consistent().then_some(next)
    }

    /// One step of P: every sequence that a rule makes of the first constraint that is not simple,
    /// or `None` if they are all simple, and so satisfiable.
    pub(super) fn reduce(&self, terms: &mut Terms) -> Option<Vec<Self>> {
        let is_simple = |c: &Constraint| match terms.shape(c.target) {
            Shape::Var(var) => var.sort != Sort::Agent,
            _ => false,
        };
        let open = self
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, c)| !is_simple(c));
        let (first, _) = open.min_by_key(|(_, c)| c.stage)?;
        let mut rest = self.clone();
        let constraint = rest.constraints.remove(first);
        let target = constraint.target;
        if terms.is_public(target) {
            return Some(vec![rest]);
        }

        let mut reduced = Vec::new();
        // The rules `pair`, `hash`, `penc`, `senc` and `sig`: make the target from its parts.
        if terms.is_composable(target) {
            let mut next = rest.clone();
            let parts = terms.arguments(target).into_iter();
            next.constraints.extend(parts.map(|target| Constraint {
                target,
                ..constraint.clone()
            }));
            reduced.push(next);
        }
        // The attacker's own keys are in T from the start.
        let holders = terms.key_holders(target).into_iter();
        reduced.extend(holders.filter_map(|agent| rest.corrupt(agent)));
        // After `split`, T holds no pair for `un` to find.
        if !matches!(terms.shape(target), Shape::Binary(Op::Pair, ..)) {
            for &term in &self.sent[..constraint.stage] {
                rest.analyse(terms, &constraint, term, &mut reduced);
            }
        }
        Some(reduced)
    }

    /// Every way to meet a constraint with one term of its T.
    fn analyse(&self, terms: &mut Terms, constraint: &Constraint, term: Term, out: &mut Vec<Self>) {
        match terms.shape(term) {
            // `elim`: the attacker supplied this variable itself, in an earlier constraint.
            Shape::Var(_) => return,
            // `split`
            Shape::Binary(Op::Pair, left, right) => {
                self.analyse(terms, constraint, left, out);
                return self.analyse(terms, constraint, right, out);
            }
            // `ksub` makes the key the attacker's, and `pdec` opens the ciphertext.
            Shape::Binary(Op::Aenc, plain, key) => {
                if let Some(owner) = terms.public_key_owner(key)
                    && let Some(next) = self.corrupt(owner)
                {
                    next.analyse(terms, constraint, plain, out);
                }
            }
            _ => {}
        }
        // `sdec`, which also serves for an honest agent's private key that has been leaked.
        if let Some((_, plain, needs)) = terms.ground_openings(term).pop()
            && !constraint.aside.contains(&term)
        {
            let key = needs[0];
            let mut next = self.clone();
            next.honest.extend(
                terms
                    .key_holders(key)
                    .iter()
                    .filter(|_| matches!(terms.shape(term), Shape::Binary(Op::Aenc, ..))),
            );
            let mut for_key = constraint.clone();
            for_key.target = key;
            for_key.aside.push(term);
            next.constraints.push(for_key);
            if next.is_consistent() {
                next.analyse(terms, constraint, plain, out);
            }
        }
        // `un`
        out.extend(self.unify(terms, constraint.target, term));
    }

    /// Puts the parts in a standard order, so that equal sequences compare equal.
    pub(super) fn normalise(&mut self) {
        self.constraints.sort_unstable();
        self.constraints.dedup();
        for agents in [&mut self.honest, &mut self.dishonest] {
            agents.sort_unstable();
            agents.dedup();
        }
    }
}

fn substitute(terms: &mut Terms, term: Term, bindings: &[(Term, Term)]) -> Term {
    bindings.iter().fold(term, |term, &(variable, value)| {
        let variable = terms.shape(variable);
        terms.map(term, &mut |_, leaf| (leaf == variable).then_some(value))
    })
}

/// Extends `bindings` to a most general unifier in the free algebra.
fn mgu(terms: &mut Terms, left: Term, right: Term, bindings: &mut Vec<(Term, Term)>) -> bool {
    let [left, right] = [left, right].map(|term| substitute(terms, term, bindings));
    let binds = |variable, value| match (terms.shape(variable), terms.shape(value)) {
        (Shape::Var(var), _) if var.sort == Sort::Any => !terms.contains(value, variable),
        (Shape::Var(var), Shape::Var(other)) => var.sort == other.sort,
        (Shape::Var(var), Shape::Fresh(..)) => var.sort == Sort::Fresh,
        _ => false,
    };
    match (terms.shape(left), terms.shape(right)) {
        _ if left == right => {}
        _ if binds(left, right) => bindings.push((left, right)),
        _ if binds(right, left) => bindings.push((right, left)),
        (Shape::Unary(f, x), Shape::Unary(g, y)) => return f == g && mgu(terms, x, y, bindings),
        (Shape::Binary(f, x1, x2), Shape::Binary(g, y1, y2)) => {
            return f == g && mgu(terms, x1, y1, bindings) && mgu(terms, x2, y2, bindings);
        }
        _ => return false,
    }
    true
}
