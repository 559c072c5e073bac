//! The keys of the `environment` block, with their units.

use crate::Environment;

/// A unit that a setting can be given in.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// How it is written.
    pub name: &'static str,
    /// `times / per` takes it to `base`. A division rounds better than its inverse would.
    times: f64,
    per: f64,
    /// The unit in which a value is held to its range.
    pub(crate) base: &'static str,
}

impl Unit {
    pub(crate) fn to_base(self, value: f64) -> f64 {
        value * self.times / self.per
    }
}

/// A key of the `environment` block.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EnvironmentKey {
    /// How it is written.
    pub name: &'static str,
    /// What it sets, as a phrase.
    pub meaning: &'static str,
    /// Its default as it would be written, such as `1 km`, or else `none`.
    pub default: &'static str,
    /// The units that it takes.
    pub units: &'static [Unit],
    pub(crate) field: fn(&mut Environment) -> &mut f64,
}

impl EnvironmentKey {
    /// Work can be free, but nothing can be without extent, speed or size.
    pub(crate) fn may_be_zero(&self) -> bool {
        self.is_cost()
    }

    pub(crate) fn is_cost(&self) -> bool {
        self.name.starts_with("cost_")
    }
}

const fn unit(name: &'static str, times: f64, per: f64, base: &'static str) -> Unit {
    Unit {
        name,
        times,
        per,
        base,
    }
}

pub(crate) const LENGTH: &[Unit] = &[
    unit("cm", 1.0, 1e2, "m"),
    unit("m", 1.0, 1.0, "m"),
    unit("km", 1e3, 1.0, "m"),
];
const SPEED: &[Unit] = &[unit("m/s", 1.0, 1.0, "m/s")];
const RATE: &[Unit] = &[
    unit("bit/s", 1.0, 1.0, "bit/s"),
    unit("kbit/s", 1e3, 1.0, "bit/s"),
    unit("Mbit/s", 1e6, 1.0, "bit/s"),
    unit("Gbit/s", 1e9, 1.0, "bit/s"),
];
const SIZE: &[Unit] = &[
    unit("bytes", 1.0, 1.0, "bytes"),
    unit("bits", 1.0, 8.0, "bytes"),
];
const COST: &[Unit] = &[
    unit("ticks", 1.0, 1.0, "ticks"),
    unit("ps", 1.0, 1e3, "ns"),
    unit("ns", 1.0, 1.0, "ns"),
    unit("us", 1e3, 1.0, "ns"),
    unit("ms", 1e6, 1.0, "ns"),
    unit("s", 1e9, 1.0, "ns"),
];
const TIME: &[Unit] = COST.split_at(1).1;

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
    key("size_fresh", "16 bytes", SIZE, |e| &mut e.sizes.fresh, "The size of a fresh value, a counter or a private value"),
    key("size_key", "16 bytes", SIZE, |e| &mut e.sizes.key, "The size of a long-term key"),
    key("size_agent", "8 bytes", SIZE, |e| &mut e.sizes.agent, "The size of an agent's name"),
    key("size_hash", "32 bytes", SIZE, |e| &mut e.sizes.hash, "The size of a hash, a MAC or a function's result"),
    key("size_signature", "64 bytes", SIZE, |e| &mut e.sizes.signature, "The size of a signature"),
    key("cost_pair", "1 tick", COST, |e| &mut e.costs.pair, "The cost of making a pair, per byte"),
    key("cost_split", "1 tick", COST, |e| &mut e.costs.split, "The cost of splitting a pair, per byte"),
    key("cost_senc", "1 tick", COST, |e| &mut e.costs.senc, "The cost of symmetric encryption, per byte of message times byte of key"),
    key("cost_sdec", "1 tick", COST, |e| &mut e.costs.sdec, "The cost of symmetric decryption, per byte of message times byte of key"),
    key("cost_penc", "1000 ticks", COST, |e| &mut e.costs.penc, "The cost of public-key encryption, per byte of message times byte of key"),
    key("cost_pdec", "1000 ticks", COST, |e| &mut e.costs.pdec, "The cost of public-key decryption, per byte of message times byte of key"),
    key("cost_hash", "10 ticks", COST, |e| &mut e.costs.hash, "The cost of a hash, a MAC or a function, per byte"),
    key("cost_sig", "1000 ticks", COST, |e| &mut e.costs.sig, "The cost of signing, per byte of message times byte of key"),
    key("cost_xor", "1 tick", COST, |e| &mut e.costs.xor, "The cost of exclusive or, per byte"),
    key("size_power", "32 bytes", SIZE, |e| &mut e.sizes.power, "The size of a power"),
    key("cost_exp", "1000 ticks", COST, |e| &mut e.costs.exp, "The cost of putting on or taking off an exponent, per byte of base times byte of exponent"),
    key("cost_equation", "10 ticks", COST, |e| &mut e.costs.equation, "The cost of applying an equation, per byte of its arguments"),
    key("limit", "none", TIME, |e| &mut e.limit_ns.get_or_insert_default().0, "The longest round trip that the verifier accepts"),
];
