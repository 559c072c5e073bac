//! From the answers to queries to the verdict on each claim.

use crate::algebra::term::Terms;
use crate::check::claims::{Claim, Claims, Logic};
use crate::check::collusion::HandOver;
use crate::check::decide::{Answer, Decider, Witness};
use crate::check::tidy::tidy;
use crate::projection::spelling::Speller;
use crate::query::{Aim, Query, WindowRule};
use crate::replay::Collusion;
use crate::timing::{Names, Timer};
use crate::trace::Trace;
use crate::{
    Attack, Breach, Disagreement, Exposure, Outcome, Reason, Safe, Subject, Unknown, Verdict,
};

/// What a claim's verdict rests on.
#[derive(Debug)]
pub(crate) enum Ruling<'a> {
    /// The attack on the query with this index.
    Attack(usize, &'a Witness),
    /// The prover can help once, and come to no harm.
    HarmlessHelp(&'a HandOver),
    Safe {
        unbounded: bool,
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
        let mut decisive = self.query;
        if let Logic::Terrorist {
            mafia,
            helps,
            is_partial,
        } = &self.logic
        {
            // If no prover would help, it is as safe as it is against a mafia fraud.
            decisive = *mafia;
            for (again, hand_over) in helps {
                match answer(*again) {
                    Answer::Safe { .. } => return Ruling::HarmlessHelp(hand_over),
                    Answer::Unknown(_) => decisive = *again,
                    Answer::Attack(_) => {}
                }
            }
            if *is_partial {
                return Ruling::Unknown(&Unknown {
                    reason: Reason::SkippedHelp,
                    covered_runs: 0,
                    needed_runs: None,
                    detail: None,
                });
            }
        }
        match answer(decisive) {
            Answer::Attack(witness) => Ruling::Attack(self.query, witness),
            &Answer::Safe { unbounded } => Ruling::Safe { unbounded },
            Answer::Unknown(unknown) => Ruling::Unknown(unknown),
        }
    }
}

impl Decider<'_> {
    pub(crate) fn outcomes(&self, claims: &Claims) -> Vec<Outcome> {
        let mut implying = vec![None; claims.queries.len()];
        for claim in &claims.claims {
            for query in claim.own_queries() {
                implying[query] = claim.implied_by().map(|(query, _)| query);
            }
        }
        let is_moot = |query: usize, answers: &[Answer]| {
            implying[query].is_some_and(|other| matches!(answers[other], Answer::Attack(_)))
        };
        let answers = self.decide_all(&claims.queries, is_moot);
        let mut outcomes: Vec<Outcome> = Vec::new();
        for claim in &claims.claims {
            let ruling = claim.ruling(|query| &answers[query]);
            let verdict = match ruling {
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
                        _ => self.found_attack(claim, &claims.queries[query], witness.clone()),
                    }
                }
                Ruling::HarmlessHelp(hand_over) => {
                    self.collusion(claim, &claims.queries[claim.query], hand_over)
                }
                Ruling::Safe { unbounded } => Verdict::Safe(Safe {
                    unbounded,
                    exposure: self.exposure(claim),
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
                verdict,
            });
        }
        outcomes
    }

    fn speller(&self) -> Speller<'_> {
        Speller::of_narration(self.protocol, &self.projection.narration)
    }

    fn found_attack(&self, claim: &Claim, query: &Query, witness: Witness) -> Verdict {
        let Witness { trace, mut terms } = witness;
        let judge = self.judge(query, Collusion::Forbidden);
        let trace = tidy(judge, &self.budget, &mut terms, trace);
        self.attack(claim, query, &mut terms, &trace, None)
    }

    fn collusion(&self, claim: &Claim, again: &Query, hand_over: &HandOver) -> Verdict {
        let mut terms = self.projection.terms.clone();
        let trace = hand_over.trace(self.protocol, self.projection, &mut terms);
        let query = Query {
            given: Vec::new(),
            ..again.clone()
        };
        self.attack(claim, &query, &mut terms, &trace, Some(hand_over))
    }

    /// The one way to an `Attack`: the very trace that is shown passes the replay checker here.
    fn attack(
        &self,
        claim: &Claim,
        query: &Query,
        terms: &mut Terms,
        trace: &Trace,
        help: Option<&HandOver>,
    ) -> Verdict {
        let collusion = help.map_or(Collusion::Forbidden, |_| Collusion::Allowed);
        if self.judge(query, collusion).replay(terms, trace).is_err() {
            return Verdict::Unknown(Unknown {
                reason: Reason::ReplayRefused,
                covered_runs: 0,
                needed_runs: None,
                detail: None,
            });
        }
        let (protocol, projection) = (self.protocol, self.projection);
        let names = Names::new(protocol, projection, terms, trace);
        let timer = Timer {
            protocol,
            projection,
        };
        let bundle = timer.attack(terms, trace, &names, query, claim.rounds());
        let breach = match (&query.aim, help) {
            (_, Some(help)) => Breach::Terrorist {
                shared: self.speller().all(terms, &help.shared()),
                adopted: self.speller().all(terms, &help.adopted()),
            },
            (Aim::Bounding { rule, .. }, None) => match rule {
                WindowRule::Mafia => Breach::Mafia,
                WindowRule::Distance => Breach::Distance,
                // Unless `distance` is checked too, the search for a hijacking may find either.
                WindowRule::Hijacking if self.needs_no_run(query, terms, trace) => Breach::Distance,
                WindowRule::Hijacking => Breach::Hijacking,
            },
            (&Aim::Secret(secret), None) => {
                let secret = trace.value(terms, 0, secret);
                Breach::Secret(self.speller().with_names(&names.of).term(terms, secret))
            }
            (Aim::Disagree { .. }, None) => {
                Breach::Agree(self.disagreement(claim, query, terms, trace, &names))
            }
        };
        Verdict::Attack(Box::new(Attack {
            implied_by: None,
            bundle,
            breach,
            harmless: None,
        }))
    }

    /// Whether a hijacking is a plain distance fraud.
    fn needs_no_run(&self, query: &Query, terms: &mut Terms, trace: &Trace) -> bool {
        let mut alone = query.clone();
        if let Aim::Bounding { rule, .. } = &mut alone.aim {
            *rule = WindowRule::Distance;
        }
        let judge = self.judge(&alone, Collusion::Forbidden);
        judge.replay(terms, trace).is_ok()
    }

    fn exposure(&self, claim: &Claim) -> Option<Exposure> {
        let Logic::Terrorist { helps, .. } = &claim.logic else {
            return None;
        };
        let (_, hand_over) = helps.first()?;
        let mut terms = self.projection.terms.clone();
        let exposed = hand_over.exposed(self.projection, &mut terms);
        let spell = |list: &[_]| self.speller().all(&terms, list);
        Some(Exposure {
            shared: spell(&hand_over.shared()),
            adopted: spell(&hand_over.adopted()),
            exposed: spell(&exposed),
        })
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
        let (Aim::Disagree { peer, nodes, pairs }, Subject::Claim(index)) =
            (&query.aim, &claim.subject)
        else {
            return Disagreement::NoRun;
        };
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
