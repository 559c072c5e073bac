//! Saves what a statement with a broken frame declares or opens, so that the lines that rely on
//! it raise no errors of their own.

use crate::lex::keywords::Keyword;
use crate::lex::lexer::{Kind, Lexeme};
use crate::parse::ast::{Block, Signature, StatementKind, Term};
use crate::{Span, ValueKind};

pub(super) fn salvage(lexemes: &[Lexeme], span: Span) -> StatementKind {
    let kind = |at: usize| lexemes.get(at).map(|lexeme| lexeme.kind);
    let has = |wanted: Kind| lexemes.iter().any(|lexeme| lexeme.kind == wanted);
    let names = |from: usize| {
        let names = lexemes[from..].iter();
        names.filter_map(|lexeme| (lexeme.kind == Kind::Name).then_some(lexeme.span))
    };
    let opens_block = lexemes
        .last()
        .is_some_and(|last| last.kind == Kind::OpenBrace);
    let keyword = match kind(0) {
        Some(Kind::Keyword(keyword)) => keyword,
        Some(Kind::CloseBrace) => return StatementKind::Close,
        _ if has(Kind::Arrow) => return StatementKind::Unreadable,
        _ if opens_block => return StatementKind::Open(Block::Unknown),
        _ => return StatementKind::UnreadableDeclaration,
    };
    match keyword {
        Keyword::Protocol if opens_block => StatementKind::Open(Block::Unknown),
        Keyword::Protocol => StatementKind::Title(None),
        Keyword::Timed
            if opens_block
                || lexemes.len() == 1
                || kind(1) == Some(Kind::Keyword(Keyword::Minus)) =>
        {
            StatementKind::Open(Block::Timed(None))
        }
        Keyword::Timed if kind(1) == Some(Kind::OpenBrace) => {
            StatementKind::Open(Block::Timed(None))
        }
        Keyword::Scene => StatementKind::Open(Block::Scene {
            title: None,
            expected: None,
        }),
        Keyword::Environment => StatementKind::Open(Block::Environment),
        Keyword::Fresh | Keyword::Counter | Keyword::Private
            if (kind(1), kind(2)) == (Some(Kind::Name), Some(Kind::Colon)) =>
        {
            StatementKind::Values {
                kind: match keyword {
                    Keyword::Counter => ValueKind::Counter,
                    Keyword::Private => ValueKind::Private,
                    _ => ValueKind::Fresh,
                },
                owner: lexemes[1].span,
                names: names(3).collect(),
            }
        }
        Keyword::Function if !has(Kind::OpenParen) => {
            let signature = |name| Signature { name, arity: None };
            StatementKind::Functions(names(1).map(signature).collect())
        }
        Keyword::Let
            if kind(1) == Some(Kind::Name)
                && !matches!(kind(2), Some(Kind::Comma | Kind::OpenParen))
                && kind(3) != Some(Kind::Equals) =>
        {
            StatementKind::Let {
                names: vec![lexemes[1].span],
                value: Term::error(Span::new(lexemes[1].span.end, span.end)),
            }
        }
        Keyword::Roles => StatementKind::Roles(names(1).collect()),
        Keyword::Anchors
        | Keyword::Const
        | Keyword::Fresh
        | Keyword::Counter
        | Keyword::Private
        | Keyword::Function
        | Keyword::Let => StatementKind::UnreadableDeclaration,
        _ => StatementKind::Unreadable,
    }
}
