//! The semi-bundle under construction: runs, their order, and what is left to show.
//!
//! Everything here only grows along a branch, and [`State::undo`] takes it back.

use std::sync::Arc;

use dbp_syntax::RoleId;

use super::barrier::{Promise, Tried};
use super::order::{KnowerId, Order, OrderMark, Vertex};
use super::relay::Conversion;
use super::sources::Instance;
use crate::algebra::bindings::{Bindings, BindingsMark};
use crate::algebra::term::{Term, TermList};
use crate::query::{Beaten, Trip};
use crate::site::{Point, distance};

/// The attacker can derive `target`, a sum without open variables among its summands, before `by`.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub(super) target: Term,
    pub(super) by: Vertex,
    /// Independent terms that it has before `by`, none with an open variable among its summands.
    pub(super) rows: Vec<Term>,
    /// A sum from this send. It becomes a row once its variables are accounted for.
    pub(super) pending: Option<(Term, Vertex)>,
}

impl Span {
    pub(super) fn new(target: Term, by: Vertex) -> Self {
        Self {
            target,
            by,
            rows: Vec::new(),
            pending: None,
        }
    }
}

/// The attacker gets from one term to another with the same root by the moment `at`: it has each
/// exponent in which they differ.
#[derive(Clone, Debug)]
pub(super) struct Shift {
    pub(super) from: Term,
    pub(super) to: Term,
    /// A moment at which it has `from`, and is yet to go on.
    pub(super) opened: Vertex,
    pub(super) at: Vertex,
    /// Sums that are taken to be roots, and no powers.
    pub(super) sums: TermList,
}

impl Shift {
    pub(super) fn new(from: Term, to: Term, opened: Vertex, at: Vertex) -> Self {
        Self {
            from,
            to,
            opened,
            at,
            sums: TermList::new(),
        }
    }
}

/// The last time for something in a window of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Due {
    pub(super) window: Trip,
    pub(super) time: f64,
}

impl Due {
    pub(super) fn sooner(self, by_m: f64) -> Self {
        Self {
            time: self.time - by_m,
            ..self
        }
    }
}

/// One attacker of a scene, up to a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Knower {
    pub(super) place: Point,
    pub(super) due: Due,
    /// The window's first Request. It has heard all that is before.
    pub(super) opening: Vertex,
}

/// What a spot is wanted for.
#[derive(Clone, Debug)]
pub(super) enum Want {
    /// To be `term`, which the attacker first gets at this moment.
    Term { term: Term, at: Vertex },
    /// To be a power from which the attacker shifts to `term` at this moment.
    Power { term: Term, at: Vertex },
    /// To be `summand` in a sum that helps to span a target.
    Summand { summand: Term, span: Span },
    /// To be `summand` in something that the attacker has by a moment, and adds to `sum`.
    Row {
        summand: Term,
        sum: Term,
        by: Vertex,
    },
}

impl Want {
    pub(super) fn term(&self) -> Term {
        match *self {
            Self::Term { term, .. }
            | Self::Power { term, .. }
            | Self::Summand { summand: term, .. }
            | Self::Row { summand: term, .. } => term,
        }
    }

    pub(super) fn deadline(&self) -> Vertex {
        match self {
            Self::Term { at, .. } | Self::Power { at, .. } | Self::Row { by: at, .. } => *at,
            Self::Summand { span, .. } => span.by,
        }
    }
}

/// Something that must hold in the attack.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// The paper's constraint: the attacker can derive `term` before `by`. It is *simple*, and
    /// stays open without harm, while the term is a variable.
    Know {
        term: Term,
        by: Vertex,
    },
    /// The attacker first gets `term`, which is no pair, sum or variable, at the moment `at`.
    Derive {
        term: Term,
        at: Vertex,
    },
    Span(Span),
    Shift(Shift),
    /// What is wanted lies in the value of `variable`, a spot of `send`. It waits for that value.
    Within {
        variable: Term,
        sum: Option<Term>,
        send: Vertex,
        want: Want,
    },
    Promise(Arc<Promise>),
    /// A late check of a run, or a condition of a rule.
    Equal(Term, Term),
    /// The round with this index is beaten in some way.
    Round(usize),
    /// The claiming run does not take a true delay for the round with this index.
    FalseDelay(usize),
    /// A receive in the window that opens at `request` keeps to the hijacking rule.
    InTime {
        run: usize,
        node: usize,
        request: Vertex,
    },
    /// Some run gives a challenge the guise in which a hijacked trip wants it back.
    Conversion(Conversion),
    /// In a scene, the message of a receive gets there in time.
    Deliver {
        run: usize,
        node: usize,
        due: Due,
    },
    /// In a scene, a send of another run than the claimant's leaves in time.
    Sent {
        run: usize,
        node: usize,
        due: Due,
    },
    /// One of two nodes comes before the other.
    Ordered(Vertex, Vertex),
}

/// Something that is taken to hold on a branch, and asks for nothing.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    /// This is the moment from which the attacker can add up `term`.
    Sum {
        term: Term,
        at: Vertex,
    },
    /// A knower first makes this term itself, or finds it as a whole field that is no variable.
    Plain(Term, KnowerId),
    /// A run does not pass this node before `by`.
    NotBefore {
        run: usize,
        node: usize,
        by: Vertex,
    },
    /// The goal on `sum` at `by` has been traded for the one on its sum with `row`.
    Row {
        sum: Term,
        row: Term,
        by: Vertex,
    },
    /// The round with this index is beaten in this way.
    Beaten(usize, Beaten),
    /// Whoever takes the step at this moment has `term`.
    Uses {
        term: Term,
        at: Vertex,
    },
    /// The `Know` goal with this index is for something that is only to be added up.
    Part(usize),
    /// The case in which these two are equal has been tried.
    Apart(Term, Term),
    Tried(Arc<Tried>),
    /// The helper has a goal for the message of this receive.
    Helped(Vertex),
    /// Whoever has `root` at this moment goes on to put `exponent` on it.
    Raises {
        root: Term,
        exponent: Term,
        at: Vertex,
    },
}

/// How the attacker first gets a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// It makes it, or holds it for a dishonest agent.
    Own,
    /// It takes it out of this send.
    From(Vertex),
    /// It takes it out of a sum that some role sends.
    Unmasked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    /// Only a `Derive`: it still stands for the moment at which its term becomes known.
    Derived(Way),
    /// Met, or replaced by other goals.
    Closed,
}

#[derive(Debug)]
pub(super) struct Run {
    pub(super) role: RoleId,
    pub(super) instance: Arc<Instance>,
    /// The nodes that it has passed.
    pub(super) nodes: Vec<Vertex>,
}

impl Run {
    pub(super) fn new(role: RoleId, instance: Arc<Instance>) -> Self {
        Self {
            role,
            instance,
            nodes: Vec::new(),
        }
    }

    pub(super) fn agent(&self) -> Term {
        self.instance.variables[self.role.0]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    bindings: BindingsMark,
    order: OrderMark,
    runs: usize,
    casts: usize,
    knowers: usize,
    goals: usize,
    facts: usize,
    changes: usize,
}

#[derive(Debug)]
enum Change {
    Status(usize, Status),
    Grew(usize),
}

#[derive(Debug)]
pub(super) struct State {
    pub(super) bindings: Bindings,
    pub(super) order: Order,
    /// The moment, before all others, from which the attacker has what no run gives it.
    pub(super) outset: Vertex,
    pub(super) runs: Vec<Run>,
    /// How many of the first runs are claiming runs.
    pub(super) claimants: usize,
    /// The roles of dishonest agents whose `knows` terms the attacker uses. They pass no node.
    pub(super) casts: Vec<Run>,
    knowers: Vec<Knower>,
    /// Whether parts of sums stay goals of linear algebra, as they must in a collusion.
    pub(super) tells_parts: bool,
    /// In a scene, the one Response that has to be in time, if not all do.
    pub(super) only_response: Option<usize>,
    pub(super) goals: Vec<(Goal, Status)>,
    pub(super) facts: Vec<Fact>,
    changes: Vec<Change>,
}

impl State {
    pub(super) fn new(bindings: Bindings) -> Self {
        let mut order = Order::default();
        Self {
            bindings,
            outset: order.vertex(),
            order,
            claimants: 0,
            casts: Vec::new(),
            knowers: Vec::new(),
            only_response: None,
            tells_parts: false,
            facts: Vec::new(),
            runs: Vec::new(),
            goals: Vec::new(),
            changes: Vec::new(),
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            bindings: self.bindings.mark(),
            order: self.order.mark(),
            runs: self.runs.len(),
            casts: self.casts.len(),
            knowers: self.knowers.len(),
            goals: self.goals.len(),
            facts: self.facts.len(),
            changes: self.changes.len(),
        }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for change in self.changes.drain(mark.changes..).rev() {
            match change {
                Change::Status(goal, status) => self.goals[goal].1 = status,
                Change::Grew(run) => drop(self.runs[run].nodes.pop()),
            }
        }
        self.goals.truncate(mark.goals);
        self.facts.truncate(mark.facts);
        self.casts.truncate(mark.casts);
        self.knowers.truncate(mark.knowers);
        self.runs.truncate(mark.runs);
        self.order.undo(mark.order);
        self.bindings.undo(mark.bindings);
    }

    pub(super) fn add(&mut self, goal: Goal) {
        self.goals.push((goal, Status::Open));
    }

    pub(super) fn know(&mut self, term: Term, by: Vertex) {
        self.add(Goal::Know { term, by });
    }

    /// Like [`State::know`], for what is left of a sum. A helper may get by with its sum with
    /// something that the prover has.
    pub(super) fn know_part(&mut self, term: Term, by: Vertex) {
        if self.tells_parts {
            self.facts.push(Fact::Part(self.goals.len()));
        }
        self.know(term, by);
    }

    pub(super) fn is_part(&self, goal: usize) -> bool {
        self.tells_parts
            && self
                .facts
                .iter()
                .any(|fact| matches!(*fact, Fact::Part(other) if other == goal))
    }

    pub(super) fn set_status(&mut self, goal: usize, status: Status) {
        let old = std::mem::replace(&mut self.goals[goal].1, status);
        self.changes.push(Change::Status(goal, old));
    }

    pub(super) fn close(&mut self, goal: usize) {
        self.set_status(goal, Status::Closed);
    }

    /// The attacker of a scene whose moment this is, if it is one's.
    pub(super) fn knower(&self, vertex: Vertex) -> Option<Knower> {
        Some(self.knowers[usize::from(self.order.knower(vertex).0?)])
    }

    /// A new moment of an attacker of a scene.
    pub(super) fn vertex_of(&mut self, knower: Knower) -> Vertex {
        let id = self
            .knowers
            .iter()
            .position(|&other| other == knower)
            .unwrap_or_else(|| {
                self.knowers.push(knower);
                self.knowers.len() - 1
            });
        self.order.vertex_of(KnowerId(Some(id as u16)))
    }

    /// A new moment of whoever works towards `by`.
    pub(super) fn vertex_for(&mut self, by: Vertex) -> Vertex {
        self.order.vertex_of(self.order.knower(by))
    }

    /// Whether whoever works towards `whose` has what somebody has at `moment`, once that is past.
    pub(super) fn is_shared(&mut self, moment: Vertex, whose: Vertex) -> bool {
        let Some(ours) = self.knower(whose) else {
            return true;
        };
        let is_upstream = |theirs: Knower| {
            theirs.opening == ours.opening
                && theirs.due.time + distance(theirs.place, ours.place) <= ours.due.time + 1e-9
        };
        self.knower(moment).is_some_and(is_upstream) || self.order.reaches(moment, ours.opening)
    }

    /// Lets a run pass its next node.
    pub(super) fn grow(&mut self, run: usize) -> Vertex {
        let vertex = self.order.node();
        if let Some(&previous) = self.runs[run].nodes.last() {
            self.order.link(previous, vertex);
        }
        self.runs[run].nodes.push(vertex);
        self.changes.push(Change::Grew(run));
        vertex
    }

    /// Whether a run has passed a node, and before a given moment.
    pub(super) fn is_before(&mut self, run: usize, node: usize, by: Vertex) -> bool {
        let vertex = self.runs[run].nodes.get(node);
        vertex.is_some_and(|&vertex| self.order.reaches(vertex, by))
    }

    /// Whether the `NotBefore` facts hold.
    pub(super) fn keeps_delays(&mut self) -> bool {
        (0..self.facts.len()).all(|index| match self.facts[index] {
            Fact::NotBefore { run, node, by } => !self.is_before(run, node, by),
            _ => true,
        })
    }

    /// Whether a `NotBefore` fact keeps a run from passing a node before a moment.
    pub(super) fn is_delayed(&mut self, sender: usize, send: usize, moment: Vertex) -> bool {
        self.facts.iter().any(|fact| {
            matches!(*fact, Fact::NotBefore { run, node, by }
                if run == sender && node <= send && self.order.reaches(moment, by))
        })
    }

    /// The deadlines of the simple goals on a free variable: the attacker supplies its value.
    pub(super) fn supplied_at(&mut self, variable: Term) -> Vec<Vertex> {
        let simple = self.goals.iter().filter_map(|goal| match *goal {
            (Goal::Know { term, by }, Status::Open) => {
                (self.bindings.apply(term) == variable).then_some(by)
            }
            _ => None,
        });
        simple.collect()
    }

    /// A sum without its public summands, and without the open variables that the attacker
    /// supplies by `deadline`. From then on, whoever works towards `whose` can derive the one exactly
    /// if it can the other.
    pub(super) fn without_known(&mut self, sum: Term, deadline: Vertex, whose: Vertex) -> Term {
        let sum = self.bindings.apply(sum);
        let mut summands = self.bindings.terms.summands(sum);
        summands.retain(|&mut summand| {
            let supplied = self.bindings.as_open(summand).is_some() && {
                let mut deadlines = self.supplied_at(summand).into_iter();
                deadlines.any(|by| self.order.reaches(by, deadline) && self.is_shared(by, whose))
            };
            !supplied && !self.bindings.terms.is_public(summand)
        });
        self.bindings.terms.sum(summands)
    }

    /// The summands that a sum has got from its open variables, less those that the attacker
    /// supplies by `deadline`.
    pub(super) fn summands_from_variables(
        &mut self,
        sum: Term,
        deadline: Vertex,
        whose: Vertex,
    ) -> TermList {
        let value = self.without_known(sum, deadline, whose);
        self.bindings.unwritten_summands(value, sum)
    }

    pub(super) fn has_open_summand(&self, sum: Term) -> bool {
        let mut summands = self.bindings.terms.summands(sum).into_iter();
        summands.any(|summand| self.bindings.as_open(summand).is_some())
    }
}
