//! The errors for `n + 1`, and for `g^x` where the file has an error at the base.

use super::Resolver;
use crate::lex::characters::{quoted, unquoted};
use crate::parse::ast::Term;
use crate::powers::{MOST_BASES, is_generator, power_edits, sums};
use crate::{Callee, Diagnostic, Expr, ExprKind, Span};

/// `n + 3` is three steps, and a larger number gets no fix.
const MOST_STEPS: usize = 8;

/// The help for the unknown name `base` in `base^x`.
pub(super) fn power_help(base: &str) -> String {
    let (declaration, power) = (format!("const {base}"), format!("exp({base}, x)"));
    format!(
        "`^` is exclusive or: for a power, declare {} and write {}",
        quoted(&declaration),
        quoted(&power)
    )
}

impl Resolver<'_> {
    pub(super) fn report_arithmetic(&mut self, sign: Span, parts: &[Term]) {
        self.terms(parts);
        let error = Diagnostic::error("spelling", sign, "terms have no arithmetic");
        let is_plus = self.layout.source(sign) == "+";
        let steps = |term: &Term| {
            let count = self.layout.word(term.span).parse().ok();
            count.filter(|count| (1..=MOST_STEPS).contains(count))
        };
        let found = match parts {
            [value, amount] if steps(amount).is_some() => steps(amount).zip(Some(value)),
            [amount, value] if is_plus => steps(amount).zip(Some(value)),
            _ => None,
        };
        let Some((steps, value)) = found else {
            return self.errors.push(error.with_help(
                "write `a ^ b`, or declare `function add/2` with an equation for each part, such as \
                 `equation left(add(a, b), b) = a`; without those it is one-way, and hides attacks",
            ));
        };
        let wanted = if is_plus { "succ" } else { "pred" };
        let inverted = self.invertible_function(wanted);
        let name = inverted.map_or_else(|| self.unused(wanted), String::from);
        let whole = parts[0].span.to(parts[1].span);
        let edits = vec![
            (
                Span::new(whole.start, value.span.start),
                format!("{name}(").repeat(steps),
            ),
            (Span::new(value.span.end, whole.end), ")".repeat(steps)),
        ];
        self.errors.push(match inverted {
            Some(_) => error
                .with_help(format!("write `{name}(n)`"))
                .with_fix(format!("Change to `{name}`"), edits),
            None => self.offer_invertible(error, &name, edits),
        });
    }

    /// The function called `wanted`, primes aside, that an equation so far undoes.
    fn invertible_function(&self, wanted: &str) -> Option<&str> {
        let is_variable = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(_));
        self.protocol.equations.iter().find_map(|rule| {
            let [
                Expr {
                    kind: ExprKind::Call(Callee::Declared(id), inner),
                    ..
                },
            ] = &rule.arguments[..]
            else {
                return None;
            };
            let name = self.protocol.functions[id.0].name.text.as_str();
            let undoes = inner.len() == 1 && is_variable(&inner[0]) && is_variable(&rule.result);
            (undoes && name.trim_end_matches('\'') == wanted).then_some(name)
        })
    }

    /// Offers to declare the function `name` with an inverse, and to make `edits`.
    pub(super) fn offer_invertible(
        &self,
        error: Diagnostic,
        name: &str,
        edits: Vec<(Span, String)>,
    ) -> Diagnostic {
        let variable = match self.scope.public.contains("n") {
            true => self.unused("n"),
            false => "n".into(),
        };
        let function = format!("function {name}/1");
        let inverse = self.unused(&format!("un{name}"));
        let equation = format!("equation {inverse}({name}({variable})) = {variable}");
        let lines = format!("{function}{}{equation}", self.layout.line_end);
        let help =
            format!("write `{name}(n)`, and let anyone undo it: `{function}` and `{equation}`");
        let title = format!("Declare `{name}` with an inverse");
        let edits = std::iter::once(self.early_declaration(&lines)).chain(edits);
        error.with_help(help).with_fix(title, edits)
    }

    /// `name`, with as many primes as make it new.
    fn unused(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.scope.anywhere.contains_key(&name) || self.scope.locals.contains_key(&name) {
            name.push('\'');
        }
        name
    }

    /// Mending only the base of `g^x` or of Tamarin's `'g'^x` would leave an exclusive or. So the
    /// errors there get one fix, for every power of that base.
    pub(super) fn report_powers(&mut self) {
        let layout = self.layout;
        let is_quoted = |text: &str| text.starts_with(['\'', '‘', '’', '`']);
        let mut bases: Vec<(Span, &str)> = Vec::new();
        for sum in sums(&self.protocol, layout.text) {
            let (base, text) = (&sum.parts()[0], layout.source(sum.parts()[0].span));
            let is_wrong = match &base.kind {
                ExprKind::Error => is_generator(text) && !self.scope.anywhere.contains_key(text),
                ExprKind::Text(_) => is_quoted(text),
                _ => false,
            };
            if is_wrong && bases.len() < MOST_BASES && bases.iter().all(|&(_, seen)| seen != text) {
                bases.push((base.span, text));
            }
        }
        for (first, text) in bases {
            let is_base = |expr: &Expr| layout.source(expr.span) == text;
            let mut edits = power_edits(&self.protocol, layout.text, is_base);
            let places: Vec<Span> = (self.protocol.terms().flat_map(Expr::subterms))
                .filter(|expr| expr.template.is_none() && is_base(expr))
                .map(|expr| expr.span)
                .collect();
            let (code, message) = if is_quoted(text) {
                let ours = format!("\"{}\"", unquoted(text));
                edits.extend(places.iter().map(|&span| (span, ours.clone())));
                (
                    "spelling",
                    format!("a power is written {}", quoted(&format!("exp({ours}, x)"))),
                )
            } else {
                self.statement = first;
                edits.push(self.early_declaration(&format!("const {text}")));
                ("unknown-name", format!("unknown name {}", quoted(text)))
            };
            edits.sort_by_key(|(span, _)| *span);
            edits.dedup_by(|one, other| one.0 == other.0 && one.0.start < one.0.end);
            let mut error =
                Diagnostic::error(code, first, message).with_help(match is_quoted(text) {
                    true => "`^` is exclusive or here, and a string takes double quotes".into(),
                    false => power_help(text),
                });
            if self.scope.builtin("exp").is_some() {
                error = error.with_fix("Change every power to `exp`", edits);
            }
            self.errors.reword(&places, error);
        }
    }
}
