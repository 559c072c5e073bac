//! Anchors, and scenes that put everyone at coordinates.

use crate::{Message, Name, RoleId, Span};

/// An index into [`Protocol::anchors`](crate::Protocol::anchors).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AnchorId(pub usize);

/// An antenna of a role, which shares its run, its knowledge and its clock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Anchor {
    /// Its name.
    pub name: Name,
    /// The role that it belongs to.
    pub owner: RoleId,
}

/// A point in space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// Its x, y and z.
    pub metres: [f64; 3],
    /// The statement that gives it.
    pub span: Span,
}

impl Position {
    /// The distance to `other`, in metres.
    pub fn distance_m(&self, other: &Self) -> f64 {
        let gaps = self.metres.iter().zip(other.metres);
        gaps.map(|(one, other)| (one - other).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

/// A place from which the verifier sends and listens.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Antenna {
    /// The anchor there, unless the verifier has none.
    pub anchor: Option<AnchorId>,
    /// Where it is.
    pub position: Position,
}

/// A whole and sound `scene` block, which is one `position` claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The title, without quotes. No two scenes have the same.
    pub title: Name,
    /// The claiming role.
    pub verifier: RoleId,
    /// The role whose position is claimed. It has no anchors.
    pub prover: RoleId,
    /// The indices in [`Protocol::timed`](crate::Protocol::timed) of the windows between the two:
    /// at least one. Each is one or more Requests, then one or more Responses, and nothing else.
    pub windows: Vec<usize>,
    /// Each anchor of the verifier in the order of declaration, or else the verifier itself.
    pub antennas: Vec<Antenna>,
    /// Where the prover really is: further than `radius_m` from `claimed`.
    pub prover_at: Position,
    /// Whether the prover is one more attacker, and all attackers have its keys.
    pub is_dishonest: bool,
    /// Where the verifier believes the prover to be.
    pub claimed: Position,
    /// How far from there it still accepts the prover, in metres.
    pub radius_m: f64,
    /// The attackers, without a dishonest prover. There may be none.
    pub attackers: Vec<Position>,
    /// Its `expect attack`, if it has one.
    pub expected: Option<Span>,
    /// From the keyword to the opening brace.
    pub header: Span,
    /// From the keyword to the closing brace.
    pub span: Span,
}

impl Scene {
    /// Where the verifier sends or receives `message`. For one in the scene's windows, this is
    /// never `None`.
    pub fn antenna(&self, message: &Message) -> Option<&Antenna> {
        let anchor = message.anchor_of(self.verifier);
        self.antennas
            .iter()
            .find(|antenna| antenna.anchor == anchor)
    }
}
