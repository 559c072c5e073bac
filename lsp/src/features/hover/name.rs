//! The part of a hover that tells of a name: who makes it, and who has it from which message.

use dbp_syntax::{Message, MessageId, RoleId, Symbol, ValueKind};

use crate::client::markup::Writer;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::features::manual;

pub(super) fn describe(document: &Snapshot, writer: Writer, symbol: Symbol) -> Option<String> {
    let protocol = document.protocol();
    let roles = (0..protocol.roles.len()).map(RoleId);
    let name = |role: RoleId| writer.code(&protocol.roles[role.0].text);
    let holding = |role, value: &str| format!("- {} {}", name(role), since(document, role, value));
    let lines: Vec<_> = match symbol {
        Symbol::Builtin(callee) => return Some(manual::entry(callee.name(protocol))?.page(writer)),
        Symbol::Function(_) => vec![manual::DECLARED_FUNCTION.into()],
        Symbol::Template(_) => vec![manual::TEMPLATE.into()],
        Symbol::Parameter(..) => vec![manual::PARAMETER.into()],
        Symbol::Variable(..) => vec![manual::VARIABLE.into()],
        Symbol::Equation(id) => {
            let own = &protocol.equations[id.0].name.text;
            let rules = protocol
                .equations
                .iter()
                .filter(|rule| rule.name.text == *own);
            let rules: Vec<_> = rules
                .map(|rule| document.text().excerpt(rule.span))
                .collect();
            return Some(format!(
                "{}\n\n{}",
                writer.listing(&rules.join("\n")),
                manual::EQUATION
            ));
        }
        Symbol::Constant(id) => {
            let string = writer.code(&format!("\"{}\"", protocol.constants[id.0].text));
            vec![format!("A public constant, the same as {string}.")]
        }
        Symbol::Label(id) => vec![format!(
            "The label of message {}.",
            document.source.number(id)
        )],
        Symbol::Anchor(id) => {
            let owner = name(protocol.anchors[id.0].owner);
            let places = protocol.scenes.iter().filter_map(|scene| {
                let antenna = scene
                    .antennas
                    .iter()
                    .find(|antenna| antenna.anchor == Some(id))?;
                let [place, title] = [antenna.position.span, scene.title.span]
                    .map(|span| writer.code(&document.text().excerpt(span)));
                Some(format!("- {place} in the scene {title}"))
            });
            let kind =
                format!("- an antenna of {owner}, which shares its run, knowledge and clock");
            std::iter::once(kind).chain(places).collect()
        }
        Symbol::Role(role) => duties(document, writer, role),
        Symbol::Let(id) => roles
            .map(|role| holding(role, &protocol.lets[id.0].name.text))
            .collect(),
        Symbol::Fresh(id) => {
            let fresh = &protocol.fresh[id.0];
            let maker = format!("- {} {}", name(fresh.owner), keeping(fresh.kind));
            let others = roles.filter(|&role| role != fresh.owner);
            let others = others.map(|role| holding(role, &fresh.name.text));
            std::iter::once(maker).chain(others).collect()
        }
        other => unreachable!("no case for {other:?}"),
    };
    let declaration = writer.listing(&names::signature(&document.source, symbol));
    Some(format!("{declaration}\n\n{}", lines.join("\n")))
}

/// What a value's own role does with it.
fn keeping(kind: ValueKind) -> &'static str {
    match kind {
        ValueKind::Fresh => "makes it anew in each run",
        ValueKind::Counter => "has a new one in each run, which the attacker can foresee",
        ValueKind::Private => "has it as a long-term secret, the same in all runs of its agent",
        other => unreachable!("no case for {other:?}"),
    }
}

/// From when a role has a fresh value or can build an abbreviation.
fn since(document: &Snapshot, role: RoleId, value: &str) -> String {
    let lacks = |offset| {
        !document
            .model()
            .available(role, offset)
            .iter()
            .any(|has| has == value)
    };
    if lacks(document.text().as_str().len()) {
        return "never knows it".into();
    }
    // What a role has only grows, so the message after which it has the value can be bisected.
    let messages = &document.protocol().messages;
    match messages
        .partition_point(|message| lacks(message.span.start))
        .checked_sub(1)
    {
        Some(last) if messages[last].to == role && !lacks(messages[last].span.end) => {
            format!(
                "knows it from message {}",
                document.source.number(MessageId(last))
            )
        }
        Some(_) => "knows it from its declaration".into(),
        None => "knows it from the start".into(),
    }
}

fn duties(document: &Snapshot, writer: Writer, role: RoleId) -> Vec<String> {
    let protocol = document.protocol();
    let numbers = |end: fn(&Message) -> RoleId| {
        let messages = protocol.messages.iter().enumerate();
        let own = messages.filter(|(_, message)| end(message) == role);
        own.map(|(index, _)| document.source.number(MessageId(index)).to_string())
            .collect::<Vec<_>>()
    };
    let peers = |ends: fn(&Message) -> (RoleId, RoleId)| {
        let rounds = protocol.timed.iter();
        let rounds = rounds.map(|round| ends(&protocol.messages[round.request.0]));
        let mut peers: Vec<_> = rounds
            .filter(|ends| ends.0 == role)
            .map(|ends| ends.1)
            .collect();
        peers.sort();
        peers.dedup();
        peers
            .iter()
            .map(|peer| writer.code(&protocol.roles[peer.0].text))
            .collect()
    };
    let values = |kind| {
        let own = protocol
            .fresh
            .iter()
            .filter(|value| (value.owner, value.kind) == (role, kind));
        own.map(|value| writer.code(&value.name.text)).collect()
    };
    let knows = protocol.knows.iter().filter(|knows| knows.role == role);
    let knows = knows.map(|knows| writer.code(&document.text().excerpt(knows.term.span)));
    let (sent, received) = (numbers(|m| m.from), numbers(|m| m.to));
    let noun = |list: &[String]| {
        if list.len() == 1 {
            "message"
        } else {
            "messages"
        }
    };
    let facts: [(String, Vec<String>); 8] = [
        ("verifies the distance of".into(), peers(|m| (m.from, m.to))),
        ("proves its distance to".into(), peers(|m| (m.to, m.from))),
        ("keeps private".into(), values(ValueKind::Private)),
        ("starts with".into(), knows.collect()),
        ("makes".into(), values(ValueKind::Fresh)),
        ("counts with".into(), values(ValueKind::Counter)),
        (format!("sends {}", noun(&sent)), sent),
        (format!("receives {}", noun(&received)), received),
    ];
    let true_of_it = facts.into_iter().filter(|(_, items)| !items.is_empty());
    let lines = true_of_it.map(|(verb, items)| format!("- {verb} {}", items.join(", ")));
    let trust = "- is always honest, and its agents play no other role";
    let trust = protocol.trusted.contains(&role).then(|| trust.to_owned());
    trust.into_iter().chain(lines).collect()
}
