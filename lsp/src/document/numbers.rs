//! The numbers of messages. A broken message keeps its own, so the others do not jump.

use dbp_syntax::{Protocol, Token, TokenKind};

use super::text::Text;

/// A line that is a message, or is meant as one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) label: Option<Token>,
    /// Where the message starts, after its label.
    pub(crate) start: usize,
}

/// Every slot, in order. It goes by tokens, since the tree has no place for a broken message.
pub(crate) fn slots(text: &Text, tokens: &[Token], protocol: &Protocol) -> Vec<Slot> {
    use TokenKind::{Arrow, CloseBrace, Colon, Comment, Key, Keyword, Label, Newline, OpenBrace};
    let is_role = |token: &Token| {
        protocol
            .roles
            .iter()
            .any(|r| r.text == text.slice(token.span))
    };
    let is_message = |start| {
        protocol
            .messages
            .binary_search_by_key(&start, |m| m.span.start)
            .is_ok()
    };
    let mut slots = Vec::new();
    for statement in tokens.split(|token| matches!(token.kind, Newline | OpenBrace | CloseBrace)) {
        let mut code = statement
            .iter()
            .filter(|token| token.kind != Comment)
            .peekable();
        let label = code.next_if(|first| first.kind == Label).copied();
        let Some(first) = code.peek().copied() else {
            continue;
        };
        // `frsh V: n` has a colon too, but after two words of which the first is no role.
        let mut kinds = code.map(|token| token.kind);
        let has_head = match (kinds.next(), kinds.next()) {
            (Some(Keyword | Key), _) | (_, Some(Keyword)) => false,
            (Some(Arrow), _) | (_, Some(Arrow | Colon)) => true,
            _ => is_role(first) || kinds.any(|kind| kind == Arrow),
        };
        if label.is_some() || has_head {
            let start = first.span.start;
            slots.push(Slot { label, start });
        }
        let later = statement.iter().map(|token| token.span.start);
        let later = later.filter(|&start| start > first.span.start && is_message(start));
        slots.extend(later.map(|start| Slot { label: None, start }));
    }
    slots
}
