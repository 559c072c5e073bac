//! Goals that are sums: deduction by linear algebra over GF(2), with variables.

use super::branch::Need;
use super::order::Vertex;
use super::state::{Goal, Span, Status, Want};
use super::{Flow, Search};
use crate::query::Searcher;
use crate::term::{Term, add_sorted};

/// Rows in reduced echelon form: each starts with its pivot, which no other row has.
#[derive(Debug, Default)]
struct Echelon {
    rows: Vec<Vec<Term>>,
}

impl Echelon {
    fn reduce(&self, vector: &[Term]) -> Vec<Term> {
        let used = self.rows.iter().filter(|row| vector.contains(&row[0]));
        used.fold(vector.to_vec(), |rest, row| add_sorted(&rest, row))
    }

    fn insert(&mut self, vector: &[Term]) {
        let new = self.reduce(vector);
        let Some(pivot) = new.first() else {
            return;
        };
        for row in self.rows.iter_mut().filter(|row| row.contains(pivot)) {
            *row = add_sorted(row, &new);
        }
        self.rows.push(new);
    }

    /// A set of summands that meets every row evenly, and a vector oddly if its reduced form has
    /// the summand `free`.
    fn separator(&self, free: Term) -> Vec<Term> {
        let rows = self.rows.iter().filter(|row| row.contains(&free));
        rows.map(|row| row[0]).chain([free]).collect()
    }
}

impl Search<'_> {
    fn summands(&mut self, sum: Term) -> Vec<Term> {
        let sum = self.state.bindings.apply(sum);
        self.terms().summands(sum).into_vec()
    }

    fn echelon(&mut self, rows: &[Term]) -> Echelon {
        let mut echelon = Echelon::default();
        for &row in rows {
            echelon.insert(&self.summands(row));
        }
        echelon
    }

    /// Takes in a pending row, or closes a goal that its rows span. False on a contradiction.
    pub(super) fn simplify_span(&mut self, goal: usize) -> bool {
        let (Goal::Span(span), Status::Open) = &self.state.goals[goal] else {
            return true;
        };
        let mut span = span.clone();
        let echelon = self.echelon(&span.rows);
        let Some((sum, send)) = span.pending.take() else {
            if echelon.reduce(&self.summands(span.target)).is_empty() {
                self.state.close(goal);
            }
            return true;
        };
        let row = self.state.without_known(sum, send);
        if self.state.has_open_summand(row) {
            return true;
        }
        // The sum was chosen for meeting a separator oddly, so it cannot depend on the rows.
        let is_new = !echelon.reduce(&self.summands(row)).is_empty();
        span.rows.push(row);
        self.state.close(goal);
        self.state.add(Goal::Span(span));
        is_new
    }

    /// The rows do not span the target, and a separator shows it. So either one of its summands
    /// turns out equal to a summand outside it, or the attacker has something else that meets it
    /// oddly. The first such thing is one of its summands, or a sum that it took out of a message
    /// and that has one which the attacker did not put there.
    pub(super) fn branch_span(&mut self, span: Span) -> Flow {
        let echelon = self.echelon(&span.rows);
        let mut columns = self.summands(span.target);
        let free = echelon.reduce(&columns).into_iter();
        let separators = free.map(|free| echelon.separator(free));
        let cases = |separator: &Vec<Term>| -> usize {
            let ways = |&summand| 1 + self.sources_of(summand, Need::Whole).len();
            separator.iter().map(ways).sum()
        };
        let Some(separator) = separators.min_by_key(cases) else {
            return self.explore();
        };
        columns.extend(echelon.rows.iter().flatten());
        columns.sort_unstable();
        columns.dedup();
        columns.retain(|column| !separator.contains(column));

        for &summand in &separator {
            self.case(|search| {
                let mut span = span.clone();
                span.rows.push(summand);
                search.state.know(summand, span.by);
                search.state.add(Goal::Span(span));
                true
            })?;
        }
        for &summand in &separator {
            for &other in &columns {
                self.unified(summand, other, |search| {
                    search.state.add(Goal::Span(span.clone()));
                    true
                })?;
            }
            let sources = self.sources_of(summand, Need::Summand);
            let span = span.clone();
            self.branch_sources(&sources, &Want::Summand { summand, span }, None)?;
        }
        Ok(())
    }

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

    /// A sum with an open variable `x` among its summands. Either the attacker can derive `x` in
    /// time, and `x` drops out. Or it cannot; then every goal that supplies `x` is later, and the
    /// whole sum becomes the variable in place of `x`.
    pub(super) fn branch_open_sum(&mut self, term: Term, by: Vertex) -> Flow {
        let sum = self.state.bindings.apply(term);
        let pivot = self.pivot(sum);
        // With `x` also inside another summand, the second case cannot be written down.
        self.skipped |= pivot.is_none();
        let mut summands = self.summands(sum).into_iter();
        let any_open = || summands.find(|&summand| self.state.bindings.as_open(summand).is_some());
        let Some(variable) = pivot.or_else(any_open) else {
            return Ok(());
        };
        let rest = self.terms().sum([sum, variable]);
        let supplied = self.state.supplied_at(variable);
        if pivot.is_none() || !supplied.is_empty() {
            self.case(|search| {
                search.state.know(variable, by);
                search.state.know(rest, by);
                true
            })?;
        }
        let Some(var) = pivot.and_then(|pivot| self.state.bindings.as_open(pivot)) else {
            return Ok(());
        };
        self.case(|search| {
            let state = &mut search.state;
            let whole = state.bindings.new_variable();
            let value = state.bindings.terms.sum([whole, rest]);
            state.know(whole, by);
            state.bindings.bind(var, value)
                && supplied.iter().all(|&later| state.order.precede(by, later))
        })
    }
}
