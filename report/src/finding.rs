//! What an outcome asks of its reader. The command line and the server both go by these rules.

use dbp_solver::{Assumption, Attack, Outcome, Property, Subject, Timing, Verdict};
use dbp_syntax::{Protocol, Severity, Span};

use crate::words::prose::{Prose, code, prose};
use crate::words::verdict::{is_bounding, summary};

/// The code of the error for an `expect attack` on a claim that is safe.
pub const MISSING_ATTACK: &str = "missing-attack";

/// How grave a finding is, the least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// An attack that the file expects.
    Information,
    /// An undecided claim, or an attack that needs a greater distance.
    Warning,
    /// Any other attack, or an expected attack that is not there.
    Error,
}

impl From<Severity> for Level {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Error,
            Severity::Warning => Self::Warning,
        }
    }
}

impl Level {
    /// Its name in JSON, in SARIF and on a page.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Information => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// An outcome as a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How grave it is.
    pub level: Level,
    /// The claim's keyword for an attack, `unknown`, or [`MISSING_ATTACK`].
    pub code: &'static str,
    /// The outcome's statement or, for a missing attack, the `expect attack`.
    pub span: Span,
    /// What was found.
    pub message: Prose,
    /// What to do about it.
    pub help: Option<Prose>,
}

/// The diagnostic for one of a file's `outcomes`. A safe claim has none unless an attack is
/// expected, and neither has an attack that the diagnostic of another claim stands for.
pub fn finding(protocol: &Protocol, outcomes: &[Outcome], outcome: &Outcome) -> Option<Finding> {
    let found = |level, code, span, help| Finding {
        level,
        code,
        span,
        message: summary(protocol, outcome),
        help,
    };
    let keyword = outcome.property.keyword();
    match &outcome.verdict {
        Verdict::Unknown(_) => Some(found(Level::Warning, "unknown", outcome.span, None)),
        Verdict::Safe(_) => {
            let span = missing_attack(protocol, outcomes, outcome)?;
            let help = prose![
                "if the weakness is mended, remove ",
                code("expect attack"),
                " so that it cannot return unnoticed"
            ];
            let mut found = found(Level::Error, MISSING_ATTACK, span, Some(help));
            found.message = prose!["The expected attack is not there. ", found.message];
            Some(found)
        }
        Verdict::Attack(_) => {
            let level = attack_level(protocol, outcome);
            let help = match implying(outcomes, outcome) {
                Some(other) if attack_level(protocol, other) >= level => return None,
                Some(other) => Some(prose![
                    prose!["the file expects it of ", code(other.property.keyword())],
                    prose![" alone; write ", code("expect attack")],
                    prose![" for ", code(keyword), " too"],
                ]),
                None => None,
            };
            Some(found(level, keyword, outcome.span, help))
        }
    }
}

/// The `expect attack` that the file gives an outcome's claim, if any.
pub fn expectation(protocol: &Protocol, outcome: &Outcome) -> Option<Span> {
    match (outcome.property, &outcome.subject) {
        (Property::Bounding(scenario), _) => {
            let mut expected = protocol.expected.iter();
            expected.find(|(s, _)| *s == scenario).map(|&(_, at)| at)
        }
        (Property::Position(index), _) => protocol.scenes[index].expected,
        (_, Subject::Claim(index)) => protocol.claims[*index].expected,
        (_, Subject::Rounds(_)) => None,
    }
}

/// Whether an outcome is an attack that the file expects.
pub(crate) fn is_known(protocol: &Protocol, outcome: &Outcome) -> bool {
    matches!(outcome.verdict, Verdict::Attack(_)) && expectation(protocol, outcome).is_some()
}

/// The `expect attack` that a safe outcome disappoints. A `check` statement cannot tell one
/// verifier from another, so it asks only that they are not all safe.
pub(crate) fn missing_attack(
    protocol: &Protocol,
    outcomes: &[Outcome],
    outcome: &Outcome,
) -> Option<Span> {
    let span = expectation(protocol, outcome)?;
    let is_safe = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Safe(_));
    let mut alike = outcomes.iter().filter(|o| o.property == outcome.property);
    (is_safe(outcome) && (!is_bounding(outcome) || alike.all(is_safe))).then_some(span)
}

/// The attack of an outcome, unless it is the attack of another outcome over again.
pub fn own_attack(outcome: &Outcome) -> Option<&Attack> {
    match &outcome.verdict {
        Verdict::Attack(attack) if attack.implied_by.is_none() => Some(attack),
        _ => None,
    }
}

/// The one of `outcomes` whose attack an outcome repeats.
pub fn implying<'a>(outcomes: &'a [Outcome], outcome: &Outcome) -> Option<&'a Outcome> {
    let Verdict::Attack(attack) = &outcome.verdict else {
        return None;
    };
    let property = Property::Bounding(attack.implied_by?);
    let mut others = outcomes.iter();
    others.find(|other| other.property == property && other.subject == outcome.subject)
}

/// The assumptions that were dropped in turn, each with the outcome that the claim then has.
pub fn without_assumptions(outcome: &Outcome) -> Vec<(&str, Outcome)> {
    let outcomes = assumptions(outcome).iter().map(|assumption| {
        let mut without = outcome.clone();
        without.verdict = assumption.without.clone();
        (assumption.name.as_str(), without)
    });
    outcomes.collect()
}

/// The diagnostic for the attack that a claim has `without` the assumption of this name, if any.
pub(crate) fn attack_without(
    protocol: &Protocol,
    name: &str,
    without: &Outcome,
) -> Option<Finding> {
    matches!(without.verdict, Verdict::Attack(_)).then(|| Finding {
        level: Level::Information,
        code: "assumption",
        span: without.span,
        message: prose!["Without ", code(name), ": ", summary(protocol, without)],
        help: None,
    })
}

/// The assumptions of a safe outcome, if they were tried.
pub(crate) fn assumptions(outcome: &Outcome) -> &[Assumption] {
    match &outcome.verdict {
        Verdict::Safe(safe) => safe.assumptions.as_deref().unwrap_or_default(),
        _ => &[],
    }
}

/// The timing of an attack on a distance bound that does not win at the `environment`'s distance.
pub(crate) fn too_slow(outcome: &Outcome) -> Option<&Timing> {
    match &outcome.verdict {
        Verdict::Attack(attack) if is_bounding(outcome) => {
            attack.bundle.timing().filter(|timing| !timing.wins())
        }
        _ => None,
    }
}

fn attack_level(protocol: &Protocol, outcome: &Outcome) -> Level {
    if is_known(protocol, outcome) {
        Level::Information
    } else if too_slow(outcome).is_some() {
        Level::Warning
    } else {
        Level::Error
    }
}
