//! The errors and warnings that only the strands reveal.
//!
//! `lacks` finds what a role must have but has not, `unchecked` the cryptography that nobody looks
//! at, and `warnings` whatever else would make a verdict say little.

mod lacks;
mod unchecked;
mod warnings;

use dbp_syntax::{Callee, Diagnostic, Expr, ExprKind, Protocol, RoleId, Severity, Span, Symbol};

use super::Projection;
use crate::Step;
use crate::algebra::term::Term;
use crate::projection::narration::MAX_SUMMANDS;
use crate::projection::spelling::Speller;

/// More than this many errors of executability help nobody.
const MAX_ERRORS: usize = 100;

/// Adds to the diagnostics of the parser.
pub(crate) fn lint(
    text: &str,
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
    linter.delays();
    linter.warn(text);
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
    kept.extend(protocol.knows.iter().map(|knows| knows.span));
    kept.extend(protocol.templates.iter().map(|template| template.span));
    kept.extend(
        protocol
            .timed
            .iter()
            .filter_map(|timed| Some(timed.minus?.1)),
    );
    kept.sort_unstable();
    let is_lost = |&at: &usize| {
        let started = &kept[..kept.partition_point(|statement| statement.start <= at)];
        started.last().is_none_or(|statement| statement.end <= at)
    };
    let uses = protocol
        .occurrences
        .iter()
        .filter(|name| !name.is_declaration);
    let values = uses.filter(|name| {
        matches!(
            name.symbol,
            Symbol::Fresh(_) | Symbol::Let(_) | Symbol::Template(_)
        )
    });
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

    fn is_full(&self) -> bool {
        self.found.len() >= MAX_ERRORS
    }

    /// Whether a role has no messages, and so at most lends its keys.
    fn is_idle(&self, role: RoleId) -> bool {
        let nodes = &self.projection.roles[role.0].nodes;
        nodes.iter().all(|node| node.step == Step::Leak)
    }
}

/// Each call that the file writes or expands, with its arguments, in the order of the text.
fn calls(protocol: &Protocol) -> Vec<(&Expr, Callee, &[Expr])> {
    let is_template = |term: &Expr| {
        let templates = &protocol.templates;
        templates
            .binary_search_by_key(&term.span, |template| template.value.span)
            .is_ok()
    };
    let terms = protocol.terms().filter(|term| !is_template(term));
    let mut calls: Vec<_> = (terms.flat_map(Expr::subterms))
        .filter_map(|expr| match &expr.kind {
            ExprKind::Call(callee, arguments) => Some((expr, *callee, &arguments[..])),
            _ => None,
        })
        .collect();
    calls.sort_by_key(|(call, ..)| call.span);
    calls
}
