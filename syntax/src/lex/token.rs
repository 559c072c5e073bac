//! The tokens of a text as an editor sees them, for highlighting and for the cursor's context.

use crate::Span;
use crate::lex::keywords::Keyword;
use crate::lex::layout::Layout;
use crate::lex::lexer::{Kind, Lexeme};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// A word of the language, where it has that meaning: `roles` at the start of a statement,
    /// `secret` in a claim, `mafia` after `check`, `typed` after `matching`.
    Keyword,
    /// Any other word. [`Protocol::occurrences`](crate::Protocol::occurrences) says what it names.
    Name,
    /// A key of the environment, before its `=`.
    Key,
    /// The unit after a number in the environment or in a scene. `m/s` is one token.
    Unit,
    /// A number, without its sign.
    Number,
    /// A string with its quotes. An unclosed one goes to the end of its line.
    Text,
    /// `3.`, `4.2.` or `poll.` before a message, with its dot. The name in `poll.` is an occurrence.
    Label,
    /// A comment, which may span lines.
    Comment,
    /// `->`.
    Arrow,
    /// `^`.
    Caret,
    /// `,`.
    Comma,
    /// `:`.
    Colon,
    /// `=`.
    Equals,
    /// `/`.
    Slash,
    /// `(`.
    OpenParen,
    /// `)`.
    CloseParen,
    /// `{`.
    OpenBrace,
    /// `}`.
    CloseBrace,
    /// A line end between statements. One that a statement goes on after is no token.
    Newline,
    /// Anything that is not of the language.
    Error,
    /// `..`.
    DotDot,
    /// `@`.
    At,
    /// The sign of a negative coordinate.
    Minus,
}

/// A piece of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// Every token of `text`, in order, however broken the text is.
pub fn tokens(text: &str) -> Vec<Token> {
    let layout = Layout::new(text);
    let mut tokens: Vec<Token> = layout.comments.iter().map(token).collect();
    let mut newlines = layout.newlines.iter().peekable();
    let newline = |&span: &Span| Token {
        kind: TokenKind::Newline,
        span,
    };
    for range in &layout.statements {
        let statement = &layout.code[range.clone()];
        let span = statement[0].span.to(statement[statement.len() - 1].span);
        while let Some(next) = newlines.next_if(|next| next.start < span.end) {
            tokens.extend((next.start < span.start).then(|| newline(next)));
        }
        push_statement(&layout, statement, &mut tokens);
    }
    tokens.extend(newlines.map(newline));
    tokens.sort_by_key(|token| token.span);
    tokens
}

fn push_statement(layout: &Layout, statement: &[Lexeme], tokens: &mut Vec<Token>) {
    let takes_words = matches!(
        statement[0].kind,
        Kind::Keyword(Keyword::Check | Keyword::Matching | Keyword::Keys | Keyword::Agents)
    );
    let is_setting = statement
        .get(1)
        .is_some_and(|second| second.kind == Kind::Equals);
    let place =
        (statement.iter().take(3)).position(|lexeme| lexeme.kind == Kind::Keyword(Keyword::At));
    for (at, lexeme) in statement.iter().enumerate() {
        let mut next = token(lexeme);
        match next.kind {
            TokenKind::Name if takes_words => next.kind = TokenKind::Keyword,
            TokenKind::Name if is_setting && at == 0 => next.kind = TokenKind::Key,
            TokenKind::Name | TokenKind::Slash if is_setting => next.kind = TokenKind::Unit,
            TokenKind::Name if place.is_some_and(|place| at > place) => next.kind = TokenKind::Unit,
            TokenKind::Name
                if place == Some(1)
                    && ["claimed", "attacker"].contains(&&*layout.word(next.span)) =>
            {
                next.kind = TokenKind::Keyword;
            }
            TokenKind::Error if place.is_some() && lexeme.kind == Kind::Minus => {
                next.kind = TokenKind::Minus
            }
            _ => {}
        }
        match tokens.last_mut() {
            Some(last)
                if (last.kind, next.kind) == (TokenKind::Unit, TokenKind::Unit)
                    && last.span.end == next.span.start =>
            {
                last.span.end = next.span.end;
            }
            _ => tokens.push(next),
        }
    }
}

fn token(lexeme: &Lexeme) -> Token {
    let kind = match lexeme.kind {
        Kind::Keyword(_) => TokenKind::Keyword,
        Kind::Name => TokenKind::Name,
        Kind::Number => TokenKind::Number,
        Kind::Text | Kind::UnclosedText => TokenKind::Text,
        Kind::Label | Kind::NamedLabel => TokenKind::Label,
        Kind::AtSign => TokenKind::At,
        Kind::DotDot => TokenKind::DotDot,
        Kind::Comment | Kind::UnclosedComment => TokenKind::Comment,
        Kind::Arrow => TokenKind::Arrow,
        Kind::Caret => TokenKind::Caret,
        Kind::Comma => TokenKind::Comma,
        Kind::Colon => TokenKind::Colon,
        Kind::Equals => TokenKind::Equals,
        Kind::Slash => TokenKind::Slash,
        Kind::OpenParen => TokenKind::OpenParen,
        Kind::CloseParen => TokenKind::CloseParen,
        Kind::OpenBrace => TokenKind::OpenBrace,
        Kind::CloseBrace => TokenKind::CloseBrace,
        _ => TokenKind::Error,
    };
    Token {
        kind,
        span: lexeme.span,
    }
}
