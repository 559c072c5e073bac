//! A ground execution without times: what an engine proposes and the replay checker judges.

use dbp_syntax::{Protocol, RoleId};
use rustc_hash::FxHashMap;

use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::projection::{Projection, StrandNode};
use crate::query::{Accepted, Beaten};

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
    /// A colluding prover, which has no run, gives this term to its helper. The event is run 0's.
    HandOver(Term),
    /// The helper tells a colluding prover this value, which it made up. The event is run 0's.
    Adopt(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TraceEvent {
    pub(crate) run: usize,
    pub(crate) act: Act,
}

/// Runs, and the order of their events. In an attack, run 0 is the claiming run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub(crate) runs: Vec<TraceRun>,
    pub(crate) events: Vec<TraceEvent>,
    pub(crate) dishonest: Vec<Term>,
    /// The roles of dishonest agents whose `knows` terms the attacker uses, each with its agents.
    pub(crate) casts: Vec<TraceRun>,
    /// How each round of the query is beaten.
    pub(crate) beaten: Vec<Beaten>,
    /// In a collusion, the made-up values that are the helper's. The others are the prover's.
    pub(crate) helpers_own: Vec<Term>,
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
        let mut trace = Self::default();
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
            let owner = protocol.fresh[shape.value_id()?.0].owner;
            let run = self.runs.iter().position(|run| run.role == owner)?;
            Some(terms.intern(shape.made_by(Maker::run(run))?))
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

    /// What a run starts with besides its keys: its own values, and its terms from `knows`.
    pub(crate) fn start_of(
        &self,
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
        run: usize,
    ) -> Vec<Term> {
        let role = self.runs[run].role;
        let values = protocol.fresh.iter().zip(&projection.narration.values);
        let own = values.filter(|(declared, _)| declared.owner == role);
        let own = own.filter(|&(_, &value)| terms.key_holders(value).is_empty());
        let patterns: Vec<Term> = own.map(|(_, &value)| value).collect();
        let patterns = patterns.iter().chain(&projection.roles[role.0].knows);
        patterns
            .map(|&pattern| self.value(terms, run, pattern))
            .collect()
    }

    /// The terms from `knows` that the attacker has for the casts whose holder is one of `agents`.
    pub(crate) fn known_to(
        &self,
        projection: &Projection,
        terms: &mut Terms,
        agents: &[Term],
    ) -> Vec<Term> {
        let mut known = Vec::new();
        for cast in self
            .casts
            .iter()
            .filter(|cast| agents.contains(&cast.agent()))
        {
            let patterns = projection.roles[cast.role.0].knows.iter();
            known.extend(patterns.map(|&term| terms.substitute(term, &cast.values)));
        }
        known
    }

    /// The values that its runs accept for counters.
    pub(crate) fn accepted(&self, projection: &Projection, terms: &mut Terms) -> Vec<Accepted> {
        let mut accepted = Vec::new();
        for (number, run) in self.runs.iter().enumerate() {
            for acceptance in &projection.roles[run.role.0].acceptances {
                if self.position(number, acceptance.node).is_some() {
                    accepted.push(Accepted {
                        role: run.role,
                        counter: acceptance.counter,
                        agent: run.agent(),
                        peer: run.values[acceptance.peer.0],
                        value: self.value(terms, number, acceptance.value),
                    });
                }
            }
        }
        accepted
    }

    /// Gives each variable a value of its own, here and in `more`: a fresh value of the attacker's,
    /// or an agent with a number from `first_agent` on. No instance has fewer equalities, so if any
    /// instance is an attack, this one is.
    pub(crate) fn ground(&mut self, terms: &mut Terms, first_agent: usize, more: &mut [Term]) {
        let (mut agents, mut others) = (FxHashMap::default(), FxHashMap::default());
        let mut leaf = |terms: &mut Terms, shape| {
            let Shape::Var(var) = shape else {
                return None;
            };
            let (numbers, first, atom): (_, _, fn(u32) -> Shape) = match var.sort.is_agent() {
                true => (&mut agents, first_agent, Shape::Agent),
                false => (&mut others, 0, Shape::Made),
            };
            let next = (first + numbers.len()) as u32;
            Some(terms.intern(atom(*numbers.entry(var).or_insert(next))))
        };
        self.map(terms, &mut leaf);
        for term in more {
            *term = terms.map(*term, &mut leaf);
        }
    }

    /// Replaces leaves in every value.
    pub(crate) fn map(
        &mut self,
        terms: &mut Terms,
        mut leaf: impl FnMut(&mut Terms, Shape) -> Option<Term>,
    ) {
        let casts = self.runs.iter_mut().chain(&mut self.casts);
        let values = casts.flat_map(|run| &mut run.values);
        let passed = self
            .events
            .iter_mut()
            .filter_map(|event| match &mut event.act {
                Act::HandOver(term) | Act::Adopt(term) => Some(term),
                Act::Node(_) => None,
            });
        let agents = self.dishonest.iter_mut();
        for value in values
            .chain(agents)
            .chain(passed)
            .chain(&mut self.helpers_own)
        {
            *value = terms.map(*value, &mut leaf);
        }
    }
}
