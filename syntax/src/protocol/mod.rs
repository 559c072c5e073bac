//! The tree of a protocol, with every name resolved.
//!
//! Every index in the tree is valid, even for a broken file: a statement whose frame is broken
//! is left out, and a broken term is [`ExprKind::Error`](crate::ExprKind::Error).

pub(crate) mod environment;
pub(crate) mod expr;
pub(crate) mod keys;
pub(crate) mod scene;
pub(crate) mod symbol;

use crate::{Anchor, AnchorId, DEFAULT_RUNS, Environment, Expr, ExprKind, Occurrence, Scene, Span};

/// An index into [`Protocol::roles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RoleId(pub usize);

/// An index into [`Protocol::fresh`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FreshId(pub usize);

/// An index into [`Protocol::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

/// An index into [`Protocol::lets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LetId(pub usize);

/// An index into [`Protocol::messages`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MessageId(pub usize);

/// An index into [`Protocol::constants`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstantId(pub usize);

/// An index into [`Protocol::templates`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TemplateId(pub usize);

/// An index into [`Protocol::equations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EquationId(pub usize);

impl MessageId {
    /// The number that people use, counting from 1.
    pub fn number(self) -> usize {
        self.0 + 1
    }
}

/// One protocol, as a file tells it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Protocol {
    /// The title, without quotes.
    pub title: Name,
    /// The roles.
    pub roles: Vec<Name>,
    /// The anchors of all roles.
    pub anchors: Vec<Anchor>,
    /// The fresh values, counters and private values of all roles.
    pub fresh: Vec<Fresh>,
    /// The declared one-way functions.
    pub functions: Vec<Function>,
    /// The abbreviations. Each uses only earlier ones.
    pub lets: Vec<Let>,
    /// The abbreviations with parameters. Each use of one is expanded where it stands.
    pub templates: Vec<Template>,
    /// The names that `const` declares. A use of one is an [`ExprKind::Text`](crate::ExprKind::Text).
    pub constants: Vec<Name>,
    /// The rules that anyone can apply.
    pub equations: Vec<Equation>,
    /// What runs start with, one entry for each term.
    pub knows: Vec<Knows>,
    /// The roles whose agents are always honest and play no other role, in ascending order.
    pub trusted: Vec<RoleId>,
    /// Whether `sh(A, B)` and `sh(B, A)` are one key.
    pub keys_symmetric: bool,
    /// Whether the file has a `keys` statement.
    pub sets_keys: bool,
    /// Whether one agent may have several roles in a run.
    pub agents_any: bool,
    /// The messages, in order.
    pub messages: Vec<Message>,
    /// The leaks, in order.
    pub leaks: Vec<Leak>,
    /// The windows, in the order of their Requests, and then of their Responses.
    pub timed: Vec<Timed>,
    /// The scenarios to check, in the order of [`Scenario::ALL`]. Unless the file chooses,
    /// they are all four, or none if it has a scene.
    pub scenarios: Vec<Scenario>,
    /// The scenarios in which the file expects an attack, each with its `expect attack`.
    pub expected: Vec<(Scenario, Span)>,
    /// The first `check` statement, if there is one.
    pub check: Option<Span>,
    /// The secrecy and agreement claims. `secret a, b` is two, with one span.
    pub claims: Vec<Claim>,
    /// The scenes, each a claim about a position.
    pub scenes: Vec<Scene>,
    /// The most honest runs in one attack. Unless the file sets it, the solver may take more.
    pub runs: usize,
    /// Whether the file has a `runs` statement.
    pub sets_runs: bool,
    /// What a received fresh value matches.
    pub matching: Matching,
    /// Distances and costs.
    pub environment: Environment,
    /// Every declaration and use of a name, in the order of the text, broken statements included.
    pub occurrences: Vec<Occurrence>,
}

impl Protocol {
    /// What `expr` stands for if it is the name of an abbreviation, and else `expr` itself.
    pub fn unabbreviated<'a>(&'a self, mut expr: &'a Expr) -> &'a Expr {
        while let ExprKind::Let(id) = expr.kind {
            expr = &self.lets[id.0].value;
        }
        expr
    }

    /// Every term that stands by itself in a statement, but for those of equations.
    pub fn terms(&self) -> impl Iterator<Item = &Expr> {
        let claimed = self.claims.iter().flat_map(|claim| {
            let terms = match &claim.kind {
                ClaimKind::Secret(secret) => std::slice::from_ref(secret),
                ClaimKind::Agree { on, .. } => on,
            };
            terms.iter().chain(&claim.despite)
        });
        (self.lets.iter().map(|one| &one.value))
            .chain(self.templates.iter().map(|one| &one.value))
            .chain(self.knows.iter().map(|one| &one.term))
            .chain(self.messages.iter().map(|one| &one.body))
            .chain(self.leaks.iter().map(|one| &one.term))
            .chain(claimed)
    }

    /// What a file says before its first statement.
    pub(crate) fn empty() -> Self {
        Self {
            scenarios: Scenario::ALL.to_vec(),
            check: None,
            runs: DEFAULT_RUNS,
            ..Self::default()
        }
    }
}

/// A name where it is declared.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Name {
    /// The name.
    pub text: String,
    /// Where it is declared.
    pub span: Span,
}

/// A value of one role.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fresh {
    /// Its name.
    pub name: Name,
    /// The role that makes it.
    pub owner: RoleId,
    /// The statement that declares it.
    pub kind: ValueKind,
}

/// How long a role keeps a value, and who can tell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// `fresh`: new in each run, and secret until it is sent.
    Fresh,
    /// `counter`: new in each run, foreseeable, and accepted only once.
    Counter,
    /// `private`: the same in all runs of an agent, and secret until it is sent.
    Private,
}

impl ValueKind {
    /// The word that starts its declaration.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Fresh => "fresh",
            Self::Counter => "counter",
            Self::Private => "private",
        }
    }
}

/// `knows C: term`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Knows {
    /// The role whose runs start with the term.
    pub role: RoleId,
    /// The term, which holds no fresh value or counter.
    pub term: Expr,
    /// The whole statement.
    pub span: Span,
}

/// `equation name(arguments) = result`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equation {
    /// The name on the left, which no message uses. Several rules may share it.
    pub name: Name,
    /// The rule's own variables, each where it is first written.
    pub variables: Vec<Name>,
    /// The arguments on the left. They hold no role, value of a role, `sk`, `sh` or sum.
    pub arguments: Vec<Expr>,
    /// A constant, or a subterm of an argument that lies within no `exp`.
    pub result: Expr,
    /// The whole statement.
    pub span: Span,
}

/// `let name(parameters) = value`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Template {
    /// Its name.
    pub name: Name,
    /// Its parameters.
    pub parameters: Vec<Name>,
    /// What it stands for, with an [`ExprKind::Variable`](crate::ExprKind::Variable) for each use of a parameter.
    pub value: Expr,
    /// The whole statement.
    pub span: Span,
}

/// A public one-way function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// How many arguments it takes; at least one.
    pub arity: usize,
    /// Whether it is one of the cuts of a `let a, b = t`, and so has the name of that abbreviation.
    pub is_cut: bool,
}

/// An abbreviation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Let {
    /// Its name.
    pub name: Name,
    /// What it stands for.
    pub value: Expr,
    /// The whole statement.
    pub span: Span,
}

/// `V -> P: t1, t2`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The sender.
    pub from: RoleId,
    /// The addressee, never the sender.
    pub to: RoleId,
    /// The sender's anchor, if one is named. In a window, a role with anchors always names one.
    pub from_anchor: Option<AnchorId>,
    /// The addressee's anchor, likewise.
    pub to_anchor: Option<AnchorId>,
    /// The content. Several fields are one tuple whose span has no parentheses.
    pub body: Expr,
    /// Its label, if that is a name.
    pub label: Option<Name>,
    /// From the sender to the end of the content.
    pub span: Span,
}

impl Message {
    /// The anchor at which `role` sends or receives it, if one is named.
    pub fn anchor_of(&self, role: RoleId) -> Option<AnchorId> {
        match role {
            _ if role == self.from => self.from_anchor,
            _ if role == self.to => self.to_anchor,
            _ => None,
        }
    }
}

/// `leak P: term`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leak {
    /// The role that leaks.
    pub role: RoleId,
    /// What it gives to the attacker.
    pub term: Expr,
    /// How many messages come before it.
    pub after: usize,
    /// The whole statement.
    pub span: Span,
}

/// A well-formed window: a `timed` block, or `timed poll .. reply`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timed {
    /// Its first message, from the verifier to the prover.
    pub request: MessageId,
    /// Its last message, from the prover to the verifier.
    pub response: MessageId,
    /// The delay that the prover reports, a fresh value of its own, and where `minus` names it.
    pub minus: Option<(FreshId, Span)>,
    /// Whether it is a block, and so holds its messages in its span.
    pub is_block: bool,
    /// From the keyword to the closing brace, or else the whole statement.
    pub span: Span,
}

impl Timed {
    /// Its messages, from the first to the last.
    pub fn messages(&self) -> impl Iterator<Item = MessageId> + use<> {
        (self.request.0..=self.response.0).map(MessageId)
    }
}

/// A way to attack a distance bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Scenario {
    /// A near attacker makes a far, honest prover look near.
    Mafia,
    /// A far, dishonest prover looks near by itself.
    Distance,
    /// A far, dishonest prover looks near by using honest parties who are.
    Hijacking,
    /// A far prover helps a near attacker once, at no lasting cost.
    Terrorist,
}

impl Scenario {
    /// Every scenario, in the order of reports.
    pub const ALL: &[Self] = &[
        Self::Mafia,
        Self::Distance,
        Self::Hijacking,
        Self::Terrorist,
    ];

    /// The word for it in a `check` statement.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Mafia => "mafia",
            Self::Distance => "distance",
            Self::Hijacking => "hijacking",
            Self::Terrorist => "terrorist",
        }
    }
}

/// `claim B: …`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// The claiming role.
    pub role: RoleId,
    /// What it claims.
    pub kind: ClaimKind,
    /// For agreement, whether no two claiming runs may have the same partner.
    pub injective: bool,
    /// The message, one of the role's own, after which the claim holds; else it holds at the end.
    pub after: Option<MessageId>,
    /// For secrecy, the terms that are lost once the run has ended. They hold no fresh value.
    pub despite: Vec<Expr>,
    /// Its `expect attack`, if it has one.
    pub expected: Option<Span>,
    /// The whole statement.
    pub span: Span,
}

/// What a `claim` statement claims.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ClaimKind {
    /// The attacker cannot derive the term.
    Secret(Expr),
    /// Non-injective agreement.
    Agree {
        /// The other role, never the claiming one.
        peer: RoleId,
        /// The terms agreed on.
        on: Vec<Expr>,
    },
}

/// What a received fresh value matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Matching {
    /// Any term.
    #[default]
    Untyped,
    /// Only a fresh value.
    Typed,
}
