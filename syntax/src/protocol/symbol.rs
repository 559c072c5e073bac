//! What names stand for, and where they appear.

use crate::lex::characters::plain_word;
use crate::lex::lexer::{Kind, lex};
use crate::{Callee, FreshId, FunctionId, LetId, RoleId, Span};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Symbol {
    /// A role.
    Role(RoleId),
    /// A fresh value.
    Fresh(FreshId),
    /// A declared function.
    Function(FunctionId),
    /// An abbreviation.
    Let(LetId),
    /// A built-in function, so never [`Callee::Declared`].
    Builtin(Callee),
}

/// One place where a name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The name alone.
    pub span: Span,
    /// What it stands for.
    pub symbol: Symbol,
    /// Whether it is declared here.
    pub is_declaration: bool,
}

/// A built-in function.
pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) callee: Callee,
    /// A call of it, to show in errors.
    pub(crate) example: &'static str,
}

impl Builtin {
    pub(crate) const ALL: [Self; 8] = [
        Self::new("pk", Callee::Pk, "pk(A)"),
        Self::new("sk", Callee::Sk, "sk(A)"),
        Self::new("sh", Callee::Sh, "sh(A, B)"),
        Self::new("senc", Callee::Senc, "senc(m, k)"),
        Self::new("aenc", Callee::Aenc, "aenc(m, pk(A))"),
        Self::new("sign", Callee::Sign, "sign(m, sk(A))"),
        Self::new("h", Callee::Hash, "h(a, …)"),
        Self::new("mac", Callee::Mac, "mac(k, a, …)"),
    ];

    const fn new(name: &'static str, callee: Callee, example: &'static str) -> Self {
        Self {
            name,
            callee,
            example,
        }
    }

    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|builtin| builtin.name == name)
    }
}

/// Whether `text` can be declared: it is one name, plainly spelt, and not that of a built-in.
pub fn is_name(text: &str) -> bool {
    let is_one_word = matches!(
        lex(text)[..],
        [only] if only.kind == Kind::Name && only.span == Span::new(0, text.len())
    );
    is_one_word && plain_word(text) == text && Builtin::named(text).is_none()
}
