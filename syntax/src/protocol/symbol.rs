//! What names stand for, and where they appear.

use crate::lex::characters::plain_word;
use crate::lex::lexer::{Kind, lex};
use crate::{
    AnchorId, Callee, ConstantId, EquationId, FreshId, FunctionId, LetId, MessageId, Name,
    Protocol, RoleId, Span, TemplateId,
};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Symbol {
    /// A role.
    Role(RoleId),
    /// A fresh value, a counter or a private value.
    Fresh(FreshId),
    /// A declared function.
    Function(FunctionId),
    /// An abbreviation.
    Let(LetId),
    /// A built-in function, so never [`Callee::Declared`].
    Builtin(Callee),
    /// A name that `const` declares.
    Constant(ConstantId),
    /// An abbreviation with parameters.
    Template(TemplateId),
    /// One of its parameters, which is in scope in that statement alone.
    Parameter(TemplateId, usize),
    /// The name on the left of equations, by the first of them.
    Equation(EquationId),
    /// One of an equation's variables, which is in scope in that statement alone.
    Variable(EquationId, usize),
    /// The label of a message. Labels have a scope of their own.
    Label(MessageId),
    /// An anchor.
    Anchor(AnchorId),
}

impl Symbol {
    /// Its name, where `protocol` declares it. A built-in has none.
    pub fn declaration(self, protocol: &Protocol) -> Option<&Name> {
        match self {
            Self::Role(id) => protocol.roles.get(id.0),
            Self::Fresh(id) => Some(&protocol.fresh.get(id.0)?.name),
            Self::Function(id) => Some(&protocol.functions.get(id.0)?.name),
            Self::Let(id) => Some(&protocol.lets.get(id.0)?.name),
            Self::Builtin(_) => None,
            Self::Constant(id) => protocol.constants.get(id.0),
            Self::Template(id) => Some(&protocol.templates.get(id.0)?.name),
            Self::Parameter(id, at) => protocol.templates.get(id.0)?.parameters.get(at),
            Self::Equation(id) => Some(&protocol.equations.get(id.0)?.name),
            Self::Variable(id, at) => protocol.equations.get(id.0)?.variables.get(at),
            Self::Anchor(id) => Some(&protocol.anchors.get(id.0)?.name),
            Self::Label(id) => protocol.messages.get(id.0)?.label.as_ref(),
        }
    }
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
    pub(crate) const ALL: [Self; 9] = [
        Self::new("pk", Callee::Pk, "pk(A)"),
        Self::new("sk", Callee::Sk, "sk(A)"),
        Self::new("sh", Callee::Sh, "sh(A, B)"),
        Self::new("senc", Callee::Senc, "senc(m, k)"),
        Self::new("aenc", Callee::Aenc, "aenc(m, pk(A))"),
        Self::new("sign", Callee::Sign, "sign(m, sk(A))"),
        Self::new("h", Callee::Hash, "h(a, …)"),
        Self::new("mac", Callee::Mac, "mac(k, a, …)"),
        Self::new("exp", Callee::Exp, "exp(g, x)"),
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

    pub(crate) fn takes(&self, count: usize) -> bool {
        let (least, takes_more) = self.callee.builtin_arity();
        count == least || (takes_more && count > least)
    }

    /// Whether no file may declare `name`. One that declares `exp` does without the built-in.
    pub(crate) fn is_reserved(name: &str) -> bool {
        Self::named(name).is_some_and(|builtin| builtin.callee != Callee::Exp)
    }
}

/// Whether `text` can be declared: it is one name, plainly spelt, and not that of a reserved
/// built-in. `exp` is not reserved, but to declare it takes the built-in away from the whole file.
pub fn is_name(text: &str) -> bool {
    let is_one_word = matches!(
        lex(text)[..],
        [only] if only.kind == Kind::Name && only.span == Span::new(0, text.len())
    );
    is_one_word && plain_word(text) == text && !Builtin::is_reserved(text)
}
