//! Colours each token by what it means, which a grammar cannot know for names.

use std::collections::HashMap;

use dbp_syntax::{Occurrence, Protocol, Span, Symbol, TokenKind, ValueKind};
use gen_lsp_types::{
    Position, SemanticToken, SemanticTokenModifiers as Modifier, SemanticTokenTypes as Type,
    SemanticTokens, SemanticTokensLegend,
};

use crate::document::snapshot::Snapshot;

const TYPES: [Type; 13] = [
    Type::Keyword,
    Type::Type,
    Type::Variable,
    Type::Function,
    Type::Macro,
    Type::Property,
    Type::String,
    Type::Number,
    Type::Operator,
    Type::Comment,
    Type::Parameter,
    Type::EnumMember,
    Type::Label,
];
const MODIFIERS: [Modifier; 3] = [
    Modifier::Declaration,
    Modifier::DefaultLibrary,
    Modifier::Static,
];

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(Into::into).into(),
        token_modifiers: MODIFIERS.map(Into::into).into(),
    }
}

pub(crate) fn tokens(document: &Snapshot) -> SemanticTokens {
    let text = document.text();
    let occurrences = document.protocol().occurrences.iter();
    let names: HashMap<_, _> = occurrences.map(|name| (name.span.start, name)).collect();
    let mut data = Vec::new();
    let mut last = Position::default();
    for token in document.source.tokens() {
        let name = names.get(&token.span.start).copied();
        let Some(token_type) = type_index(token.kind, name) else {
            continue;
        };
        // Few clients take a token that spans lines, so a comment goes line by line.
        for number in text.line_of(token.span.start)..=text.line_of(token.span.end) {
            let line = text.line(number);
            let part = Span::new(
                line.start.max(token.span.start),
                line.end.min(token.span.end),
            );
            if part.start >= part.end {
                continue;
            }
            let range = text.range(part);
            let origin = if range.start.line == last.line {
                last.character
            } else {
                0
            };
            data.push(SemanticToken {
                delta_line: range.start.line - last.line,
                delta_start: range.start.character - origin,
                length: range.end.character - range.start.character,
                token_type,
                token_modifiers_bitset: name.map_or(0, |name| modifiers(document.protocol(), name)),
            });
            last = range.start;
        }
    }
    let result_id = None;
    SemanticTokens { result_id, data }
}

fn type_index(kind: TokenKind, name: Option<&Occurrence>) -> Option<u32> {
    let wanted = match (kind, name.map(|name| name.symbol)) {
        (_, Some(Symbol::Role(_))) => Type::Type,
        (_, Some(Symbol::Fresh(_))) => Type::Variable,
        (_, Some(Symbol::Let(_) | Symbol::Template(_))) => Type::Macro,
        (_, Some(Symbol::Parameter(..) | Symbol::Variable(..))) => Type::Parameter,
        (_, Some(Symbol::Constant(_))) => Type::EnumMember,
        (_, Some(Symbol::Anchor(_))) => Type::Property,
        (_, Some(Symbol::Label(_))) => Type::Label,
        (_, Some(Symbol::Function(_) | Symbol::Builtin(_) | Symbol::Equation(_))) => Type::Function,
        (TokenKind::Keyword, _) => Type::Keyword,
        (TokenKind::Key, _) => Type::Property,
        (TokenKind::Text, _) => Type::String,
        (TokenKind::Number | TokenKind::Unit | TokenKind::Minus, _) => Type::Number,
        (TokenKind::Arrow | TokenKind::Caret | TokenKind::DotDot | TokenKind::At, _) => {
            Type::Operator
        }
        (TokenKind::Comment | TokenKind::Label, _) => Type::Comment,
        _ => return None,
    };
    TYPES
        .iter()
        .zip(0..)
        .find_map(|(known, index)| (*known == wanted).then_some(index))
}

fn modifiers(protocol: &Protocol, name: &Occurrence) -> u32 {
    let is_builtin = matches!(name.symbol, Symbol::Builtin(_));
    let is_private =
        matches!(name.symbol, Symbol::Fresh(id) if protocol.fresh[id.0].kind == ValueKind::Private);
    u32::from(name.is_declaration) | u32::from(is_builtin) << 1 | u32::from(is_private) << 2
}
