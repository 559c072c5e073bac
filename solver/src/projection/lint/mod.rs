//! The errors and warnings that only the strands reveal.

use dbp_syntax::{
    Callee, Diagnostic, Expr, ExprKind, FreshId, Protocol, RoleId, Scenario, Severity, Span,
    Symbol, Timed,
};
use rustc_hash::FxHashSet;

use super::{Projection, StrandNode, claimed, peer_of};
use crate::Step;
use crate::narration::{MAX_SUMMANDS, Narration};
use crate::spelling::Speller;
use crate::term::{Op, Shape, Term};

/// More than this many errors of executability help nobody.
const MAX_ERRORS: usize = 100;

/// Adds to the diagnostics of the parser.
pub(crate) fn lint(
    protocol: &Protocol,
    projection: &mut Projection,
    diagnostics: &mut Vec<Diagnostic>,
) {
    if let Some(span) = projection.narration.excess_sum {
        let message =
            format!("the sums of this file have more than {MAX_SUMMANDS} summands in all");
        diagnostics.push(Diagnostic::error("limit", span, message));
    }
    let is_broken = diagnostics
        .iter()
        .any(|found| found.severity == Severity::Error);
    let mut linter = Linter {
        is_broken,
        first_lost_use: first_lost_use(protocol).filter(|_| is_broken),
        protocol,
        projection,
        found: Vec::new(),
    };
    linter.executability();
    linter.claims();
    // What a broken file seems to lack may be on its broken lines.
    if !is_broken {
        linter.nothing_to_check();
        linter.unused_fresh();
        linter.unchecked_responses();
    }
    linter.mirrored_keys();
    diagnostics.append(&mut linter.found);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
}

/// Where a value is first used in a statement that is too broken to be in the tree.
fn first_lost_use(protocol: &Protocol) -> Option<usize> {
    let mut kept: Vec<Span> = protocol
        .messages
        .iter()
        .map(|message| message.span)
        .collect();
    kept.extend(protocol.lets.iter().map(|abbreviation| abbreviation.span));
    kept.extend(protocol.leaks.iter().map(|leak| leak.span));
    kept.extend(protocol.claims.iter().map(|claim| claim.span));
    kept.sort_unstable();
    let is_lost = |&at: &usize| {
        let started = &kept[..kept.partition_point(|statement| statement.start <= at)];
        started.last().is_none_or(|statement| statement.end <= at)
    };
    let uses = protocol
        .occurrences
        .iter()
        .filter(|name| !name.is_declaration);
    let values = uses.filter(|name| matches!(name.symbol, Symbol::Fresh(_) | Symbol::Let(_)));
    values.map(|name| name.span.start).filter(is_lost).min()
}

struct Linter<'a> {
    protocol: &'a Protocol,
    projection: &'a mut Projection,
    is_broken: bool,
    first_lost_use: Option<usize>,
    found: Vec<Diagnostic>,
}

impl Linter<'_> {
    fn role_name(&self, role: RoleId) -> &str {
        &self.protocol.roles[role.0].text
    }

    fn spell(&self, term: Term) -> String {
        let Projection {
            terms, narration, ..
        } = &*self.projection;
        Speller::of_narration(self.protocol, narration).term(terms, term)
    }

    fn lower(&mut self, expr: &Expr) -> Term {
        let projection = &mut *self.projection;
        projection.narration.lower(&mut projection.terms, expr)
    }

    fn executability(&mut self) {
        let protocol = self.protocol;
        for (index, message) in protocol.messages.iter().enumerate() {
            let what = format!("build message {}", index + 1);
            self.must_have(message.from, &message.body, message.span.start, &what);
        }
        for leak in &protocol.leaks {
            self.must_have(leak.role, &leak.term, leak.span.start, "leak this");
        }
    }

    fn claims(&mut self) {
        for claim in &self.protocol.claims {
            for role in [claim.role].into_iter().chain(peer_of(&claim.kind)) {
                let nodes = &self.projection.roles[role.0].nodes;
                let idle = nodes.iter().all(|node| node.step == Step::Leak);
                if idle && !self.is_broken {
                    let name = self.role_name(role);
                    let message = format!("this claim is about {name}, which has no messages");
                    let error = Diagnostic::error("idle-role", claim.span, message);
                    self.found.push(error);
                    continue;
                }
                for expr in claimed(&claim.kind) {
                    self.must_have(role, expr, usize::MAX, "");
                }
            }
        }
    }

    /// Reports what `role` lacks of a term that it needs at byte `offset`, in order to do `what`.
    fn must_have(&mut self, role: RoleId, expr: &Expr, offset: usize, what: &str) {
        let nodes = &self.projection.roles[role.0].nodes;
        let moment = nodes.partition_point(|node| node.span.start < offset);
        let mut lacking = Vec::new();
        self.lacking_in(role, moment, expr, &mut lacking);
        let mut seen = FxHashSet::default();
        for (term, span) in lacking {
            if self.found.len() < MAX_ERRORS
                && seen.insert(term)
                && !self.may_be_on_a_broken_line(role, moment, offset, term)
            {
                let error = self.lack(role, term, span, what);
                self.found.push(error);
            }
        }
    }

    fn may_be_on_a_broken_line(&self, id: RoleId, moment: usize, at: usize, term: Term) -> bool {
        let (terms, role) = (&self.projection.terms, &self.projection.roles[id.0]);
        let received = role.nodes[..moment].iter().filter(|node| node.is_receive());
        let garbled = |broken| received.clone().any(|n| terms.contains(n.meaning, broken));
        let dropped = self.first_lost_use.is_some_and(|lost| lost < at);
        terms.key_holders(term).is_empty()
            && (dropped || self.projection.narration.broken.is_some_and(garbled))
    }

    /// The smallest parts of a written term that a role lacks, each with its place.
    fn lacking_in(&mut self, id: RoleId, moment: usize, expr: &Expr, out: &mut Vec<(Term, Span)>) {
        let term = self.lower(expr);
        let knowledge = &self.projection.roles[id.0].knowledge;
        if knowledge.had(term, moment) {
            return;
        }
        match &expr.kind {
            ExprKind::Call(Callee::Sk | Callee::Sh, _) => out.push((term, expr.span)),
            ExprKind::Xor(operands) => {
                let summands = self.projection.terms.summands(term);
                for operand in operands {
                    let part = self.lower(operand);
                    let parts = self.projection.terms.summands(part);
                    if parts.iter().any(|part| summands.contains(part)) {
                        self.lacking_in(id, moment, operand, out);
                    }
                }
            }
            ExprKind::Tuple(parts) | ExprKind::Call(_, parts) => {
                for part in parts {
                    self.lacking_in(id, moment, part, out);
                }
            }
            _ => out.push((self.lacking_leaf(id, moment, term), expr.span)),
        }
    }

    /// A smallest part that a role lacks of a term that it lacks.
    fn lacking_leaf(&self, role: RoleId, moment: usize, mut term: Term) -> Term {
        let terms = &self.projection.terms;
        let knowledge = &self.projection.roles[role.0].knowledge;
        let lacks = |part: &Term| !knowledge.had(*part, moment);
        while let Some(part) = terms.arguments(term).into_iter().find(lacks) {
            term = part;
        }
        term
    }

    fn lack(&self, id: RoleId, term: Term, span: Span, what: &str) -> Diagnostic {
        let role = &self.projection.roles[id.0];
        let (name, text) = (self.role_name(id), self.spell(term));
        let later = role.knowledge.since(term);
        let later = later.and_then(|moment| role.nodes[moment.checked_sub(1)?].message());
        let cause = match later {
            Some(message) => format!("learns `{text}` only from message {}", message.number()),
            None => format!("never learns `{text}`"),
        };
        let error = if what.is_empty() {
            let message = format!("this claim is about a value that {name} does not have");
            Diagnostic::error(
                "claim-unknown-value",
                span,
                format!("{message}: it {cause}"),
            )
        } else {
            let message = format!("{name} cannot {what}: it {cause}");
            Diagnostic::error("cannot-build", span, message)
        };
        let terms = &self.projection.terms;
        error.with_help(match terms.shape(term) {
            Shape::Fresh(fresh, _) => {
                let owner = self.role_name(self.protocol.fresh[fresh.0].owner);
                format!(
                    "{owner} makes `{text}`; send it to {name} first, in a form {name} can open"
                )
            }
            _ => {
                let holders = terms.key_holders(term).into_iter().map(|a| self.spell(a));
                let holders = holders.collect::<Vec<_>>().join(" and ");
                format!("`{text}` is known only to {holders}")
            }
        })
    }

    fn nothing_to_check(&mut self) {
        let protocol = self.protocol;
        if protocol.claims.is_empty() && protocol.timed.is_empty() {
            let message = "there is nothing to check: no `timed` block and no `claim`";
            let warning = Diagnostic::warning("nothing-to-check", protocol.title.span, message);
            let help = "put the challenge and its response in `timed { … }`, or add a `claim`";
            self.found.push(warning.with_help(help));
        }
    }

    fn unused_fresh(&mut self) {
        let Projection {
            terms, narration, ..
        } = &mut *self.projection;
        let mut sent = FxHashSet::default();
        let mut pending = narration.messages.clone();
        while let Some(term) = pending.pop() {
            if sent.insert(term) {
                pending.extend(terms.arguments(term));
            }
        }
        for (id, fresh) in self.protocol.fresh.iter().enumerate() {
            let unused = !sent.contains(&Narration::fresh(terms, FreshId(id)));
            if unused && self.found.len() < MAX_ERRORS {
                let message = format!("the fresh value `{}` is never sent", fresh.name.text);
                let warning = Diagnostic::warning("unused-fresh", fresh.name.span, message);
                let help = "use it in a message, or remove it";
                self.found.push(warning.with_help(help));
            }
        }
    }

    /// A helper could fake such a part, but the terrorist verdict has it handed the key.
    fn unchecked_responses(&mut self) {
        let protocol = self.protocol;
        let is_checked = protocol.scenarios.contains(&Scenario::Terrorist);
        for timed in protocol.timed.iter().filter(|_| is_checked) {
            let response = &protocol.messages[timed.response.0];
            let fields = match &response.body.kind {
                ExprKind::Tuple(fields) => fields,
                _ => std::slice::from_ref(&response.body),
            };
            for field in fields {
                let term = self.lower(field);
                if self.found.len() < MAX_ERRORS && self.is_keyed_in_vain(timed, term) {
                    let verifier = self.role_name(response.to);
                    let message = format!(
                        "{verifier} cannot check this part of the Response, so a helper could fake it"
                    );
                    let warning = Diagnostic::warning("unchecked-response", field.span, message);
                    let help = "the terrorist verdict assumes that the helper does not; check it without this part too";
                    self.found.push(warning.with_help(help));
                }
            }
        }
    }

    /// Whether a part of a Response takes a long-term key and the Request, and the verifier can
    /// neither check it nor wait for anything that depends on it.
    fn is_keyed_in_vain(&self, timed: &Timed, part: Term) -> bool {
        let Projection { terms, roles, .. } = &*self.projection;
        let request = &self.protocol.messages[timed.request.0];
        let (verifier, prover) = (&roles[request.from.0], &roles[request.to.0]);
        let response = verifier.node_of(timed.response).unwrap_or(0);
        let later = verifier.nodes.iter().skip(response + 1);
        let mut dependent = later.skip_while(|node| !terms.contains(node.meaning, part));
        verifier.sees_since(terms, part).is_none()
            && !verifier.knowledge.had(part, response)
            && prover
                .node_of(timed.request)
                .is_some_and(|node| !prover.knowledge.had(part, node))
            && terms.any(part, &mut |term| !terms.key_holders(term).is_empty())
            && !dependent.any(StrandNode::is_receive)
    }

    fn mirrored_keys(&mut self) {
        let protocol = self.protocol;
        let lets = protocol.lets.iter().map(|l| &l.value);
        let messages = protocol.messages.iter().map(|m| &m.body);
        let leaks = protocol.leaks.iter().map(|l| &l.term);
        let claims = protocol.claims.iter().flat_map(|c| claimed(&c.kind));
        let mut pending: Vec<&Expr> = lets.chain(messages).chain(leaks).chain(claims).collect();
        let mut keys = Vec::new();
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Call(Callee::Sh, _) => keys.push((expr.span, self.lower(expr))),
                ExprKind::Tuple(parts) | ExprKind::Xor(parts) | ExprKind::Call(_, parts) => {
                    pending.extend(parts);
                }
                _ => {}
            }
        }
        keys.sort_unstable();
        let mut seen = FxHashSet::default();
        for (span, key) in keys {
            let terms = &mut self.projection.terms;
            let Shape::Binary(_, first, second) = terms.shape(key) else {
                continue;
            };
            let mirror = terms.binary(Op::Sh, second, first);
            if seen.insert(key) && mirror != key && seen.contains(&mirror) {
                let (first, second) = (self.spell(first), self.spell(second));
                let message =
                    format!("`sh({first}, {second})` is another key than `sh({second}, {first})`");
                let warning = Diagnostic::warning("mirrored-key", span, message);
                let help = "if one key is meant, name its agents in the same order everywhere";
                self.found.push(warning.with_help(help));
            }
        }
    }
}
