//! What a safe verdict rests on: each claim again, with one assumption dropped at a time.

use dbp_syntax::{Matching, Protocol};

use super::claims::Claims;
use super::decide::Decider;
use crate::engine::search::Groundwork;
use crate::projection::Projection;
use crate::{Assumption, Outcome, Verdict};

/// The name of each assumption of a protocol, and the protocol without it.
fn without_each(protocol: &Protocol) -> Vec<(String, Protocol)> {
    let mut variants = Vec::new();
    let mut drop = |name: String, change: &dyn Fn(&mut Protocol)| {
        let mut variant = protocol.clone();
        change(&mut variant);
        variants.push((name, variant));
    };
    if !protocol.keys_symmetric {
        drop("keys directed".into(), &|variant| {
            variant.keys_symmetric = true
        });
    }
    if !protocol.agents_any {
        drop("agents distinct".into(), &|variant| {
            variant.agents_any = true
        });
    }
    if protocol.matching == Matching::Typed {
        drop("matching typed".into(), &|variant| {
            variant.matching = Matching::Untyped
        });
    }
    for role in &protocol.trusted {
        let name = format!("trusted {}", protocol.roles[role.0].text);
        drop(name, &|variant| {
            variant.trusted.retain(|other| other != role)
        });
    }
    variants
}

impl Decider<'_> {
    /// Fills in the assumptions of each safe outcome.
    pub(crate) fn try_assumptions(&self, outcomes: &mut [Outcome]) {
        let mut safe = Vec::new();
        for outcome in outcomes {
            let claim = (outcome.property, outcome.subject.clone());
            if let Verdict::Safe(verdict) = &mut outcome.verdict {
                safe.push((claim, verdict.assumptions.insert(Vec::new())));
            }
        }
        if safe.is_empty() {
            return;
        }
        for (name, protocol) in without_each(self.protocol) {
            let mut projection = Projection::new(&protocol);
            let mut claims = Claims::new(&protocol, &mut projection);
            claims.claims.retain(|claim| {
                let mut safe = safe.iter();
                safe.any(|((property, subject), _)| {
                    (*property, subject) == (claim.property, &claim.subject)
                })
            });
            let decider = Decider {
                protocol: &protocol,
                projection: &projection,
                groundwork: Groundwork::new(&projection).into(),
                ..self.clone()
            };
            for ((_, assumptions), outcome) in safe.iter_mut().zip(decider.outcomes(&claims)) {
                assumptions.push(Assumption {
                    name: name.clone(),
                    without: outcome.verdict,
                });
            }
        }
    }
}
