//! A role's strand as people and exporters read it.

use dbp_syntax::{Callee, FreshId, MessageId, RoleId, Span};

/// What one role does, step by step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strand {
    /// Its nodes, in order.
    pub nodes: Vec<Node>,
    /// For each [`Pattern::Opaque`], the term that it stands for, in the file's own names.
    pub opaque: Vec<String>,
}

/// One step of a role. Its lists hold terms in the file's own names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// What the role does.
    pub step: Step,
    /// The statement.
    pub span: Span,
    /// The whole term, in the file's own names.
    pub text: String,
    /// The term as the role sees it.
    pub pattern: Pattern,
    /// Equations that must hold from here on, each between an opaque part received earlier and
    /// the shape that the role can now see in it.
    pub equations: Vec<(Pattern, Pattern)>,
    /// The counters of other roles that it accepts here. An agent accepts each value once.
    pub accepts: Vec<FreshId>,
    /// The fresh values and keys that the role has from here on.
    pub learns: Vec<String>,
    /// The parts of this message that it checks at once.
    pub checks: Vec<String>,
    /// The parts that it can open or check only at a later message.
    pub checks_later: Vec<(String, MessageId)>,
    /// The parts of earlier messages that it opens or checks now.
    pub checks_earlier: Vec<(String, MessageId)>,
    /// The sums that it can take apart only at a later message, which need not check them.
    pub unmasks_later: Vec<(String, MessageId)>,
    /// The sums of earlier messages that it takes apart now.
    pub unmasks_earlier: Vec<(String, MessageId)>,
    /// The parts that it can never open or check.
    pub unreadable: Vec<String>,
}

/// What a role does at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// It sends a message.
    Send(MessageId),
    /// It receives a message.
    Receive(MessageId),
    /// It gives a term to the attacker.
    Leak,
}

/// A term as one role sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// The agent that plays a role.
    Role(RoleId),
    /// A fresh value: the role's own, or a variable if it is another role's.
    Fresh(FreshId),
    /// A variable for a part that the role cannot read; an index into [`Strand::opaque`].
    Opaque(usize),
    /// A public constant, spelt as in a file: a number, or a string with its quotes.
    Constant(String),
    /// Two or more fields, as pairs nested to the right.
    Tuple(Vec<Pattern>),
    /// An exclusive or. With no operands it is `0`.
    Xor(Vec<Pattern>),
    /// A function. `h` and `mac` take the fields of their tuple as arguments.
    Call(Callee, Vec<Pattern>),
}

/// A `claim` statement as the strands see it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClaimView {
    /// The claimant's view of the secret, or of each agreed term, at the end of its strand.
    pub ours: Vec<Pattern>,
    /// For agreement, the peer's view of each agreed term once it has taken `peer_nodes` steps.
    pub theirs: Vec<Pattern>,
    /// For agreement, how many nodes of its strand the peer's run must have passed; at least one.
    pub peer_nodes: usize,
}
