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
    /// The fresh values of all roles.
    pub fresh: Vec<Fresh>,
    /// The declared one-way functions.
    pub functions: Vec<Function>,
    /// The abbreviations. Each uses only earlier ones.
    pub lets: Vec<Let>,
    /// The messages, in order.
    pub messages: Vec<Message>,
    /// The leaks, in order.
    pub leaks: Vec<Leak>,
    /// The `timed` blocks, in order.
    pub timed: Vec<Timed>,
    /// The scenarios to check, in the order of [`Scenario::ALL`]; all four unless the file chooses.
    pub scenarios: Vec<Scenario>,
    /// The first `check` statement, if there is one.
    pub check: Option<Span>,
    /// The secrecy and agreement claims.
    pub claims: Vec<Claim>,
    /// The most honest runs in one attack.
    pub runs: usize,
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

/// A value that each run of its owner makes anew.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fresh {
    /// Its name.
    pub name: Name,
    /// The role that makes it.
    pub owner: RoleId,
}

/// A public one-way function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// How many arguments it takes; at least one.
    pub arity: usize,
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
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            near_m: 1.0,
            far_m: 1000.0,
            speed: 299_792_458.0,
            bitrate: 1e9,
            tick_ns: 1.0,
            sizes: Sizes {
                fresh: 16.0,
                key: 16.0,
                agent: 8.0,
                hash: 32.0,
                signature: 64.0,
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
            },
        }
    }
}
