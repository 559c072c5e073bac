//! From the narration to one parametric strand for each role.
//!
//! `narration` lowers the file to terms, and `viewer` turns them into each role's patterns.

mod describe;
mod lint;
pub(crate) mod narration;
mod overlaps;
pub(crate) mod spelling;
pub(crate) mod view;
mod viewer;

use std::sync::Arc;

use dbp_syntax::{ClaimKind, FreshId, MessageId, Protocol, RoleId, Span};
use rustc_hash::FxHashMap;

pub(crate) use self::lint::lint;
use self::narration::Narration;
use self::overlaps::conflicting_equations;
use self::viewer::{Application, Viewer};
use crate::Step;
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::rules::RuleName;
use crate::algebra::term::{Op, Shape, Sort, Term, Terms, Unary};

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

/// The step at which a role takes another's counter. Its agent takes each value once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Acceptance {
    pub(crate) node: usize,
    pub(crate) counter: FreshId,
    /// The role whose counter it is.
    pub(crate) peer: RoleId,
    /// The pattern for its value.
    pub(crate) value: Term,
}

/// A role as a parametric strand.
#[derive(Debug)]
pub(crate) struct Role {
    pub(crate) nodes: Vec<StrandNode>,
    /// Variable `n` is the agent in role `n`; the others follow.
    pub(crate) variables: Vec<Variable>,
    /// What it knows of the narration. Moment `n` is after `n` nodes.
    pub(crate) knowledge: Knowledge,
    /// The terms of its `knows`, over the variables for agents.
    pub(crate) knows: Vec<Term>,
    pub(crate) acceptances: Vec<Acceptance>,
    /// Its pattern for each term of the narration that it deals with.
    views: FxHashMap<Term, Term>,
    /// The parts that it cannot rebuild but checks with an equation of the file, and from when.
    fitted: FxHashMap<Term, usize>,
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

    /// Its pattern for a term of the narration, if it ever deals with that term.
    pub(crate) fn view_if_any(&self, term: Term) -> Option<Term> {
        self.views.get(&term).copied()
    }

    /// The moment from which it opens or checks a term, by any rule, if it ever does.
    fn checks_since(&self, terms: &Terms, term: Term) -> Option<usize> {
        let fitted = self.fitted.get(&term).copied();
        self.sees_since(terms, term).into_iter().chain(fitted).min()
    }

    /// The moment from which it sees the outermost symbol of a term, if ever.
    fn sees_since(&self, terms: &Terms, term: Term) -> Option<usize> {
        let since = |term| self.knowledge.since(term);
        match terms.shape(term) {
            Shape::Xor(..) => Some(0),
            // Nothing tells another pair's key from noise.
            Shape::Binary(Op::Sh, ..) => since(term).filter(|&moment| moment == 0),
            // A signature is checked without its key.
            Shape::Binary(Op::Sign, signed, key) => {
                let public = terms.find(Shape::Unary(Unary::Pk, key))?;
                Some(since(term)?.max(since(signed)?).max(since(public)?))
            }
            Shape::Unary(Unary::Pk, key) if !terms.is_public(term) => since(key),
            Shape::Power(..) => Some(self.knowledge.rebuilds(terms, term).first()?.0),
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
    /// For each claim, the terms that are lost afterwards, in the narration.
    pub(crate) lost: Vec<Vec<Term>>,
    /// Whether one agent may have several roles in a run.
    pub(crate) agents_any: bool,
    /// For each fresh value, the first node of its maker's strand that has it in a term.
    pub(crate) first_use: Vec<Option<usize>>,
}

impl Projection {
    pub(crate) fn new(protocol: &Protocol) -> Self {
        let mut terms = Terms::new(protocol.keys_symmetric);
        let mut narration = Narration::new(protocol, &mut terms);
        let (mut claims, mut lost) = (Vec::new(), Vec::new());
        for claim in &protocol.claims {
            claims.push(narration.lower_all(&mut terms, claimed(&claim.kind)));
            lost.push(narration.lower_all(&mut terms, &claim.despite));
        }
        let mut projection = Self {
            claims,
            lost,
            agents_any: protocol.agents_any,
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

    /// The sort of the agents that can play a role.
    pub(crate) fn sort_of(&self, role: RoleId) -> Sort {
        self.roles[role.0].variables[role.0].sort
    }

    /// The role that starts with a value.
    pub(crate) fn maker(&self, id: FreshId) -> Option<RoleId> {
        let makes = |role: &Role| role.knowledge.had(self.narration.values[id.0], 0);
        self.roles.iter().position(makes).map(RoleId)
    }

    /// Whether any run or the attacker is ever given a sum.
    pub(crate) fn has_sums(&self) -> bool {
        !self.narration.written_sums.is_empty()
    }

    /// How many runs the honest execution has.
    pub(crate) fn honest_runs(&self) -> usize {
        self.roles
            .iter()
            .filter(|role| !role.nodes.is_empty())
            .count()
    }

    /// Each sort of agent that some role has.
    pub(crate) fn agent_sorts(&self) -> Vec<Sort> {
        let roles = (0..self.roles.len()).map(RoleId);
        let mut sorts: Vec<Sort> = roles.map(|role| self.sort_of(role)).collect();
        sorts.sort_unstable();
        sorts.dedup();
        sorts
    }

    fn note_first_uses(&mut self, role: &Role) {
        let mut seen = rustc_hash::FxHashSet::default();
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
        let knows = protocol.knows.iter().zip(&self.narration.knows);
        let knows = knows.filter(|(knows, _)| knows.role == id);
        let knows: Vec<Term> = knows.map(|(_, &term)| term).collect();
        let terms = &mut self.terms;

        let mut knowledge = Knowledge::new(Holder::Agent(terms.agent(id.0)));
        let values = protocol.fresh.iter().zip(&self.narration.values);
        let own = values.filter(|(declared, _)| declared.owner == id);
        for &term in own.map(|(_, value)| value).chain(&knows) {
            knowledge.learn(terms, term);
        }
        let meanings = nodes.iter().map(|node| &node.meaning);
        for &term in meanings.chain(&claimed).chain(&self.narration.lets) {
            knowledge.watch(terms, term);
        }
        for index in 0..knowledge.watched().len() {
            if let Shape::Binary(Op::Sign, _, key) = terms.shape(knowledge.watched()[index]) {
                let public = terms.unary(Unary::Pk, key);
                knowledge.watch(terms, public);
            }
        }
        let mut applications = Vec::new();
        apply_equations(terms, &mut knowledge, 0, &mut applications);
        for (index, node) in nodes.iter().enumerate().filter(|(_, n)| n.is_receive()) {
            knowledge.set_moment(index + 1);
            knowledge.learn(terms, node.meaning);
            apply_equations(terms, &mut knowledge, index + 1, &mut applications);
        }

        let agents = (0..protocol.roles.len()).map(|role| Variable {
            sort: match protocol.trusted.contains(&RoleId(role)) {
                true => Sort::Trusted(role as u8),
                false => Sort::Agent,
            },
            meaning: terms.agent(role),
        });
        let role = Role {
            variables: agents.collect(),
            nodes,
            knowledge,
            knows: Vec::new(),
            acceptances: Vec::new(),
            views: FxHashMap::default(),
            fitted: FxHashMap::default(),
        };
        Viewer::new(protocol, terms, role).finish(&knows, &applications, &claimed)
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
        self.roles[role.0]
            .knowledge
            .since(self.narration.values[id.0])
    }

    /// How many parts a role receives and never opens or checks.
    pub(crate) fn unchecked_parts(&self, role: RoleId) -> usize {
        let role = &self.roles[role.0];
        let parts = role.variables.iter().filter(|v| v.sort == Sort::Any);
        parts
            .filter(|part| role.checks_since(&self.terms, part.meaning).is_none())
            .count()
    }

    /// The node that a claiming run must have passed.
    pub(crate) fn claim_node(&self, claim: &dbp_syntax::Claim) -> usize {
        let role = &self.roles[claim.role.0];
        let after = claim.after.and_then(|message| role.node_of(message));
        after.unwrap_or(role.nodes.len().saturating_sub(1))
    }

    /// How many nodes the peer of an agreement must have passed: up to its last send before the
    /// claimant's step, and far enough to have the agreed terms.
    pub(crate) fn peer_nodes(&self, protocol: &Protocol, index: usize, peer: RoleId) -> usize {
        let claim = &protocol.claims[index];
        let steps = self.roles[claim.role.0]
            .nodes
            .iter()
            .take(self.claim_node(claim) + 1);
        let last = steps.filter_map(StrandNode::message).next_back();
        let peer = &self.roles[peer.0];
        let is_due = |node: &StrandNode| matches!(node.step, Step::Send(id) if Some(id) <= last);
        let sent = peer.nodes.iter().rposition(is_due).map_or(1, |n| n + 1);
        let agreed = self.claims[index].iter();
        let learnt = agreed.filter_map(|&term| peer.knowledge.since(term));
        learnt.fold(sent, usize::max)
    }
}

/// Adds each application of the file's equations that has become possible at a moment.
fn apply_equations(
    terms: &mut Terms,
    knowledge: &mut Knowledge,
    moment: usize,
    found: &mut Vec<Application>,
) {
    let rules = Arc::clone(terms.rules());
    for (index, rule) in rules.rules.iter().enumerate() {
        if !matches!(rule.name, RuleName::Equation(_)) {
            continue;
        }
        for values in knowledge.fits(terms, &rule.arguments, rule.variables) {
            if found
                .iter()
                .any(|old| old.rule == index && old.values == values)
            {
                continue;
            }
            for &side in rule.arguments.iter().chain([&rule.result]) {
                let side = terms.filled(side, &values);
                knowledge.watch(terms, side);
            }
            found.push(Application {
                moment,
                rule: index,
                values,
            });
        }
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
