//! What an attack achieves, and what a collusion gives away, in the file's own names.

use super::claims::Claim;
use super::decide::{Decider, Witness};
use crate::algebra::term::{Maker, Shape, Term, Terms};
use crate::query::{Aim, Query, WindowRule};
use crate::timing::Names;
use crate::trace::{Act, Trace};
use crate::{Breach, Disagreement, Exposure, Subject};

impl Decider<'_> {
    pub(super) fn breach(
        &self,
        claim: &Claim,
        query: &Query,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
    ) -> Breach {
        match query.aim {
            Aim::Bounding { rule, .. } => match rule {
                WindowRule::Mafia => Breach::Mafia,
                WindowRule::Distance => Breach::Distance,
                WindowRule::Position => Breach::Position,
                // Unless `distance` is checked too, the search for a hijacking may find either.
                WindowRule::Hijacking => match self
                    .judge(&query.under(WindowRule::Distance))
                    .replay(terms, trace)
                {
                    Ok(()) => Breach::Distance,
                    Err(_) => Breach::Hijacking,
                },
                WindowRule::Collusion => Breach::Terrorist {
                    shared: self.narrated(terms, trace, names, &handed_over(trace)),
                    adopted: self.adopted(terms, trace, names),
                },
            },
            Aim::Secret { secret, .. } => {
                let secret = trace.value(terms, 0, secret);
                Breach::Secret(self.speller().with_names(&names.of).term(terms, secret))
            }
            Aim::Reach | Aim::Disagree { .. } => {
                Breach::Agree(self.disagreement(claim, query, terms, trace, names))
            }
        }
    }

    /// What a harmful collusion costs the prover: the long-term secrets that the helper ends with or,
    /// if there are none, the help itself.
    pub(super) fn exposure(&self, query: &Query, example: Witness) -> Exposure {
        let Witness {
            trace, mut terms, ..
        } = example;
        let (trace, terms) = (&trace, &mut terms);
        let messages = trace.terms(self.projection, terms);
        let helper = self.judge(query).helper(terms, trace, &messages);
        let is_lost_key = |&term: &Term| {
            let holders = terms.key_holders(term);
            helper.since(term).is_some_and(|moment| moment > 0) && !holders.is_empty()
        };
        let keys: Vec<Term> = helper
            .watched()
            .iter()
            .copied()
            .filter(is_lost_key)
            .collect();
        let names = Names::new(self.protocol, self.projection, terms, trace, Some(query));
        let shared = self.narrated(terms, trace, &names, &handed_over(trace));
        Exposure {
            exposed: match keys.is_empty() {
                true => shared.clone(),
                false => self.narrated(terms, trace, &names, &keys),
            },
            shared,
            adopted: self.adopted(terms, trace, &names),
        }
    }

    /// The role or the value of the narration in whose place an agent or a made-up value is first
    /// used, if there is one.
    fn stands_for(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
        value: Term,
    ) -> Option<Term> {
        if let Some(id) = names.stands_for.get(&value) {
            return Some(self.projection.narration.values[id.0]);
        }
        let mut casts = trace
            .runs
            .iter()
            .map(|run| &run.values[..self.protocol.roles.len()]);
        let role = casts.find_map(|cast| cast.iter().position(|&agent| agent == value))?;
        Some(terms.agent(role))
    }

    /// The prover's values that the helper picks.
    fn adopted(&self, terms: &Terms, trace: &Trace, names: &Names) -> Vec<String> {
        let ids = trace
            .helpers_own
            .iter()
            .filter_map(|value| names.stands_for.get(value));
        let values: Vec<Term> = ids
            .map(|id| self.projection.narration.values[id.0])
            .collect();
        self.speller().all(terms, &values)
    }

    /// Terms of a trace as the narration has them or, where it has nothing like them, as the trace does.
    fn narrated(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
        list: &[Term],
    ) -> Vec<String> {
        let mut texts = Vec::new();
        for &term in list {
            let mut is_alike = true;
            let narrated = terms.map(term, &mut |terms, shape| {
                let own = terms.intern(shape);
                let alike = match shape {
                    Shape::Agent(_) | Shape::Made(_) => self.stands_for(terms, trace, names, own),
                    _ => Some(terms.intern(shape.made_by(Maker::Narration)?)),
                };
                is_alike &= alike.is_some();
                alike
            });
            let text = match is_alike {
                true => self.speller().term(terms, narrated),
                false => self.speller().with_names(&names.of).term(terms, term),
            };
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        texts
    }

    /// How the peer's run that comes nearest to agreement falls short of it.
    fn disagreement(
        &self,
        claim: &Claim,
        query: &Query,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
    ) -> Disagreement {
        let (
            Aim::Disagree {
                peer, nodes, pairs, ..
            },
            Subject::Claim(index),
        ) = (&query.aim, &claim.subject)
        else {
            return Disagreement::NoRun;
        };
        let (claimants, partners) = self.judge(query).claimants_and_partners(terms, trace);
        if !partners.is_empty() {
            let [claimants, partners] =
                [claimants, partners].map(|runs| runs.into_iter().map(|run| run + 1).collect());
            return Disagreement::Replayed {
                claimants,
                partners,
            };
        }
        let (ours, role) = (&trace.runs[0].values, query.role.0);
        let speller = self.speller().with_names(&names.of);
        let mut nearest = (0, Disagreement::NoRun);
        for (number, run) in trace.runs.iter().enumerate() {
            if run.role != *peer || run.agent() != ours[peer.0] {
                continue;
            }
            // The first two pairs are the agents.
            let mut agreed = self.projection.claims[*index].iter().zip(&pairs[2..]);
            let differing = agreed.find_map(|(&term, &(a, b))| {
                let (a, b) = (trace.value(terms, 0, a), trace.value(terms, number, b));
                (a != b).then_some((term, a, b))
            });
            let shortfall = match differing {
                _ if run.values[role] != ours[role] => (
                    1,
                    Disagreement::OtherPartner(speller.term(terms, run.values[role])),
                ),
                Some((term, ours, theirs)) if trace.position(number, nodes - 1).is_some() => {
                    let term = self.speller().term(terms, term);
                    let [ours, theirs] = [ours, theirs].map(|value| speller.term(terms, value));
                    (3, Disagreement::OtherValue { term, ours, theirs })
                }
                _ => (2, Disagreement::Unfinished),
            };
            if shortfall.0 > nearest.0 {
                nearest = shortfall;
            }
        }
        nearest.1
    }
}

fn handed_over(trace: &Trace) -> Vec<Term> {
    let terms = trace.events.iter().filter_map(|event| match event.act {
        Act::HandOver(term) => Some(term),
        Act::Node(_) | Act::Adopt(_) => None,
    });
    terms.collect()
}
