//! What stands before the cursor. It goes by tokens, since the line being typed rarely parses.

use dbp_syntax::{Span, Token, TokenKind};

use crate::document::source::Source;
use crate::document::text::touches;

pub(crate) struct Cursor<'a> {
    source: &'a Source,
    /// The word that the cursor is in or just behind; empty if there is none.
    pub(crate) word: Span,
    /// The tokens of the statement before `word`, without comments, labels and anchors.
    pub(crate) statement: Vec<Token>,
    /// Whether the statement has a label, and so is a message.
    pub(crate) is_labelled: bool,
    /// The keyword of the block that the statement is in.
    pub(crate) block: Option<&'a str>,
}

/// A call whose parenthesis is open at the cursor.
pub(crate) struct Call<'a> {
    pub(crate) name: &'a str,
    /// The argument that the cursor is in, from 0.
    pub(crate) argument: usize,
}

impl<'a> Cursor<'a> {
    /// `None` in a comment or a string.
    pub(crate) fn new(source: &'a Source, offset: usize) -> Option<Self> {
        let tokens = source.tokens();
        let mut before = &tokens[..tokens.partition_point(|token| token.span.start < offset)];
        let mut word = Span::new(offset, offset);
        if let Some((last, rest)) = before
            .split_last()
            .filter(|(last, _)| touches(last.span, offset))
        {
            let text = source.text.slice(last.span);
            let is_closed = match last.kind {
                TokenKind::Comment => text.starts_with("/*") && text.ends_with("*/"),
                TokenKind::Text => text.chars().count() > 1 && text.ends_with(['"', '”']),
                _ => true,
            };
            let is_prose = matches!(last.kind, TokenKind::Comment | TokenKind::Text);
            if is_prose && (offset < last.span.end || !is_closed) {
                return None;
            } else if is_word(last.kind) {
                (word, before) = (last.span, rest);
            }
        }
        let mut cursor = Self {
            source,
            word,
            statement: Vec::new(),
            is_labelled: false,
            block: None,
        };
        // An empty line goes on with an unfinished statement, although no token shows that yet.
        let opens_line = before
            .last()
            .is_some_and(|last| last.kind == TokenKind::Newline);
        let (before, line_end) = before.split_at(before.len() - usize::from(opens_line));
        before.iter().for_each(|&token| cursor.pass(token));
        if word.range().is_empty() && cursor.is_unfinished() {
            return Some(cursor);
        }
        line_end.iter().for_each(|&token| cursor.pass(token));
        Some(cursor)
    }

    /// The text of the statement's token with this index, or nothing.
    pub(crate) fn text(&self, index: usize) -> &'a str {
        let token = self.statement.get(index);
        token.map_or("", |token| self.source.text.slice(token.span))
    }

    /// The innermost call around the cursor. A tuple within an argument is passed over.
    pub(crate) fn call(&self) -> Option<Call<'a>> {
        let mut open: Vec<Option<Call<'a>>> = Vec::new();
        for (index, token) in self.statement.iter().enumerate() {
            match (token.kind, open.last_mut()) {
                (TokenKind::OpenParen, _) => {
                    let name = index.checked_sub(1);
                    let name = name.filter(|&at| self.statement[at].kind == TokenKind::Name);
                    open.push(name.map(|at| Call {
                        name: self.text(at),
                        argument: 0,
                    }));
                }
                (TokenKind::CloseParen, _) => drop(open.pop()),
                (TokenKind::Comma, Some(Some(call))) => call.argument += 1,
                _ => {}
            }
        }
        open.into_iter().flatten().next_back()
    }

    /// The keyword that starts the statement, or nothing: a role may be spelt like one.
    pub(crate) fn keyword(&self) -> &'a str {
        match self.statement.first() {
            Some(first) if first.kind == TokenKind::Keyword => self.text(0),
            _ => "",
        }
    }

    /// The last keyword before the cursor, with its index.
    pub(crate) fn last_keyword(&self) -> Option<(&'a str, usize)> {
        let index = self
            .statement
            .iter()
            .rposition(|t| t.kind == TokenKind::Keyword)?;
        Some((self.text(index), index))
    }

    pub(crate) fn is_in_parentheses(&self) -> bool {
        let count = |kind| self.statement.iter().filter(|t| t.kind == kind).count();
        count(TokenKind::OpenParen) > count(TokenKind::CloseParen)
    }

    fn is_unfinished(&self) -> bool {
        use TokenKind::{Caret, Colon, Comma, Equals};
        let last = self.statement.last().map(|token| token.kind);
        self.is_in_parentheses() || matches!(last, Some(Comma | Caret | Colon | Equals))
    }

    fn pass(&mut self, token: Token) {
        match token.kind {
            TokenKind::Comment => return,
            TokenKind::Label => return self.is_labelled = true,
            // With nothing after it yet, `poll.` is a name and a stray dot.
            TokenKind::Error
                if self.statement.len() == 1 && self.source.text.slice(token.span) == "." =>
            {
                self.statement.clear();
                return self.is_labelled = true;
            }
            TokenKind::Name
                if self
                    .statement
                    .pop_if(|last| last.kind == TokenKind::At)
                    .is_some() =>
            {
                return;
            }
            TokenKind::OpenBrace => self.block = Some(self.text(0)),
            TokenKind::CloseBrace => self.block = None,
            TokenKind::Newline => {}
            _ => return self.statement.push(token),
        }
        self.statement.clear();
        self.is_labelled = false;
    }
}

pub(crate) fn is_word(kind: TokenKind) -> bool {
    use TokenKind::{Key, Keyword, Name, Unit};
    matches!(kind, Keyword | Name | Key | Unit)
}
