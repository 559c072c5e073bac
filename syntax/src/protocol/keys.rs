//! The keys of the `environment` block, with their units.

use crate::Environment;

/// A unit that a setting can be given in.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// How it is written.
    pub name: &'static str,
    /// The power of ten that takes it to the unit of its field in [`Environment`].
    pub(crate) exponent: i32,
}

/// A key of the `environment` block.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EnvironmentKey {
    /// How it is written.
    pub name: &'static str,
    /// What it sets, as a phrase.
    pub meaning: &'static str,
    /// Its default as it would be written, such as `1 km`.
    pub default: &'static str,
    /// The units that it takes.
    pub units: &'static [Unit],
    pub(crate) field: fn(&mut Environment) -> &mut f64,
}

impl EnvironmentKey {
    /// Work can be free, but nothing can be without extent, speed or size.
    pub(crate) fn may_be_zero(&self) -> bool {
        self.name.starts_with("cost_")
    }
}

const fn unit(name: &'static str, exponent: i32) -> Unit {
    Unit { name, exponent }
}

const LENGTH: &[Unit] = &[unit("cm", -2), unit("m", 0), unit("km", 3)];
const SPEED: &[Unit] = &[unit("m/s", 0)];
const RATE: &[Unit] = &[
    unit("bit/s", 0),
    unit("kbit/s", 3),
    unit("Mbit/s", 6),
    unit("Gbit/s", 9),
];
const TIME: &[Unit] = &[unit("ps", -3), unit("ns", 0), unit("us", 3), unit("ms", 6)];
const BYTES: &[Unit] = &[unit("bytes", 0)];
const TICKS: &[Unit] = &[unit("ticks", 0)];

const fn key(
    name: &'static str,
    default: &'static str,
    units: &'static [Unit],
    field: fn(&mut Environment) -> &mut f64,
    meaning: &'static str,
) -> EnvironmentKey {
    EnvironmentKey {
        name,
        meaning,
        default,
        units,
        field,
    }
}

/// Every key of the `environment` block.
#[rustfmt::skip]
pub const ENVIRONMENT_KEYS: &[EnvironmentKey] = &[
    key("near", "1 m", LENGTH, |e| &mut e.near_m, "The distance from the verifier to near parties"),
    key("far", "1 km", LENGTH, |e| &mut e.far_m, "The distance from the verifier to far parties"),
    key("speed", "299792458 m/s", SPEED, |e| &mut e.speed, "The speed of the signal"),
    key("bitrate", "1 Gbit/s", RATE, |e| &mut e.bitrate, "The rate at which a message is sent"),
    key("tick", "1 ns", TIME, |e| &mut e.tick_ns, "The length of a tick"),
    key("size_fresh", "16 bytes", BYTES, |e| &mut e.sizes.fresh, "The size of a fresh value"),
    key("size_key", "16 bytes", BYTES, |e| &mut e.sizes.key, "The size of a long-term key"),
    key("size_agent", "8 bytes", BYTES, |e| &mut e.sizes.agent, "The size of an agent's name"),
    key("size_hash", "32 bytes", BYTES, |e| &mut e.sizes.hash, "The size of a hash, a MAC or a function's result"),
    key("size_signature", "64 bytes", BYTES, |e| &mut e.sizes.signature, "The size of a signature"),
    key("cost_pair", "1 tick", TICKS, |e| &mut e.costs.pair, "The cost of making a pair, per byte"),
    key("cost_split", "1 tick", TICKS, |e| &mut e.costs.split, "The cost of splitting a pair, per byte"),
    key("cost_senc", "1 tick", TICKS, |e| &mut e.costs.senc, "The cost of symmetric encryption, per byte of message times byte of key"),
    key("cost_sdec", "1 tick", TICKS, |e| &mut e.costs.sdec, "The cost of symmetric decryption, per byte of message times byte of key"),
    key("cost_penc", "1000 ticks", TICKS, |e| &mut e.costs.penc, "The cost of public-key encryption, per byte of message times byte of key"),
    key("cost_pdec", "1000 ticks", TICKS, |e| &mut e.costs.pdec, "The cost of public-key decryption, per byte of message times byte of key"),
    key("cost_hash", "10 ticks", TICKS, |e| &mut e.costs.hash, "The cost of a hash, a MAC or a function, per byte"),
    key("cost_sig", "1000 ticks", TICKS, |e| &mut e.costs.sig, "The cost of signing, per byte of message times byte of key"),
    key("cost_xor", "1 tick", TICKS, |e| &mut e.costs.xor, "The cost of exclusive or, per byte"),
];
