//! The part of a hover that tells what a message's receiver makes of it.

use dbp_report::describe_node;
use dbp_solver::Step;
use dbp_syntax::MessageId;

use super::Section;
use crate::client::markup::Writer;
use crate::document::snapshot::Snapshot;
use crate::document::text::touches;

pub(super) fn section(document: &Snapshot, writer: Writer, offset: usize) -> Option<Section> {
    let protocol = document.protocol();
    let mut messages = protocol.messages.iter();
    let id = MessageId(messages.position(|message| touches(message.span, offset))?);
    let message = &protocol.messages[id.0];
    let [from, to] =
        [message.from, message.to].map(|role| writer.code(&protocol.roles[role.0].text));
    let part = protocol.timed.iter().find_map(|round| match id {
        _ if id == round.request => Some(", the Request"),
        _ if id == round.response => Some(", the Response"),
        _ => (round.request..round.response)
            .contains(&id)
            .then_some(", timed"),
    });
    let title = writer.strong(&format!(
        "Message {}{}",
        id.number(),
        part.unwrap_or_default()
    ));
    let mut text = format!("{title}, from {from} to {to}");
    let strand = document.model().strand(message.to);
    if let Some(node) = strand
        .nodes
        .iter()
        .find(|node| node.step == Step::Receive(id))
    {
        text.push('\n');
        for phrase in describe_node(node) {
            text += &format!("\n- {to} {}", writer.prose(&phrase));
        }
    }
    Some(Section {
        about: message.span,
        text: text.trim_end().to_owned(),
    })
}
