//! The choice of the goal on which to split a state into cases.

use super::state::{Goal, State, Status};
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::algebra::term::{Shape, Term, TermList};
use crate::query::Searcher;

/// What is added to the cases of a power whose root is still a variable.
const VAGUE_POWER_COST: usize = 8;

/// What a change of variables counts for beside barriers. It can wait, and makes terms larger.
const PIVOT_COST: usize = 3;

/// By this many choices, the values in a Response are often bound.
const RESPONSE_DEPTH: usize = 8;

/// So many of the newest goals are weighed anew at each step, and the others the less often the more
/// there are.
const WEIGHED_AT_ONCE: usize = 32;

/// Which goal goes first, of those with several cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tactic {
    /// The one with the fewest cases for the dead ends that it has led to.
    Blamed,
    /// Changes of variables, then the checks that bind them, and linear algebra when little is vague.
    SumsLast,
    /// The one with the fewest cases, which are the breaches of a barrier and not derivations.
    Barriers,
}

impl Tactic {
    /// How many steps one state counts for, so that steps take about as long under each.
    pub(super) fn steps_per_state(self) -> u64 {
        match self {
            Self::Blamed | Self::SumsLast => 1,
            Self::Barriers => 4,
        }
    }
}

impl Search<'_> {
    /// Splits the state into cases on one goal.
    pub(super) fn branch(&mut self) -> Flow {
        let mark = self.blame.enter(self.state.goals.len());
        let flow = self.choose().and_then(|goal| match goal {
            Some(goal) => {
                self.blame.choose(goal);
                tracing::trace!(
                    depth = self.meter.depth,
                    runs = self.state.runs.len(),
                    "{}",
                    self.describe(goal)
                );
                self.attempt(|search| search.branch_on(goal))
            }
            None => self.conclude(),
        });
        self.blame.leave(mark);
        flow
    }

    /// Any goal that has cases will do, so this is the one that looks likeliest to fail. Among
    /// equals it is the newest, which keeps the search on one line of thought.
    fn choose(&mut self) -> Result<Option<usize>, Stop> {
        self.survey = None;
        if let Some(goal) = self.response_goal() {
            return Ok(Some(goal));
        }
        let (mut best, awaited) = (None, self.awaited());
        let (mut waiting, step) = (0, self.meter.steps);
        for index in (0..self.state.goals.len()).rev() {
            if self.state.goals[index].1 != Status::Open {
                continue;
            }
            let is_derive = matches!(self.state.goals[index].0, Goal::Derive { .. });
            waiting += usize::from(is_derive);
            let age = (waiting / WEIGHED_AT_ONCE * waiting / 4) as u64;
            let mut cost = self.blame.weight(index, (step + 1).saturating_sub(age));
            if cost.is_none() {
                // In a large protocol, weighing one goal takes far longer than a look at the clock.
                self.check_limits()?;
                cost = self.cost(index);
                if self.survey.as_ref().is_some_and(|survey| survey.is_full()) {
                    return Err(Stop::Early(Reason::SkippedCase));
                }
                if let Some(cost) = cost.filter(|_| is_derive) {
                    self.blame.note_weight(index, cost, step);
                }
            }
            let cost = match cost {
                None => continue,
                Some(0 | 1) => return Ok(Some(index)),
                // Until the variable that a goal waits for has a value, the branch may be for nothing.
                Some(cost) if self.may_bind(index, &awaited) => {
                    1 + cost / if self.uses_barriers() { 16 } else { 4 }
                }
                Some(cost) => cost,
            };
            let rank = self.rank(index, cost);
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, index));
            }
        }
        Ok(best.map(|(_, index)| index))
    }

    /// A distance bound most often fails at a Response. So a long protocol's search turns to one once,
    /// early on, before it has worked through all that is forced.
    fn response_goal(&mut self) -> Option<usize> {
        let is_long = self.state.goals.len() >= 4 * WEIGHED_AT_ONCE;
        if self.meter.depth != RESPONSE_DEPTH
            || !is_long
            || self.keys.is_on_trial()
            || self.uses_barriers()
        {
            return None;
        }
        let response = self.stretches().pop()?.response;
        let State {
            goals,
            bindings,
            runs,
            ..
        } = &mut self.state;
        let response = bindings.apply(runs[0].instance.patterns[response]);
        let fields = bindings.terms.fields(response);
        goals.iter().rposition(|goal| match *goal {
            (Goal::Derive { term, .. }, Status::Open) => fields.contains(&bindings.apply(term)),
            (Goal::InTime { .. }, Status::Open) => true,
            _ => false,
        })
    }

    /// The lower, the sooner a goal with this many cases is taken.
    fn rank(&self, goal: usize, cases: usize) -> f64 {
        let factor = match &self.state.goals[goal].0 {
            _ if self.uses_barriers() && !self.is_colluding() => 1.0,
            _ if self.turns.tactic != Tactic::SumsLast => return self.blame.rank(goal, cases),
            Goal::Know { .. } => 0.01,
            Goal::Span(span) if self.state.bindings.terms.is_sum(span.target) => 100.0,
            _ => 1.0,
        };
        cases as f64 * factor
    }

    /// What a state means in which no goal has cases.
    fn conclude(&mut self) -> Flow {
        let waits = |(goal, status): &(Goal, Status)| {
            *status == Status::Open && matches!(goal, Goal::Within { .. } | Goal::Span(_))
        };
        if let Some(flow) = self.root_variable() {
            flow
        } else if self.uses_barriers() && self.is_stuck() {
            Err(Stop::Early(Reason::SkippedCase))
        } else if self.state.goals.iter().any(waits) {
            // The earliest goal that waits for a variable is either cut or woken, since the attacker
            // supplies every variable that is left. Should that ever fail, no verdict rests on it.
            if self.chains_are_useful(true) {
                self.coverage.skip(Reason::SkippedCase);
            }
            Ok(())
        } else if self.keys.is_on_trial() {
            // A key is lost. How does not matter, only that the lemma is not proved.
            Err(Stop::Early(Reason::SkippedCase))
        } else {
            self.propose()
        }
    }

    fn may_bind(&mut self, goal: usize, variables: &[Term]) -> bool {
        let term = match self.state.goals[goal].0 {
            Goal::Derive { term, .. } => term,
            Goal::Know { term, .. } if self.uses_barriers() => term,
            _ => return false,
        };
        let term = self.state.bindings.apply(term);
        let mut variables = variables.iter();
        variables.any(|&variable| self.terms().contains(term, variable))
    }

    fn awaited(&mut self) -> TermList {
        let mut awaited = self.promised_variables();
        let variables = self.state.goals.iter().filter_map(|goal| match *goal {
            (Goal::Within { variable, .. }, Status::Open) => {
                Some(self.state.bindings.peek(variable))
            }
            _ => None,
        });
        awaited.extend(variables);
        awaited
    }

    /// Roughly how many cases a goal has, or `None` if it is simple or has to wait.
    fn cost(&mut self, goal: usize) -> Option<usize> {
        match self.state.goals[goal].0 {
            Goal::Equal(..) => Some(0),
            Goal::Round(_) | Goal::Ordered(..) => Some(2),
            Goal::FalseDelay(round) => self.true_delay(round).map(|_| 1),
            Goal::Shift(ref shift) => self.shift_cost(&shift.clone()),
            // Whether a further run can have its handle is asked before each order of its steps is.
            Goal::InTime { .. } if self.uses_barriers() && self.may_have_converter() => Some(6),
            Goal::InTime { .. } => Some(3),
            Goal::Conversion(conversion) => Some(conversion.cases),
            Goal::Sent { run, .. } => Some(if self.is_provers(run) { 1 } else { 2 }),
            Goal::Deliver { run, node, due } => Some(self.ways_to_deliver(run, node, due)),
            Goal::Derive { term, at } => {
                let term = self.state.bindings.apply(term);
                let ways = self.ways_to_derive(term, self.need(term, at, false));
                // Other goals may yet say which power it is.
                let root = self.terms().root_and_exponents(term).0;
                let is_vague = ways > 0 && self.state.bindings.is_pliant(root);
                Some(ways + if is_vague { VAGUE_POWER_COST } else { 0 })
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
                ref want,
                ..
            } => {
                let value = self.state.without_known(sum, send, want.deadline());
                (!self.state.has_open_summand(value)).then_some(0)
            }
            Goal::Span(ref span) => {
                let span = span.pending.is_none().then(|| span.clone())?;
                Some(self.separator(&span).1)
            }
            Goal::Promise(ref promise) => self.is_due(&promise.clone()).then_some(0),
            Goal::Know { term, by } if self.uses_barriers() => {
                let term = self.state.bindings.apply(term);
                let is_helpers = !self.is_for_barriers(by);
                match self.pivot(term) {
                    _ if matches!(self.terms().shape(term), Shape::Var(_)) => None,
                    Some(variable) => {
                        Some(PIVOT_COST + usize::from(!self.state.supplied_at(variable).is_empty()))
                    }
                    None if self.state.has_open_summand(term)
                        && (is_helpers || self.state.bindings.entanglement(term).is_err()) =>
                    {
                        Some(usize::MAX)
                    }
                    None => self.weigh_barrier(goal, term, by),
                }
            }
            Goal::Know { term, .. } => {
                let term = self.state.bindings.apply(term);
                let is_sum = matches!(self.terms().shape(term), Shape::Xor(..));
                // Other goals may yet give its variables a value, and spare the case split. One that
                // is entangled goes last of all, since it may have to skip a case.
                is_sum.then(|| self.pivot(term).map_or(usize::MAX, |_| 4))
            }
        }
    }

    fn branch_on(&mut self, index: usize) -> Flow {
        let goal = self.state.goals[index].0.clone();
        if let (Goal::Know { by, .. }, Some(barrier)) = (&goal, self.take_barrier(index)) {
            return self.branch_barrier(index, barrier, *by);
        }
        self.state.close(index);
        match goal {
            Goal::Equal(left, right) => self.unified(left, right, |_| true),
            Goal::InTime { run, node, request } => self.branch_in_time(run, node, request),
            Goal::Conversion(conversion) => self.branch_conversion(&conversion),
            Goal::Derive { term, at } => self.branch_derive(index, term, at),
            Goal::Within {
                variable,
                sum,
                send,
                want,
            } => self.branch_within(variable, sum, send, &want),
            Goal::Promise(promise) => self.branch_promise(&promise),
            Goal::Span(span) => self.branch_span(&span),
            Goal::Shift(shift) => self.branch_shift(&shift),
            Goal::Sent { run, node, due } => self.branch_sent(run, node, due),
            Goal::Deliver { run, node, due } => self.branch_deliver(run, node, due),
            Goal::Round(round) => self.branch_round(round),
            Goal::FalseDelay(round) => self.branch_delay(round),
            Goal::Ordered(a, b) => [(a, b), (b, a)].into_iter().try_for_each(|(early, late)| {
                self.case(|search| search.state.order.precede(early, late))
            }),
            Goal::Know { term, by } => {
                let term = self.state.bindings.apply(term);
                match self.state.has_open_summand(term) {
                    true => self.branch_open_sum(term, by),
                    false => self.branch_hand(index, term, by),
                }
            }
        }
    }
}
