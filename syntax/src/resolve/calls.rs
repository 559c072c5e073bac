//! Resolves calls, and checks the number of their arguments and the sort of their keys.

use super::Resolver;
use super::foreign::is_key_of;
use super::shape::{Head, Measured, Shape, broken, excessive};
use super::unknown::Wanted;
use crate::lex::characters::quoted;
use crate::parse::ast::{Term, TermKind};
use crate::{
    Callee, Diagnostic, Expr, ExprKind, MAX_EXPONENTS, Protocol, Span, Symbol, TemplateId,
};

/// What a name with arguments stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Function(Callee),
    Template(TemplateId),
}

impl Target {
    /// The fewest arguments that it takes, and whether it takes more.
    fn arity(self, protocol: &Protocol) -> (usize, bool) {
        match self {
            Self::Template(id) => (protocol.templates[id.0].parameters.len(), false),
            Self::Function(Callee::Declared(id)) => (protocol.functions[id.0].arity, false),
            Self::Function(builtin) => builtin.builtin_arity(),
        }
    }
}

impl Resolver<'_> {
    pub(super) fn call(&mut self, span: Span, name: Span, terms: &[Term]) -> Measured {
        if self.report_foreign_call(span, name, terms) {
            return broken(span);
        }
        let target = self.target(name, terms);
        if let Some(Target::Function(callee @ (Callee::Pk | Callee::Sk | Callee::Sh))) = target {
            self.report_unknown_roles(callee, terms);
        }
        let arguments = self.terms(terms);
        match target.filter(|&target| self.check_arity(span, name, target, &arguments)) {
            Some(Target::Function(callee)) => self.apply(callee, arguments, span),
            Some(Target::Template(id)) => self.expand(id, &arguments, span),
            None => broken(span),
        }
    }

    /// A call with the right number of arguments.
    pub(super) fn apply(
        &mut self,
        callee: Callee,
        arguments: Vec<Measured>,
        span: Span,
    ) -> Measured {
        let (keys, wanted): (_, &[Head]) = match callee {
            Callee::Pk => (0..1, &[Head::Role, Head::Secret]),
            Callee::Sk => (0..1, &[Head::Role]),
            Callee::Sh => (0..2, &[Head::Role]),
            Callee::Aenc => (1..2, &[Head::PublicKey]),
            Callee::Sign => (1..2, &[Head::PrivateKey, Head::Secret]),
            _ => (0..0, &[]),
        };
        // In an equation, `sk` and `sh` get an error of their own, whatever their arguments.
        let is_refused = matches!(callee, Callee::Sk | Callee::Sh) && self.scope.is_in_equation;
        let mut is_sound = true;
        for (key, shape) in &arguments[keys] {
            if !wanted.contains(&shape.head) && shape.head != Head::Parameter && !is_refused {
                is_sound = false;
                if shape.head != Head::Error {
                    self.report_key(callee, key, shape.head, &arguments, span);
                }
            }
        }
        if !is_sound {
            return broken(span);
        }
        let (arguments, shapes): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
        let shape = Shape::of_call(callee, &shapes);
        if shape.exponents > MAX_EXPONENTS {
            let message = format!("a power can have at most {MAX_EXPONENTS} exponents");
            let error = Diagnostic::error("limit", span, message);
            self.errors
                .push(error.with_help("those of the abbreviations in its base count too"));
            return excessive(span);
        }
        (Expr::new(ExprKind::Call(callee, arguments), span), shape)
    }

    fn target(&mut self, name: Span, terms: &[Term]) -> Option<Target> {
        let wanted = Wanted::Function { arity: terms.len() };
        match self.look_up(name, wanted)? {
            Symbol::Builtin(callee) => Some(Target::Function(callee)),
            Symbol::Function(id) if self.scope.without_arity.contains(&id) => None,
            Symbol::Function(id) => Some(Target::Function(Callee::Declared(id))),
            Symbol::Template(id) => Some(Target::Template(id)),
            Symbol::Equation(_) => {
                self.report_applied_equation(name);
                None
            }
            other => {
                self.report_wrong_sort(name, other, "a function", None);
                None
            }
        }
    }

    /// Reports unknown names among `terms` as roles, before they can be reported as values.
    fn report_unknown_roles(&mut self, callee: Callee, terms: &[Term]) {
        for term in terms {
            if let TermKind::Name(name) = term.kind
                && (callee != Callee::Pk || self.layout.word(name).starts_with(char::is_uppercase))
            {
                self.look_up(name, Wanted::Role);
            }
        }
    }

    fn check_arity(&mut self, span: Span, name: Span, target: Target, terms: &[Measured]) -> bool {
        let (least, takes_more) = target.arity(&self.protocol);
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
        self.errors.push(match (target, terms) {
            (
                Target::Function(callee @ (Callee::Senc | Callee::Aenc | Callee::Sign)),
                [_, _, _, ..],
            ) => {
                let error = error
                    .with_help("make one tuple of the fields, and put the key last: `((a, b), k)`");
                self.offer_ciphers(error, span, callee, terms, false)
            }
            (Target::Function(Callee::Sk), [(_, one), (_, other)])
                if (one.head, other.head) == (Head::Role, Head::Role) =>
            {
                error
                    .with_help("the key that two roles share is `sh(A, B)`")
                    .with_fix("Change to `sh`", [(name, "sh")])
            }
            (Target::Function(Callee::Declared(_)) | Target::Template(_), _) => {
                let line = self.line_of(self.scope.anywhere[&*self.layout.word(name)]);
                error.with_help(format!("it is declared on line {line}"))
            }
            _ => error.with_help(format!("write {}", self.example(name))),
        });
        false
    }

    fn report_key(
        &mut self,
        callee: Callee,
        key: &Expr,
        found: Head,
        arguments: &[Measured],
        span: Span,
    ) {
        let name = callee.name(&self.protocol);
        let (message, help) = match callee {
            Callee::Aenc => (
                "the key of `aenc` must be a public key".into(),
                "write `aenc(m, pk(A))`, or `senc(m, k)` for a symmetric key",
            ),
            Callee::Sign => (
                "the key of `sign` must be a private key".into(),
                "sign with `sk(A)` or with a fresh or private value, or write `mac(k, m)` for a symmetric key",
            ),
            Callee::Pk => (
                "the argument of `pk` must be a role, or a fresh or private value".into(),
                "write `pk(A)`, or `pk(x)` for a key pair whose private key is `x`",
            ),
            Callee::Sk if found == Head::Secret => (
                "an argument of `sk` must be a role".into(),
                "the private key of `pk(x)` is `x` itself",
            ),
            _ => (
                format!("an argument of `{name}` must be a role"),
                if callee == Callee::Sk {
                    "write `sk(A)`"
                } else {
                    "write `sh(A, B)`"
                },
            ),
        };
        let error = Diagnostic::error("key", key.span, message).with_help(help);
        let written = self.layout.source(key.span);
        let maker = if callee == Callee::Aenc { "pk" } else { "sk" };
        self.errors.push(match (callee, found) {
            // The text at `span` is then the use of a template, not this call.
            _ if self.is_expanding => error,
            (Callee::Aenc | Callee::Sign, _) if is_key_of(callee, arguments[0].1.head) => {
                let error = error.with_help("the key comes last");
                self.offer_ciphers(error, span, callee, arguments, false)
            }
            (Callee::Pk, Head::PrivateKey) => {
                let error = error.with_help("the public key of `sk(A)` is `pk(A)`");
                match key.parts() {
                    [role] if key.template.is_none() => error.with_replacement(self.layout.source(role.span)),
                    _ => error,
                }
            }
            (Callee::Aenc | Callee::Sign, Head::Role) => error.with_replacement(&format!("{maker}({written})")),
            (Callee::Aenc | Callee::Pk | Callee::Sign, Head::Counter) => {
                error.with_help("the attacker can foresee a counter, so it makes no key")
            }
            // To "encrypt" with a private key is to sign, and hides nothing.
            (Callee::Aenc, Head::PrivateKey) => error.with_help(
                "to encrypt for `A`, write `aenc(m, pk(A))`; \
                 for a signature that shows what is signed, write `(m, sign(m, sk(A)))`",
            ),
            (Callee::Sign, Head::PublicKey) => error.with_help(
                "to sign as `A`, write `sign(m, sk(A))`; to encrypt for `A`, write `aenc(m, pk(A))`",
            ),
            _ => error,
        });
    }

    /// A call of the function at `name`, for a diagnostic.
    pub(super) fn example(&self, name: Span) -> String {
        let word = self.layout.word(name);
        match self.scope.builtin(&word) {
            Some(builtin) => quoted(builtin.example),
            None => quoted(&format!("{word}(…)")),
        }
    }
}
