//! Strands in the public form that people and exporters read.

use dbp_syntax::{Protocol, RoleId};
use rustc_hash::FxHashSet;

use super::{Projection, Role, StrandNode, peer_of};
use crate::algebra::knowledge::Proof;
use crate::algebra::term::{Op, Shape, Sort, Term, Unary};
use crate::projection::narration::as_call;
use crate::projection::spelling::Speller;
use crate::{ClaimView, Node, Pattern, Strand};

impl Projection {
    fn describer<'a>(&'a self, protocol: &'a Protocol, role: RoleId) -> Describer<'a> {
        let role = &self.roles[role.0];
        let variables = role.variables.iter().enumerate();
        let opaque = variables.filter(|(_, variable)| variable.sort == Sort::Any);
        Describer {
            protocol,
            projection: self,
            speller: Speller::of_narration(protocol, &self.narration),
            opaque: opaque.map(|(index, _)| index).collect(),
            role,
        }
    }

    pub(crate) fn strand(&self, protocol: &Protocol, role: RoleId) -> Strand {
        let describer = self.describer(protocol, role);
        let opaque = describer.opaque.iter();
        Strand {
            nodes: describer.nodes(),
            opaque: opaque
                .map(|&index| describer.spell(describer.role.variables[index].meaning))
                .collect(),
        }
    }

    pub(crate) fn claim(&self, protocol: &Protocol, index: usize) -> ClaimView {
        let claim = &protocol.claims[index];
        let view = |role| {
            let describer = self.describer(protocol, role);
            let views = self.claims[index].iter().map(|&t| describer.role.view(t));
            views.map(|view| describer.pattern(view)).collect()
        };
        let peer = peer_of(&claim.kind);
        ClaimView {
            ours: view(claim.role),
            theirs: peer.map(view).unwrap_or_default(),
            peer_nodes: peer.map_or(1, |peer| self.peer_nodes(protocol, index, peer)),
        }
    }

    pub(crate) fn available(&self, protocol: &Protocol, id: RoleId, offset: usize) -> Vec<String> {
        let role = &self.roles[id.0];
        let speller = Speller::of_narration(protocol, &self.narration);
        let moment = role.nodes.partition_point(|node| node.span.start < offset);
        let has = |term| role.knowledge.had(term, moment);
        let name = &protocol.roles[id.0].text;

        let own = protocol.fresh.iter().filter(|fresh| fresh.owner == id);
        let own = own.filter(|fresh| fresh.name.span.start < offset);
        let mut found: Vec<String> = own.map(|fresh| fresh.name.text.clone()).collect();
        let received = role.variables.iter().filter(|v| !v.sort.is_agent());
        let received = received
            .map(|variable| variable.meaning)
            .filter(|&t| has(t));
        found.extend(received.map(|term| speller.term(&self.terms, term)));
        for (abbreviation, &term) in protocol.lets.iter().zip(&self.narration.lets) {
            if abbreviation.span.start < offset && has(term) {
                found.push(abbreviation.name.text.clone());
            }
        }
        found.push(format!("sk({name})"));
        for (other, role) in protocol.roles.iter().enumerate() {
            if other < id.0 {
                found.push(format!("sh({}, {name})", role.text));
            } else if other > id.0 {
                found.push(format!("sh({name}, {})", role.text));
            }
        }
        let mut seen = FxHashSet::default();
        found.retain(|text| seen.insert(text.clone()));
        found
    }
}

struct Describer<'a> {
    protocol: &'a Protocol,
    projection: &'a Projection,
    speller: Speller<'a>,
    role: &'a Role,
    /// The variables that stand for opaque parts, in ascending order.
    opaque: Vec<usize>,
}

impl Describer<'_> {
    fn spell(&self, term: Term) -> String {
        self.speller.term(&self.projection.terms, term)
    }

    fn nodes(&self) -> Vec<Node> {
        let sides = |&(part, shape): &(Term, Term)| (self.pattern(part), self.pattern(shape));
        let blank = |node: &StrandNode| Node {
            step: node.step,
            span: node.span,
            text: self.speller.message(&self.projection.terms, node.meaning),
            pattern: self.pattern(node.pattern),
            equations: node.equations.iter().map(sides).collect(),
            accepts: Vec::new(),
            learns: Vec::new(),
            checks: Vec::new(),
            checks_later: Vec::new(),
            checks_earlier: Vec::new(),
            unmasks_later: Vec::new(),
            unmasks_earlier: Vec::new(),
            unreadable: Vec::new(),
        };
        let mut nodes: Vec<Node> = self.role.nodes.iter().map(blank).collect();
        for acceptance in &self.role.acceptances {
            nodes[acceptance.node].accepts.push(acceptance.counter);
        }
        for (index, node) in self.role.nodes.iter().enumerate() {
            if node.is_receive() {
                self.read(index, &mut nodes);
            }
        }
        nodes
    }

    /// Sorts what the role receives at node `index`, and what it now sees of earlier messages.
    fn read(&self, index: usize, nodes: &mut [Node]) {
        let (terms, node) = (&self.projection.terms, &self.role.nodes[index]);
        let mut seen = FxHashSet::default();
        self.classify(index, node.meaning, &mut seen, nodes);
        for &(part, _) in &node.equations {
            let Shape::Var(var) = terms.shape(part) else {
                continue;
            };
            let meaning = self.role.variables[var.index as usize].meaning;
            let mut earlier = self.role.nodes.iter().filter(|node| node.is_receive());
            let first = earlier.find(|node| node.terms().any(|term| terms.contains(term, part)));
            // A part that it did not have is a summand, and its sum is listed instead.
            if let Some(message) = first.and_then(StrandNode::message)
                && self.role.knowledge.had(meaning, index)
            {
                let checked = (self.spell(meaning), message);
                nodes[index].checks_earlier.push(checked);
            }
            // What comes out of it is learnt here, but is no part of this message.
            let (checks, unreadable) = (nodes[index].checks.len(), nodes[index].unreadable.len());
            self.classify(index, meaning, &mut seen, nodes);
            nodes[index].checks.truncate(checks);
            nodes[index].unreadable.truncate(unreadable);
        }
    }

    /// Sorts the parts of a term that the role receives at node `index`.
    fn classify(&self, index: usize, term: Term, seen: &mut FxHashSet<Term>, nodes: &mut [Node]) {
        if !seen.insert(term) {
            return;
        }
        let (terms, knowledge) = (&self.projection.terms, &self.role.knowledge);
        let sees = self.role.checks_since(terms, term);
        let sees_now = sees.is_some_and(|moment| moment <= index + 1);
        let is_new = !knowledge.had(term, index) || sees == Some(index + 1);
        let is_value =
            terms.shape(term).value_id().is_some() || !terms.key_holders(term).is_empty();
        let node = &mut nodes[index];
        match terms.shape(term) {
            Shape::Binary(Op::Pair, left, right) if sees_now => {
                self.classify(index, left, seen, nodes);
                self.classify(index, right, seen, nodes);
            }
            _ if !is_new => node.checks.push(self.spell(term)),
            _ if is_value && knowledge.had(term, index + 1) => node.learns.push(self.spell(term)),
            Shape::Binary(Op::Senc | Op::Aenc, plain, _) if sees_now => {
                self.classify(index, plain, seen, nodes);
            }
            Shape::Xor(..) => self.classify_sum(index, term, seen, nodes),
            _ if sees_now => node.checks.push(self.spell(term)),
            _ => match sees.and_then(|moment| self.role.nodes[moment - 1].message()) {
                Some(message) => node.checks_later.push((self.spell(term), message)),
                // It takes another's public key or power on trust, and works with it.
                None if matches!(
                    terms.shape(term),
                    Shape::Unary(Unary::Pk, _) | Shape::Power(..)
                ) =>
                {
                    node.learns.push(self.spell(term));
                }
                None => node.unreadable.push(self.spell(term)),
            },
        }
    }

    /// A sum that comes apart is its summands. One that does so later is checked then only if the
    /// role gets them all in other ways: to take off a mask checks nothing.
    fn classify_sum(
        &self,
        index: usize,
        sum: Term,
        seen: &mut FxHashSet<Term>,
        nodes: &mut [Node],
    ) {
        let knowledge = &self.role.knowledge;
        let mut new = self.projection.terms.summands(sum);
        new.retain(|summand| !knowledge.had(*summand, index));
        let mut moments = new.iter().map(|&summand| knowledge.since(summand));
        let Some(moment) = moments.try_fold(index + 1, |last, moment| Some(last.max(moment?)))
        else {
            return nodes[index].unreadable.push(self.spell(sum));
        };
        let is_unmasked = |&summand: &Term| matches!(knowledge.proof(summand), Some(Proof::Xor(_)));
        let message = |node: usize| self.role.nodes[node].message();
        match message(index).zip(message(moment - 1)) {
            Some((now, then)) if now != then && new.iter().any(is_unmasked) => {
                nodes[index].unmasks_later.push((self.spell(sum), then));
                nodes[moment - 1]
                    .unmasks_earlier
                    .push((self.spell(sum), now));
            }
            Some((now, then)) if now != then => {
                nodes[index].checks_later.push((self.spell(sum), then));
                nodes[moment - 1]
                    .checks_earlier
                    .push((self.spell(sum), now));
            }
            _ => {
                for summand in new {
                    self.classify(index, summand, seen, nodes);
                }
            }
        }
    }

    fn pattern(&self, term: Term) -> Pattern {
        let terms = &self.projection.terms;
        let all = |parts: &[Term]| parts.iter().map(|&part| self.pattern(part)).collect();
        if let Some((callee, arguments)) = as_call(self.protocol, terms, term) {
            return Pattern::Call(callee, all(&arguments));
        }
        match terms.shape(term) {
            Shape::Constant(number) => Pattern::Constant(
                self.projection.narration.constants[number as usize]
                    .spelling
                    .clone(),
            ),
            Shape::Fresh(id, _) | Shape::Counter(id, _) => Pattern::Fresh(id),
            Shape::Agent(role) => Pattern::Role(RoleId(role as usize)),
            Shape::Var(var) => match self.opaque.binary_search(&(var.index as usize)) {
                Ok(opaque) => Pattern::Opaque(opaque),
                Err(_) => {
                    let meaning = self.role.variables[var.index as usize].meaning;
                    terms
                        .shape(meaning)
                        .value_id()
                        .map_or_else(|| self.pattern(meaning), Pattern::Fresh)
                }
            },
            Shape::Binary(Op::Pair, ..) => Pattern::Tuple(all(&terms.fields(term))),
            _ => Pattern::Xor(all(&terms.summands(term))),
        }
    }
}
