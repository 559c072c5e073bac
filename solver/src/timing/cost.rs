//! The sizes of terms, and the time that edges and actions take.

use dbp_syntax::Environment;

use crate::algebra::term::{Op, Shape, Term, Terms, Unary};
use crate::projection::narration::Narration;
use crate::{Place, Rule};

#[derive(Clone, Copy)]
pub(super) struct CostModel<'a> {
    pub(super) environment: &'a Environment,
    pub(super) narration: &'a Narration,
}

impl CostModel<'_> {
    fn bytes(self, terms: &Terms, term: Term) -> f64 {
        let sizes = &self.environment.sizes;
        match terms.shape(term) {
            Shape::Zero => 1.0,
            Shape::Constant(n) => self.narration.constants[n as usize].bytes as f64,
            Shape::Agent(_) => sizes.agent,
            Shape::Fresh(..)
            | Shape::Counter(..)
            | Shape::Made(_)
            | Shape::Past(..)
            | Shape::Var(_) => sizes.fresh,
            Shape::Unary(Unary::Pk | Unary::Sk | Unary::Private(_), _)
            | Shape::Binary(Op::Sh, ..) => sizes.key,
            Shape::Unary(Unary::OneWay(_), _) => sizes.hash,
            Shape::Binary(Op::Sign, ..) => sizes.signature,
            Shape::Binary(Op::Senc | Op::Aenc, plain, _) => self.bytes(terms, plain),
            Shape::Binary(Op::Pair, a, b) => self.bytes(terms, a) + self.bytes(terms, b),
            Shape::Xor(a, b) => self.bytes(terms, a).max(self.bytes(terms, b)),
            Shape::Power(..) => sizes.power,
        }
    }

    /// The nanoseconds that a rule takes on its premises, by the paper's table where it has the rule.
    pub(super) fn action_ns(self, terms: &Terms, rule: Rule, premises: &[Term]) -> f64 {
        let costs = &self.environment.costs;
        let sizes = premises.iter().map(|&premise| self.bytes(terms, premise));
        // A base is an element of the group, however it is spelt.
        let per_exponent_byte = costs.exp * self.environment.sizes.power;
        let ticks = match rule {
            Rule::Fresh | Rule::Foresee | Rule::Compromise => 0.0,
            Rule::Pair => costs.pair * sizes.sum::<f64>(),
            Rule::Split => costs.split * sizes.sum::<f64>(),
            Rule::Hash => costs.hash * sizes.sum::<f64>(),
            Rule::Equation => costs.equation * sizes.sum::<f64>(),
            Rule::Senc => costs.senc * sizes.product::<f64>(),
            Rule::Sdec => costs.sdec * sizes.product::<f64>(),
            Rule::Penc => costs.penc * sizes.product::<f64>(),
            Rule::Pdec => costs.pdec * sizes.product::<f64>(),
            Rule::Sig => costs.sig * sizes.product::<f64>(),
            Rule::Xor => costs.xor * sizes.fold(0.0, f64::max),
            Rule::Exp | Rule::Root => per_exponent_byte * sizes.skip(1).sum::<f64>(),
            Rule::Pk => per_exponent_byte * sizes.sum::<f64>(),
        };
        ticks * self.environment.tick_ns
    }

    pub(super) fn transmission_ns(self, terms: &Terms, term: Term) -> f64 {
        8.0 * self.bytes(terms, term) / self.environment.bitrate * 1e9
    }

    /// The time for a signal to go from one place to another, with far parties at `far_m`.
    pub(super) fn propagation_ns(self, from: Place, to: Place, far_m: f64) -> f64 {
        let [from, to] = [from, to].map(|place| match place {
            Place::Origin => 0.0,
            Place::Near => self.environment.near_m,
            Place::Far => far_m,
        });
        self.way_ns((from - to).abs())
    }

    /// The time for a signal to go so far.
    pub(super) fn way_ns(self, metres: f64) -> f64 {
        metres / self.environment.speed * 1e9
    }
}
