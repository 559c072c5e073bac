//! Goals that are sums with open variables among their summands.

use super::derive::Need;
use super::order::Vertex;
use super::state::{Fact, Goal, Status, Want};
use super::{Flow, Search};
use crate::Reason;
use crate::algebra::escapes::Entanglement;
use crate::algebra::term::{Sort, Term, TermList};
use crate::query::Searcher;

/// The most times that one branch trades a goal such as `x ^ h(x)` for another.
const MAX_ROWS: usize = 8;

impl Search<'_> {
    /// The open variables among the summands that occur in no other summand.
    fn pivots(&self, sum: Term) -> TermList {
        let bindings = &self.state.bindings;
        let summands = bindings.terms.summands(sum);
        let is_alone = |&variable: &Term| {
            let hides =
                |&other: &Term| other != variable && bindings.terms.contains(other, variable);
            bindings.as_open(variable).is_some() && !summands.iter().any(hides)
        };
        summands.iter().copied().filter(is_alone).collect()
    }

    pub(super) fn pivot(&self, sum: Term) -> Option<Term> {
        self.pivots(sum).pop()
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
                search.state.know_part(variable, by);
                search.state.know_part(rest, by);
                true
            })?;
        }
        self.case(|search| {
            let state = &mut search.state;
            let whole = state.bindings.new_variable(Sort::Any);
            let value = state.bindings.terms.sum([whole, rest]);
            state.know_part(whole, by);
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
    /// summands the largest either cancels, or the attacker has it: by itself, or in a sum that is
    /// then added to this one.
    fn branch_entangled(&mut self, sum: Term, by: Vertex) -> Flow {
        let facts = self.state.facts.iter();
        if facts
            .filter(|fact| matches!(fact, Fact::Row { .. }))
            .count()
            >= MAX_ROWS
        {
            self.coverage.skip(Reason::SkippedCase);
            return Ok(());
        }
        let Entanglement { holders, equations } = match self.state.bindings.entanglement(sum) {
            Ok(entanglement) => entanglement,
            Err(variable) => return self.branch_shielded(sum, variable, by),
        };
        for (first, second) in equations {
            self.unified(first, second, |search| {
                search.state.know_part(sum, by);
                true
            })?;
        }
        for summand in holders {
            self.case(|search| {
                let (rest, knower) = (
                    search.terms().sum([sum, summand]),
                    search.state.order.knower(by),
                );
                search.state.know(summand, by);
                search.state.facts.push(Fact::Plain(summand, knower));
                search.state.know_part(rest, by);
                true
            })?;
            let sources = self.sources_of(summand, Need::Indirect);
            self.branch_sources(&sources, &Want::Row { summand, sum, by }, None)?;
        }
        Ok(())
    }

    /// Trades a goal for its sum with a row that the attacker has. False if it has been so traded
    /// before, since no row need be added twice.
    pub(super) fn add_row(&mut self, sum: Term, row: Term, by: Vertex) -> bool {
        let state = &mut self.state;
        let [mut traded, new] = [sum, row].map(|term| state.without_known(term, by, by));
        for index in (0..state.facts.len()).rev() {
            if let Fact::Row { sum, row, by: then } = state.facts[index]
                && then == by
                && let [sum, row] = [sum, row].map(|term| state.without_known(term, by, by))
                && state.bindings.terms.sum([sum, row]) == traded
            {
                if row == new {
                    return false;
                }
                traded = sum;
            }
        }
        state.facts.push(Fact::Row { sum, row, by });
        let rest = state.bindings.terms.sum([sum, row]);
        state.know_part(rest, by);
        true
    }

    /// A variable that is also inside another summand, but only beside further variables, as in
    /// `x ^ h(x ^ y)`. That inner sum becomes a variable in place of one of its own.
    fn branch_shielded(&mut self, sum: Term, variable: Term, by: Vertex) -> Flow {
        let terms = &self.state.bindings.terms;
        let parts = terms.subterms(terms.summands(sum)).into_iter();
        let inner = parts.filter(|&part| terms.is_sum(part));
        let mut choices = Vec::new();
        for inner in inner {
            let pivots = self.pivots(inner).into_iter();
            let open = terms
                .summands(inner)
                .into_iter()
                .filter(|&s| self.state.bindings.as_open(s).is_some());
            if open.into_iter().any(|other| other != variable) {
                choices.extend(pivots.map(|pivot| (inner, pivot)));
            }
        }
        // One that the attacker supplies would have to be traded back.
        let rank = |&(inner, pivot): &(Term, Term)| {
            let is_aside = !self.state.bindings.terms.contains(inner, variable);
            (
                is_aside,
                !self.state.supplied_at(pivot).is_empty(),
                pivot != variable,
            )
        };
        let Some((inner, pivot)) = choices.into_iter().min_by_key(rank) else {
            self.coverage.skip(Reason::SkippedCase);
            return Ok(());
        };
        self.case(|search| {
            let state = &mut search.state;
            let whole = state.bindings.new_variable(Sort::Any);
            let value = state.bindings.terms.sum([whole, inner, pivot]);
            state.facts.push(Fact::Row {
                sum,
                row: Term::ZERO,
                by,
            });
            state.know_part(sum, by);
            let var = state.bindings.as_open(pivot);
            var.is_some_and(|var| state.bindings.bind(var, value))
        })
    }
}
