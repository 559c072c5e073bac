//! What an outcome says, in one sentence or a few words.

use dbp_solver::{
    Attack, Breach, Disagreement, Exposure, Outcome, Property, Reason, Safe, Subject, Timing,
    Unknown, Verdict,
};
use dbp_syntax::{ClaimKind, Expr, ExprKind, Protocol, RoleId, Scenario};

use crate::words::prose::{Prose, code, list, prose, terms};
use crate::words::text::count;
use crate::words::units::distance;

/// The one plain sentence for an outcome: who fools whom and by how much, or the bound of a safe
/// result, or why it is unknown.
pub fn summary(protocol: &Protocol, outcome: &Outcome) -> Prose {
    let claim = Claim { protocol, outcome };
    match &outcome.verdict {
        Verdict::Attack(attack) => claim.attacked(attack),
        Verdict::Safe(safe) => claim.safe(safe),
        Verdict::Unknown(unknown) => prose![claim.name(), " is undecided: ", why(unknown)],
    }
    .sentence()
}

/// A few words for a code lens, such as `mafia: attack` or `distance: safe (up to 4 runs)`.
pub fn label(outcome: &Outcome) -> String {
    let (claim, verdict) = (outcome.property.keyword(), verdict_word(&outcome.verdict));
    match caveat(outcome) {
        Some(caveat) => format!("{claim}: {verdict} ({caveat})"),
        None => format!("{claim}: {verdict}"),
    }
}

pub(crate) fn verdict_word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Attack(_) => "attack",
        Verdict::Safe(_) => "safe",
        Verdict::Unknown(_) => "unknown",
    }
}

/// What must be said beside the verdict, in two or three words.
pub(crate) fn caveat(outcome: &Outcome) -> Option<String> {
    match &outcome.verdict {
        Verdict::Attack(attack) => match attack.implied_by {
            Some(scenario) => Some(format!("as {}", scenario.keyword())),
            None => too_slow(outcome).map(|t| format!("beyond {}", distance(t.break_even_m))),
        },
        Verdict::Safe(safe) if safe.unbounded => Some("unbounded".to_owned()),
        Verdict::Safe(safe) => Some(bound(outcome, safe)),
        Verdict::Unknown(_) => None,
    }
}

/// The timing of an attack on a distance bound that does not win at the `environment`'s distance.
fn too_slow(outcome: &Outcome) -> Option<&Timing> {
    match &outcome.verdict {
        Verdict::Attack(attack) if is_bounding(outcome) => {
            attack.bundle.timing().filter(|timing| !timing.wins())
        }
        _ => None,
    }
}

/// Whether an outcome is undecided, or an attack that needs a greater distance.
pub(crate) fn is_warning(outcome: &Outcome) -> bool {
    matches!(outcome.verdict, Verdict::Unknown(_)) || too_slow(outcome).is_some()
}

pub(crate) fn is_bounding(outcome: &Outcome) -> bool {
    matches!(outcome.property, Property::Bounding(_))
}

fn bound(outcome: &Outcome, safe: &Safe) -> String {
    if safe.unbounded {
        "for any number of runs".to_owned()
    } else {
        format!("up to {}", count(outcome.runs, "run"))
    }
}

fn fraud(scenario: Scenario) -> &'static str {
    match scenario {
        Scenario::Mafia => "mafia fraud",
        Scenario::Distance => "distance fraud",
        Scenario::Hijacking => "distance hijacking",
        Scenario::Terrorist => "terrorist fraud",
        other => unreachable!("no case for {other:?}"),
    }
}

fn why(unknown: &Unknown) -> String {
    let reason = match unknown.reason {
        Reason::Timeout => "time ran out",
        Reason::Cancelled => "the check was cancelled",
        Reason::Memory => "the search reached its memory cap",
        Reason::SkippedCase => {
            "the search had to skip an XOR equation that it cannot solve in full"
        }
        Reason::SkippedHelp => "the prover has too many ways to help for all to be tried",
        Reason::XorUnsupported => "the paper's engine does not cover XOR",
        Reason::ReplayRefused => {
            "the search proposed an attack that does not replay (a bug in dbp)"
        }
        other => unreachable!("no case for {other:?}"),
    };
    match unknown.covered_runs {
        0 => format!("{reason}; no number of runs was fully covered"),
        runs => format!("{reason}; there is no attack up to {}", count(runs, "run")),
    }
}

/// An outcome with the protocol that gives it its names.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) outcome: &'a Outcome,
}

impl Claim<'_> {
    fn role(self, role: RoleId) -> Prose {
        self.protocol.roles[role.0].text.as_str().into()
    }

    fn own(self) -> Prose {
        self.role(self.outcome.role)
    }

    fn peer(self) -> Prose {
        let peer = self.outcome.peer;
        peer.map_or_else(|| "its peer".into(), |peer| self.role(peer))
    }

    /// What is checked: `mafia fraud`, `secrecy of k for B`.
    pub(crate) fn name(self) -> Prose {
        let term = |expr: &Expr| code(&spell(self.protocol, expr));
        match (self.outcome.property, &self.outcome.subject) {
            (Property::Bounding(scenario), _) => fraud(scenario).into(),
            (_, Subject::Claim(index)) => match &self.protocol.claims[*index].kind {
                ClaimKind::Secret(secret) => {
                    prose!["secrecy of ", term(secret), " for ", self.own()]
                }
                ClaimKind::Agree { on, .. } => prose![
                    "agreement of ",
                    self.own(),
                    " with ",
                    self.peer(),
                    if on.is_empty() { "" } else { " on " },
                    list(on.iter().map(term)),
                ],
                other => unreachable!("no case for {other:?}"),
            },
            (property, Subject::Rounds(_)) => property.keyword().into(),
        }
    }

    /// Its name, with the verifier where the protocol has more than one.
    pub(crate) fn full_name(self) -> Prose {
        let requests = self.protocol.timed.iter().map(|timed| timed.request);
        let mut verifiers = requests.map(|request| self.protocol.messages[request.0].from);
        match is_bounding(self.outcome) && verifiers.any(|role| role != self.outcome.role) {
            true => prose![self.name(), " against ", self.own()],
            false => self.name(),
        }
    }

    /// What follows the verdict's word in a list of results.
    pub(crate) fn entry(self) -> Prose {
        let name = match is_bounding(self.outcome) {
            true => prose![self.name(), " against ", self.own()],
            false => self.name(),
        };
        match &self.outcome.verdict {
            Verdict::Attack(attack) => match (attack.implied_by, caveat(self.outcome)) {
                (Some(scenario), _) => prose![name, ", implied by the ", fraud(scenario)],
                (None, Some(caveat)) => prose![name, ", ", caveat],
                (None, None) => name,
            },
            Verdict::Safe(safe) => {
                let exposure = safe.exposure.as_ref().map(|e| self.exposure(e));
                prose![
                    name,
                    ", ",
                    bound(self.outcome, safe),
                    exposure.unwrap_or_default()
                ]
            }
            Verdict::Unknown(unknown) => prose![name, ": ", why(unknown)],
        }
    }

    fn attacked(self, attack: &Attack) -> Prose {
        let (verifier, prover) = (self.own(), self.peer());
        let deed = match &attack.breach {
            Breach::Secret(value) => {
                let lead = prose![self.name(), " fails: ", verifier];
                let lead = lead.then(" finishes a run with honest partners, yet the attacker");
                return prose![lead, " learns its value, ", code(value)];
            }
            Breach::Agree(how) => {
                return prose![self.name(), " fails: ", self.disagreement(attack, how)];
            }
            Breach::Mafia => prose!["an attacker near ", verifier, " answers for ", prover],
            Breach::Distance => {
                prose![
                    "a dishonest ",
                    prover,
                    " answers without waiting for the Request"
                ]
            }
            Breach::Hijacking => {
                prose![
                    "a dishonest ",
                    prover,
                    " passes off a nearby honest answer as its own"
                ]
            }
            Breach::Terrorist { shared, adopted } => self.collusion(shared, adopted),
            other => unreachable!("no case for {other:?}"),
        };
        let implied = attack.implied_by;
        let implied = implied.map(|scenario| format!(", by the {}", fraud(scenario)));
        let effect = attack.bundle.timing().map(|timing| self.effect(timing));
        let (implied, effect) = (implied.unwrap_or_default(), effect.unwrap_or_default());
        prose![self.name(), implied, ": ", deed, effect]
    }

    fn collusion(self, shared: &[String], adopted: &[String]) -> Prose {
        let gift = match shared {
            [] => " shares no secret, yet a nearby helper answers for it".into(),
            _ => prose![
                " hands a nearby helper ",
                terms(shared),
                " at no lasting cost"
            ],
        };
        match adopted {
            [] => prose![self.peer(), gift],
            _ => prose![
                self.peer(),
                gift,
                " (the helper picks ",
                terms(adopted),
                ")"
            ],
        }
    }

    fn effect(self, timing: &Timing) -> Prose {
        let real = distance(timing.true_distance_m);
        if timing.wins() {
            let measured = distance(timing.measured_distance_m);
            let lead = prose![", so ", self.own(), " measures ", measured];
            prose![lead, " although ", self.peer(), " is ", real, " away"]
        } else {
            let beyond = distance(timing.break_even_m);
            let lead = prose![", which fools ", self.own(), " once ", self.peer()];
            prose![
                lead,
                " is more than ",
                beyond,
                " away (here it is ",
                real,
                ")"
            ]
        }
    }

    fn disagreement(self, attack: &Attack, how: &Disagreement) -> Prose {
        let claiming = attack.bundle.parties.first().and_then(|p| p.run.as_ref());
        let agent = |role: Option<RoleId>| match (claiming, role) {
            (Some(run), Some(role)) => code(&run.agents[role.0].name),
            _ => "its peer".into(),
        };
        let (ours, theirs) = (agent(Some(self.outcome.role)), agent(self.outcome.peer));
        let lead = prose![
            ours,
            " finishes a run with ",
            theirs.clone(),
            ", but ",
            theirs
        ];
        match how {
            Disagreement::NoRun => prose![lead, " never played ", self.peer()],
            Disagreement::OtherPartner(other) => prose![lead, " was talking to ", code(other)],
            Disagreement::Unfinished => prose![lead, " never got that far"],
            Disagreement::OtherValue { term, ours, theirs } => {
                prose![
                    lead,
                    " has ",
                    code(theirs),
                    " for ",
                    code(term),
                    ", not ",
                    code(ours)
                ]
            }
            other => unreachable!("no case for {other:?}"),
        }
    }

    fn safe(self, safe: &Safe) -> Prose {
        let bound = bound(self.outcome, safe);
        if !is_bounding(self.outcome) {
            return prose![self.name(), " holds ", bound];
        }
        let exposure = safe.exposure.as_ref().map(|e| self.exposure(e));
        let lead = prose!["no ", self.name(), " against ", self.own(), " ", bound];
        lead.then(exposure.unwrap_or_default())
    }

    fn exposure(self, exposure: &Exposure) -> Prose {
        let (shared, exposed) = (&exposure.shared, &exposure.exposed);
        let help = match shared.as_slice() {
            [] => prose![
                ": helping once would let the helper pass for ",
                self.peer(),
                " again"
            ],
            _ => prose![
                ": to help, ",
                self.peer(),
                " must hand over ",
                terms(shared)
            ],
        };
        match (shared.is_empty(), exposed.is_empty() || exposed == shared) {
            (true, true) => help,
            (true, false) => prose![help, " with ", terms(exposed)],
            (false, true) => prose![help, ", and the helper could pass for it again"],
            (false, false) => prose![help, ", which gives away ", terms(exposed)],
        }
    }
}

/// A term as the formatter would write it.
fn spell(protocol: &Protocol, expr: &Expr) -> String {
    let joined = |items: &[Expr], joint: &str| {
        let items: Vec<_> = items.iter().map(|item| spell(protocol, item)).collect();
        items.join(joint)
    };
    match &expr.kind {
        ExprKind::Role(id) => protocol.roles[id.0].text.clone(),
        ExprKind::Fresh(id) => protocol.fresh[id.0].name.text.clone(),
        ExprKind::Let(id) => protocol.lets[id.0].name.text.clone(),
        ExprKind::Text(text) => format!("\"{text}\""),
        ExprKind::Number(digits) => digits.clone(),
        ExprKind::Zero => "0".to_owned(),
        ExprKind::Tuple(items) => format!("({})", joined(items, ", ")),
        ExprKind::Xor(items) => joined(items, " ^ "),
        ExprKind::Call(callee, items) => {
            format!("{}({})", callee.name(protocol), joined(items, ", "))
        }
        ExprKind::Error => "?".to_owned(),
        other => unreachable!("no case for {other:?}"),
    }
}
