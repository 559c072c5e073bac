//! Terms, as a file writes them.

use crate::{FreshId, FunctionId, LetId, Protocol, RoleId, Span, TemplateId};

/// A term as written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expr {
    /// Its shape.
    pub kind: ExprKind,
    /// Its place, with its parentheses if it has any.
    pub span: Span,
    /// The abbreviation with parameters that put this node here, if one did. The node then has the
    /// span of that use, and no text of its own to edit. The arguments keep theirs.
    pub template: Option<TemplateId>,
}

impl Expr {
    pub(crate) fn new(kind: ExprKind, span: Span) -> Self {
        Self {
            kind,
            span,
            template: None,
        }
    }

    /// The fields, summands or arguments of the term.
    pub fn parts(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Tuple(parts) | ExprKind::Xor(parts) | ExprKind::Call(_, parts) => parts,
            _ => &[],
        }
    }

    /// The term and all that is written in it, from left to right. Abbreviations are not entered.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().iter().rev());
            Some(next)
        })
    }
}

/// The shape of a term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExprKind {
    /// The name of the agent that plays a role.
    Role(RoleId),
    /// A fresh value, a counter or a private value.
    Fresh(FreshId),
    /// An abbreviation.
    Let(LetId),
    /// An index into the variables of an [`Equation`](crate::Equation), or the parameters of a [`Template`](crate::Template).
    Variable(usize),
    /// A public string, without its quotes.
    Text(String),
    /// A public number other than zero, without leading zeros. `1` is not `"1"`.
    Number(String),
    /// `0`, the unit of exclusive or.
    Zero,
    /// Two or more terms, as pairs nested to the right.
    Tuple(Vec<Expr>),
    /// The exclusive or of two or more terms.
    Xor(Vec<Expr>),
    /// A function with the right number of arguments. Once abbreviations are expanded, those of
    /// `sk` and `sh` are roles, that of `pk` is a role or a fresh or private value, the key of
    /// `aenc` is a `pk`, and that of `sign` an `sk` or a fresh or private value. In an equation, a
    /// variable takes the place of such a value, and in a template, a parameter takes any place.
    Call(Callee, Vec<Expr>),
    /// A term that has an error, which has been reported.
    Error,
}

/// A built-in or declared function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Callee {
    /// `pk(A)`.
    Pk,
    /// `sk(A)`.
    Sk,
    /// `sh(A, B)`.
    Sh,
    /// `senc(m, k)`.
    Senc,
    /// `aenc(m, pk(A))`.
    Aenc,
    /// `sign(m, sk(A))`.
    Sign,
    /// `h(a, …)`.
    Hash,
    /// `mac(k, a, …)`.
    Mac,
    /// A declared function.
    Declared(FunctionId),
    /// `exp(b, x)`.
    Exp,
    /// No call in a file, but in a strand: the private value of the agent that is its argument.
    Private(FreshId),
}

impl Callee {
    /// The fewest arguments that a built-in takes, and whether it takes more.
    pub(crate) fn builtin_arity(self) -> (usize, bool) {
        match self {
            Self::Pk | Self::Sk | Self::Private(_) => (1, false),
            Self::Sh | Self::Senc | Self::Aenc | Self::Sign | Self::Exp => (2, false),
            Self::Hash | Self::Declared(_) => (1, true),
            Self::Mac => (2, true),
        }
    }

    /// The name by which `protocol` calls it.
    pub fn name(self, protocol: &Protocol) -> &str {
        match self {
            Self::Pk => "pk",
            Self::Sk => "sk",
            Self::Sh => "sh",
            Self::Senc => "senc",
            Self::Aenc => "aenc",
            Self::Sign => "sign",
            Self::Hash => "h",
            Self::Mac => "mac",
            Self::Exp => "exp",
            Self::Private(id) => &protocol.fresh[id.0].name.text,
            Self::Declared(id) => &protocol.functions[id.0].name.text,
        }
    }
}
