//! The geometry of a scene. Times are in metres of signal path, from the instant at which a window's
//! Requests reach the claimed point.

use rustc_hash::FxHashMap;

pub(crate) type Point = [f64; 3];

/// Lengths that differ by less than this are equal.
const TOLERANCE_M: f64 = 1e-6;

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (0..3)
        .map(|axis| (a[axis] - b[axis]).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// Where everyone stands.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// For each node of the verifier's windows, its antenna. A `leak` has that of the Request before.
    pub(crate) antennas: FxHashMap<usize, Point>,
    /// Where the runs of an honest prover are.
    pub(crate) prover: Option<Point>,
    /// A dishonest prover is the first of them.
    pub(crate) attackers: Vec<Point>,
    pub(crate) claimed: Point,
    /// How much longer than by way of the claimed point a path may be.
    pub(crate) slack_m: f64,
}

impl Site {
    /// When the verifier's send at a node leaves.
    pub(crate) fn departure(&self, node: usize) -> f64 {
        -distance(self.antennas[&node], self.claimed)
    }

    /// When it gets to a point.
    pub(crate) fn arrival(&self, node: usize, at: Point) -> f64 {
        self.departure(node) + distance(self.antennas[&node], at)
    }

    /// The last time at which the verifier takes the Response at a node.
    pub(crate) fn deadline(&self, node: usize) -> f64 {
        distance(self.claimed, self.antennas[&node]) + self.slack_m + TOLERANCE_M
    }
}
