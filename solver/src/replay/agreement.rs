//! Which runs of a trace claim agreement, and which are their partners.

use super::Judge;
use crate::algebra::term::Terms;
use crate::query::Aim;
use crate::trace::Trace;

impl Judge<'_> {
    /// The runs that claim what run 0 does, as far as the claim counts them, and the partners that
    /// have come far enough before the last of them claims.
    pub(crate) fn claimants_and_partners(
        &self,
        terms: &mut Terms,
        trace: &Trace,
    ) -> (Vec<usize>, Vec<usize>) {
        let Aim::Disagree {
            peer,
            nodes,
            pairs,
            injective,
        } = &self.query.aim
        else {
            return Default::default();
        };
        let ours: Vec<_> = pairs
            .iter()
            .map(|&(ours, _)| trace.value(terms, 0, ours))
            .collect();
        let claimants = (0..trace.runs.len()).filter(|&run| {
            (run == 0 || *injective)
                && self.may_claim(trace, run)
                && trace.position(run, self.query.node).is_some()
                && pairs
                    .iter()
                    .zip(&ours)
                    .all(|(&(a, _), &value)| trace.value(terms, run, a) == value)
        });
        let claimants: Vec<usize> = claimants.collect();
        // A `leak` after its last message is no step of the protocol.
        let strand = &self.projection.roles[self.query.role.0].nodes[..=self.query.node];
        let step = strand.iter().rposition(|node| node.message().is_some());
        let deadline = claimants
            .iter()
            .filter_map(|&run| trace.position(run, step?))
            .max();
        let partners = (0..trace.runs.len()).filter(|&run| {
            let reached = trace.position(run, nodes - 1);
            trace.runs[run].role == *peer
                && reached.is_some()
                && reached < deadline
                && pairs
                    .iter()
                    .zip(&ours)
                    .all(|(&(_, b), &value)| trace.value(terms, run, b) == value)
        });
        (claimants.clone(), partners.collect())
    }
}
