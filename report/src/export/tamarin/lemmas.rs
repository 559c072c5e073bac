//! The lemmas: one that the protocol can run, and one for each claim, in the order of dbp's results.

use dbp_syntax::{RoleId, Scenario};

use super::DIALECT;
use super::layout::comment;
use super::sources::Sources;
use crate::export::names::{Names, Namespace};
use crate::export::translation::{Claim, EventKind, Translation};
use crate::export::windows::Bound;
use crate::export::{call, join};

const KEYS_ARE_LOST: &str = "(Ex other message #at. Lost(other, message) @ #at)";

pub(super) fn lemmas(translation: &Translation) -> Vec<String> {
    let mut lemmas = vec![executable(translation)];
    let mut taken = Namespace::new(DIALECT);
    for bound in &translation.bounds {
        for &scenario in &translation.protocol.scenarios {
            let name = taken.claim(&translation.title(bound, scenario));
            lemmas.extend(bounding(translation, &name, scenario, bound));
        }
    }
    lemmas.extend(
        translation
            .claims
            .iter()
            .map(|claim| statement(translation, claim)),
    );
    lemmas
}

/// The lemma that `sources` has placed the events for.
pub(super) fn sources(sources: &Sources) -> String {
    let mut conclusions = vec!["(Ex #known. KU(message) @ #known & #known < #at)".to_owned()];
    if sources.has_sealed {
        conclusions.push("(Ex #sent. Seals(message, cipher) @ #sent & #sent < #at)".into());
    }
    if sources.has_passed_on {
        conclusions.push("(Ex #sent. Supplies(message) @ #sent & #sent < #at)".into());
    }
    let premise = "Opens(message, cipher) @ #at".to_owned();
    comment(
        "What a run takes out of a ciphertext and sends on was known to the attacker, or comes from",
    ) + &comment(
        "an honest run. The other proofs rely on this lemma, so it has to be verified too.",
    ) + &implication(
        "sources [sources, reuse]",
        "message cipher #at",
        &[premise],
        &conclusions,
    )
}

fn executable(translation: &Translation) -> String {
    let names = &translation.names;
    let mut variables = names.variables.clone();
    let players: Vec<&String> = translation
        .players()
        .map(|role| &names.roles[role.id.0])
        .collect();
    let mut each = |word: &str| -> Vec<String> {
        players
            .iter()
            .map(|role| variables.claim(&format!("{word}_{role}")))
            .collect()
    };
    let (runs, times) = (each("run"), each("done"));
    let ends = players
        .iter()
        .zip(&runs)
        .zip(&times)
        .map(|((role, run), time)| {
            let done = call(
                &format!("Done_{role}"),
                [run].into_iter().chain(&names.roles),
            );
            format!("{done} @ #{time}")
        });
    let only_these = join(runs.iter().map(|run| format!("run = {run}")), " | ");
    comment(
        "Honest agents can finish one run of each role, with every message sent by one of them.",
    ) + &format!(
        "lemma executable: exists-trace\n  \"Ex {} {} #{}.\n     {}\n   \
             & not (Ex other #at. Dishonest(other) @ #at)\n   \
             & (All run other #at. Step(run, other) @ #at ==> {only_these})\n   \
             & (All run message #at. Receive(run, message) @ #at\n        \
             ==> Ex sender #sent. Send(sender, message) @ #sent & #sent < #at)\"\n",
        names.roles.join(" "),
        runs.join(" "),
        times.join(" #"),
        join(ends, "\n   & "),
    )
}

fn bounding(
    translation: &Translation,
    name: &str,
    scenario: Scenario,
    bound: &Bound,
) -> Option<String> {
    let names = &translation.names;
    let (verifier, prover) = (&names.roles[bound.verifier.0], &names.roles[bound.prover.0]);
    let meaning = match scenario {
        Scenario::Mafia => {
            format!("If {prover} is honest, it acts between a Request and its Response.")
        }
        Scenario::Distance => format!(
            "If {prover} is dishonest, {verifier} receives in a window something that the attacker lacked at\n\
             the Request. So a far {prover} cannot have sent it in time."
        ),
        Scenario::Hijacking => format!(
            "If {prover} is dishonest, some run receives in a window something that the attacker lacked at\n\
             the Request and that no other run has sent since."
        ),
        Scenario::Terrorist => return None,
        other => unreachable!("no case for {other:?}"),
    };
    let mut variables = names.variables.clone();
    let mut numbered = |word: &str, number: usize| match bound.trips().count() {
        1 if DIALECT.reserved.split(' ').any(|reserved| reserved == word) => word.to_owned(),
        _ => variables.claim(&format!("{word}_{number}")),
    };
    let everyone = std::iter::once("run").chain(names.roles.iter().map(String::as_str));
    let mut quantified = vec!["run".to_owned(), names.roles.join(" "), "#done".to_owned()];
    let mut premises = vec![format!(
        "{} @ #done",
        call(&format!("Done_{verifier}"), everyone)
    )];
    let mut conclusions = Vec::new();
    for window in &bound.windows {
        // A dishonest prover lies about its delay.
        if window.minus.is_some() && scenario != Scenario::Mafia {
            continue;
        }
        let (first, mut holds) = (quantified.len(), Vec::new());
        for trip in &window.trips {
            let number = trip.number;
            let [open, close] =
                ["request", "response"].map(|word| format!("#{}", numbered(word, number)));
            premises.push(format!(
                "Request_{number}(run) @ {open} & Response_{number}(run) @ {close}"
            ));
            holds.push(is_near(scenario, prover, &open, &close));
            quantified.extend([open, close]);
        }
        if window.minus.is_some() {
            let (open, close) = (&quantified[first], &quantified[quantified.len() - 1]);
            let delay = numbered("delay", window.number);
            let [subtracts, asked, answered] =
                [EventKind::Subtracts, EventKind::Asked, EventKind::Answered]
                    .map(|kind| kind(window.number).name());
            premises.push(format!("{subtracts}(run, {delay}) @ #done"));
            holds.push(format!(
                "(Ex #at #sent. {asked}({delay}) @ #at & {answered}({prover}, {delay}) @ #sent\n          \
                 & {open} < #at & #sent < {close})"
            ));
            quantified.push(delay);
        }
        conclusions.push(match &holds[..] {
            [only] => only.clone(),
            _ => format!("({})", holds.join("\n        & ")),
        });
    }
    let mut honest: Vec<RoleId> = others(bound.verifier, names).collect();
    let mut name = name.to_owned();
    if scenario != Scenario::Mafia {
        // This ranking orders a run's steps first, which settles most cases of "in the window".
        name += " [heuristic=i]";
        honest.retain(|&role| role != bound.prover);
        quantified.push("#before".to_owned());
        premises.push(format!("Dishonest({prover}) @ #before"));
    }
    conclusions.extend(honest.into_iter().map(|role| is_dishonest(role, names)));
    if translation.protocol.agents_any {
        conclusions.push(format!("{verifier} = {prover}"));
    }
    conclusions.extend(translation.has_despite().then(|| KEYS_ARE_LOST.to_owned()));
    Some(
        meaning.lines().map(comment).collect::<String>()
            + &implication(&name, &quantified.join(" "), &premises, &conclusions),
    )
}

/// What, in the trip from `open` to `close`, shows that the prover is near.
fn is_near(scenario: Scenario, prover: &str, open: &str, close: &str) -> String {
    let inside = format!("{open} < #at & not ({close} < #at)");
    let is_new = format!("not (Ex #known. K(message) @ #known & #known < {open})");
    match scenario {
        Scenario::Distance => {
            format!(
                "(Ex message #at. Receive(run, message) @ #at & {inside}\n          & {is_new})"
            )
        }
        Scenario::Hijacking => format!(
            "(Ex other message #at. Receive(other, message) @ #at\n          & {inside}\n          & {is_new}\n          \
             & not (Ex sender #sent. Send(sender, message) @ #sent & not (sender = other)\n                   \
             & not (#sent < {open}) & #sent < #at))"
        ),
        Scenario::Mafia | Scenario::Terrorist => {
            format!("(Ex other #at. Step(other, {prover}) @ #at & {open} < #at & #at < {close})")
        }
        other => unreachable!("no case for {other:?}"),
    }
}

fn statement(translation: &Translation, claim: &Claim) -> String {
    let (names, number) = (&translation.names, claim.number);
    let mut variables = names.variables.clone();
    let values: Vec<String> = (0..claim.values)
        .map(|_| variables.claim("value"))
        .collect();
    let run = (!claim.despite.is_empty()).then(|| "run".to_owned());
    let arguments = [run.as_slice(), &names.roles, &values].concat();
    let (kind, conclusion) = match claim.peer {
        None => (
            EventKind::Secret(number),
            format!("not (Ex #known. K({}) @ #known)", values[0]),
        ),
        Some(peer) => {
            let both = [peer, claim.role].map(|role| &names.roles[role.0]);
            let running = call(
                &EventKind::Running(number).name(),
                both.into_iter().chain(&values),
            );
            let mut conclusion = format!("{running} @ #before & #before < #done");
            if claim.injective {
                conclusion += &is_only_claimant(translation, claim, &values, &mut variables);
            }
            (
                EventKind::Commit(number),
                format!("(Ex #before. {conclusion})"),
            )
        }
    };
    let premise = format!("{} @ #done", call(&kind.name(), &arguments));
    let mut conclusions = vec![conclusion];
    conclusions.extend(others(claim.role, names).map(|role| is_dishonest(role, names)));
    if run.is_some() {
        conclusions.push(format!(
            "(Ex other message #at. Lost(other, message) @ #at\n          \
             & not (<other, message> = <run, '{}'>))",
            claim.title()
        ));
    } else if translation.has_despite() {
        conclusions.push(KEYS_ARE_LOST.to_owned());
    }
    let quantified = format!("{} #done", arguments.join(" "));
    claim
        .meaning(names)
        .lines()
        .map(comment)
        .collect::<String>()
        + &implication(&claim.title(), &quantified, &[premise], &conclusions)
}

/// That no other run with honest agents commits to the same peer and values.
fn is_only_claimant(
    translation: &Translation,
    claim: &Claim,
    values: &[String],
    variables: &mut Namespace,
) -> String {
    let (mut cast, mut strangers) = (translation.names.roles.clone(), Vec::new());
    for role in others(claim.role, &translation.names).filter(|&role| Some(role) != claim.peer) {
        cast[role.0] = variables.claim(&cast[role.0]);
        strangers.push(cast[role.0].clone());
    }
    let commit = call(
        &EventKind::Commit(claim.number).name(),
        cast.iter().chain(values),
    );
    let excuses = strangers
        .iter()
        .map(|agent| format!(" | (Ex #known. Dishonest({agent}) @ #known)"));
    format!(
        "\n          & (All {}#at. {commit} @ #at ==> #at = #done{})",
        strangers
            .iter()
            .map(|agent| format!("{agent} "))
            .collect::<String>(),
        excuses.collect::<String>(),
    )
}

/// Every role but `role`, whose agent is honest because it has a run.
fn others(role: RoleId, names: &Names) -> impl Iterator<Item = RoleId> + use<> {
    (0..names.roles.len())
        .map(RoleId)
        .filter(move |&other| other != role)
}

fn is_dishonest(role: RoleId, names: &Names) -> String {
    format!("(Ex #at. Dishonest({}) @ #at)", names.roles[role.0])
}

fn implication(
    name: &str,
    quantified: &str,
    premises: &[String],
    conclusions: &[String],
) -> String {
    format!(
        "lemma {name}:\n  \"All {quantified}.\n       {}\n   ==> {}\"\n",
        premises.join("\n     & "),
        if conclusions.is_empty() {
            "F".to_owned()
        } else {
            conclusions.join("\n     | ")
        },
    )
}
