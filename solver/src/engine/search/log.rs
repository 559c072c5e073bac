//! Goals as text, for `DBP_LOG=trace`.

use super::Search;
use super::state::Goal;
use crate::algebra::term::{Maker, Shape, Term, Unary};

impl Search<'_> {
    pub(super) fn describe(&mut self, goal: usize) -> String {
        let (kind, terms) = match self.state.goals[goal].0 {
            Goal::Know { term, .. } => ("know", vec![term]),
            Goal::Derive { term, .. } => ("derive", vec![term]),
            Goal::Span(ref span) => ("span", [&[span.target], &span.rows[..]].concat()),
            Goal::Shift(ref shift) => ("shift", vec![shift.from, shift.to]),
            Goal::Within {
                variable,
                sum,
                ref want,
                ..
            } => ("within", vec![want.term(), sum.unwrap_or(variable)]),
            Goal::Equal(left, right) => ("equal", vec![left, right]),
            Goal::Promise(ref promise) => ("promise", promise.terms().collect()),
            ref other => return format!("{other:?}"),
        };
        let terms: Vec<Term> = terms
            .into_iter()
            .map(|term| self.state.bindings.apply(term))
            .collect();
        format!("{kind} {}", self.list(&terms, "; "))
    }

    pub(super) fn list(&self, terms: &[Term], separator: &str) -> String {
        let texts: Vec<String> = terms.iter().map(|&term| self.text(term)).collect();
        texts.join(separator)
    }

    /// A value is `v`, its number among the declared ones, and its run.
    pub(super) fn text(&self, term: Term) -> String {
        let terms = &self.state.bindings.terms;
        let head = match terms.shape(term) {
            Shape::Var(var) => {
                return format!(
                    "{}{}",
                    if var.sort.is_agent() { 'A' } else { 'X' },
                    var.index
                );
            }
            Shape::Fresh(id, Maker::Run(run)) | Shape::Counter(id, Maker::Run(run)) => {
                return format!("v{}#{run}", id.0);
            }
            Shape::Xor(..) => return self.list(&terms.summands(term), " ^ "),
            Shape::Unary(Unary::OneWay(callee), _) => format!("{callee:?}"),
            Shape::Unary(function, _) => format!("{function:?}"),
            Shape::Binary(..) if terms.is_pair(term) => {
                return format!("({})", self.list(&terms.fields(term), ", "));
            }
            Shape::Binary(op, ..) => format!("{op:?}"),
            Shape::Power(..) => "Exp".into(),
            leaf => return format!("{leaf:?}"),
        };
        format!("{head}({})", self.list(&terms.arguments(term), ", "))
    }
}
