//! A timed bundle: a ground execution in which every node has a time.
//!
//! Terms are spelt out. `nv#1` is the `nv` of run 1, and `nv#i` a value that the attacker made up
//! in its place.

use dbp_syntax::{MessageId, RoleId, Span};
use rustc_hash::FxHashMap;

/// An execution, attacked or honest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bundle {
    /// The runs, in the order of their numbers, then a colluding prover, and last the attacker or
    /// helper if there is one. In an attack, the first is the claiming run.
    pub parties: Vec<Party>,
    /// Every node, in the order of time. The first is at 0.
    pub events: Vec<Event>,
    /// The timed rounds of the claiming run or, in the honest execution, all of them.
    pub windows: Vec<Window>,
    /// What the attacker did to messages, in the order of the events.
    pub offences: Vec<Offence>,
    /// What the names of [`Bundle::brief`] stand for, each before those that use it.
    pub definitions: Vec<Definition>,
    /// In a scene, the path of each Response.
    pub paths: Vec<Path>,
    pub(crate) briefs: FxHashMap<String, String>,
    /// How many ciphers, signatures and one-way functions its parties compute within a window.
    pub(crate) cryptography_in_windows: usize,
}

impl Bundle {
    /// A term of the bundle, with the file's `let` names for the parts that are instances of them.
    pub fn brief<'a>(&'a self, term: &'a str) -> &'a str {
        self.briefs.get(term).map_or(term, String::as_str)
    }

    /// The timing of the round that is hardest to win, since an attack must win them all.
    pub fn timing(&self) -> Option<&Timing> {
        self.hardest_window().map(|window| &window.timing)
    }

    /// That round.
    pub fn hardest_window(&self) -> Option<&Window> {
        let windows = self.windows.iter();
        windows.max_by(|a, b| a.timing.break_even_m.total_cmp(&b.timing.break_even_m))
    }
}

/// Of the causal paths from a Request to one Response in a scene, that with the least to spare.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// Its sends and receives, from the Request to the Response; or the Response alone.
    pub events: Vec<usize>,
    /// How long it is, unless the Response waits for no Request.
    pub length_m: Option<f64>,
    /// How long it may be.
    pub allowed_m: f64,
}

impl Path {
    /// The event at which it ends.
    pub fn response(&self) -> usize {
        self.events.last().copied().unwrap_or_default()
    }
}

/// An instance of one of the file's abbreviations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Definition {
    /// Its name, such as `k`, `k#2` or `frame(n)`.
    pub name: String,
    /// What it stands for.
    pub term: String,
    /// Whether it is only one of the parts into which a `let a, b` cuts that term.
    pub is_cut: bool,
}

/// A strand of a bundle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Party {
    /// The agent's name.
    pub agent: String,
    /// Where it stands.
    pub place: Place,
    /// The run, or `None` for a penetrator strand.
    pub run: Option<Run>,
    /// For a colluding prover or the dishonest one of a scene, which have no run, the role that it is taken for.
    pub colludes_as: Option<RoleId>,
    /// For the attacker or helper, the dishonest agents whose keys it holds.
    pub acts_for: Vec<String>,
    /// In a scene, where it stands; for the verifier, at its first anchor.
    pub position: Option<[f64; 3]>,
    /// For an `attacker` of a scene, its number there, from 1.
    pub attacker: Option<usize>,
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
    /// For a run's receive of what another run sent word for word, that send.
    pub origin: Option<usize>,
    /// For [`Rule::Equation`], an index into `Protocol::equations`.
    pub equation: Option<usize>,
    /// In a scene, where it happens.
    pub position: Option<[f64; 3]>,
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
    /// The attacker or a colluding prover derives a term.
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
    /// Puts exponents on a term.
    Exp,
    /// Takes exponents off a power, and perhaps puts others on.
    Root,
    /// Makes the public key of a value.
    Pk,
    /// Applies an equation of the file.
    Equation,
    /// Foresees a counter.
    Foresee,
    /// Gets a term that `despite` names, once the claiming run has ended.
    Compromise,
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
    /// An index into `Protocol::timed`.
    pub timed: usize,
    /// The trip that an attack beats, unless it falsifies the delay instead.
    pub beaten: Option<BeatenTrip>,
    /// The false delay that an attack makes the verifier subtract.
    pub false_delay: Option<FalseDelay>,
}

impl Window {
    /// How long it lasts, before the verifier subtracts a false delay.
    pub fn elapsed_ns(&self) -> f64 {
        self.timing.real_ns + self.false_delay.map_or(0.0, |delay| delay.overstated_ns)
    }
}

/// The trip of a window in which no signal goes to the prover and back.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BeatenTrip {
    /// The event at which the verifier starts it.
    pub request: usize,
    /// The event at which it ends.
    pub response: usize,
    /// How many trips the window has.
    pub trips: usize,
}

/// A reported delay that the prover did not take.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FalseDelay {
    /// The event at which the verifier learns it.
    pub report: usize,
    /// How much too long it is.
    pub overstated_ns: f64,
}

/// The times of flight of one round, and the distances that follow from them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// With the honest prover at `far`.
    pub ideal_ns: f64,
    /// In this bundle, less what a false delay hides.
    pub real_ns: f64,
    /// Where the prover is.
    pub true_distance_m: f64,
    /// Where the verifier thinks it is.
    pub measured_distance_m: f64,
    /// The `far` above which the real time is less than the ideal one; infinite if there is none.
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
