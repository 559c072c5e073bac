//! The part of a hover that tells what a message's receiver makes of it.

use dbp_report::describe_node;
use dbp_solver::Step;
use dbp_syntax::{MessageId, Protocol, Timed};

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
    let windows = protocol.timed.iter();
    let windows: Vec<_> = windows
        .filter_map(|window| Some((window, part(protocol, window, id)?)))
        .collect();
    let mut title = format!("Message {}", document.source.number(id));
    if let [(_, part)] = windows[..] {
        title = format!("{title}, {part}");
    }
    let mut text = format!("{}, from {from} to {to}", writer.strong(&title));
    if windows.len() > 1 {
        let placed = |&(window, part): &(&Timed, &str)| {
            format!("{part} in {}", name(document, writer, window))
        };
        let parts: Vec<_> = windows.iter().map(placed).collect();
        text = format!("{text}: {}", parts.join(", and "));
    }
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

/// What a message is to a window, if it is in it.
fn part(protocol: &Protocol, window: &Timed, id: MessageId) -> Option<&'static str> {
    let sender = |id: MessageId| protocol.messages[id.0].from;
    let is_placed = || {
        let mut placed = protocol.scenes.iter().flat_map(|scene| &scene.windows);
        placed.any(|&index| protocol.timed[index].span == window.span)
    };
    let is_joint = window.response.0 > window.request.0 + 1 && is_placed();
    Some(match id {
        _ if !(window.request..=window.response).contains(&id) => return None,
        _ if is_joint && sender(id) == sender(window.request) => "a Request",
        _ if is_joint => "a Response",
        _ if id == window.request => "the Request",
        _ if id == window.response => "the Response",
        _ => "timed",
    })
}

fn name(document: &Snapshot, writer: Writer, window: &Timed) -> String {
    match window.is_block {
        true => "its block".into(),
        false => writer.code(&document.text().excerpt(window.span)),
    }
}
