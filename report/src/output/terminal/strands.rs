//! Each role's strand for a terminal.

use dbp_solver::{Model, Node, Step};
use dbp_syntax::{MessageId, Protocol, RoleId, ValueKind};

use super::{Colour, Page, bold, plain};
use crate::words::expr::spell;
use crate::words::prose::{Prose, code, list, prose};
use crate::words::strand::describe_node;
use crate::words::text::inert;

/// Each role's strand: what it starts with, and what it sends, learns and checks.
pub fn strands(model: &Model, colour: Colour) -> String {
    let protocol = model.protocol();
    let mut page = Page::new(colour);
    for (index, name) in protocol.roles.iter().enumerate() {
        let role = RoleId(index);
        if index > 0 {
            page.line(&plain(), "");
        }
        let trusted = match protocol.trusted.contains(&role) {
            true => " (trusted)",
            false => "",
        };
        page.line(&bold(None), &format!("role {}{trusted}", inert(&name.text)));
        for phrase in start(protocol, role).iter().filter(|p| !p.is_empty()) {
            page.item(&plain(), "  ", &phrase.bare());
        }
        let nodes = model.strand(role).nodes;
        if nodes.is_empty() {
            page.line(&plain(), "  only lends its keys, and has no runs");
        }
        nodes.iter().for_each(|node| page.node(protocol, node));
    }
    page.finish()
}

/// What each run of a role starts with.
fn start(protocol: &Protocol, role: RoleId) -> [Prose; 4] {
    let values = |kind| {
        let own = protocol.fresh.iter();
        let own = own.filter(|value| value.owner == role && value.kind == kind);
        list(own.map(|value| code(&value.name.text)))
    };
    let known = protocol.knows.iter().filter(|knows| knows.role == role);
    [
        values(ValueKind::Private)
            .after("keeps ")
            .before(" private, the same in every run"),
        list(known.map(|knows| code(&spell(protocol, &knows.term)))).after("knows "),
        values(ValueKind::Fresh).after("makes "),
        values(ValueKind::Counter)
            .after("counts ")
            .before(", which anyone can foresee"),
    ]
}

/// A message's label, and its part in each window: `(reply: Response and Request)`.
fn parts(protocol: &Protocol, id: MessageId) -> Prose {
    let closed = protocol.timed.iter().filter(|timed| timed.response == id);
    let closed = closed.map(|timed| match timed.minus {
        Some((delay, _)) => format!("Response, minus {}", protocol.fresh[delay.0].name.text),
        None => "Response".to_owned(),
    });
    let opened = protocol.timed.iter().filter(|timed| timed.request == id);
    let mut parts: Vec<_> = closed.chain(opened.map(|_| "Request".to_owned())).collect();
    parts.dedup();
    let parts = list(parts.into_iter().map(Prose::from));
    match &protocol.messages[id.0].label {
        Some(label) => prose![label.text.as_str(), parts.after(": ")],
        None => parts,
    }
    .after(" (")
    .before(")")
}

impl Page {
    fn node(&mut self, protocol: &Protocol, node: &Node) {
        let deed = |verb: &str, peer: RoleId, id: MessageId| {
            prose![
                verb,
                protocol.roles[peer.0].text.as_str(),
                parts(protocol, id)
            ]
        };
        let (lead, deed) = match node.step {
            Step::Send(id) => (
                format!("+{}", id.number()),
                deed("sends to ", protocol.messages[id.0].to, id),
            ),
            Step::Receive(id) => (
                format!("-{}", id.number()),
                deed("receives from ", protocol.messages[id.0].from, id),
            ),
            Step::Leak => ("+".to_owned(), "leaks".into()),
        };
        let anchor = match node.step {
            Step::Send(id) => protocol.messages[id.0].from_anchor,
            Step::Receive(id) => protocol.messages[id.0].to_anchor,
            Step::Leak => None,
        };
        let anchor = anchor.map(|id| format!("at {}, ", protocol.anchors[id.0].name.text));
        let text = format!("{}{deed}: {}", anchor.unwrap_or_default(), node.text);
        self.item(&bold(None), &format!("  {lead:<4} "), &text);
        for phrase in describe_node(node) {
            self.item(&plain(), &" ".repeat(9), &phrase.bare());
        }
    }
}
