//! Goals that are sums with open variables among their summands.

use super::derive::Need;
use super::order::Vertex;
use super::state::{Fact, Goal, Status};
use super::{Flow, Search};
use crate::Reason;
use crate::algebra::term::{Sort, Term, TermList};
use crate::algebra::unify::Escapes;
use crate::query::Searcher;

impl Search<'_> {
    /// An open variable among the summands that occurs in no other summand.
    pub(super) fn pivot(&self, sum: Term) -> Option<Term> {
        let bindings = &self.state.bindings;
        let summands = bindings.terms.summands(sum);
        summands.iter().copied().rev().find(|&variable| {
            let hides =
                |&other: &Term| other != variable && bindings.terms.contains(other, variable);
            bindings.as_open(variable).is_some() && !summands.iter().any(hides)
        })
    }

    pub(super) fn branch_open_sum(&mut self, term: Term, by: Vertex) -> Flow {
        let sum = self.state.bindings.apply(term);
        match self.pivot(sum) {
            Some(variable) => self.branch_pivot(sum, variable, by),
            None => self.branch_entangled(sum, by),
        }
    }

    /// Either the attacker can derive the variable in time, and it drops out. Or it cannot; then
    /// every goal that supplies it is later, and the whole sum becomes the variable in its place.
    fn branch_pivot(&mut self, sum: Term, variable: Term, by: Vertex) -> Flow {
        let rest = self.terms().sum([sum, variable]);
        let supplied = self.state.supplied_at(variable);
        let order = &self.state.order;
        let is_anothers = |&other: &Vertex| order.knower(other) != order.knower(by);
        if self.state.knower(by).is_some() && supplied.iter().any(is_anothers) {
            return self.branch_divided(sum, variable, by);
        }
        if !supplied.is_empty() {
            self.case(|search| {
                search.state.know(variable, by);
                search.state.know(rest, by);
                true
            })?;
        }
        self.case(|search| {
            let state = &mut search.state;
            let whole = state.bindings.new_variable(Sort::Any);
            let value = state.bindings.terms.sum([whole, rest]);
            state.know(whole, by);
            let var = state.bindings.as_open(variable);
            var.is_some_and(|var| state.bindings.bind(var, value))
                && supplied.iter().all(|&later| state.order.precede(by, later))
        })
    }

    /// In a scene, those who supply a variable may have what this attacker lacks, and the reverse. So
    /// each other summand is either this one's to derive, or a part of the variable and theirs.
    fn branch_divided(&mut self, sum: Term, variable: Term, by: Vertex) -> Flow {
        let mut summands = self.terms().summands(sum).into_iter();
        let Some(summand) = summands.find(|&summand| summand != variable) else {
            return Ok(());
        };
        // Somebody may have it only together with other summands.
        if self.state.bindings.as_open(summand).is_some()
            || !self.sources_of(summand, Need::Indirect).is_empty()
        {
            self.coverage.skip(Reason::SkippedCase);
        }
        self.case(|search| {
            let rest = search.terms().sum([sum, summand]);
            search.state.know(summand, by);
            search.state.know(rest, by);
            true
        })?;
        self.case(|search| {
            let state = &mut search.state;
            let smaller = state.bindings.new_variable(Sort::Any);
            for goal in 0..state.goals.len() {
                if let (Goal::Know { term, by }, Status::Open) = state.goals[goal]
                    && state.bindings.apply(term) == variable
                {
                    state.close(goal);
                    state.know(smaller, by);
                    state.know(summand, by);
                }
            }
            state.know(sum, by);
            let value = state.bindings.terms.sum([smaller, summand]);
            let var = state.bindings.as_open(variable);
            var.is_some_and(|var| state.bindings.bind(var, value))
        })
    }

    /// A sum such as `x ^ h(x)`, in which each variable is also inside another summand. Of those
    /// summands the largest either cancels, or is there for the attacker to account for.
    fn branch_entangled(&mut self, sum: Term, by: Vertex) -> Flow {
        let bindings = &self.state.bindings;
        let is_open = |summand: &Term| bindings.as_open(*summand).is_some();
        let summands = bindings.terms.summands(sum).into_iter();
        let (variables, rigid): (TermList, TermList) = summands.partition(is_open);
        let (mut escapes, mut holders) = (Escapes::default(), Vec::new());
        for &variable in &variables {
            let holder = rigid
                .iter()
                .find(|&&r| escapes.trace(bindings, r, variable));
            if holder.is_none() {
                self.coverage.skip(Reason::SkippedCase);
            }
            holders.extend(holder);
        }
        for (first, second) in escapes.cases(&holders, &rigid) {
            self.unified(first, second, |search| {
                search.state.know(sum, by);
                true
            })?;
        }
        for &holder in &holders {
            self.case(|search| {
                let rest = search.terms().sum([sum, holder]);
                search.state.know(holder, by);
                search
                    .state
                    .facts
                    .push(Fact::Plain(holder, search.state.order.knower(by)));
                search.state.know(rest, by);
                true
            })?;
            // Rows cannot be reduced against a target whose summands are not all known.
            if !self.sources_of(holder, Need::Indirect).is_empty() {
                self.coverage.skip(Reason::SkippedCase);
            }
        }
        // An attack may yet be found where the attacker picks the variable itself.
        if let Some(&variable) = variables
            .first()
            .filter(|_| self.coverage.skipped.is_some())
        {
            self.case(|search| {
                let rest = search.terms().sum([sum, variable]);
                search.state.know(variable, by);
                search.state.know(rest, by);
                true
            })?;
        }
        Ok(())
    }
}
