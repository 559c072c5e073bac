//! The events, and the queries: one that the protocol can run, and then one for each claim, in the
//! order of dbp's results.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use dbp_syntax::{RoleId, Scenario};

use super::phases::Phases;
use super::writer::{Writer, comment, typed};
use crate::export::translation::{Claim, EventKind};
use crate::export::windows::{Bound, Trip, Window};
use crate::export::{call, join};

/// The event at the end of an ordinary run, with its phase and its cast.
pub(super) fn done(writer: &Writer, role: RoleId) -> String {
    writer.name(&format!("Done_{}", writer.role(role)))
}

/// The event at the end of a bound's claiming run, with its prover.
pub(super) fn ends(writer: &Writer, bound: &Bound) -> String {
    let (verifier, prover) = (writer.role(bound.verifier), writer.role(bound.prover));
    writer.name(&format!("{verifier}_has_timed_{prover}"))
}

fn event<T: AsRef<str>>(name: &str, arguments: impl IntoIterator<Item = T>) -> String {
    format!("event({})", call(name, arguments))
}

pub(super) fn events(writer: &Writer, phases: &Phases) -> String {
    let translation = writer.translation;
    let declare = |name: &str, types: Vec<&str>| format!("event {}.\n", call(name, types));
    let mut text = String::new();
    for role in translation.players() {
        let types = [vec!["nat"], vec!["bitstring"; translation.roles.len()]].concat();
        text += &declare(&done(writer, role.id), types);
    }

    let [x1, x2, x3, x4, x5] = [1, 2, 3, 4, 5].map(|n| writer.name(&format!("x{n}")));
    for (kind, terms) in translation.events() {
        let name = writer.name(&kind.name());
        let phase = matches!(kind, EventKind::Asked(_) | EventKind::Answered(_)).then_some("nat");
        text += &declare(
            &name,
            phase.into_iter().chain(vec!["bitstring"; terms]).collect(),
        );
        if let EventKind::Accepts(_) = kind {
            text +=
                &comment(&["An agent accepts a counter's value from a peer in one run of a role."]);
            text += &format!(
                "restriction {};\n  {} && {} ==> {x1} = {x2}.\n",
                typed([&x1, &x2, &x3, &x4, &x5]),
                event(&name, [&x1, &x3, &x4, &x5]),
                event(&name, [&x2, &x3, &x4, &x5]),
            );
        }
    }
    if translation.has_despite() {
        text += "event Lost.\n";
    }
    for bound in &translation.bounds {
        text += &declare(&ends(writer, bound), vec!["bitstring"]);
    }
    if phases.last() > 0 {
        text +=
            &comment(&["In this phase, a run of this agent acts that is not the claiming one."]);
        text += "event Acts(nat, bitstring).\n";
        text += &comment(&[
            "The attacker sends in this trip what it may have learnt since its Request.",
        ]);
        text += "event Late(nat).\n";
        text += &comment(&["A run takes each of its steps in one way."]);
        text += &format!(
            "event Takes(bitstring, nat, bitstring).\nrestriction run, {x1}, {x2}: bitstring, {x3}: nat;\n  \
             event(Takes(run, {x3}, {x1})) && event(Takes(run, {x3}, {x2})) ==> {x1} = {x2}.\n"
        );
    }
    text
}

struct Query {
    /// Its name, and what it says.
    about: String,
    variables: Vec<String>,
    formula: String,
}

pub(super) fn queries(writer: &Writer, phases: &Phases) -> String {
    let translation = writer.translation;
    let arguments = [vec!["0".to_owned()], honest_cast(writer)].concat();
    let ends = translation
        .players()
        .map(|role| event(&done(writer, role.id), &arguments));
    let mut groups = vec![vec![Query {
        about: "executable: Honest agents can finish a run of each role. This one must be false."
            .into(),
        variables: translation.names.roles.clone(),
        formula: join(ends, " && "),
    }]];
    for bound in &translation.bounds {
        let scenarios = translation.protocol.scenarios.iter();
        let queries = scenarios.filter_map(|&scenario| bounding(writer, phases, bound, scenario));
        groups.extend(queries.map(|query| vec![query]));
    }
    groups.push(
        translation
            .claims
            .iter()
            .map(|claim| statement(writer, claim))
            .collect(),
    );
    groups.retain(|group| !group.is_empty());
    join(groups.iter().map(|group| declaration(group)), "\n")
}

/// ProVerif saturates once for all the queries of a declaration, but then tracks all their events.
fn declaration(queries: &[Query]) -> String {
    let variables: BTreeSet<&String> = queries.iter().flat_map(|query| &query.variables).collect();
    let text = |query: &Query| {
        let about = comment(&query.about.lines().collect::<Vec<_>>());
        format!(
            "  {}\n  {}",
            about.trim_end().replace('\n', "\n  "),
            query.formula
        )
    };
    format!(
        "query {};\n{}.\n",
        typed(variables),
        join(queries.iter().map(text), ";\n")
    )
}

/// In a query, a role's name is not its agent, but what tells that agent from others.
fn honest_cast(writer: &Writer) -> Vec<String> {
    let roles = writer.translation.roles.iter();
    roles
        .map(|role| writer.honest(role.id, writer.role(role.id)))
        .collect()
}

fn implication(premise: &str, conclusions: &[String]) -> String {
    match conclusions {
        [] => format!("{premise}\n  ==> false"),
        _ => format!("{premise}\n  ==> {}", conclusions.join("\n   || ")),
    }
}

/// `parts` with an operator between them, as one operand.
fn group(parts: Vec<String>, operator: &str) -> String {
    match &parts[..] {
        [only] => only.clone(),
        _ => format!("({})", parts.join(operator)),
    }
}

fn bounding(writer: &Writer, phases: &Phases, bound: &Bound, scenario: Scenario) -> Option<Query> {
    let name = writer.translation.title(bound, scenario);
    let (verifier, id) = (writer.role(bound.verifier), writer.role(bound.prover));
    let dishonest = call("agent", ["false", id]);
    let (about, prover) = match scenario {
        Scenario::Mafia => (
            format!("If {id} is honest, it acts in each trip of some window."),
            writer.honest(bound.prover, id),
        ),
        Scenario::Distance => (
            format!(
                "If {id} is dishonest, then in each trip of some window the attacker sends\n\
                 something late, or a run acts beside {verifier}'s."
            ),
            dishonest,
        ),
        Scenario::Hijacking => (
            format!(
                "If {id} is dishonest, the attacker sends something late in each trip of some window."
            ),
            dishonest,
        ),
        Scenario::Terrorist => return None,
        other => unreachable!("no case for {other:?}"),
    };
    let mut variables = vec![id.to_owned()];
    let mut premises = vec![event(&ends(writer, bound), [&prover])];
    let mut conclusions = Vec::new();
    for window in &bound.windows {
        // A dishonest prover lies about its delay.
        if window.minus.is_some() && scenario != Scenario::Mafia {
            continue;
        }
        let mut holds = Vec::new();
        for trip in &window.trips {
            let late = event("Late", [trip.number.to_string()]);
            let acts = |agent: &str| in_some(phases.of(trip), "Acts", &[agent]);
            holds.push(match scenario {
                Scenario::Mafia => acts(&prover),
                Scenario::Distance => {
                    variables.push(writer.name(&format!("other_{}", trip.number)));
                    group(vec![late, acts(&variables[variables.len() - 1])], " || ")
                }
                _ => late,
            });
        }
        if window.minus.is_some() {
            let [run, delay] =
                ["run", "delay"].map(|word| writer.name(&format!("{word}_{}", window.number)));
            premises.push(event(
                &writer.name(&EventKind::Subtracts(window.number).name()),
                [&run, &delay],
            ));
            holds.extend(reports(writer, phases, window, &prover, &delay));
            variables.extend([run, delay]);
        }
        conclusions.push(group(holds, " && "));
    }
    let formula = implication(&premises.join(" && "), &conclusions);
    Some(Query {
        about: format!("{name}: {about}"),
        variables,
        formula,
    })
}

/// That `delay` is of a run of `prover` which was asked, and answered, inside the window.
fn reports(
    writer: &Writer,
    phases: &Phases,
    window: &Window,
    prover: &str,
    delay: &str,
) -> [String; 2] {
    let ends = |trip: &Trip| phases.of(trip).into_inner();
    let inside = ends(window.first()).0..=ends(window.last()).1;
    let name = |kind: EventKind| writer.name(&kind.name());
    [
        in_some(
            inside.clone(),
            &name(EventKind::Asked(window.number)),
            &[delay],
        ),
        in_some(
            inside,
            &name(EventKind::Answered(window.number)),
            &[prover, delay],
        ),
    ]
}

/// That an event, whose first argument is its phase, happens in one of `phases`.
fn in_some(phases: RangeInclusive<usize>, name: &str, arguments: &[&str]) -> String {
    let at = |phase: usize| event(name, [phase.to_string().as_str()].iter().chain(arguments));
    group(phases.map(at).collect(), " || ")
}

fn statement(writer: &Writer, claim: &Claim) -> Query {
    let translation = writer.translation;
    let values = (1..=claim.values).map(|n| writer.name(&format!("value_{n}")));
    let (values, cast): (Vec<String>, _) = (values.collect(), honest_cast(writer));
    let run = (!claim.despite.is_empty()).then(|| "run".to_owned());
    let around = |middle: &[String]| [run.as_slice(), middle, &values].concat();
    let named =
        |kind: EventKind, arguments: &[String]| event(&writer.name(&kind.name()), arguments);
    let (premise, mut conclusions) = match claim.peer {
        None => {
            let secret = named(EventKind::Secret(claim.number), &around(&cast));
            (format!("{secret} && attacker({})", values[0]), Vec::new())
        }
        Some(peer) => {
            let mode = if claim.injective { "inj-" } else { "" };
            let commit = named(EventKind::Commit(claim.number), &around(&cast));
            let both = [peer, claim.role].map(|role| cast[role.0].clone());
            let running = named(EventKind::Running(claim.number), &around(&both));
            (format!("{mode}{commit}"), vec![format!("{mode}{running}")])
        }
    };
    if translation.has_despite() && claim.despite.is_empty() {
        conclusions.push("event(Lost)".into());
    }
    let about = format!("{}: {}", claim.title(), claim.meaning(&translation.names));
    Query {
        about,
        variables: around(&translation.names.roles),
        formula: implication(&premise, &conclusions),
    }
}
