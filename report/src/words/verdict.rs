//! What an outcome says, in one sentence or a few words.

use dbp_solver::{Exposure, Harmless, Outcome, Property, Reason, Safe, Subject, Unknown, Verdict};
use dbp_syntax::{ClaimKind, Expr, Protocol, RoleId, Scenario, Scene};

use crate::finding::{assumptions, is_known, too_slow};
use crate::words::breach::harmless;
use crate::words::expr::spell;
use crate::words::prose::{Prose, code, list, prose, terms};
use crate::words::text::count;
use crate::words::units::distance;

/// The one plain sentence for an outcome: who fools whom and by how much, or the bound of a safe
/// result and what it rests on, or why it is unknown.
pub fn summary(protocol: &Protocol, outcome: &Outcome) -> Prose {
    let claim = Claim { protocol, outcome };
    let verdict = match &outcome.verdict {
        Verdict::Attack(attack) => claim.attacked(attack),
        Verdict::Safe(safe) => claim.safe(safe),
        Verdict::Unknown(unknown) => prose![claim.name(), " is undecided: ", claim.why(unknown)],
    };
    prose![verdict, claim.relay()].sentence()
}

/// A few words for a code lens, such as `mafia: attack` or `distance: safe (up to 4 runs)`.
pub fn label(outcome: &Outcome) -> String {
    labelled(outcome, caveat(outcome))
}

/// As [`label`], with what the file expects: `terrorist: attack (expected)`.
pub fn label_in(protocol: &Protocol, outcome: &Outcome) -> String {
    labelled(outcome, Claim { protocol, outcome }.caveat())
}

fn labelled(outcome: &Outcome, caveat: Option<String>) -> String {
    let (claim, verdict) = (outcome.property.keyword(), verdict_word(&outcome.verdict));
    match caveat {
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
fn caveat(outcome: &Outcome) -> Option<String> {
    match &outcome.verdict {
        Verdict::Attack(attack) => match attack.implied_by {
            Some(scenario) => Some(format!("as {}", scenario.keyword())),
            None => too_slow(outcome).map(|timing| match timing.break_even_m {
                f64::INFINITY => "too slow".to_owned(),
                beyond => format!("beyond {}", distance(beyond)),
            }),
        },
        Verdict::Safe(safe) if safe.unbounded => Some("unbounded".to_owned()),
        Verdict::Safe(safe) => Some(bound(outcome, safe)),
        Verdict::Unknown(_) => None,
    }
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

fn cost(harmless: Harmless) -> String {
    match harmless.unbounded {
        true => ", harmless to the prover for any number of runs".to_owned(),
        false => format!(
            ", harmless to the prover up to {}",
            count(harmless.runs, "run")
        ),
    }
}

pub(super) fn fraud(scenario: Scenario) -> &'static str {
    match scenario {
        Scenario::Mafia => "mafia fraud",
        Scenario::Distance => "distance fraud",
        Scenario::Hijacking => "distance hijacking",
        Scenario::Terrorist => "terrorist fraud",
        other => unreachable!("no case for {other:?}"),
    }
}

/// An outcome with the protocol that gives it its names.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub(crate) protocol: &'a Protocol,
    pub(crate) outcome: &'a Outcome,
}

impl<'a> Claim<'a> {
    pub(super) fn role(self, role: RoleId) -> Prose {
        self.protocol.roles[role.0].text.as_str().into()
    }

    pub(super) fn own(self) -> Prose {
        self.role(self.outcome.role)
    }

    pub(super) fn peer(self) -> Prose {
        let peer = self.outcome.peer;
        peer.map_or_else(|| "its peer".into(), |peer| self.role(peer))
    }

    /// The `claim` statement, unless it is about a distance bound.
    pub(crate) fn statement(self) -> Option<&'a dbp_syntax::Claim> {
        match self.outcome.subject {
            Subject::Claim(index) => Some(&self.protocol.claims[index]),
            Subject::Rounds(_) => None,
        }
    }

    /// The scene, if it is about a position.
    pub(crate) fn scene(self) -> Option<&'a Scene> {
        match self.outcome.property {
            Property::Position(index) => Some(&self.protocol.scenes[index]),
            _ => None,
        }
    }

    /// What must be said beside the verdict, an attack that is expected above all.
    pub(crate) fn caveat(self) -> Option<String> {
        match is_known(self.protocol, self.outcome) {
            true => Some("expected".to_owned()),
            false => caveat(self.outcome),
        }
    }

    fn spelt(self, exprs: &[Expr]) -> Prose {
        list(exprs.iter().map(|expr| code(&spell(self.protocol, expr))))
    }

    /// The message after which the claim holds, if it does not wait for the end of the run.
    fn after(self) -> Option<Prose> {
        let id = self.statement()?.after?;
        Some(match &self.protocol.messages[id.0].label {
            Some(label) => code(&label.text),
            None => format!("message {}", id.number()).into(),
        })
    }

    /// What is checked: `mafia fraud`, `secrecy of k for B`.
    pub(crate) fn name(self) -> Prose {
        let Some(statement) = self.statement() else {
            return match self.outcome.property {
                Property::Bounding(scenario) => fraud(scenario).into(),
                Property::Position(index) => {
                    let title = &self.protocol.scenes[index].title.text;
                    prose!["position of ", self.peer(), format!(" in \"{title}\"")]
                }
                property => property.keyword().into(),
            };
        };
        let what = match &statement.kind {
            ClaimKind::Secret(secret) => {
                let secret = self.spelt(std::slice::from_ref(secret));
                prose!["secrecy of ", secret, " for ", self.own()]
            }
            ClaimKind::Agree { on, .. } => prose![
                if statement.injective {
                    "injective "
                } else {
                    ""
                },
                prose!["agreement of ", self.own(), " with ", self.peer()],
                self.spelt(on).after(" on "),
            ],
            other => unreachable!("no case for {other:?}"),
        };
        let after = self.after().unwrap_or_default().after(" after ");
        prose![
            what,
            after,
            self.spelt(&statement.despite).after(" despite ")
        ]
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
        let entry = match &self.outcome.verdict {
            Verdict::Attack(attack) => {
                let how = match (attack.implied_by, caveat(self.outcome)) {
                    (Some(scenario), _) => prose![", implied by the ", fraud(scenario)],
                    (None, Some(caveat)) => prose![", ", caveat],
                    (None, None) => harmless(attack).map(cost).unwrap_or_default().into(),
                };
                let is_known = is_known(self.protocol, self.outcome);
                prose![name, how, if is_known { ", as expected" } else { "" }]
            }
            Verdict::Safe(safe) => {
                prose![name, ", ", bound(self.outcome, safe), self.grounds(safe)]
            }
            Verdict::Unknown(unknown) => prose![name, ": ", self.why(unknown)],
        };
        prose![entry, self.relay()]
    }

    /// What the verifier's limit lets through whatever the verdict, as the end of a sentence.
    fn relay(self) -> Prose {
        match self.outcome.relay_range_m {
            None => Prose::default(),
            Some(0.0) => "; not even a prover at 0 m keeps to the limit".into(),
            Some(range) => prose!["; a plain relay passes from up to ", distance(range)],
        }
    }

    fn why(self, unknown: &Unknown) -> Prose {
        let detail = unknown.detail.as_deref();
        let reason = match unknown.reason {
            Reason::Unreachable => return self.unreachable(unknown.needed_runs),
            Reason::Timeout => "time ran out",
            Reason::Cancelled => "the check was cancelled",
            Reason::Memory => "the search reached its memory cap",
            Reason::SkippedCase => {
                "the search had to skip an XOR equation that it cannot solve in full"
            }
            Reason::SkippedHelp => "some way for the prover to help could not be judged",
            Reason::XorUnsupported => "the paper's engine does not cover XOR",
            Reason::ReplayRefused => {
                "the search proposed an attack that does not replay, which is a bug in dbp"
            }
            Reason::Uncovered if detail.is_some() => "the engine does not cover ",
            Reason::Uncovered => "the engine does not cover this protocol",
            other => unreachable!("no case for {other:?}"),
        };
        let detail = detail.map(|detail| match unknown.reason {
            Reason::Uncovered => code(detail),
            _ => prose![" (", detail, ")"],
        });
        let covered = match unknown.covered_runs {
            0 => "; no number of runs was fully covered".to_owned(),
            runs => format!("; there is no attack up to {}", count(runs, "run")),
        };
        prose![reason, detail.unwrap_or_default(), covered]
    }

    fn unreachable(self, needed: Option<usize>) -> Prose {
        let goal = self
            .after()
            .map_or("finish".into(), |at| prose!["pass ", at]);
        match needed {
            Some(needed) => prose![
                prose![
                    "it takes ",
                    count(needed, "run"),
                    " for ",
                    self.own(),
                    " to ",
                    goal
                ],
                prose![", and the bound is ", self.outcome.runs.to_string()],
                prose!["; raise ", code("runs")],
            ],
            None => prose![
                prose![
                    "no run of ",
                    self.own(),
                    " can ",
                    goal,
                    " within the bound of "
                ],
                prose![
                    count(self.outcome.runs, "run"),
                    ", so nothing was put to the test"
                ],
            ],
        }
    }

    /// How far the claiming run gets: `finishes a run`, or `passes a step in a run`.
    pub(super) fn reaches(self) -> Prose {
        match self.after() {
            Some(at) => prose![" gets past ", at, " in a run"],
            None => " finishes a run".into(),
        }
    }

    fn safe(self, safe: &Safe) -> Prose {
        let bound = bound(self.outcome, safe);
        let lead = match is_bounding(self.outcome) {
            true => prose!["no ", self.name(), " against ", self.own(), " "],
            false => prose![self.name(), " holds "],
        };
        prose![lead, bound, self.grounds(safe)]
    }

    /// Why no prover would help, and which assumptions the result needs.
    fn grounds(self, safe: &Safe) -> Prose {
        let exposure = safe.exposure.as_ref().map(|e| self.exposure(e));
        let tried = assumptions(self.outcome);
        let named = |word: &str| {
            let tried = tried.iter().filter(|a| verdict_word(&a.without) == word);
            list(tried.map(|assumption| code(&assumption.name)))
        };
        let (needed, open) = (named("attack"), named("unknown"));
        let rest = match needed.is_empty() && open.is_empty() {
            true => {
                let tail = if tried.len() > 1 {
                    ", one at a time"
                } else {
                    ""
                };
                named("safe").after("; it can do without ").before(tail)
            }
            false => prose![
                needed.after("; it rests on "),
                open.after("; it is undecided without ")
            ],
        };
        let margin = safe.margin_m.map(|metres| match metres < 0.005 {
            true => "; the best attempt fails by less than 0.01 m".into(),
            false => prose!["; the best attempt fails by ", distance(metres)],
        });
        prose![exposure.or(margin).unwrap_or_default(), rest]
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
        let is_plain = exposed.iter().all(|term| shared.contains(term));
        match (shared.is_empty(), is_plain) {
            (true, true) => help,
            (true, false) => prose![help, " with ", terms(exposed)],
            (false, true) => prose![help, ", and the helper could pass for it again"],
            (false, false) => prose![help, ", which gives away ", terms(exposed)],
        }
    }
}
