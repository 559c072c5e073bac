//! Resolves terms, and holds them to the limits.

use super::Resolver;
use super::shape::{Head, Measured, Shape, broken, excessive, sum, tuple};
use super::unknown::Wanted;
use crate::lex::characters::{plain_text, quoted, unquoted};
use crate::parse::ast::{Habit, Term, TermKind};
use crate::{Diagnostic, Expr, ExprKind, MAX_NESTING, MAX_TERM_NODES, Span, Symbol, ValueKind};

impl Resolver<'_> {
    /// A term that stands by itself in a statement, held to the limits.
    pub(super) fn whole_term(&mut self, term: &Term) -> Measured {
        let measured = self.term(term);
        self.within_limits(measured)
    }

    pub(super) fn within_limits(&mut self, (expr, shape): Measured) -> Measured {
        // The fields of a message need no parentheses around them.
        let allowance = usize::from(matches!(expr.kind, ExprKind::Tuple(_)));
        let excess = if shape.is_excessive {
            return excessive(expr.span);
        } else if shape.depth > MAX_NESTING + allowance {
            format!("nests deeper than the limit of {MAX_NESTING}")
        } else if shape.nodes > MAX_TERM_NODES {
            format!("is larger than the limit of {MAX_TERM_NODES} nodes")
        } else {
            return (expr, shape);
        };
        let error = Diagnostic::error("limit", expr.span, format!("this term {excess}"));
        self.errors
            .push(error.with_help("an abbreviation counts in full each time it is used"));
        excessive(expr.span)
    }

    /// A term after `keyword`, which must be the same in every run of the same agents.
    pub(super) fn lasting_term(&mut self, term: &Term, keyword: &str, help: &str) -> Expr {
        let expr = self.whole_term(term).0;
        let passing = expr
            .subterms()
            .find_map(|part| Some((part, self.leaf_shape(&part.kind).passing?)));
        let Some((part, id)) = passing else {
            return expr;
        };
        let name = quoted(&self.protocol.fresh[id.0].name.text);
        let sort = self.sort_of(Symbol::Fresh(id));
        let message = match part.kind {
            ExprKind::Let(inner) => {
                let inner = quoted(&self.protocol.lets[inner.0].name.text);
                format!("`{keyword}` cannot hold {inner}, which holds {name}, {sort}")
            }
            _ => format!("`{keyword}` cannot hold {name}, which is {sort}"),
        };
        self.errors
            .push(Diagnostic::error("wrong-sort", part.span, message).with_help(help));
        broken(expr.span).0
    }

    pub(super) fn term(&mut self, term: &Term) -> Measured {
        let kind = match &term.kind {
            TermKind::Name(name) => self.value(*name),
            TermKind::Text(text) => ExprKind::Text(plain_text(unquoted(self.layout.source(*text)))),
            TermKind::Number(number) => self.number(*number),
            TermKind::Tuple(parts) => return tuple(self.terms(parts), term.span),
            TermKind::Xor(parts) => return sum(self.terms(parts), term.span),
            TermKind::Call(name, arguments) => return self.call(term.span, *name, arguments),
            TermKind::Foreign(habit, parts) => {
                match *habit {
                    Habit::Braces { open, whole } => self.report_braces(open, whole, parts),
                    Habit::Arithmetic { sign } => self.report_arithmetic(sign, parts),
                }
                ExprKind::Error
            }
            TermKind::Error(parts) => {
                self.terms(parts);
                ExprKind::Error
            }
        };
        let shape = self.leaf_shape(&kind);
        (Expr::new(kind, term.span), shape)
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Vec<Measured> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// The shape of a node, without its parts.
    pub(super) fn leaf_shape(&self, kind: &ExprKind) -> Shape {
        match *kind {
            ExprKind::Role(_) => Shape::leaf(Head::Role),
            ExprKind::Fresh(id) => {
                let (head, passing) = match self.protocol.fresh[id.0].kind {
                    ValueKind::Fresh => (Head::Secret, Some(id)),
                    ValueKind::Counter => (Head::Counter, Some(id)),
                    ValueKind::Private => (Head::Secret, None),
                };
                Shape {
                    passing,
                    ..Shape::leaf(head)
                }
            }
            ExprKind::Let(id) => self.shapes[id.0],
            ExprKind::Variable(_) if self.scope.is_in_equation => Shape::leaf(Head::Secret),
            ExprKind::Variable(_) => Shape::leaf(Head::Parameter),
            ExprKind::Error => Shape::leaf(Head::Error),
            _ => Shape::leaf(Head::Other),
        }
    }

    fn value(&mut self, name: Span) -> ExprKind {
        match self.look_up(name, Wanted::Value) {
            Some(Symbol::Role(id)) => ExprKind::Role(id),
            Some(Symbol::Fresh(id)) => ExprKind::Fresh(id),
            Some(Symbol::Let(id)) => ExprKind::Let(id),
            Some(Symbol::Constant(id)) => {
                ExprKind::Text(self.protocol.constants[id.0].text.clone())
            }
            Some(Symbol::Parameter(_, at) | Symbol::Variable(_, at)) => ExprKind::Variable(at),
            Some(Symbol::Equation(_)) => {
                self.report_applied_equation(name);
                ExprKind::Error
            }
            Some(anchor @ Symbol::Anchor(_)) => {
                let help = format!(
                    "for a constant that names it, write {}",
                    quoted(&format!("\"{}\"", self.layout.word(name)))
                );
                self.report_wrong_sort(name, anchor, "a value", Some(help));
                ExprKind::Error
            }
            Some(function) => {
                let help = format!("give it arguments: {}", self.example(name));
                self.report_wrong_sort(name, function, "a value", Some(help));
                ExprKind::Error
            }
            None => ExprKind::Error,
        }
    }
}
