//! What a check says about each claim.

use dbp_syntax::{RoleId, Scenario, Span};

use crate::Bundle;

/// A property that can be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// Secure distance bounding in one scenario.
    Bounding(Scenario),
    /// Secrecy.
    Secret,
    /// Agreement.
    Agree,
    /// That the prover is where it claims to be, in the scene with this index.
    Position(usize),
}

impl Property {
    /// The word for it in a file: `mafia`, `distance`, `hijacking`, `terrorist`, `secret`, `agree` or
    /// `position`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Bounding(scenario) => scenario.keyword(),
            Self::Secret => "secret",
            Self::Agree => "agree",
            Self::Position(_) => "position",
        }
    }
}

/// The statements that a result is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The rounds of one distance bound, as indices into `Protocol::timed`.
    Rounds(Vec<usize>),
    /// An index into `Protocol::claims`.
    Claim(usize),
}

/// The result for one claim.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What was checked.
    pub property: Property,
    /// The statements that ask for it.
    pub subject: Subject,
    /// The verifier, or the claiming role.
    pub role: RoleId,
    /// The prover, or the role agreed with.
    pub peer: Option<RoleId>,
    /// Where to show it: the (last) Response, the `claim` statement, or the head of the `scene`.
    pub span: Span,
    /// The bound on runs that was used.
    pub runs: usize,
    /// For a distance bound with a `limit`, the greatest distance from which a plain relay passes.
    pub relay_range_m: Option<f64>,
    /// The answer.
    pub verdict: Verdict,
}

/// The answer for one claim.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// There is an attack, and the replay checker has accepted it.
    Attack(Box<Attack>),
    /// There is no attack within the bound.
    Safe(Safe),
    /// The solver cannot tell.
    Unknown(Unknown),
}

/// An attack.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attack {
    /// Set when this is the attack of an earlier result over again.
    pub implied_by: Option<Scenario>,
    /// The timed bundle.
    pub bundle: Bundle,
    /// What the attack achieves.
    pub breach: Breach,
    /// For a collusion, how far it is shown that the helper cannot come back.
    pub harmless: Option<Harmless>,
}

/// How far it is shown that a helper cannot pass for the prover again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Harmless {
    /// It holds for any number of runs.
    pub unbounded: bool,
    /// It holds up to this many runs at least.
    pub runs: usize,
}

/// What an attack achieves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Breach {
    /// A near attacker answers for a far, honest prover.
    Mafia,
    /// A far prover answers before it hears the Request.
    Distance,
    /// A far prover passes off the answer of a near, honest run as its own.
    Hijacking,
    /// A near helper answers for a far prover. Terms are in the file's own names.
    Terrorist {
        /// The secret terms that the prover hands over.
        shared: Vec<String>,
        /// The fresh values that the helper picks and tells the prover.
        adopted: Vec<String>,
    },
    /// The attacker derives the claiming run's value, given here as the bundle spells it.
    Secret(String),
    /// No run of the peer agrees with the claiming run.
    Agree(Disagreement),
    /// The verifier takes the prover to be at the claimed point of a scene.
    Position,
}

/// How the nearest thing to a partner falls short of agreement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Disagreement {
    /// The peer has no run in that role.
    NoRun,
    /// Its run takes this other agent for the claiming role.
    OtherPartner(String),
    /// Its run has not come far enough.
    Unfinished,
    /// Its run has another value for an agreed term.
    OtherValue {
        /// The term, in the file's own names.
        term: String,
        /// The claimant's value.
        ours: String,
        /// The peer's value.
        theirs: String,
    },
    /// Several claiming runs agree with the peer, which has fewer runs than that to match them.
    Replayed {
        /// The numbers of the claiming runs.
        claimants: Vec<usize>,
        /// The numbers of the peer's runs that agree with them.
        partners: Vec<usize>,
    },
}

/// The absence of an attack.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Safe {
    /// The result holds for any number of runs: the search closed, or a proof was checked.
    pub unbounded: bool,
    /// For terrorist fraud, what helping once would cost the prover.
    pub exposure: Option<Exposure>,
    /// For a scene, by how many metres the longest path of the best attempt is too long, if there is
    /// an attempt and that was cheap to find.
    pub margin_m: Option<f64>,
    /// Each assumption that was dropped in turn, if `Options::assumptions` asks for that.
    pub assumptions: Option<Vec<Assumption>>,
}

/// What becomes of a safe claim without one of its assumptions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assumption {
    /// As a file spells it: `keys directed`, `agents distinct`, `matching typed` or `trusted CA`.
    pub name: String,
    /// The verdict without it. The claim rests on it if that is an attack.
    pub without: Verdict,
}

/// Why a prover would not help: the helper could pass for it again. Terms are in the file's names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exposure {
    /// The secret terms that the prover would have to hand over.
    pub shared: Vec<String>,
    /// The fresh values that the helper would pick.
    pub adopted: Vec<String>,
    /// The long-term keys that this reveals or, if there are none, the values that work again.
    pub exposed: Vec<String>,
}

/// A search that did not finish.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unknown {
    /// Why.
    pub reason: Reason,
    /// There is no attack with up to this many runs.
    pub covered_runs: usize,
    /// For an unreachable claim, the fewest runs with which its run can get that far.
    pub needed_runs: Option<usize>,
    /// The term or form that is not covered, or why replay refused the trace.
    pub detail: Option<String>,
}

/// Why a search did not finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Time ran out.
    Timeout,
    /// The caller cancelled it.
    Cancelled,
    /// It reached the memory cap.
    Memory,
    /// It had to skip an equation with exclusive or that it cannot solve in full.
    SkippedCase,
    /// Some collusion could be shown neither harmless nor harmful.
    SkippedHelp,
    /// The paper's engine covers only the free algebra, and the protocol uses exclusive or.
    XorUnsupported,
    /// The search proposed an attack that the replay checker refused. That is a bug in dbp.
    ReplayRefused,
    /// The claiming run cannot end within the bound, so "safe" would say nothing.
    Unreachable,
    /// The engine does not cover the term or form that the detail names.
    Uncovered,
}
