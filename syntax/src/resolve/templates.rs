//! The abbreviations that are expanded here: `let f(x, y) = t` and `let a, b = t`.

use super::Resolver;
use super::shape::{Measured, broken, excessive, sum, tuple};
use crate::limits::{MAX_COPIED_NODES, MAX_LET_NAMES};
use crate::parse::ast::Term;
use crate::protocol::symbol::Builtin;
use crate::{
    Callee, Diagnostic, Expr, ExprKind, Function, FunctionId, Name, Span, Symbol, Template,
    TemplateId,
};

/// One use of a template.
struct Use<'a> {
    id: TemplateId,
    arguments: &'a [Measured],
    span: Span,
}

impl Resolver<'_> {
    pub(super) fn declare_template(&mut self, name: Span, names: &[Span], value: &Term) {
        if !self.are_few(names, "an abbreviation can have at most", "parameters") {
            return self.excuse(name);
        }
        let id = TemplateId(self.protocol.templates.len());
        let first_occurrence = self.protocol.occurrences.len();
        let mut parameters = Vec::new();
        for &span in names {
            let text = self.layout.word(span).into_owned();
            let symbol = Symbol::Parameter(id, parameters.len());
            self.note(span, symbol, true);
            let clash = if Builtin::is_reserved(&text) {
                Some("a built-in function")
            } else {
                self.scope.locals.get(&text).map(|_| "already a parameter")
            };
            if let Some(clash) = clash {
                let error = Diagnostic::error(
                    "duplicate",
                    span,
                    format!("{} is {clash}", self.shown(span)),
                );
                self.errors.push(error.with_help("choose another name"));
            }
            self.scope.locals.entry(text.clone()).or_insert(symbol);
            parameters.push(Name { text, span });
        }
        let value = self.whole_term(value).0;
        match self.declare(name, Symbol::Template(id)) {
            Some(name) => {
                let span = self.statement;
                self.protocol.templates.push(Template {
                    name,
                    parameters,
                    value,
                    span,
                });
            }
            None => {
                self.scope.leave_statement();
                let mut noted = self.protocol.occurrences.split_off(first_occurrence);
                noted.retain(|one| !matches!(one.symbol, Symbol::Parameter(..)));
                self.protocol.occurrences.append(&mut noted);
            }
        }
    }

    /// Gives each name a one-way function of its own, applied to the value.
    pub(super) fn declare_cuts(&mut self, names: &[Span], value: &Term) {
        let value = self.whole_term(value);
        if !self.are_few(names, "a value can be cut into at most", "parts") {
            return names.iter().for_each(|&name| self.excuse(name));
        }
        let span = value.0.span;
        for &name in names {
            let callee = Callee::Declared(FunctionId(self.protocol.functions.len()));
            self.protocol.functions.push(Function {
                name: Name {
                    text: self.layout.word(name).into_owned(),
                    span: name,
                },
                arity: 1,
                is_cut: true,
            });
            let cut = match self.pay_for_copy(&value.0, span) {
                true => self.apply(callee, vec![value.clone()], span),
                false => excessive(span),
            };
            let cut = self.within_limits(cut);
            self.add_let(name, cut);
        }
    }

    fn are_few(&mut self, names: &[Span], before: &str, after: &str) -> bool {
        let excess = names.get(MAX_LET_NAMES);
        if let Some(&span) = excess {
            self.error("limit", span, format!("{before} {MAX_LET_NAMES} {after}"));
        }
        excess.is_none()
    }

    /// What a template stands for, with as many arguments as it has parameters.
    pub(super) fn expand(
        &mut self,
        id: TemplateId,
        arguments: &[Measured],
        span: Span,
    ) -> Measured {
        if self.copied > MAX_COPIED_NODES || arguments.iter().any(|(_, shape)| shape.is_excessive) {
            return excessive(span);
        }
        // Taken out for the walk, which reports errors, and put back after it.
        let value = std::mem::replace(&mut self.protocol.templates[id.0].value, broken(span).0);
        self.is_expanding = true;
        let mut expanded = match self.pay_for_copy(&value, span) {
            true => self.substitute(
                &value,
                &Use {
                    id,
                    arguments,
                    span,
                },
            ),
            false => excessive(span),
        };
        self.is_expanding = false;
        self.protocol.templates[id.0].value = value;
        expanded.0.span = span;
        expanded.0.template = Some(id);
        self.within_limits(expanded)
    }

    fn substitute(&mut self, node: &Expr, at: &Use) -> Measured {
        let parts = node
            .parts()
            .iter()
            .map(|part| self.substitute(part, at))
            .collect();
        let mut measured = match &node.kind {
            ExprKind::Variable(index) => {
                let argument = &at.arguments[*index];
                return match self.pay_for_copy(&argument.0, at.span) {
                    true => argument.clone(),
                    false => excessive(at.span),
                };
            }
            ExprKind::Tuple(_) => tuple(parts, at.span),
            ExprKind::Xor(_) => sum(parts, at.span),
            ExprKind::Call(callee, _) => self.apply(*callee, parts, at.span),
            leaf => (Expr::new(leaf.clone(), at.span), self.leaf_shape(leaf)),
        };
        measured.0.template = Some(at.id);
        measured
    }

    /// Whether the file can afford another copy of `term`. If not, that is reported at `span`.
    pub(super) fn pay_for_copy(&mut self, term: &Expr, span: Span) -> bool {
        if self.copied > MAX_COPIED_NODES {
            return false;
        }
        let weight = |node: &Expr| match &node.kind {
            ExprKind::Text(text) | ExprKind::Number(text) => 1 + text.len() / size_of::<Expr>(),
            _ => 1,
        };
        self.copied += term.subterms().map(weight).sum::<usize>();
        if self.copied > MAX_COPIED_NODES {
            let message =
                format!("the file expands to more than the limit of {MAX_COPIED_NODES} nodes");
            self.errors
                .push(Diagnostic::error("limit", span, message).with_help(
                    "each use of an abbreviation with parameters is written out in full; \
                 give a repeated one a name with a plain `let`",
                ));
        }
        self.copied <= MAX_COPIED_NODES
    }
}
