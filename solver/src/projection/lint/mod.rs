//! The errors that only the strands reveal: a role lacks what it must send, leak or claim.

mod warnings;

use dbp_syntax::{Callee, Diagnostic, Expr, ExprKind, Protocol, RoleId, Severity, Span, Symbol};
use rustc_hash::FxHashSet;

use super::{Projection, claimed, peer_of};
use crate::Step;
use crate::algebra::term::{Shape, Term};
use crate::projection::narration::MAX_SUMMANDS;
use crate::projection::spelling::Speller;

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
    diagnostics.extend(super::conflicting_equations(protocol, &projection.terms));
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
    linter.warn();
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
            let message = format!("a claim needs a value that {name} does not have");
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
            Shape::Fresh(fresh, _) | Shape::Counter(fresh, _) => {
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
}
