//! The lemmas: one that the protocol can run, and one for each claim, in the order of dbp's results.

use dbp_solver::Model;
use dbp_syntax::{ClaimKind, RoleId, Scenario};

use super::layout::{comment, fact, join};
use super::names::{Names, Namespace};
use super::sources::Sources;

/// A verifier and a prover, with the numbers of their `timed` blocks.
struct Bound {
    verifier: RoleId,
    prover: RoleId,
    rounds: Vec<usize>,
}

pub(super) fn lemmas(model: &Model, names: &Names) -> Option<Vec<String>> {
    let protocol = model.protocol();
    let mut bounds: Vec<Bound> = Vec::new();
    for (index, timed) in protocol.timed.iter().enumerate() {
        let request = &protocol.messages[timed.request.0];
        let (verifier, prover) = (request.from, request.to);
        match bounds
            .iter_mut()
            .find(|bound| (bound.verifier, bound.prover) == (verifier, prover))
        {
            Some(bound) => bound.rounds.push(index + 1),
            None => bounds.push(Bound {
                verifier,
                prover,
                rounds: vec![index + 1],
            }),
        }
    }
    let mut lemmas = vec![executable(names)];
    let mut taken = Namespace::default();
    for bound in &bounds {
        let parties = match bounds.len() {
            1 => String::new(),
            _ => format!(
                "_{}_{}",
                names.roles[bound.verifier.0], names.roles[bound.prover.0]
            ),
        };
        for &scenario in &protocol.scenarios {
            let name = taken.claim(&format!("{}{parties}", scenario.keyword()));
            lemmas.extend(bounding(&name, scenario, bound, names));
        }
    }
    for index in 0..protocol.claims.len() {
        lemmas.push(claim(model, index, names)?);
    }
    Some(lemmas)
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

fn executable(names: &Names) -> String {
    let mut variables = names.variables.clone();
    let runs: Vec<String> = (names.roles.iter())
        .map(|role| variables.claim(&format!("run_{role}")))
        .collect();
    let times: Vec<String> = (names.roles.iter())
        .map(|role| variables.claim(&format!("done_{role}")))
        .collect();
    let ends = names
        .roles
        .iter()
        .zip(&runs)
        .zip(&times)
        .map(|((role, run), time)| {
            format!(
                "{} @ #{time}",
                fact(
                    &format!("Done_{role}"),
                    [run].into_iter().chain(&names.roles)
                )
            )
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

fn bounding(name: &str, scenario: Scenario, bound: &Bound, names: &Names) -> Option<String> {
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
    let mut time = |word: &str, round: usize| match bound.rounds.len() {
        1 => format!("#{word}"),
        _ => format!("#{}", variables.claim(&format!("{word}_{round}"))),
    };
    let everyone = std::iter::once("run").chain(names.roles.iter().map(String::as_str));
    let mut times = vec!["#done".to_owned()];
    let mut premises = vec![format!(
        "{} @ #done",
        fact(&format!("Done_{verifier}"), everyone)
    )];
    let mut conclusions = Vec::new();
    for &round in &bound.rounds {
        let (open, close) = (time("request", round), time("response", round));
        premises.push(format!(
            "Request_{round}(run) @ {open} & Response_{round}(run) @ {close}"
        ));
        conclusions.push(window(scenario, prover, &open, &close));
        times.extend([open, close]);
    }
    let mut honest: Vec<RoleId> = others(bound.verifier, names).collect();
    let mut name = name.to_owned();
    if scenario != Scenario::Mafia {
        // This ranking orders a run's steps first, which settles most cases of "in the window".
        name += " [heuristic=i]";
        honest.retain(|&role| role != bound.prover);
        times.push("#before".to_owned());
        premises.push(format!("Dishonest({prover}) @ #before"));
    }
    conclusions.extend(honest.into_iter().map(|role| is_dishonest(role, names)));
    let quantified = format!("run {} {}", names.roles.join(" "), times.join(" "));
    Some(
        meaning.lines().map(comment).collect::<String>()
            + &implication(&name, &quantified, &premises, &conclusions),
    )
}

/// What, in the window from `open` to `close`, shows that the prover is near.
fn window(scenario: Scenario, prover: &str, open: &str, close: &str) -> String {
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

fn claim(model: &Model, index: usize, names: &Names) -> Option<String> {
    let protocol = model.protocol();
    let (claim, number) = (&protocol.claims[index], index + 1);
    let role = &names.roles[claim.role.0];
    let mut variables = names.variables.clone();
    let values: Vec<String> = (model.claim(index)?.ours.iter())
        .map(|_| variables.claim("value"))
        .collect();
    let (word, event, meaning, conclusion) = match claim.kind {
        ClaimKind::Secret(_) => (
            "secret",
            "Secret",
            format!(
                "With honest peers, the attacker never learns the value in {role}'s Secret_{number}."
            ),
            format!("not (Ex #known. K({}) @ #known)", values[0]),
        ),
        ClaimKind::Agree { peer, .. } => {
            let peer_name = &names.roles[peer.0];
            let running = fact(
                &format!("Running_{number}"),
                [peer_name, role].into_iter().chain(&values),
            );
            let conclusion = format!("(Ex #before. {running} @ #before & #before < #done)");
            let meaning = format!(
                "With honest peers, {peer_name} was running with {role} and the same values."
            );
            ("agree", "Commit", meaning, conclusion)
        }
        ref other => unreachable!("no case for {other:?}"),
    };
    let arguments: Vec<&String> = names.roles.iter().chain(&values).collect();
    let premise = format!("{} @ #done", fact(&format!("{event}_{number}"), &arguments));
    let mut conclusions = vec![conclusion];
    conclusions.extend(others(claim.role, names).map(|role| is_dishonest(role, names)));
    let quantified = format!("{} #done", join(arguments, " "));
    Some(
        comment(&meaning)
            + &implication(
                &format!("{word}_{number}"),
                &quantified,
                &[premise],
                &conclusions,
            ),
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
        conclusions.join("\n     | "),
    )
}
