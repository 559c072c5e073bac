//! The declared names of a protocol, and where each is written.

use std::collections::HashSet;

use dbp_syntax::{
    FreshId, FunctionId, LetId, Name, Occurrence, Protocol, RoleId, Span, Symbol, TokenKind,
};

use crate::document::source::Source;
use crate::document::text::touches;

/// Every declared name: the roles, then fresh values, abbreviations and functions.
pub(crate) fn declared(protocol: &Protocol) -> impl Iterator<Item = (Symbol, &Name)> {
    let roles = (0..protocol.roles.len()).map(|id| Symbol::Role(RoleId(id)));
    let fresh = (0..protocol.fresh.len()).map(|id| Symbol::Fresh(FreshId(id)));
    let lets = (0..protocol.lets.len()).map(|id| Symbol::Let(LetId(id)));
    let functions = (0..protocol.functions.len()).map(|id| Symbol::Function(FunctionId(id)));
    let symbols = roles.chain(fresh).chain(lets).chain(functions);
    symbols.filter_map(|symbol| Some((symbol, declaration(protocol, symbol)?)))
}

/// Where a symbol is declared, unless it is built in.
pub(crate) fn declaration(protocol: &Protocol, symbol: Symbol) -> Option<&Name> {
    match symbol {
        Symbol::Role(id) => Some(&protocol.roles[id.0]),
        Symbol::Fresh(id) => Some(&protocol.fresh[id.0].name),
        Symbol::Function(id) => Some(&protocol.functions[id.0].name),
        Symbol::Let(id) => Some(&protocol.lets[id.0].name),
        Symbol::Builtin(_) => None,
        other => unreachable!("no case for {other:?}"),
    }
}

pub(crate) fn look_up(protocol: &Protocol, word: &str) -> Option<Symbol> {
    declared(protocol).find_map(|(symbol, name)| (name.text == word).then_some(symbol))
}

/// The name that the cursor is in or next to.
pub(crate) fn at(protocol: &Protocol, offset: usize) -> Option<&Occurrence> {
    let mut occurrences = protocol.occurrences.iter();
    occurrences.rfind(|occurrence| touches(occurrence.span, offset))
}

/// Every place where a symbol is written, in order. That includes uses before its declaration,
/// which are errors, but which a rename must not leave behind.
pub(crate) fn places(source: &Source, symbol: Symbol) -> Vec<Span> {
    let protocol = source.model().protocol();
    let occurrences = protocol.occurrences.iter();
    let resolved = occurrences.filter(|occurrence| occurrence.symbol == symbol);
    let resolved: HashSet<Span> = resolved.map(|occurrence| occurrence.span).collect();
    let name = declaration(protocol, symbol).map(|name| name.text.as_str());
    let words = source.tokens().iter().filter(|t| t.kind == TokenKind::Name);
    let spelt_so =
        |&span: &Span| span != protocol.title.span && Some(source.text.slice(span)) == name;
    let spans = words.map(|token| token.span);
    spans
        .filter(|span| resolved.contains(span) || spelt_so(span))
        .collect()
}

/// A symbol's declaration, as it would be written by itself.
pub(crate) fn signature(source: &Source, symbol: Symbol) -> String {
    let protocol = source.model().protocol();
    let role = |id: RoleId| &protocol.roles[id.0].text;
    match symbol {
        Symbol::Role(id) => format!("roles {}", role(id)),
        Symbol::Fresh(id) => {
            let fresh = &protocol.fresh[id.0];
            format!("fresh {}: {}", role(fresh.owner), fresh.name.text)
        }
        Symbol::Function(id) => {
            let function = &protocol.functions[id.0];
            format!("function {}/{}", function.name.text, function.arity)
        }
        Symbol::Let(id) => source.text.excerpt(protocol.lets[id.0].span),
        Symbol::Builtin(callee) => callee.name(protocol).to_owned(),
        other => unreachable!("no case for {other:?}"),
    }
}
