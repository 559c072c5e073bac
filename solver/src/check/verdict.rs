//! From the answers to queries to the verdict on each claim.

use std::time::Duration;

use super::claims::{Claim, Claims, Logic};
use super::decide::{Answer, Decider, Witness};
use super::tidy::tidy;
use crate::projection::spelling::Speller;
use crate::query::Query;
use crate::timing::{Names, Timer};
use crate::{Attack, Outcome, Property, Reason, Safe, Unknown, Verdict};

/// The time for making bundles of the attacks that were found, if the search has left less.
const GRACE: Duration = Duration::from_millis(500);

/// What a claim's verdict rests on.
#[derive(Debug)]
pub(crate) enum Ruling<'a> {
    /// The attack on the query with this index.
    Attack(usize, &'a Witness),
    Safe {
        unbounded: bool,
        /// For terrorist fraud, the plainest collusion.
        example: Option<&'a Witness>,
    },
    Unknown(&'a Unknown),
}

impl Claim {
    /// Combines the answers that bear on this claim. It asks for no more of them than it needs.
    pub(crate) fn ruling<'a>(&'a self, answer: impl Fn(usize) -> &'a Answer) -> Ruling<'a> {
        if let Some((query, _)) = self.implied_by()
            && let Answer::Attack(witness) = answer(query)
        {
            return Ruling::Attack(query, witness);
        }
        let (mut unbounded, example) = match answer(self.query) {
            Answer::Attack(witness) => return Ruling::Attack(self.query, witness),
            Answer::Unknown(unknown) => return Ruling::Unknown(unknown),
            Answer::Safe { unbounded, example } => (*unbounded, example.as_deref()),
        };
        // If no prover would help, it is as safe as it is against a mafia fraud.
        if let Logic::Terrorist { mafia } = self.logic {
            match answer(mafia) {
                Answer::Unknown(unknown) => return Ruling::Unknown(unknown),
                other => {
                    unbounded &= matches!(
                        other,
                        Answer::Safe {
                            unbounded: true,
                            ..
                        }
                    )
                }
            }
        }
        Ruling::Safe { unbounded, example }
    }
}

impl Decider<'_> {
    pub(crate) fn outcomes(&self, claims: &Claims) -> Vec<Outcome> {
        let answers = self.decide_all(claims);
        let closing = self.budget.at_least(GRACE);
        let mut outcomes: Vec<Outcome> = Vec::new();
        for claim in &claims.claims {
            let verdict = match claim.ruling(|query| &answers[query]) {
                Ruling::Attack(query, witness) => {
                    let earlier = claim.implied_by().and_then(|_| {
                        let mut earlier = claims.claims.iter().zip(&outcomes);
                        earlier.rfind(|(other, _)| other.query == query)
                    });
                    match earlier.map(|(_, outcome)| &outcome.verdict) {
                        Some(Verdict::Attack(attack)) => Verdict::Attack(Box::new(Attack {
                            implied_by: claim.implied_by().map(|(_, scenario)| scenario),
                            ..(**attack).clone()
                        })),
                        _ if closing.check(0) == Err(Reason::Timeout) => {
                            Verdict::Unknown(Unknown::new(Reason::Timeout, 0))
                        }
                        _ => self.attack(claim, &claims.queries[query], witness.clone()),
                    }
                }
                Ruling::Safe { unbounded, example } => Verdict::Safe(Safe {
                    unbounded,
                    exposure: example.map(|example| {
                        self.exposure(&claims.queries[claim.query], example.clone())
                    }),
                    margin_m: self.margin_m(&claims.queries[claim.query]),
                    assumptions: None,
                }),
                Ruling::Unknown(unknown) => Verdict::Unknown(unknown.clone()),
            };
            outcomes.push(Outcome {
                property: claim.property,
                subject: claim.subject.clone(),
                role: claim.role,
                peer: claim.peer,
                span: claim.span,
                runs: self.runs,
                relay_range_m: claim.relay_range_m,
                verdict,
            });
        }
        outcomes
    }

    pub(super) fn speller(&self) -> Speller<'_> {
        Speller::of_narration(self.protocol, &self.projection.narration)
    }

    /// The one way to an `Attack`: the very trace that is shown passes the replay checker here.
    fn attack(&self, claim: &Claim, query: &Query, witness: Witness) -> Verdict {
        let Witness {
            trace,
            mut terms,
            harmless,
        } = witness;
        let (judge, terms) = (self.judge(query), &mut terms);
        let trace = &tidy(judge, &self.budget, terms, trace);
        if let Err(refusal) = judge.replay(terms, trace) {
            return Verdict::Unknown(Unknown::refused(refusal, 0));
        }
        let (protocol, projection) = (self.protocol, self.projection);
        let names = Names::new(protocol, projection, terms, trace, Some(query));
        let scene = match claim.property {
            Property::Position(index) => protocol.scenes.get(index),
            _ => None,
        };
        let timer = Timer {
            protocol,
            projection,
        };
        Verdict::Attack(Box::new(Attack {
            implied_by: None,
            bundle: timer.attack(terms, trace, &names, query, claim.rounds(), scene),
            breach: self.breach(claim, query, terms, trace, &names),
            harmless,
        }))
    }
}
