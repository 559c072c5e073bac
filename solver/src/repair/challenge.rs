//! A new challenge: a fresh value that a question carries, for the answer to depend on.

use dbp_syntax::{Message, MessageId, Protocol, RoleId, Span, TokenKind, ValueKind, tokens};

use super::change::{Change, Edit, Insertion, line_end};
use super::places::List;
use crate::{Model, Outcome, Subject};

/// The most messages to try as the carrier.
const MAX_CARRIERS: usize = 4;

/// The messages that could carry a challenge for a claim: those that start a trip in a window or,
/// for agreement, the claimant's first to its peer.
pub(super) fn carriers(protocol: &Protocol, outcome: &Outcome) -> Vec<MessageId> {
    let ends = |id: usize| (protocol.messages[id].from, Some(protocol.messages[id].to));
    let asks = |id: &usize| ends(*id) == (outcome.role, outcome.peer);
    let mut found: Vec<usize> = match &outcome.subject {
        Subject::Rounds(rounds) => {
            let windows = rounds.iter().map(|&round| &protocol.timed[round]);
            let inside = windows.flat_map(|timed| timed.request.0..timed.response.0);
            inside.filter(asks).collect()
        }
        Subject::Claim(_) => (0..protocol.messages.len()).filter(asks).take(1).collect(),
    };
    found.sort_unstable();
    found.dedup();
    found
        .into_iter()
        .take(MAX_CARRIERS)
        .map(MessageId)
        .collect()
}

/// A name that the text does not have.
pub(super) fn unused_name(model: &Model) -> String {
    let mut name = "challenge".to_owned();
    let spelt = |name: &str| {
        let mut words = tokens(&model.text).into_iter();
        words.any(|token| model.text[token.span.range()].trim_end_matches('.') == name)
    };
    for number in 2.. {
        if !spelt(&name) {
            break;
        }
        name = format!("challenge{number}");
    }
    name
}

/// Declares a value, and adds it to the fields of a message.
pub(super) fn challenge(model: &Model, name: &str, body: &List) -> Edit {
    let message = body.location.message;
    let Message { from: maker, .. } = model.protocol().messages[message.0];
    let change = Change::Challenge {
        name: name.to_owned(),
        maker,
        message,
    };
    let mut edit = Edit::new(
        change,
        message,
        body.insertion(0, String::new(), format!(", {name}")),
    );
    edit.insertions.push(declaration(model, name, maker));
    edit
}

/// With the maker's other fresh values if they are above every term, or else below its `roles`.
fn declaration(model: &Model, name: &str, maker: RoleId) -> Insertion {
    let protocol = model.protocol();
    let starts = [
        protocol.lets.first().map(|first| first.span.start),
        protocol.templates.first().map(|first| first.span.start),
        protocol.messages.first().map(|first| first.span.start),
    ];
    let first_term = starts.into_iter().flatten().min();
    let sibling = protocol.fresh.iter().rfind(|value| {
        (value.owner, value.kind) == (maker, ValueKind::Fresh)
            && Some(value.name.span.end) <= first_term
    });
    let role = &protocol.roles[maker.0];
    let (at, after) = match sibling {
        Some(value) => (value.name.span.end, format!(", {name}")),
        None => (
            end_of_statement(&model.text, role.span.end),
            format!("{}fresh {}: {name}", line_end(&model.text), role.text),
        ),
    };
    Insertion {
        around: Span::new(at, at),
        depth: 0,
        is_bare: false,
        before: String::new(),
        after,
    }
}

/// The line end that closes a list of names, one of which ends at `from`.
fn end_of_statement(text: &str, from: usize) -> usize {
    let mut goes_on = false;
    for token in tokens(text)
        .into_iter()
        .filter(|token| token.span.start >= from)
    {
        match token.kind {
            TokenKind::Newline if !goes_on => return token.span.start,
            TokenKind::Newline | TokenKind::Comment => {}
            kind => goes_on = kind == TokenKind::Comma,
        }
    }
    text.len()
}
