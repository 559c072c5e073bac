//! Goals that are sums: deduction by linear algebra over GF(2), with variables.

use super::derive::{Need, SourceList};
use super::order::Vertex;
use super::spots::Spot;
use super::state::{Fact, Goal, Span, Status, Want};
use super::{Flow, Search};
use crate::algebra::linear::Echelon;
use crate::algebra::term::{Shape, Term};
use crate::query::Searcher;

impl Search<'_> {
    fn summands(&mut self, sum: Term) -> Vec<Term> {
        let sum = self.state.bindings.apply(sum);
        self.terms().summands(sum).into_vec()
    }

    fn echelon_of(&mut self, rows: &[Term]) -> Echelon {
        let mut echelon = Echelon::default();
        for &row in rows {
            echelon.insert(&self.summands(row));
        }
        echelon
    }

    /// The rows of a goal, and the sums that the state has already put within its reach. Taking
    /// those at once spares a case for each order in which they could be asked for.
    fn echelon(&mut self, span: &Span) -> Echelon {
        let knower = self.state.knower(span.by);
        let mut sums = Vec::new();
        let given = self.sources.given.spots.iter();
        sums.extend(
            given
                .filter(|(_, spot)| spot.path.is_free())
                .filter_map(|(_, spot)| Some((spot.sum?, None))),
        );
        for (number, run) in self.state.runs.iter().enumerate() {
            for &(node, ref spot) in run
                .instance
                .spots
                .iter()
                .filter(|(_, spot)| spot.path.is_free())
            {
                // An attacker of a scene is sure only of what the verifier sends, or was sent before.
                let by = match knower {
                    Some(knower) if number != 0 => Some(knower.opening),
                    Some(knower) => self.hears_verifier(knower, node).then_some(span.by),
                    None => Some(span.by),
                };
                if let (Some(sum), Some(&send), Some(by)) = (spot.sum, run.nodes.get(node), by) {
                    sums.push((sum, Some((send, by))));
                }
            }
        }
        sums.dedup();

        let mut echelon = self.echelon_of(&span.rows);
        for (sum, sent) in sums {
            if sent.is_none_or(|(send, by)| self.state.order.reaches(send, by)) {
                let send = sent.map_or(self.state.outset, |(send, _)| send);
                let row = self.state.without_known(sum, send, span.by);
                if !self.state.has_open_summand(row) {
                    echelon.insert(&self.summands(row));
                }
            }
        }
        echelon
    }

    /// Takes in a pending row, or closes a goal that its rows span. False on a contradiction.
    pub(super) fn simplify_span(&mut self, goal: usize) -> bool {
        let (Goal::Span(span), Status::Open) = &self.state.goals[goal] else {
            return true;
        };
        let mut span = span.clone();
        let Some((sum, send)) = span.pending.take() else {
            let target = self.summands(span.target);
            if self.echelon(&span).reduce(&target).is_empty() {
                self.state.close(goal);
            }
            return true;
        };
        let row = self.state.without_known(sum, send, span.by);
        if self.state.has_open_summand(row) {
            return true;
        }
        // The sum was chosen for meeting a separator oddly, so it cannot depend on the rows.
        let is_new = !self
            .echelon_of(&span.rows)
            .reduce(&self.summands(row))
            .is_empty();
        span.rows.push(row);
        self.state.close(goal);
        self.state.add(Goal::Span(span));
        is_new
    }

    /// The spots that may give a new row with this summand.
    fn new_sums_with(&mut self, summand: Term, by: Vertex, echelon: &Echelon) -> SourceList {
        let mut sources = self.sources_of(summand, Need::Indirect);
        sources.retain(|&mut source| {
            let (node, Spot { term, sum, .. }) = *self.spot(source);
            if source
                .run()
                .is_some_and(|run| self.state.is_delayed(run, node, by))
            {
                return false;
            }
            let bindings = &self.state.bindings;
            // The value of a variable may hold further sums.
            let is_leaf = bindings.as_open(term).is_none()
                || match bindings.terms.shape(bindings.peek(term)) {
                    Shape::Fresh(..) => true,
                    Shape::Unary(..) => !bindings.terms.may_open(bindings.peek(term)),
                    _ => false,
                };
            sum.filter(|_| is_leaf)
                .is_none_or(|sum| !echelon.reduce(&self.summands(sum)).is_empty())
        });
        sources
    }

    /// A set of summands that meets the target oddly and every row evenly, with roughly the number
    /// of cases that it leads to. Of the sets at hand it is the one with the fewest.
    pub(super) fn separator(&mut self, span: &Span) -> (Vec<Term>, usize) {
        let echelon = self.echelon(span);
        let mut best = (Vec::new(), usize::MAX);
        for free in echelon.reduce(&self.summands(span.target)) {
            let separator = echelon.separator(free);
            let mut cases = 0;
            for &summand in &separator {
                if self.has_before(summand, span.by) {
                    return (vec![summand], 1);
                }
                let in_sums = self.new_sums_with(summand, span.by, &echelon);
                cases += usize::from(
                    self.ways_to_derive(summand, self.need(summand, span.by, true)) > 0,
                );
                cases += self.weigh(&in_sums);
            }
            if cases < best.1 {
                best = (separator, cases);
            }
        }
        best
    }

    /// The rows do not span the target, and a separator shows it. Either one of its summands turns
    /// out equal to a summand outside it, or the attacker has something more that meets it oddly.
    /// The first such thing was not got by adding. So it is one of the summands, got plainly; or it
    /// comes out of a message, and has one of the summands that the attacker did not put there.
    pub(super) fn branch_span(&mut self, span: &Span) -> Flow {
        let (separator, _) = self.separator(span);
        let echelon = self.echelon(span);
        let rows = echelon.rows.clone();
        let mut others: Vec<Term> = rows.iter().flatten().copied().collect();
        others.extend(self.summands(span.target));
        others.sort_unstable();
        others.dedup();
        others.retain(|other| !separator.contains(other));
        let rows = rows.into_iter().map(|row| self.terms().sum(row)).collect();
        let span = &Span {
            rows,
            ..span.clone()
        };

        let (by, knower) = (span.by, self.state.knower(span.by));
        let is_had = matches!(separator[..], [only] if self.has_before(only, span.by));
        for &summand in &separator {
            self.case(|search| {
                let mut span = span.clone();
                span.rows.push(summand);
                search.state.know(summand, span.by);
                search.state.add(Goal::Span(span));
                if !is_had {
                    search
                        .state
                        .facts
                        .push(Fact::Plain(summand, search.state.order.knower(by)));
                }
                true
            })?;
        }
        if is_had {
            return Ok(());
        }

        for &summand in separator.iter().filter(|_| knower.is_none()) {
            self.branch_on_time(summand, span, &echelon)?;
        }
        for &summand in &separator {
            for &other in &others {
                self.unified(summand, other, |search| {
                    search.state.add(Goal::Span(span.clone()));
                    true
                })?;
            }
            let sources = self.new_sums_with(summand, span.by, &echelon);
            let span = span.clone();
            self.branch_sources(&sources, &Want::Summand { summand, span }, None)?;
        }
        Ok(())
    }

    /// A send that has the summand in an open sum is either in time, and the sum a row for free, or
    /// it is not. From then on it is not, so that each set of sends is tried in one order only.
    fn branch_on_time(&mut self, summand: Term, span: &Span, echelon: &Echelon) -> Flow {
        for source in self.new_sums_with(summand, span.by, echelon) {
            let (node, spot) = self.spot(source).clone();
            let is_sure = spot.sum.is_some()
                && spot.path.is_free()
                && self.state.bindings.apply(spot.term) == summand;
            let (Some(run), by) = (source.run().filter(|_| is_sure), span.by) else {
                continue;
            };
            if !self.state.is_before(run, node, by) {
                self.case(|search| {
                    let send = search.reach(run, node);
                    search.state.add(Goal::Span(span.clone()));
                    search.state.order.precede(send, by)
                })?;
                self.state.facts.push(Fact::NotBefore { run, node, by });
            }
        }
        Ok(())
    }
}
