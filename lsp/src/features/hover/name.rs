//! The part of a hover that tells of a name: who makes it, and who has it from which message.

use dbp_syntax::{Message, MessageId, RoleId, Symbol};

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
        Symbol::Role(role) => duties(document, writer, role),
        Symbol::Let(id) => roles
            .map(|role| holding(role, &protocol.lets[id.0].name.text))
            .collect(),
        Symbol::Fresh(id) => {
            let fresh = &protocol.fresh[id.0];
            let maker = format!("- {} makes it anew in each run", name(fresh.owner));
            let others = roles.filter(|&role| role != fresh.owner);
            let others = others.map(|role| holding(role, &fresh.name.text));
            std::iter::once(maker).chain(others).collect()
        }
        other => unreachable!("no case for {other:?}"),
    };
    let declaration = writer.listing(&names::signature(&document.source, symbol));
    Some(format!("{declaration}\n\n{}", lines.join("\n")))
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
            format!("knows it from message {}", MessageId(last).number())
        }
        Some(_) => "knows it from its declaration".into(),
        None => "knows it from the start".into(),
    }
}

fn duties(document: &Snapshot, writer: Writer, role: RoleId) -> Vec<String> {
    let protocol = document.protocol();
    let numbers = |end: fn(&Message) -> RoleId| {
        let messages = protocol.messages.iter().zip(1..);
        let own = messages.filter(|(message, _)| end(message) == role);
        own.map(|(_, number): (_, usize)| number.to_string())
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
    let fresh = protocol.fresh.iter().filter(|fresh| fresh.owner == role);
    let (sent, received) = (numbers(|m| m.from), numbers(|m| m.to));
    let noun = |list: &[String]| {
        if list.len() == 1 {
            "message"
        } else {
            "messages"
        }
    };
    let facts: [(String, Vec<String>); 5] = [
        ("verifies the distance of".into(), peers(|m| (m.from, m.to))),
        ("proves its distance to".into(), peers(|m| (m.to, m.from))),
        (
            "makes".into(),
            fresh.map(|fresh| writer.code(&fresh.name.text)).collect(),
        ),
        (format!("sends {}", noun(&sent)), sent),
        (format!("receives {}", noun(&received)), received),
    ];
    let true_of_it = facts.into_iter().filter(|(_, items)| !items.is_empty());
    true_of_it
        .map(|(verb, items)| format!("- {verb} {}", items.join(", ")))
        .collect()
}
