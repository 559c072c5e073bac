//! Why a trace is no attack.

use std::fmt;

/// Numbers are positions in the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    IllFormedRun,
    WrongClaimant,
    OutOfOrder(usize),
    FailedCheck(usize),
    CounterReused,
    Underivable(usize),
    Unfinished,
    NotBeaten,
    ActsInWindow(usize),
    TooLate(usize),
    PathTooLong,
    BadCollusion(usize),
    BeyondHelper(usize),
    ClaimHolds,
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (at, cause) = match *self {
            Self::IllFormedRun => (None, "a run's agents or values do not fit its role"),
            Self::WrongClaimant => (None, "the claiming run is not one that the claim is about"),
            Self::OutOfOrder(at) => (Some(at), "a run takes a step out of turn"),
            Self::FailedCheck(at) => (Some(at), "a run's check fails"),
            Self::CounterReused => (None, "an agent accepts a counter's value twice"),
            Self::Underivable(at) => (Some(at), "the attacker cannot derive the message"),
            Self::Unfinished => (None, "the claiming run does not get far enough"),
            Self::NotBeaten => (None, "a window is not beaten"),
            Self::ActsInWindow(at) => (Some(at), "a run acts in a window where it may not"),
            Self::TooLate(at) => (Some(at), "a far party would have had to hear the Request"),
            Self::PathTooLong => (None, "a Response cannot get to its anchor in time"),
            Self::BadCollusion(at) => (Some(at), "the prover talks to a helper when it may not"),
            Self::BeyondHelper(at) => (Some(at), "the helper cannot derive the message"),
            Self::ClaimHolds => (None, "the claim holds"),
        };
        match at {
            Some(at) => write!(out, "at step {}, {cause}", at + 1),
            None => out.write_str(cause),
        }
    }
}

pub(super) fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
