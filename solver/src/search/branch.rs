//! The choice of the goal on which to split a state into cases.

use super::keys::Keys;
use super::state::{Goal, Status};
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::query::Searcher;
use crate::term::{Shape, TermList};

impl Search<'_> {
    /// Splits the state into cases on one goal. Any goal will do, so it takes the one that looks
    /// likeliest to fail.
    pub(super) fn branch(&mut self) -> Flow {
        let (mut best, mut waiting) = (None, false);
        let awaited = self.awaited();
        for index in 0..self.state.goals.len() {
            if self.state.goals[index].1 != Status::Open {
                continue;
            }
            // In a large protocol, weighing one goal takes far longer than a look at the clock.
            self.check_limits()?;
            let Some(cost) = self.cost(index) else {
                waiting |= matches!(
                    self.state.goals[index].0,
                    Goal::Within { .. } | Goal::Span(_)
                );
                continue;
            };
            // Until the variable that a goal waits for has a value, the branch may be for nothing.
            let is_urgent = match self.state.goals[index].0 {
                Goal::Derive { term, .. } if cost > 1 && !awaited.is_empty() => {
                    let term = self.state.bindings.apply(term);
                    awaited
                        .iter()
                        .any(|&variable| self.terms().contains(term, variable))
                }
                _ => false,
            };
            let cost = if is_urgent { 1 + cost / 4 } else { cost };
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, index));
            }
            if cost == 0 {
                break;
            }
        }
        match best {
            Some((_, index)) => self.attempt(|search| search.branch_on(index)),
            // The earliest goal that waits for a variable is either cut or woken, since the attacker
            // supplies every variable that is left. Should that ever fail, no verdict rests on it.
            None if waiting => {
                self.skipped = true;
                Ok(())
            }
            // A key is lost. How does not matter, only that the lemma is not proved.
            None if self.keys == Keys::OnTrial => Err(Stop::Early(Reason::SkippedCase)),
            None => Err(Stop::Attack(Box::new(self.extract()))),
        }
    }

    fn awaited(&self) -> TermList {
        let variables = self.state.goals.iter().filter_map(|goal| match *goal {
            (Goal::Within { variable, .. }, Status::Open) => {
                Some(self.state.bindings.peek(variable))
            }
            _ => None,
        });
        variables.collect()
    }

    /// Roughly how many cases a goal has, or `None` if it is simple or has to wait.
    fn cost(&mut self, goal: usize) -> Option<usize> {
        match self.state.goals[goal].0 {
            Goal::Equal(..) => Some(0),
            Goal::Sum { .. } | Goal::Plain(_) | Goal::NotBefore { .. } => None,
            Goal::InTime { .. } => Some(3),
            Goal::Derive { term, .. } => {
                let term = self.state.bindings.apply(term);
                Some(self.ways_to_derive(term, self.need(term)))
            }
            Goal::Within {
                variable,
                sum: None,
                ..
            } => {
                let value = self.state.bindings.peek(variable);
                self.state.bindings.as_open(value).is_none().then_some(0)
            }
            Goal::Within {
                sum: Some(sum),
                send,
                ..
            } => {
                let value = self.state.without_known(sum, send);
                (!self.state.has_open_summand(value)).then_some(0)
            }
            Goal::Span(ref span) => {
                let span = span.pending.is_none().then(|| span.clone())?;
                Some(self.separator(&span).1)
            }
            Goal::Know { term, .. } => {
                // Other goals may yet give its variables a value, and spare the case split.
                let term = self.state.bindings.apply(term);
                let is_sum = matches!(self.terms().shape(term), Shape::Xor(..));
                is_sum.then(|| usize::MAX - usize::from(self.pivot(term).is_some()))
            }
        }
    }

    fn branch_on(&mut self, index: usize) -> Flow {
        let goal = self.state.goals[index].0.clone();
        self.state.close(index);
        match goal {
            Goal::Equal(left, right) => self.unified(left, right, |_| true),
            Goal::InTime { run, node, request } => self.branch_in_time(run, node, request),
            Goal::Derive { term, at } => self.branch_derive(index, term, at),
            Goal::Within {
                variable,
                sum,
                send,
                want,
            } => self.branch_within(variable, sum, send, &want),
            Goal::Span(span) => self.branch_span(&span),
            Goal::Sum { .. } | Goal::Plain(_) | Goal::NotBefore { .. } => self.explore(),
            Goal::Know { term, by } => self.branch_open_sum(term, by),
        }
    }
}
