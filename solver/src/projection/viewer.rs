//! Turns the terms of the narration into one role's patterns, node by node.
//!
//! A role sees the structure of a term exactly when it can open or rebuild it. Any other part is a
//! variable. If the role comes to see into such a part later, or can check it with an equation of the
//! file, the node at which it can gets an equation.

use std::sync::Arc;

use dbp_syntax::Protocol;

use super::{Acceptance, Role, Variable};
use crate::algebra::rules::Values;
use crate::algebra::term::{Op, Shape, Sort, Term, TermList, Terms, Unary};

/// A role applies one of the file's equations to terms of the narration.
#[derive(Debug)]
pub(super) struct Application {
    pub(super) moment: usize,
    /// An index into the table of rules.
    pub(super) rule: usize,
    pub(super) values: Values,
}

pub(super) struct Viewer<'a> {
    protocol: &'a Protocol,
    terms: &'a mut Terms,
    role: Role,
    moment: usize,
    /// For each moment, the opaque terms that the role sees into from then on.
    due: Vec<Vec<Term>>,
    /// The equations for the present node.
    equations: Vec<(Term, Term)>,
    /// Further ways to rebuild a power: the moment, the power, a lower one, and what to put on that.
    other_ways: Vec<(usize, Term, Term, TermList)>,
    /// For each public key that it only received, the variable for the private half.
    signers: Vec<(Term, Term)>,
}

impl<'a> Viewer<'a> {
    pub(super) fn new(protocol: &'a Protocol, terms: &'a mut Terms, role: Role) -> Self {
        Self {
            protocol,
            terms,
            moment: 0,
            due: vec![Vec::new(); role.nodes.len() + 1],
            equations: Vec::new(),
            other_ways: Vec::new(),
            signers: Vec::new(),
            role,
        }
    }

    pub(super) fn finish(
        mut self,
        knows: &[Term],
        applications: &[Application],
        claimed: &[Term],
    ) -> Role {
        self.start_with(knows);
        let mut applications = applications.iter().peekable();
        for node in 0..self.role.nodes.len() {
            while let Some(application) = applications.next_if(|next| next.moment == 0) {
                self.apply(application);
            }
            self.moment += 1;
            self.role.nodes[node].pattern = self.view(self.role.nodes[node].meaning);
            while let Some(application) = applications.next_if(|next| next.moment == self.moment) {
                self.apply(application);
            }
            for term in std::mem::take(&mut self.due[self.moment]) {
                let equation = (self.view(term), self.structure(term));
                self.equations.push(equation);
            }
            while self.role.nodes[node].is_receive()
                && let Some(due) = self.other_ways.iter().position(|way| way.0 <= self.moment)
            {
                let (_, power, from, on) = self.other_ways.remove(due);
                let equation = (self.view(power), self.raised(from, &on));
                self.equations
                    .extend((equation.0 != equation.1).then_some(equation));
            }
            self.role.nodes[node].equations = std::mem::take(&mut self.equations);
        }
        for &term in claimed {
            self.view(term);
        }
        self.note_acceptances();
        self.role
    }

    /// What a run has from `knows` is no variable: it is the true term, for the run's own agents.
    fn start_with(&mut self, knows: &[Term]) {
        let mut held = self.terms.subterms(knows.iter().copied());
        held.retain(|&term| self.role.knowledge.had(term, 0));
        for &term in &held {
            let true_term = self.true_term(term);
            self.role.views.insert(term, true_term);
        }
        for &term in &held {
            let mut summands = self.terms.summands(term).into_iter();
            if summands.any(|summand| !self.role.knowledge.had(summand, 0)) {
                let equation = (self.view(term), self.structure(term));
                self.equations.push(equation);
            } else if let Some(later @ 1..) = self.role.sees_since(self.terms, term) {
                self.due[later].push(term);
            }
        }
        self.role.knows = knows.iter().map(|term| self.role.views[term]).collect();
    }

    fn true_term(&mut self, term: Term) -> Term {
        let variables = &self.role.variables;
        self.terms.map(term, &mut |terms, shape| match shape {
            Shape::Agent(role) => Some(terms.var(role as usize, variables[role as usize].sort)),
            _ => None,
        })
    }

    /// The arguments must fit the rule, and the result must be what the role takes it for.
    fn apply(&mut self, application: &Application) {
        let rules = Arc::clone(self.terms.rules());
        let rule = &rules.rules[application.rule];
        let mut pairs = Vec::new();
        for &pattern in std::iter::once(&rule.result).chain(&rule.arguments) {
            let meaning = self.terms.filled(pattern, &application.values);
            pairs.push((pattern, self.view(meaning)));
        }
        let variables = &mut self.role.variables;
        let fit = self.terms.fit(&pairs, rule.variables, |terms, index| {
            let meaning = application.values[index].unwrap_or(Term::ZERO);
            variables.push(Variable {
                sort: Sort::Any,
                meaning,
            });
            terms.var(variables.len() - 1, Sort::Any)
        });
        // The narration is an instance of the views, so they do fit.
        for (part, shape) in fit.map(|fit| fit.conditions).unwrap_or_default() {
            if let Shape::Var(var) = self.terms.shape(part) {
                let meaning = self.role.variables[var.index as usize].meaning;
                self.role.fitted.entry(meaning).or_insert(self.moment);
            }
            if part != shape && !self.equations.contains(&(part, shape)) {
                self.equations.push((part, shape));
            }
        }
    }

    fn note_acceptances(&mut self) {
        for (&meaning, &value) in &self.role.views {
            if let Shape::Counter(counter, _) = self.terms.shape(meaning)
                && let Some(moment @ 1..) = self.role.knowledge.since(meaning)
            {
                let peer = self.protocol.fresh[counter.0].owner;
                self.role.acceptances.push(Acceptance {
                    node: moment - 1,
                    counter,
                    peer,
                    value,
                });
            }
        }
        self.role
            .acceptances
            .sort_by_key(|acceptance| acceptance.counter);
    }

    /// The role keeps its first view of a term. What it sees later is in the equations.
    fn view(&mut self, term: Term) -> Term {
        if let Some(&view) = self.role.views.get(&term) {
            return view;
        }
        let view = match self.role.sees_since(self.terms, term) {
            Some(moment) if moment <= self.moment => self.structure(term),
            later => {
                if let Some(moment) = later {
                    self.due[moment].push(term);
                }
                self.variable(Sort::Any, term)
            }
        };
        self.role.views.insert(term, view);
        view
    }

    fn structure(&mut self, term: Term) -> Term {
        match self.terms.shape(term) {
            shape if shape.value_id().is_some() => match self.role.knowledge.had(term, 0) {
                true => self.true_term(term),
                false => self.variable(Sort::Fresh, term),
            },
            _ if self.terms.is_public(term) => self.true_term(term),
            Shape::Binary(Op::Sign, signed, key) => {
                let (signed, key) = (self.view(signed), self.signer(key));
                self.terms.binary(Op::Sign, signed, key)
            }
            Shape::Power(..) => {
                let mut ways = self.role.knowledge.rebuilds(self.terms, term).into_iter();
                let Some((_, from, on)) = ways.next() else {
                    return self.variable(Sort::Any, term);
                };
                // Another way is a further check, unless it starts from what the role rebuilds too.
                for (moment, from, on) in ways {
                    let sees = self.role.sees_since(self.terms, from);
                    if !self.terms.is_power(from) || sees.is_none_or(|since| since > moment) {
                        self.other_ways.push((moment, term, from, on));
                    }
                }
                self.raised(from, &on)
            }
            _ => {
                let parts = self.terms.arguments(term).into_iter();
                let parts: TermList = parts.map(|part| self.view(part)).collect();
                self.terms.with_arguments(term, &parts)
            }
        }
    }

    fn raised(&mut self, base: Term, exponents: &[Term]) -> Term {
        let base = self.view(base);
        let exponents: TermList = exponents
            .iter()
            .map(|&exponent| self.view(exponent))
            .collect();
        self.terms.power(base, exponents)
    }

    /// Verifying a signature names the signer's key without holding it: it is the private half of
    /// whatever the role takes for the public one.
    fn signer(&mut self, key: Term) -> Term {
        let public = self.terms.unary(Unary::Pk, key);
        let public = self.view(public);
        if let Shape::Unary(Unary::Pk, private) = self.terms.shape(public) {
            return private;
        }
        if self.role.knowledge.had(key, self.moment) {
            return self.view(key);
        }
        if let Some(&(_, private)) = self.signers.iter().find(|(other, _)| *other == public) {
            return private;
        }
        let private = self.variable(Sort::Any, key);
        self.signers.push((public, private));
        self.equations
            .push((public, self.terms.unary(Unary::Pk, private)));
        private
    }

    fn variable(&mut self, sort: Sort, meaning: Term) -> Term {
        self.role.variables.push(Variable { sort, meaning });
        self.terms.var(self.role.variables.len() - 1, sort)
    }
}
