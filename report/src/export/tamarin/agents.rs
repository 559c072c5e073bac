//! The rules that are no step of a run, and the restrictions.

use std::collections::BTreeSet;

use dbp_syntax::{FreshId, RoleId, ValueKind};

use super::Needs;
use super::layout::{comment, rule, sorted, spell};
use crate::export::term::{Term, Var};
use crate::export::translation::{EventKind, Translation, agent};
use crate::export::{call, join};

pub(super) fn agents(translation: &Translation, needs: &Needs) -> String {
    let mut items = keys(translation, needs);
    items.extend(values(translation));
    items.extend(disclosures(translation));
    items.extend(restrictions(translation, needs));
    items.join("\n")
}

/// The actions of a rule that picks a cast.
pub(super) fn start(translation: &Translation) -> Vec<String> {
    let roles = || (0..translation.roles.len()).map(RoleId);
    let name = |role| sorted(&translation.names, Var::Agent(role));
    let mut actions = vec![call("Start", roles().map(name))];
    actions.extend(roles().filter_map(|role| kind(translation, &name(role), Some(role))));
    actions
}

/// The action that keeps the agents of trusted roles apart from all others, if there are any.
fn kind(translation: &Translation, agent: &str, role: Option<RoleId>) -> Option<String> {
    let kind = match role.filter(|&role| translation.is_trusted(role)) {
        Some(role) => format!("'trusted_{}'", translation.names.roles[role.0]),
        None => "'untrusted'".to_owned(),
    };
    (!translation.protocol.trusted.is_empty()).then(|| call("Kind", [agent, &kind]))
}

/// The fact that holds a private value of the cast's agent in the role that owns it.
pub(super) fn private_value(translation: &Translation, id: FreshId) -> String {
    let names = &translation.names;
    let both = [
        Var::Agent(translation.protocol.fresh[id.0].owner),
        Var::Private(id),
    ];
    call(
        &format!("!Private_{}", names.fresh[id.0]),
        both.map(|var| sorted(names, var)),
    )
}

fn keys(translation: &Translation, needs: &Needs) -> Vec<String> {
    let shared: &[&str] = match translation.protocol.keys_symmetric {
        true => &["sh($A + $B)"],
        false => &["sh($A, $B)", "sh($B, $A)"],
    };
    let lost = ["sk($A)"]
        .iter()
        .chain(shared)
        .map(|key| call("Out", [key]));
    let mut actions = vec!["Dishonest($A)".to_owned()];
    actions.extend(kind(translation, "$A", None));
    let mut items = vec![
        comment("The attacker has a dishonest agent's keys, and acts for it.")
            + &rule("Dishonest_agent:", &[], &actions, &lost.collect::<Vec<_>>()),
    ];
    if translation.uses("pk") {
        items.push(rule("Public_key:", &[], &[], &["Out(pk(sk($A)))".into()]));
    }
    if needs.keys {
        let keys = ["sk($A)", shared[0]].map(|key| call("!Key", [key]));
        items.push(rule("Keys:", &[], &[], &keys));
    }
    items
}

/// The rules that make private values and counters.
fn values(translation: &Translation) -> Vec<String> {
    let (protocol, names) = (translation.protocol, &translation.names);
    let mut items = Vec::new();
    for &(id, _) in &names.private {
        let (name, owner) = (&names.fresh[id.0], protocol.fresh[id.0].owner);
        let [agent, value] = [Var::Agent(owner), Var::Private(id)].map(|var| sorted(names, var));
        items.push(rule(
            &format!("Making_{name}_once:"),
            &[call("Fr", [&value])],
            &[call("Once", [format!("<{agent}, 'private_{name}'>")])],
            &[private_value(translation, id)],
        ));
    }
    if protocol
        .fresh
        .iter()
        .any(|value| value.kind == ValueKind::Counter)
    {
        let results = ["Counter(~n)", "Out(~n)"].map(String::from);
        let text = rule("Counter:", &["Fr(~n)".into()], &[], &results);
        items.push(comment("The attacker has a counter's value before a run takes it.") + &text);
    }
    items
}

/// The rules that give the attacker what dishonest agents hold, and what `despite` loses.
fn disclosures(translation: &Translation) -> Vec<String> {
    let (protocol, names) = (translation.protocol, &translation.names);
    let written = |term: &Term| spell(term, protocol, &|var| sorted(names, var));
    let disclose = |head: String, mut premises: Vec<String>, actions: &[String], terms: &[Term]| {
        let vars: BTreeSet<Var> = terms.iter().flat_map(Term::vars).collect();
        premises.extend(vars.into_iter().filter_map(|var| match var {
            Var::Private(id) => Some(private_value(translation, id)),
            _ => None,
        }));
        let outputs: Vec<String> = terms
            .iter()
            .map(|term| call("Out", [written(term)]))
            .collect();
        rule(&head, &premises, actions, &outputs)
    };
    let dishonest = |role| call("Dishonest", [written(&agent(role))]);
    let mut items = Vec::new();
    for &(id, _) in &names.private {
        let owner = protocol.fresh[id.0].owner;
        if !translation.is_trusted(owner) {
            let mut actions = vec![dishonest(owner)];
            actions.extend(kind(translation, &written(&agent(owner)), None));
            let head = format!("Dishonest_{}_is_known:", names.fresh[id.0]);
            items.push(disclose(
                head,
                Vec::new(),
                &actions,
                &[Term::Var(Var::Private(id))],
            ));
        }
    }
    for (role, terms) in &translation.knows {
        let actions = [vec![dishonest(*role)], start(translation)].concat();
        let head = format!("Dishonest_{}_knows:", names.roles[role.0]);
        items.push(disclose(head, Vec::new(), &actions, terms));
    }
    for claim in translation
        .claims
        .iter()
        .filter(|claim| !claim.despite.is_empty())
    {
        let run = [Term::Var(Var::Run)].into_iter().chain(translation.cast());
        let ended = call(
            &format!("Ended_{}", names.roles[claim.role.0]),
            run.map(|term| written(&term)),
        );
        let lost = format!("Lost(~run, '{}')", claim.title());
        items.push(disclose(
            format!("Loss_for_{}:", claim.title()),
            vec![ended],
            &[lost],
            &claim.despite,
        ));
    }
    items
}

fn restrictions(translation: &Translation, needs: &Needs) -> Vec<String> {
    let restriction =
        |name: &str, formula: &str| format!("restriction {name}:\n  \"All {formula}\"\n");
    let mut items = vec![restriction(
        "dishonest_agents_have_no_runs",
        "run agent #i #j. Step(run, agent) @ #i & Dishonest(agent) @ #j ==> F",
    )];
    let (protocol, roles) = (translation.protocol, &translation.names.roles);
    let mut conditions = Vec::new();
    for (index, role) in roles.iter().enumerate() {
        let rivals = if protocol.agents_any {
            &[]
        } else {
            &roles[index + 1..]
        };
        let others = rivals.iter().chain(&translation.names.constants);
        let differences: Vec<String> = others
            .map(|other| format!("not ({role} = {other})"))
            .collect();
        conditions.extend(differences.chunks(3).map(|line| join(line, " & ")));
    }
    if !conditions.is_empty() {
        let about = match protocol.agents_any {
            true => "The agents of one run differ from every constant.",
            false => "The agents of one run differ from each other and from every constant.",
        };
        let (variables, start) = (roles.join(" "), call("Start", roles));
        let formula = format!(
            "{variables} #at. {start} @ #at\n   ==> {}",
            conditions.join("\n     & ")
        );
        items.push(comment(about) + &restriction("distinct_agents", &formula));
    }
    if !protocol.trusted.is_empty() {
        let formula = "agent x y #i #j. Kind(agent, x) @ #i & Kind(agent, y) @ #j ==> x = y";
        let about = "The agents of a trusted role are honest, and have no other role.";
        items.push(comment(about) + &restriction("trusted_agents", formula));
    }
    if !translation.names.private.is_empty() {
        items.push(restriction(
            "once",
            "x #i #j. Once(x) @ #i & Once(x) @ #j ==> #i = #j",
        ));
    }
    for (kind, _) in translation.events() {
        if let EventKind::Accepts(_) = kind {
            let name = kind.name();
            let formula = format!(
                "run other agent peer x #i #j.\n       {name}(run, agent, peer, x) @ #i & \
                 {name}(other, agent, peer, x) @ #j\n   ==> run = other"
            );
            let about = "An agent accepts a counter's value from a peer in one run of a role.";
            items.push(
                comment(about) + &restriction(&format!("{}_once", name.to_lowercase()), &formula),
            );
        }
    }
    if needs.equality {
        items.push(restriction("equality", "x y #i. Eq(x, y) @ #i ==> x = y"));
    }
    items
}
