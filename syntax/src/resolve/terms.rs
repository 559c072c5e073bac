//! Resolves terms, checks their calls, and measures them without expanding abbreviations.

use super::Resolver;
use super::unknown::Wanted;
use crate::lex::characters::{plain_text, quoted, unquoted};
use crate::parse::ast::{Term, TermKind};
use crate::protocol::symbol::Builtin;
use crate::{Callee, Diagnostic, Expr, ExprKind, MAX_NESTING, MAX_TERM_NODES, Span, Symbol};

/// What is known of a term as if its abbreviations were expanded.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    head: Head,
    nodes: usize,
    /// How many parentheses deep it is, counting only those that it needs.
    depth: usize,
    /// Whether it holds an abbreviation that was reported as over a limit.
    is_excessive: bool,
}

/// The top of a term, as far as key positions care.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    Role,
    PublicKey,
    PrivateKey,
    Other,
    /// Fits anywhere, so that one error does not lead to another.
    Error,
}

impl Shape {
    fn leaf(head: Head) -> Self {
        Self {
            head,
            nodes: 1,
            depth: 0,
            is_excessive: false,
        }
    }

    fn over(head: Head, own_nodes: usize, own_depth: usize, parts: &[Self]) -> Self {
        Self {
            head,
            nodes: parts
                .iter()
                .fold(own_nodes, |sum, part| sum.saturating_add(part.nodes)),
            depth: own_depth + parts.iter().map(|part| part.depth).max().unwrap_or(0),
            is_excessive: parts.iter().any(|part| part.is_excessive),
        }
    }

    /// The shape of a use of the abbreviation for `value`. A sum or another abbreviation goes in
    /// as if in parentheses, so that a long chain of them is as deep as it is to walk.
    pub(super) fn abbreviated(mut self, value: &Expr) -> Self {
        if self.head != Head::Error && matches!(value.kind, ExprKind::Xor(_) | ExprKind::Let(_)) {
            self.depth += 1;
        }
        self
    }
}

fn broken() -> (ExprKind, Shape) {
    (ExprKind::Error, Shape::leaf(Head::Error))
}

impl Resolver<'_> {
    /// A term that stands by itself in a statement, held to the limits.
    pub(super) fn whole_term(&mut self, term: &Term) -> (Expr, Shape) {
        let (mut expr, mut shape) = self.term(term);
        // The fields of a message need no parentheses around them.
        let allowance = usize::from(matches!(term.kind, TermKind::Tuple(_)));
        let excess = if shape.is_excessive {
            None
        } else if shape.depth > MAX_NESTING + allowance {
            Some(format!("nests deeper than the limit of {MAX_NESTING}"))
        } else if shape.nodes > MAX_TERM_NODES {
            Some(format!(
                "is larger than the limit of {MAX_TERM_NODES} nodes"
            ))
        } else {
            return (expr, shape);
        };
        if let Some(excess) = excess {
            let error = Diagnostic::error("limit", term.span, format!("this term {excess}"));
            self.errors
                .push(error.with_help("an abbreviation counts in full each time it is used"));
        }
        (expr.kind, shape) = broken();
        shape.is_excessive = true;
        (expr, shape)
    }

    fn term(&mut self, term: &Term) -> (Expr, Shape) {
        let (kind, shape) = match &term.kind {
            TermKind::Name(name) => self.value(*name),
            TermKind::Text(text) => {
                let text = plain_text(unquoted(self.layout.source(*text)));
                (ExprKind::Text(text), Shape::leaf(Head::Other))
            }
            TermKind::Number(number) => self.number(*number),
            TermKind::Tuple(parts) => {
                let (parts, shapes) = self.terms(parts);
                let shape = Shape::over(Head::Other, parts.len() - 1, 1, &shapes);
                (ExprKind::Tuple(parts), shape)
            }
            TermKind::Xor(parts) => {
                let (parts, shapes) = self.terms(parts);
                let is_nested = parts
                    .iter()
                    .any(|part| matches!(part.kind, ExprKind::Xor(_)));
                let shape = Shape::over(Head::Other, 1, usize::from(is_nested), &shapes);
                (ExprKind::Xor(parts), shape)
            }
            TermKind::Call(name, arguments) => self.call(term.span, *name, arguments),
            TermKind::Error(parts) => {
                self.terms(parts);
                broken()
            }
        };
        (
            Expr {
                kind,
                span: term.span,
            },
            shape,
        )
    }

    fn terms(&mut self, terms: &[Term]) -> (Vec<Expr>, Vec<Shape>) {
        terms.iter().map(|term| self.term(term)).unzip()
    }

    fn value(&mut self, name: Span) -> (ExprKind, Shape) {
        match self.look_up(name, Wanted::Value) {
            Some(Symbol::Role(id)) => (ExprKind::Role(id), Shape::leaf(Head::Role)),
            Some(Symbol::Fresh(id)) => (ExprKind::Fresh(id), Shape::leaf(Head::Other)),
            Some(Symbol::Let(id)) => (ExprKind::Let(id), self.shapes[id.0]),
            Some(function) => {
                let help = format!("give it arguments: {}", self.example(name));
                self.report_wrong_sort(name, function, "a value", Some(help));
                broken()
            }
            None => broken(),
        }
    }

    fn number(&mut self, span: Span) -> (ExprKind, Shape) {
        let word = self.layout.word(span);
        if !word.bytes().all(|byte| byte.is_ascii_digit()) {
            let error = Diagnostic::error("number", span, "a number in a term must be whole");
            self.errors
                .push(error.with_suggestion(Some(&*format!("\"{word}\""))));
            return broken();
        }
        let kind = match word.trim_start_matches('0') {
            "" => ExprKind::Zero,
            digits => ExprKind::Number(digits.into()),
        };
        (kind, Shape::leaf(Head::Other))
    }

    fn call(&mut self, span: Span, name: Span, terms: &[Term]) -> (ExprKind, Shape) {
        let callee = self.callee(span, name, terms);
        if let Some(Callee::Pk | Callee::Sk | Callee::Sh) = callee {
            self.report_unknown_roles(terms);
        }
        let (arguments, shapes) = self.terms(terms);
        let Some(callee) = callee.filter(|&callee| self.check_arity(span, name, callee, terms))
        else {
            return broken();
        };
        let (keys, wanted, head) = match callee {
            Callee::Pk => (0..1, Head::Role, Head::PublicKey),
            Callee::Sk => (0..1, Head::Role, Head::PrivateKey),
            Callee::Sh => (0..2, Head::Role, Head::Other),
            Callee::Aenc => (1..2, Head::PublicKey, Head::Other),
            Callee::Sign => (1..2, Head::PrivateKey, Head::Other),
            _ => (0..0, Head::Other, Head::Other),
        };
        let mut is_sound = true;
        for at in keys.filter(|&at| shapes[at].head != wanted) {
            is_sound = false;
            if shapes[at].head != Head::Error {
                self.report_key(name, wanted, &terms[at], shapes[at].head);
            }
        }
        if !is_sound {
            return broken();
        }
        (
            ExprKind::Call(callee, arguments),
            Shape::over(head, 1, 1, &shapes),
        )
    }

    fn callee(&mut self, span: Span, name: Span, terms: &[Term]) -> Option<Callee> {
        let word = self.layout.word(name);
        if word.eq_ignore_ascii_case("xor") && !self.scope.anywhere.contains_key(&*word) {
            self.errors.push(xor_call(span, name, terms));
            return None;
        }
        let has_public_key = matches!(
            terms.last().map(|key| &key.kind),
            Some(TermKind::Call(name, _)) if self.layout.word(*name) == "pk"
        );
        let wanted = Wanted::Function {
            arity: terms.len(),
            has_public_key,
        };
        match self.look_up(name, wanted)? {
            Symbol::Builtin(callee) => Some(callee),
            Symbol::Function(id) if self.scope.without_arity.contains(&id) => None,
            Symbol::Function(id) => Some(Callee::Declared(id)),
            other => {
                self.report_wrong_sort(name, other, "a function", None);
                None
            }
        }
    }

    /// Reports unknown names among `terms` as roles, before they can be reported as values.
    fn report_unknown_roles(&mut self, terms: &[Term]) {
        for term in terms {
            if let TermKind::Name(name) = term.kind {
                self.look_up(name, Wanted::Role);
            }
        }
    }

    fn check_arity(&mut self, span: Span, name: Span, callee: Callee, terms: &[Term]) -> bool {
        let (least, takes_more) = match callee {
            Callee::Pk | Callee::Sk => (1, false),
            Callee::Sh | Callee::Senc | Callee::Aenc | Callee::Sign => (2, false),
            Callee::Hash => (1, true),
            Callee::Mac => (2, true),
            Callee::Exp => (2, false),
            Callee::Private(_) => (1, false),
            Callee::Declared(id) => (self.protocol.functions[id.0].arity, false),
        };
        let given = terms.len();
        if given == least || (takes_more && given > least) {
            return true;
        }
        let bound = if takes_more { "at least " } else { "" };
        let plural = if least == 1 { "" } else { "s" };
        let message = format!(
            "{} takes {bound}{least} argument{plural}, not {given}",
            self.shown(name)
        );
        let error = Diagnostic::error("arity", span, message);
        self.errors.push(match (callee, terms) {
            (Callee::Senc | Callee::Aenc | Callee::Sign, [first, .., last, _key]) => {
                let edits = [
                    (Span::at(first.span.start), "("),
                    (Span::at(last.span.end), ")"),
                ];
                error
                    .with_help("make one tuple of the fields before the key: `(a, b)`")
                    .with_fix("Put the fields in parentheses", edits)
            }
            (Callee::Declared(id), _) => {
                let line = self.line_of(self.protocol.functions[id.0].name.span);
                error.with_help(format!("it is declared on line {line}"))
            }
            _ => error.with_help(format!("write {}", self.example(name))),
        });
        false
    }

    fn report_key(&mut self, function: Span, wanted: Head, key: &Term, found: Head) {
        let (name, example) = (self.shown(function), self.example(function));
        let (message, maker) = match wanted {
            Head::PublicKey => (format!("the key of {name} must be a public key"), "pk"),
            Head::PrivateKey => (format!("the key of {name} must be a private key"), "sk"),
            _ => (format!("an argument of {name} must be a role"), ""),
        };
        let error =
            Diagnostic::error("key", key.span, message).with_help(format!("write {example}"));
        self.errors.push(match (&key.kind, found) {
            _ if maker.is_empty() => error,
            (TermKind::Name(role), Head::Role) => {
                error.with_replacement(&format!("{maker}({})", self.layout.word(*role)))
            }
            (TermKind::Call(other, _), Head::PublicKey | Head::PrivateKey) => {
                error.with_fix(format!("Change to `{maker}`"), [(*other, maker)])
            }
            _ => {
                let symmetric = if wanted == Head::PublicKey {
                    "senc(m, k)"
                } else {
                    "mac(k, m)"
                };
                error.with_help(format!(
                    "write {example}, or `{symmetric}` for a symmetric key"
                ))
            }
        });
    }

    /// A call of the function at `name`, for a diagnostic.
    fn example(&self, name: Span) -> String {
        let word = self.layout.word(name);
        match Builtin::named(&word) {
            Some(builtin) => quoted(builtin.example),
            None => quoted(&format!("{word}(…)")),
        }
    }
}

/// The error for `xor(a, b)`. Declaring it would make a one-way function, and so hide attacks.
fn xor_call(span: Span, name: Span, terms: &[Term]) -> Diagnostic {
    let error = Diagnostic::error("spelling", span, "exclusive or is written `a ^ b`");
    // An operand such as `a || b` must be mended first, or the sum would bind tighter than it.
    let is_foreign = |term: &Term| matches!(term.kind, TermKind::Error(_));
    if terms.len() < 2 || terms.iter().any(is_foreign) {
        return error;
    }
    let gap = |pair: &[Term]| (Span::new(pair[0].span.end, pair[1].span.start), " ^ ");
    let edits = std::iter::once((name, "")).chain(terms.windows(2).map(gap));
    error.with_fix("Change to `^`", edits)
}
