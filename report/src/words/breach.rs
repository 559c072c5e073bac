//! What an attack achieves, in one sentence.

use dbp_solver::{Attack, Breach, Disagreement, Harmless, Timing};
use dbp_syntax::RoleId;

use crate::words::prose::{Prose, code, list, numbered, prose, terms};
use crate::words::text::count;
use crate::words::units::distance;
use crate::words::verdict::{Claim, fraud};

impl Claim<'_> {
    pub(super) fn attacked(self, attack: &Attack) -> Prose {
        if let Some(scene) = self.scene() {
            return prose![self.name(), " fails: ", self.displacement(scene, attack)];
        }
        let failure = match &attack.breach {
            Breach::Secret(value) => {
                let lead = prose![self.own(), self.reaches(), " with honest partners"];
                match attack.bundle.brief(value) == value {
                    true => prose![lead, ", yet the attacker learns its value, ", code(value)],
                    false => prose![lead, ", yet the attacker learns it"],
                }
            }
            Breach::Agree(how) => self.disagreement(attack, how),
            _ => {
                let implied = attack
                    .implied_by
                    .map(|scenario| prose![", by the ", fraud(scenario)]);
                let effect = attack.bundle.timing().map(|timing| self.effect(timing));
                let (implied, effect) = (implied.unwrap_or_default(), effect.unwrap_or_default());
                return prose![self.name(), implied, ": ", self.cheating(attack), effect];
            }
        };
        prose![self.name(), " fails: ", failure]
    }

    /// Who does what to a distance bound.
    fn cheating(self, attack: &Attack) -> Prose {
        let windows = &attack.bundle.windows;
        let lies = windows.iter().any(|window| window.false_delay.is_some());
        let (prover, dishonest) = (self.peer(), prose!["a dishonest ", self.peer()]);
        let (cheat, deed) = match &attack.breach {
            Breach::Mafia => (
                prose!["an attacker near ", self.own()],
                prose![" answers for ", prover],
            ),
            Breach::Distance => (dishonest, " answers without waiting for the Request".into()),
            Breach::Hijacking => (
                dishonest,
                " passes off a nearby honest answer as its own".into(),
            ),
            Breach::Terrorist { shared, adopted } => (prover, help(attack, shared, adopted)),
            Breach::Position | Breach::Secret(_) | Breach::Agree(_) => return Prose::default(),
            other => unreachable!("no case for {other:?}"),
        };
        let lie = match attack.breach {
            Breach::Mafia => prose![" tampers with the delay that ", self.peer(), " reports"],
            _ => " lies about its delay".into(),
        };
        let mut beaten = windows.iter().filter_map(|window| window.beaten);
        match (beaten.clone().next(), &attack.breach) {
            (None, Breach::Terrorist { .. }) => prose![cheat, " needs no helper: it", lie],
            (None, _) => prose![cheat, lie],
            (Some(_), _) => {
                let part = if beaten.any(|trip| trip.trips > 1) {
                    " in one trip"
                } else {
                    ""
                };
                let lie = if lies {
                    prose![", and also", lie]
                } else {
                    Prose::default()
                };
                prose![cheat, deed, part, lie]
            }
        }
    }

    fn effect(self, timing: &Timing) -> Prose {
        let real = distance(timing.true_distance_m);
        if timing.wins() {
            let measured = distance(timing.measured_distance_m);
            let lead = prose![", so ", self.own(), " measures ", measured];
            prose![lead, " although ", self.peer(), " is ", real, " away"]
        } else if timing.break_even_m.is_finite() {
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
        } else {
            ", although in the attack shown the other trips lose more time than that saves".into()
        }
    }

    fn disagreement(self, attack: &Attack, how: &Disagreement) -> Prose {
        let claiming = attack.bundle.parties.first().and_then(|p| p.run.as_ref());
        let agent = |role: Option<RoleId>| match (claiming, role) {
            (Some(run), Some(role)) => code(&run.agents[role.0].name),
            _ => "its peer".into(),
        };
        let (ours, theirs) = (agent(Some(self.outcome.role)), agent(self.outcome.peer));
        let mut lead = prose![ours, self.reaches(), " with ", theirs.clone()];
        let shortfall = match how {
            Disagreement::NoRun => prose![" never played ", self.peer()],
            Disagreement::OtherPartner(other) => prose![" was talking to ", code(other)],
            Disagreement::Unfinished => " never got that far".into(),
            Disagreement::OtherValue { term, ours, theirs } => {
                prose![
                    " has ",
                    code(theirs),
                    " for ",
                    code(term),
                    ", not ",
                    code(ours)
                ]
            }
            Disagreement::Replayed {
                claimants,
                partners,
            } => {
                lead = prose![lead, " ", times(claimants)];
                prose![" took part only ", times(partners)]
            }
            other => unreachable!("no case for {other:?}"),
        };
        prose![lead, ", but ", theirs, shortfall]
    }
}

/// How far a collusion is shown harmless, unless it has no helper that could come back.
pub(crate) fn harmless(attack: &Attack) -> Option<Harmless> {
    let has_helper = attack
        .bundle
        .windows
        .iter()
        .any(|window| window.beaten.is_some());
    attack.harmless.filter(|_| has_helper)
}

/// What a colluding prover does, as a verb phrase.
fn help(attack: &Attack, shared: &[String], adopted: &[String]) -> Prose {
    let gift = match shared {
        [] => " shares no secret, yet a nearby helper answers for it".into(),
        _ => prose![
            " hands a nearby helper ",
            list(shared.iter().map(|term| code(attack.bundle.brief(term)))),
            " at no lasting cost"
        ],
    };
    let bounded = attack.harmless.filter(|harmless| !harmless.unbounded);
    let bound =
        bounded.map(|harmless| prose!["shown harmless up to ", count(harmless.runs, "run")]);
    let (picks, bound) = (
        terms(adopted).after("the helper picks "),
        bound.unwrap_or_default(),
    );
    let joint = if picks.is_empty() || bound.is_empty() {
        ""
    } else {
        "; "
    };
    prose![gift, prose![picks, joint, bound].after(" (").before(")")]
}

/// `twice (runs 1 and 2)`.
fn times(runs: &[usize]) -> Prose {
    let times = match runs.len() {
        1 => "once".to_owned(),
        2 => "twice".to_owned(),
        n => format!("{n} times"),
    };
    prose![times, numbered("run", runs).after(" (").before(")")]
}
