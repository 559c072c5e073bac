//! The declared names of a protocol, and where each is written.

use std::collections::HashMap;

use dbp_syntax::{Name, Occurrence, Protocol, RoleId, Span, Symbol, Token, TokenKind};

use super::source::Source;
use super::text::touches;

/// Where a name has its meaning. Two names of one scope must differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    File,
    Labels,
    Statement(Span),
}

pub(crate) fn scope(protocol: &Protocol, symbol: Symbol) -> Scope {
    match symbol {
        Symbol::Label(_) => Scope::Labels,
        Symbol::Parameter(id, _) => Scope::Statement(protocol.templates[id.0].span),
        Symbol::Variable(id, _) => Scope::Statement(protocol.equations[id.0].span),
        _ => Scope::File,
    }
}

/// The names of a scope, in the order of the text.
pub(crate) fn declared(
    protocol: &Protocol,
    within: Scope,
) -> impl Iterator<Item = (Symbol, &Name)> {
    protocol
        .occurrences
        .iter()
        .filter_map(move |&Occurrence { symbol, span, .. }| {
            let name = symbol
                .declaration(protocol)
                .filter(|name| name.span == span)?;
            (scope(protocol, symbol) == within).then_some((symbol, name))
        })
}

/// What a word stands for in a term, if the file declares it.
pub(crate) fn look_up(protocol: &Protocol, word: &str) -> Option<Symbol> {
    declared(protocol, Scope::File).find_map(|(symbol, name)| (name.text == word).then_some(symbol))
}

/// Every name that has a meaning. The parser takes a label in a broken statement for a term.
pub(crate) fn occurrences(source: &Source) -> impl DoubleEndedIterator<Item = &Occurrence> {
    source.model().protocol().occurrences.iter().filter(|one| {
        let index = source
            .tokens()
            .partition_point(|token| token.span.end <= one.span.start);
        matches!(one.symbol, Symbol::Label(_)) || !names_label(source, index)
    })
}

/// The name that the cursor is in or next to.
pub(crate) fn at(source: &Source, offset: usize) -> Option<&Occurrence> {
    occurrences(source).rfind(|occurrence| touches(occurrence.span, offset))
}

/// Every place where a symbol is written, in order. That includes uses before its declaration and
/// in broken statements, which are errors, but which a rename must not leave behind.
pub(crate) fn places(source: &Source, symbol: Symbol) -> Vec<Span> {
    let (protocol, tokens) = (source.model().protocol(), source.tokens());
    let resolved: HashMap<_, _> = occurrences(source)
        .map(|one| (one.span, one.symbol))
        .collect();
    let name = symbol.declaration(protocol).map(|name| name.text.as_str());
    let own_scope = scope(protocol, symbol);
    let is_stray = |&(index, token): &(usize, &Token)| {
        let is_in_scope = || match own_scope {
            Scope::File => !names_label(source, index),
            Scope::Labels => names_label(source, index),
            Scope::Statement(statement) => statement.range().contains(&token.span.start),
        };
        token.kind == TokenKind::Name
            && Some(source.text.slice(token.span)) == name
            && token.span != protocol.title.span
            && !resolved.contains_key(&token.span)
            && is_in_scope()
    };
    let strays = tokens
        .iter()
        .enumerate()
        .filter(is_stray)
        .map(|(_, token)| token.span);
    let own = resolved.iter().filter(|(_, other)| **other == symbol);
    let mut places: Vec<_> = own.map(|(span, _)| *span).chain(strays).collect();
    places.sort();
    places
}

/// Whether the token with this index stands where a label is referred to.
fn names_label(source: &Source, index: usize) -> bool {
    let before = index.checked_sub(1).map(|before| source.tokens()[before]);
    before.is_some_and(|before| match before.kind {
        TokenKind::Keyword => ["timed", "after"].contains(&source.text.slice(before.span)),
        kind => kind == TokenKind::DotDot,
    })
}

/// A symbol's declaration, as it would be written by itself.
pub(crate) fn signature(source: &Source, symbol: Symbol) -> String {
    let protocol = source.model().protocol();
    let role = |id: RoleId| &protocol.roles[id.0].text;
    match symbol {
        Symbol::Role(id) if protocol.trusted.contains(&id) => format!("trusted {}", role(id)),
        Symbol::Role(id) => format!("roles {}", role(id)),
        Symbol::Fresh(id) => {
            let fresh = &protocol.fresh[id.0];
            let (keyword, name) = (fresh.kind.keyword(), &fresh.name.text);
            format!("{keyword} {}: {name}", role(fresh.owner))
        }
        Symbol::Function(id) => {
            let function = &protocol.functions[id.0];
            format!("function {}/{}", function.name.text, function.arity)
        }
        Symbol::Constant(id) => format!("const {}", protocol.constants[id.0].text),
        Symbol::Anchor(id) => {
            let anchor = &protocol.anchors[id.0];
            format!("anchors {}: {}", role(anchor.owner), anchor.name.text)
        }
        Symbol::Let(id) => source.text.excerpt(protocol.lets[id.0].span),
        Symbol::Template(id) | Symbol::Parameter(id, _) => {
            source.text.excerpt(protocol.templates[id.0].span)
        }
        Symbol::Equation(id) | Symbol::Variable(id, _) => {
            source.text.excerpt(protocol.equations[id.0].span)
        }
        Symbol::Label(id) => {
            let message = &protocol.messages[id.0];
            let start = message
                .label
                .as_ref()
                .map_or(message.span, |label| label.span);
            source
                .text
                .excerpt(Span::new(start.start, message.span.end))
        }
        Symbol::Builtin(callee) => callee.name(protocol).to_owned(),
        other => unreachable!("no case for {other:?}"),
    }
}
