//! Distances, sizes and costs.

use crate::Span;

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
