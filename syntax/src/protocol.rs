//! The tree of a protocol, with every name resolved.
//!
//! Every index in the tree is valid, even for a broken file: a statement whose frame is broken
//! is left out, and a broken term is [`ExprKind::Error`].

use crate::{DEFAULT_RUNS, Occurrence, Span};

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
    /// The fresh values, counters and private values of all roles.
    pub fresh: Vec<Fresh>,
    /// The declared one-way functions.
    pub functions: Vec<Function>,
    /// The abbreviations. Each uses only earlier ones.
    pub lets: Vec<Let>,
    /// The abbreviations with parameters. Each use of one is expanded where it stands.
    pub templates: Vec<Template>,
    /// The names that `const` declares. A use of one is an [`ExprKind::Text`].
    pub constants: Vec<Name>,
    /// The rules that anyone can apply.
    pub equations: Vec<Equation>,
    /// What runs start with, one entry for each term.
    pub knows: Vec<Knows>,
    /// The roles whose agents are always honest and play no other role, in ascending order.
    pub trusted: Vec<RoleId>,
    /// Whether `sh(A, B)` and `sh(B, A)` are one key.
    pub keys_symmetric: bool,
    /// Whether one agent may have several roles in a run.
    pub agents_any: bool,
    /// The messages, in order.
    pub messages: Vec<Message>,
    /// The leaks, in order.
    pub leaks: Vec<Leak>,
    /// The windows, in the order of their Requests, and then of their Responses.
    pub timed: Vec<Timed>,
    /// The scenarios to check, in the order of [`Scenario::ALL`]; all four unless the file chooses.
    pub scenarios: Vec<Scenario>,
    /// The scenarios in which the file expects an attack, each with its `expect attack`.
    pub expected: Vec<(Scenario, Span)>,
    /// The first `check` statement, if there is one.
    pub check: Option<Span>,
    /// The secrecy and agreement claims.
    pub claims: Vec<Claim>,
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
    /// What it stands for, with an [`ExprKind::Variable`] for each use of a parameter.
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
    /// The content. Several fields are one tuple whose span has no parentheses.
    pub body: Expr,
    /// Its label, if that is a name.
    pub label: Option<Name>,
    /// From the sender to the end of the content.
    pub span: Span,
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

/// A well-formed `timed` block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timed {
    /// Its first message, from the verifier to the prover.
    pub request: MessageId,
    /// Its last message, from the prover to the verifier.
    pub response: MessageId,
    /// The delay that the prover reports, a fresh value of its own, and where `minus` names it.
    pub minus: Option<(FreshId, Span)>,
    /// From the keyword to the closing brace.
    pub span: Span,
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

/// A term as written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expr {
    /// Its shape.
    pub kind: ExprKind,
    /// Its place, with its parentheses if it has any.
    pub span: Span,
}

/// The shape of a term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExprKind {
    /// The name of the agent that plays a role.
    Role(RoleId),
    /// A fresh value.
    Fresh(FreshId),
    /// An abbreviation.
    Let(LetId),
    /// An index into the variables of an [`Equation`], or the parameters of a [`Template`].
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
    /// `pk`, `sk` and `sh` are roles, the key of `aenc` is a `pk`, and that of `sign` an `sk`.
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

/// Where the parties stand, and what their work costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// Where near parties stand, in metres from the verifier.
    pub near_m: f64,
    /// Where far parties stand, in metres from the verifier; more than `near_m`.
    pub far_m: f64,
    /// The speed of the signal, in metres a second.
    pub speed: f64,
    /// Bits a second.
    pub bitrate: f64,
    /// The length of a tick, in nanoseconds.
    pub tick_ns: f64,
    /// The longest round trip that the verifier accepts, in nanoseconds, and where it is set.
    pub limit_ns: Option<(f64, Span)>,
    /// The sizes of terms.
    pub sizes: Sizes,
    /// The costs of actions.
    pub costs: Costs,
}

/// Sizes in bytes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sizes {
    /// A fresh value.
    pub fresh: f64,
    /// `pk`, `sk` or `sh`.
    pub key: f64,
    /// An agent's name.
    pub agent: f64,
    /// A hash, a MAC or the result of a declared function.
    pub hash: f64,
    /// A signature.
    pub signature: f64,
    /// A power.
    pub power: f64,
}

/// Ticks for each byte; for a cipher or a signature, for each byte of message times byte of key.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// Making a pair.
    pub pair: f64,
    /// Splitting a pair.
    pub split: f64,
    /// Symmetric encryption.
    pub senc: f64,
    /// Symmetric decryption.
    pub sdec: f64,
    /// Public-key encryption.
    pub penc: f64,
    /// Public-key decryption.
    pub pdec: f64,
    /// A hash, a MAC or a declared function.
    pub hash: f64,
    /// Signing.
    pub sig: f64,
    /// Exclusive or.
    pub xor: f64,
    /// Putting on or taking off an exponent, per byte of base and byte of exponent.
    pub exp: f64,
    /// Applying an equation, per byte of its arguments.
    pub equation: f64,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            near_m: 1.0,
            far_m: 1000.0,
            speed: 299_792_458.0,
            bitrate: 1e9,
            tick_ns: 1.0,
            limit_ns: None,
            sizes: Sizes {
                fresh: 16.0,
                key: 16.0,
                agent: 8.0,
                hash: 32.0,
                signature: 64.0,
                power: 32.0,
            },
            costs: Costs {
                pair: 1.0,
                split: 1.0,
                senc: 1.0,
                sdec: 1.0,
                penc: 1000.0,
                pdec: 1000.0,
                hash: 10.0,
                sig: 1000.0,
                xor: 1.0,
                exp: 1000.0,
                equation: 10.0,
            },
        }
    }
}
