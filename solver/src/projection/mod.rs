//! From the narration to one parametric strand for each role.
//!
//! A role sees the structure of a term exactly when it can open or rebuild it. Any other part is a
//! variable. If the role comes to see into such a part later, that later node gets an equation.

mod describe;
mod lint;
pub(crate) mod narration;
pub(crate) mod spelling;
pub(crate) mod view;

use dbp_syntax::{ClaimKind, FreshId, MessageId, Protocol, RoleId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::lint::lint;
use crate::Step;
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Maker, Op, Shape, Sort, Term, TermList, Terms, Unary};
use crate::projection::narration::Narration;

/// A node of a parametric strand.
#[derive(Debug)]
pub(crate) struct StrandNode {
    pub(crate) step: Step,
    pub(crate) span: Span,
    /// The term in the narration.
    pub(crate) meaning: Term,
    /// The term over the strand's variables.
    pub(crate) pattern: Term,
    /// What must hold for a run to pass this node.
    pub(crate) equations: Vec<(Term, Term)>,
}

impl StrandNode {
    pub(crate) fn is_receive(&self) -> bool {
        matches!(self.step, Step::Receive(_))
    }

    pub(crate) fn message(&self) -> Option<MessageId> {
        match self.step {
            Step::Send(id) | Step::Receive(id) => Some(id),
            Step::Leak => None,
        }
    }

    /// The pattern, and both sides of each equation.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        let sides = self.equations.iter().flat_map(|&(a, b)| [a, b]);
        std::iter::once(self.pattern).chain(sides)
    }
}

/// A variable of a strand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// `Fresh` narrows what it matches only under `matching typed`.
    pub(crate) sort: Sort,
    /// Its value in the narration.
    pub(crate) meaning: Term,
}

/// A role as a parametric strand.
#[derive(Debug)]
pub(crate) struct Role {
    pub(crate) nodes: Vec<StrandNode>,
    /// Variable `n` is the agent in role `n`; the others follow.
    pub(crate) variables: Vec<Variable>,
    /// What it knows of the narration. Moment `n` is after `n` nodes.
    pub(crate) knowledge: Knowledge,
    /// Its view of the terms of claims.
    views: FxHashMap<Term, Term>,
}

impl Role {
    /// The node at which it sends or receives a message.
    pub(crate) fn node_of(&self, message: MessageId) -> Option<usize> {
        let mut messages = self.nodes.iter().map(StrandNode::message);
        messages.position(|id| id == Some(message))
    }

    /// Its pattern for a term of a claim that it takes part in.
    pub(crate) fn view(&self, term: Term) -> Term {
        self.views[&term]
    }

    /// The moment from which it sees the outermost symbol of a term, if ever.
    fn sees_since(&self, terms: &Terms, term: Term) -> Option<usize> {
        let since = |term| self.knowledge.since(term);
        match terms.shape(term) {
            Shape::Xor(..) => Some(0),
            // Nothing tells another pair's key from noise.
            Shape::Binary(Op::Sh, ..) => since(term).filter(|&moment| moment == 0),
            // A signature is checked without its key.
            Shape::Binary(Op::Sign, signed, _) => Some(since(term)?.max(since(signed)?)),
            Shape::Binary(_, left, right) => Some(since(left)?.max(since(right)?)),
            Shape::Unary(Unary::OneWay(_), argument) => since(argument),
            _ => since(term),
        }
    }
}

/// A protocol as terms and strands.
#[derive(Debug)]
pub(crate) struct Projection {
    pub(crate) terms: Terms,
    pub(crate) narration: Narration,
    pub(crate) roles: Vec<Role>,
    /// For each claim, the secret or the agreed terms in the narration.
    pub(crate) claims: Vec<Vec<Term>>,
    /// For each fresh value, the first node of its maker's strand that has it in a term.
    pub(crate) first_use: Vec<Option<usize>>,
}

impl Projection {
    pub(crate) fn new(protocol: &Protocol) -> Self {
        let mut terms = Terms::default();
        let mut narration = Narration::new(protocol, &mut terms);
        let claims = protocol.claims.iter().map(|claim| {
            let exprs = claimed(&claim.kind).iter();
            exprs.map(|e| narration.lower(&mut terms, e)).collect()
        });
        let mut projection = Self {
            claims: claims.collect(),
            terms,
            narration,
            roles: Vec::new(),
            first_use: vec![None; protocol.fresh.len()],
        };
        for role in (0..protocol.roles.len()).map(RoleId) {
            let role = projection.project(protocol, role);
            projection.note_first_uses(&role);
            projection.roles.push(role);
        }
        projection
    }

    fn note_first_uses(&mut self, role: &Role) {
        let mut seen = FxHashSet::default();
        for (index, node) in role.nodes.iter().enumerate() {
            let mut pending: Vec<Term> = node.terms().collect();
            while let Some(term) = pending.pop() {
                if !seen.insert(term) {
                    continue;
                }
                if let Shape::Fresh(id, _) = self.terms.shape(term) {
                    self.first_use[id.0] = Some(index);
                }
                pending.extend(self.terms.arguments(term));
            }
        }
    }

    fn project(&mut self, protocol: &Protocol, id: RoleId) -> Role {
        let nodes = self.nodes_of(protocol, id);
        let claims = protocol.claims.iter().zip(&self.claims);
        let claimed: Vec<Term> = claims
            .filter(|(claim, _)| claim.role == id || peer_of(&claim.kind) == Some(id))
            .flat_map(|(_, terms)| terms.iter().copied())
            .collect();
        let terms = &mut self.terms;

        let mut knowledge = Knowledge::new(Holder::Agent(terms.agent(id.0)));
        for (fresh, declared) in protocol.fresh.iter().enumerate() {
            if declared.owner == id {
                let value = Narration::fresh(terms, FreshId(fresh));
                knowledge.learn(terms, value);
            }
        }
        let meanings = nodes.iter().map(|node| &node.meaning);
        for &term in meanings.chain(&claimed).chain(&self.narration.lets) {
            knowledge.watch(terms, term);
        }
        for (index, node) in nodes.iter().enumerate().filter(|(_, n)| n.is_receive()) {
            knowledge.set_moment(index + 1);
            knowledge.learn(terms, node.meaning);
        }

        let agents = (0..protocol.roles.len()).map(|role| Variable {
            sort: Sort::Agent,
            meaning: terms.agent(role),
        });
        let role = Role {
            variables: agents.collect(),
            nodes: Vec::new(),
            knowledge,
            views: FxHashMap::default(),
        };
        Viewer {
            terms,
            role,
            moment: 0,
            due: vec![Vec::new(); nodes.len() + 1],
        }
        .finish(nodes, &claimed)
    }

    /// The role's statements in order, as yet without patterns.
    fn nodes_of(&self, protocol: &Protocol, role: RoleId) -> Vec<StrandNode> {
        let node = |step, span, meaning| StrandNode {
            step,
            span,
            meaning,
            pattern: Term::ZERO,
            equations: Vec::new(),
        };
        let mut nodes = Vec::new();
        for (id, message) in protocol.messages.iter().enumerate() {
            let meaning = self.narration.messages[id];
            if message.from == role {
                nodes.push(node(Step::Send(MessageId(id)), message.span, meaning));
            } else if message.to == role {
                nodes.push(node(Step::Receive(MessageId(id)), message.span, meaning));
            }
        }
        for (leak, &meaning) in protocol.leaks.iter().zip(&self.narration.leaks) {
            if leak.role == role {
                nodes.push(node(Step::Leak, leak.span, meaning));
            }
        }
        nodes.sort_by_key(|node| node.span.start);
        nodes
    }

    /// The moment from which a role has a fresh value, if it ever does.
    pub(crate) fn has_since(&self, role: RoleId, id: FreshId) -> Option<usize> {
        let value = self.terms.find(Shape::Fresh(id, Maker::Narration))?;
        self.roles[role.0].knowledge.since(value)
    }

    /// How many nodes the peer of an agreement must have passed: up to its last send before the
    /// claimant's last step, and far enough to have the agreed terms.
    pub(crate) fn peer_nodes(&self, claim: usize, claimant: RoleId, peer: RoleId) -> usize {
        let steps = self.roles[claimant.0].nodes.iter();
        let last = steps.filter_map(StrandNode::message).next_back();
        let peer = &self.roles[peer.0];
        let is_due = |node: &StrandNode| matches!(node.step, Step::Send(id) if Some(id) <= last);
        let sent = peer.nodes.iter().rposition(is_due).map_or(1, |n| n + 1);
        let agreed = self.claims[claim].iter();
        let learnt = agreed.filter_map(|&term| peer.knowledge.since(term));
        learnt.fold(sent, usize::max)
    }
}

/// The terms that a claim is about.
pub(crate) fn claimed(kind: &ClaimKind) -> &[dbp_syntax::Expr] {
    match kind {
        ClaimKind::Secret(secret) => std::slice::from_ref(secret),
        ClaimKind::Agree { on, .. } => on,
        other => unreachable!("no case for {other:?}"),
    }
}

pub(crate) fn peer_of(kind: &ClaimKind) -> Option<RoleId> {
    match kind {
        ClaimKind::Agree { peer, .. } => Some(*peer),
        _ => None,
    }
}

/// Turns narration terms into a role's patterns, node by node.
struct Viewer<'a> {
    terms: &'a mut Terms,
    role: Role,
    moment: usize,
    /// For each moment, the opaque terms that the role sees into from then on.
    due: Vec<Vec<Term>>,
}

impl Viewer<'_> {
    fn finish(mut self, nodes: Vec<StrandNode>, claimed: &[Term]) -> Role {
        for mut node in nodes {
            self.moment += 1;
            node.pattern = self.view(node.meaning);
            for term in std::mem::take(&mut self.due[self.moment]) {
                node.equations.push((self.view(term), self.structure(term)));
            }
            self.role.nodes.push(node);
        }
        for &term in claimed {
            self.view(term);
        }
        self.role
    }

    /// The role keeps its first view of a term. What it sees later is in the equations.
    fn view(&mut self, term: Term) -> Term {
        if let Some(&view) = self.role.views.get(&term) {
            return view;
        }
        let view = match self.role.sees_since(self.terms, term) {
            Some(moment) if moment <= self.moment => self.structure(term),
            later => {
                if let Some(moment) = later {
                    self.due[moment].push(term);
                }
                self.variable(Sort::Any, term)
            }
        };
        self.role.views.insert(term, view);
        view
    }

    fn structure(&mut self, term: Term) -> Term {
        match self.terms.shape(term) {
            Shape::Agent(role) => self.terms.var(role as usize, Sort::Agent),
            Shape::Fresh(..) if !self.role.knowledge.had(term, 0) => {
                self.variable(Sort::Fresh, term)
            }
            Shape::Unary(function, argument) => {
                let argument = self.view(argument);
                self.terms.intern(Shape::Unary(function, argument))
            }
            Shape::Binary(op, left, right) => {
                let left = self.view(left);
                // Verifying a signature names the signer's key without holding it.
                let right = match op {
                    Op::Sign => self.structure(right),
                    _ => self.view(right),
                };
                self.terms.binary(op, left, right)
            }
            Shape::Xor(..) => {
                let summands = self.terms.summands(term).into_iter();
                let summands: TermList = summands.map(|summand| self.view(summand)).collect();
                self.terms.sum(summands)
            }
            _ => term,
        }
    }

    fn variable(&mut self, sort: Sort, meaning: Term) -> Term {
        self.role.variables.push(Variable { sort, meaning });
        self.terms.var(self.role.variables.len() - 1, sort)
    }
}
