//! A timed bundle: a ground execution in which every node has a time.
//!
//! Terms are spelt out. `nv#1` is the `nv` of run 1, and `nv#i` a value that the attacker made up
//! in its place.

use dbp_syntax::{MessageId, RoleId, Span};

/// An execution, attacked or honest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bundle {
    /// The runs, in the order of their numbers, and last the attacker if there is one. In an
    /// attack, the first is the claiming run.
    pub parties: Vec<Party>,
    /// Every node, in the order of time. The first is at 0.
    pub events: Vec<Event>,
    /// The timed rounds of the claiming run or, in the honest execution, all of them.
    pub windows: Vec<Window>,
    /// What the attacker did to messages, in the order of the events.
    pub offences: Vec<Offence>,
    /// How many ciphers, signatures and one-way functions its parties compute within a window.
    pub(crate) cryptography_in_windows: usize,
}

impl Bundle {
    /// The timing of the round that is hardest to win, since an attack must win them all.
    pub fn timing(&self) -> Option<&Timing> {
        let timings = self.windows.iter().map(|window| &window.timing);
        timings.max_by(|a, b| a.break_even_m.total_cmp(&b.break_even_m))
    }
}

/// A strand of a bundle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Party {
    /// The agent's name.
    pub agent: String,
    /// Where it stands.
    pub place: Place,
    /// The run, or `None` for the penetrator strand.
    pub run: Option<Run>,
}

/// One agent playing one role.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// Its number, from 1.
    pub number: usize,
    /// The role that it plays.
    pub role: RoleId,
    /// The agent that it takes for each role.
    pub agents: Vec<Agent>,
}

/// An agent as a run sees it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agent {
    /// Its name.
    pub name: String,
    /// False if the attacker holds its keys.
    pub honest: bool,
}

/// A place on the line of the `environment`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// At 0, with the verifier or claimant.
    Origin,
    /// At `near`.
    Near,
    /// At `far`.
    Far,
}

/// A node of a bundle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// An index into [`Bundle::parties`].
    pub party: usize,
    /// What happens.
    pub action: Action,
    /// The term that is sent, received or derived.
    pub term: String,
    /// The message of the narration that this node plays or serves, if any.
    pub message: Option<MessageId>,
    /// The statement that this node plays or serves.
    pub span: Span,
    /// When it happens.
    pub time_ns: f64,
    /// Whether it lies in a window, Request and Response included.
    pub in_window: bool,
}

/// What happens at a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// A term goes out. At least one receive names each send.
    Send(Channel),
    /// A term comes in.
    Receive {
        /// The earlier event that sent it.
        from: usize,
    },
    /// The attacker derives a term.
    Derive {
        /// How.
        rule: Rule,
        /// From what.
        inputs: Vec<String>,
    },
}

/// Why a term is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// It is a message of the protocol.
    Message,
    /// A `leak` statement gives it to the attacker.
    Leak,
    /// A colluding prover hands it to its helper.
    HandOver,
    /// The helper tells the prover a value that it picked.
    Adopt,
}

/// A penetrator action, named as in the paper where the paper has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// Makes a fresh value.
    Fresh,
    /// Joins terms into a tuple.
    Pair,
    /// Takes a field out of a tuple.
    Split,
    /// Encrypts symmetrically.
    Senc,
    /// Decrypts symmetrically.
    Sdec,
    /// Encrypts under a public key.
    Penc,
    /// Decrypts with a private key.
    Pdec,
    /// Applies a hash, a MAC or a declared function.
    Hash,
    /// Signs.
    Sig,
    /// Takes the exclusive or of terms.
    Xor,
}

/// One timed round.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The event at which the verifier sends the Request.
    pub request: usize,
    /// The event at which it receives the Response.
    pub response: usize,
    /// What it measures.
    pub timing: Timing,
}

/// The times of flight of one round, and the distances that follow from them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// With the honest prover at `far`.
    pub ideal_ns: f64,
    /// In this bundle.
    pub real_ns: f64,
    /// Where the prover is.
    pub true_distance_m: f64,
    /// Where the verifier thinks it is.
    pub measured_distance_m: f64,
    /// The `far` above which the real time is less than the ideal one.
    pub break_even_m: f64,
}

impl Timing {
    /// Whether the bundle beats the honest prover at the distance of the `environment`.
    pub fn wins(&self) -> bool {
        self.real_ns < self.ideal_ns
    }
}

/// A message that a run received although its partner had not sent it so.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offence {
    /// The event at which it is received.
    pub event: usize,
    /// The message that the receiver takes it for.
    pub message: MessageId,
    /// What happened to it.
    pub kind: OffenceKind,
}

/// What happened to an offending message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OffenceKind {
    /// The attacker built it.
    Forged,
    /// The attacker rebuilt it from the same message of a run.
    Altered {
        /// The event that sent the original.
        original: usize,
    },
    /// The attacker sent it before the Request.
    Early,
    /// It is, word for word, a message meant for another run or another step.
    Diverted {
        /// The event that sent it.
        original: usize,
    },
}
