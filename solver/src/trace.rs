//! A ground execution without times: what an engine proposes and the replay checker judges.

use dbp_syntax::{Protocol, RoleId};
use rustc_hash::FxHashMap;

use crate::algebra::term::{Maker, Shape, Sort, Term, Terms};
use crate::projection::{Projection, StrandNode};

/// One run of a trace.
#[derive(Clone, Debug)]
pub(crate) struct TraceRun {
    pub(crate) role: RoleId,
    /// The value of each variable of its strand, the agents first.
    pub(crate) values: Vec<Term>,
}

impl TraceRun {
    /// The agent whose run it is.
    pub(crate) fn agent(&self) -> Term {
        self.values[self.role.0]
    }
}

/// What a run does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Act {
    /// It passes the node of its strand with this index.
    Node(usize),
    /// As a colluding prover, it gives this term to its helper.
    HandOver(Term),
    /// As a colluding prover, it lets its helper choose this fresh value.
    Adopt(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TraceEvent {
    pub(crate) run: usize,
    pub(crate) act: Act,
}

/// Runs, and the order of their events. In an attack, run 0 is the claiming run.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub(crate) runs: Vec<TraceRun>,
    pub(crate) events: Vec<TraceEvent>,
    pub(crate) dishonest: Vec<Term>,
}

impl Trace {
    /// The narration as a trace, with the run of `first` as run 0.
    pub(crate) fn honest(
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
        first: RoleId,
    ) -> Self {
        let mut roles: Vec<RoleId> = (0..projection.roles.len()).map(RoleId).collect();
        roles.retain(|&role| role != first && !projection.roles[role.0].nodes.is_empty());
        roles.insert(0, first);
        let mut trace = Self {
            runs: Vec::new(),
            events: Vec::new(),
            dishonest: Vec::new(),
        };
        let mut events = Vec::new();
        for (run, &role) in roles.iter().enumerate() {
            let values = Vec::new();
            trace.runs.push(TraceRun { role, values });
            for (index, node) in projection.roles[role.0].nodes.iter().enumerate() {
                let act = Act::Node(index);
                events.push((node.span.start, node.is_receive(), TraceEvent { run, act }));
            }
        }
        events.sort_by_key(|&(place, is_receive, _)| (place, is_receive));
        trace.events = events.into_iter().map(|(.., event)| event).collect();
        for (run, role) in roles.iter().enumerate() {
            let variables = projection.roles[role.0].variables.iter();
            let values = variables.map(|v| trace.honest_value(protocol, terms, v.meaning));
            trace.runs[run].values = values.collect();
        }
        trace
    }

    /// A term of the narration in a trace that has one run of each role.
    pub(crate) fn honest_value(&self, protocol: &Protocol, terms: &mut Terms, term: Term) -> Term {
        terms.map(term, &mut |terms, shape| {
            let Shape::Fresh(id, _) = shape else {
                return None;
            };
            let owner = protocol.fresh[id.0].owner;
            let run = self.runs.iter().position(|run| run.role == owner)?;
            Some(terms.intern(Shape::Fresh(id, Maker::run(run))))
        })
    }

    /// The value that a run gives to a pattern of its strand.
    pub(crate) fn value(&self, terms: &mut Terms, run: usize, pattern: Term) -> Term {
        terms.instantiate(pattern, &self.runs[run].values, Maker::run(run))
    }

    /// The node that an event plays, if it plays one.
    pub(crate) fn node<'a>(
        &self,
        projection: &'a Projection,
        event: TraceEvent,
    ) -> Option<&'a StrandNode> {
        match event.act {
            Act::Node(index) => projection.roles[self.runs[event.run].role.0]
                .nodes
                .get(index),
            Act::HandOver(_) | Act::Adopt(_) => None,
        }
    }

    /// The term that each event sends or receives.
    pub(crate) fn terms(&self, projection: &Projection, terms: &mut Terms) -> Vec<Term> {
        let term = |&event: &TraceEvent| match (event.act, self.node(projection, event)) {
            (Act::HandOver(term) | Act::Adopt(term), _) => term,
            (_, node) => node.map_or(Term::ZERO, |n| self.value(terms, event.run, n.pattern)),
        };
        self.events.iter().map(term).collect()
    }

    /// Where in the trace a run passes a node.
    pub(crate) fn position(&self, run: usize, node: usize) -> Option<usize> {
        let act = Act::Node(node);
        let wanted = TraceEvent { run, act };
        self.events.iter().position(|&event| event == wanted)
    }

    /// The fresh values that a run starts with.
    pub(crate) fn fresh_of(&self, protocol: &Protocol, terms: &mut Terms, run: usize) -> Vec<Term> {
        let ids = (0..protocol.fresh.len()).map(dbp_syntax::FreshId);
        ids.filter(|id| protocol.fresh[id.0].owner == self.runs[run].role)
            .map(|id| terms.intern(Shape::Fresh(id, Maker::run(run))))
            .collect()
    }

    /// Gives each variable a value of its own: a new agent, or a fresh value of the attacker's.
    /// No instance has fewer equalities, so if any instance is an attack, this one is.
    pub(crate) fn ground(&mut self, terms: &mut Terms) {
        let (mut agents, mut others) = (FxHashMap::default(), FxHashMap::default());
        self.map(terms, |terms, shape| {
            let Shape::Var(var) = shape else {
                return None;
            };
            let (numbers, atom): (_, fn(u32) -> Shape) = match var.sort {
                Sort::Agent => (&mut agents, Shape::Agent),
                _ => (&mut others, Shape::Made),
            };
            let next = numbers.len() as u32;
            Some(terms.intern(atom(*numbers.entry(var).or_insert(next))))
        });
    }

    /// Replaces leaves in every value.
    pub(crate) fn map(
        &mut self,
        terms: &mut Terms,
        mut leaf: impl FnMut(&mut Terms, Shape) -> Option<Term>,
    ) {
        let values = self.runs.iter_mut().flat_map(|run| &mut run.values);
        for value in values.chain(&mut self.dishonest) {
            *value = terms.map(*value, &mut leaf);
        }
    }
}
